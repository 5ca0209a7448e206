"""Wall shear as a field, and its averages over time."""
import json
import math
import shutil

import h5py
import meshio
import numpy as np
import pytest

from support import bodies, small_jobs
from support.flows import (HEIGHT, LENGTH, NO_SLIP, PARABOLA, PRESSURE_DROP, SPEED, VISCOSITY,
                           channel, disc, job, rectangle, warning_codes)
from support.results import columns, contents, logged_events, snapshots
from support.solver import patched, solve
from support.womersley import OMEGA, Womersley

SHEAR = 6 * VISCOSITY * SPEED / HEIGHT
# The flow is (1/2 + cos 2πt) times Poiseuille's.
TAWSS = 1 / 6 + math.sqrt(3) / math.pi
INDICES = {"tawss": TAWSS * SHEAR, "osi": (1 - 0.5 / TAWSS) / 2, "rrt": 2 / SHEAR}


def swinging(base=channel, across=(0,), **patch):
    """A force makes up for the inertia, so that only the steps leave an error."""
    velocity = [f"(0.5 + cos(2*pi*t))*{PARABOLA}", *across]
    spec = base({"velocity": velocity}, {"pressure": 13e3}, initial={"velocity": velocity},
                fluid={"body_force": [f"-2*pi*sin(2*pi*t)*{PARABOLA}", *across]})
    return patched({**spec, "time": {"end": 1.5}, "output": {"times": [], "average": [0.2, 1.2]}},
                   patch)


def assert_indices(out, expected, tolerance):
    found = columns(out / "wall.csv")
    for name, value in expected.items():
        assert found[name] == pytest.approx(value, rel=tolerance), name


@pytest.mark.parametrize("geometry", ["planar", "axisymmetric"])
def test_womersley_flow(geometry, tmp_path):
    flow = Womersley(geometry)
    run = solve(flow.spec(cells_per_radius=5), tmp_path)
    assert_indices(run.out, flow.indices(), 0.01)
    mean, swing = flow.shear()
    with h5py.File(run.out / "walls.h5") as file:
        nodes = file["sides"][()].ravel()
    for snapshot in snapshots(run.out)[1:]:
        exact = mean + (swing * np.exp(1j * OMEGA * snapshot["t"][0])).real
        assert np.abs(snapshot["wall_shear"][nodes] - [exact, 0, 0]).max() < 0.01 * abs(swing)
        assert not np.delete(snapshot["wall_shear"], nodes, axis=0).any()


def test_the_files_and_the_summary_of_a_job_in_space(tmp_path):
    run = solve(swinging(bodies.duct, (0, 0)), tmp_path)
    assert_indices(run.out, INDICES, 3e-3)
    wall = columns(run.out / "wall.csv")
    assert list(wall)[:7] == ["boundary", "x", "y", "z", "tawss", "osi", "rrt"]
    assert set(wall["y"][wall["boundary"] == "roof"]) == {HEIGHT}

    average = meshio.read(run.out / "average.xdmf")
    x, y, _ = average.points.T
    fields = average.point_data
    assert fields["mean_velocity"][:, 0] == pytest.approx(
        3 * SPEED * y * (HEIGHT - y) / HEIGHT**2, abs=2e-3)
    assert fields["mean_pressure"] == pytest.approx(
        13e3 + PRESSURE_DROP / 2 * (1 - x / LENGTH), abs=2e-3 * PRESSURE_DROP)
    assert np.array_equal(np.sort(fields["tawss"][fields["tawss"] > 0]), np.sort(wall["tawss"]))

    listed = json.loads((run.out / "snapshots.json").read_text())
    assert listed["walls"]["names"] == ["floor", "roof"]
    offset = listed["average"]["arrays"]["osi"]["offset"]
    assert np.array_equal(np.fromfile(run.out / "average.h5", "<f8", len(x), offset=offset),
                          fields["osi"])

    summary = logged_events(run.out)[-1]
    assert (summary["average"]["from"], summary["average"]["to"]) == (0.2, 1.2)
    roof = summary["average"]["walls"]["roof"]
    assert roof["area"] == pytest.approx(LENGTH * bodies.WIDTH)
    assert list(roof["tawss"].values()) == pytest.approx([INDICES["tawss"]] * 3, rel=3e-3)
    flow = SPEED * HEIGHT * bodies.WIDTH
    assert [summary["monitors"]["outflow"][key] / flow for key in ("min", "mean", "max", "final")
            ] == pytest.approx([-0.5, 0.5, 1.5, -0.5], abs=3e-3)


def test_rejected_steps_crashes_and_other_ranks_change_nothing(tmp_path):
    lines = {"across": {"from": [1, 0], "to": [1, HEIGHT], "points": 3}}
    spec = swinging(time={"method": "auto", "tolerance": 1e-3, "kappa_max": 2.4},
                    output={"times": [0.5, 1, 1.5], "profiles": lines})
    first = solve(patched(spec, {"time": {"end": 0.7}}), tmp_path, ranks=2)
    assert "average_incomplete" in warning_codes(first) and "average" not in first.summary
    assert not (first.out / "wall.csv").exists()
    shutil.copy(first.out / "checkpoint.h5", tmp_path)
    whole = solve(spec, tmp_path, "--resume")
    assert whole.summary["rejected"] > 0
    assert_indices(whole.out, INDICES, 3e-3)

    names = ("wall.csv", "profiles.csv", "average-profiles.csv")
    before = {name: columns(whole.out / name) for name in names}
    shutil.copy(tmp_path / "checkpoint.h5", whole.out)
    again = solve(spec, tmp_path, "--resume", ranks=3)
    for name, table in before.items():
        found = columns(again.out / name)
        for title in list(table)[1:]:
            assert found[title] == pytest.approx(table[title], rel=1e-4, abs=1e-4), (name, title)
    assert list(before["profiles.csv"]["t"]) == [0.5] * 3 + [1] * 3 + [1.5] * 3


def test_only_the_last_pass_counts(tmp_path):
    """The spike misleads the first pass."""
    spec = channel({"pressure": "sin(9*t)^2 + 1e4*exp(-((t - 0.9)/1e-4)^2)"},
                   time={"end": 1, "dt": None}, output={"average": [0, 1]},
                   monitors={"drag": {"force": "wall"}})
    run = solve(spec, tmp_path)
    assert run.summary["passes"] > 1
    drop = 0.5 - math.sin(18) / 36 + math.sqrt(math.pi)
    wall = columns(run.out / "wall.csv")
    assert wall["mean_pressure"] == pytest.approx(drop * (1 - wall["x"] / LENGTH), abs=0.01)
    assert run.summary["average"]["walls"]["wall"]["tawss"]["mean"] == pytest.approx(
        run.summary["monitors"]["drag"]["mean"][0] / (2 * LENGTH), rel=3e-3)


def test_a_resumed_job_averages_what_lies_ahead_and_refuses_what_lies_behind(tmp_path):
    def spec(end, window):
        return swinging(time={"end": end, "dt": 0.025}, output={"average": window})

    out = solve(spec(0.5, [0, 0.25]), tmp_path).out
    before = contents(out)
    for window in ([0.25, 1.25], [0, 1]):
        error = solve(spec(1.5, window), tmp_path, "--resume", status=2).events[-1]
        assert [fault["pointer"] for fault in error["errors"]] == ["/output/average"]
    assert contents(out)["wall.csv"] == before["wall.csv"]
    solve(spec(1.5, [0.5, 1.5]), tmp_path, "--resume")
    assert_indices(out, INDICES, 0.01)
    assert solve(spec(1.6, [0.5, 1.5]), tmp_path, "--resume").summary["average"]["to"] == 1.5
    solve(small_jobs.channel(), tmp_path)
    assert not (out / "wall.csv").exists() and (out / "previous-1/wall.csv").exists()


def test_a_periodic_run_averages_its_last_cycle_however_it_is_stopped(tmp_path):
    spec = swinging(time={"end": None, "period": 1, "dt": 0.025}, output={"average": None})
    solve({**spec, "max_wall_seconds": 1e-3}, tmp_path, status=3)
    run = solve(spec, tmp_path, "--resume")
    assert run.summary["average"]["from"] == run.summary["periodic"]["cycles"] - 1 > 0
    assert_indices(run.out, INDICES, 0.01)


def test_a_steady_state_is_its_own_average(tmp_path):
    run = solve({**bodies.pipe(), "time": {"steady": True}}, tmp_path)
    assert_indices(run.out, {"tawss": bodies.PIPE_SHEAR, "osi": 0}, 1e-6)


def test_a_turning_cylinder_is_a_wall_and_its_name_stays_text(tmp_path):
    spec = job([disc(2, "fluid", "stator"), disc(1, "hole", "rotor", size=0.1)], 0.2,
               boundaries={"stator": NO_SLIP,
                           "=rotor, inner": {"where": "elsewhere", "velocity": ["-y", "x"]}},
               output={"average": [2e9, 3e9]})
    wall = columns(solve(spec, tmp_path).out / "wall.csv")
    assert set(wall["boundary"]) == {"stator", "'=rotor, inner"}
    turning = wall["x"] * wall["mean_shear_y"] - wall["y"] * wall["mean_shear_x"]
    exact = np.where(wall["boundary"] == "stator", 4 / 3, -8 / 3) * VISCOSITY
    assert turning == pytest.approx(exact, rel=0.01)


def test_the_shear_on_a_solid_is_that_on_its_deformed_surface(tmp_path):
    """A pressure squeezes the floor, so that the lid shears a wider gap."""
    load, stiffness = 1e5, 1e6
    shapes = [rectangle(0, 0, 2, 1, sides=[None, "ends", "lid", "ends"]),
              rectangle(0, -1, 2, 0, "solid", sides=["ground", "edges", None, "edges"])]
    spec = job(shapes, 0.5, fluid={"density": 1e-6, "stress": "gradient"},
               time={"end": 10, "dt": 1},
               solid={"density": 1e-6, "lambda": 0, "mu": stiffness / 2, "model": "linear"},
               boundaries={"lid": {"velocity": [1, 0]}, "ends": {"pressure": load},
                           "ground": {"displacement": [0, 0]},
                           "edges": {"displacement": [0, None]}},
               output={"average": [9, 10]})
    run = solve(spec, tmp_path)
    assert set(run.summary["average"]["walls"]) == {"lid", "interface"}
    wall = columns(run.out / "wall.csv")
    exact = np.where(wall["boundary"] == "lid", -1, 1) * VISCOSITY / (1 + load / stiffness)
    assert wall["mean_shear_x"] == pytest.approx(exact, rel=1e-3)
