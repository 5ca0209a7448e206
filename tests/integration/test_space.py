"""Each condition and monitor on tetrahedra, against closed forms."""
import numpy as np
import pytest

from invariance.meshes import moved
from support.bodies import (BORE, ENDS, PIPE_DROP, PIPE_SHEAR, RADIUS, SLIP, STILL, WIDTH,
                            assert_readings, ball, box, cylinder, duct)
from support.flows import (DENSITY, HEIGHT, LENGTH, PARABOLA, PRESSURE_DROP, SPEED, VISCOSITY,
                           errors_against, final, job)
from support.solver import patched, solve

AREA = HEIGHT * WIDTH
POISEUILLE = errors_against(velocity=[PARABOLA, 0, 0])
WALL_STRESS = "6*mu*U*(H - 2*y)/H^2"
CREEPING = {"density": 1e-9, "stress": "symmetric"}
SLANT = np.array([2, -1, 2]) / 3
OCTANT = [box([-3, -3, -3], high, "hole", name=name)
          for name, high in (("x", [0, 3, 3]), ("y", [3, 0, 3]), ("z", [3, 3, 0]))]


def slanted_pipe(inlet, wall, **patch):
    shape = cylinder([0, 0, 0], (LENGTH * SLANT).tolist(), RADIUS,
                     sides=["inlet", "wall", "outlet"])
    boundaries = {"inlet": inlet, "outlet": {"pressure": 0}, "wall": wall}
    return patched(job([shape], 0.5, boundaries=boundaries, monitors=ENDS), patch)


@pytest.mark.parametrize("spec, p_inlet, p_outlet", [
    pytest.param(duct(outlet={"pressure": 101325, "backflow": True}), 101325 + PRESSURE_DROP,
                 101325, id="inflow"),
    pytest.param(duct({"pressure": PRESSURE_DROP}), PRESSURE_DROP, 0, id="pressure"),
    pytest.param(duct({"traction": [PRESSURE_DROP + 2, "-" + WALL_STRESS, 0]},
                      {"traction": [-2, WALL_STRESS, 0]}, fluid={"stress": "symmetric"}),
                 PRESSURE_DROP + 2, 2, id="traction"),
    pytest.param(duct(outlet={"velocity": [None, 0, 0]}, fluid={"stress": "symmetric"},
                      boundaries={"mirror": {"slip": None, "velocity": [None, None, 0]}}),
                 PRESSURE_DROP, 0, id="free components"),
    pytest.param(duct({"pressure": 0},
                      fluid={"body_force": [PRESSURE_DROP / (DENSITY * LENGTH), 0, 0]}),
                 0, 0, id="body force"),
    pytest.param(duct(outlet={"velocity": [PARABOLA, 0, 0]}), PRESSURE_DROP / 2,
                 -PRESSURE_DROP / 2, id="closed"),
    pytest.param(duct(mesh={"geometry": [box([0, 0, 0], [1e3 * LENGTH, 1e3 * HEIGHT, 1e3 * WIDTH])],
                            "size": 1200, "scale": 1e-3, "refine": 1},
                      boundaries={"inlet": {"where": "x < 1e-9"}, "floor": {"where": "elsewhere"},
                                  "outlet": {"where": "x > L - 1e-9"}, "roof": None,
                                  "mirror": {"where": "z < 1e-9"},
                                  "front": {"where": f"z > {WIDTH} - 1e-9", **SLIP}}),
                 PRESSURE_DROP, 0, id="scale, refine and where"),
])
def test_poiseuille_flow_is_exact_however_it_is_driven(spec, p_inlet, p_outlet, tmp_path):
    found = final(solve(patched(spec, {"monitors": POISEUILLE}), tmp_path))
    expected = {"p_inlet": p_inlet, "p_outlet": p_outlet, "outflow": SPEED * AREA, "velocity": 0}
    assert found == pytest.approx(expected, rel=1e-7, abs=1e-6)


def test_every_monitor(tmp_path):
    spec = duct()
    spec["mesh"]["geometry"].append(
        box([1, 0, 0], [2, HEIGHT, WIDTH], sides=[None, "section", None, None, None, None]))
    shear, floor, volume = 6 * VISCOSITY * SPEED / HEIGHT, LENGTH * WIDTH, LENGTH * AREA
    assert_readings(spec, [
        ({"probe": "velocity", "at": [0.77, HEIGHT / 4, 0.31]}, [9 / 8 * SPEED, 0, 0]),
        ({"probe": "pressure", "at": [LENGTH / 4, HEIGHT, WIDTH]}, 3 / 4 * PRESSURE_DROP),
        ({"flow_rate": "inlet"}, -SPEED * AREA),
        ({"flow_rate": "section"}, SPEED * AREA),
        ({"mean_pressure": "roof"}, PRESSURE_DROP / 2),
        ({"mean_pressure": "section"}, PRESSURE_DROP / 3),
        ({"wall_shear": ["floor", "roof"]}, shear),
        ({"wall_shear": "mirror"}, 0),
        ({"force": "floor"}, [shear * floor, -PRESSURE_DROP * floor / 2, 0]),
        ({"force": "inlet"}, [-PRESSURE_DROP * AREA, 0, 0]),
        ({"force": "section"}, [PRESSURE_DROP / 3 * AREA, 0, 0]),
        ({"error": "velocity", "exact": [PARABOLA + " + 1", 2, 2]}, 3 * np.sqrt(volume)),
        ({"error": "pressure", "exact": 0}, PRESSURE_DROP * np.sqrt(volume / 3)),
    ], tmp_path, 1e-7)


def test_a_slanted_round_pipe(tmp_path):
    spec = slanted_pipe({"pressure": PIPE_DROP}, STILL, fluid={"density": 0.01})
    assert_readings(spec, [
        ({"flow_rate": "outlet"}, SPEED * BORE), ({"wall_shear": "wall"}, PIPE_SHEAR),
        ({"force": "wall"}, PIPE_DROP * BORE * SLANT),
        ({"probe": "velocity", "at": SLANT.tolist()}, 2 * SPEED * SLANT)], tmp_path, 0.02)


def test_a_flat_profile_keeps_its_flow_rate(tmp_path):
    flat = solve(duct({"velocity": ["U", 0, 0]}), tmp_path / "duct")
    assert final(flat)["outflow"] == pytest.approx(SPEED * AREA, 1e-7)
    # The curved facets miss this much of the circle's area.
    round_ = solve(slanted_pipe({"velocity": (SPEED * SLANT).tolist()}, STILL), tmp_path / "pipe")
    assert final(round_)["outflow"] == pytest.approx(SPEED * BORE, 3e-4)


def test_a_plug_slips_along_a_slanted_round_wall(tmp_path):
    speed = [f"{part}*t^2" for part in SLANT]
    spec = slanted_pipe({"velocity": speed}, SLIP, time={"end": 1, "dt": 0.25})
    assert_readings(spec, [
        ({"error": "velocity", "exact": speed}, 0), ({"flow_rate": "wall"}, 0),
        ({"mean_pressure": "inlet"}, 2 * DENSITY * LENGTH),
        ({"force": "inlet"}, -2 * DENSITY * LENGTH * BORE * SLANT)], tmp_path, 0.01)


def test_a_flow_slips_along_inclined_walls_and_their_edges(tmp_path):
    """The duct's four walls meet along lines that keep one free direction."""
    spec = duct({"velocity": ["U", 0, 0]}, wall=SLIP,
                monitors=errors_against(velocity=["U", 0, 0]))
    solve(spec, tmp_path / "straight")
    turn = np.linalg.qr(np.column_stack([SLANT, [1, 2, 3], [0, 1, 0]]))[0]
    mesh = (tmp_path / "straight/out/mesh.msh").read_text()
    (tmp_path / "turned.msh").write_text(moved(mesh, lambda points: points @ turn.T, 3))
    plug = (SPEED * turn[:, 0]).tolist()
    spec = duct({"velocity": plug}, wall=SLIP, monitors=errors_against(velocity=plug))
    found = final(solve(spec | {"mesh": {"file": str(tmp_path / "turned.msh")}}, tmp_path))
    assert found == pytest.approx(
        {"p_inlet": 0, "p_outlet": 0, "outflow": SPEED * AREA, "velocity": 0}, abs=1e-6)


@pytest.mark.parametrize("wall, drag", [(STILL, 6 * 248 / 34), (SLIP, 4 * 67 / 18)])
def test_the_drag_on_a_ball_in_a_ball_of_twice_its_size(wall, drag, tmp_path):
    """Happel and Brenner's wall factors, for a solid ball and for a bubble."""
    spec = job([ball(2, "fluid", "shell"), ball(1, "hole", "ball"), *OCTANT[1:]], 0.35,
               fluid=CREEPING,
               boundaries={"shell": {"velocity": [1, 0, 0]}, "ball": wall, "y": SLIP, "z": SLIP},
               monitors={"force": {"force": "ball"}})
    quarter = final(solve(spec, tmp_path))["force"][0]
    assert 4 * quarter == pytest.approx(drag * np.pi * VISCOSITY, 0.01)


def test_still_water_in_curved_cells_under_a_slanted_gravity(tmp_path):
    spec = job([ball(2, "fluid", "tank"), ball(1, "hole", "float")], 1,
               fluid={"body_force": (10 * SLANT).tolist()},
               boundaries={"tank": SLIP, "float": STILL},
               monitors={"lift": {"force": "float"}, "p": {"probe": "pressure", "at": [0, 0, 1.5]}})
    run = solve(spec, tmp_path)
    assert run.steps[-1]["norms"]["velocity"] < 1e-10
    # The curved facets miss 0.13 % of the ball's volume.
    assert final(run)["lift"] == pytest.approx(list(-40 / 3 * np.pi * DENSITY * SLANT), 2e-3)
    assert final(run)["p"] == pytest.approx(15 * DENSITY * SLANT[2], 1e-3)


def test_a_wall_without_thickness_is_tight(tmp_path):
    spec = duct({"pressure": 5}, boundaries={"dam": STILL})
    spec["mesh"]["geometry"].append(
        box([1, 0, 0], [2, HEIGHT, WIDTH], sides=[None, "dam", None, None, None, None]))
    assert_readings(spec, [({"flow_rate": "outlet"}, 0), ({"force": "dam"}, [5 * AREA, 0, 0])],
                    tmp_path, 1e-7)


def test_a_hollow_ball_swells_as_lame_found(tmp_path):
    """An eighth of it, so the fluid's mesh slides on three mirrors."""
    young, poisson, pressure = 1e7, 0.3, 100
    spec = job([ball(1.5, "solid", "skin"), ball(1, "fluid", "lining"), ball(0.4, "hole", "feed"),
                *OCTANT], 0.4, solid={"density": 1, "young": young, "poisson": poisson},
               boundaries={"feed": {"pressure": pressure}, "x": SLIP, "y": SLIP, "z": SLIP})
    swelling = pressure / young / (1.5**3 - 1) * (1 - 2 * poisson + (1 + poisson) * 1.5**3 / 2)
    at = np.abs(SLANT)
    assert_readings(spec, [({"probe": "displacement", "at": at.tolist()}, swelling * at),
                           ({"force": "lining"}, [pressure * np.pi / 4] * 3)], tmp_path, 0.01)


@pytest.mark.parametrize("model, load", [
    ("linear", {"traction": [10, 0, 0]}), ("saint-venant-kirchhoff", {"pressure": 10}),
    ("saint-venant-kirchhoff", {"displacement": [1e-5, None, None]})], ids=str)
def test_a_piston_is_squeezed_against_enclosed_water(model, load, tmp_path):
    spec = job([box([0, 0, 0], [2, 1, 1], name="mirror", sides=[None, "end", *[None] * 4]),
                box([0, 0, 0], [1, 1, 1], "solid", sides=["crown", *[None] * 5])], 1,
               solid={"density": 1, "lambda": 4e5, "mu": 3e5, "model": model},
               boundaries={"crown": load, "mirror": SLIP, "end": STILL},
               time={"end": 30, "dt": 5})
    assert_readings(spec, [({"probe": "displacement", "at": [0.3, 0.4, 0.25]}, [0.7e-5, 0, 0]),
                           ({"mean_pressure": "end"}, 10)], tmp_path, 1e-4)
