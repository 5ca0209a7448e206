"""Thin cells along a wall resolve a boundary layer that the plain mesh misses."""
import math

import pytest

from support.flows import NO_SLIP
from support.solver import solve

DENSITY, VISCOSITY, RADIUS, LENGTH, END, RISE = 1060, 3.3e-6, 0.01, 0.01, 0.03, 1e5
SIDES = ["mirror", "outlet", "wall", "inlet"]
OUTLINE = [[0, 0], [LENGTH, 0], [LENGTH, RADIUS], [0, RADIUS]]
MESHES = {
    "plane": {"geometry": [{"polygon": OUTLINE, "sides": SIDES}]},
    "axisymmetric": {"geometry": [{"polygon": OUTLINE, "sides": SIDES}], "axisymmetric": True},
    "space": {"geometry": [
        {"cylinder": {"from": [0, 0, 0], "to": [LENGTH, 0, 0], "radius": RADIUS},
         "sides": ["inlet", "wall", "outlet"]},
        *({"box": {"from": [-1, -1, -1], "to": corner}, "as": "hole", "name": "mirror"}
          for corner in ([1, 0, 1], [1, 1, 0]))]},
}


def systole(geometry, **mesh):
    """Blood at rest in an aorta, under a pressure gradient that rises steadily."""
    wall = {"velocity": [0, 0, 0]} if geometry == "space" else NO_SLIP
    return {"parameters": {"delta": f"sqrt({VISCOSITY}*{END})"},
            "mesh": {**MESHES[geometry], "size": 0.005, **mesh},
            "fluid": {"density": DENSITY, "kinematic_viscosity": VISCOSITY},
            "boundaries": {"inlet": {"pressure": f"13000 + {RISE * LENGTH}*t"}, "wall": wall,
                           "outlet": {"pressure": 13000}, "mirror": {"slip": True}},
            "time": {"end": END, "dt": END / 20}, "output": {"times": []},
            "monitors": {"shear": {"wall_shear": "wall"}}}


def shear_error(run, geometry):
    """Against the first terms of the series in the layer's thickness over the radius."""
    delta = math.sqrt(VISCOSITY * END)
    curved = 0 if geometry == "plane" else delta / (4 * RADIUS)
    exact = RISE * END * delta * (4 / (3 * math.sqrt(math.pi)) - curved)
    return abs(run.steps[-1]["monitors"]["shear"] / exact - 1)


LAYERS = {"along": "wall", "first": "delta/4", "count": 6}


@pytest.mark.parametrize("geometry", MESHES)
def test_layers_give_the_wall_shear_of_a_thin_boundary_layer(geometry, tmp_path):
    assert shear_error(solve(systole(geometry), tmp_path / "plain"), geometry) > 0.4
    assert shear_error(solve(systole(geometry, layers=LAYERS), tmp_path), geometry) < 0.01
