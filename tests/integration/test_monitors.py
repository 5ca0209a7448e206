"""Each monitor against its value in closed form."""
import numpy as np
import pytest

from support.flows import (DENSITY, FLOW_RATE, HEIGHT, LENGTH, NO_SLIP, PARABOLA, PRESSURE_DROP,
                           SPEED, VISCOSITY, channel, disc, errors_against, final, job, plug_flow,
                           rectangle)
from support.solver import solve

WALL_SHEAR = 6 * VISCOSITY * SPEED / HEIGHT


def assert_readings(spec, cases, folder, tolerance):
    """A case is a monitor and its value. One run reads them all."""
    found = final(solve({**spec, "monitors": {str(m): m for m, _ in cases}}, folder))
    for monitor, value in cases:
        assert found[str(monitor)] == pytest.approx(value, tolerance, tolerance), monitor


def test_poiseuille_flow(tmp_path):
    shapes = [rectangle(0, 0, LENGTH, HEIGHT, sides=["floor", "outlet", "roof", "inlet"]),
              rectangle(1, 0, 2, HEIGHT, sides=[None, "section", None, None])]
    spec = channel(mesh={"geometry": shapes},
                   boundaries={"wall": None, "floor": NO_SLIP, "roof": NO_SLIP})
    drag, area = WALL_SHEAR * LENGTH, LENGTH * HEIGHT
    assert_readings(spec, [
        ({"probe": "velocity", "at": [0.77, HEIGHT / 4]}, [9 / 8 * SPEED, 0]),
        ({"probe": "pressure", "at": [LENGTH / 4, HEIGHT]}, 3 / 4 * PRESSURE_DROP),
        ({"flow_rate": "inlet"}, -FLOW_RATE),
        ({"flow_rate": "section"}, FLOW_RATE),
        ({"flow_rate": ["inlet", "outlet"]}, 0),
        ({"mean_pressure": "roof"}, PRESSURE_DROP / 2),
        ({"mean_pressure": "section"}, PRESSURE_DROP / 3),
        ({"wall_shear": "floor"}, WALL_SHEAR),
        ({"wall_shear": ["floor", "roof"]}, WALL_SHEAR),
        ({"force": ["floor"]}, [drag, -PRESSURE_DROP * LENGTH / 2]),
        ({"force": ["floor", "roof"]}, [2 * drag, 0]),
        ({"force": ["inlet"]}, [-PRESSURE_DROP * HEIGHT, 0]),
        ({"force": ["outlet"]}, [0, 0]),
        ({"force": ["section"]}, [PRESSURE_DROP / 3 * HEIGHT, 0]),
        ({"error": "velocity", "exact": [PARABOLA + " + 3", 4]}, 5 * np.sqrt(area)),
        ({"error": "pressure", "exact": 0}, PRESSURE_DROP * np.sqrt(area / 3)),
    ], tmp_path, 1e-7)


def test_a_force_includes_the_inertia_of_the_fluid(tmp_path):
    spec = plug_flow("t^2", time={"end": 1, "dt": 0.25})
    mass = DENSITY * LENGTH * HEIGHT
    assert_readings(spec, [({"force": ["inlet"]}, [-2 * mass, 0])], tmp_path, 1e-6)


@pytest.mark.parametrize("stress", ["gradient", "symmetric"])
def test_the_shear_on_turning_cylinders_is_the_true_one_in_either_form(stress, tmp_path):
    spec = job([disc(2, "fluid", "stator"), disc(1, "hole", "rotor", size=0.1)], 0.2,
               fluid={"stress": stress},
               boundaries={"stator": NO_SLIP, "rotor": {"velocity": ["-y", "x"]}})
    assert_readings(spec, [({"wall_shear": "rotor"}, 8 / 3 * VISCOSITY),
                           ({"wall_shear": "stator"}, 2 / 3 * VISCOSITY),
                           ({"probe": "velocity", "at": [0.6, 0.8]}, [-0.8, 0.6])], tmp_path, 0.01)


@pytest.mark.parametrize("stress", ["gradient", "symmetric"])
def test_a_wall_that_turns_with_the_fluid_feels_no_viscous_force(stress, tmp_path):
    turning = {"velocity": ["-y", "x"]}
    spec = job([rectangle(-1, -1, 1, 1, sides=["floor", "rest", "rest", "rest"])], 0.5,
               fluid={"density": 1e-9, "stress": stress},
               boundaries={"floor": turning, "rest": turning})
    assert_readings(spec, [({"force": ["floor"]}, [0, 0]), ({"wall_shear": "floor"}, 0)],
                    tmp_path, 1e-7)


def test_buoyancy_in_a_closed_tank_whose_pressure_has_mean_zero(tmp_path):
    spec = job([rectangle(-2, -2, 2, 2, name="tank"), disc(1, "hole", "float", size=0.1)], 0.5,
               fluid={"body_force": [0, -10]}, boundaries={"tank": NO_SLIP, "float": NO_SLIP})
    assert_readings(spec, [({"force": ["float"]}, [0, 10 * DENSITY * np.pi]),
                           ({"probe": "pressure", "at": [0, -2]}, 20 * DENSITY),
                           (errors_against(pressure="77 - 10*rho*y")["pressure"], 0)],
                    tmp_path, 0.01)
