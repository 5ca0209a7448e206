"""Inputs that are known to break solvers of this kind."""
import csv
import json
import subprocess

import numpy as np
import pytest

from support.flows import (DENSITY, HEIGHT, LENGTH, NO_SLIP, PARABOLA, PRESSURE_DROP, SPEED,
                           assert_says, channel, final, job, plug_flow, rectangle, times,
                           warning_codes)
from support.solver import parse_events, solve, solver_command


def refusal(spec, folder):
    run = solve(spec, folder, status=2)
    assert [event["type"] for event in run.events] == ["error"]
    return run.events[0]


def test_a_closed_box_has_a_pressure_of_mean_zero(tmp_path):
    found = final(solve(channel(outlet={"velocity": [PARABOLA, 0]}), tmp_path))
    assert [found["p_inlet"], found["p_outlet"]] == pytest.approx(
        [PRESSURE_DROP / 2, -PRESSURE_DROP / 2])


def test_the_constant_of_a_closed_box_never_enters_the_estimate(tmp_path):
    """The pressure's error is linear in x, so taking its mean away halves its norm."""
    time = {"end": 0.1, "tolerance": 1e-3, "dt_min": 0.01, "dt_max": 0.01}
    outlets = {"open": None, "closed": {"velocity": ["t^3", 0]}}
    errors = {name: solve(plug_flow("t^3", outlet, time=time), tmp_path / name)
              .steps[-1]["errors"]["pressure"] for name, outlet in outlets.items()}
    exact = 2 * 0.01**2 * DENSITY * LENGTH * np.sqrt(LENGTH * HEIGHT / 3)
    assert errors == pytest.approx({"open": exact, "closed": exact / 2}, rel=0.01)


def test_each_of_two_closed_boxes_has_its_own_mean(tmp_path):
    spec = job([rectangle(0, 0, 1, 1, name="low"), rectangle(2, 5, 3, 8, name="high")], 0.5,
               fluid={"body_force": [0, -10]}, boundaries={"low": NO_SLIP, "high": NO_SLIP},
               monitors={"low": {"probe": "pressure", "at": [0, 0]},
                         "high": {"probe": "pressure", "at": [2, 5]}})
    assert final(solve(spec, tmp_path)) == pytest.approx({"low": 5 * DENSITY, "high": 15 * DENSITY})


def test_net_inflow_into_a_closed_box_is_an_error(tmp_path):
    run = solve(channel(outlet=NO_SLIP), tmp_path, status=1)
    assert_says(run.events[-1], "net_inflow", f"{SPEED * HEIGHT:.3g}", '"inlet"', "`pressure`")


@pytest.mark.parametrize("time", [{"dt": 0.1}, {"method": "bdf2"}, {"method": "auto"}], ids=str)
def test_full_inflow_from_rest_runs_with_a_warning(time, tmp_path):
    run = solve(channel(time={"end": 3, "dt": None, **time}), tmp_path)
    [warning] = run.of_type("warning")
    assert_says(warning, "impulsive_start", '"inlet"', "`initial`")
    assert final(run)["p_inlet"] == pytest.approx(PRESSURE_DROP, rel=1e-4)


@pytest.mark.parametrize("boundary, kind", [("inlet", "velocity"), ("outlet", "pressure")])
def test_an_expression_that_turns_nan_names_its_boundary_and_keeps_the_results(boundary, kind,
                                                                               tmp_path):
    value = "t^3*sqrt(0.05 - t)"
    spec = plug_flow("t^3", time={"end": 0.1, "dt": 0.004}, output={"times": [0.02, 0.04, 0.06]})
    spec["boundaries"][boundary] = {kind: [value, 0] if kind == "velocity" else value}
    run = solve(spec, tmp_path, status=1)
    assert_says(run.events[-1], "expression_not_finite", f'"{boundary}"', "NaN", "t = 0.052")
    with open(run.out / "steps.csv") as table:
        assert [float(row["t"]) for row in csv.DictReader(table)] == times(run)
    assert times(run)[-1] == pytest.approx(0.048)
    assert (run.out / "solution.xdmf").read_text().count("<Time ") == 2


@pytest.mark.parametrize("expression, position", [
    ("0,5", 2), ("t=1", 2), ("2*speed", 3), ("2*(1 + t", 3)])
def test_a_bad_expression_is_refused_with_the_position(expression, position, tmp_path):
    assert_says(refusal(plug_flow(expression), tmp_path), "bad_input",
                "/boundaries/inlet/velocity/0", f"position {position}:")


@pytest.mark.parametrize("end", [1.0000001, 0.9999999, 1.003])
def test_an_end_just_off_the_grid_brings_no_sliver_and_no_spike(end, tmp_path):
    run = solve(plug_flow("sin(t)", time={"end": end, "dt": 0.1}), tmp_path)
    assert times(run)[-1] == end
    assert min(step["dt"] for step in run.steps) > 0.05
    assert final(run)["p_inlet"] == pytest.approx(DENSITY * LENGTH * np.cos(end), rel=0.01)


def test_a_kappa_max_beyond_the_stability_of_bdf2_is_refused(tmp_path):
    assert_says(refusal(channel(time={"kappa_max": 10}), tmp_path), "bad_input",
                "/time/kappa_max", "BDF2", "1 + √2")


def vortex_at_the_outlet(backflow):
    """Its peak speed is 4, and its Reynolds number 1000."""
    swirl = "4*exp(0.5 - ((x - 1.3)^2 + (y - 0.5)^2)/(2*0.12^2))/0.12"
    return job([rectangle(0, 0, 2, 1, sides=["wall", "outlet", "wall", "inlet"])], 0.07,
               fluid={"density": 1, "dynamic_viscosity": 1e-3},
               boundaries={"inlet": {"velocity": [1, 0]}, "wall": {"velocity": [None, 0]},
                           "outlet": {"pressure": 0, "backflow": backflow}},
               initial={"velocity": [f"1 - (y - 0.5)*{swirl}", f"(x - 1.3)*{swirl}"]},
               time={"end": 2, "dt": 0.01})


def test_a_vortex_leaves_through_an_outlet_with_backflow(tmp_path):
    run = solve(vortex_at_the_outlet(True), tmp_path)
    uniform_flow = np.sqrt(2)
    assert run.steps[-1]["norms"]["velocity"] == pytest.approx(uniform_flow, rel=0.02)


def test_without_backflow_the_failure_suggests_it(tmp_path):
    error = solve(vortex_at_the_outlet(False), tmp_path, status=1).events[-1]
    assert_says(error, "newton_failed", '"outlet"', '"backflow": true')


@pytest.mark.parametrize("method", ["bdf2", "auto"])
def test_a_tolerance_that_cannot_be_met_brings_an_early_warning(method, tmp_path):
    def blood(**time):
        return plug_flow("0.3*sin(2*pi*t)^3", {"pressure": 13000}, fluid={"density": 1060},
                         time={"end": 0.3, "method": method, "tolerance": 1e-9, "dt_min": 2e-4,
                               **time})
    run = solve(blood(), tmp_path / "absolute")
    [warning] = run.of_type("warning")
    assert_says(warning, "tolerance_unreachable", "pressure", "`relative_tolerance`")
    assert run.events[warning["id"] - 2]["t"] < 0.01
    assert warning_codes(solve(blood(relative_tolerance=1e-4), tmp_path / "relative")) == []


def test_a_probe_outside_the_mesh_is_refused_with_its_extent(tmp_path):
    spec = channel(monitors={"lost": {"probe": "pressure", "at": [30, 4]}})
    assert_says(refusal(spec, tmp_path), "bad_input", "/monitors/lost/at", "outside", f"{HEIGHT}")


def test_a_misspelt_boundary_is_refused_with_those_that_exist(tmp_path):
    spec = channel(boundaries={"wall": None, "walls": NO_SLIP})
    assert_says(refusal(spec, tmp_path), "bad_input", "/boundaries/walls", '"wall"', "inlet",
                "outlet")


def test_a_spec_is_the_same_job_however_an_editor_saved_it(tmp_path):
    spec = plug_flow("t^2", name="Aorte thoracique à 37 °C", fluid={"density": 2.0},
                     time={"end": 2.0, "dt": 1.0})
    plain = solve(spec, tmp_path)
    text = json.dumps(spec, indent=2, ensure_ascii=False)
    files = {"bom": text.replace("\n", "\r\n").encode("utf-8-sig"),
             "utf-16": text.encode("utf-16"), "big-endian": text.encode("utf-16-be"),
             "integers": text.replace(".0,", ",").replace(".0\n", "\n").encode()}
    for name, saved in files.items():
        command = solver_command(spec, tmp_path / name)
        (tmp_path / name / "job.json").write_bytes(saved)
        events = parse_events(subprocess.check_output(command, text=True))
        assert events[-2]["monitors"] == final(plain)
        resolved = (tmp_path / name / "out" / "spec.json").read_text()
        assert json.loads(resolved) == json.loads((plain.out / "spec.json").read_text())
