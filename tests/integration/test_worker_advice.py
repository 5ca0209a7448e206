"""Warnings fit their cause, and a job gives each once."""
import re

import pytest

from support import small_jobs
from support.solver import patched, solve

TWO_STEPS = {"dt": 0.001, "end": 0.002}


@pytest.mark.parametrize("name, boundary, words", [
    ("inlet", {"pressure": 5}, "strikes an unstressed solid"),
    ("clamp", {"displacement": [1e-6, 0]}, "disagrees with the initial displacement")])
def test_a_jolt_to_a_solid(name, boundary, words, tmp_path):
    run = solve(small_jobs.fsi(boundaries={name: boundary}, time=TWO_STEPS), tmp_path)
    (warning,) = run.of_type("warning")
    assert warning["code"] == "impulsive_start"
    assert f'"{name}"' in warning["message"] and words in warning["message"]


def test_a_small_leak_is_told_once_over_all_runs(tmp_path):
    spec = small_jobs.channel(time=TWO_STEPS, boundaries={
        "in": {"pressure": None, "velocity": ["1.01*t*y*(1 - y)", 0]},
        "out": {"pressure": None, "velocity": ["t*y*(1 - y)", 0]}})
    (warning,) = solve(spec, tmp_path).of_type("warning")
    assert warning["code"] == "net_inflow"
    percent = re.search(r"net inflow of (\S+) %", warning["message"])[1]
    assert float(percent) == pytest.approx(1, rel=0.05)
    extended = solve(patched(spec, {"time": {"end": 0.004}}), tmp_path, "--resume")
    assert len(extended.steps) == 2 and not extended.of_type("warning")


def test_a_relative_tolerance_that_is_set_is_to_be_raised(tmp_path):
    time = {"end": 0.01, "dt_min": 1e-3, "tolerance": 1e-12, "relative_tolerance": 1e-10}
    inflow = {"velocity": ["sin(50*t)^2 * (y - 2)*(5 - y)", 0]}
    run = solve(small_jobs.flow(time=time, boundaries={"inlet": inflow}), tmp_path)
    (warning,) = run.of_type("warning")
    assert "cannot be met" in warning["message"]
    assert "Raise `relative_tolerance`" in warning["message"]


def test_a_forgotten_scale_is_named_as_the_cause_of_a_failure(tmp_path):
    outline = {"polygon": [[0, 0], [30, 0], [30, 6], [0, 6]],
               "sides": ["wall", "outlet", "wall", "inlet"]}
    spec = {"mesh": {"geometry": [outline], "size": 2},
            "fluid": {"density": 1060, "dynamic_viscosity": 0.0035},
            "boundaries": {"inlet": {"velocity": ["t^2*6*y*(0.006 - y)/0.006^2", 0]},
                           "wall": {"velocity": [0, 0]}, "outlet": {"pressure": 0}},
            "time": {"end": 1, "dt": 0.1}}
    run = solve(spec, tmp_path, status=1)
    error = run.events[-1]
    assert error["code"] == "newton_failed"
    assert '"scale": 0.001' in error["message"] and "extent is 30" in error["message"]
    assert "backflow" not in str(run.events[-1:] + run.of_type("warning"))
