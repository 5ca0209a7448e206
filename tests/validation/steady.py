"""Steady states that Newton's method does not find from rest: a cavity and a step."""
import numpy as np

from support.solver import Json, Run
from validation.benchmark import Benchmark, Quantity

STEADY, NO_SLIP = {"steady": True}, {"velocity": [0, 0]}
FEW_DOZEN = 36


def monitors_of(run: Run) -> Json:
    assert run.summary["factorizations"] <= FEW_DOZEN, run.summary["factorizations"]
    assert run.summary["steady"]["stability"] == "stable"
    return run.steps[-1]["monitors"]


# Botella and Peyret's extremes on the centre lines: where, which component, and the value.
EXTREMES = {"min u": ([0.5, 0.1717], 0, -0.3885698), "max v": ([0.1578, 0.5], 1, 0.3769447),
            "min v": ([0.9092, 0.5], 1, -0.5270771)}
CAVITY = {"case": "cavity", "parameters": {"Re": 1000}, "mesh": {"size": 0.025}, "time": STEADY,
          "monitors": {name: {"probe": "velocity", "at": at}
                       for name, (at, _, _) in EXTREMES.items()}}


def measure_cavity(run: Run) -> list[Quantity]:
    values = monitors_of(run)
    return [Quantity(name, values[name][component], reference, 0.005)
            for name, (_, component, reference) in EXTREMES.items()]


# Gartling's zeros of the wall shear: the wall's side, and x.
ZEROS = {"lower reattachment": (-1, 6.10), "upper separation": (1, 4.85),
         "upper reattachment": (1, 10.48)}
OFFSETS, BESIDE_WALL = np.linspace(-0.2, 0.2, 21), 0.5 - 1e-5
STEP = {
    "mesh": {"geometry": [
        {"polygon": [[0, -0.5], [30, -0.5], [30, 0.5], [0, 0.5], [0, 0]],
         "sides": ["wall", "outlet", "wall", "inlet", "wall"]},
        {"polygon": [[0, -0.5], [12, -0.5], [12, 0.5], [0, 0.5], [0, 0]], "size": 0.05,
         "sides": ["wall", None, "wall", "inlet", "wall"]}], "size": 0.2},
    "fluid": {"density": 1, "kinematic_viscosity": "1/800"},
    "boundaries": {"inlet": {"velocity": ["24*y*(0.5 - y)", 0]}, "wall": NO_SLIP,
                   "outlet": {"pressure": 0}},
    "time": STEADY,
    "monitors": {f"{name} {i}": {"probe": "velocity", "at": [x + offset, side * BESIDE_WALL]}
                 for name, (side, x) in ZEROS.items() for i, offset in enumerate(OFFSETS)}}


def measure_step(run: Run) -> list[Quantity]:
    """The shear is linear in each cell and jumps between them, so a parabola is fitted to it."""
    values, quantities = monitors_of(run), []
    for name, (_, x) in ZEROS.items():
        speeds = [values[f"{name} {i}"][0] for i in range(len(OFFSETS))]
        offset = min(np.roots(np.polyfit(OFFSETS, speeds, 2)), key=abs)
        quantities.append(Quantity(name, x + float(offset), x, 0.005))
    return quantities


BENCHMARKS = {"cavity": Benchmark(CAVITY, measure_cavity),
              "gartling": Benchmark(STEP, measure_step)}
