"""Blood driven through a 6 mm channel by a pressure drop, at a Reynolds number of 270."""
import pytest

from support.flows import NO_SLIP, assert_says, final, job, rectangle, warning_codes
from support.solver import solve

POISEUILLE = 9e-4


def artery(size=0.0006, inlet=None, **patch):
    return job([rectangle(0, 0, 0.024, 0.006, sides=["wall", "outlet", "wall", "inlet"])], size,
               fluid={"density": 1060, "dynamic_viscosity": 0.0035, **patch},
               boundaries={"inlet": {"pressure": 13004.2, **(inlet or {})}, "wall": NO_SLIP,
                           "outlet": {"pressure": 13000}},
               time={"end": 15, "dt": None, "method": "auto", "relative_tolerance": 1e-4,
                     "tolerance": {"velocity": 1e-7, "pressure": 1e-3}, "dt_min": 2e-3},
               monitors={"q": {"flow_rate": "outlet"}})


def test_the_flow_is_poiseuilles(tmp_path):
    run = solve(artery(), tmp_path)
    assert final(run)["q"] == pytest.approx(POISEUILLE, rel=1e-4)
    assert warning_codes(run) == []


def test_a_blow_up_on_a_coarser_mesh_is_not_blamed_on_backflow(tmp_path):
    run = solve(artery(size=0.0012), tmp_path, status=1)
    assert_says(run.of_type("warning")[0], "unstable_inlet", '"inlet"', "refine", "`velocity`")
    assert "backflow" not in str(run.of_type("warning") + run.of_type("error"))


def test_backflow_on_the_inlet_brings_a_warning(tmp_path):
    [warning] = solve(artery(inlet={"backflow": True}), tmp_path).of_type("warning")
    assert_says(warning, "backflow_at_inlet", '"inlet"', "remove `backflow`")


def test_the_symmetric_stress_bends_the_inflow_and_says_so(tmp_path):
    run = solve(artery(inlet={"pressure": 13001}, stress="symmetric"), tmp_path)
    [warning] = run.of_type("warning")
    assert_says(warning, "unstable_inlet", '"developed": true')


def test_a_uniform_flow_may_enter_at_any_angle(tmp_path):
    spec = job([rectangle(0, 0, 1, 1, sides=["given", "open", "given", "open"])], 0.25,
               fluid={"dynamic_viscosity": 1e-2}, time={"end": 0.2, "dt": 0.1},
               initial={"velocity": [1, 0.4]},
               boundaries={"given": {"velocity": [1, 0.4]}, "open": {"pressure": 0}},
               monitors={"error": {"error": "velocity", "exact": [1, 0.4]}})
    assert final(solve(spec, tmp_path))["error"] < 1e-10
