"""A run that misses its accuracy is repeated, and can be stopped and shared out in any pass."""
import signal

import numpy as np
import pytest

from support import results
from support.flows import channel, warning_codes
from support.paced import PacedWorker
from support.solver import patched, solve

# The tall spike makes the first pass expect a far faster flow than ever comes.
JOB = channel({"pressure": "sin(9*t)^2 + 1e4*exp(-((t - 0.9)/1e-4)^2)"},
              time={"end": 1, "dt": None}, output={"times": None, "interval": 0.125})


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return solve(JOB, tmp_path_factory.mktemp("whole"))


def test_the_second_pass_voids_the_first(whole):
    (resumed,) = whole.of_type("resumed")
    assert (resumed["step"], resumed["t"], resumed["pass"]) == (0, 0, 2)
    first = [event for event in whole.of_type("step") if event["id"] < resumed["id"]]
    assert max(first[-1]["accuracy"].values()) > 1e-3 > max(whole.summary["accuracy"].values())
    assert (whole.summary["passes"], warning_codes(whole)) == (2, [])
    assert [float(row["t"]) for row in results.table(whole.out)] == [s["t"] for s in whole.steps]
    assert len(results.snapshots(whole.out)) == 9 and whole.summary["steps"] == len(whole.steps)
    assert whole.summary["solves"] >= 3 * len(whole.of_type("step")) - 2 * whole.summary["rejected"]
    assert results.logged_events(whole.out) == whole.events


@pytest.mark.parametrize("offset", [-30, -2, 2, 40])
def test_stop_and_resume_in_either_pass(offset, whole, tmp_path):
    worker = PacedWorker(JOB, tmp_path, whole.of_type("resumed")[0]["id"] + offset)
    worker.process.send_signal(signal.SIGTERM)
    worker.finish(3)
    resumed = solve(JOB, tmp_path, "--resume")
    assert resumed.of_type("resumed")[0]["pass"] == (1 if offset < -2 else 2)
    results.assert_same_results(resumed.out, whole.out, results.ROUND_OFF)
    for key in "steps", "rejected", "passes", "solves", "accuracy", "monitor_errors":
        assert resumed.summary[key] == pytest.approx(whole.summary[key])


def test_a_kill_as_a_pass_begins_loses_nothing(whole, tmp_path):
    PacedWorker(JOB, tmp_path, whole.of_type("resumed")[0]["id"] + 3).kill()
    resumed = solve(JOB, tmp_path, "--resume")
    assert resumed.of_type("resumed")[0]["pass"] == 2
    results.assert_same_results(resumed.out, whole.out, results.ROUND_OFF)


def assert_same_fields(run, expected):
    for name in "velocity", "pressure":
        pairs = zip(results.snapshots(run.out), results.snapshots(expected.out), strict=True)
        ours, theirs = zip(*((one[name], other[name]) for one, other in pairs))
        results.assert_close(np.array(ours), np.array(theirs), 2e-3, name)


def test_an_extended_run_has_the_accuracy_throughout(whole, tmp_path):
    assert solve(patched(JOB, {"time": {"end": 0.5}}), tmp_path).summary["passes"] == 1
    extended = solve(JOB, tmp_path, "--resume")
    assert warning_codes(extended) == []
    assert_same_fields(extended, whole)


def test_two_ranks_make_the_same_passes(whole, tmp_path):
    two = solve(JOB, tmp_path, ranks=2)
    assert two.summary["passes"] == 2
    assert_same_fields(two, whole)
