"""The iterative solver on a branching artery: at ten times the unknowns, and on more ranks."""
from functools import cache
from pathlib import Path

from bench.agreement import check_steps_and_results, largest_gap
from bench.measure import Timed, run_rubato
from bench.report import Checks, print_runs

# The element sizes that give a little over so many unknowns.
SIZES = {100_000: 0.00056, 500_000: 0.00032, 1_000_000: 0.00025}
QUICK_COARSENING = 3.5
DT, STEPS = 0.004, 6  # the inflow rises to its peak in these, so that none is an easy one
MESH_TOLERANCE = 0.03  # between the results of two meshes


@cache
def run(quick: bool, scratch: Path, unknowns: int, ranks: int) -> Timed:
    end = DT * STEPS
    inflow = f"sin(pi*t/{2 * end})^2 * 2*U*(1 - (y^2 + z^2)/R^2)"
    spec = {"case": "branch",
            "parameters": {"h": SIZES[unknowns] * (QUICK_COARSENING if quick else 1)},
            "boundaries": {"inlet": {"velocity": [inflow, 0, 0]}},
            "time": {"end": end, "dt": DT}, "solver": {"linear": "iterative"},
            "monitors": {"wall_shear": None}, "output": {"times": [end]}}
    return run_rubato(spec, scratch / f"artery-{unknowns}-on-{ranks}", ranks)


def compare_sizes(checks: Checks, scratch: Path) -> None:
    small, large = (run(checks.quick, scratch, unknowns, 1) for unknowns in (100_000, 1_000_000))
    unknowns = large.summary["unknowns"]
    growth = unknowns / small.summary["unknowns"]
    name = f"An artery at {growth:.1f} times the unknowns"
    checks.at_most(f"{name}: time per step, ratio for ten times",
                   large.seconds_per_attempt / small.seconds_per_attempt * 10 / growth, 15)
    checks.at_most(f"{name}: peak memory, ratio for ten times",
                   large.megabytes / small.megabytes * 10 / growth, 11)
    checks.at_most(f"An artery of {unknowns:,} unknowns: GB for a million",
                   1000 * large.megabytes / unknowns, 3)
    checks.note(f"An artery of {unknowns:,} unknowns: core-microseconds per unknown and step",
                1e6 * large.seconds_per_attempt / unknowns)
    checks.agree(f"{name}: gap in norms and monitors", largest_gap(small.steps, large.steps),
                 MESH_TOLERANCE)
    print_runs(name, {"small": small, "large": large})


def compare_ranks(checks: Checks, scratch: Path) -> None:
    one, two = (run(checks.quick, scratch, 500_000, ranks) for ranks in (1, 2))
    name = f"An artery of {one.summary['unknowns']:,} unknowns on two ranks"
    checks.at_least(f"{name}: speed-up of the steps",
                    one.seconds_per_attempt / two.seconds_per_attempt, 1.6)
    checks.note(f"{name}: speed-up with meshing and set-up", one.seconds / two.seconds)
    check_steps_and_results(checks, name, two, one)
    print_runs(name, {"one rank": one, "two ranks": two})


def count_iterations(checks: Checks, scratch: Path) -> None:
    ranks = 3 if checks.quick else 16
    one, many = (run(checks.quick, scratch, 100_000, count) for count in (1, ranks))
    name = f"An artery of {one.summary['unknowns']:,} unknowns on {ranks} ranks"
    counts = [timed.summary["linear_iterations"] for timed in (many, one)]
    checks.at_most(f"{name}: {counts[0]} iterations over {counts[1]} on one",
                   counts[0] / counts[1], 1.5)
    check_steps_and_results(checks, name, many, one)
