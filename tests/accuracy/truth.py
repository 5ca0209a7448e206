"""The true error of a run: its snapshots' distance from those of a far more accurate one."""
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from support.results import snapshots
from support.solver import Json, patched, solve

SAMPLES = 100
FACTOR_COST = 40  # in solves
# The mass matrix of a quadratic triangle of unit area.
MASS = np.array([[6, -1, -1, 0, -4, 0],
                 [-1, 6, -1, 0, 0, -4],
                 [-1, -1, 6, -4, 0, 0],
                 [0, 0, -4, 32, 16, 16],
                 [-4, 0, 0, 16, 32, 16],
                 [0, -4, 0, 16, 16, 32]]) / 180


def cells_and_areas(mesh: dict[str, np.ndarray], field: str) -> tuple[np.ndarray, np.ndarray]:
    cells = mesh["cells"][mesh["solid"] == 0] if field == "pressure" else mesh["cells"]
    corners = mesh["points"][cells[:, :3], :2]
    return cells, np.linalg.det(corners[:, 1:] - corners[:, :1]) / 2


def largest_norm(mesh: dict[str, np.ndarray], field: str, series: np.ndarray) -> float:
    """In L2, of nodal values by time."""
    cells, areas = cells_and_areas(mesh, field)
    values = series[:, cells].reshape(len(series), len(cells), len(MASS), -1)
    return float(np.sqrt((np.sum(values * (MASS @ values), axis=(2, 3)) @ areas).max()))


@dataclass
class Outcome:
    summary: Json
    warnings: list[str]
    mesh: dict[str, np.ndarray]
    fields: dict[str, np.ndarray]  # by time and node

    @property
    def work(self) -> int:
        return int(self.summary["solves"] + FACTOR_COST * self.summary["factorizations"])

    @property
    def reported(self) -> float:
        return float(max(self.summary["accuracy"].values()))

    def size(self, field: str) -> float:
        series = self.fields[field]
        if field == "pressure":
            cells, areas = cells_and_areas(self.mesh, field)
            means = series[1:, cells[:, :3]].reshape(len(series) - 1, -1, 3).mean(axis=2) @ areas
            series = series - means.mean() / areas.sum()
        return largest_norm(self.mesh, field, series)

    def errors(self, reference: "Outcome") -> dict[str, float]:
        return {field: largest_norm(self.mesh, field, series - reference.fields[field])
                / reference.size(field) for field, series in self.fields.items()}

    def error(self, reference: "Outcome") -> float:
        return max(self.errors(reference).values())


def run(problem: Json, **time: object) -> Outcome:
    """The samples lie in the middles of even intervals, and at the start."""
    end = problem["time"]["end"]
    times = [0] + [end * (i + 0.5) / SAMPLES for i in range(SAMPLES)]
    folder = Path(tempfile.mkdtemp(prefix="rubato-accuracy-"))
    try:
        done = solve(patched(problem, {"time": time, "output": {"times": times}}), folder)
        with h5py.File(done.out / "mesh.h5") as file:
            mesh = {name: file[name][()] for name in ("points", "cells", "solid")}
        series = snapshots(done.out)
    finally:
        shutil.rmtree(folder)
    fields = {name: np.array([one[name] for one in series]) for name in done.steps[0]["norms"]}
    return Outcome(done.summary, [event["code"] for event in done.of_type("warning")], mesh, fields)
