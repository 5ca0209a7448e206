"""The sparse LU on several ranks, and on jobs at the edge of what it can factor."""
import subprocess

import pytest

from support.flows import warning_codes
from support.paths import BUILD
from support.solver import Json, launcher, solve


@pytest.mark.parametrize("ranks", [2, 3, 4])
def test_unit_tests_pass(ranks):
    done = subprocess.run([*launcher(ranks), BUILD / "tests/solver/lu_test"], text=True,
                          capture_output=True, stdin=subprocess.DEVNULL, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stderr.count("PASSED") == ranks


@pytest.mark.parametrize("ranks", [1, 5])
def test_poiseuille_flow_is_exact_with_more_ranks_than_cells(ranks, tmp_path):
    profile = ["y*(1 - y)", 0]
    square = {"polygon": [[0, 0], [1, 0], [1, 1], [0, 1]], "sides": ["wall", "out", "wall", "in"]}
    run = solve({"mesh": {"geometry": [square], "size": 1},
                 "fluid": {"density": 1, "kinematic_viscosity": 1},
                 "boundaries": {"in": {"velocity": profile}, "wall": {"velocity": [0, 0]},
                                "out": {"pressure": 0}},
                 "time": {"end": 100, "dt": 20}, "output": {"times": []},
                 "monitors": {"p": {"probe": "pressure", "at": [0.25, 0.5]}}},
                tmp_path, ranks=ranks)
    assert run.of_type("start")[0]["cells"] == 4
    assert run.steps[-1]["monitors"]["p"] == pytest.approx(1.5, rel=1e-6)


def sinking_disc(young: float) -> Json:
    box = {"polygon": [[0, 0], [2, 0], [2, 4], [0, 4]], "name": "wall"}
    disc = {"circle": {"center": [1, 2.5], "radius": 0.25}, "as": "solid", "name": "disc"}
    gravity = {"body_force": [0, -981]}
    return {"mesh": {"geometry": [box, disc], "size": 0.35},
            "fluid": {"density": 1, "kinematic_viscosity": 1, **gravity},
            "solid": {"model": "linear", "density": 1.1, "young": young, "poisson": 0.3, **gravity},
            "boundaries": {"wall": {"velocity": [0, 0]}},
            "time": {"end": 0.1, "dt": 0.02}, "output": {"times": []},
            "monitors": {"d": {"probe": "displacement", "at": [1, 2.5]}}}


def test_a_steel_disc_whose_rigid_motion_defeats_single_precision_sinks_like_any_other(tmp_path):
    stiff, *steel = (solve(sinking_disc(young), tmp_path / f"{young}-{ranks}", ranks=ranks)
                     for young, ranks in [(2e8, 1), (2e12, 1), (2e12, 2)])
    expected = stiff.steps[-1]["monitors"]["d"][1]
    assert expected < -0.05 and warning_codes(stiff) == []
    for run in steel:
        assert run.summary["rejected"] == 0 and warning_codes(run) == ["slow_solver"]
        assert run.steps[-1]["monitors"]["d"][1] == pytest.approx(expected, rel=1e-4)
