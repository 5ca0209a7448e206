"""Neo-Hookean tubes in 3D, which a blood pressure inflates by a fifth."""
from functools import partial

from support.flows import final
from support.materials import Layer, inflated_tube, inflation
from support.solver import Run
from validation.benchmark import Benchmark, Quantity


def measure_tube(layers: list[Layer], run: Run) -> list[Quantity]:
    return [Quantity("inflation", final(run)["wall"][1], inflation(layers), 5e-3)]


def tube(layers: list[Layer]) -> Benchmark:
    return Benchmark(inflated_tube("space", layers), partial(measure_tube, layers))


BENCHMARKS = {"neo-hookean-tube": tube([(0.0025, 4e5, 0.49)]),
              "layered-tube": tube([(0.00225, 6e5, 0.49), (0.00275, 1e5, 0.45)])}
