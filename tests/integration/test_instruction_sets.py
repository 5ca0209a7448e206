"""Every set of kernels that this processor can run."""
from itertools import cycle

import numpy as np
import pytest

from support.bodies import box, duct
from support.flows import NO_SLIP, disc, final, job, rectangle
from support.processor import instruction_sets, limited_to
from support.solver import patched, solve

TANK = rectangle(-2, 0, 2, 2, sides=["floor", "outlet", "wall", "inlet"])
BUMP, BELOW = disc(0.6, "hole", "bump"), rectangle(-3, -2, 3, 0, "hole", name="floor")
RIGID = job([TANK, BUMP], 0.5,
            boundaries={"inlet": {"velocity": ["t^2*(4 - y^2)", 0]}, "outlet": {"pressure": 0},
                        "floor": {"velocity": [None, 0]}, "wall": NO_SLIP, "bump": NO_SLIP},
            time={"end": 0.75, "dt": 0.125}, monitors={"force": {"force": "bump"}})
ELASTIC = patched(RIGID, {
    "mesh": {"geometry": [TANK, disc(1, "solid", "skin"), BUMP, BELOW]},
    "solid": {"density": 3, "young": 3000, "poisson": 0.3, "mesh_motion": "stiffened"},
    "monitors": {"force": {"force": "skin"}}})
REVOLVED = patched(ELASTIC, {"mesh": {"axisymmetric": True}, "boundaries": {"floor": None}})
IN_SPACE = duct({"velocity": ["t^2*y*(H - y)", "t^2*z/9", 0]}, time=RIGID["time"],
                monitors={"force": {"force": "floor"}})
ELASTIC_IN_SPACE = patched(IN_SPACE, {
    "mesh": {"geometry": [*IN_SPACE["mesh"]["geometry"],
                          box([1, 0, 0], [1.6, 0.4, 0.5], "solid", name="skin",
                              sides=[None, None, "floor", None, "mirror", None])]},
    "solid": ELASTIC["solid"], "monitors": ELASTIC["monitors"]})
JOBS = {"rigid": RIGID, "elastic": ELASTIC, "elastic about an axis": REVOLVED,
        "rigid in space": IN_SPACE, "elastic in space": ELASTIC_IN_SPACE}


def answer(run):
    return np.array([*final(run)["force"], *run.steps[-1]["norms"].values()])


@pytest.mark.parametrize("name", JOBS)
def test_each_gives_the_same_answer_and_takes_the_others_checkpoints(name, tmp_path):
    spec, sets = JOBS[name], instruction_sets()
    expected = answer(solve(spec, tmp_path / "whole"))
    for chosen in sets[1:]:
        with limited_to(chosen):
            run = solve(spec, tmp_path / chosen)
        assert run.of_type("start")[0]["instruction_set"] == chosen
        assert answer(run) == pytest.approx(expected, rel=1e-6)
    for end, chosen in zip([0.25, 0.5, 0.75], cycle(sets)):
        with limited_to(chosen):
            run = solve(patched(spec, {"time": {"end": end}}), tmp_path / "pieces", "--resume")
    assert len(run.steps) == 2 and answer(run) == pytest.approx(expected, rel=1e-6)


def test_the_widest_is_the_default(tmp_path, monkeypatch):
    monkeypatch.delenv("RUBATO_INSTRUCTION_SET", raising=False)
    assert solve(RIGID, tmp_path).of_type("start")[0]["instruction_set"] == instruction_sets()[0]


def test_an_unknown_one_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("RUBATO_INSTRUCTION_SET", "sse9")
    assert "RUBATO_INSTRUCTION_SET must be" in solve(RIGID, tmp_path, status=2).stderr
