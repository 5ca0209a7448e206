"""What a successful run prints and writes, read as users' tools read it."""
import json
import shutil

import h5py
import meshio
import numpy as np
import pytest

from support import results, small_jobs
from support.solver import Run, solve


@pytest.fixture(scope="module")
def flow(tmp_path_factory):
    spec = small_jobs.flow(time={"estimator": "both", "reference_dt": 5e-4})
    return solve(spec, tmp_path_factory.mktemp("flow"))


@pytest.fixture(scope="module")
def fsi(tmp_path_factory):
    return solve(small_jobs.fsi(), tmp_path_factory.mktemp("fsi"))


@pytest.fixture(params=["flow", "fsi"])
def run(request) -> Run:
    return request.getfixturevalue(request.param)


def test_stdout_is_the_log_and_meets_the_schema(run):
    assert results.logged_events(run.out) == run.events
    for event in run.events:
        results.event_validator().validate(event)
    assert [run.events[0]["type"], run.events[-1]["type"]] == ["start", "summary"]
    assert (run.stderr, run.of_type("warning")) == ("", [])
    assert results.status(run.out) == {"format": 1, "state": "succeeded", "error": None}
    assert not list(run.out.glob("*.tmp"))


def test_the_summary_adds_up_the_steps(flow):
    summary, attempts = flow.summary, flow.of_type("step")
    assert summary["steps"] == len(flow.steps)
    assert summary["rejected"] == len(attempts) - len(flow.steps) > 0
    assert summary["forced"] == sum(step["forced"] for step in attempts)
    assert summary["unknowns"] == flow.events[0]["unknowns"] == 3743
    for name, key in ("li", "estimate"), ("implicit", "estimate_implicit"):
        cost = summary["estimator_seconds"][name]
        assert cost["count"] == sum(step[key] is not None for step in attempts)
        assert cost["total"] == pytest.approx(cost["count"] * cost["mean"])
        assert cost["std"] > 0
    assert 0 < summary["reference_seconds"] < summary["wall_seconds"]
    assert 0 < sum(summary["phase_seconds"].values()) < summary["wall_seconds"]
    assert summary["peak_memory_bytes"] > 1e6


def test_the_table_has_the_accepted_steps(flow):
    rows = results.table(flow.out)
    assert len(rows) == len(flow.steps)
    for row, step in zip(rows, flow.steps):
        expected = {"step": step["step"], "t": step["t"], "forced": step["forced"],
                    "estimate": step["estimate"], "norm_pressure": step["norms"]["pressure"],
                    "error_implicit_velocity": step["errors_implicit"]["velocity"],
                    "reference_error_pressure": step["reference_errors"]["pressure"],
                    "p_inlet": step["monitors"]["p_inlet"], "drag_y": step["monitors"]["drag"][1]}
        assert {name: float(row[name]) if row[name] else None for name in expected} == expected


def test_names_stay_text_in_the_table(tmp_path):
    names = ['=HYPERLINK("x")', "-1", "a,b;c", "<b>&", "t"]
    monitors = {name: {"flow_rate": "outlet"} for name in names}
    spec = small_jobs.flow(name="</Grid>&", time={"end": 0.002, "dt": 0.001})
    run = solve({**spec, "monitors": monitors}, tmp_path)
    row = results.table(run.out)[-1]
    assert list(row)[-5:] == ['\'=HYPERLINK("x")', "'-1", "a,b;c", "<b>&", "monitor_t"]
    assert list(run.steps[-1]["monitors"]) == names
    assert row["t"] == "0.002"
    assert meshio.xdmf.TimeSeriesReader(run.out / "solution.xdmf").num_steps == 1


def test_meshio_reads_the_series(run):
    stored = results.snapshots(run.out)
    with meshio.xdmf.TimeSeriesReader(run.out / "solution.xdmf") as reader:
        points, (cells,) = reader.read_points_cells()
        series = [reader.read_data(k) for k in range(reader.num_steps)]
    assert (cells.type, len(cells.data)) == ("triangle6", run.events[0]["cells"])
    assert [t for t, _, _ in series] == [event["t"] for event in run.of_type("snapshot")]
    for (_, fields, _), snapshot in zip(series, stored, strict=True):
        assert set(fields) == {*run.steps[0]["norms"], "wall_shear"}
        for name, values in fields.items():
            assert len(values) == len(points)
            assert np.array_equal(values, snapshot[name])


def test_meshio_reads_a_series_without_snapshots(tmp_path):
    spec = small_jobs.flow(time={"end": 0.001, "dt": 0.001}, output={"interval": None, "times": []})
    with meshio.xdmf.TimeSeriesReader(solve(spec, tmp_path).out / "solution.xdmf") as reader:
        assert (reader.num_steps, len(reader.read_points_cells()[0])) == (0, 1653)


def test_the_index_locates_the_same_arrays_as_hdf5(run):
    index = json.loads((run.out / "snapshots.json").read_text())
    for entry in [index["mesh"], *index["snapshots"]]:
        with h5py.File(run.out / entry["file"]) as file:
            assert set(entry["arrays"]) == set(file) - {"t"}
            for name, array in entry["arrays"].items():
                values = np.fromfile(run.out / entry["file"], array["type"],
                                     np.prod(array["shape"]), offset=array["offset"])
                assert np.array_equal(values.reshape(array["shape"]), file[name][()])


def test_pressure_is_linear_in_the_fluid_and_zero_in_the_solid(fsi):
    with h5py.File(fsi.out / "mesh.h5") as file:
        cells, solid = file["cells"][()], file["solid"][()] == 1
    pressure = results.snapshots(fsi.out)[-1]["pressure"]
    corners, middles = pressure[cells[~solid, :3]], pressure[cells[~solid, 3:]]
    assert np.array_equal(middles, (corners + np.roll(corners, -1, axis=1)) / 2)
    assert corners.max() > 0.5
    inside = np.setdiff1d(cells[solid], cells[~solid])
    assert len(inside) > 0 and not pressure[inside].any()


def test_snapshots_between_steps_are_interpolated(tmp_path):
    """A uniform flow that is quadratic in time, which BDF2 and its interpolant have exactly."""
    everywhere = {"velocity": ["t^2", 0]}
    spec = small_jobs.flow(boundaries={"inlet": everywhere, "wall": everywhere},
                           time={"dt": 0.01}, output={"interval": None, "times": [0.0437, 0.1]})
    run = solve(spec, tmp_path)
    assert len(run.steps) == 10
    for snapshot, t in zip(results.snapshots(run.out), [0.0437, 0.1], strict=True):
        assert np.abs(snapshot["velocity"] - [t * t, 0, 0]).max() < 1e-7


def test_snapshots_and_the_reference_never_change_the_steps(flow, tmp_path):
    spec = small_jobs.flow(time={"estimator": "both"}, output={"interval": 0.0007})
    other = solve(spec, tmp_path)
    assert len(results.snapshots(other.out)) == 143
    assert [(s["t"], s["norms"]) for s in other.steps] == [(s["t"], s["norms"]) for s in flow.steps]


def test_reference_errors_are_those_against_a_separate_run(flow, tmp_path):
    fine = solve(small_jobs.flow(time={"dt": 5e-4}), tmp_path)
    with h5py.File(flow.out / "mesh.h5") as file:
        points, cells = file["points"][()], file["cells"][()]
    a, b, c = (points[cells[:, corner]] for corner in range(3))
    areas = np.abs(np.linalg.det(np.stack([b - a, c - a], axis=1)))

    def norm(pressure):  # the midpoint rule is exact for the square of a linear function
        return np.sqrt(areas @ (pressure[cells[:, 3:]] ** 2).sum(axis=1))

    ours, theirs = (results.snapshots(run.out)[-1]["pressure"] for run in (flow, fine))
    assert flow.steps[-1]["reference_errors"]["pressure"] == pytest.approx(
        norm(ours - theirs) / norm(theirs), rel=1e-6)


def test_the_folder_stands_alone(flow, tmp_path):
    spec = json.loads((flow.out / "spec.json").read_text())
    assert spec["mesh"]["file"] == "mesh.msh" and spec["time"]["kappa_max"] == 1.5
    shutil.copy(flow.out / "mesh.msh", tmp_path)
    results.assert_same_results(solve(spec, tmp_path).out, flow.out, 0)
