"""The quick benchmarks of `make validate`, at its tolerances, and the built-in cases."""
import numpy as np
import pytest

from support.solver import patched, solve
from validation import channel, cylinder, flag
from validation.__main__ import BENCHMARKS, PAGE, TABLE, headline
from validation.signals import Signal

COARSE_FLAG = {"parameters": {"h_cylinder": 0.015, "h_flag": 0.0125},
               "mesh": {"size": 0.07}}


@pytest.mark.parametrize("family, name, coarsening", [
    (channel, "poiseuille", {}),
    (channel, "pulsatile", {"mesh": {"size": channel.HALF_WIDTH / 8}}),
    (cylinder, "2d-1", {"mesh": {"size": 0.04, "growth": 0.2}}),
    (flag, "fsi1", {"parameters": {"h_flag": 0.0025}}),
    (flag, "fsi2", {**COARSE_FLAG, "time": {"end": 12, "dt": 0.01}}),
], ids=lambda value: value if isinstance(value, str) else "")
def test_benchmark(family, name, coarsening, tmp_path):
    benchmark = family.BENCHMARKS[name]
    run = solve({**patched(benchmark.spec, coarsening), "output": {"times": []}}, tmp_path)
    assert [quantity for quantity in benchmark.measure(run) if not quantity.passes] == []


def test_the_page_allows_for_every_figure_and_leads_with_the_worst():
    page = PAGE.read_text()
    table = TABLE.search(page)[0].split("\n\n")[1]
    assert [name for name in BENCHMARKS if f"\n| {name} |" not in table] == []
    assert "|  |\n" not in table and "missed" not in table
    assert headline(table) in page


def test_an_oscillation_is_measured_between_uneven_samples():
    t = np.cumsum(np.random.default_rng(1).uniform(0.01, 0.03, 500))
    signal = Signal(t, 2 + 3 * np.sin(2 * np.pi * 1.7 * t))
    found = signal.oscillation(signal.last_cycle())
    assert (found.mean, found.amplitude, found.frequency) == pytest.approx((2, 3, 1.7), rel=5e-4)
    assert signal.at(5) == pytest.approx(2, abs=2e-3)
    assert Signal(t, np.exp(0.1 * t) * np.sin(4 * np.pi * t)).drift() == pytest.approx(
        np.expm1(0.05), rel=0.01)


@pytest.mark.parametrize("case, unknowns", [("cfd-300", 27890), ("fsi-h2", 67390)])
def test_the_papers_cases_have_its_size(case, unknowns, tmp_path):
    run = solve({"case": case, "time": {"end": 2e-4}, "output": {"times": []}}, tmp_path)
    assert run.summary["unknowns"] == pytest.approx(unknowns, rel=0.01)


@pytest.mark.parametrize("case", ["cavity", "cylinder", "flag", "stenosis"])
def test_the_other_cases_start_smoothly(case, tmp_path):
    run = solve({"case": case, "time": {"end": 0.05}, "output": {"times": []}}, tmp_path)
    assert run.of_type("warning") == [] and run.summary["forced"] == 0
