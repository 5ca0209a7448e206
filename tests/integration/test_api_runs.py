"""The daemon with the real worker, from submission to results."""
import csv
import json
import os
import signal
import subprocess

import pytest

from support import results, small_jobs
from support.daemon import API, Daemon, wait_until
from support.solver import parse_events, patched, solve

SHORT = {"time": {"end": 0.1, "dt": 0.02}, "output": {"interval": 0.05}}
# It does not end while a test lasts, and writes no snapshot but the first.
ENDLESS = {"time": {"end": 1e5, "dt": 0.02}}


@pytest.fixture
def daemon(tmp_path):
    with Daemon(tmp_path, "--cores", 1) as started:
        yield started


def curl(*arguments):
    return subprocess.run(["curl", "--fail-with-body", "-sS", "--noproxy", "*", *arguments],
                          check=True, capture_output=True).stdout


def wait_for_step(daemon, job, after=0):
    """Returns the id of the first step event after the given one."""
    with daemon.open("GET", f"jobs/{job}/events?after={after}") as stream:
        return next(event["id"] for event in map(json.loads, stream) if event["type"] == "step")


def assert_each_step_once(daemon, job):
    rows = list(csv.DictReader(daemon.get(f"jobs/{job}/steps.csv").text.splitlines()))
    assert rows and [int(row["step"]) for row in rows] == list(range(1, len(rows) + 1))
    assert daemon.events(job) == results.logged_events(daemon.folder(job))


def test_curl_runs_a_job_to_the_same_results_as_the_command_line(daemon, tmp_path):
    spec = small_jobs.flow()
    direct = solve(spec, tmp_path / "direct")
    api = daemon.url + API
    mesh = json.loads(curl(f"{api}/meshes", "--data-binary", "@" + spec["mesh"]["file"]))
    job = json.loads(curl(f"{api}/jobs", "-d", json.dumps({**spec, "mesh": {"id": mesh["id"]}})))
    links = {name: daemon.url + path for name, path in job["links"].items()}

    events = parse_events(curl("--no-buffer", links["events"]).decode())
    assert events == results.logged_events(daemon.folder(job["id"]))
    assert [event["type"] for event in events] == [event["type"] for event in direct.events]
    job = json.loads(curl(links["self"]))
    assert (job["state"], job["progress"], job["error"]) == ("succeeded", 1, None)
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]

    subprocess.run(["tar", "-x", "-C", tmp_path], input=curl(links["results"]), check=True)
    results.assert_same_results(tmp_path / job["id"], direct.out, results.ROUND_OFF)
    assert curl(links["steps"]) == (tmp_path / job["id"] / "steps.csv").read_bytes()


def test_a_finished_job_is_extended(daemon):
    job = daemon.submit(daemon.case("cfd-300-coarse", **SHORT))
    daemon.wait(job, "succeeded")
    assert "give a later one" in daemon.post(f"jobs/{job}/resume").problem(409)
    queued = daemon.post(f"jobs/{job}/resume", {"end": 0.2}).expect(200).json
    assert (queued["progress"], queued["spec"]["time"]["end"]) == (0.5, 0.2)
    events = daemon.events(job)
    assert [event["step"] for event in events if event["type"] == "resumed"] == [5]
    assert events[-1]["steps"] == 10 and daemon.job(job)["state"] == "succeeded"
    assert_each_step_once(daemon, job)


def test_a_worker_gives_way_to_the_daemon(daemon):
    job = daemon.submit(daemon.case("cfd-300-coarse", **ENDLESS))
    wait_for_step(daemon, job)
    ours = os.getpriority(os.PRIO_PROCESS, daemon.process.pid)
    assert os.getpriority(os.PRIO_PROCESS, daemon.worker_pid(job)) == min(ours + 5, 19)


def test_a_worker_outlives_its_daemon_and_a_job_its_worker(daemon):
    job = daemon.submit(daemon.case("cfd-300-coarse", **ENDLESS))
    seen = wait_for_step(daemon, job)
    worker = daemon.worker_pid(job)
    for end in (daemon.kill, daemon.stop):
        end()
        daemon.start()
        seen = wait_for_step(daemon, job, seen)
        assert (daemon.job(job)["state"], daemon.worker_pid(job)) == ("running", worker)

    os.kill(worker, signal.SIGKILL)
    wait_until(lambda: daemon.job(job)["restarts"] == 1, "the restart")
    wait_for_step(daemon, job, daemon.events(job, "follow=0")[-1]["id"])
    daemon.post(f"jobs/{job}/cancel").expect(200)
    assert daemon.wait(job, "cancelled")["error"] == {"code": "cancelled", "message": "Cancelled."}
    assert daemon.get(f"jobs/{job}/files/checkpoint.h5").status == 200
    assert_each_step_once(daemon, job)


def test_a_solver_failure_is_the_jobs_error(daemon):
    inflow = {"boundaries": {"inlet": {"velocity": ["t*sqrt(0.05 - t)", 0]}}}
    job = daemon.submit(daemon.case("cfd-300-coarse", **patched(SHORT, inflow)))
    failed, last = daemon.wait(job, "failed"), daemon.events(job)[-1]
    assert "inlet" in last["message"] and failed["restarts"] == 0
    assert failed["error"] == {"code": last["code"], "message": last["message"]}
    assert_each_step_once(daemon, job)


@pytest.mark.parametrize("case", ["cfd-300", "fsi-h2"])
def test_the_dry_run_foretells_the_memory(daemon, case):
    spec = {"case": case, "time": {"end": 0.004, "dt": 0.002}}
    estimate = daemon.post("jobs?dry_run=1", spec).expect(200).json["memory_bytes"]
    assert 0.75 < estimate / daemon.events(daemon.submit(spec))[-1]["peak_memory_bytes"] < 1.33
