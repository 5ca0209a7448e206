"""A pressure pulse in an elastic tube, and Richter's beam in a cross flow."""
import numpy as np

from support.solver import Json, Run
from validation.benchmark import Benchmark, Quantity
from validation.signals import Signal

LENGTH, RADIUS, OUTSIDE = 0.05, 0.005, 0.006
MILLI = 1000


def tube(mesh: Json, dimension: int, dt: float, **boundaries: Json) -> Json:
    """The linear wall is that of the finest published run."""
    return {
        "mesh": mesh,
        "fluid": {"density": 1000, "dynamic_viscosity": 3e-3},
        "solid": {"model": "linear", "density": 1200, "young": 3e5, "poisson": 0.3},
        "boundaries": {"inlet": {"pressure": "1333.2*min(1, max(0, (0.0031 - t)/0.0001))"},
                       "outlet": {"pressure": 0}, "clamp": {"displacement": [0] * dimension},
                       **boundaries},
        "time": {"end": 0.0085, "dt": dt},
        "monitors": {"wall": {"probe": "displacement",
                              "at": [LENGTH / 2, RADIUS, 0][:dimension]}}}


def measure_tube(run: Run) -> list[Quantity]:
    radial, axial = Signal.of(run, "wall", 1), Signal.of(run, "wall", 0)
    rising = slice(np.argmin(radial.values[radial.t < 0.005]), np.argmax(radial.values))
    return [Quantity("radial peak, mm", MILLI * radial.peak(), 0.1585, 0.02),
            Quantity("half of it at, ms",
                     MILLI * np.interp(radial.peak() / 2, radial.values[rising], radial.t[rising]),
                     5.85, 0.02),
            Quantity("axial trough, mm", MILLI * axial.peak(0, 0.0065, sign=-1), -0.0857, 0.05)]


def layer(inner: float, outer: float, role: str, sides: list[str | None], **keys: float) -> Json:
    corners = [[0, inner], [LENGTH, inner], [LENGTH, outer], [0, outer]]
    return {"polygon": corners, "as": role, "sides": sides, **keys}


def rod(radius: float, role: str, sides: list[str | None]) -> Json:
    return {"cylinder": {"from": [0, 0, 0], "to": [LENGTH, 0, 0], "radius": radius}, "as": role,
            "sides": sides}


REVOLVED = {"geometry": [layer(0, RADIUS, "fluid", [None, "outlet", None, "inlet"]),
                         layer(RADIUS, OUTSIDE, "solid", [None, "clamp", None, "clamp"],
                               size=0.00025)], "size": 0.001, "axisymmetric": True}
QUARTER = {"geometry": [rod(OUTSIDE, "solid", ["clamp", None, "clamp"]),
                        rod(RADIUS, "fluid", ["inlet", None, "outlet"]),
                        *({"box": {"from": [-LENGTH] * 3, "to": corner}, "as": "hole",
                           "name": "symmetry"}
                          for corner in ([0.1, 0, 0.1], [0.1, 0.1, 0]))], "size": 0.001}

BEAM = {
    "mesh": {"geometry": [
        {"box": {"from": [0, 0, 0], "to": [1.5, 0.4, 0.4]},
         "sides": ["inlet", "outlet", "wall", "wall", "symmetry", "wall"]},
        {"box": {"from": [0.4, 0, 0], "to": [0.5, 0.2, 0.2]}, "as": "solid", "size": 0.02,
         "sides": ["beam", "beam", "wall", "beam", "symmetry", "beam"]}],
        "size": 0.09, "growth": 0.4},
    "fluid": {"density": 1000, "kinematic_viscosity": 1e-3},
    "solid": {"density": 1000, "lambda": 2e6, "mu": 5e5},
    "boundaries": {
        "inlet": {"velocity": ["(1 - exp(-t^2)) * 0.2*y*(0.4 - y)*(0.4^2 - z^2)/0.08^2", 0, 0]},
        "outlet": {"pressure": 0}, "wall": {"velocity": [0, 0, 0]}, "symmetry": {"slip": True}},
    "time": {"end": 60, "dt": 4},
    "monitors": {"d": {"probe": "displacement", "at": [0.45, 0.15, 0.15]},
                 "force": {"force": "beam"}},
}


def measure_beam(run: Run) -> list[Quantity]:
    last = run.steps[-1]["monitors"]
    return [Quantity("dx, mm", MILLI * last["d"][0], 0.0595, 0.05),
            Quantity("drag", last["force"][0], 1.33, 0.05)]


BENCHMARKS = {
    "tube": Benchmark(tube(REVOLVED, 2, 1.25e-5), measure_tube),
    "tube-3d": Benchmark(tube(QUARTER, 3, 2.5e-5, symmetry={"slip": True}),
                         measure_tube),
    "richter": Benchmark(BEAM, measure_beam),
}
