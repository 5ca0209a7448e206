"""Runs a case through a daemon of its own, and compares the fields of two runs."""
import json
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from accuracy.truth import largest_norm
from bench.measure import Timed, children_cpu_seconds
from paper.cases import SAMPLE_TIMES, Case
from support.daemon import Daemon, wait_until
from support.results import snapshots
from support.solver import Json


@dataclass
class Job(Timed):
    mesh: dict[str, np.ndarray]
    snapshots: list[dict[str, np.ndarray]]  # at SAMPLE_TIMES

    @property
    def fields(self) -> list[str]:
        return list(self.steps[0]["norms"])

    def cells_of(self, field: str) -> np.ndarray:
        cells = self.mesh["cells"]
        return cells[self.mesh["solid"] == 0] if field == "pressure" else cells

    def true_error(self, reference: "Job", field: str) -> float:
        """The largest L2 distance between two snapshots of the same time."""
        pairs = zip(self.snapshots, reference.snapshots, strict=True)
        gaps = np.array([ours[field] - theirs[field] for ours, theirs in pairs])
        return largest_norm(self.mesh, field, gaps)


def follow(daemon: Daemon, job: str) -> list[Json]:
    events = daemon.events(job)
    daemon.wait(job, "succeeded")
    # A process is charged to its parent only once that has seen it exit.
    worker = json.loads((daemon.folder(job) / "worker.lock").read_text())["pid"]
    wait_until(lambda: not Path(f"/proc/{worker}").exists(), "the worker to exit")
    return events


def run(case: Case, **options: object) -> Job:
    """`options` patch the spec's `time`. The CPU time is that of daemon and worker together."""
    print(f"{time.strftime('%X')} {case.title}: {json.dumps(options)}", file=sys.stderr, flush=True)
    patch = {"time": options, "output": {"times": SAMPLE_TIMES}}
    start, cpu_start = time.perf_counter(), children_cpu_seconds()
    with tempfile.TemporaryDirectory(prefix="rubato-paper-") as scratch:
        with Daemon(Path(scratch)) as daemon:
            job = daemon.submit(daemon.case(f"{case.name}-coarse", **patch) if case.coarse
                                else {"case": case.name, **patch})
            events = follow(daemon, job)
        seconds, cpu_seconds = time.perf_counter() - start, children_cpu_seconds() - cpu_start
        with h5py.File(daemon.folder(job) / "mesh.h5") as file:
            mesh = {name: file[name][()] for name in ("points", "cells", "solid")}
        return Job(events, seconds, cpu_seconds, mesh, snapshots(daemon.folder(job)))
