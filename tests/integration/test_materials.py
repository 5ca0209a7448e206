"""Shear-thinning blood, neo-Hookean and layered walls, and stabilisation."""
import numpy as np
import pytest

from support.flows import (PRESSURE_DROP, VISCOSITY, assert_says, channel, errors_against, final,
                           job, rectangle, series, warning_codes)
from support.materials import (BLOOD, RADIUS, blood_in_a_pipe, inflated_tube, inflation,
                               narrowed_pipe, pipe_flow_rate)
from support.solver import patched, solve

ITERATIVE = {"solver": {"linear": "iterative"}}
TWO_LAYERS = [(0.00225, 6e5, 0.49), (0.00275, 1e5, 0.45)]


@pytest.mark.parametrize("law, patch", [
    ("carreau-yasuda", {}), ("cross", {"fluid": {"stress": "gradient"}}), ("casson", {}),
    ("power", {})])
def test_blood_flows_through_a_pipe_as_it_should(law, patch, tmp_path):
    run = solve(patched(blood_in_a_pipe(BLOOD[law], 0.3), patch), tmp_path)
    assert final(run)["flow"] == pytest.approx(pipe_flow_rate(BLOOD[law], 0.3), rel=3e-4)
    assert final(run)["shear"] == pytest.approx(0.3, rel=3e-3)
    assert final(run)["drag"][0] == pytest.approx(0.3 * 4 * np.pi * RADIUS**2, rel=3e-3)
    assert run.summary["rejected"] == 0 and warning_codes(run) == []


def test_the_iterative_solver_finds_that_flow_too(tmp_path):
    spec = patched(blood_in_a_pipe(BLOOD["cross"], 0.3), ITERATIVE)
    run = solve(patched(spec, {"time": {"end": 6, "dt": 0.25}}), tmp_path)
    assert final(run)["flow"] == pytest.approx(pipe_flow_rate(BLOOD["cross"], 0.3), rel=3e-4)


def test_a_flow_too_slow_for_the_floor_says_so_until_that_is_lowered(tmp_path):
    spec = blood_in_a_pipe(BLOOD["power"], 5e-4)
    [warning] = solve(spec, tmp_path / "default").of_type("warning")
    assert_says(warning, "shear_rate_floor", "0.001")
    run = solve(patched(spec, {"fluid": {"shear_rate_floor": 1e-7}}), tmp_path / "lower")
    assert final(run)["flow"] == pytest.approx(pipe_flow_rate(BLOOD["power"], 5e-4), rel=3e-4)
    assert warning_codes(run) == []


@pytest.mark.parametrize("geometry, layers", [
    ("plane", [(0.0025, 4e5, 0.49)]), ("plane", [(0.0025, 4e5, 0.499)]),
    ("axisymmetric", TWO_LAYERS)])
def test_a_neo_hookean_tube_inflates_by_a_fifth_without_locking(geometry, layers, tmp_path):
    run = solve(inflated_tube(geometry, layers), tmp_path)
    assert final(run)["wall"][1] == pytest.approx(inflation(layers), rel=1e-3)
    assert run.summary["rejected"] == 0 and warning_codes(run) == []


@pytest.mark.parametrize("layers, regions, fault", [
    (2, {"layer 1": None}, "in none of `regions`"),
    (1, {"solid": {"young": 1, "poisson": 0}}, 'shares triangles with "layer 0"'),
    (1, {"other": {"young": 1, "poisson": 0}}, "/solid/regions/other: the mesh has no region")])
def test_each_cell_of_the_solid_needs_one_material(layers, regions, fault, tmp_path):
    spec = inflated_tube("axisymmetric", TWO_LAYERS[:layers])
    spec = patched(spec, {"solid": {"regions": regions}})
    assert fault in solve(spec, tmp_path, status=2).stderr


def test_stabilisation_leaves_an_exact_solution_alone(tmp_path):
    """It has every term of the residual, and the elements hold it."""
    velocity, pressure = ["(1 + t)*y^2", "1 + t"], "t*(L - x)"
    force = ["y^2 + 2*(1 + t)*((1 + t)*y - mu/rho) - t/rho", 1]
    spec = channel({"velocity": velocity}, wall={"velocity": velocity},
                   parameters={"mu": 0.01}, initial={"velocity": velocity},
                   fluid={"dynamic_viscosity": "mu", "body_force": force, "stabilisation": True},
                   monitors=errors_against(velocity=velocity, pressure=pressure),
                   time={"end": 0.5, "dt": 0.25})
    found = final(solve(spec, tmp_path))
    assert found["velocity"] < 1e-7 and found["pressure"] < 1e-6


def test_stabilisation_keeps_the_orders_in_space(tmp_path):
    """Kovasznay's flow at a Reynolds number of 40."""
    decay = 20 - np.sqrt(400 + 4 * np.pi**2)
    velocity = [f"1 - exp({decay}*x)*cos(2*pi*y)", f"{decay}/(2*pi)*exp({decay}*x)*sin(2*pi*y)"]
    pressure = f"-exp({2 * decay}*x)/2"
    runs = [solve(job([rectangle(-0.5, -0.5, 0.5, 0.5, name="all")], 0.25, mesh={"refine": refine},
                      fluid={"density": 1, "dynamic_viscosity": 1 / 40, "stabilisation": True},
                      boundaries={"all": {"velocity": velocity}}, initial={"velocity": velocity},
                      monitors=errors_against(velocity=velocity, pressure=pressure)),
                  tmp_path / str(refine)) for refine in (1, 2)]
    coarse, fine = map(final, runs)
    assert np.log2(coarse["velocity"] / fine["velocity"]) > 2.8
    assert np.log2(coarse["pressure"] / fine["pressure"]) > 1.9


def test_stabilisation_carries_a_jet_that_would_blow_up(tmp_path):
    solve(narrowed_pipe(0.2, False, 3), tmp_path / "plain", status=1)
    run = solve(narrowed_pipe(0.2, True, 3), tmp_path / "stabilised")
    assert run.summary["rejected"] == 0
    assert np.abs(series(run, "jet")).max() < 6  # the throat's mean speed is 4


def test_a_parameter_called_shear_rate_is_still_a_constant(tmp_path):
    run = solve(channel(parameters={"shear_rate": 2},
                        fluid={"dynamic_viscosity": f"{2 * VISCOSITY}/shear_rate"}), tmp_path)
    assert final(run)["p_inlet"] == pytest.approx(PRESSURE_DROP, rel=1e-7)
