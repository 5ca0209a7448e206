"""Studies, with workers that the tests act for."""
import threading

import pytest

from support.daemon import wait_until
from support.stand_in import StandInDaemon, square_spec, submit

MONITORS = {"f": {"force": "wall"}, "f_x": {"mean_pressure": "outlet"},
            "=q,\"": {"flow_rate": "outlet"}}


@pytest.fixture
def daemon(tmp_path):
    with StandInDaemon(tmp_path) as started:
        yield started


@pytest.fixture(scope="module")
def idle(tmp_path_factory):
    """For what creates nothing."""
    with StandInDaemon(tmp_path_factory.mktemp("idle")) as started:
        yield started
        assert started.listed() == [] and started.get("studies").json["studies"] == []
        wait_until(lambda: not any((started.jobs / ".staging").iterdir()), "the staged folders")


def sweep(client, count=3, **keys):
    return {"spec": square_spec(client, parameters={"a": 0}, **keys),
            "vary": {"/parameters/a": list(range(count))}}


def start(client, body):
    study = client.post("studies", body).expect(201).json
    return study["id"], [member["id"] for member in study["members"]]


def states(study):
    return [member["state"] for member in study["members"]]


def test_a_job_for_each_combination_and_a_table_while_they_run(daemon):
    vary = {"/fluid/density": [1, 2.5], "/name": ["=1+1", "a;\"b\"\n"], "/priority": [-1]}
    body = {"spec": square_spec(daemon, monitors=MONITORS), "vary": vary, "name": "Sweep"}
    study, jobs = start(daemon, body)
    made = [daemon.job(job) for job in jobs]
    assert [(job["spec"]["fluid"]["density"], job["name"], job["study"]) for job in made] == [
        (density, name, study) for density in (1, 2.5) for name in vary["/name"]]
    assert daemon.listed(f"study={study}") == jobs[::-1]
    columns = list(daemon.table(study)[0])
    assert columns[:7] == [*vary, "state", "accuracy", "f_x_final", "f_x_mean"]

    daemon.wait(jobs[0], "running")
    warning = {"type": "warning", "code": "odd", "message": "\"summary\""}
    daemon.write_events(jobs[0], warning, warning)
    daemon.finish(jobs[0], accuracy={"velocity": 1e-4, "pressure": 3e-4}, monitor_errors={
        "f": [0.1, 0.2]}, monitors={"f": {"final": [1, -2], "frequency": [None, 5]},
                                    "f_x": {"final": 7}, "=q,\"": {"mean": 1 / 3}})
    daemon.wait(jobs[1], "running")
    first, second, *_ = daemon.table(study)
    assert list(first) == columns
    assert {key: value for key, value in first.items() if value} == {
        "/fluid/density": "1", "/name": "'=1+1", "/priority": "-1", "state": "succeeded",
        "accuracy": "0.0003", "f_x_final": "1", "f_y_final": "-2", "f_y_frequency": "5",
        "f_x_error": "0.1", "f_y_error": "0.2", "monitor_f_x_final": "7",
        "'=q,\"_mean": repr(1 / 3), "cells": str(daemon.study(study)["members"][0]["cells"]),
        "warnings": "odd", "job": jobs[0]}
    assert (second["/name"], second["state"], second["f_x_final"]) == ("a;\"b\"\n", "running", "")

    shown, [listed] = daemon.study(study), daemon.get("studies").json["studies"]
    assert (shown["name"], shown["state"], shown["progress"]) == ("Sweep", "running", 0.25)
    assert shown["counts"] == dict(queued=2, running=1, succeeded=1, failed=0, cancelled=0)
    assert shown["members"][3]["waiting"]["code"] == "cores" and shown["convergence"] is None
    assert listed == {key: shown[key] for key in listed}


def test_an_ended_job_carries_its_summary_and_warnings(daemon):
    job, warning = daemon.running_job(), {"code": "odd", "message": "Look."}
    daemon.write_events(job, {"type": "warning", **warning})
    assert (daemon.job(job)["summary"], daemon.job(job)["warnings"]) == (None, None)
    daemon.finish(job, steps=3)
    daemon.restart()
    [listed] = daemon.get("jobs").json["jobs"]
    assert (listed["summary"], listed["warnings"], listed["study"]) == (
        {"steps": 3}, [warning], None)
    assert daemon.post(f"jobs/{job}/resume", {"end": 2}).json["summary"] is None
    daemon.post(f"jobs/{job}/cancel")
    stopped = daemon.wait(job, "cancelled")
    assert (stopped["summary"], stopped["warnings"]) == (None, [warning])


def test_rows_reach_into_a_case(daemon):
    rows = [{"/mesh/geometry/1/size": 0.04, "/monitors/p_back": None}, {"/parameters/U": 0.3}]
    spec = {"case": "cylinder", "mesh": {"size": 0.2, "growth": 1}}
    study, jobs = start(daemon, {"spec": spec, "rows": rows})
    first, second = (daemon.job(job)["spec"] for job in jobs)
    assert (first["mesh"]["geometry"][1]["size"], first["parameters"]["U"]) == (0.04, 1)
    assert second["parameters"]["U"] == 0.3 and second["mesh"]["geometry"][1]["size"] != 0.04
    assert "p_back" in second["monitors"] and "p_back" not in first["monitors"]
    assert [row["/parameters/U"] for row in daemon.table(study)] == ["", "0.3"]


@pytest.mark.parametrize("vary, member, pointer, words", [
    ({"/fluid/density": [1, 2, -1]}, 2, "/fluid/density", "greater than 0"),
    ({"/monitors/p": [{"flow_rate": "outlet"}, {"flow_rate": "exit"}]}, 1, "/monitors/p", "exit"),
    ({"/ranks": [1, 9]}, 1, "/ranks", "--cores"),
    ({"/parameters/typo": [1]}, 0, "/parameters/typo", "neither defines nor uses"),
    ({"/fluid/densty": [1]}, 0, "/fluid/densty", "did you mean"),
    ({"time.end": [1]}, 0, "time.end", "no JSON pointer"),
    ({"/time/end/x": [1]}, 0, "/time/end/x", "single value"),
    ({"/boundaries/wall/velocity/2": [1]}, 0, "/boundaries/wall/velocity/2", "list of 2"),
    ({"/a~": [1]}, 0, "/a~", "~0"), ({"/a" * 1000: [1]}, 0, "/a", "nested")])
def test_a_bad_member_is_named_and_nothing_is_created(idle, vary, member, pointer, words):
    refusal = idle.post("studies", {"spec": square_spec(idle), "vary": vary})
    assert refusal.problem(422).startswith(f"Member {member}, ")
    assert refusal.json["member"] == member
    assert refusal.json["values"] == {key: values[member] for key, values in vary.items()}
    [(found, detail)] = refusal.faults.items()
    assert found.startswith(pointer) and words in detail


@pytest.mark.parametrize("keys, words", [
    ({}, "either"), ({"vary": {}, "rows": []}, "either"), ({"vary": {}}, "such as"),
    ({"vary": {"/name": []}}, "one value or more"), ({"rows": [1]}, "must be an object"),
    ({"rows": [{}], "nmae": ""}, "did you mean"), ({"rows": [{}], "spec": 1}, "a job's spec"),
    ({"vary": {"/time": [{}], "/time/end": [1]}}, "within each other"),
    ({"vary": {f"/{i}": [0] * 1000 for i in range(20)}}, "limit of 2000"),
    ({"rows": [{}] * 2001}, "limit of 2000"),
    ({"vary": {f"/{i}": [0] for i in range(33)}}, "limit of 32"),
    ({"vary": {"/name": ["x" * 10**6], "/ranks": [1] * 2000}}, "limit of 8 MiB"),
    ({"spec": {"name": "x" * 10**6}, "rows": [{}] * 100}, "limit of 64 MiB"),
    ({"vary": {"/mesh/refine": [0, 1]}, "mesh_study": True}, "3 meshes"),
    ({"vary": {"/time/end": [1, 2, 3]}, "mesh_study": True}, "factor of at least 1.1")])
def test_a_bad_study(idle, keys, words):
    assert words in idle.post("studies", {"spec": square_spec(idle), **keys}).problem(422)


def test_a_dry_run_describes_each_member(idle):
    body = {"spec": square_spec(idle), "vary": {"/mesh/refine": [1, 2, 3]}}
    answer = idle.post("studies?dry_run=1", body).expect(200).json
    alone = idle.post("jobs?dry_run=1", {**body["spec"], "mesh": {
        **body["spec"]["mesh"], "refine": 2}}).json
    del alone["spec"]
    assert (answer["size"], answer["mesh_study"]) == (3, True)
    assert answer["members"][1] == {"member": 1, "values": {"/mesh/refine": 2}, **alone}


def test_a_key_makes_one_study(daemon):
    body, key, replies = sweep(daemon), {"Idempotency-Key": "k"}, []
    threads = [threading.Thread(target=lambda: replies.append(daemon.post("studies", body, key)))
               for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len({reply.expect(201).headers["Location"] for reply in replies}) == 1
    assert sum("Idempotent-Replayed" in reply.headers for reply in replies) == 3
    assert "Idempotency-Key" in daemon.post("studies", sweep(daemon, 2), key).problem(422)
    assert len(daemon.listed()) == 3


def test_cancel_resume_and_delete_act_on_the_whole(daemon):
    ana, ben, admin = daemon.add_user("ana"), daemon.add_user("ben"), daemon.add_user("al", True)
    study, jobs = start(ana, sweep(ana, 4))
    path = f"studies/{study}"
    daemon.finish(jobs[0], ana)
    ana.wait(jobs[1], "running")
    for refused in (ben.post(f"{path}/cancel"), ben.post(f"{path}/resume"), ben.delete(path)):
        assert "ana" in refused.problem(403)
    assert jobs[1] in ana.delete(path).problem(409)
    assert "running" in ana.post(f"{path}/resume").problem(409)
    ana.post(f"{path}/cancel").expect(200)
    assert states(ben.wait_for_study(study, "cancelled")) == ["succeeded"] + 3 * ["cancelled"]

    assert ana.post(f"{path}/resume", {"end": 0.5}).expect(422).json["job"] in jobs
    assert states(admin.post(f"{path}/resume").expect(200).json)[::3] == ["succeeded", "queued"]
    ana.wait(jobs[1], "running")
    daemon.end_worker(jobs[1], "failed", "diverged")
    daemon.finish(jobs[2], ana)
    daemon.finish(jobs[3], ana)
    ana.wait_for_study(study, "failed")
    assert [row["error"] for row in ana.table(study)] == ["", "diverged", "", ""]

    assert ana.post(f"{path}/resume", {"end": 2}).expect(200).json["counts"]["succeeded"] == 0
    assert {ana.job(job)["spec"]["time"]["end"] for job in jobs} == {2}
    admin.post(f"{path}/cancel").expect(200)
    ana.wait_for_study(study, "cancelled")
    ana.delete(f"jobs/{jobs[0]}").expect(204)
    assert [member["member"] for member in ana.study(study)["members"]] == [1, 2, 3]
    ana.delete(path).expect(204)
    ana.get(path).problem(404)
    assert ana.listed() == [] == ana.get("studies").json["studies"]
    assert not any(daemon.folder(job).exists() for job in jobs)
    assert not any((daemon.jobs / ".staging").iterdir())


def test_members_count_against_the_limits(tmp_path):
    with StandInDaemon(tmp_path, "--max-queued", 40, "--max-user-disk", "20K") as daemon:
        assert "--max-queued" in daemon.post("studies", sweep(daemon, 41)).problem(429)
        assert "--max-user-disk" in daemon.post("studies", sweep(daemon, 40)).problem(507)
        assert daemon.listed() == []
        start(daemon, sweep(daemon, 2))


def test_a_crash_after_the_commit_leaves_the_study_whole(daemon):
    daemon.running_job()
    study, jobs = start(daemon, sweep(daemon))
    daemon.kill()
    daemon.folder(jobs[2]).rename(daemon.jobs / ".staging" / jobs[2])
    daemon.start()
    assert states(daemon.study(study)) == 3 * ["queued"] and daemon.folder(jobs[2]).exists()


def test_a_thousand_jobs_leave_room_for_others(daemon):
    ana, ben = daemon.add_user("ana"), daemon.add_user("ben")
    study, jobs = start(ana, sweep(ana, 1000))
    ana.wait(jobs[0], "running")
    late = submit(ben)
    assert ben.job(late)["queue_position"] == 1
    daemon.finish(jobs[0], ana)
    ben.wait(late, "running")
    assert len(ben.table(study)) == 1000
    ana.delete(f"studies/{study}").expect(204)
    assert ben.listed() == [late]


def test_studies_are_listed_in_pages_and_found_by_a_prefix(daemon):
    made = [start(daemon, sweep(daemon, 1)) for _ in range(3)]
    first = daemon.get("studies?limit=2").json
    rest = daemon.get(f"studies?cursor={first['next']}").json
    assert [s["id"] for s in first["studies"] + rest["studies"]] == [s for s, _ in made[::-1]]
    assert rest["next"] is None and daemon.get("studies?owner=ben").json["studies"] == []
    study, [job] = made[1]
    [found] = daemon.get(f"studies?id_prefix={study[:9]}").json["studies"]
    assert found["id"] == study
    assert daemon.listed(f"id_prefix={job[:9]}") == [job] and daemon.listed("id_prefix=%25") == []
