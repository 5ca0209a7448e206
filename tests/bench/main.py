"""Measures Rubato's speed and memory, and prints Markdown tables. Run it on a quiet machine.

  flow, fsi   CFD-300 and FSI-H2 against FEniCS, which keeps its factors or does not, with each
              instruction set that this processor has
  built-in    the built-in cfd-300 against FEniCS, on the mesh that Gmsh makes for it
  sizes       both cases at ten times the unknowns
  ranks       the larger CFD-300 on two cores
  delay       from submission to the first step event, through the daemon
  branch, tube-pulse
              flow and FSI in 3D against FEniCS
  sizes-3d    an artery at 100,000 and a million unknowns: time a step, and memory
  ranks-3d    the same at 500,000 unknowns on two cores
  many-ranks  the iterations that it needs on 16 ranks, which may share cores

These run only when named:

  openfoam    CPU time to the same error as OpenFOAM's pimpleFoam, in about 7 minutes
  openfoam-again
              the same, but with OpenFOAM's figures of the last time
  carotid     one heartbeat of a public carotid, through the daemon on two cores

Exits with 1 if results disagree or a target is missed.
"""
import argparse
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from bench import carotid, delay, openfoam, peers, scaling, scaling_3d
from bench.report import Checks

PARTS: dict[str, Callable[[Checks, Path], None]] = {
    "flow": partial(peers.compare, peers.FLOW),
    "fsi": partial(peers.compare, peers.FSI),
    "built-in": peers.compare_built_in,
    "sizes": scaling.compare_sizes,
    "ranks": scaling.compare_ranks,
    "delay": delay.measure,
    "branch": partial(peers.compare_in_space, "branch", 5),
    "tube-pulse": partial(peers.compare_in_space, "tube-pulse", 8),
    "sizes-3d": scaling_3d.compare_sizes,
    "ranks-3d": scaling_3d.compare_ranks,
    "many-ranks": scaling_3d.count_iterations,
}
USUAL_PARTS = list(PARTS)
PARTS["carotid"] = carotid.measure
PARTS["openfoam"] = partial(openfoam.compare, False)
PARTS["openfoam-again"] = partial(openfoam.compare, True)


def main() -> int:
    parser = argparse.ArgumentParser(usage="make bench [BENCH='[--quick] [PART ...]']",
                                     description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="by default, all but OpenFOAM's")
    parser.add_argument("--quick", action="store_true",
                        help="use coarse meshes and short runs, and check only that results agree")
    options = parser.parse_args()
    for part in options.parts:
        if part not in PARTS:
            parser.error(f"there is no part '{part}': choose from {', '.join(PARTS)}")
    checks = Checks(options.quick)
    with tempfile.TemporaryDirectory(prefix="rubato-bench-") as scratch:
        for part in dict.fromkeys(options.parts or USUAL_PARTS):
            PARTS[part](checks, Path(scratch))
    checks.print()
    return 1 if checks.missed else 0


if __name__ == "__main__":
    sys.exit(main())
