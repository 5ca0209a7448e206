"""Solids and their coupling to the fluid, against solutions in closed form."""
import re

import numpy as np
import pytest

from support.flows import (DENSITY, NO_SLIP, VISCOSITY, assert_says, disc, final, job,
                           rectangle, series, times)
from support.solver import solve

LAMBDA, MU = 3e4, 2e4
SOLID = {"density": 4, "lambda": LAMBDA, "mu": MU}
CLAMPED = {"displacement": [0, 0]}
ROD_DRAG = 4 * np.pi * VISCOSITY / (np.log(3) - 0.8)  # per speed, for radii of 1 and 3
SETTLED = {"end": 50, "dt": 5}  # such steps damp the solid's vibrations


def column(top, **solid):
    """A unit square between rollers, on a base that the fluid below cannot move."""
    shapes = [rectangle(0, -1, 1, 0, name="tank"),
              rectangle(0, 0, 1, 1, "solid", sides=["base", "side", "top", "side"])]
    return job(shapes, 0.5, solid={**SOLID, "model": "linear", **solid}, time=SETTLED,
               boundaries={"tank": NO_SLIP, "base": NO_SLIP, "side": {"displacement": [0, None]},
                           "top": top},
               monitors={"top": {"probe": "displacement", "at": [0.3, 1]}})


@pytest.mark.parametrize("spec, load", [
    pytest.param(column({"pressure": 70}), 70, id="pressure"),
    pytest.param(column({"traction": [0, -70]}), 70, id="traction"),
    pytest.param(column(None, body_force=[0, -10]), 4 * 10 / 2, id="own weight"),
    pytest.param(column({"pressure": 70}, young=52000, poisson=0.3, mu=None, **{"lambda": None}),
                 70, id="young and poisson"),
])
def test_a_column_shortens_by_hookes_law(spec, load, tmp_path):
    expected = [0, -load / (LAMBDA + 2 * MU)]
    assert final(solve(spec, tmp_path))["top"] == pytest.approx(expected, abs=1e-9)


def test_a_column_stretches_by_the_law_of_saint_venant_and_kirchhoff(tmp_path):
    stretch = 1.3
    pull = (LAMBDA + 2 * MU) * stretch * (stretch**2 - 1) / 2
    run = solve(column({"traction": [0, pull]}, model="saint-venant-kirchhoff"), tmp_path)
    assert final(run)["top"] == pytest.approx([0, stretch - 1], abs=1e-7)


def test_a_column_rings_on_from_its_initial_displacement(tmp_path):
    frequency = np.pi / 2 * np.sqrt((LAMBDA + 2 * MU) / SOLID["density"])
    spec = column(None)
    spec |= {"initial": {"displacement": [0, "y > 0 ? 0.01*sin(pi*y/2) : 0"]},
             "time": {"end": 2 * np.pi / frequency, "tolerance": 1e-5}}
    run = solve(spec, tmp_path)
    exact = 0.01 * np.cos(frequency * np.array(times(run)))
    assert np.array(series(run, "top"))[:, 1] == pytest.approx(exact, abs=1e-4)


def test_a_turning_fluid_twists_an_elastic_sleeve(tmp_path):
    shapes = [disc(2, "fluid", "rotor"), disc(1, "solid", "sleeve"), disc(0.5, "hole", "axle")]
    torque = 4 * np.pi * VISCOSITY * 4 / 3
    run = solve(job(shapes, 0.25, solid=SOLID, time=SETTLED,
                    boundaries={"rotor": {"velocity": ["-y", "x"]}, "axle": CLAMPED},
                    monitors={"rim": {"probe": "displacement", "at": [1, 0]},
                              "shear": {"wall_shear": "sleeve"}}), tmp_path)
    assert final(run)["rim"][1] == pytest.approx(torque / (4 * np.pi * MU) * 3, rel=0.005)
    assert final(run)["shear"] == pytest.approx(torque / (2 * np.pi), rel=0.02)


@pytest.mark.parametrize("model", ["linear", "saint-venant-kirchhoff"])
def test_a_solid_shell_sets_the_pressure_of_the_fluid_inside(model, tmp_path):
    """Lamé's thick ring, whose inside cannot give way. No mean may be taken from this pressure.
    A load that did not turn with the surface would make the ring spin."""
    run = solve(job([disc(1.5, "solid", "outside"), disc(1, "fluid", "inside")], 0.25,
                    solid={**SOLID, "model": model}, boundaries={"outside": {"pressure": 10}},
                    time={"end": 20, "dt": 0.2}, monitors={"p": {"mean_pressure": "inside"}}),
                tmp_path)
    exact = 10 * (LAMBDA + 2 * MU) / (LAMBDA + MU + MU / 1.5**2)
    assert final(run)["p"] == pytest.approx(exact, rel=1e-3)
    assert run.steps[-1]["norms"]["displacement"] < 1e-3


def test_a_fluid_pumped_into_a_closed_elastic_box_bulges_it(tmp_path):
    shapes = [rectangle(0, 0, 1, 1, sides=["inlet", "wall", None, "wall"]),
              rectangle(0, 1, 1, 1.2, "solid", sides=["lid", "rim", None, "rim"])]
    run = solve(job(shapes, 0.25, solid=SOLID, time={"end": 1, "dt": 0.1},
                    boundaries={"inlet": {"velocity": [0, "0.6*t*x*(1 - x)"]}, "wall": NO_SLIP,
                                "rim": CLAMPED},
                    monitors={"swept": {"flow_rate": "lid"}, "p": {"mean_pressure": "lid"}}),
                tmp_path)
    assert series(run, "swept") == pytest.approx(0.1 * np.array(times(run)), rel=1e-6)
    assert np.all(np.diff(series(run, "p")[2:]) > 0)


def rod_in_a_pipe(motion, mesh_motion, **patch):
    """A stiff sleeve, moved by its core, in a closed circle of fluid."""
    shapes = [disc(3, "fluid", "pipe"), disc(1, "solid", "rod", size=0.25),
              disc(0.6, "hole", "core")]
    return job(shapes, 0.5, solid={**SOLID, "model": "saint-venant-kirchhoff",
                                   "mesh_motion": mesh_motion},
               boundaries={"pipe": NO_SLIP, "core": {"displacement": motion}}, **patch)


@pytest.mark.parametrize("mesh_motion", ["laplace", "stiffened"])
def test_a_slowly_moved_rod_feels_the_drag_of_stokes(mesh_motion, tmp_path):
    """It passes the middle at the end, after the mesh has followed it out and back."""
    speed = 1e-4
    spec = rod_in_a_pipe([f"{speed}*t*(t/2e4 - 1)", 0], mesh_motion, time={"end": 2e4, "dt": 2e3},
                         monitors={"force": {"force": ["rod"]}})
    drag = ROD_DRAG * speed
    assert final(solve(spec, tmp_path))["force"] == pytest.approx([-drag, 0], abs=2e-3 * drag)


def test_a_moving_mesh_leaves_a_rigid_rotation_alone(tmp_path):
    """Fluid and solid turn as one, while the mesh winds up between the rod and the pipe."""
    turning = ["-y", "x"]
    spec = rod_in_a_pipe(["x*(cos(t) - 1) - y*sin(t)", "x*sin(t) + y*(cos(t) - 1)"], "stiffened",
                         initial={"velocity": turning}, time={"end": 0.5, "dt": 0.02},
                         monitors={"pipe": {"mean_pressure": "pipe"},
                                   "rod": {"mean_pressure": "rod"}})
    spec["boundaries"]["pipe"] = {"velocity": turning}
    found = final(solve(spec, tmp_path))
    assert found["pipe"] - found["rod"] == pytest.approx(DENSITY * (3**2 - 1) / 2, rel=0.01)


def test_half_a_model_moves_along_its_line_of_symmetry(tmp_path):
    shapes = [disc(3, "fluid", "pipe"), disc(1, "solid", "rod"),
              rectangle(-4, -4, 0, 4, "hole", name="axis")]
    weight = 1e-4
    spec = job(shapes, 0.3, solid={**SOLID, "body_force": [0, -weight / (4 * np.pi)]},
               boundaries={"pipe": NO_SLIP, "axis": {"velocity": [0, None]}},
               time={"end": 20, "dt": 2}, monitors={"u": {"probe": "velocity", "at": [0, 1]}})
    assert final(solve(spec, tmp_path))["u"] == pytest.approx([0, -weight / ROD_DRAG], rel=2e-3)


def test_a_piston_slides_between_slip_walls(tmp_path):
    shapes = [rectangle(-1, 0, 3, 1, sides=["wall", "outlet", "wall", None]),
              rectangle(-1, 0, 0, 1, "solid", sides=["wall", "face", "wall", "back"])]
    spec = job(shapes, 0.5, solid=SOLID, time={"end": 1, "dt": 0.1},
               boundaries={"wall": {"velocity": [None, 0]}, "outlet": {"pressure": 0},
                           "back": {"displacement": ["t^2", 0]}},
               monitors={"p": {"mean_pressure": "face"}, "outflow": {"flow_rate": "outlet"}})
    remaining_mass = DENSITY * (3 - 1)
    assert final(solve(spec, tmp_path)) == pytest.approx({"p": 2 * remaining_mass, "outflow": 2},
                                                         rel=1e-3)


def pushed_block(mesh_motion, **time):
    """It would meet the wall at t = 1."""
    shapes = [rectangle(-2, -2, 2, 2, name="box"), rectangle(-1, -0.5, 1, 0.5, "solid"),
              rectangle(-0.8, -0.3, 0.8, 0.3, "hole", name="core")]
    return job(shapes, 0.4, solid={**SOLID, "mesh_motion": mesh_motion},
               boundaries={"box": NO_SLIP, "core": {"displacement": [0, "1.5*t^3"]}},
               time={"end": 1, "dt": 0.05, **time})


@pytest.mark.parametrize("time", [{}, {"dt": None, "relative_tolerance": 0.01}], ids=str)
def test_an_inverted_element_brings_smaller_steps_and_then_says_where_and_when(time, tmp_path):
    run = solve(pushed_block("laplace", **time), tmp_path, status=1)
    error, last = run.events[-1], run.of_type("step")[-1]
    assert_says(error, "inverted_element", '"mesh_motion": "stiffened"')
    place = re.search(r"x = (\S+), y = (\S+) .*? t = (\S+)\. ", error["message"])
    x, y, t = map(float, place.groups())
    assert np.hypot(abs(x) - 1, abs(y) - 0.5) < 0.4, "a corner of the block folds the mesh"
    assert t == pytest.approx(error["t"], rel=1e-5) == pytest.approx(times(run)[-1], rel=1e-2)
    assert not last["accepted"] and last["dt"] < 1e-3
    assert not any(step["forced"] for step in run.steps[-5:])


def test_a_stiffened_mesh_follows_further(tmp_path):
    travel = {motion: 1.5 * times(solve(pushed_block(motion), tmp_path / motion, status=1))[-1]**3
              for motion in ("laplace", "stiffened")}
    assert travel["stiffened"] > max(1, 1.3 * travel["laplace"])
