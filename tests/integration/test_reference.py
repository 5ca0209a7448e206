"""Constant-step runs against those of an independent FEniCS solver, digit by digit."""
import numpy as np
import pytest

from support.paths import DATA
from support.solver import load_case, parse_events, solve


def reference_events(name):
    return parse_events((DATA / "reference" / f"{name}.jsonl").read_text())


def assert_same_steps(run, name, tolerance, count=None):
    *steps, summary = reference_events(name)
    assert run.summary["unknowns"] == summary["unknowns"]
    assert len(run.steps) == (count or len(steps))
    for ours, theirs in zip(run.steps, steps):
        assert ours["t"] == pytest.approx(theirs["t"], rel=1e-12)
        for group in ("norms", "monitors"):
            for key, expected in theirs[group].items():
                gap = np.linalg.norm(np.subtract(ours[group][key], expected))
                assert gap <= tolerance * np.linalg.norm(expected), (ours["step"], key)


def test_flow_over_a_step(tmp_path):
    run = solve(load_case("cfd-300-coarse", time={"dt": 0.02}), tmp_path)
    assert_same_steps(run, "cfd-300-coarse.dt-0.02", 1e-5)


def test_stiff_leaflets(tmp_path):
    run = solve(load_case("fsi-h2-coarse", time={"dt": 0.005, "end": 0.5}), tmp_path)
    assert_same_steps(run, "fsi-h2-coarse.dt-0.005", 1e-5)


def test_soft_leaflets_whose_motion_exposes_the_moving_mesh_terms(tmp_path):
    run = solve(load_case("soft-leaflets"), tmp_path)
    leaflet_length = 1.1
    assert max(step["monitors"]["d_tip"][0] for step in run.steps) > 0.1 * leaflet_length
    assert_same_steps(run, "soft-leaflets", 1e-4)


def test_a_pulse_in_a_soft_tube_about_its_axis(tmp_path):
    """FEniCS moved its mesh as we do: by the Laplacian of the whole body, not of the half plane."""
    run = solve(load_case("soft-tube"), tmp_path)
    radius = 0.5
    assert max(step["monitors"]["wall"][1] for step in run.steps) > 0.05 * radius
    assert_same_steps(run, "soft-tube", 1e-5)


def test_a_side_branch_in_space(tmp_path):
    run = solve(load_case("branch-coarse", output={"times": []}), tmp_path)
    assert_same_steps(run, "branch-coarse", 1e-3)


def test_the_first_half_of_a_pulse_in_an_elastic_tube(tmp_path):
    run = solve(load_case("tube-pulse", time={"end": 0.006}, output={"times": []}), tmp_path)
    assert_same_steps(run, "tube-pulse", 2e-3, count=30)
