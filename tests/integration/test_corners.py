"""Where conditions meet, and walls that are not parallel to an axis."""
import numpy as np
import pytest

from support.flows import (HEIGHT, NO_SLIP, VISCOSITY, assert_says, channel, disc, final, job,
                           rectangle, warning_codes)
from support.solver import solve

SLIP, SOLID = {"slip": True}, {"density": 1, "lambda": 50, "mu": 25}
RAMP = "(1 - exp(-t^2))"


@pytest.mark.parametrize("profile, mean", [("1", 1), ("1 + y/H", 1.5), ("y/H", 0.5)])
@pytest.mark.parametrize("wall", [NO_SLIP, {"velocity": [0.5, 0]}], ids=["still", "moving"])
def test_an_inflow_keeps_its_rate_where_a_wall_takes_its_ends(profile, mean, wall, tmp_path):
    spec = channel({"velocity": [profile, 0]}, wall=wall)
    spec["boundaries"] = dict(reversed(spec["boundaries"].items()))
    assert final(solve(spec, tmp_path))["outflow"] == pytest.approx(mean * HEIGHT, rel=1e-9)


def test_flat_profiles_balance_in_a_closed_box_whatever_the_mesh(tmp_path):
    spec = job([{"polygon": [[0, 0], [3, 0], [3, 0.5], [0, 1]],
                 "sides": ["wall", "outlet", "wall", "inlet"]}], 0.25,
               boundaries={"inlet": {"velocity": ["t", 0]}, "outlet": {"velocity": ["2*t", 0]},
                           "wall": NO_SLIP}, time={"end": 1, "dt": 0.5})
    assert warning_codes(solve(spec, tmp_path)) == []


def lined_channel(cap, top, ends):
    shapes = [rectangle(0, 0, 2, 1, sides=["floor", "end", None, "end"]),
              rectangle(0, 1, 2, 1.2, "solid", sides=[None, "cap", "top", "cap"])]
    return job(shapes, 0.1, solid=SOLID, time={"end": 8, "dt": 0.5},
               boundaries={"floor": {"pressure": 0} if ends == NO_SLIP else NO_SLIP, "end": ends,
                           "cap": cap, "top": top},
               monitors={"corner": {"probe": "displacement", "at": [0, 1]}})


@pytest.mark.parametrize("ends", [{"pressure": 0}, NO_SLIP], ids=["open", "no slip"])
@pytest.mark.parametrize("lift", [0.05, -0.3])
def test_a_given_displacement_moves_the_corner_that_it_shares_with_the_fluid(lift, ends, tmp_path):
    moved = {"displacement": [0, f"{lift}*{RAMP}"]}
    run = solve(lined_channel(moved, moved, ends), tmp_path)
    assert final(run)["corner"] == pytest.approx([0, lift], abs=1e-12)
    assert warning_codes(run) == []


def test_a_wall_on_rollers_is_free_at_an_open_end(tmp_path):
    spec = lined_channel({"displacement": [0, None]}, {"displacement": [0, f"0.05*{RAMP}"]},
                         {"pressure": 0})
    assert final(solve(spec, tmp_path))["corner"] == pytest.approx([0, 0.05], abs=1e-4)


def test_a_wall_with_no_condition_at_its_end_is_pinned_with_a_warning(tmp_path):
    run = solve(lined_channel(None, {"pressure": f"0.01*{RAMP}"}, {"pressure": 0}), tmp_path)
    assert final(run)["corner"] == [0, 0]
    assert_says(run.of_type("warning")[0], "solid_pinned", '"end"', "y = 1", "`displacement`")


def half_channel(degrees, top):
    angle = np.radians(degrees)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    corners = (np.array([[0, 0], [4, 0], [4, 1], [0, 1]]) @ turn).tolist()
    return job([{"polygon": corners, "sides": ["wall", "outlet", "top", "inlet"]}], 0.4,
               boundaries={"inlet": {"pressure": 48 * VISCOSITY}, "wall": NO_SLIP, "top": top,
                           "outlet": {"pressure": 0}},
               monitors={"q": {"flow_rate": "outlet"}, "leak": {"flow_rate": "top"}})


@pytest.mark.parametrize("degrees", [0, 30, 90, 200])
def test_a_slip_wall_is_a_line_of_symmetry_at_any_angle(degrees, tmp_path):
    run = solve(half_channel(degrees, SLIP), tmp_path)
    assert final(run) == pytest.approx({"q": 4, "leak": 0}, abs=1e-7)
    assert warning_codes(run) == []


def test_a_free_component_across_an_inclined_wall_brings_a_warning(tmp_path):
    [warning] = solve(half_channel(30, {"velocity": [None, 0]}), tmp_path).of_type("warning")
    assert_says(warning, "inclined_boundary", '"top"', '"slip": true')


@pytest.mark.parametrize("stress", ["gradient", "symmetric"])
def test_a_curved_slip_wall_bears_no_shear(stress, tmp_path):
    """So the fluid turns with the rotor as one body."""
    spec = job([disc(2, "fluid", "rim"), disc(1, "hole", "rotor")], 0.25, fluid={"stress": stress},
               boundaries={"rim": SLIP, "rotor": {"velocity": ["-y", "x"]}},
               monitors={"u": {"probe": "velocity", "at": [1.2, 1.6]},
                         "leak": {"flow_rate": "rim"}})
    found = final(solve(spec, tmp_path))
    assert found["u"] == pytest.approx([-1.6, 1.2], rel=1e-3)
    assert found["leak"] == pytest.approx(0, abs=1e-12)
