"""Measures Rubato's speed and memory, and prints Markdown tables. Run it on a quiet machine.

  flow, fsi   CFD-300 and FSI-H2 against FEniCS, which keeps its factors or does not, with each
              instruction set that this processor has
  built-in    the built-in cfd-300 against FEniCS, on the mesh that Gmsh makes for it
  sizes       both cases at ten times the unknowns
  ranks       the larger CFD-300 on two cores
  delay       from submission to the first step event, through the daemon

Exits with 1 if results disagree or a target is missed.
"""
import argparse
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from bench import delay, peers, scaling
from bench.report import Checks

PARTS: dict[str, Callable[[Checks, Path], None]] = {
    "flow": partial(peers.compare, peers.FLOW),
    "fsi": partial(peers.compare, peers.FSI),
    "built-in": peers.compare_built_in,
    "sizes": scaling.compare_sizes,
    "ranks": scaling.compare_ranks,
    "delay": delay.measure,
}


def main() -> int:
    parser = argparse.ArgumentParser(usage="make bench [BENCH='[--quick] [PART ...]']",
                                     description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="all of them by default")
    parser.add_argument("--quick", action="store_true",
                        help="use coarse meshes and short runs, and check only that results agree")
    options = parser.parse_args()
    for part in options.parts:
        if part not in PARTS:
            parser.error(f"there is no part '{part}': choose from {', '.join(PARTS)}")
    checks = Checks(options.quick)
    with tempfile.TemporaryDirectory(prefix="rubato-bench-") as scratch:
        for part in dict.fromkeys(options.parts or PARTS):
            PARTS[part](checks, Path(scratch))
    checks.print()
    return 1 if checks.missed else 0


if __name__ == "__main__":
    sys.exit(main())
