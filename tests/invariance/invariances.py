"""Changes to a problem, or to how it is run, that must leave its answer alone."""
import copy
import random
import signal
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from invariance import meshes
from invariance.answers import Answer, differences, read_answer, without_steps
from invariance.frames import PRESSURE, Frame, monitor_kind
from invariance.problems import Problem, draw
from support.daemon import Daemon
from support.paced import PacedWorker
from support.solver import Json, patched, solve

# Runs may differ by what Newton's method leaves. An adaptive run also feeds that, through its
# estimates, into its steps; it must still take as many. With `accuracy` the steps may differ, and
# each run may be off by that much.
BOUND, ADAPTIVE_BOUND = 1e-6, 1e-4

# A problem's units of mass, length and time in SI, which make it blood in an artery.
ARTERY = np.array([1060 * 0.004**3, 0.004, 0.02])
UNITS = {"SI": [1, 1, 1], "cgs": [1e-3, 1e-2, 1], "mm-g-ms": [1e-3, 1e-3, 1e-3],
         "micrometres": [1, 1e-6, 1]}


class Trial:
    """A drawn problem, solved once as it is."""

    def __init__(self, seed: int, folder: Path) -> None:
        self.seed, self.folder, self.problem = seed, folder, draw(seed)
        self.run = solve(self.problem.spec, folder / "plain")
        self.answer = read_answer(self.run.out, self.problem.dimension)
        self.mesh = (self.run.out / "mesh.msh").read_text()
        self.bound = ADAPTIVE_BOUND if self.problem.adaptive else BOUND

    def keeps_steps(self, invariance: str) -> bool:
        return not self.problem.accuracy or INVARIANCES[invariance].same_arithmetic

    def bound_of(self, invariance: str) -> float:
        return self.bound if self.keeps_steps(invariance) else 2 * self.problem.accuracy

    def worst_difference(self, invariance: str) -> tuple[str, float]:
        variant = Variant(self, self.problem, random.Random(f"{invariance} {self.seed}"),
                          self.folder / invariance)
        found, expected = INVARIANCES[invariance].check(variant)
        if not self.keeps_steps(invariance):
            found, expected = without_steps(found), without_steps(expected)
        return max(differences(found, expected).items(), key=lambda item: item[1])


@dataclass
class Variant:
    trial: Trial
    problem: Problem
    chance: random.Random
    folder: Path

    def on_mesh(self, spec: Json, mesh: str | None = None) -> Json:
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / "given.msh").write_text(mesh or self.trial.mesh)
        return spec | {"mesh": {"file": str(self.folder / "given.msh"),
                                "axisymmetric": not has_no_axis(self.problem)}}

    def read(self, out: Path) -> Answer:
        return read_answer(out, self.problem.dimension)

    def solve(self, spec: Json, mesh: str | None = None, ranks: int = 1) -> Answer:
        return self.read(solve(self.on_mesh(spec, mesh), self.folder, ranks=ranks).out)

    def solve_in(self, frame: Frame) -> Answer:
        mesh = meshes.moved(self.trial.mesh, frame.points, self.problem.dimension)
        return frame.answer(self.solve(frame.spec(self.problem.spec), mesh))


Pair = tuple[Answer, Answer]  # found, and expected


def has_no_axis(problem: Problem) -> bool:
    return problem.measure == problem.dimension


def free_axes(problem: Problem) -> np.ndarray:
    """1 for each axis along which the problem can be moved or pulled, and 0 for a radius."""
    return np.ones(problem.dimension) if has_no_axis(problem) else np.array([1.0, 0.0])


def plus(value: float | str | None, more: float) -> float | str:
    return f"{more!r} + ({value})" if isinstance(value, str) else more + (value or 0)


def pressure_offset(variant: Variant) -> Pair:
    offset = variant.chance.choice([-1, 1, 1]) * 10**variant.chance.uniform(2, 5)
    spec, areas = copy.deepcopy(variant.problem.spec), variant.problem.areas
    for name, boundary in spec["boundaries"].items():
        if "pressure" in boundary:
            boundary["pressure"] = plus(boundary["pressure"], offset)
        if "traction" in boundary:
            normal = (np.array(areas[name]) / np.linalg.norm(areas[name])).tolist()
            boundary["traction"] = [plus(part, -offset * n)
                                    for part, n in zip(boundary["traction"], normal)]
        for key in ("distal_pressure", "initial_pressure") if "windkessel" in boundary else ():
            boundary["windkessel"][key] += offset
    for monitor in spec["monitors"].values():
        if monitor.get("error") == "pressure":
            monitor["exact"] = plus(monitor["exact"], offset)
    found = variant.solve(spec)
    found.fields["pressure"] -= offset
    for name, monitor in spec["monitors"].items():
        if "force" in monitor:
            found.monitors[name] -= offset * np.array(areas[name])
        elif monitor_kind(monitor) == PRESSURE and "wall_shear" not in monitor:
            found.monitors[name] -= offset
    return found, variant.trial.answer


def gravity(variant: Variant) -> Pair:
    """It adds the pressure of still water, whose monitors a second run gives."""
    problem, chance = variant.problem, variant.chance
    pull = np.array([chance.gauss(0, 1) for _ in range(problem.dimension)])
    pull *= 10**chance.uniform(0, 3) * free_axes(problem)
    stirring = problem.spec["fluid"].get("body_force", [0] * problem.dimension)
    found = variant.solve(patched(problem.spec, {
        "fluid": {"body_force": [plus(part, g) for part, g in zip(stirring, pull.tolist())]}}))
    at_rest = {"velocity": [0] * problem.dimension}
    still = replace(variant, folder=variant.folder / "still").solve(
        patched(problem.spec, {"fluid": {"body_force": pull.tolist()}, "initial": None})
        | {"boundaries": dict.fromkeys(problem.spec["boundaries"], at_rest),
           "time": {"end": 1, "dt": 0.5}})
    head = problem.spec["fluid"]["density"] * found.points @ pull
    found.fields["pressure"] -= head + (still.fields["pressure"][-1] - head).mean()
    expected = copy.deepcopy(variant.trial.answer)
    for name, monitor in problem.spec["monitors"].items():
        if monitor.get("error") == "pressure":
            del expected.monitors[name]
        elif "error" not in monitor:
            found.monitors[name] -= still.monitors[name][-1]
    return found, expected


def plain_frame(problem: Problem) -> Frame:
    return Frame(problem, np.eye(problem.dimension), np.zeros(problem.dimension))


def moving(variant: Variant) -> Pair:
    reach = 10**variant.chance.uniform(0, 3)
    shift = np.array([variant.chance.uniform(-reach, reach) for _ in variant.trial.answer.points.T])
    frame = replace(plain_frame(variant.problem), shift=shift * free_axes(variant.problem))
    return variant.solve_in(frame), variant.trial.answer


def reoriented(variant: Variant, determinant: int) -> Pair:
    """One time in three, axes go onto axes."""
    size, chance = variant.problem.dimension, variant.chance
    turn = np.linalg.qr([[chance.gauss(0, 1) for _ in range(size)] for _ in range(size)])[0]
    if chance.random() < 1 / 3:
        turn = np.eye(size)[chance.sample(range(size), size)] * chance.choice([-1, 1])
    if not has_no_axis(variant.problem):
        turn = np.eye(size)
    turn[0] *= determinant * np.sign(np.linalg.det(turn))
    return variant.solve_in(replace(plain_frame(variant.problem), turn=turn)), variant.trial.answer


def units(variant: Variant) -> Pair:
    mass, length, time = (ARTERY / list(UNITS.values())[variant.trial.seed % len(UNITS)]).tolist()
    frame = replace(plain_frame(variant.problem), mass=mass, length=length, time=time)
    return variant.solve_in(frame), variant.trial.answer


def renumbering(variant: Variant) -> Pair:
    """Of the mesh, and of the spec's boundaries."""
    spec, chance = variant.problem.spec, variant.chance
    boundaries = dict(chance.sample(list(spec["boundaries"].items()), len(spec["boundaries"])))
    mesh = meshes.renumbered(variant.trial.mesh, chance)
    return variant.solve(spec | {"boundaries": boundaries}, mesh), variant.trial.answer


def daemon(variant: Variant) -> Pair:
    """Before or after a job that differs only in a parameter of its geometry."""
    spec = variant.problem.spec
    sibling = patched(spec, {"parameters": {"shape": 0.93 * spec["parameters"]["shape"]}}) | {
        "time": {"end": 0.02, "dt": 0.01}, "output": {}}
    order = variant.chance.sample([spec, sibling], 2)
    with Daemon(variant.folder, "--cores", 1) as server:
        job = [server.submit(one) for one in order][order.index(spec)]
        server.wait(job, "succeeded")
        return variant.read(server.folder(job)), variant.trial.answer


def resuming(variant: Variant) -> Pair:
    """After any attempt, accepted or not, but those of the last two steps."""
    run, spec = variant.trial.run, variant.on_mesh(variant.problem.spec)
    attempts = [event for event in run.of_type("step") if event["id"] < run.steps[-2]["id"]]
    worker = PacedWorker(spec, variant.folder, variant.chance.choice(attempts[1:])["id"])
    worker.process.send_signal(signal.SIGTERM)
    worker.finish(3)
    return variant.read(solve(spec, variant.folder, "--resume").out), variant.trial.answer


def ranks(variant: Variant) -> Pair:
    count = variant.chance.choice([2, 2, 3])
    return variant.solve(variant.problem.spec, ranks=count), variant.trial.answer


def direct_solves(variant: Variant) -> Pair:
    found = variant.solve(variant.problem.spec | {"solver": {"linear": "direct"}})
    return found, variant.trial.answer


@dataclass
class Invariance:
    check: Callable[[Variant], Pair]
    holds_for: Callable[[Problem], bool] = lambda problem: True
    same_arithmetic: bool = False


# A solid is compressible, so it does feel a pressure offset and the weight of the fluid.
INVARIANCES = {
    "offset": Invariance(pressure_offset, lambda problem: problem.rigid and not problem.closed),
    "gravity": Invariance(gravity, lambda problem: problem.rigid and problem.closed),
    "moving": Invariance(moving),
    "turning": Invariance(lambda variant: reoriented(variant, 1), has_no_axis),
    "mirroring": Invariance(lambda variant: reoriented(variant, -1)),
    "units": Invariance(units),
    "renumbering": Invariance(renumbering),
    "daemon": Invariance(daemon, same_arithmetic=True),
    "resuming": Invariance(resuming, lambda problem: not problem.steady, same_arithmetic=True),
    "ranks": Invariance(ranks),
    "solver": Invariance(direct_solves, lambda problem: "solver" in problem.spec),
}
