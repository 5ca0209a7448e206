"""Solids under an ambient pressure and in rotation, where the linear law fails."""
import numpy as np
import pytest

from support.flows import NO_SLIP, assert_says, disc, final, job, rectangle, warning_codes
from support.solver import solve

RAMP = "(t < 1 ? t - sin(2*pi*t)/(2*pi) : 1)"
BENDING = 6.07e-5


def leaflet(ambient, model=None):
    """Blood bends a leaflet of 6 by 0.3 mm."""
    shapes = [rectangle(0, 0, 0.04, 0.01, sides=["wall", "outlet", "wall", "inlet"]),
              rectangle(0.012, 0, 0.0123, 0.006, "solid", sides=["root", None, None, None],
                        size=0.0003)]
    return job(shapes, 0.002, fluid={"density": 1060, "dynamic_viscosity": 0.0035},
               solid={"density": 1100, "young": 1e6, "poisson": 0.45, "model": model},
               boundaries={"inlet": {"velocity": [f"{RAMP}*600*y*(0.01 - y)", 0]}, "wall": NO_SLIP,
                           "root": {"displacement": [0, 0]},
                           "outlet": {"pressure": f"{ambient}*{RAMP}"}},
               time={"end": 5, "dt": 0.1},
               monitors={"tip": {"probe": "displacement", "at": [0.01215, 0.006]}})


@pytest.mark.parametrize("ambient, model", [(13000, None), (0, "linear"), (13000, "neo-hookean")])
def test_a_leaflet_bends_as_far_at_a_blood_pressure(ambient, model, tmp_path):
    run = solve(leaflet(ambient, model), tmp_path)
    assert final(run)["tip"][0] == pytest.approx(BENDING, rel=0.04)
    assert warning_codes(run) == []


def test_newton_converges_under_an_atmosphere_as_it_does_without(tmp_path):
    high, low = (solve(leaflet(ambient), tmp_path / str(ambient)) for ambient in (101325, 0))
    assert high.summary["rejected"] == 0 and high.summary["solves"] < 1.25 * low.summary["solves"]
    # Under a pressure p this law has the shear modulus μ − p, roughly.
    assert final(high)["tip"][0] == pytest.approx(BENDING / (1 - 101325 / 345e3), rel=0.06)
    [warning] = high.of_type("warning")
    assert_says(warning, "solid_squeezed", "relative")


@pytest.mark.parametrize("ambient", [130, 13000])
def test_a_linear_leaflet_under_pressure_brings_a_warning(ambient, tmp_path):
    run = solve(leaflet(ambient, "linear"), tmp_path)
    assert final(run)["tip"][0] < 0.8 * BENDING
    [warning] = run.of_type("warning")
    assert_says(warning, "linear_solid_out_of_range", "saint-venant-kirchhoff")


def disc_in_a_drum(model=None):
    spin = "0.8*(1 - exp(-10*t^2))"
    return job([disc(1, "fluid", "drum"), disc(0.3, "solid", "disc", size=0.08)], 0.15,
               fluid={"density": 1, "dynamic_viscosity": 1},
               solid={"density": 1, "young": 1e4, "poisson": 0.3, "model": model},
               boundaries={"drum": {"velocity": [f"-y*{spin}", f"x*{spin}"]}},
               time={"end": 1.2, "dt": 0.02},
               monitors={"d": {"probe": "displacement", "at": [0.3, 0]}})


def test_a_free_disc_turns_with_its_drum(tmp_path):
    run = solve(disc_in_a_drum(), tmp_path)
    x, y = final(run)["d"]
    assert np.degrees(np.arctan2(y, 0.3 + x)) == pytest.approx(37, abs=0.5)
    assert warning_codes(run) == []


def test_a_linear_disc_cannot_and_says_so(tmp_path):
    assert warning_codes(solve(disc_in_a_drum("linear"), tmp_path)) == ["linear_solid_out_of_range"]


@pytest.mark.parametrize("load, codes", [(0.1, []), (10, ["linear_solid_out_of_range"])])
def test_a_clamped_strip_stiffens_once_it_sags_by_its_thickness(load, codes, tmp_path):
    shapes = [rectangle(0, -0.2, 1, 0, sides=["outlet", "wall", None, "wall"]),
              rectangle(0, 0, 1, 0.02, "solid", sides=[None, "end", "top", "end"], size=0.04)]
    spec = job(shapes, 0.1, solid={"density": 1, "young": 1e6, "poisson": 0.3, "model": "linear"},
               boundaries={"outlet": {"pressure": 0}, "wall": NO_SLIP, "end": NO_SLIP,
                           "top": {"pressure": f"{load}*{RAMP}"}}, time={"end": 4, "dt": 0.25})
    assert warning_codes(solve(spec, tmp_path)) == codes
