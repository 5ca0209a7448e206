"""The monitors' statistics in the summary."""
import json
import math
import shutil

import pytest

from support import small_jobs
from support.flows import channel
from support.paths import DATA
from support.solver import solve

LEVEL = 13e3


def pulsing(end, **time):
    """The flow rate is known exactly, and the steps are short where it changes fast."""
    inflow = {"pressure": None, "velocity": ["6*y*(1 - y) * sin(pi*t)^4", 0]}
    spec = small_jobs.channel(
        boundaries={"in": inflow, "out": {"pressure": LEVEL}}, fluid={"kinematic_viscosity": 0.1},
        monitors={"q": {"flow_rate": "out"}, "p": {"mean_pressure": "out"},
                  "u": {"probe": "velocity", "at": [0, 0.5]}})
    return {**spec, "time": {"end": end, **time}, "output": {"interval": 1}}


ADAPTIVE = {"method": "auto", "tolerance": 1e-3, "dt_min": 1e-5, "dt_max": 0.2}


def assert_exact(monitors, tolerance=2e-3):
    assert monitors["q"] == pytest.approx(
        {"final": 0, "min": 0, "max": 1, "mean": 3 / 8, "amplitude": 0.5, "frequency": 1},
        abs=tolerance)
    assert monitors["u"]["mean"] == pytest.approx([1.5 * 3 / 8, 0], abs=tolerance)
    assert monitors["u"]["frequency"][0] == pytest.approx(1, abs=tolerance)
    assert monitors["p"]["mean"] == pytest.approx(LEVEL, abs=0.1)


def test_on_adaptive_steps_and_across_an_extension(tmp_path):
    first = solve(pulsing(0.5, **ADAPTIVE), tmp_path).summary["monitors"]["q"]
    assert first == pytest.approx({"final": 1, "min": 0, "max": 1, "mean": 3 / 8}, abs=2e-3)
    assert_exact(solve(pulsing(3, **ADAPTIVE), tmp_path, "--resume").summary["monitors"])


def test_only_the_last_pass_counts(tmp_path):
    """The spike misleads the first pass."""
    spec = channel({"pressure": "sin(9*t)^2 + 1e4*exp(-((t - 0.9)/1e-4)^2)"},
                   time={"end": 1, "dt": None}, monitors={"p": {"mean_pressure": "inlet"}})
    summary = solve(spec, tmp_path).summary
    assert summary["passes"] > 1
    found = summary["monitors"]["p"]
    assert found["mean"] == pytest.approx(0.5 - math.sin(18) / 36 + math.sqrt(math.pi), rel=2e-3)


def test_steps_that_a_crash_voids_do_not_count(tmp_path):
    solve(pulsing(1, dt=0.025), tmp_path)
    shutil.copy(tmp_path / "out/checkpoint.h5", tmp_path)
    solve(pulsing(3.4, dt=0.025), tmp_path, "--resume")
    shutil.copy(tmp_path / "checkpoint.h5", tmp_path / "out")
    assert_exact(solve(pulsing(3, dt=0.025), tmp_path, "--resume").summary["monitors"])


def test_a_log_that_has_lost_steps_gives_only_final_values(tmp_path):
    solve(pulsing(0.2, dt=0.1), tmp_path)
    (tmp_path / "out/events.jsonl").unlink()
    found = solve(pulsing(0.5, dt=0.1), tmp_path, "--resume").summary["monitors"]["q"]
    assert found == {"final": pytest.approx(1), "min": None, "max": None, "mean": None}


def test_a_job_of_the_last_release_counts_its_earlier_steps(tmp_path):
    out = shutil.copytree(DATA / "job-format-1", tmp_path / "out")
    spec = json.loads((out / "spec.json").read_text())
    del spec["max_wall_seconds"]
    spec["time"]["end"] *= 1.2
    summary = solve(spec, tmp_path, "--resume").summary
    events = map(json.loads, (out / "events.jsonl").read_text().splitlines())
    steps = {event["step"]: event for event in events if event.get("accepted")}
    assert len(steps) == summary["steps"] and summary["monitors"]
    for name, found in summary["monitors"].items():
        first = (lambda value: value[0]) if isinstance(found["mean"], list) else float
        values = [first(step["monitors"][name]) for step in steps.values()]
        mean = math.fsum((a + b) / 2 * step["dt"] for a, b, step in zip(
            values[:1] + values, values, steps.values())) / spec["time"]["end"]
        close = 0.01 * (max(values) - min(values))
        assert [first(found[key]) for key in ("min", "max", "mean")] == pytest.approx(
            [min(values), max(values), mean], abs=close)
