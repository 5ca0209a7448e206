"""Starts and jumps in the data give the true solution, with no spike."""
import numpy as np
import pytest

from support import results
from support.flows import (DENSITY, HEIGHT, LENGTH, NO_SLIP, assert_says, channel, final, job,
                           plug_flow, rectangle, series, times, warning_codes)
from support.solver import patched, solve

SLIP = {"velocity": [None, 0]}
METHODS = {"constant": {"dt": 0.1}, "bdf2": {"tolerance": 1e-3},
           "auto": {"method": "auto", "tolerance": 1e-3}}


def method(name, **time):
    return {"dt": None, **METHODS[name], **time}


def box(**patch):
    shape = rectangle(0, 0, 1, 1, sides=["floor", "side", "top", "side"])
    boundaries = {"floor": NO_SLIP, "side": NO_SLIP, "top": NO_SLIP}
    return patched(job([shape], 0.125, boundaries=boundaries), patch)


def pressure_peaks(run):
    return [snapshot["pressure"].max() for snapshot in results.snapshots(run.out)]


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("before", ["t < 1", "t <= 1", "t*0.1*3 < 0.3"])
def test_a_pressure_jumps_at_a_breakpoint(name, before, tmp_path):
    spec = channel({"pressure": f"{before} ? 0 : 4"}, wall=SLIP,
                   time=method(name, end=2, breakpoints=[1]), output={"times": [0.95, 1.05, 1.15]})
    run = solve(spec, tmp_path)
    assert final(run)["outflow"] == pytest.approx(4 * HEIGHT / (DENSITY * LENGTH), rel=1e-5)
    assert pressure_peaks(run) == pytest.approx([0, 4, 4], abs=1e-4)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("speed, before, after", [("t < 1 ? t : 3*t", 1, 3), ("min(t, 1)", 1, 0)])
def test_a_velocity_jumps_or_kinks_at_a_breakpoint(name, speed, before, after, tmp_path):
    run = solve(plug_flow(speed, time=method(name, end=2, breakpoints=[1])), tmp_path)
    exact = DENSITY * LENGTH * np.where(np.array(times(run)) <= 1, before, after)
    assert series(run, "p_inlet") == pytest.approx(exact, abs=2e-3)


def test_constant_steps_keep_their_order_where_the_data_are_smooth(tmp_path):
    run = solve(plug_flow("sin(t)^2", time={"end": 1, "dt": 0.1, "breakpoints": [0.5]}), tmp_path)
    assert {step["order"] for step in run.steps[1:]} == {2}


@pytest.mark.parametrize("name", METHODS)
def test_a_force_at_a_breakpoint_and_the_first_pressure(name, tmp_path):
    spec = box(fluid={"body_force": [0, "t < 1 ? -10 : -1000"]},
               boundaries={"top": {"velocity": None, "pressure": 0}},
               time=method(name, end=1.2, breakpoints=[1]), monitors={"F": {"force": "floor"}},
               output={"times": [0, 1, 1.1]})
    run = solve(spec, tmp_path)
    weights = -DENSITY * np.where(np.array(times(run)) <= 1, 10, 1000)
    assert [force[1] for force in series(run, "F")] == pytest.approx(weights, rel=1e-4)
    assert pressure_peaks(run) == pytest.approx(DENSITY * np.array([10, 10, 1000]), rel=1e-4)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("speed, initial", [("sin(2*t)", 0), ("1 + sin(2*t)", 1), ("1 + 2*t", 0)])
def test_the_first_pressure_accelerates_the_fluid(name, speed, initial, tmp_path):
    run = solve(plug_flow(speed, time=method(name, end=0.2), initial={"velocity": [initial, 0]},
                          output={"times": [0]}), tmp_path)
    assert pressure_peaks(run) == pytest.approx([2 * DENSITY * LENGTH], rel=1e-4)
    assert "divergent_initial" not in warning_codes(run)


@pytest.mark.parametrize("name", METHODS)
def test_an_initial_velocity_loses_its_divergence(name, tmp_path):
    time = method(name, end=0.01, dt=1e-4 if name == "constant" else None)
    spec = box(fluid={"dynamic_viscosity": 0.01 * DENSITY}, time=time,
               initial={"velocity": ["sin(pi*x)*sin(pi*y)", 0]},
               monitors={"p": {"probe": "pressure", "at": [0.1, 0.5]}})
    run = solve(spec, tmp_path)
    (warning,) = run.of_type("warning")
    assert_says(warning, "divergent_initial", "`initial.velocity`")
    first = series(run, "p")[:4]
    assert first == pytest.approx([first[-1]] * 4, rel=0.01)
    assert first[0] == pytest.approx(-0.116 * DENSITY, rel=0.15)
