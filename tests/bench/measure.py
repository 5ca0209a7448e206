"""Runs Rubato or FEniCS on a spec, and times it."""
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from support.solver import Json, parse_events, solve

PEER = Path(__file__).with_name("fenics_peer.py")


@dataclass
class Timed:
    events: list[Json]
    seconds: float
    cpu_seconds: float

    @property
    def summary(self) -> Json:
        return self.events[-1]

    @property
    def steps(self) -> list[Json]:
        """The accepted ones."""
        return [event for event in self.events if event["type"] == "step" and event["accepted"]]

    @property
    def attempts(self) -> int:
        return self.summary["steps"] + self.summary["rejected"]

    @property
    def megabytes(self) -> float:
        return self.summary["peak_memory_bytes"] / 1e6

    @property
    def seconds_per_attempt(self) -> float:
        """Leaves out what a longer run would not repeat: meshing and setting up."""
        setup = self.summary["phase_seconds"].get("setup", 0)
        return (self.summary["wall_seconds"] - setup) / self.attempts


@contextmanager
def confined_to(core_count: int) -> Iterator[None]:
    """Holds for the programs that are started meanwhile."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(cores)[-core_count:])
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def children_cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def announce(program: str, folder: Path) -> None:
    print(f"{time.strftime('%X')} {folder.name}: {program}", file=sys.stderr, flush=True)


def run_rubato(spec: Json, folder: Path, ranks: int = 1) -> Timed:
    """The whole command: start-up, meshing, steps, snapshots and checkpoints."""
    announce(f"Rubato on {ranks} rank{'s' * (ranks > 1)}", folder)
    with confined_to(ranks):
        start, cpu_start = time.perf_counter(), children_cpu_seconds()
        run = solve(spec, folder, ranks=ranks, timeout=None)
        return Timed(run.events, time.perf_counter() - start, children_cpu_seconds() - cpu_start)


def run_fenics(folder: Path, newton: str, steps: int | None = None) -> Timed:
    """Repeats the job that Rubato ran in `folder`. Only the steps are timed."""
    announce(f"FEniCS, {newton}", folder)
    patch = {"mesh": {"file": "mesh.msh"}}
    command = [sys.executable, str(PEER), str(folder / "out" / "spec.json"), "--newton", newton,
               "--patch", json.dumps(patch), *(["--steps", str(steps)] if steps else [])]
    with confined_to(1):
        done = subprocess.run(command, text=True, capture_output=True, stdin=subprocess.DEVNULL)
    if done.returncode != 0:
        sys.exit(f"{PEER.name} failed:\n{done.stderr}")
    events = parse_events(done.stdout)
    return Timed(events, events[-1]["wall_seconds"], events[-1]["cpu_seconds"])
