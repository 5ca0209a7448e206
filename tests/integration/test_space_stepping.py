"""Outlets that depend on the flow, and each method, in space and about an axis."""
import numpy as np
import pytest

from support.bodies import BORE, SLIP, WIDTH, duct, pipe
from support.flows import DENSITY, HEIGHT, LENGTH, SPEED, final, series, times
from support.solver import patched, solve

AREAS = {"space": HEIGHT * WIDTH, "axis": BORE}
pytestmark = pytest.mark.parametrize("geometry", AREAS)


def plug_flow(geometry, speed, outlet=None, start=0, **time):
    body, across = (duct, [0, 0]) if geometry == "space" else (pipe, [0])
    spec = body({"velocity": [speed, *across]}, outlet, SLIP, mesh={"size": 0.9},
                initial={"velocity": [start, *across]}, time={"dt": None})
    return patched(spec, {"time": time})


def test_backflow_takes_its_share_of_the_entering_energy(geometry, tmp_path):
    spec = plug_flow(geometry, "-U", {"pressure": 0, "backflow": 0.4}, "-U", end=1, dt=0.5)
    assert final(solve(spec, tmp_path))["p_outlet"] == pytest.approx(-0.2 * DENSITY * SPEED**2)


def test_a_windkessel_charges_with_the_whole_flow(geometry, tmp_path):
    outlet = {"windkessel": {"proximal_resistance": 2, "distal_resistance": 30, "capacitance": 0.01,
                             "distal_pressure": 4, "initial_pressure": 9}}
    run = solve(plug_flow(geometry, "U", outlet, "U", end=2, method="auto", tolerance=1e-4),
                tmp_path)
    flow = SPEED * AREAS[geometry]
    charged = 4 + 30 * flow
    exact = 2 * flow + charged + (9 - charged) * np.exp(-np.array(times(run)) / 0.3)
    assert series(run, "p_outlet") == pytest.approx(exact, abs=3e-3)


@pytest.mark.parametrize("time", [
    {"tolerance": 0.01}, {"tolerance": 0.01, "estimator": "implicit"},
    {"tolerance": 0.01, "method": "auto"}, {}, {"accuracy": 1e-3, "method": "bdf2"}], ids=str)
def test_each_method_follows_the_pressure_of_a_pulsing_plug(geometry, time, tmp_path):
    run = solve(plug_flow(geometry, "1 - cos(4*t)", end=1.5, **time), tmp_path)
    amplitude = 4 * DENSITY * LENGTH
    assert series(run, "p_inlet") == pytest.approx(amplitude * np.sin(4 * np.array(times(run))),
                                                   abs=1e-3 * amplitude)
    assert len(run.steps) < 400
