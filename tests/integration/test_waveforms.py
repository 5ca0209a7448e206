"""Measured signals, from the samples to the flow, and the warnings that they earn."""
import json
import math
import random

import pytest

from support.flows import NO_SLIP
from support.paths import PUBLIC_MESHES
from support.solver import solve


def channel(waveform, call="w(t)", **time):
    return {"mesh": {"geometry": [{"polygon": [[0, 0], [1, 0], [1, 1], [0, 1]],
                                   "sides": ["wall", "outlet", "wall", "inlet"]}], "size": 1},
            "fluid": {"density": 1, "kinematic_viscosity": 1}, "waveforms": {"w": waveform},
            "boundaries": {"inlet": {"velocity": [f"6*y*(1 - y)*{call}", 0]}, "wall": NO_SLIP,
                           "outlet": {"pressure": 0}},
            "time": {"dt": time["end"] / 20, **time}, "output": {"times": []},
            "monitors": {"q": {"flow_rate": "outlet"}}}


def beat(t):
    return math.sin(math.pi * t / 0.8)**2


def sampled(count=32, unit=1, noise=0, start=0, **keys):
    chance, times = random.Random(1), [0.8 * i / count for i in range(count + 1)]
    return {"t": [start + unit * t for t in times],
            "values": [round(beat(t) + chance.gauss(0, noise), 4) for t in times], **keys}


def advice(run):
    return [event["message"] for event in run.of_type("warning")
            if event["code"].startswith("waveform")]


@pytest.mark.parametrize("spec, words", [
    (channel(sampled(unit=1000), end=0.8), '"time_scale": 0.001'),
    (channel(sampled(unit=1000, period=800), end=4), '"time_scale": 0.001'),
    (channel(sampled(), end=800), '"time_scale": 1000'),
    (channel(sampled(period=0.8), end=800), '"time_scale": 1000'),
    (channel(sampled(), "w(1000*t)", end=0.8), "from 0 to 800"),
    (channel(sampled(start=12), end=0.8), "misses them all"),
    (channel(sampled(), end=2.4), "Give a `period`"),
    (channel(sampled(period=8), end=8), "span 0.8 of its period of 8"),
    (channel(sampled(200, unit=1000, noise=0.01), "w(1000*t)", end=0.8), "`harmonics`"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_waveform_that_does_not_suit_the_run_is_named(spec, words, tmp_path):
    [message] = advice(solve(spec, tmp_path))
    assert '"w"' in message and words in message


@pytest.mark.parametrize("spec, exact, tolerance", [
    (channel(sampled(unit=1000, time_scale=0.001, period=0.8), end=1.7), beat, 1e-4),
    (channel(sampled(value_scale=-2), "w(t)/-2", end=0.8), beat, 1e-4),
    (channel(sampled(unit=1000), "w(1000*t)", end=0.8), beat, 1e-4),
    (channel(sampled(), "w(mod(t, 0.8))", end=2.5), beat, 1e-4),
    (channel(sampled(start=12), "w(t + 12)", end=0.8), beat, 1e-4),
    (channel(sampled(), end=0.004), beat, 1e-4),
    (channel(sampled(), end=2, breakpoints=[0.8]), lambda t: beat(min(t, 0.8)), 1e-4),
    (channel({"t": [0, 1], "values": [0, 1]}, end=10), lambda t: min(t, 1), 1e-6),
    (channel(sampled(200, noise=0.01, period=0.8, harmonics=3), end=0.8), beat, 5e-3),
], ids=["time_scale", "value_scale", "scaled argument", "repeated by hand", "shifted", "trial run",
        "held on purpose", "ramp", "smoothed"])
def test_a_suitable_waveform_gives_its_flow_without_a_word(spec, exact, tolerance, tmp_path):
    run = solve(spec, tmp_path)
    assert advice(run) == []
    for step in run.steps:
        assert step["monitors"]["q"] == pytest.approx(exact(step["t"]), abs=tolerance)


@pytest.mark.parametrize("name, period, at, value", [
    ("sv_pipe_rcr/lumen_inlet.flow", 1, 0.0625, -4.782786),
    ("vampy/ICA_values", 0.951, 0.951, 0.42876343),
])
def test_a_public_waveform_is_read_as_it_is(name, period, at, value, tmp_path):
    path = PUBLIC_MESHES / "3d" / name
    if not path.exists():
        pytest.skip(f"{path} is absent")
    run = solve(channel({"file": str(path), "period": period}, end=at), tmp_path)
    assert advice(run) == []
    assert run.steps[-1]["monitors"]["q"] == pytest.approx(value, rel=1e-6)


def save_beat(path, encoding="utf-8", height=1):
    rows = "".join(f"{i};{height * beat(i / 1000) * 1e6:.3f};{i}\r\n" for i in range(0, 801, 25))
    path.write_bytes(("Nr;Fluß (ml/s);Zeit (ms)\r\n" + rows.replace(".", ",")).encode(encoding))
    return {"file": path.name, "columns": ["Zeit", "Fluß"], "time_scale": 1e-3,
            "value_scale": 1e-6, "period": 0.8}


@pytest.mark.parametrize("encoding, ranks", [("cp1252", 1), ("utf-16", 2)])
def test_a_file_beside_the_spec_becomes_part_of_the_job(encoding, ranks, tmp_path):
    run = solve(channel(save_beat(tmp_path / "q.csv", encoding), end=0.3), tmp_path, ranks=ranks)
    assert run.steps[-1]["monitors"]["q"] == pytest.approx(beat(0.3), abs=1e-6)
    stored = json.loads((run.out / "spec.json").read_text())["waveforms"]["w"]
    assert "file" not in stored and "Nr;Fluß" in stored["csv"]


def test_a_resume_needs_the_same_samples(tmp_path):
    waveform = save_beat(tmp_path / "q.csv")
    solve(channel(waveform, end=0.3, dt=0.1), tmp_path)
    run = solve(channel(waveform, end=0.5, dt=0.1), tmp_path, "--resume")
    assert run.steps[-1]["monitors"]["q"] == pytest.approx(beat(0.5), abs=1e-6)
    save_beat(tmp_path / "q.csv", height=2)
    run = solve(channel(waveform, end=0.7, dt=0.1), tmp_path, "--resume", status=2)
    assert "/waveforms/w/csv: differs" in run.stderr


@pytest.mark.parametrize("content, words", [
    (None, "cannot read"), (b"PK\3\4\0\0", "is not text"), (b"0,1\n1,?", "q.csv: line 2")])
def test_a_bad_file_is_named(content, words, tmp_path):
    if content:
        (tmp_path / "q.csv").write_bytes(content)
    run = solve(channel({"file": "q.csv"}, end=1), tmp_path, status=2)
    assert "/waveforms/w/file: " in run.stderr and words in run.stderr
