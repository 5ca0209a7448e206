"""Previews show the parts of a spec as its job will see them, whatever is still wrong elsewhere."""
import numpy as np
import pytest

from support.stand_in import StandInDaemon, square_spec

CHANNEL = {
    "parameters": {"L": 2},
    "mesh": {"geometry": [{"polygon": [[0, 0], ["2*L", 0], ["2*L", 1], [0, 1]],
                           "sides": ["wall", "outlet", "wall", None]}],
             "size": 1, "scale": 0.5, "refine": 1},
    "fluid": {"density": 1, "kinematic_viscosity": 1},
    "boundaries": {"left": {"where": "x < 1e-9", "velocity": [1, 0]},
                   "wall": {"velocity": [0, 0]}, "outlet": {"pressure": 0}},
    "time": {"end": 1}}


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with StandInDaemon(tmp_path_factory.mktemp("previews")) as started:
        yield started


def preview(daemon, part, spec):
    return daemon.post(f"previews/{part}", spec).expect(200).json


def length_of(drawing, boundary):
    ends = np.array(drawing["points"])[drawing["boundaries"][boundary]]
    return np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum()


def test_the_mesh_is_the_jobs_own_with_the_specs_boundaries(daemon):
    drawing = preview(daemon, "mesh", CHANNEL)
    assert len(drawing["triangles"]) == daemon.post("jobs?dry_run=1", CHANNEL).json["cells"]
    assert np.max(drawing["points"], axis=0).tolist() == [2, 0.5]
    assert {name: length_of(drawing, name) for name in drawing["boundaries"]} == pytest.approx(
        {"left": 0.5, "wall": 4, "outlet": 0.5})
    assert drawing["solid"] == [] and daemon.listed() == []


@pytest.mark.parametrize("fault", [{"boundaries": {}}, {"fluid": 1}, {"waveforms": {"q": {}}}])
def test_a_mesh_is_drawn_in_spite_of_faults_elsewhere(daemon, fault):
    drawing = preview(daemon, "mesh", {**CHANNEL, **fault})
    assert length_of(drawing, "wall") == pytest.approx(4)
    assert len(drawing["triangles"]) == len(preview(daemon, "mesh", CHANNEL)["triangles"])
    assert "solid" not in drawing and "left" not in drawing["boundaries"]


def test_a_mesh_that_cannot_be_drawn_says_why(daemon):
    mesh = square_spec(daemon)["mesh"]
    for change, pointer in [({"id": "none"}, "/mesh/id"), ({"refine": 10}, "/mesh"),
                            ({"scale": 1e308}, "/mesh"), ({"scale": "L"}, "/mesh/scale")]:
        assert list(daemon.post("previews/mesh", {"mesh": {**mesh, **change}}).faults) == [pointer]


def test_a_waveform_is_shown_scaled_and_smoothed_beside_its_samples(daemon):
    t = np.arange(40) / 40
    smooth, ripple = 2 + np.sin(2 * np.pi * t), 0.1 * np.cos(20 * np.pi * t)
    csv = "ms;ml/s\n" + "".join(f"{1000 * a};{b}\n" for a, b in zip(t, smooth + ripple))
    inputs = preview(daemon, "inputs", {"parameters": {"T": 1}, "mesh": 1, "waveforms": {"q": {
        "csv": csv, "period": "T", "time_scale": 1e-3, "value_scale": 3, "harmonics": 2}}})
    wave = inputs["waveforms"]["q"]
    assert inputs["parameters"] == {"T": 1} and (wave["sample_count"], wave["period"]) == (40, 1)
    assert wave["samples"]["values"] == pytest.approx(3 * (smooth + ripple))
    times = np.array(wave["curve"]["t"])
    assert times[-1] == 1 and np.all(np.diff(times) > 0)
    assert wave["curve"]["values"] == pytest.approx(6 + 3 * np.sin(2 * np.pi * times), abs=1e-4)
    assert wave["mean"] == pytest.approx(6)


def test_a_long_recording_is_thinned_but_keeps_its_spike(daemon):
    values = [7 if i == 12345 else i % 2 for i in range(20000)]
    spec = {"waveforms": {"q": {"t": list(range(20000)), "values": values}}}
    wave = preview(daemon, "inputs", spec)["waveforms"]["q"]
    assert len(wave["samples"]["t"]) == 2000 and len(wave["curve"]["t"]) <= 3001
    assert max(wave["samples"]["values"]) == max(wave["curve"]["values"]) == 7
    spec = {"waveforms": {"q": {"csv": "0,1\n1,one\n2,3"}}}
    assert "line 2" in daemon.post("previews/inputs", spec).faults["/waveforms/q/csv"]
