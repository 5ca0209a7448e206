"""A run that is stopped, killed or extended ends where an uninterrupted one does."""
import json
import shutil
import signal
import time

import h5py
import pytest

from support import results, small_jobs
from support.paced import PacedWorker
from support.paths import DATA
from support.solver import patched, solve

JOBS = {
    "flow": small_jobs.flow(),
    "fsi": small_jobs.fsi(),
    "windkessel": small_jobs.windkessel(),
    "auto": small_jobs.flow(time={"method": "auto"}),
    "reference": small_jobs.flow(time={"estimator": "both", "reference_dt": 0.003}),
    "constant": small_jobs.flow(time={"dt": 0.005}),
}


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    runs = {}

    def get(name):
        if name not in runs:
            runs[name] = solve(JOBS[name], tmp_path_factory.mktemp(name))
        return runs[name]
    return get


def stop_at(spec, folder, event, number=signal.SIGTERM):
    worker = PacedWorker(spec, folder, event["id"])
    worker.process.send_signal(number)
    return worker.finish(3)


def assert_ends_alike(resumed, whole):
    results.assert_same_results(resumed.out, whole.out, results.ROUND_OFF)
    for count in "steps", "rejected", "forced":
        assert resumed.summary[count] == whole.summary[count]
    assert results.logged_events(resumed.out)[-1] == resumed.summary
    assert results.status(resumed.out)["state"] == "succeeded"


@pytest.mark.parametrize("name", JOBS)
def test_stop_and_resume(name, uninterrupted, tmp_path):
    whole = uninterrupted(name)
    middle = whole.steps[len(whole.steps) // 2]
    error = stop_at(JOBS[name], tmp_path, middle).events[-1]
    assert (error["code"], error["t"]) == ("interrupted", middle["t"])
    assert results.status(tmp_path / "out")["state"] == "stopped"
    resumed = solve(JOBS[name], tmp_path, "--resume")
    assert [(e["step"], e["t"]) for e in resumed.of_type("resumed")] == [
        (middle["step"], middle["t"])]
    assert_ends_alike(resumed, whole)


@pytest.mark.parametrize("name", ["flow", "auto"])
def test_resume_just_after_a_rejection(name, uninterrupted, tmp_path):
    whole = uninterrupted(name)
    rejection = [step for step in whole.of_type("step") if not step["accepted"]][-1]
    assert stop_at(JOBS[name], tmp_path, rejection, signal.SIGINT).events[-2]["accepted"] is False
    resumed = solve(JOBS[name], tmp_path, "--resume")
    assert resumed.of_type("step")[0]["attempt"] == rejection["attempt"] + 1
    assert_ends_alike(resumed, whole)


def test_resume_after_sigkill_drops_what_the_checkpoint_does_not_know(uninterrupted, tmp_path):
    whole, out = uninterrupted("flow"), tmp_path / "out"
    stop_at(JOBS["flow"], tmp_path, whole.steps[5])
    early = (out / "checkpoint.h5").read_bytes()
    PacedWorker(JOBS["flow"], tmp_path, whole.steps[-1]["id"], "--resume").kill()
    assert not (out / "status.json").exists()
    # As if no later checkpoint had been due, and the kill had torn every file that it can.
    (out / "checkpoint.h5").write_bytes(early)
    (out / "snapshot-00009.h5.tmp").write_text("half")
    for name in "events.jsonl", "steps.csv":
        with open(out / name, "a") as file:
            file.write("1")

    solve(patched(JOBS["flow"], {"max_wall_seconds": 1e-6}), tmp_path, "--resume", status=3)
    assert (len(results.table(out)), len(results.snapshots(out))) == (7, 1)
    assert_ends_alike(solve(JOBS["flow"], tmp_path, "--resume"), whole)


def test_a_killed_run_has_a_periodic_checkpoint(uninterrupted, tmp_path):
    whole = uninterrupted("constant")
    worker = PacedWorker(JOBS["constant"], tmp_path, whole.steps[3]["id"])
    time.sleep(1)  # the first is due after a tenth of a second, or of the start-up
    for _ in range(6):
        worker.read()
    worker.kill()
    resumed = solve(JOBS["constant"], tmp_path, "--resume")
    assert resumed.of_type("resumed")[0]["step"] > 0
    assert_ends_alike(resumed, whole)


def test_resume_without_a_checkpoint_starts_at_zero(uninterrupted, tmp_path):
    assert solve(JOBS["flow"], tmp_path, "--resume").of_type("resumed") == []
    (tmp_path / "out" / "checkpoint.h5").unlink()
    again = solve(JOBS["flow"], tmp_path, "--resume")
    assert [(e["step"], e["t"]) for e in again.of_type("resumed")] == [(0, 0)]
    assert_ends_alike(again, uninterrupted("flow"))


def test_stop_json_gives_the_error_and_is_spent(uninterrupted, tmp_path):
    request = {"code": "cancelled", "message": "Cancelled by its owner."}
    worker = PacedWorker(JOBS["flow"], tmp_path, 8)
    (worker.out / "stop.json").write_text(json.dumps(request))
    time.sleep(0.1)  # how long the worker may go without looking
    error = worker.finish(3).events[-1]
    assert {key: error[key] for key in request} == request
    assert results.status(worker.out) == {"format": 1, "state": "stopped", "error": request}
    assert_ends_alike(solve(JOBS["flow"], tmp_path, "--resume"), uninterrupted("flow"))


def test_the_time_limit_is_per_run_and_each_run_gets_on(tmp_path):
    spec = small_jobs.flow(max_wall_seconds=1e-6, time={"dt": 0.04, "end": 0.12})
    for step in 1, 2:
        run = solve(spec, tmp_path, "--resume", status=3)
        assert run.steps[-1]["step"] == step
        assert run.events[-1]["code"] == "wall_time_limit" and "max_wall_seconds" in run.stderr
    assert solve(spec, tmp_path, "--resume").summary["steps"] == 3


def test_a_finished_run_is_extended_or_succeeds_again(uninterrupted, tmp_path):
    solve(patched(JOBS["constant"], {"time": {"end": 0.06}}), tmp_path)
    # Keys in another order are the same problem, and leave the columns where they are.
    later = json.loads(json.dumps(JOBS["constant"], sort_keys=True))
    extended = solve(later, tmp_path, "--resume")
    assert_ends_alike(extended, uninterrupted("constant"))
    assert json.loads((extended.out / "spec.json").read_text())["time"]["end"] == 0.1

    again = solve(later, tmp_path, "--resume")
    assert [event["type"] for event in again.events] == ["start", "resumed", "summary"]
    assert_ends_alike(again, uninterrupted("constant"))


@pytest.mark.parametrize("name", ["reference", "auto"])
def test_an_adaptive_run_is_extended_without_a_jolt(name, uninterrupted, tmp_path):
    solve(patched(JOBS[name], {"time": {"end": 0.08}}), tmp_path)
    last, whole = solve(JOBS[name], tmp_path, "--resume").steps[-1], uninterrupted(name).steps[-1]
    assert last["t"] == 0.1 and last.keys() == whole.keys()
    assert last["norms"] == pytest.approx(whole["norms"], abs=1e-3)  # the tolerance


def lose_an_item(path):
    with h5py.File(path, "r+") as file:
        del file["stepper/state_1"]


def flip_a_bit(locate):
    def spoil(path):
        content = bytearray(path.read_bytes())
        with h5py.File(path) as file:
            content[locate(file["stepper/state_1"].id, content)] ^= 2
        path.write_bytes(content)
    return spoil


def in_values(vector, content):
    return vector.get_chunk_info(0).byte_offset + 1000


def in_number_type(vector, content):
    """Where the header says which bit of a float64 is its sign."""
    return content.index(b"\x11\x20\x3f", h5py.h5o.get_info(vector).addr) + 2


def in_chunk_index(vector, content):
    """In the chunk's position, which comes just before its address."""
    return content.index(vector.get_chunk_info(0).byte_offset.to_bytes(8, "little"),
                         h5py.h5o.get_info(vector).addr) - 12


@pytest.mark.parametrize("patch, spoil, complaint", [
    ({"fluid": {"kinematic_viscosity": 0.06}}, None, "/fluid/kinematic_viscosity: differs"),
    ({"monitors": {"a/b": {"flow_rate": "inlet"}}}, None, "/monitors/a~1b: differs"),
    ({"mesh": {"file": str(DATA / "meshes" / "step.msh")}}, None, "is not the mesh"),
    ({"time": {"end": 0.05}}, None, "/time/end: the checkpoint is already at t = 0.1"),
    ({}, lose_an_item, 'cannot read its "stepper/state_1"'),
    ({}, flip_a_bit(in_values), "checkpoint.h5 is damaged"),
    ({}, flip_a_bit(in_number_type), "checkpoint.h5 is damaged"),
    ({}, flip_a_bit(in_chunk_index), "checkpoint.h5 is damaged"),
    ({}, lambda path: path.write_bytes(path.read_bytes()[:5000]), "checkpoint.h5 is damaged"),
])
def test_an_unfit_checkpoint_is_refused(patch, spoil, complaint, uninterrupted, tmp_path):
    out = shutil.copytree(uninterrupted("flow").out, tmp_path / "out")
    if spoil:
        spoil(out / "checkpoint.h5")
    before = results.contents(out)
    run = solve(patched(JOBS["flow"], patch), tmp_path, "--resume", status=2)
    assert complaint in run.stderr and "PETSc" not in run.stderr
    assert results.logged_events(out)[-1] == run.events[0]
    after = results.contents(out)
    assert after.pop("events.jsonl").startswith(before.pop("events.jsonl"))
    assert after == before


def stored_spec(run):
    return json.loads((run.out / "spec.json").read_text())


def test_keys_that_are_not_written_come_from_the_stored_spec(tmp_path):
    spec = small_jobs.channel(time={"dt": None, "tolerance": 0.01}, output=None, name="first",
                              monitors={"q": {"flow_rate": "out"}})
    before = stored_spec(solve(spec, tmp_path))
    later = patched(spec, {"time": {"end": 0.4, "tolerance": None}, "name": None, "monitors": None})
    run = solve(later, tmp_path, "--resume")
    assert stored_spec(run) == patched(before, {"time": {"end": 0.4}})
    assert len(results.snapshots(run.out)) == 101
    (warning,) = run.of_type("warning")
    assert warning["code"] == "kept_from_checkpoint" and "/monitors" in warning["message"]


@pytest.mark.parametrize("method", ["bdf2", "auto"])
def test_a_lowered_dt_max_holds_at_once(method, tmp_path):
    spec = small_jobs.channel(time={"dt": None, "method": method, "tolerance": 1, "dt_max": 0.05})
    assert solve(spec, tmp_path).steps[-1]["dt"] > 0.01
    run = solve(patched(spec, {"time": {"end": 0.3, "dt_max": 0.005}}), tmp_path, "--resume")
    assert max(step["dt"] for step in run.of_type("step")) <= 0.005 * (1 + 1e-6)


@pytest.mark.parametrize("time", [{}, {"dt": None, "tolerance": 0.01}], ids=str)
@pytest.mark.parametrize("end", [0.1 + 0.2, 0.3 + 1e-11, 0.7 - 0.4])
def test_an_end_that_moves_by_a_rounding_error_takes_no_step(time, end, tmp_path):
    spec = small_jobs.channel(time={"end": 0.3, **time})
    solve(spec, tmp_path)
    run = solve(patched(spec, {"time": {"end": end}}), tmp_path, "--resume")
    assert [event["type"] for event in run.events] == ["start", "resumed", "summary"]
