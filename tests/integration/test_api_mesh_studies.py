"""A mesh study's band must hold the true value."""
import math

import pytest

from support.daemon import Daemon
from support.stand_in import StandInDaemon, square_spec

# Kovasznay's flow at Reynolds number 10, which the jobs start from and settle to.
RATE = 5 - math.sqrt(25 + 4 * math.pi**2)
FLOW = ["1 - exp(k*x)*cos(2*pi*y)", "k/(2*pi)*exp(k*x)*sin(2*pi*y)"]
KOVASZNAY = {
    "parameters": {"k": RATE},
    "mesh": {"size": 0.25, "geometry": [{"polygon": [[0, 0], [1, 0], [1, 0.5], [0, 0.5]],
                                         "sides": ["bottom", "right", "top", "left"]}]},
    "fluid": {"density": 1, "kinematic_viscosity": 0.1, "stress": "gradient"},
    "boundaries": {**{side: {"velocity": FLOW} for side in ("bottom", "top", "left")},
                   "right": {"traction": ["-0.1*k*exp(k)*cos(2*pi*y) - (1 - exp(2*k))/2",
                                          "0.1*k^2/(2*pi)*exp(k)*sin(2*pi*y)"]}},
    "initial": {"velocity": FLOW},
    "time": {"end": 3, "dt": 0.2},
    "output": {"times": [3]},
    "monitors": {"p": {"mean_pressure": "bottom"}, "inlet": {"mean_pressure": "left"},
                 "u": {"probe": "velocity", "at": [0.3, 0.2]},
                 "miss": {"error": "velocity", "exact": FLOW}},
}
DECAY = math.exp(0.3 * RATE)
EXACT = {"p": (1 - math.expm1(2 * RATE) / (2 * RATE)) / 2, "inlet": 0, "miss": 0,
         "u_x": 1 - DECAY * math.cos(0.4 * math.pi),
         "u_y": RATE / (2 * math.pi) * DECAY * math.sin(0.4 * math.pi)}

DFG = {"case": "cylinder", "parameters": {"U": 0.2, "h_cylinder": 0.02},
       "mesh": {"size": 0.1, "growth": 0.6}, "output": {"times": [40]},
       "time": {"end": 40, "dt": 2, "method": None, "tolerance": None, "dt_max": None}}
DFG_FORCES = {"force_x": 5.579535 * 0.002, "force_y": 0.010619 * 0.002}


def converge(folder, spec, vary):
    with Daemon(folder, "--cores", 1) as daemon:
        made = daemon.post("studies", {"spec": spec, "vary": vary, "mesh_study": True})
        return daemon.wait_for_study(made.expect(201).json["id"])["convergence"]


def assert_held(monitors, exact):
    for name, truth in exact.items():
        final = monitors[name]["final"]
        assert abs(final["values"][0] - truth) <= final["band"], (name, final)
        assert final["gci"] == pytest.approx(final["band"] / abs(final["values"][0]))


def test_a_flow_with_an_exact_solution(tmp_path):
    found = converge(tmp_path, KOVASZNAY, {"/mesh/refine": [2, 0, 1]})
    assert found["ratios"] == pytest.approx([2, 2], rel=0.05)
    assert_held(found["monitors"], EXACT)
    miss = found["monitors"]["miss"]["final"]
    assert miss["order"] == pytest.approx(3, abs=0.3)
    assert abs(miss["extrapolated"]) < miss["values"][0] / 4


def test_the_steady_flow_past_a_cylinder(tmp_path):
    monitors = converge(tmp_path, DFG, {"/mesh/refine": [0, 1, 2]})["monitors"]
    assert_held(monitors, DFG_FORCES)
    assert monitors["force_x"]["final"]["gci"] < 1e-3
    front, back = monitors["p_front"]["final"], monitors["p_back"]["final"]
    assert abs(front["values"][0] - back["values"][0] - 0.117520) <= front["band"] + back["band"]


def test_it_says_what_does_not_converge_and_gives_both_error_bars(tmp_path):
    with StandInDaemon(tmp_path) as daemon:
        spec = square_spec(daemon, monitors={"q": {"flow_rate": "outlet"}})
        study = daemon.post("studies", {"spec": spec, "vary": {"/mesh/refine": [1, 2, 3, 4]}}).json
        for level, member in enumerate(study["members"]):
            waiting = daemon.study(study["id"])["convergence"]
            assert (waiting["monitors"] == {}) == bool(waiting["message"]) == (level < 3)
            daemon.finish(member["id"], monitor_errors={"q": level / 1000},
                          monitors={"q": {"final": 1 + 4.0**-level, "max": 2**level,
                                          "min": 1e-3 * 4.0**-level}})
        found = daemon.study(study["id"])["convergence"]
        assert found["jobs"] == [member["id"] for member in study["members"][:0:-1]]
        q = found["monitors"]["q"]
        assert (q["final"]["converges"], q["time_error"]) == (True, 0.003)
        assert "time error may be as large" in q["min"]["message"]
        assert q["final"]["extrapolated"] == pytest.approx(1, abs=1e-3)
        assert (q["max"]["converges"], q["max"]["gci"]) == (False, None)
        assert "time error" not in q["final"]["message"]
        assert "do not converge" in q["max"]["message"]

        daemon.post(f"jobs/{found['jobs'][0]}/resume", {"end": 2})
        daemon.finish(found["jobs"][0])
        assert "different times" in daemon.study(study["id"])["convergence"]["message"]


def test_a_walls_layers_shrink_with_the_size(tmp_path):
    mesh = {**KOVASZNAY["mesh"], "layers": {"along": ["top"], "first": 0.02, "count": 2}}
    body = {"spec": {**KOVASZNAY, "mesh": mesh}, "vary": {"/mesh/size": [0.25, 0.125, 0.0625]}}
    with StandInDaemon(tmp_path) as daemon:
        study = daemon.post("studies", {**body, "mesh_study": True}).expect(201).json
        specs = [daemon.job(member["id"])["spec"] for member in study["members"]]
        assert [spec["mesh"]["layers"]["first"] for spec in specs] == [0.02, 0.01, 0.005]
        assert not daemon.post("studies?dry_run=1", body).expect(200).json["mesh_study"]


def test_sizes_in_space_and_of_outlines_shrink_alike(tmp_path):
    box = {"box": {"from": [0, 0, 0], "to": [1, 1, 1]}, "name": "wall", "size": "h"}
    spec = {"parameters": {"h": 0.4}, "mesh": {"size": 0.8, "geometry": [box]},
            "fluid": {"density": 1, "kinematic_viscosity": 1}, "time": {"end": 1},
            "boundaries": {"wall": {"velocity": [0, 0, 0]}}}
    with StandInDaemon(tmp_path) as daemon:
        body = {"spec": spec, "vary": {"/mesh/size": [0.8, 0.4, 0.3]}, "mesh_study": True}
        study = daemon.post("studies", body).expect(201).json
        mesh = daemon.job(study["members"][1]["id"])["spec"]["mesh"]
        assert (mesh["size"], mesh["geometry"][0]["size"], mesh["growth"]) == (0.4, 0.2, 0.15)
        for member in study["members"]:
            daemon.finish(member["id"])
        found = daemon.study(study["id"])["convergence"]
        assert found["ratios"][0] ** 3 == pytest.approx(found["cells"][0] / found["cells"][1])
