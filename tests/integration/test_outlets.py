"""Resistances, shares of the flow, and outlets that leave a developed flow alone."""
import numpy as np
import pytest

from support.bodies import PARABOLOID, PIPE_DROP, duct, pipe
from support.flows import (NO_SLIP, PARABOLA, PRESSURE_DROP, channel, errors_against, final, job,
                           series, times)
from support.solver import solve

TEE = {"polygon": [[0, 0], [3, 0], [3, -2], [4, -2], [4, 3], [3, 3], [3, 1], [0, 1]],
       "sides": ["wall", "wall", "low", "wall", "high", "wall", "wall", "inlet"]}
PULSE = {"time": {"end": 1, "dt": None, "accuracy": 1e-2}}


def tee(low, high, inlet=None, **patch):
    monitors = {f"{key}_{name}": {kind: name} for name in ("low", "high")
                for key, kind in (("q", "flow_rate"), ("p", "mean_pressure"))}
    return job([TEE], 0.5, monitors=monitors, **patch, boundaries={
        "inlet": inlet or {"inflow": 1}, "wall": NO_SLIP, "low": low, "high": high})


def windkessel(proximal, distal, capacitance, **more):
    return {"windkessel": {"proximal_resistance": proximal, "distal_resistance": distal,
                           "capacitance": capacitance, **more}}


@pytest.mark.parametrize("low, high, level, linear", [
    ({"resistance": 1e5}, windkessel(0, 3e5, 0), 0, "direct"),
    (windkessel(1e5, 0, 2, distal_pressure=500), windkessel(1e5, 2e5, 0, distal_pressure=500),
     500, "iterative")])
def test_resistances_split_a_flow(low, high, level, linear, tmp_path):
    found = final(solve(tee(low, high, solver={"linear": linear}), tmp_path))
    assert found == pytest.approx({"q_low": 0.75, "q_high": 0.25, "p_low": level + 75000,
                                   "p_high": level + 75000}, rel=2e-4)


@pytest.mark.parametrize("high, level, linear, inlet", [
    ({"pressure": 13000}, 13000, "direct", {"inflow": "sin(4*t)"}),
    ({"flow_share": 0.7}, 0, "iterative", {"velocity": ["6*y*(1 - y)*sin(4*t)", 0]})])
def test_an_outlet_keeps_its_share_as_the_flow_turns(high, level, linear, inlet, tmp_path):
    """The iterative solver conserves mass only as closely as the accuracy calls for."""
    run = solve(tee({"flow_share": 0.3}, high, inlet, solver={"linear": linear},
                    time=PULSE["time"] | {"accuracy": 1e-3}), tmp_path)
    inflow = np.sin(4 * np.array(times(run)))
    assert series(run, "q_low") == pytest.approx(0.3 * inflow, abs=1e-5)
    assert series(run, "q_high") == pytest.approx(0.7 * inflow, abs=1e-5)
    assert series(run, "p_high") == pytest.approx(level + 0 * inflow, abs=0.1)


@pytest.mark.parametrize("spec, phrase", [
    (tee({"flow_share": 0.3}, {"flow_share": 0.6}), "no other outlet takes the rest"),
    (tee({"flow_share": 0.5}, {"flow_share": 0.6}), "more than the whole"),
    (tee({"flow_share": 1}, {"pressure": 0}), 'no flow for "high"'),
    (tee({"flow_share": 0.5}, {"pressure": 0}, {"pressure": 1}), "there is none")])
def test_shares_that_cannot_be_met_are_refused(spec, phrase, tmp_path):
    run = solve(spec, tmp_path, status=2)
    assert "/flow_share" in run.stderr and phrase in run.stderr


@pytest.mark.parametrize("body, exact, drop", [(channel, [PARABOLA, 0], PRESSURE_DROP),
                                               (pipe, [PARABOLOID, 0], PIPE_DROP),
                                               (duct, [PARABOLA, 0, 0], PRESSURE_DROP)])
def test_developed_flow_leaves_undisturbed_under_the_symmetric_stress(body, exact, drop, tmp_path):
    spec = body(outlet={"pressure": 0, "developed": True}, fluid={"stress": "symmetric"},
                monitors=errors_against(velocity=exact))
    found = final(solve(spec, tmp_path))
    assert found["velocity"] < 1e-7
    assert found["p_inlet"] == pytest.approx(drop)
