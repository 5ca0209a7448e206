"""The exact unsteady flow of Ethier and Steinman in a cube, on two meshes."""
import math

from support.solver import Run
from validation.benchmark import Benchmark, Quantity

VELOCITY = [f"-a*(exp(a*{x})*sin(a*{y} + d*{z}) + exp(a*{z})*cos(a*{x} + d*{y}))*exp(-nu*d^2*t)"
            for x, y, z in ("xyz", "yzx", "zxy")]
PRESSURE = "-(" + " + ".join(f"({component})^2" for component in VELOCITY) + ")/2"

SPEC = {
    "parameters": {"a": math.pi / 4, "d": math.pi / 2, "nu": 1},
    "mesh": {"geometry": [{"box": {"from": [-1, -1, -1], "to": [1, 1, 1]}, "name": "cube"}],
             "size": 0.8, "refine": 2},
    "fluid": {"density": 1, "kinematic_viscosity": "nu"},
    "initial": {"velocity": VELOCITY},
    "boundaries": {"cube": {"velocity": VELOCITY}},
    "time": {"end": 0.02, "dt": 0.002},
    "monitors": {"velocity": {"error": "velocity", "exact": VELOCITY},
                 "pressure": {"error": "pressure", "exact": PRESSURE}},
}


def measure(fine: Run, coarse: Run) -> list[Quantity]:
    def order(field: str) -> float:
        return math.log2(coarse.steps[-1]["monitors"][field] / fine.steps[-1]["monitors"][field])

    return [Quantity("velocity order", order("velocity"), 3, 0.1),
            Quantity("pressure order", order("pressure"), 2, 0.15)]


BENCHMARKS = {"ethier-steinman": Benchmark(SPEC, measure, coarser={"mesh": {"refine": 1}})}
