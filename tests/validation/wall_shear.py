"""TAWSS, OSI and RRT of Womersley flow, at the node where each is worst."""
import numpy as np

from support.results import columns
from support.solver import Run
from support.womersley import PERIOD, Womersley
from validation.benchmark import Benchmark, Quantity


def indices(geometry: str) -> Benchmark:
    flow = Womersley(geometry)

    def measure(run: Run) -> list[Quantity]:
        wall = columns(run.out / "wall.csv")
        return [Quantity(f"{name.upper()}, worst node",
                         float(wall[name][np.abs(wall[name] - exact).argmax()]), exact, 0.01)
                for name, exact in flow.indices().items()]

    return Benchmark({**flow.spec(cells_per_radius=6), "time": {"period": PERIOD}}, measure)


BENCHMARKS = {f"wall-shear-{geometry}": indices(geometry)
              for geometry in ("planar", "axisymmetric", "3d")}
