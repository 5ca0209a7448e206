"""The daemon with --executor slurm, against a real Slurm."""
import json
import os
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import pytest

from support.daemon import Daemon, wait_until
from support.results import assert_same_results, logged_events, table
from support.services import needs
from support.slurm import Cluster
from support.solver import Json, load_case, solve

pytestmark = needs("munged", "slurmctld", "slurmd", "sbatch")

CASE = "cfd-300-coarse"
BRIEF = {"end": 0.1, "dt": 0.02}
ENDLESS = {"end": 1e4, "dt": 0.02}


@pytest.fixture(scope="module")
def cluster() -> Iterator[Cluster]:
    private = Cluster()
    try:
        private.start()
        yield private
    finally:
        private.close()


@pytest.fixture
def start_daemon(cluster, tmp_path) -> Iterator[Callable[..., Daemon]]:
    with ExitStack() as stack:
        def start(*flags: Any, **variables: str) -> Daemon:
            # The folder's name would upset a shell, and Slurm's patterns for file names.
            return stack.enter_context(Daemon(
                tmp_path, "--executor", "slurm", *flags, jobs=tmp_path / "shared $HOME's 100%j",
                environment={**cluster.variables, **variables}))
        yield start


def next_event(daemon: Daemon, job: str, kind: str, after: int = 0) -> Json:
    """From the live stream."""
    with daemon.open("GET", f"jobs/{job}/events?after={after}") as stream:
        return next(event for event in map(json.loads, stream) if event["type"] == kind)


def await_new_step(daemon: Daemon, job: str) -> Json:
    history = daemon.events(job, "follow=0")
    return next_event(daemon, job, "step", after=history[-1]["id"] if history else 0)


def run_endless(daemon: Daemon, **patch: Any) -> str:
    job = daemon.submit(daemon.case(CASE, time=ENDLESS, **patch))
    await_new_step(daemon, job)
    return job


def cancel(daemon: Daemon, job: str) -> None:
    daemon.post(f"jobs/{job}/cancel").expect(200, 202)
    daemon.wait(job, "cancelled")


def assert_steps_are_whole(daemon: Daemon, job: str) -> None:
    steps = [int(row["step"]) for row in table(daemon.folder(job))]
    assert steps and steps == list(range(1, len(steps) + 1))
    assert daemon.events(job) == logged_events(daemon.folder(job))


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_job_gives_the_results_of_the_command_line(cluster, start_daemon, tmp_path, ranks):
    daemon = start_daemon()
    job = daemon.submit(daemon.case(CASE, time=BRIEF, ranks=ranks))
    assert next_event(daemon, job, "start")["ranks"] == ranks
    daemon.wait(job, "succeeded")
    assert cluster.submissions(job, "%T %C") == [f"COMPLETED {ranks}"]
    direct = solve(load_case(CASE, time=BRIEF), tmp_path / "direct")
    assert_same_results(daemon.folder(job), direct.out, 1e-5)
    assert (daemon.folder(job) / "worker.log").exists()


def test_the_administrator_chooses_partition_account_and_limits(cluster, start_daemon):
    daemon = start_daemon("--slurm-partition", "closed", "--slurm-account", "lab",
                          "--max-wall-seconds", 3600, "--max-memory", "1G")
    job = daemon.submit(daemon.case(CASE, ranks=2, max_wall_seconds=600))
    asked = wait_until(lambda: cluster.submissions(job, "%P %a %l %m %T"), "the submission")
    assert asked == ["closed lab 13:00 512M PENDING"]
    assert daemon.job(job)["state"] == "queued"
    cancel(daemon, job)
    assert cluster.submissions(job) == ["CANCELLED"]


def test_a_cancelled_job_resumes_from_its_checkpoint(start_daemon):
    daemon = start_daemon()
    job = run_endless(daemon)
    cancel(daemon, job)
    last = table(daemon.folder(job))[-1]
    daemon.post(f"jobs/{job}/resume").expect(200, 202)
    assert next_event(daemon, job, "resumed")["step"] == int(last["step"])
    cancel(daemon, job)
    assert_steps_are_whole(daemon, job)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_requeued_job_loses_no_step(cluster, start_daemon, ranks):
    daemon = start_daemon("--max-restarts", 0)
    job = run_endless(daemon, ranks=ranks)
    daemon.wait(job, "running")
    number, = cluster.submissions(job, "%i")
    cluster.run("scontrol", "requeuehold", number)
    daemon.wait(job, "queued")
    before = daemon.events(job, "follow=0")
    assert before[-1]["code"] == "interrupted"
    cluster.run("scontrol", "release", number)
    cluster.run("scontrol", "update", f"JobId={number}", "StartTime=now")
    last_step = max(event["step"] for event in before if event["type"] == "step")
    assert next_event(daemon, job, "resumed")["step"] == last_step
    await_new_step(daemon, job)
    cancel(daemon, job)
    assert cluster.submissions(job, "%i") == [number]
    assert_steps_are_whole(daemon, job)


def test_scancel_costs_neither_a_step_nor_a_restart(cluster, start_daemon):
    daemon = start_daemon("--max-restarts", 0)
    job = run_endless(daemon)
    cluster.run("scancel", f"--name=rubato-{job}")
    stopped_at = next_event(daemon, job, "error")["t"]
    assert next_event(daemon, job, "resumed")["t"] == stopped_at
    cancel(daemon, job)
    assert len(cluster.submissions(job)) == 2


def test_a_killed_worker_is_submitted_again_a_bounded_number_of_times(cluster, start_daemon):
    daemon = start_daemon("--max-restarts", 1)
    job = run_endless(daemon)
    first = daemon.worker_pid(job)
    os.kill(first, signal.SIGKILL)
    wait_until(lambda: daemon.worker_pid(job) not in (None, first), "a second worker")
    os.kill(daemon.worker_pid(job), signal.SIGKILL)
    error = daemon.wait(job, "failed")["error"]
    _, second = cluster.submissions(job, "%i")
    assert error["code"] == "worker_died" and f"Slurm job {second} " in error["message"]


def test_a_restarted_daemon_follows_running_and_pending_jobs(cluster, start_daemon):
    # A filter in the daemon's environment must not make its jobs look gone.
    daemon = start_daemon(SQUEUE_PARTITION="closed")
    running = run_endless(daemon)
    pending = daemon.submit(daemon.case(CASE, time=BRIEF, ranks=Cluster.CORES))
    wait_until(lambda: cluster.submissions(pending), "the submission")
    daemon.kill()
    daemon.start()
    await_new_step(daemon, running)
    cancel(daemon, running)
    daemon.wait(pending, "succeeded")
    assert len(cluster.submissions(running)) == len(cluster.submissions(pending)) == 1
    assert_steps_are_whole(daemon, running)


def test_a_job_that_slurm_has_forgotten_is_judged_by_its_folder(cluster, start_daemon):
    daemon = start_daemon("--slurm-partition", "closed")
    job = daemon.submit(daemon.case(CASE, time=BRIEF))
    number, = wait_until(lambda: cluster.submissions(job, "%i"), "the submission")
    daemon.stop()
    cluster.run("scontrol", "update", f"JobId={number}", "Partition=main")
    wait_until(lambda: cluster.submissions(job) == ["COMPLETED"], "the job's end")
    cluster.stop_service("slurmctld")
    cluster.start_controller(forget_jobs=True)
    daemon.start()
    daemon.wait(job, "succeeded")
    assert cluster.submissions(job) == []


def test_a_silent_controller_ends_no_job(cluster, start_daemon):
    daemon = start_daemon("--max-restarts", 0)
    job = run_endless(daemon)
    daemon.wait(job, "running")
    worker = daemon.worker_pid(job)
    os.kill(worker, signal.SIGSTOP)  # only to spare the processor
    cluster.stop_service("slurmctld")
    try:
        late = daemon.submit(daemon.case(CASE, time=BRIEF))
        wait_until(lambda: all(words in daemon.log.read_text()
                               for words in ("squeue failed", "did not confirm")), "the outage")
        os.kill(worker, signal.SIGCONT)
        await_new_step(daemon, job)
        assert (daemon.job(job)["state"], daemon.job(late)["state"]) == ("running", "queued")
    finally:
        cluster.start_controller()
    cancel(daemon, job)
    daemon.wait(late, "succeeded")
    assert len(cluster.submissions(job)) == 1


def test_the_jobs_time_limit_leaves_a_checkpoint(start_daemon):
    daemon = start_daemon()
    job = daemon.submit(daemon.case(CASE, time=ENDLESS, max_wall_seconds=0.5))
    assert daemon.wait(job, "failed")["error"]["code"] == "wall_time_limit"
    assert (daemon.folder(job) / "checkpoint.h5").exists()


def test_the_clusters_time_limit_leaves_a_checkpoint(cluster, start_daemon):
    daemon = start_daemon("--slurm-partition", "brief")
    job = run_endless(daemon)
    # Slurm looks at the clock twice a minute, and wakes the worker when it does.
    os.kill(daemon.worker_pid(job), signal.SIGSTOP)
    cluster.run("scontrol", "update", f"JobName=rubato-{job}", "EndTime=now+1")
    error = daemon.wait(job, "failed")["error"]
    assert error["code"] == "wall_time_limit" and "cluster's time limit" in error["message"]
    assert cluster.submissions(job) == ["TIMEOUT"]
    assert (daemon.folder(job) / "checkpoint.h5").exists()


@pytest.mark.parametrize("state", ["DRAIN", "DOWN"])
def test_a_job_waits_out_maintenance(cluster, start_daemon, state):
    daemon = start_daemon("--max-restarts", 0)
    cluster.run("scontrol", "update", "NodeName=localhost", f"State={state}", "Reason=maintenance")
    try:
        job = daemon.submit(daemon.case(CASE, time=BRIEF))
        wait_until(lambda: cluster.submissions(job, "%r") not in ([], ["None"]), "Slurm's reason")
        assert not cluster.submissions(job, "%r")[0].startswith("Partition")
    finally:
        cluster.run("scontrol", "update", "NodeName=localhost", "State=RESUME")
    daemon.wait(job, "succeeded")


def test_jobs_wait_out_a_drained_partition_and_its_limit_on_nodes(cluster, start_daemon):
    daemon = start_daemon("--max-restarts", 0)
    cluster.run("scontrol", "update", "PartitionName=main", "State=DRAIN", "MaxNodes=0")
    try:
        jobs = [daemon.submit(daemon.case(CASE, time=BRIEF, ranks=ranks)) for ranks in (1, 2)]
        daemon.wait_for_delay(jobs[0], "start_refused", "inactive or drain")
        cluster.run("scontrol", "update", "PartitionName=main", "State=UP")
        for job in jobs:
            daemon.wait_for_delay(job, "cluster", "PartitionNodeLimit")
    finally:
        cluster.run("scontrol", "update", "PartitionName=main", "State=UP", "MaxNodes=UNLIMITED")
    for job in jobs:
        daemon.wait(job, "succeeded")


@pytest.mark.parametrize("partition, patch, code, words", [
    ("nowhere", {}, "start_failed", "invalid partition"),
    ("brief", {"max_wall_seconds": 3600}, "cluster_limit", "max_wall_seconds"),
    ("main", {"ranks": Cluster.CORES + 1}, "cluster_limit", "lower ranks"),
])
def test_a_job_that_can_never_start_says_why(start_daemon, partition, patch, code, words):
    daemon = start_daemon("--slurm-partition", partition)
    error = daemon.wait(daemon.submit(daemon.case(CASE, **patch)), "failed")["error"]
    assert error["code"] == code and words in error["message"]
