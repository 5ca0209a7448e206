"""A job folder of any format opens in every later version, and a newer one is left alone."""
import json
import shutil

import h5py
import numpy as np
import pytest

from support import results
from support.paths import DATA
from support.solver import patched, solve

STORED = DATA / "job-format-1"
SPEC = patched(json.loads((STORED / "spec.json").read_text()), {"max_wall_seconds": None})
ONLY_FOR_SPEED = ("factored_", "correction", "solve_", "recent_", "predictor_", "pressure_points")
# The stored steps were chosen by another version, so the runs agree only as far as the time
# tolerance goes.
TIME_ERROR = 1e-3


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """From the start, on the stored mesh."""
    folder = tmp_path_factory.mktemp("fresh")
    spec = {**SPEC, "mesh": {"file": str(STORED / "mesh.msh")}}
    return solve(spec, folder)


@pytest.fixture
def out(tmp_path):
    return shutil.copytree(STORED, tmp_path / "out")


def assert_resumes(out, fresh):
    stored_rows = results.table(out)
    run = solve(SPEC, out.parent, "--resume")
    assert run.of_type("resumed")[0]["step"] == len(stored_rows) > 0
    # Step control would get over a spoilt history, but not without a jump in the estimate.
    assert run.of_type("step")[0]["estimate"] < 10 * SPEC["time"]["tolerance"]
    assert results.logged_events(out)[-1] == run.summary
    rows = results.table(out)
    assert rows[:len(stored_rows)] == stored_rows
    assert [int(row["step"]) for row in rows] == list(range(1, run.summary["steps"] + 1))
    assert max(run.steps[-1]["reference_errors"].values()) < TIME_ERROR
    for ours, expected in zip(results.snapshots(out), results.snapshots(fresh.out), strict=True):
        assert set(expected) - set(ours) <= {"wall_shear"}  # which the stored snapshots lack
        for name in ours:
            results.assert_close(ours[name], expected[name], TIME_ERROR, name)


def test_format_1_resumes(out, fresh):
    assert_resumes(out, fresh)


@pytest.mark.parametrize("values, warned", [([0.05, 0.25, 0.12, 0.06, 0.05], True),
                                            ([0, 0.15, 0.3, 0.5, 0.8], False)])
def test_format_1_warns_of_a_waveform_whose_curve_is_another_today(out, values, warned):
    spec = {**SPEC, "waveforms": {"flow": {"t": [0, 0.15, 0.3, 0.5, 0.8], "values": values}}}
    with h5py.File(out / "checkpoint.h5", "r+") as file:
        kind = file.pop("spec").dtype
        file["spec"] = np.frombuffer(json.dumps(spec).encode(), kind)
    run = solve(spec, out.parent, "--resume")
    assert ("waveform_changed" in [event["code"] for event in run.of_type("warning")]) == warned


def test_format_2_resumes(tmp_path):
    """It has a background of 13 kPa, and the error of the run so far."""
    stored = DATA / "job-format-2"
    spec = json.loads((stored / "spec.json").read_text())
    whole = solve({**spec, "mesh": {"file": str(stored / "mesh.msh")}}, tmp_path / "whole")
    stored_rows = results.table(shutil.copytree(stored, tmp_path / "out"))
    run = solve(spec, tmp_path, "--resume")
    assert [event["step"] for event in run.of_type("resumed")] == [len(stored_rows)]
    assert results.table(run.out)[:len(stored_rows)] == stored_rows
    assert run.steps[0]["accuracy"]["velocity"] == pytest.approx(
        float(stored_rows[-1]["accuracy_velocity"]), rel=0.5)
    for ours, expected in zip(results.snapshots(run.out)[1:], results.snapshots(whole.out)[1:],
                              strict=True):
        results.assert_close(ours["velocity"], expected["velocity"], TIME_ERROR, "velocity")
        assert ours["pressure"] == pytest.approx(expected["pressure"], abs=4 * TIME_ERROR)


def test_a_checkpoint_needs_nothing_that_is_only_for_speed(out, fresh):
    with h5py.File(out / "checkpoint.h5", "r+") as file:
        lines = file.pop("items")[()].tobytes().decode().split("\n")
        dropped = [line for line in lines if line.rpartition("/")[2].startswith(ONLY_FOR_SPEED)]
        for path in dropped:
            del file[path]
        kept = "\n".join(line for line in lines if line not in dropped)
        file["items"] = np.frombuffer(kept.encode(), np.uint8)
    assert {"stepper/factored_state", "stepper/correction"} <= set(dropped)
    assert_resumes(out, fresh)


def test_a_newer_checkpoint_is_refused(out):
    with h5py.File(out / "checkpoint.h5", "r+") as file:
        file["format"][0] = 3
    before = (out / "checkpoint.h5").read_bytes()
    run = solve(SPEC, out.parent, "--resume", status=2)
    assert "checkpoint.h5 has format 3, which is newer than this version's 2" in run.stderr
    assert (out / "checkpoint.h5").read_bytes() == before


@pytest.mark.parametrize("name, flags", [("status.json", ["--resume"]), ("snapshots.json", [])])
def test_a_newer_folder_is_refused(name, flags, out):
    (out / name).write_text(json.dumps({**json.loads((out / name).read_text()), "format": 2}))
    before = results.contents(out)
    run = solve(SPEC, out.parent, *flags, status=2)
    assert f"{name} has format 2, which is newer than this version's 1" in run.stderr
    assert results.contents(out) == before
