"""Tries the invariances on many draws. The folders of those that fail are kept."""
import argparse
import shutil
import sys
from collections import defaultdict

from invariance.invariances import INVARIANCES, Trial
from support.paths import BUILD


def try_draw(seed: int, names: list[str], shares: dict[str, list[float]]) -> None:
    """Adds each difference, as a share of its bound, to `shares`."""
    folder, faults = BUILD / "invariance" / str(seed), []
    shutil.rmtree(folder, ignore_errors=True)
    try:
        trial = Trial(seed, folder)
    except AssertionError as error:
        print(f"draw {seed} does not run: {str(error)[:400]}", flush=True)
        shares["plain run"].append(float("inf"))
        return
    for name in (name for name in names if INVARIANCES[name].holds_for(trial.problem)):
        try:
            what, difference = trial.worst_difference(name)
        except AssertionError as error:
            what, difference = " ".join(str(error).split())[:400], float("inf")
        bound = trial.bound_of(name)
        shares[name].append(difference / bound)
        if difference > bound:
            faults.append(f"  {name}: {difference:.2g} in {what}, over the bound {bound:g}")
    if faults:
        print(f"draw {seed}, in {folder}:", *faults, sep="\n", flush=True)
    else:
        shutil.rmtree(folder)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--draws", type=int, default=300)
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(INVARIANCES)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(INVARIANCES):
        parser.error(f"there is no invariance {unknown.pop()}")
    shares: dict[str, list[float]] = defaultdict(list)
    for seed in range(arguments.first, arguments.first + arguments.draws):
        try_draw(seed, arguments.names or list(INVARIANCES), shares)
    print("| invariance | tried | failed | worst share of the bound |\n|---|---|---|---|")
    for name, found in sorted(shares.items()):
        print(f"| {name} | {len(found)} | {sum(share > 1 for share in found)} | {max(found):.2g} |")
    return int(any(max(found) > 1 for found in shares.values()))


if __name__ == "__main__":
    sys.exit(main())
