"""A flow rate on an inlet, and the profiles that carry it."""
import numpy as np
import pytest

from support.bodies import womersley_shape
from support.flows import (FLOW_RATE, HEIGHT, LENGTH, NO_SLIP, PRESSURE_DROP, SPEED, channel,
                           assert_says, errors_against, final, job, rectangle, series, times,
                           warning_codes)
from support.solver import patched, solve

INFLOW = {"inflow": FLOW_RATE}
SLIP = {"slip": True}
FLOWS = {"in": {"flow_rate": "inlet"}, "out": {"flow_rate": "outlet"}}


def probe(*at):
    return {"probe": "velocity", "at": list(at)}


def duct(shapes, size, boundaries, monitors, **patch):
    """The inlet has an `inflow` of 1 unless `boundaries` says otherwise."""
    return job(shapes, size, monitors={**FLOWS, **monitors}, **patch,
               boundaries={"inlet": {"inflow": 1}, "outlet": {"pressure": 0}, **boundaries})


def steady(spec, folder, flow=1, **options):
    found = final(solve(spec, folder, **options))
    assert found["in"] == pytest.approx(-flow, rel=1e-12)
    return found


@pytest.mark.parametrize("linear", ["direct", "iterative"])
def test_an_inclined_channel_has_poiseuille_flow(linear, tmp_path):
    turn = np.array([[np.cos(2), np.sin(2)], [-np.sin(2), np.cos(2)]])
    spec = channel(INFLOW, solver={"linear": linear}, monitors=FLOWS)
    shape = spec["mesh"]["geometry"][0]
    shape["polygon"] = (shape["polygon"] @ turn).tolist()
    spec["monitors"]["u"] = probe(*[0, HEIGHT / 2] @ turn)
    found = steady(spec, tmp_path, FLOW_RATE)
    assert found["u"] == pytest.approx(1.5 * SPEED * turn[0], rel=1e-10)
    assert found["p_inlet"] == pytest.approx(PRESSURE_DROP, rel=1e-5)


@pytest.mark.parametrize("low, high, axisymmetric, exact", [
    pytest.param(SLIP, NO_SLIP, False, "1.5*(1 - y^2)", id="half channel"),
    pytest.param({"velocity": [None, 0]}, NO_SLIP, False, "1.5*(1 - y^2)", id="free component"),
    pytest.param(SLIP, SLIP, False, "1", id="no wall"),
    pytest.param(SLIP, NO_SLIP, True, "2/pi*(1 - y^2)", id="pipe"),
])
def test_a_mirror_bears_no_shear(low, high, axisymmetric, exact, tmp_path):
    spec = duct([rectangle(0, 0, 1, 1, sides=["low", "outlet", "high", "inlet"])], 0.4,
                {"low": low, "high": high}, errors_against(velocity=[exact, 0]),
                mesh={"axisymmetric": axisymmetric})
    assert steady(spec, tmp_path)["velocity"] < 1e-8


def test_an_annulus_has_its_logarithmic_profile(tmp_path):
    shape = "(1 - y^2 + 0.75*log(y)/log(2))"
    flow = np.pi / 2 * (1 - 0.5**4 - 0.75**2 / np.log(2))
    spec = duct([rectangle(0, 0.5, 0.2, 1, sides=["wall", "outlet", "wall", "inlet"])], 0.05,
                {"wall": NO_SLIP}, errors_against(velocity=[f"{shape}/{flow}", 0]),
                mesh={"axisymmetric": True})
    assert steady(spec, tmp_path)["velocity"] < 2e-5


def test_pieces_share_the_flow_as_ducts_with_one_pressure_gradient(tmp_path):
    """They face different ways, and the one that is twice as wide takes eight times as much."""
    shape = {"polygon": [[0, 0], [3, 0], [3, 2], [2, 2], [1.5, 2], [0, 2], [0, 1]],
             "sides": ["wall", "outlet", "wall", "inlet", "wall", "wall", "inlet"]}
    found = steady(duct([shape], 0.5, {"wall": NO_SLIP},
                        {"wide": probe(0, 0.5), "narrow": probe(1.75, 2)}), tmp_path)
    assert found["wide"] == pytest.approx([1.5 * 8 / 9, 0])
    assert found["narrow"] == pytest.approx([0, -1.5 / 9 / 0.5])


def test_a_square_duct_has_its_series_solution(tmp_path):
    box = {"box": {"from": [0, 0, 0], "to": [0.3, 1, 1]}, "name": "wall",
           "sides": ["inlet", "outlet", None, None, None, None]}
    spec = duct([box], 0.2, {"wall": {"velocity": [0, 0, 0]}}, {"u": probe(0, 0.5, 0.5)})
    assert steady(spec, tmp_path)["u"] == pytest.approx([2.09626, 0, 0], abs=5e-3)


@pytest.mark.parametrize("wall", [NO_SLIP, {"velocity": [SPEED, 0]}], ids=str)
def test_a_plug_has_the_mean_speed(wall, tmp_path):
    spec = channel({**INFLOW, "profile": "plug"}, wall=wall, mesh={"size": 0.2},
                   monitors={**FLOWS, "u": probe(0, 0.4 * HEIGHT)})
    assert steady(spec, tmp_path, FLOW_RATE)["u"] == pytest.approx([SPEED, 0])


@pytest.mark.parametrize("profile", ["developed", "plug"])
def test_the_flow_is_exact_on_a_dented_inlet_between_slanted_and_moving_walls(profile, tmp_path):
    shape = {"polygon": [[0, 0], [LENGTH, -0.5], [LENGTH, 1], [0, 1], [0.03, 0.6], [-0.01, 0.3]],
             "sides": ["low", "outlet", "high", "inlet", "inlet", "inlet"]}
    steady(duct([shape], 0.4, {"inlet": {"inflow": 1, "profile": profile}, "low": SLIP,
                               "high": {"velocity": [0.3, 0]}}, {}), tmp_path)


@pytest.mark.parametrize("corner, phrase", [([-0.1, 0.5], "leaves its plane"),
                                            ([-2, 0.5], "faces another way")])
def test_a_bent_inlet_is_refused(corner, phrase, tmp_path):
    shape = {"polygon": [[0, 0], [1, 0], [1, 1], [0, 1], corner],
             "sides": ["wall", "outlet", "wall", "inlet", "inlet"]}
    run = solve(duct([shape], 0.5, {"wall": NO_SLIP}, {}), tmp_path, status=2)
    assert "/boundaries/inlet/inflow" in run.stderr and phrase in run.stderr


def test_an_inlet_without_a_free_node_is_an_error(tmp_path):
    points = "0 0 0, 1 0 0, 0 1 0, 0 0 1".split(", ")
    (tmp_path / "one.msh").write_text(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n" +
        "".join(f"{i + 1} {point}\n" for i, point in enumerate(points)) +
        "$EndNodes\n$Elements\n1\n1 4 2 1 1 1 2 3 4\n$EndElements\n")
    spec = duct([], 1, {"inlet": {"inflow": 1, "where": "x == 0"},
                        "outlet": {"pressure": 0, "where": "x + y + z == 1"},
                        "wall": {"velocity": [0, 0, 0], "where": "elsewhere"}}, {})
    run = solve({**spec, "mesh": {"file": "one.msh"}}, tmp_path, status=1)
    assert_says(run.of_type("error")[0], "inlet_too_coarse", '"inlet"')


POWER_LAW = {"dynamic_viscosity": "shear_rate^-0.5"}


def test_a_power_law_fluid_enters_with_its_own_profile(tmp_path):
    spec = pipe(1, "developed", fluid=POWER_LAW,
                monitors=errors_against(velocity=["5/(3*pi)*(1 - y^3)", 0]))
    assert steady(spec, tmp_path)["velocity"] < 1e-4


def pipe(flow, profile, size=0.125, **patch):
    """A slice of an endless one, with the speed on the axis at both ends."""
    spec = duct([rectangle(0, 0, 0.25, 1, sides=[None, "outlet", "wall", "inlet"])], size,
                {"inlet": {"inflow": flow, "profile": profile}, "wall": NO_SLIP},
                {"first": probe(0, 0), "last": probe(0.25, 0)}, mesh={"axisymmetric": True})
    return patched(spec, patch)


def womersley(alpha, terms):
    """The complex speed for a flow rate of exp(i t), as a series in y²."""
    shape = womersley_shape(alpha, terms)
    return shape / (np.pi * shape.integ()(1))


def formula(series):
    return "+".join(f"{c:.12g}*y^{2 * k}" for k, c in enumerate(series))


@pytest.mark.parametrize("viscosity", ["1/25", "1/25 + 1e-12/(1 + shear_rate)"])
@pytest.mark.parametrize("start", ["exact", "periodic"])
def test_womersley_flow_has_no_transient_after_a_start_that_is(start, viscosity, tmp_path):
    exact = womersley(5, 16)
    spec = pipe("cos(t)", "womersley", fluid={"density": 1, "dynamic_viscosity": viscosity},
                time={"end": None, "period": 2 * np.pi, "dt": np.pi / 4})
    if start == "exact":
        spec |= {"initial": {"velocity": [formula(exact.coef.real), 0]},
                 "time": {"end": 4, "dt": 0.5}}
    run = solve(spec, tmp_path)
    phases = np.exp(1j * np.array(times(run)))
    assert series(run, "in") == pytest.approx(-phases.real, abs=1e-12)
    assert np.array(series(run, "first"))[:, 0] == pytest.approx((exact(0) * phases).real, abs=2e-4)
    assert warning_codes(run) == []


def test_the_profile_owes_nothing_to_the_steps(tmp_path):
    """Each spans dozens of beats, at a Womersley number of 20."""
    spec = pipe("1e-6*sin(t)", "womersley", 0.02, monitors={"near": probe(0, 0.9)},
                fluid={"density": 400, "dynamic_viscosity": 1}, time={"end": 600, "dt": 200})
    spec["mesh"]["geometry"][0] = rectangle(0, 0, 0.04, 1, sides=[None, "outlet", "wall", "inlet"])
    run = solve(patched(spec, {"monitors": {"last": None}}), tmp_path)
    phases, exact = 1e-6 * np.exp(1j * np.array(times(run))), womersley(20, 60)
    for monitor, y in (("first", 0), ("near", 0.9)):
        speeds = np.array(series(run, monitor))[:, 0]
        assert speeds == pytest.approx((exact(y**2) * phases).imag, abs=1e-10)


@pytest.mark.parametrize("fluid", [{}, POWER_LAW], ids=["newtonian", "power law"])
def test_a_pulse_enters_as_it_flows_further_on(fluid, tmp_path):
    """In a long duct the outlet knows nothing of the inlet's profile, and finds its own."""
    flow = "t < 1 ? sin(pi*t)^2 : 0"
    spec = duct([rectangle(0, 0, 4, 1, sides=["middle", "outlet", "wall", "inlet"])], 0.25,
                {"inlet": {"inflow": flow, "profile": "womersley"}, "wall": NO_SLIP,
                 "middle": SLIP}, {"first": probe(0, 0), "last": probe(4, 0)},
                fluid={"density": 5, **fluid}, time={"end": 1.5, "dt": None, "accuracy": 3e-3})
    run = solve(spec, tmp_path)
    assert np.array(series(run, "first")) == pytest.approx(np.array(series(run, "last")), abs=5e-3)
