"""Rubato against OpenFOAM's pimpleFoam: CPU time on one core to the same error."""
import json
import sys
from dataclasses import asdict
from pathlib import Path

from bench.foam_problems import PROBLEMS, Problem, Result
from bench.measure import announce, confined_to
from bench.report import Cell, Checks, print_table
from support.paths import BUILD

USEFUL_ERROR = 0.1  # nobody would pay for a larger one


def chosen(resolutions: list[tuple[float, ...]], quick: bool) -> list[tuple[float, ...]]:
    return resolutions[:1] if quick else resolutions


def run_theirs(name: str, quick: bool, again: bool, scratch: Path) -> list[Result]:
    kept = BUILD / f"openfoam-{name}{'-quick' * quick}.json"
    if again and not kept.exists():
        sys.exit(f"There is no {kept}: run the part 'openfoam' first.")
    if again:
        return [Result(**fields) for fields in json.loads(kept.read_text())]
    results = []
    for number, resolution in enumerate(chosen(PROBLEMS[name].their_resolutions, quick)):
        folder = scratch / f"foam-{name}-{number}"
        announce("OpenFOAM", folder)
        with confined_to(1):
            results.append(PROBLEMS[name].theirs(folder, *resolution))
    kept.write_text(json.dumps([asdict(result) for result in results]))
    return results


def cells(program: str, result: Result) -> list[Cell]:
    return [program, result.settings, result.size, result.steps, result.cpu_seconds,
            *(f"{100 * error:+.2g}" for error in result.errors.values())]


def note_ratios(checks: Checks, problem: Problem, theirs: list[Result], ours: list[Result]) -> None:
    """For each error that a run reached, the cheapest run of each program that is as good."""
    best = max(min(result.worst for result in side) for side in (theirs, ours))
    ratios = {}
    errors = [run.worst for run in theirs + ours if best <= run.worst <= USEFUL_ERROR]
    for error in sorted(errors, reverse=True):
        slow, fast = (min(run.cpu_seconds for run in side if run.worst <= error)
                      for side in (theirs, ours))
        ratios[slow, fast] = error
    for (slow, fast), error in ratios.items():
        checks.note(f"{problem.title}, to {100 * error:.2g} %: OpenFOAM's {slow:.3g} s over "
                    f"Rubato's {fast:.3g} s", slow / fast)


def compare(again: bool, checks: Checks, scratch: Path) -> None:
    for name, problem in PROBLEMS.items():
        theirs = run_theirs(name, checks.quick, again, scratch)
        ours = [problem.ours(scratch / f"{name}-{number}", *resolution)
                for number, resolution in enumerate(chosen(problem.our_resolutions, checks.quick))]
        print_table(problem.title,
                    ["", "settings", "cells or unknowns", "steps", "CPU s",
                     *(f"{quantity}, %" for quantity in ours[0].errors)],
                    [*(cells("OpenFOAM", run) for run in theirs),
                     *(cells("Rubato", run) for run in ours)])
        note_ratios(checks, problem, theirs, ours)
