"""The tissue around an elastic wall, and an inflow beside such a wall."""
import numpy as np
import pytest

from support.flows import NO_SLIP, final, job, rectangle, series, times
from support.solver import solve

YOUNG, POISSON, BORE, OUTSIDE = 4e5, 0.3, 3e-3, 3.5e-3
BLOOD = {"density": 1060, "dynamic_viscosity": 3.5e-3}
WALL = {"density": 1100, "young": YOUNG, "poisson": POISSON}


def artery(inlet, outlet, tissue, **patch):
    shapes = [rectangle(0, 0, 0.01, BORE, sides=[None, "outlet", None, "inlet"]),
              rectangle(0, BORE, 0.01, OUTSIDE, "solid", sides=[None, "end", "tissue", "end"])]
    return job(shapes, 1e-3, mesh={"axisymmetric": True}, fluid=BLOOD, **patch,
               boundaries={"inlet": inlet, "outlet": outlet, "tissue": {"support": tissue},
                           "end": {"displacement": [0, None]}},
               monitors={"d": {"probe": "displacement", "at": [0, BORE]},
                         "in": {"flow_rate": "inlet"}})


def test_a_supported_tube_swells_as_lame_found(tmp_path):
    inner, outer, stiffness = 1, 0.3, 2e7  # so slight that the loads hardly move with the wall
    lame, shear = YOUNG * POISSON / (1 + POISSON) / (1 - 2 * POISSON), YOUNG / 2 / (1 + POISSON)

    def stress(r):  # of the displacement a r + b / r
        return np.array([2 * (lame + shear), -2 * shear / r**2])

    held = stress(OUTSIDE) + stiffness * np.array([OUTSIDE, 1 / OUTSIDE])
    a, b = np.linalg.solve([stress(BORE), held], [-inner, -outer])
    load = {"pressure": inner}
    spec = artery(load, load, {"stiffness": stiffness, "pressure": outer},
                  solid=WALL, time={"end": 50, "dt": 10})
    assert final(solve(spec, tmp_path))["d"][1] == pytest.approx(a * BORE + b / BORE, rel=1e-3)


@pytest.mark.parametrize("normal_only", [False, True])
def test_a_block_is_held_back_by_springs_and_dampers(normal_only, tmp_path):
    """It is all but rigid, and starts off aslant."""
    support = {"stiffness": 6, "damping": 2, "normal_only": normal_only}
    shapes = [rectangle(0, -2, 1, -1, name="tank"),
              rectangle(0, 0, 1, 1, "solid", sides=["base", None, "top", None])]
    spec = job(shapes, 1, solid={"density": 1, "young": 1e7, "poisson": 0, "model": "linear"},
               boundaries={"tank": NO_SLIP, "base": {"support": support},
                           "top": {"support": support}},
               initial={"velocity": ["y > -0.5", "y > -0.5"]}, time={"end": 1, "dt": 0.01},
               monitors={"d": {"probe": "displacement", "at": [0.5, 0.5]}})
    run = solve(spec, tmp_path)
    t, frequency = np.array(times(run)), np.sqrt(2 * 6 - 2**2)
    swing = np.exp(-2 * t) * np.sin(frequency * t) / frequency
    assert np.array(series(run, "d")).T == pytest.approx(
        np.array([t if normal_only else swing, swing]), abs=1e-3)


@pytest.mark.parametrize("linear, profile", [("direct", "womersley"), ("iterative", "plug")])
def test_an_inflow_stays_exact_while_its_inlet_stretches(linear, profile, tmp_path):
    spec = artery({"inflow": "5e-6*sin(5*t)^2", "profile": profile},
                  {"resistance": 1.5e9, "developed": True}, {"stiffness": 1e5, "damping": 1e3},
                  solid=WALL, solver={"linear": linear}, time={"end": 0.3, "dt": 0.02})
    run = solve(spec, tmp_path)
    assert final(run)["d"][1] > 0.1 * BORE
    assert series(run, "in") == pytest.approx(-5e-6 * np.sin(5 * np.array(times(run)))**2, 1e-6)
