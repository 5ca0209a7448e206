"""Ambient and hydrostatic pressure, which must move no fluid."""
import h5py
import numpy as np
import pytest

from support import results
from support.flows import NO_SLIP, disc, final, job, rectangle, series, warning_codes
from support.solver import patched, solve

ATMOSPHERE, WATER = 101325, {"density": 1000, "dynamic_viscosity": 1e-3}


def air_over_a_step(outlet, speed=0.002, **patch):
    """Its pressure differences are eleven digits below the atmosphere's."""
    step = {"polygon": [[0, 0.5], [1, 0.5], [1, 0], [6, 0], [6, 1], [0, 1]],
            "sides": ["wall", "wall", "wall", "outlet", "wall", "inlet"]}
    inflow = f"{speed}*24*(y - 0.5)*(1 - y)*(1 - exp(-(t*{speed})^2))"
    return patched(job([step], 1 / 6, fluid={"density": 1.2, "dynamic_viscosity": 1.8e-5},
                       boundaries={"inlet": {"velocity": [inflow, 0]}, "wall": NO_SLIP,
                                   "outlet": outlet},
                       time={"end": 5.5 / speed, "dt": 0.25 / speed},
                       monitors={"u": {"probe": "velocity", "at": [3, 0.25]},
                                 "p": {"mean_pressure": "inlet"}}), patch)


def windkessel(level):
    return {"windkessel": {"proximal_resistance": 1e-3, "distal_resistance": 1e-2,
                           "capacitance": 1e4, "distal_pressure": level}}


@pytest.mark.parametrize("outlet, plain", [
    pytest.param({"pressure": ATMOSPHERE}, {"pressure": 0}, id="pressure"),
    pytest.param({"pressure": f"{ATMOSPHERE}*(2 - cos(2*pi*t/2750))"}, {"pressure": 0},
                 id="changing"),
    pytest.param({"traction": [-ATMOSPHERE, 0]}, {"pressure": 0}, id="traction"),
    pytest.param(windkessel(ATMOSPHERE), windkessel(0), id="windkessel"),
])
def test_an_ambient_pressure_changes_no_velocity(outlet, plain, tmp_path):
    high, low = (solve(air_over_a_step(one), tmp_path / name)
                 for name, one in (("high", outlet), ("low", plain)))
    assert np.array(series(high, "u")) == pytest.approx(np.array(series(low, "u")), abs=2e-8)
    assert final(high)["u"] == pytest.approx([1.474e-3, -1.07e-4], abs=1e-6)
    assert final(high)["p"] == pytest.approx(ATMOSPHERE + final(low)["p"], abs=1e-9)
    assert warning_codes(high) == []


@pytest.mark.parametrize("linear", ["direct", "iterative"])
def test_a_pressure_that_the_flow_builds_up_does_not_vouch_for_the_velocity(linear, tmp_path):
    """No boundary states this level, so it stays in the equations."""
    outlet = {"windkessel": {"proximal_resistance": 1e7, "distal_resistance": 1, "capacitance": 1}}
    found = final(solve(air_over_a_step(outlet) | {"solver": {"linear": linear}}, tmp_path))
    assert found["p"] == pytest.approx(1e4, rel=1e-5)
    assert found["u"] == pytest.approx([1.474e-3, -1.07e-4], abs=1e-6)


@pytest.mark.parametrize("gravity", [[0, -9.81], [6, 7.7]], ids=str)
@pytest.mark.parametrize("lid", ["closed", "open"])
def test_still_water_stays_still_along_curved_edges(gravity, lid, tmp_path):
    hydrostatic = f"1000*({gravity[0]}*x + {gravity[1]}*y)"
    shapes = [rectangle(-0.1, -0.1, 0.1, 0.1, sides=["tank", "tank", "lid", "tank"]),
              disc(0.03, "hole", "float")]
    spec = job(shapes, 0.02, fluid={**WATER, "body_force": gravity},
               boundaries={"tank": NO_SLIP, "float": NO_SLIP,
                           "lid": NO_SLIP if lid == "closed" else {"pressure": hydrostatic}},
               time={"end": 10, "dt": None}, output={"times": [0, 10]},
               monitors={"force": {"force": "float"}})
    run = solve(spec, tmp_path)
    with h5py.File(run.out / "mesh.h5") as mesh:
        points = mesh["points"][()]
    for snapshot in results.snapshots(run.out):
        assert np.abs(snapshot["velocity"]).max() < 1e-12
        assert snapshot["pressure"] == pytest.approx(1000 * points @ gravity, abs=1e-9)
    assert final(run)["force"] == pytest.approx(-1000 * np.pi * 0.03**2 * np.array(gravity),
                                                rel=1e-3, abs=1e-9)
    assert warning_codes(run) == []


def test_a_solid_as_dense_as_the_water_floats_in_it(tmp_path):
    gravity = [3, -9]
    shapes = [rectangle(-0.1, -0.1, 0.1, 0.1, sides=["tank", "tank", "lid", "tank"]),
              disc(0.03, "solid", "float")]
    spec = job(shapes, 0.02, fluid={**WATER, "body_force": gravity},
               solid={"density": 1000, "young": 1e9, "poisson": 0.3, "body_force": gravity},
               boundaries={"tank": NO_SLIP, "lid": {"pressure": "1000*(3*x - 9*y)"}},
               time={"end": 1, "dt": 0.1}, monitors={"d": {"probe": "displacement", "at": [0, 0]}})
    # Without its buoyancy it would fall by metres.
    assert np.hypot(*final(solve(spec, tmp_path))["d"]) < 1e-7
