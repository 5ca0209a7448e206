"""Flows in rigid round pipes: Womersley's, past a sphere, through a stenosis and a nozzle."""
import math

import numpy as np
from numpy.polynomial import Polynomial

from support.bodies import womersley_shape
from support.solver import Json, Run, patched
from validation.benchmark import Benchmark, Quantity
from validation.channel import DENSITY, GRADIENT, OMEGA, PERIOD, VISCOSITY, field_errors
from validation.signals import Signal

RADIUS, NO_SLIP, OUTLET = 0.003, {"velocity": [0, 0]}, {"pressure": 0}


def bessel_profile() -> Polynomial:
    """Womersley's complex amplitude, as a series in (r / RADIUS)²."""
    shape = womersley_shape(RADIUS * math.sqrt(OMEGA * DENSITY / VISCOSITY), terms=14)
    return GRADIENT / (1j * OMEGA * DENSITY) * shape


def horner(coefficients: np.ndarray, variable: str) -> str:
    first, *rest = coefficients
    tail = f"+{variable}*{horner(np.array(rest), variable)}" if rest else ""
    return f"({first:.9g}{tail})"


def womersley(mesh: Json, radius_squared: str, dimension: int, inflow: bool = False) -> Benchmark:
    """Driven by its pressure, or by its flow rate."""
    profile, across = bessel_profile(), [0] * (dimension - 1)
    real, imaginary = (horner(part, f"({radius_squared})/R^2")
                       for part in (profile.coef.real, profile.coef.imag))
    velocity, pressure = [f"{real}*cos(w*t) - {imaginary}*sin(w*t)", *across], "G*(R - x)*cos(w*t)"
    flow = math.pi * RADIUS**2 * profile.integ()(1)
    inlet = ({"inflow": f"{flow.real}*cos(w*t) - ({flow.imag})*sin(w*t)", "profile": "womersley"}
             if inflow else {"pressure": pressure})
    spec = {"parameters": {"R": RADIUS, "G": GRADIENT, "w": OMEGA}, "mesh": mesh,
            "fluid": {"density": DENSITY, "dynamic_viscosity": VISCOSITY},
            "initial": {"velocity": velocity},
            "boundaries": {"inlet": inlet, "outlet": OUTLET, "wall": {"velocity": [0, *across]}},
            "time": {"end": PERIOD, "method": "auto",
                     "tolerance": {"velocity": 1e-11, "pressure": 1e-8}},
            "monitors": {"velocity": {"error": "velocity", "exact": velocity},
                         "pressure": {"error": "pressure", "exact": pressure},
                         "flow": {"flow_rate": "outlet"}, "force": {"force": "wall"}}}

    def measure(run: Run) -> list[Quantity]:
        shear = 2 * VISCOSITY * abs(profile.deriv()(1)) / RADIUS
        return [*field_errors([step for step in run.steps if step["t"] > PERIOD / 8], 0.005),
                Quantity("peak flow rate", Signal.of(run, "flow").peak(), abs(flow), 0.005),
                Quantity("peak wall force", Signal.of(run, "force").peak(),
                         2 * math.pi * RADIUS**2 * shear, 0.005)]

    return Benchmark(spec, measure)


def revolved(outline: list[list[float]], size: float, *shapes: Json) -> Json:
    """`outline` runs along the wall, from the inlet to the outlet."""
    corners = [[outline[0][0], 0], *outline, [outline[-1][0], 0]]
    sides = ["inlet", *["wall"] * (len(outline) - 1), "outlet", None]
    return {"geometry": [{"polygon": corners, "sides": sides}, *shapes], "size": size,
            "axisymmetric": True}


def finer(left: float, right: float, radius: float, size: float) -> Json:
    return {"polygon": [[left, 0], [right, 0], [right, radius], [left, radius]], "size": size}


SPHERE = {
    "mesh": revolved([[-5, 1], [5, 1]], 0.15, {"circle": {"center": [0, 0], "radius": 0.2},
                                               "as": "hole", "name": "sphere", "size": 0.02}),
    "fluid": {"density": 1e-6, "dynamic_viscosity": 1},
    "boundaries": {"inlet": {"velocity": [1, 0]}, "wall": {"velocity": [1, 0]}, "outlet": OUTLET,
                   "sphere": NO_SLIP},
    "initial": {"velocity": [1, 0]},
    "time": {"end": 3, "dt": 1},
    "monitors": {"force": {"force": "sphere"}},
}


def measure_sphere(run: Run) -> list[Quantity]:
    drag = run.steps[-1]["monitors"]["force"][0]
    return [Quantity("wall factor", drag / (6 * math.pi * 0.2), 1.6795, 0.001)]


# Just off the wall, the velocity has the sign of the shear.
BESIDE_THE_WALL = np.linspace(10, 12.5, 26)
THROAT = [[x, 0.5 * (1 - 0.25 * (1 + math.cos(math.pi * x)))] for x in np.linspace(-1, 1, 81)]
PLAQUE = {"polygon": [*THROAT, [0, 1]], "as": "hole", "name": "wall", "smooth": True, "size": 0.015}
STENOSIS = {
    "mesh": {**revolved([[-3, 0.5], [30, 0.5]], 0.07, PLAQUE), "growth": 0.02},
    "fluid": {"density": 1, "kinematic_viscosity": 1 / 500},
    "boundaries": {"inlet": {"velocity": ["2*(1 - 4*y^2)*(1 - exp(-(t/8)^2))", 0]},
                   "wall": NO_SLIP, "outlet": OUTLET},
    "time": {"end": 200, "dt": 1},
    "monitors": {"throat": {"probe": "velocity", "at": [0, 0]},
                 **{f"{x:.1f}": {"probe": "velocity", "at": [x, 0.4999]} for x in BESIDE_THE_WALL}},
}


def measure_stenosis(run: Run) -> list[Quantity]:
    last = run.steps[-1]["monitors"]
    speeds = [last[f"{x:.1f}"][0] for x in BESIDE_THE_WALL]
    return [Quantity("throat speed", last["throat"][0], 4.596, 0.002),
            Quantity("reattachment", np.interp(0, speeds, BESIDE_THE_WALL), 11.32, 0.02)]


# Millimetres from the step, then the mean speed on the axis and its standard deviation.
NOZZLE_PIV = [(-88, 0.087, 0.004), (-64, 0.088, 0.002), (-48, 0.200, 0.021), (-20, 0.680, 0.023),
              (-8, 0.733, 0.030), (0, 0.728, 0.022), (8, 0.726, 0.019), (16, 0.703, 0.022),
              (24, 0.667, 0.011), (32, 0.638, 0.011), (60, 0.537, 0.057), (80, 0.459, 0.041)]
NOZZLE = {
    "parameters": {"Q": 5.20624e-6, "R": 0.006},
    "mesh": patched(revolved([[-110, 6], [-62.685, 6], [-40, 2], [0, 2], [0, 6], [300, 6]], 0.8,
                             finer(-42, 40, 1.9, 0.25)), {"scale": 0.001}),
    "fluid": {"density": 1056, "dynamic_viscosity": 3.5e-3},
    "boundaries": {"inlet": {"velocity": ["2*Q/(pi*R^2)*(1 - y^2/R^2)*(1 - exp(-(t/0.5)^2))", 0]},
                   "wall": NO_SLIP, "outlet": OUTLET},
    "time": {"end": 12, "dt": 0.05},
    "monitors": {str(x): {"probe": "velocity", "at": [x / 1000, 0]} for x, _, _ in NOZZLE_PIV},
}


def measure_nozzle(run: Run) -> list[Quantity]:
    """The measured inflow is itself 5 % below Poiseuille's for the stated rate."""
    last = run.steps[-1]["monitors"]
    return [Quantity(f"speed at {x} mm", last[str(x)][0], speed, 0.05 + 2 * deviation / speed)
            for x, speed, deviation in NOZZLE_PIV]


PIPE = {"cylinder": {"from": [0, 0, 0], "to": [RADIUS, 0, 0], "radius": RADIUS},
        "sides": ["inlet", "wall", "outlet"]}
ABOUT_AXIS = revolved([[0, RADIUS], [RADIUS, RADIUS]], RADIUS / 12), "y^2", 2
IN_SPACE = {"geometry": [PIPE], "size": RADIUS / 6}, "y^2+z^2", 3
BENCHMARKS = {
    "womersley": womersley(*ABOUT_AXIS),
    "womersley-3d": womersley(*IN_SPACE),
    "womersley-inflow": womersley(*ABOUT_AXIS, inflow=True),
    "womersley-inflow-3d": womersley(*IN_SPACE, inflow=True),
    "sphere": Benchmark(SPHERE, measure_sphere),
    "stenosis": Benchmark(STENOSIS, measure_stenosis),
    "fda-nozzle": Benchmark(NOZZLE, measure_nozzle),
}
