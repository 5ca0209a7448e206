"""The worker under MPI."""
import h5py
import pytest

from support import results, small_jobs
from support.solver import patched, solve

MORE_MONITORS = {"inflow": {"flow_rate": "inlet"}, "mean": {"mean_pressure": "inlet"},
                 "shear": {"wall_shear": "wall"}, "size": {"error": "pressure", "exact": 0}}
# Constant steps, since adaptive ones magnify what the solver's tolerance leaves open.
JOBS = {"windkessel": small_jobs.windkessel(time={"dt": 0.01}, monitors=MORE_MONITORS),
        "fsi": small_jobs.fsi(time={"dt": 0.005}, monitors=MORE_MONITORS)}
SOLVER_TOLERANCE = 1e-6


@pytest.fixture(scope="module", params=JOBS)
def job(request, tmp_path_factory):
    spec = JOBS[request.param]
    return spec, solve(spec, tmp_path_factory.mktemp(request.param))


def test_two_ranks_match_one(job, tmp_path):
    spec, one = job
    two = solve(spec, tmp_path, ranks=2)
    assert two.events[0]["ranks"] == 2
    assert results.logged_events(two.out) == two.events
    results.assert_same_results(two.out, one.out, SOLVER_TOLERANCE)


def test_a_checkpoint_resumes_on_other_rank_counts(job, tmp_path):
    spec, one = job
    solve(patched(spec, {"time": {"end": spec["time"]["end"] / 2}}), tmp_path, ranks=2)
    stopped = solve({**spec, "max_wall_seconds": 1e-6}, tmp_path, "--resume", ranks=3, status=3)
    assert len(stopped.steps) == 1
    results.assert_same_results(solve(spec, tmp_path, "--resume").out, one.out, SOLVER_TOLERANCE)


def test_two_ranks_take_the_adaptive_steps_of_one(tmp_path):
    spec = small_jobs.flow(time={"reference_dt": 0.004})
    one, two = (solve(spec, tmp_path / str(ranks), ranks=ranks) for ranks in (1, 2))
    assert two.summary["steps"] == pytest.approx(one.summary["steps"], abs=1)
    assert two.steps[-1]["norms"] == pytest.approx(one.steps[-1]["norms"], abs=1e-3)


def test_a_parallel_run_is_repeated_to_the_last_bit(tmp_path):
    """On a mesh large enough for a partitioner with threads to cut it differently each time."""
    spec = small_jobs.flow(mesh={"refine": 2}, time={"dt": 0.01, "end": 0.01},
                           output={"interval": 0.01})
    first, second = (solve(spec, tmp_path / name, ranks=2) for name in "ab")
    results.assert_same_results(second.out, first.out, 0)
    # Its arrays also pass through rank 0 in several pieces.
    with h5py.File(first.out / "mesh.h5") as mesh:
        points, cells = mesh["points"][:], mesh["cells"][:]
    assert points[cells[:, 3]] == pytest.approx(points[cells[:, :2]].mean(axis=1))
    x, y = points.T
    inflow = results.snapshots(first.out)[-1]["velocity"][x == 0, 0]
    assert inflow == pytest.approx((0.001 * (y - 2) * (5 - y))[x == 0], abs=1e-12)


def test_ranks_agree_on_bad_input(tmp_path):
    run = solve(small_jobs.flow(boundaries={"wall": None}), tmp_path, ranks=2, status=2)
    assert [event["code"] for event in run.events] == ["bad_input"]


def test_ranks_agree_on_a_failure_that_few_of_them_see(tmp_path):
    inflow = {"velocity": ["t * (y - 2)*(5 - y) * sqrt(0.045 - t)", 0]}
    spec = small_jobs.flow(boundaries={"inlet": inflow}, time={"dt": 0.01})
    run = solve(spec, tmp_path, ranks=2, status=1)
    assert run.events[-1]["code"] == "expression_not_finite" and "inlet" in run.stderr


def test_no_rank_waits_for_a_rank_0_that_cannot_write(tmp_path):
    (tmp_path / "out" / "snapshot-00002.h5").mkdir(parents=True)
    (tmp_path / "out" / "snapshot-00002.h5" / "in-the-way").touch()
    run = solve(JOBS["windkessel"], tmp_path, "--resume", ranks=2, status=1, timeout=120)
    assert run.events[-1]["code"] == "write_failed" and "snapshot-00002.h5" in run.stderr
