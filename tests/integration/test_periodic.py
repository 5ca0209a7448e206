"""A job with a period stops on the settled cycle, and gets there in few."""
import numpy as np
import pytest

from support.results import logged_events, snapshots
from support.solver import solve
from support.vessels import (CAPACITANCE, PERIOD, PULSE, artery, elastic_wall, sealed,
                             settled_pressure)

STEPS = {"period": "T", "dt": "T/40"}


def last_cycle(run, monitor):
    steps = [step for step in run.steps if step["t"] > run.summary["periodic"]["window"][0]]
    return (np.array([step["t"] for step in steps]),
            np.array([step["monitors"][monitor] for step in steps]))


def error_over_pulse(run):
    t, pressure = last_cycle(run, "p_out")
    return np.abs(pressure - settled_pressure(t)).max() / np.ptp(pressure)


@pytest.mark.parametrize("time, cycles, error", [
    ({}, 3, 5e-4), ({"dt": "T/100"}, 4, 2e-3),
    ({"method": "auto", "tolerance": 1e-10, "relative_tolerance": 1e-6}, 3, 2e-3)])
def test_an_empty_windkessel_settles_in_few_beats(time, cycles, error, tmp_path):
    run = solve(artery({"period": "T", **time}, output={"times": ["2.5*T", "9*T"]}), tmp_path)
    periodic = run.summary["periodic"]
    assert periodic["converged"] and periodic["difference"] < 1e-3 and periodic["cycles"] == cycles
    assert periodic["window"] == pytest.approx([(cycles - 1) * PERIOD, run.steps[-1]["t"]])
    assert error_over_pulse(run) < error
    assert [snapshot["t"] for snapshot in snapshots(run.out)] == [2]
    assert "warning" not in [event["type"] for event in logged_events(run.out)]


def test_the_iterative_solver_leaps_too(tmp_path):
    run = solve(artery(STEPS, solver={"linear": "iterative"}), tmp_path)
    assert run.summary["periodic"]["cycles"] <= 4 and error_over_pulse(run) < 0.01


def test_without_leaps_it_takes_over_ten_and_can_be_extended(tmp_path):
    plain = {**STEPS, "accelerate": False}
    short = solve(artery({**plain, "end": "4.5*T"}), tmp_path)
    assert [warning["code"] for warning in short.of_type("warning")] == ["not_periodic"]
    assert not short.summary["periodic"]["converged"] and short.steps[-1]["t"] == 3.2
    periodic = solve(artery({**plain, "end": "30*T"}), tmp_path, "--resume").summary["periodic"]
    assert periodic["converged"] and 10 < periodic["cycles"] < 20


def test_a_slow_drift_is_not_taken_for_a_settled_cycle(tmp_path):
    windkessel = {"capacitance": 1e4 * CAPACITANCE}
    run = solve(artery(STEPS, boundaries={"outlet": {"windkessel": windkessel}}), tmp_path)
    assert last_cycle(run, "p_out")[1].mean() == pytest.approx(settled_pressure(
        np.array([0, PERIOD / 2])).mean(), rel=1e-3)


def test_data_that_start_late_are_waited_for(tmp_path):
    run = solve(artery(STEPS, f"({PULSE}) * (t < 3*T ? 0 : min(1, t/T - 3))"), tmp_path)
    assert run.summary["periodic"]["cycles"] in (7, 8) and error_over_pulse(run) < 0.01


def test_a_wrong_period_is_refused_at_once(tmp_path):
    run = solve(artery({"period": 0.81}), tmp_path, status=1)
    assert run.events[-1]["code"] == "not_periodic" and '"inlet"' in run.events[-1]["message"]
    assert not run.steps


def test_an_elastic_wall_leaps_to_the_same_cycle(tmp_path):
    time = {"period": "T", "dt": "T/12"}
    pulse = "2*sin(pi*t/T)^2"
    fast = solve(artery(time, pulse, **elastic_wall()), tmp_path / "fast")
    slow = solve(artery({**time, "accelerate": False, "cycle_tolerance": 2e-4}, pulse,
                        **elastic_wall()), tmp_path / "slow")
    assert fast.summary["periodic"]["cycles"] <= 4 and slow.summary["periodic"]["converged"]
    assert last_cycle(fast, "bulge")[1][:, 1] == pytest.approx(last_cycle(slow, "bulge")[1][:, 1],
                                                               rel=2e-4)


def test_a_leap_does_not_set_the_wall_ringing(tmp_path):
    spec = artery({"period": "T", "accuracy": 1e-2}, "2*sin(pi*t/T)^2", **elastic_wall())
    summary = solve(spec, tmp_path).summary
    assert summary["periodic"]["cycles"] == 3 and summary["steps"] < 600


def test_trapped_fluid_gets_no_leap_that_would_change_its_volume(tmp_path):
    run = solve(sealed(artery({"period": "T", "dt": "T/8"}, **elastic_wall())), tmp_path)
    assert {cycle["accelerated"] for cycle in run.of_type("cycle")} == {False}


def test_it_goes_on_across_a_resume_on_other_ranks(tmp_path):
    time = {"period": "T", "accuracy": 1e-2}
    whole = solve(artery(time), tmp_path / "whole")
    solve(artery({**time, "end": "2*T"}), tmp_path)
    solve({**artery({**time, "end": "20*T"}), "max_wall_seconds": 1e-9}, tmp_path, "--resume",
          status=3)
    resumed = solve(artery(time), tmp_path, "--resume", ranks=2)
    assert resumed.summary["periodic"]["cycles"] == whole.summary["periodic"]["cycles"] == 3
    assert error_over_pulse(resumed) < 5e-3
    assert not solve(artery(time), tmp_path, "--resume").steps
    tighter = solve(artery({**time, "cycle_tolerance": 1e-9, "end": "4*T"}), tmp_path, "--resume")
    assert tighter.summary["periodic"]["cycles"] == 4
