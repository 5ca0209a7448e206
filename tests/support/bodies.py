"""Small flows in space and about an axis whose solutions are known in closed form."""
import math
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy.polynomial import Polynomial

from support.flows import (HEIGHT, LENGTH, NO_SLIP, PARABOLA, SPEED, VISCOSITY, final, job,
                           rectangle)
from support.solver import Json, patched, solve

STILL, SLIP = {"velocity": [0, 0, 0]}, {"slip": True}
WIDTH, RADIUS = 0.9, HEIGHT
ENDS = {"p_inlet": {"mean_pressure": "inlet"}, "p_outlet": {"mean_pressure": "outlet"},
        "outflow": {"flow_rate": "outlet"}}

BORE = np.pi * RADIUS**2
PIPE_DROP = 8 * VISCOSITY * SPEED * LENGTH / RADIUS**2
PIPE_SHEAR = 4 * VISCOSITY * SPEED / RADIUS
PARABOLOID = "2*U*(1 - y^2/H^2)"


def box(low: list[float], high: list[float], role: str = "fluid", **keys: Any) -> Json:
    return {"box": {"from": low, "to": high}, "as": role, **keys}


def cylinder(start: list[float], end: list[float], radius: float, role: str = "fluid",
             **keys: Any) -> Json:
    return {"cylinder": {"from": start, "to": end, "radius": radius}, "as": role, **keys}


def ball(radius: float, role: str, name: str, **keys: Any) -> Json:
    return {"sphere": {"center": [0, 0, 0], "radius": radius}, "as": role, "name": name, **keys}


def duct(inlet: Json | None = None, outlet: Json | None = None, wall: Json | None = None,
         **patch: Any) -> Json:
    """The plane channel between two mirrors. The elements hold its Poiseuille flow exactly."""
    shape = box([0, 0, 0], [LENGTH, HEIGHT, WIDTH],
                sides=["inlet", "outlet", "floor", "roof", "mirror", "mirror"])
    boundaries = {"inlet": inlet or {"velocity": [PARABOLA, 0, 0]},
                  "outlet": outlet or {"pressure": 0}, "floor": wall or STILL,
                  "roof": wall or STILL, "mirror": SLIP}
    return patched(job([shape], 0.6, boundaries=boundaries, monitors=ENDS), patch)


def revolved(shapes: list[Json], size: float, **patch: Any) -> Json:
    return patched(job(shapes, size, mesh={"axisymmetric": True}), patch)


def pipe(inlet: Json | None = None, outlet: Json | None = None, wall: Json | None = None,
         **patch: Any) -> Json:
    """About an axis that has no name. Here too Poiseuille flow is exact."""
    shape = rectangle(0, 0, LENGTH, RADIUS, sides=[None, "outlet", "wall", "inlet"])
    boundaries = {"inlet": inlet or {"velocity": [PARABOLOID, 0]},
                  "outlet": outlet or {"pressure": 0}, "wall": wall or NO_SLIP}
    return patched(revolved([shape], 0.4, boundaries=boundaries, monitors=ENDS), patch)


def womersley_shape(alpha: float, terms: int = 60) -> Polynomial:
    """1 - J₀(i^(3/2) α s) / J₀(i^(3/2) α) as a series in s², where s is the share of the radius."""
    bessel = Polynomial([(0.25j * alpha**2)**k / math.factorial(k)**2 for k in range(terms)])
    return 1 - bessel / bessel(1)


def assert_readings(spec: Json, cases: list[tuple[Json, Any]], folder: Path,
                    tolerance: float) -> None:
    """A case is a monitor and its value, to within that share of its size, or of 1."""
    found = final(solve({**spec, "monitors": {str(m): m for m, _ in cases}}, folder))
    for monitor, value in cases:
        bound = tolerance * (float(np.linalg.norm(value)) or 1)
        assert found[str(monitor)] == pytest.approx(value, abs=bound), (monitor, found)
