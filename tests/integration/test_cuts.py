"""Monitors on cuts, and profiles along lines."""
import math

import numpy as np
import pytest

from support import bodies
from support.bodies import BORE, PIPE_DROP, RADIUS, WIDTH, assert_readings
from support.flows import (FLOW_RATE, HEIGHT, LENGTH, NO_SLIP, PRESSURE_DROP, SPEED, channel, disc,
                           job, rectangle)
from support.results import columns
from support.solver import solve


def flow(point, normal, **keys):
    return {"flow_rate": {"point": point, "normal": normal, **keys}}


def pressure(point, normal, **keys):
    return {"mean_pressure": {"point": point, "normal": normal, **keys}}


def test_a_cut_takes_the_branch_at_its_point(tmp_path):
    """The upper channel is twice as wide, and carries eight times the flow."""
    sides = ["wall", "outlet", "wall", "inlet"]
    spec = job([rectangle(0, 0, LENGTH, HEIGHT, sides=sides),
                rectangle(0, 1, LENGTH, 1 + 2 * HEIGHT, sides=sides)], 0.5,
               boundaries={"inlet": {"pressure": 13e3 + PRESSURE_DROP}, "wall": NO_SLIP,
                           "outlet": {"pressure": 13e3}})
    assert_readings({**spec, "time": {"steady": True, "check_stability": False}}, [
        (flow([1.1, 0.7], [1, 0]), FLOW_RATE),
        (flow([1.1, 1.01], [-5, 2]), -8 * FLOW_RATE),
        (flow([1.1, 0.7], [1, 0], whole=True), 9 * FLOW_RATE),
        (flow([1.5, 0], [1, 0]), FLOW_RATE),  # through vertices
        (flow([0, 0.4], [1, 0]), FLOW_RATE),  # the inlet itself
        (flow([LENGTH, 0.4], [1, 0]), FLOW_RATE),
        (pressure([LENGTH / 3, HEIGHT / 2], [1, 1]), 13e3 + 2 / 3 * PRESSURE_DROP),
    ], tmp_path, 1e-7)


def test_cuts_about_an_axis(tmp_path):
    """The second is a cone, on which the mean of x lies two thirds of the way out."""
    assert_readings(bodies.pipe(), [
        (flow([1, 0], [1, 0]), SPEED * BORE),
        (flow([1, 0], [1, -1]), SPEED * BORE),
        (pressure([1, 0], [1, -1]), PIPE_DROP * (1 - (1 + 2 / 3 * RADIUS) / LENGTH)),
    ], tmp_path, 1e-7)


def test_a_cut_in_space(tmp_path):
    middle = [1.3, HEIGHT / 2, WIDTH / 2]
    assert_readings(bodies.duct(), [
        (flow(middle, [3, 1, -2]), FLOW_RATE * WIDTH),
        (flow([0, 0, 0], [-1, 0, 0]), -FLOW_RATE * WIDTH),
        (pressure(middle, [3, 1, -2]), PRESSURE_DROP * (1 - 1.3 / LENGTH)),
    ], tmp_path, 1e-7)


def test_a_cut_reaches_a_curved_wall(tmp_path):
    """Straight facets would lose 2 % of the bore."""
    plug = {"velocity": [1, 0, 0]}
    spec = job([bodies.cylinder([0, 0, 0], [2, 0, 0], 1, sides=["in", "in", "out"])], 0.6,
               boundaries={"in": plug, "out": {"pressure": 0}})
    assert_readings(spec, [(flow([1, 0, 0], [4, 1, 1]), math.pi)], tmp_path, 1e-3)


def test_a_profile_has_gaps_where_there_is_no_mesh(tmp_path):
    turning = {"velocity": ["-y", "x"]}
    line = {"from": [-1.2, -1.6], "to": [1.2, 1.6], "points": 12}
    spec = job([disc(2, "fluid", "rim"), disc(1, "hole", "rim")], 0.4, boundaries={"rim": turning},
               fluid={"density": 1e-9}, output={"times": [3e9], "profiles": {"a, b": line}})
    found = columns(solve(spec, tmp_path).out / "profiles.csv")
    assert list(found) == ["profile", "t", "distance", "x", "y", "velocity_x", "velocity_y",
                           "pressure"]
    assert set(found["profile"]) == {"a, b"}
    assert found["distance"] == pytest.approx(np.linspace(0, 4, 12))
    exact = np.where(np.hypot(found["x"], found["y"]) > 1, found["x"], np.nan)
    assert found["velocity_y"] == pytest.approx(exact, abs=1e-4, nan_ok=True)


def test_cuts_lines_and_windows_that_cannot_be_meant_are_refused(tmp_path):
    def pointers(**patch):
        error = solve(channel(**patch), tmp_path, status=2).events[-1]
        return {fault["pointer"] for fault in error["errors"]}

    assert pointers(monitors={"q": flow([1, 0], [0, 0])},
                    output={"average": [2, 1], "profiles": {"a": {"from": [1, 0], "to": [1, 0]}}}
                    ) == {"/monitors/q/flow_rate/normal", "/output/average",
                          "/output/profiles/a/to"}
    assert pointers(output={"average": [4e9, 5e9]}) == {"/output/average"}
    assert pointers(monitors={"q": flow([9, 0], [1, 0])},
                    output={"profiles": {"a/b": {"from": [9, 0], "to": [9, 1]}}}
                    ) == {"/monitors/q/flow_rate", "/output/profiles/a~1b"}
