"""`time.accuracy` is met, is reported truly, and is never claimed falsely."""
import json
import re

import numpy as np
import pytest

from accuracy import problems, truth
from support import results, small_jobs
from support.flows import (DENSITY, HEIGHT, LENGTH, NO_SLIP, assert_says, channel, final, plug_flow,
                           series, times, warning_codes)
from support.solver import patched, solve

SLIP = {"velocity": [None, 0]}
PULSING = channel({"pressure": "20*sin(3*t)^2"}, time={"end": 2, "dt": None},
                  output={"times": None, "interval": 0.25})


def slug(pressure, end, **time):
    """Between slip walls the flow rate is the impulse of the pressure, times HEIGHT / ρL."""
    return channel({"pressure": pressure}, wall=SLIP, time={"end": end, "dt": None, **time})


def impulse(run):
    return final(run)["outflow"] * DENSITY * LENGTH / HEIGHT


@pytest.mark.parametrize("name, accuracy, method", [
    ("step", 1e-3, None), ("step", 1e-2, "bdf2"), ("microchannel", 1e-4, None),
    ("late pulse", 1e-3, None), ("impulsive start", 1e-3, None), ("pressure wave", 3e-2, None)])
def test_the_error_is_as_asked_and_as_reported(name, accuracy, method):
    problem = problems.TUNING[name]
    outcome = truth.run(problem, accuracy=accuracy, method=method)
    error = outcome.error(truth.run(problem, accuracy=accuracy / 30))
    assert error < accuracy and 0.5 < outcome.reported / error < 2
    assert "accuracy_not_met" not in outcome.warnings


def test_the_defaults_on_an_artery_in_si_units_at_13_kpa(tmp_path):
    """The exact flow rate is from the Fourier series."""
    run = solve(patched(problems.TUNING["artery"], {"mesh": {"size": 0.0009}}), tmp_path)
    time = json.loads((run.out / "spec.json").read_text())["time"]
    assert (time["accuracy"], time["method"]) == (1e-3, "auto") and "tolerance" not in time
    assert final(run)["outflow"] == pytest.approx(-1.558e-4, rel=3e-3)
    assert warning_codes(run) == [] and run.summary["passes"] == 1
    assert run.steps[-1]["accuracy"] == run.summary["accuracy"]
    assert float(results.table(run.out)[-1]["accuracy_velocity"]) > 0
    results.logged_events(run.out)


@pytest.mark.parametrize("method", ["auto", "bdf2"])
@pytest.mark.parametrize("pulse, area", [
    ("t > 6.33 && t < 6.33 + 0.2 ? 20 : 0", 4), ("t > 6.33 && t <= 6.3304 ? 1e4 : 0", 4),
    ("max(0, 1 - abs(t - 7.1)/0.01)", 0.01), ("exp(-((t - 9)/0.002)^2)", 0.002 * np.sqrt(np.pi))])
def test_a_brief_pulse_in_a_quiet_run_is_found(pulse, area, method, tmp_path):
    run = solve(slug(pulse, 10, method=method), tmp_path)
    assert impulse(run) == pytest.approx(area, rel=1e-3)
    assert warning_codes(run) == [] and run.summary["steps"] < 600
    assert method == "auto" or max(step["order"] for step in run.steps) == 2


def test_a_jump_at_the_end_of_a_run_is_met_when_it_is_extended(tmp_path):
    assert impulse(solve(slug("t < 1 ? 1 : 3", 1), tmp_path)) == pytest.approx(1, rel=1e-4)
    extended = solve(slug("t < 1 ? 1 : 3", 2), tmp_path, "--resume")
    assert impulse(extended) == pytest.approx(4, rel=1e-4)


def test_error_bars_hold_the_true_error_of_each_monitor(tmp_path):
    run = solve(plug_flow("sin(2*t)^3", time={"end": 3}), tmp_path)
    t = np.array(times(run))
    misses = abs(series(run, "p_inlet") - DENSITY * LENGTH * 6 * np.sin(2 * t)**2 * np.cos(2 * t))
    assert run.summary["monitor_errors"]["p_inlet"] == pytest.approx(misses.max(), rel=0.5)
    assert run.summary["monitor_errors"]["outflow"] < 1e-9  # it is prescribed


@pytest.mark.parametrize("spec, zero", [
    (plug_flow("1", initial={"velocity": [1, 0]}), ["pressure"]),
    (channel({"pressure": 0}, wall=SLIP, fluid={"body_force": ["sin(t)", 0]}), ["pressure"]),
    (channel({"pressure": 0}, fluid={"body_force": ["sin(3*t)", 0]}), []),
    (channel(NO_SLIP, {"pressure": "101325 + 1e4*sin(3*t)"}), ["velocity"]),
    (channel(NO_SLIP, NO_SLIP, fluid={"body_force": ["3*sin(t)", -9.81]}), ["velocity"]),
    (channel(NO_SLIP), ["velocity", "pressure"])],
    ids=["gliding", "falling", "forced", "squeezed", "shaken", "still"])
def test_a_field_that_is_zero_costs_nothing(spec, zero, tmp_path):
    run = solve(patched(spec, {"time": {"end": 2, "dt": None}}), tmp_path)
    assert run.summary["steps"] < 100 and run.summary["passes"] == 1 and warning_codes(run) == []
    assert all(run.summary["accuracy"][field] == 0 for field in zero)


def test_units_and_ambient_pressure_change_nothing(tmp_path):
    def job(metre, second, kilogram, ambient):
        pascal = kilogram / (metre * second**2)
        return patched(PULSING, {
            "mesh": {"scale": metre}, "time": {"end": 2 * second}, "output": {"interval": second},
            "fluid": {"density": DENSITY * kilogram / metre**3,
                      "dynamic_viscosity": 0.05 * pascal * second},
            "boundaries": {"inlet": {"pressure": f"{ambient} + {pascal}*sin(3*t/{second})^2"},
                           "outlet": {"pressure": ambient}}})
    plain, *others = (solve(job(*units), tmp_path / str(i)).summary for i, units in enumerate(
        [(1, 1, 1, 0), (1e-6, 1e-5, 1e-15, 0), (1e6, 1e14, 1e22, 0), (1, 1, 1, 101325)]))
    for other in others:
        assert other["steps"] == pytest.approx(plain["steps"], rel=0.1)
        assert other["accuracy"] == pytest.approx(plain["accuracy"], rel=0.5)


def test_a_jump_in_a_velocity_is_owned_up_to(tmp_path):
    run = solve(plug_flow("t < 0.7 ? t : 1 + t", time={"end": 2}), tmp_path)
    (warning,) = run.of_type("warning")
    assert_says(warning, "accuracy_not_met", "t = 0.7,", '"inlet"')
    assert series(run, "p_inlet") == pytest.approx([DENSITY * LENGTH] * len(run.steps), rel=1e-3)
    assert run.summary["steps"] < 100


@pytest.mark.parametrize("time", [{"accuracy": 1e-15}, {"accuracy": 1e-6, "dt_min": 0.05}], ids=str)
def test_an_accuracy_out_of_reach_ends_with_a_warning(time, tmp_path):
    run = solve(patched(PULSING, {"time": {"end": 1, **time}}), tmp_path)
    (warning,) = run.of_type("warning")
    reached = max(run.summary["accuracy"].values())
    assert_says(warning, "accuracy_not_met", f"{reached:.2g}")
    assert 0 <= float(re.search(r"until t = (\S+)\. ", warning["message"])[1]) < 1
    assert reached > time["accuracy"] and run.summary["solves"] < 20000


def test_estimators_references_and_monitors_keep_their_meaning(tmp_path):
    spec = patched(PULSING, {"time": {"estimator": "both", "reference_dt": 0.002},
                             "monitors": {"accuracy": {"flow_rate": "inlet"},
                                          "accuracy_pressure": {"flow_rate": "outlet"}}})
    run = solve(spec, tmp_path)
    for step in run.steps[5:]:
        assert step["estimate"] == pytest.approx(step["estimate_implicit"], rel=0.05, abs=1e-7)
    last, row = run.steps[-1], results.table(run.out)[-1]
    assert last["reference_errors"]["velocity"] < 2e-3
    assert float(row["accuracy"]) == last["monitors"]["accuracy"]
    assert float(row["accuracy_pressure"]) == last["monitors"]["accuracy_pressure"]


@pytest.mark.parametrize("key", ["tolerance", "relative_tolerance", "dt"])
def test_accuracy_cannot_stand_beside_its_rivals(key, tmp_path):
    run = solve(small_jobs.channel(time={"dt": None, "accuracy": 0.01, key: 0.1}), tmp_path,
                status=2)
    assert f"/time/{key}: cannot stand beside `accuracy`" in run.stderr


@pytest.mark.parametrize("key", ["tolerance", "relative_tolerance", "dt"])
def test_a_rival_that_is_added_to_a_resolved_spec_replaces_its_accuracy(key, tmp_path):
    first = solve(small_jobs.channel(time={"dt": None}), tmp_path / "first")
    resolved = json.loads((first.out / "spec.json").read_text())
    second = solve(patched(resolved, {"time": {key: 0.1}}), tmp_path / "second")
    assert "accuracy" in first.summary and "accuracy" not in second.summary

    with_tolerances = json.loads((second.out / "spec.json").read_text())
    solve(patched(with_tolerances, {"time": {"accuracy": 0.01}}), tmp_path / "third", status=2)


@pytest.mark.parametrize("case, time, expected", [
    ("cfd-300", {"accuracy": 0.01}, {"accuracy": 0.01, "method": "auto", "tolerance": None}),
    ("cavity", {}, {"accuracy": 1e-3}),
    ("cavity", {"relative_tolerance": 0.1},
     {"accuracy": None, "method": "auto", "tolerance": 1e-5})])
def test_a_patch_chooses_how_a_case_is_controlled(case, time, expected, tmp_path):
    run = solve({"case": case, "mesh": {"size": 0.5}, "time": {"end": 0.01, **time},
                 "output": {"times": []}}, tmp_path)
    resolved = json.loads((run.out / "spec.json").read_text())["time"]
    assert {key: resolved.get(key) for key in expected} == expected
