"""Prints Markdown, and keeps the list of checks."""
import math
from dataclasses import dataclass, field

from bench.measure import Timed

Cell = str | int | float
PHASES = {"setup": "meshing and set-up", "residual": "residuals", "factor": "Jacobians and factors",
          "solve": "linear solves", "output": "monitors and output"}


def text(cell: Cell) -> str:
    """Measurements get three digits."""
    if isinstance(cell, float):
        decimals = 2 - math.floor(math.log10(abs(cell))) if cell else 0
        return f"{cell:,.{max(0, decimals)}f}"
    return cell if isinstance(cell, str) else f"{cell:,}"


def print_table(title: str, header: list[str], rows: list[list[Cell]]) -> None:
    print(f"\n### {title}\n")
    for row in [header, ["---"] + ["---:"] * (len(header) - 1), *rows]:
        print("| " + " | ".join(map(text, row)) + " |", flush=True)


def figures(run: Timed) -> dict[str, Cell]:
    summary, phases = run.summary, run.summary["phase_seconds"]
    return {"unknowns": summary["unknowns"],
            "steps + rejected": f"{summary['steps']} + {summary['rejected']}",
            "wall time, s": run.seconds,
            "CPU time, s": run.cpu_seconds,
            **{f"{label}, s": phases.get(phase, "") for phase, label in PHASES.items()},
            "the rest, s": run.seconds - sum(phases.values()),
            "time per attempt, ms": 1000 * run.seconds_per_attempt,
            "solves per attempt": summary["solves"] / run.attempts,
            "iterations per attempt": summary.get("linear_iterations", 0) / run.attempts or "",
            "factorisations per attempt": summary["factorizations"] / run.attempts,
            "peak memory, MB": run.megabytes}


def print_runs(title: str, runs: dict[str, Timed]) -> None:
    columns = [figures(run) for run in runs.values()]
    print_table(title, ["", *runs], [[name, *(c[name] for c in columns)] for name in columns[0]])


@dataclass
class Checks:
    """Targets for speed and memory hold for the full sizes, so a quick run only shows them."""
    quick: bool
    rows: list[list[Cell]] = field(default_factory=list)
    missed: int = 0

    def add(self, name: str, value: float, target: str, met: bool | None) -> None:
        self.rows.append([name, value, target, {True: "met", False: "MISSED", None: ""}[met]])
        self.missed += met is False

    def note(self, name: str, value: float) -> None:
        self.add(name, value, "", None)

    def at_least(self, name: str, value: float, target: float) -> None:
        self.add(name, value, f"≥ {target:g}", None if self.quick else value >= target)

    def at_most(self, name: str, value: float, target: float) -> None:
        self.add(name, value, f"≤ {target:g}", None if self.quick else value <= target)

    def agree(self, name: str, gap: float, tolerance: float) -> None:
        self.add(f"{name}, %", 100 * gap, f"≤ {100 * tolerance:g}", bool(gap <= tolerance))

    def print(self) -> None:
        print_table("Ratios and checks", ["", "measured", "target", ""], self.rows)
