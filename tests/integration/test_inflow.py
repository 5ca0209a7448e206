"""A flow rate on an inlet, and the profiles that carry it."""
import numpy as np
import pytest

from support.flows import (FLOW_RATE, HEIGHT, LENGTH, NO_SLIP, PRESSURE_DROP, SPEED, channel,
                           errors_against, final, job, rectangle)
from support.solver import solve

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


@pytest.mark.parametrize("wall", [NO_SLIP, {"velocity": [SPEED, 0]}, SLIP], ids=str)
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
