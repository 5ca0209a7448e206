"""Each condition and monitor about an axis, against closed forms for the whole body."""
import numpy as np
import pytest

from support.bodies import (BORE, PARABOLOID, PIPE_DROP, PIPE_SHEAR, RADIUS, SLIP, assert_readings,
                            pipe, revolved)
from support.flows import (DENSITY, LENGTH, NO_SLIP, SPEED, VISCOSITY, disc, errors_against, final,
                           rectangle)
from support.solver import patched, solve

VOLUME = BORE * LENGTH
WALL_STRESS = "4*mu*U*y/H^2"
CREEPING = {"density": 1e-9, "stress": "symmetric"}
LOWER_HALF = rectangle(-3, -3, 3, 0, "hole")
NAMED = [rectangle(0, 0, LENGTH, RADIUS, sides=["axis", "outlet", "wall", "inlet"])]


@pytest.mark.parametrize("spec, p_inlet, p_outlet", [
    pytest.param(pipe(outlet={"pressure": 101325, "backflow": True}), 101325 + PIPE_DROP, 101325,
                 id="inflow"),
    pytest.param(pipe({"pressure": PIPE_DROP}), PIPE_DROP, 0, id="pressure"),
    pytest.param(pipe({"traction": [PIPE_DROP + 2, WALL_STRESS]},
                      {"traction": [-2, "-" + WALL_STRESS]}, fluid={"stress": "symmetric"}),
                 PIPE_DROP + 2, 2, id="traction"),
    pytest.param(pipe({"pressure": 0}, fluid={"body_force": [PIPE_DROP / (DENSITY * LENGTH), 0]}),
                 0, 0, id="body force"),
    pytest.param(pipe(outlet={"velocity": [PARABOLOID, 0]}), PIPE_DROP / 2, -PIPE_DROP / 2,
                 id="closed"),
    pytest.param(pipe(mesh={"geometry": NAMED}), PIPE_DROP, 0, id="named axis"),
    pytest.param(pipe(mesh={"geometry": NAMED}, boundaries={"axis": {"velocity": [None, 0]}}),
                 PIPE_DROP, 0, id="velocity on the axis"),
    pytest.param(pipe(mesh={"geometry": NAMED}, boundaries={"axis": SLIP}), PIPE_DROP, 0,
                 id="slip on the axis"),
    pytest.param(pipe(mesh={"geometry": [rectangle(0, 0, 1e3 * LENGTH, 1e3 * RADIUS)], "size": 800,
                            "scale": 1e-3, "refine": 1},
                      boundaries={"inlet": {"where": "x < 1e-9"}, "wall": {"where": "elsewhere"},
                                  "outlet": {"where": "x > L - 1e-9"}}),
                 PIPE_DROP, 0, id="scale, refine and where"),
])
def test_poiseuille_flow_is_exact_however_it_is_driven(spec, p_inlet, p_outlet, tmp_path):
    run = solve(patched(spec, {"monitors": errors_against(velocity=[PARABOLOID, 0])}), tmp_path)
    expected = {"p_inlet": p_inlet, "p_outlet": p_outlet, "outflow": SPEED * BORE, "velocity": 0}
    assert final(run) == pytest.approx(expected, rel=1e-7, abs=1e-6)
    assert run.steps[-1]["norms"]["velocity"] == pytest.approx(SPEED * np.sqrt(4 / 3 * VOLUME))


def test_every_monitor(tmp_path):
    spec = pipe()
    spec["mesh"]["geometry"].append(rectangle(1, 0, 2, RADIUS, sides=[None, "section", None, None]))
    assert_readings(spec, [
        ({"probe": "velocity", "at": [0.77, 0]}, [2 * SPEED, 0]),
        ({"probe": "pressure", "at": [LENGTH / 4, RADIUS]}, 3 / 4 * PIPE_DROP),
        ({"flow_rate": "inlet"}, -SPEED * BORE),
        ({"flow_rate": "section"}, SPEED * BORE),
        ({"mean_pressure": ["inlet", "wall"]},
         PIPE_DROP * (RADIUS + LENGTH) / (RADIUS + 2 * LENGTH)),
        ({"mean_pressure": "section"}, PIPE_DROP / 3),
        ({"wall_shear": "wall"}, PIPE_SHEAR),
        ({"force": "wall"}, [PIPE_DROP * BORE, 0]),
        ({"force": "inlet"}, [-PIPE_DROP * BORE, 0]),
        ({"force": "section"}, [PIPE_DROP / 3 * BORE, 0]),
        ({"error": "velocity", "exact": [PARABOLOID + " + 3", 4]}, 5 * np.sqrt(VOLUME)),
        ({"error": "pressure", "exact": 0}, PIPE_DROP * np.sqrt(VOLUME / 3)),
    ], tmp_path, 1e-7)


def test_a_flat_profile_keeps_its_flow_rate(tmp_path):
    run = solve(pipe({"velocity": ["U", 0]}), tmp_path)
    assert final(run)["outflow"] == pytest.approx(SPEED * BORE, 1e-7)


@pytest.mark.parametrize("stress", ["gradient", "symmetric"])
def test_a_source_flow_slips_along_a_cone(stress, tmp_path):
    """Its speed is 1/r² at the distance r from the apex, so it needs the hoop terms."""
    source = ["x/hypot(x, y)^3", "y/hypot(x, y)^3"]
    cone = {"polygon": [[1, 0], [2, 0], [2, 1], [1, 0.5]], "sides": [None, "ends", "cone", "ends"]}
    spec = revolved([cone], 0.08, fluid={"stress": stress},
                    boundaries={"ends": {"velocity": source}, "cone": SLIP},
                    monitors=errors_against(velocity=source, pressure="-rho/2/hypot(x, y)^4"))
    last = solve(spec, tmp_path).steps[-1]
    assert last["monitors"]["velocity"] < 1e-4 * last["norms"]["velocity"]
    assert last["monitors"]["pressure"] < 0.02 * last["norms"]["pressure"]


@pytest.mark.parametrize("wall, drag", [(NO_SLIP, 6 * 248 / 34), (SLIP, 4 * 67 / 18)])
def test_the_drag_on_a_ball_in_a_ball_of_twice_its_size(wall, drag, tmp_path):
    """Happel and Brenner's wall factors, for a solid ball and for a bubble."""
    spec = revolved([disc(2, "fluid", "shell"), disc(1, "hole", "ball"), LOWER_HALF], 0.15,
                    fluid=CREEPING, boundaries={"shell": {"velocity": [1, 0]}, "ball": wall})
    assert_readings(spec, [({"force": "ball"}, [drag * np.pi * VISCOSITY, 0])], tmp_path, 1e-3)


def test_still_water_in_curved_cells(tmp_path):
    spec = revolved([disc(2, "fluid", "tank"), disc(1, "hole", "float"), LOWER_HALF], 0.4,
                    fluid={"body_force": [-10, 0]}, boundaries={"tank": SLIP, "float": NO_SLIP},
                    monitors={"lift": {"force": "float"}})
    run = solve(spec, tmp_path)
    assert run.steps[-1]["norms"]["velocity"] < 1e-10
    assert final(run)["lift"] == pytest.approx([40 / 3 * np.pi * DENSITY, 0], 1e-3)


@pytest.mark.parametrize("model", ["linear", "saint-venant-kirchhoff"])
@pytest.mark.parametrize("inside, outside", [(100, 0), (0, 100)])
def test_a_tube_swells_as_lame_found(model, inside, outside, tmp_path):
    lame, shear = 3e7, 2e7
    spec = revolved([rectangle(0, 0, 1, 1, sides=[None, "ends", None, "ends"]),
                     rectangle(0, 1, 1, 1.5, "solid", sides=[None, "cut", "skin", "cut"])], 0.15,
                    solid={"density": 1, "lambda": lame, "mu": shear, "model": model},
                    boundaries={"ends": {"pressure": inside}, "skin": {"pressure": outside},
                                "cut": {"displacement": [0, None]}})
    even, falling = (inside - outside * 1.5**2) / 1.25, (inside - outside) * 1.5**2 / 1.25
    assert_readings(spec, [({"probe": "displacement", "at": [0.4, r]},
                            [0, even * r / (2 * (lame + shear)) + falling / (2 * shear * r)])
                           for r in (1, 1.3)], tmp_path, 1e-3)


def test_a_swelling_tube_takes_in_its_gain_of_volume(tmp_path):
    spec = revolved([rectangle(0, 0, 2, 1, sides=[None, "outlet", None, "mirror"]),
                     rectangle(0, 1, 2, 1.2, "solid", sides=[None, "cut", "skin", "cut"])], 0.3,
                    solid={"density": 1, "young": 1e9, "poisson": 0},
                    boundaries={"outlet": {"pressure": 0}, "mirror": SLIP,
                                "cut": {"displacement": [0, None]},
                                "skin": {"displacement": [0, "0.1*t^2"]}},
                    time={"end": 1, "dt": 0.1},
                    monitors={"flow": {"flow_rate": "outlet"},
                              "d": {"probe": "displacement", "at": [1, 1]},
                              "u": {"probe": "velocity", "at": [1, 1]}})
    found = final(solve(spec, tmp_path))
    assert found["d"][1] > 0.09
    assert found["flow"] == pytest.approx(-4 * np.pi * (1 + found["d"][1]) * found["u"][1], 1e-4)


def test_a_ball_on_the_axis_shrinks_evenly_under_pressure(tmp_path):
    """Its half, against a mirror."""
    bulk, pressure = 1e7 / (3 * (1 - 2 * 0.3)), 100
    spec = revolved([disc(2, "fluid", "far"), disc(1, "solid", "ball"), LOWER_HALF,
                     rectangle(-3, -1, 0, 3, "hole", name="mirror")], 0.3,
                    solid={"density": 1, "young": 1e7, "poisson": 0.3},
                    boundaries={"far": {"pressure": pressure}, "mirror": SLIP})
    strain = -pressure / (3 * bulk)
    assert_readings(spec, [
        ({"probe": "displacement", "at": [0.3, 0.5]}, [0.3 * strain, 0.5 * strain]),
        ({"probe": "displacement", "at": [1, 0]}, [strain, 0]),
        ({"force": "ball"}, [-np.pi * pressure, 0])], tmp_path, 1e-3)
