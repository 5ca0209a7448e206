"""Runs the benchmarks, or those named, and rewrites their rows of docs/validation.md."""
import argparse
import platform
import re
import shutil
import sys
from pathlib import Path

from bench.measure import children_cpu_seconds
from support.paths import BUILD, ROOT
from support.processor import instruction_sets
from support.solver import patched, solve
from validation import (channel, cylinder, elastic, ethier_steinman, flag, materials, pipes,
                        simvascular, steady, wall_shear)
from validation.benchmark import Quantity

BENCHMARKS = {name: benchmark
              for family in (channel, cylinder, flag, ethier_steinman, pipes, simvascular, elastic,
                             materials, wall_shear, steady)
              for name, benchmark in family.BENCHMARKS.items()}
PAGE = ROOT / "docs/validation.md"
HEADER = ("| benchmark | cells | unknowns | steps | CPU s | quantity | Rubato | reference "
          "| deviation | allowed |\n|---|--:|--:|--:|--:|---|--:|--:|--:|--:|\n")
TABLE = re.compile(r"Measured on .*\n\n(\|.*\n)+")
HEADLINE = re.compile(r"\*\*The worst .*")


def processor() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return model[1] if model else platform.machine()


def share(fraction: float, sign: str = "") -> str:
    return f"{fraction:{sign}.0e}" if abs(fraction) < 1e-5 else f"{100 * fraction:{sign}.2g} %"


def quantity_cells(quantity: Quantity) -> list[str]:
    values = [f"{value:.7g}" if quantity.reference else ""
              for value in (quantity.value, quantity.reference)]
    verdict = "" if quantity.passes else " **missed**"
    return [quantity.name, *values, share(quantity.deviation, "+"),
            share(quantity.tolerance) + verdict]


def run_benchmark(name: str) -> tuple[str, bool]:
    """Its rows, and whether it met its tolerances."""
    benchmark, folder = BENCHMARKS[name], BUILD / "validation" / name
    shutil.rmtree(folder, ignore_errors=True)
    if benchmark.prepare:
        folder.mkdir(parents=True)
        benchmark.prepare(folder)
    before = children_cpu_seconds()
    spec = {**benchmark.spec, "output": {"times": []}}
    run = solve(spec, folder, timeout=None)
    others = [solve(patched(spec, patch), folder / "coarser", timeout=None)
              for patch in filter(None, [benchmark.coarser])]
    start = run.of_type("start")[0]
    sizes = [name, *(f"{n:,}" for n in (start["cells"], start["unknowns"], len(run.steps))),
             f"{children_cpu_seconds() - before:.1f}"]
    quantities, rows = benchmark.measure(run, *others), ""
    for quantity in quantities:
        rows += "| " + " | ".join(sizes + quantity_cells(quantity)) + " |\n"
        sizes = [""] * len(sizes)
    return rows, all(quantity.passes for quantity in quantities)


def headline(table: str) -> str:
    """The largest deviation of all."""
    rows, name = [], ""
    for line in table.splitlines():
        cells = [cell.strip() for cell in line.split("|")[1:-1]]
        name = cells[0] or name
        if re.match(r"[+-]\d", cells[-2]):
            size = abs(float(cells[-2].removesuffix(" %"))) * (1 if "%" in cells[-2] else 100)
            rows.append((size, name, cells[5]))
    size, name, quantity = max(rows)
    return f"**The worst figure below is off by {size:g} %:** {quantity} in `{name}`."


def replace_rows(name: str, rows: str) -> None:
    page = PAGE.read_text()
    groups = {group[1]: group[0] for group in re.finditer(r"(?m)^\| (\S+) \|.*\n(\|  .*\n)*", page)}
    groups[name] = rows
    table = HEADER + "".join(groups.get(known, "") for known in BENCHMARKS)
    caption = f"Measured on one core: {processor()}, {instruction_sets()[0]}."
    page = HEADLINE.sub(headline(table), page, count=1)
    PAGE.write_text(TABLE.sub(f"{caption}\n\n{table}", page, count=1))


def main() -> int:
    parser = argparse.ArgumentParser(prog="validation", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"no benchmark is named {unknown[0]}; there are {', '.join(BENCHMARKS)}")
    print(HEADER, end="", flush=True)
    missed = []
    for name in names:
        if (needs := BENCHMARKS[name].needs) and not needs.exists():
            print(f"{name} is passed over: there is no {needs}")
            continue
        rows, passes = run_benchmark(name)
        print(rows, end="", flush=True)
        replace_rows(name, rows)
        missed += [] if passes else [name]
    print(f"Out of tolerance: {', '.join(missed)}" if missed else "All within tolerance.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
