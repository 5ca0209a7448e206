"""Shows asked, reported and true error, and the work against that of the best constant step."""
import argparse
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path

from accuracy import truth
from accuracy.constant import Rival
from accuracy.problems import FRESH, TUNING
from bench.report import Checks, print_table
from paper import plots
from support.solver import Json

ACCURACIES = {1e-2: plots.GREEN, 1e-3: plots.BLUE, 1e-4: plots.VERMILION}
SETS = {"tuning": TUNING, "fresh": FRESH}


@dataclass
class Point:
    name: str
    asked: float
    reported: float
    true: float
    passes: int
    work: int
    cost: float  # over that of the cheapest constant step with the same true error
    claimed: bool


def reference_accuracy(name: str, problem: Json) -> float:
    """At order 2, a finer one would take tens of thousands of steps."""
    if "solid" not in problem:
        return 1e-6
    return 2e-5 if name in TUNING else 1e-4


def measure(name: str, problem: Json, cache: Path) -> list[Point]:
    print(name, file=sys.stderr, flush=True)
    rival, points = Rival(problem, reference_accuracy(name, problem), cache), []
    for asked in (asked for asked in ACCURACIES if asked > 4 * rival.reference_accuracy):
        outcome = truth.run(problem, accuracy=asked, breakpoints=None)
        true = outcome.error(rival.reference())
        points.append(Point(name + " (solid)" * ("solid" in problem), asked, outcome.reported, true,
                            outcome.summary["passes"], outcome.work,
                            outcome.work / rival.least_work(true),
                            "accuracy_not_met" not in outcome.warnings))
    return points


def report(title: str, points: list[Point], checks: Checks) -> None:
    print_table(f"The {title} problems",
                ["problem", "asked", "reported", "true", "passes", "work", "over constant steps"],
                [[p.name, f"{p.asked:g}", f"{p.reported:.1e}" + " (not met)" * (not p.claimed),
                  f"{p.true:.1e}", p.passes, p.work, f"{p.cost:.2f}"] for p in points])
    checks.at_most(f"{title}: true over asked error, worst",
                   max(p.true / p.asked for p in points if p.claimed), 2)
    checks.at_most(f"{title}: reported over true error, most",
                   max(p.reported / p.true for p in points), 3)
    checks.at_most(f"{title}: true over reported error, most",
                   max(p.true / p.reported for p in points), 3)
    for asked in ACCURACIES:
        costs = [p.cost for p in points if p.asked == asked]
        checks.at_most(f"{title}: work over constant steps at {asked:g}, geometric mean",
                       statistics.geometric_mean(costs), 1.5)
        checks.note(f"{title}: the same, worst", max(costs))


def draw(points: list[Point], path: Path) -> None:
    figure = plots.new_figure("Each point is a run", 10, 5)
    errors, costs = figure.subplots(1, 2)
    for asked, colour in ACCURACIES.items():
        some = [p for p in points if p.asked == asked]
        errors.loglog([p.true for p in some], [p.reported for p in some], "o", color=colour,
                      markersize=4, label=f"asked for {asked:g}")
        errors.axvline(asked, color=colour, linewidth=0.8, linestyle=":")
        costs.semilogx([p.cost for p in some], [p.name for p in some], "o", color=colour,
                       markersize=4)
    span = [min(p.true for p in points), max(ACCURACIES)]
    errors.fill_between(span, [x / 3 for x in span], [3 * x for x in span], color=plots.GREY,
                        alpha=0.15, linewidth=0, label="within a factor of 3")
    errors.set(xlabel="true error", ylabel="reported error")
    errors.legend()
    costs.axvline(1, color=plots.GREY, linewidth=0.8)
    costs.set(xlabel="work over that of the best constant step")
    costs.invert_yaxis()
    costs.grid(alpha=0.25)
    plots.save(figure, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the folder for the picture and the kept runs")
    out = parser.parse_args().out
    checks, everything = Checks(quick=False), []
    for title, problems in SETS.items():
        points = [point for name, problem in problems.items()
                  for point in measure(name, problem, out / "runs")]
        report(title, points, checks)
        everything += points
    checks.print()
    draw(everything, out / "work-precision.png")
    print(f"\nThe picture is in {out}.")
    sys.exit(checks.missed > 0)


if __name__ == "__main__":
    main()
