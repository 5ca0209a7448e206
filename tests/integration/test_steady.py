"""A steady job gives the state in which the flow settles, or fails."""
import math
import re

import pytest

from support.results import logged_events, table
from support.solver import patched, solve
from support.vessels import (DISTAL, FLOW, LENGTH, PROXIMAL, RADIUS, VISCOSITY, artery,
                             elastic_wall, sealed)

STEADY = {"steady": True}


def monitors(run):
    (step,) = run.steps
    return step["monitors"]


def cylinder(speed, **time):
    return {"case": "cylinder", "parameters": {"U": speed, "h_cylinder": 0.015},
            "mesh": {"size": 0.08, "growth": 0.25}, "time": {**STEADY, **time},
            "output": {"times": []}}


def channel(outline, sides, size, viscosity, boundaries):
    return {"mesh": {"geometry": [{"polygon": outline, "sides": sides}], "size": size},
            "fluid": {"density": 1, "kinematic_viscosity": viscosity}, "boundaries": boundaries,
            "time": STEADY, "output": {"times": []}}


def box(**boundaries):
    return channel([[0, 0], [2, 0], [2, 1], [0, 1]], ["wall", "outlet", "wall", "inlet"], 0.4, 0.1,
                   {"outlet": {"pressure": 13000}, **boundaries})


@pytest.mark.parametrize("linear, ranks", [("direct", 2), ("iterative", 1)])
def test_a_ramp_into_a_windkessel_gives_poiseuille_flow(linear, ranks, tmp_path):
    run = solve(artery(STEADY, "1 - exp(-t/50)", solver={"linear": linear}), tmp_path, ranks=ranks)
    values = monitors(run)
    assert values["p_out"] == pytest.approx(FLOW * (PROXIMAL + DISTAL), rel=1e-8)
    assert values["p_in"] - values["p_out"] == pytest.approx(
        8 * VISCOSITY * LENGTH * FLOW / (math.pi * RADIUS**4), rel=1e-5)
    assert run.summary["steady"]["stability"] == "stable" and len(table(run.out)) == 1
    assert "warning" not in [event["type"] for event in logged_events(run.out)]


def test_an_elastic_wall_settles_where_a_long_run_does(tmp_path):
    ramp = "1 - exp(-t^2)"
    steady = solve(artery(STEADY, ramp, **elastic_wall()), tmp_path / "steady")
    slow = solve(artery({"end": 40, "dt": 1}, ramp, **elastic_wall()), tmp_path / "slow")
    assert monitors(steady)["bulge"][1] == pytest.approx(slow.steps[-1]["monitors"]["bulge"][1])


def test_a_wake_is_stable_at_re_40_and_not_at_100(tmp_path):
    assert solve(cylinder(0.4), tmp_path / "40").summary["steady"]["stability"] == "stable"
    unstable = solve(cylinder(1), tmp_path, status=1)
    error = unstable.events[-1]
    assert error["code"] == "no_steady_state"
    period = float(re.search(r"period of ([\d.]+\d)", error["message"])[1])
    assert 0.1 / period == pytest.approx(0.27, abs=0.02)  # Strouhal's number
    assert solve(cylinder(1), tmp_path, "--resume", status=1).events[-1]["code"] == error["code"]
    wanted = solve(cylinder(1, check_stability=False), tmp_path / "unchecked")
    assert wanted.summary["steady"]["stability"] == "unchecked"
    assert monitors(wanted) == monitors(unstable)


def test_a_jet_in_a_symmetric_channel_leans_to_one_side(tmp_path):
    outline = [[0, -1.5], [16, -1.5], [16, 1.5], [0, 1.5], [0, 0.5], [0, -0.5]]
    spec = channel(outline, ["wall", "outlet", "wall", "wall", "inlet", "wall"], 0.4, 1 / 130,
                   {"inlet": {"velocity": ["1 - 4*y^2", 0]}, "wall": {"velocity": [0, 0]},
                    "outlet": {"pressure": 0}})
    run = solve(patched(spec, {"monitors": {"u": {"probe": "velocity", "at": [4, 0]}}}), tmp_path)
    assert run.summary["steady"]["stability"] == "stable" and abs(monitors(run)["u"][1]) > 0.03


@pytest.mark.parametrize("spec, words", [
    (artery(STEADY), '"inlet" never stops changing'),
    (sealed(artery(STEADY, **elastic_wall())), "volume that was trapped"),
    (box(wall={"slip": True}, inlet={"pressure": 13001}), "steady state")])
def test_a_flow_that_never_settles_has_none(spec, words, tmp_path):
    run = solve(spec, tmp_path, status=1)
    assert run.events[-1]["code"] == "no_steady_state" and words in run.events[-1]["message"]
    assert not run.steps


def test_water_at_rest_is_steady(tmp_path):
    spec = box(wall={"velocity": [0, 0]}, inlet={"pressure": 13000})
    assert solve(spec, tmp_path).steps[0]["norms"]["velocity"] < 1e-12


def test_it_goes_on_across_a_resume(tmp_path):
    spec = artery(STEADY, "1", fluid={"dynamic_viscosity": 1},
                  boundaries={"outlet": {"windkessel": None, "pressure": 0}})
    whole = solve(spec, tmp_path / "whole")
    hasty = {**spec, "max_wall_seconds": 1e-9}
    stage = solve(hasty, tmp_path, status=3).of_type("iteration")[-1]["stage"]
    while stage == "search":
        stage = solve(hasty, tmp_path, "--resume", status=3).of_type("iteration")[-1]["stage"]
    resumed = solve(spec, tmp_path, "--resume")
    assert resumed.summary["steady"] == whole.summary["steady"]
    assert monitors(resumed) == monitors(whole)
