"""Rubato against FEniCS: one core each, the same mesh, the same method."""
from dataclasses import dataclass
from pathlib import Path

from bench.agreement import check_results, check_steps_and_results
from bench.measure import Timed, run_fenics, run_rubato
from bench.report import Checks, print_runs
from bench.scaling import QUICK_END, built_in
from support.processor import instruction_sets, limited_to
from support.solver import Json, load_case

TUNED, PLAIN = "FEniCS keeping factors", "FEniCS factoring every iteration"
QUICK_STEPS = 4


@dataclass
class Contest:
    case: str
    least_ratio: float
    most_megabytes: float
    sampled_steps: int  # the first ones, which need the fewest iterations and so favour FEniCS


FLOW = Contest("cfd-300", least_ratio=8, most_megabytes=300, sampled_steps=20)
FSI = Contest("fsi-h2", least_ratio=10, most_megabytes=600, sampled_steps=6)


def race(checks: Checks, name: str, spec: Json, folder: Path, ratio: float,
         sets: list[str] | None = None) -> dict[str, Timed]:
    """FEniCS always has the widest instructions, so only that ratio has a target."""
    runs = {}
    for chosen in sets or instruction_sets():
        with limited_to(chosen):
            runs[f"Rubato, {chosen}"] = run_rubato(spec, folder)
    tuned = run_fenics(folder, "lagged")
    for place, (label, ours) in enumerate(runs.items()):
        title = f"{name}, {label}: times faster than {TUNED}"
        if place == 0:
            checks.at_least(title, tuned.seconds / ours.seconds, ratio)
        else:
            checks.note(title, tuned.seconds / ours.seconds)
        check_steps_and_results(checks, f"{name}, {label}", ours, tuned)
    return {**runs, TUNED: tuned}


def compare(contest: Contest, checks: Checks, scratch: Path) -> None:
    name, folder = contest.case.upper(), scratch / contest.case
    spec = load_case(contest.case)
    if checks.quick:
        spec = load_case(f"{contest.case}-coarse", time={"end": QUICK_END})
    runs = race(checks, name, spec, folder, contest.least_ratio)
    ours, sample = next(iter(runs.values())), run_fenics(folder, "full", contest.sampled_steps)
    checks.note(f"{name}: times faster than {PLAIN}, from its first steps",
                sample.seconds_per_attempt * ours.attempts / ours.seconds)
    check_results(checks, f"{name}, those steps", ours, sample)
    checks.at_most(f"{name}: peak memory, MB", ours.megabytes, contest.most_megabytes)
    print_runs(name, {**runs, f"{PLAIN} (sample)": sample})


def compare_in_space(case: str, least_ratio: float, checks: Checks, scratch: Path) -> None:
    """Constant steps in 3D."""
    spec = load_case(case)
    if checks.quick:
        spec = load_case("branch-coarse" if case == "branch" else case,
                         time={"end": QUICK_STEPS * spec["time"]["dt"]})
    print_runs(case, race(checks, case, spec, scratch / case, least_ratio, instruction_sets()[:1]))


def compare_built_in(checks: Checks, scratch: Path) -> None:
    """The built-in case, which Gmsh meshes."""
    name, spec = "Built-in cfd-300", built_in("cfd-300", checks.quick)
    print_runs(name, race(checks, name, spec, scratch / "built-in", ratio=3))
