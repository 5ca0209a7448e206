"""Adaptive runs of the paper's cases on their coarse meshes. The step counts and the true errors of
bdf2 are those of an independent FEniCS solver."""
import pytest

from support.adaptive import estimator_agreement, pressure_lead, step_drop
from support.solver import load_case, solve

TOLERANCE = 1e-3
FLOW, FSI = "cfd-300-coarse", "fsi-h2-coarse"
KINKS = {FLOW: 1, FSI: 0.1}
STEPS = {FLOW: pytest.approx(948, rel=0.02), FSI: pytest.approx(301, rel=0.05)}


def true_errors(run, kink, reference_dt):
    """The largest L2 error of each field, where the reference has settled."""
    steps = [step for step in run.steps
             if min(step["t"], abs(step["t"] - kink)) > 4 * reference_dt]
    return {field: max(step["reference_errors"][field] * step["norms"][field] for step in steps)
            for field in steps[0]["norms"]}


def attempts(run):
    return run.summary["steps"] + run.summary["rejected"]


def assert_all_under_control(run):
    assert run.summary["forced"] == 0
    assert max(step["estimate"] for step in run.steps) < TOLERANCE
    assert run.steps[-1]["t"] == 2


@pytest.mark.parametrize("estimator", ["li", "implicit"])
@pytest.mark.parametrize("case", [FLOW, FSI])
def test_the_steps_are_the_papers(case, estimator, tmp_path):
    run = solve(load_case(case, time={"estimator": estimator}), tmp_path)
    assert len(run.steps) == STEPS[case]
    assert run.steps[-1]["t"] == 2
    assert pressure_lead(run.steps) > 0.9
    assert step_drop(run.steps, KINKS[case]) > 2
    assert list(run.summary["estimator_seconds"]) == [estimator]
    for step in run.steps[2:]:
        assert step["forced"] == (step["estimate"] >= TOLERANCE)


@pytest.mark.parametrize("case", [FLOW, FSI])
def test_the_estimators_agree_and_each_is_timed(case, tmp_path):
    run = solve(load_case(case, time={"estimator": "both"}), tmp_path)
    assert len(run.steps) == STEPS[case]
    assert estimator_agreement(run.steps, TOLERANCE) >= 0.95
    for estimator in "li", "implicit":
        cost = run.summary["estimator_seconds"][estimator]
        assert cost["count"] == attempts(run) - 2  # the first two steps have no estimate
        assert cost["mean"] == pytest.approx(cost["total"] / cost["count"])
        assert 0 < cost["std"] < cost["total"] < run.summary["wall_seconds"]


def test_a_reference_changes_no_step(tmp_path):
    alone, watched = (solve(load_case(FSI, time={"end": 0.12, "reference_dt": dt}),
                            tmp_path / str(dt)) for dt in (None, 0.002))
    assert [step["dt"] for step in watched.steps] == [step["dt"] for step in alone.steps]
    assert not any("reference_errors" in step for step in alone.steps)
    for step in watched.steps:
        assert list(step["reference_errors"]) == ["velocity", "pressure", "displacement"]


def test_auto_is_as_accurate_on_a_flow_in_a_fifth_of_the_steps(tmp_path):
    def run_with(name, **time):
        run = solve(load_case(FLOW, time={"reference_dt": 1e-3, **time}), tmp_path / name)
        return run, true_errors(run, KINKS[FLOW], 1e-3)

    _, papers = run_with("bdf2")
    assert papers == pytest.approx({"velocity": 0.018, "pressure": 0.018}, rel=0.05)
    surprised, surprised_errors = run_with("surprised", method="auto")
    warned, warned_errors = run_with("warned", method="auto", breakpoints=[KINKS[FLOW]])
    for run, errors in (surprised, surprised_errors), (warned, warned_errors):
        assert_all_under_control(run)
        assert len(run.steps) <= 190
        assert max(step["order"] for step in run.steps) == 4
        assert all(errors[field] <= papers[field] for field in papers), errors
    assert step_drop(surprised.steps, KINKS[FLOW]) > 10
    landing = [step["t"] for step in warned.steps].index(KINKS[FLOW])
    assert warned.steps[landing + 1]["order"] == 1
    assert attempts(warned) < attempts(surprised)


def test_auto_is_as_accurate_with_a_solid_at_order_two(tmp_path):
    paper, auto = (solve(load_case(FSI, time={"method": method, "reference_dt": 5e-4}),
                         tmp_path / method) for method in ("bdf2", "auto"))
    papers, errors = (true_errors(run, KINKS[FSI], 5e-4) for run in (paper, auto))
    assert papers["pressure"] == pytest.approx(0.085, rel=0.2)
    assert_all_under_control(auto)
    assert max(step["order"] for step in auto.steps) == 2
    assert attempts(auto) <= 1.5 * attempts(paper)
    assert all(errors[field] <= papers[field] for field in papers), errors


@pytest.mark.parametrize("tolerance", [1e-3, 1.1e-3, 1.2e-3])
def test_auto_finds_the_kink_that_sets_the_leaflets_ringing(tolerance, tmp_path):
    """A long step across it can pass on its estimate, and leave a pressure error of 0.1."""
    time = {"method": "auto", "tolerance": tolerance, "end": 0.11, "reference_dt": 1e-4}
    run = solve(load_case(FSI, time=time), tmp_path)
    assert true_errors(run, KINKS[FSI], 1e-4)["pressure"] < 0.07


def test_auto_keeps_a_high_order_while_vortices_are_shed(tmp_path):
    run = solve({"case": "cylinder", "parameters": {"h_cylinder": 0.008}, "mesh": {"size": 0.04},
                 "time": {"end": 4.5, "tolerance": 1e-4}}, tmp_path)
    assert run.summary["forced"] == 0
    assert {step["order"] for step in run.steps if step["t"] > 4} == {4}
    assert len(run.steps) < 700


@pytest.mark.parametrize("case, relative, most_steps",
                         [("cavity", 0, 110), ("stenosis", 1e-4, 350)])
def test_auto_forces_no_step_of_a_built_in_case(case, relative, most_steps, tmp_path):
    """Order 4 is unstable in parts of the stenosis, and would take 800 steps if it were kept."""
    run = solve({"case": case, "time": {"relative_tolerance": relative}}, tmp_path)
    assert run.summary["forced"] == 0
    assert len(run.steps) <= most_steps
