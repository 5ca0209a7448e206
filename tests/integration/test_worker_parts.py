"""Ranks that hold only a part of the mesh, however little, get the answer of one."""
import json
import shutil

import numpy as np
import pytest

from support import results
from support.bodies import SLIP, STILL, box
from support.flows import NO_SLIP, job, rectangle
from support.paths import DATA
from support.solver import patched, solve

SOLVER_TOLERANCE = 1e-6
TWO_STEPS = {"time": {"end": 0.2, "dt": 0.1}, "output": {"times": [0, 0.1, 0.2]}}
TWO_TRIANGLES = """$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
4
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
$EndNodes
$Elements
2
1 2 2 1 1 1 2 3
2 2 2 1 1 1 3 4
$EndElements
"""


def warnings_of(run):
    return [event["code"] for event in run.of_type("warning")]


def assert_ranks_match_one(spec, ranks, folder):
    one, many = (solve(spec, folder / str(count), ranks=count) for count in (1, ranks))
    results.assert_same_results(many.out, one.out, SOLVER_TOLERANCE)
    assert (many.out / "mesh.h5").read_bytes() == (one.out / "mesh.h5").read_bytes()
    assert many.events[0] == {**one.events[0], "ranks": ranks}
    assert warnings_of(many) == warnings_of(one)
    return warnings_of(many)


def assert_same_table(path, expected):
    tables = [np.genfromtxt(one, delimiter=",", skip_header=1) for one in (path, expected)]
    assert tables[0] == pytest.approx(tables[1], rel=1e-4, abs=1e-9, nan_ok=True)


@pytest.mark.parametrize("linear", ["direct", "iterative"])
def test_a_rank_may_have_no_cell(linear, tmp_path):
    (tmp_path / "two.msh").write_text(TWO_TRIANGLES)
    circuit = {"proximal_resistance": 1, "distal_resistance": 5, "capacitance": 0.1}
    spec = {"mesh": {"file": str(tmp_path / "two.msh")}, "solver": {"linear": linear},
            "fluid": {"density": 1, "kinematic_viscosity": 1, "body_force": ["x*y", -1]},
            "boundaries": {"in": {"where": "x < 1e-9", "inflow": "t"},
                           "out": {"where": "x > 1 - 1e-9", "windkessel": circuit},
                           "wall": {"where": "elsewhere", **NO_SLIP}},
            "monitors": {"drag": {"force": ["wall"]}, "q": {"flow_rate": "out"},
                         "p": {"probe": "pressure", "at": [0.7, 0.2]},
                         "cut": {"flow_rate": {"point": [0.5, 0.5], "normal": [1, 0]}}},
            **TWO_STEPS}
    line = {"from": [0.4, -0.5], "to": [0.4, 0.9], "points": 5}
    spec = patched(spec, {"output": {"average": [0, 0.2], "profiles": {"across": line}}})
    assert_ranks_match_one(spec, 3, tmp_path)
    for name in ("wall.csv", "profiles.csv"):
        assert_same_table(tmp_path / "3" / "out" / name, tmp_path / "1" / "out" / name)


def test_ranks_without_solid_or_without_fluid(tmp_path):
    """Only those at the far end see the solid, its sudden load and its pinned corner."""
    shapes = [rectangle(0, 0, 6, 1, sides=["wall", None, "roof", "inlet"]),
              rectangle(6, 0, 9, 1, "solid", sides=["free", "end", "free", None])]
    solid = {"model": "linear", "density": 1, "lambda": 800, "mu": 400, "mesh_motion": "stiffened"}
    spec = job(shapes, 0.3, solid=solid, fluid={"body_force": [0.1, "-x/10"]}, **TWO_STEPS,
               boundaries={"inlet": {"pressure": "1 + y*t"}, "wall": NO_SLIP,
                           "roof": {"pressure": 1}, "end": {"pressure": 3}},
               monitors={"tip": {"probe": "displacement", "at": [9, 1]},
                         "push": {"force": ["wall"]}})
    assert {"impulsive_start", "solid_pinned"} <= set(assert_ranks_match_one(spec, 4, tmp_path))


def test_a_closed_body_beside_an_open_one(tmp_path):
    """The closed one leaks a little, and the open one's profile has no value beyond its ends."""
    shapes = [rectangle(0, 0, 3, 1, sides=["wall", "drain", "wall", "feed"]),
              rectangle(0, 2, 1, 5, sides=["wall", "outlet", "wall", "inlet"])]
    spec = job(shapes, 0.25, fluid={"body_force": [0, -9]}, **TWO_STEPS,
               boundaries={"wall": NO_SLIP, "feed": {"velocity": ["t", 0]},
                           "drain": {"velocity": ["1.02*t", 0]}, "outlet": {"pressure": "50 + y"},
                           "inlet": {"velocity": ["t*sqrt((y - 2.01)*(4.99 - y))", 0]}},
               monitors={"size": {"error": "pressure", "exact": "x"}})
    assert "net_inflow" in assert_ranks_match_one(spec, 4, tmp_path)


def test_a_duct_resumes_on_other_rank_counts(tmp_path):
    """It is wide and short, so that the parts cut across its inlet and its outlet."""
    shape = box([0, 0, 0], [0.6, 2, 2], sides=["inlet", "outlet", "wall", "belt", "wall", "mirror"])
    spec = job([shape], 0.4, time={"end": 0.3, "dt": 0.1},
               output={"times": [0.1, 0.2, 0.3], "average": [0, 0.3]},
               boundaries={"inlet": {"inflow": "t"}, "outlet": {"pressure": "13000 + z"},
                           "wall": STILL, "belt": {"velocity": ["t", "t/10", 0]}, "mirror": SLIP},
               monitors={"drag": {"force": ["wall"]}, "q": {"flow_rate": "inlet"},
                         "u": {"probe": "velocity", "at": [0.3, 1.9, 1.9]}})
    one = solve(spec, tmp_path / "one")
    solve({**spec, "max_wall_seconds": 1e-6}, tmp_path, ranks=4, status=3)
    solve({**spec, "max_wall_seconds": 1e-6}, tmp_path, "--resume", status=3)
    out = solve(spec, tmp_path, "--resume", ranks=2).out
    results.assert_same_results(out, one.out, SOLVER_TOLERANCE)
    assert_same_table(out / "wall.csv", one.out / "wall.csv")
    assert (out / "walls.h5").read_bytes() == (one.out / "walls.h5").read_bytes()


@pytest.mark.parametrize("stored", ["job-format-1", "job-format-2"])
def test_a_stored_checkpoint_resumes_on_two_ranks(stored, tmp_path):
    spec = patched(json.loads((DATA / stored / "spec.json").read_text()),
                   {"max_wall_seconds": 1e-6})
    steps = []
    for ranks in (1, 2):
        shutil.copytree(DATA / stored, tmp_path / str(ranks) / "out")
        steps += solve(spec, tmp_path / str(ranks), "--resume", ranks=ranks, status=3).steps
    assert steps[1]["norms"] == pytest.approx(steps[0]["norms"], rel=SOLVER_TOLERANCE)
