"""The Krylov solver against the factors."""
import signal

import numpy as np
import pytest

from support import results
from support.flows import NO_SLIP, assert_says, disc, job, rectangle, warning_codes
from support.paced import PacedWorker
from support.solver import patched, solve
from support.vessels import artery

WALL, RAMP = {"velocity": [0, 0, 0]}, "(1 - exp(-(t/0.1)^2))"
BLOOD = {"density": 1060, "dynamic_viscosity": 0.0035}


def pipe(radius, role, sides):
    return {"cylinder": {"from": [0, 0, 0], "to": [0.006, 0, 0], "radius": radius}, "as": role,
            "sides": sides}


WINDKESSEL = job([pipe(0.003, "fluid", ["inlet", "wall", "outlet"])], 0.003, fluid=BLOOD,
                 boundaries={"inlet": {"velocity": [f"0.05*{RAMP}", 0, 0]}, "wall": WALL,
                             "outlet": {"backflow": True, "windkessel": {
                                 "proximal_resistance": 1e9, "distal_resistance": 1e10,
                                 "capacitance": 1e-10, "initial_pressure": 13000}}},
                 time={"end": 0.1, "dt": 0.025})
JOBS = {
    "windkessel": WINDKESSEL,
    "estimator": patched(WINDKESSEL, {"time": {
        "dt": None, "method": "bdf2", "relative_tolerance": 1e-2, "dt_min": 0.005,
        "dt_max": 0.05, "tolerance": {"velocity": 1e-9, "pressure": 1e-6}}}),
    "elastic": job([pipe(0.004, "solid", ["end", None, "end"]),
                    pipe(0.003, "fluid", ["inlet", None, "outlet"])], 0.004, fluid=BLOOD,
                   solid={"density": 1100, "young": 1e6, "poisson": 0.45},
                   boundaries={"inlet": {"pressure": f"13000*{RAMP}"}, "outlet": WALL,
                               "end": {"displacement": [0, 0, 0]}},
                   time={"end": 0.003, "dt": 0.001}),
    "closed, with slip and long steps": job(
        [rectangle(-2, -1, 2, 1, sides=["wall", "wall", "lid", "wall"]), disc(0.5, "hole", "pin")],
        0.5, boundaries={"lid": {"velocity": ["1 - exp(-t^2)", 0]}, "wall": NO_SLIP,
                         "pin": {"slip": True}}, time={"end": 30, "dt": 10}),
}


def solved_by(linear, spec, folder, *flags, **options):
    spec = patched(spec, {"solver": {"linear": linear}, "output": {"times": [spec["time"]["end"]]}})
    return solve(spec, folder, *flags, **options)


def assert_same_fields(run, expected, tolerance):
    found, wanted = results.snapshots(run.out)[-1], results.snapshots(expected.out)[-1]
    for name, values in wanted.items():
        assert np.abs(found[name] - values).max() <= tolerance * np.abs(values).max(), name


@pytest.mark.parametrize("name, ranks",
                         [*((name, 1) for name in JOBS), ("elastic", 2), ("windkessel", 3)])
def test_it_agrees_with_the_factors(name, ranks, tmp_path):
    direct = solved_by("direct", JOBS[name], tmp_path / "direct")
    run = solved_by("iterative", JOBS[name], tmp_path / "iterative", ranks=ranks)
    assert len(run.steps) == len(direct.steps) and warning_codes(run) == warning_codes(direct)
    assert_same_fields(run, direct, 1e-3 if name == "estimator" else 1e-6)


@pytest.mark.parametrize("accuracy", [1e-2, 1e-3, 1e-4])
def test_it_meets_an_accuracy_in_as_few_steps_as_the_factors(accuracy, tmp_path):
    """The first steps are very short, and a rough solve would fill their pressure with noise."""
    spec = patched(WINDKESSEL, {"time": {"dt": None, "accuracy": accuracy}})
    direct = solved_by("direct", spec, tmp_path / "direct")
    run = solved_by("iterative", spec, tmp_path / "iterative")
    assert len(run.steps) < 1.5 * len(direct.steps) and not warning_codes(run)
    assert_same_fields(run, direct, accuracy)


def test_a_flow_that_starts_smoothly_under_a_high_pressure_takes_as_few_steps(tmp_path):
    """The pressure's allowance is then tiny beside its level."""
    spec = patched(WINDKESSEL, {"time": {"dt": None, "accuracy": 0.01}, "boundaries": {
        "inlet": {"velocity": None, "inflow": "1e-6*(t < 0.03 ? sin(pi*t/0.06)^2 : 1)"}}})
    direct = solved_by("direct", spec, tmp_path / "direct")
    assert len(solved_by("iterative", spec, tmp_path / "iterative").steps) < 1.2 * len(direct.steps)


@pytest.mark.parametrize("name", ["windkessel", "closed, with slip and long steps"])
def test_multigrid_serves_the_pressure_as_well_as_its_factors(name, tmp_path, monkeypatch):
    factored = solved_by("iterative", JOBS[name], tmp_path / "factored")
    monkeypatch.setenv("RUBATO_PETSC_OPTIONS", "-pressure_pc_type hypre")
    run = solved_by("iterative", JOBS[name], tmp_path / "multigrid")
    assert_same_fields(run, factored, 1e-6)
    counts = [each.events[-1]["linear_iterations"] for each in (run, factored)]
    assert 0 < counts[0] < 1.5 * counts[1]


def test_a_periodic_run_leaps_as_with_the_factors(tmp_path):
    """The leap solves for the level of the pressure on a step of half a period."""
    spec = artery({"period": "T", "dt": "T/100"}) | {"solver": {"linear": "iterative"}}
    assert solve(spec, tmp_path).summary["periodic"]["cycles"] == 4


def test_a_steady_search_survives_a_wrong_level_of_the_pressure(tmp_path):
    """A rough solve would leave it a spurious flow, larger than the true one."""
    spec = patched(artery({"steady": True, "check_stability": False}), {
        "boundaries": {"inlet": {"velocity": None, "inflow": 4e-6}},
        "solver": {"linear": "iterative"}})
    assert solve(spec, tmp_path).steps[-1]["monitors"]["p_out"] == pytest.approx(13200, rel=1e-6)


JOLT = job([rectangle(0, 0, 3, 1, sides=["wall", "outlet", "branch", "inlet"])], 0.5,
           boundaries={"inlet": {"inflow": 1}, "wall": NO_SLIP, "outlet": {"flow_share": 0.95},
                       "branch": {"pressure": 13000}}, time={"end": 0.02, "dt": 0.01})


def test_an_impulsive_start_has_no_spike_of_pressure(tmp_path):
    """The flow hardly changes in the second instant of the onset, while the pressure does."""
    direct = solved_by("direct", JOLT, tmp_path / "direct")
    run = solved_by("iterative", JOLT, tmp_path / "iterative")
    assert warning_codes(run) == warning_codes(direct)
    assert_same_fields(run, direct, 1e-6)


def test_a_start_that_cannot_be_solved_for_is_reported(tmp_path, monkeypatch):
    monkeypatch.setenv("RUBATO_PETSC_OPTIONS", "-outer_ksp_max_it 1")
    assert "unsettled_start" in warning_codes(solved_by("iterative", JOLT, tmp_path, status=1))


def test_a_resumed_run_repeats(tmp_path):
    whole = solved_by("iterative", WINDKESSEL, tmp_path / "whole")
    spec = patched(WINDKESSEL, {"solver": {"linear": "iterative"}, "output": {"times": [0.1]}})
    worker = PacedWorker(spec, tmp_path / "parts", whole.steps[0]["id"])
    worker.process.send_signal(signal.SIGTERM)
    worker.finish(3)
    assert_same_fields(solve(spec, tmp_path / "parts", "--resume"), whole, results.ROUND_OFF)


def test_a_stall_brings_shorter_steps(tmp_path, monkeypatch):
    spec = patched(JOBS["closed, with slip and long steps"], {"time": {"end": 1, "dt": 1}})
    monkeypatch.setenv("RUBATO_PETSC_OPTIONS", "-outer_ksp_max_it 11")
    run = solved_by("iterative", spec, tmp_path)
    assert "stalled" in run.of_type("step")[0]["failure"]
    assert run.steps[0]["dt"] < 1 and run.steps[-1]["t"] == 1


def test_a_solver_that_never_converges_accepts_no_step_and_says_what_to_try(tmp_path, monkeypatch):
    monkeypatch.setenv("RUBATO_PETSC_OPTIONS", "-outer_ksp_max_it 1")
    run = solved_by("iterative", WINDKESSEL, tmp_path, status=1)
    assert run.steps == []
    assert_says(run.events[-1], "linear_solver_stalled", '"linear": "direct"')
