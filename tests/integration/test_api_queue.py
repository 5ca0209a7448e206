"""Turns, limits, and the life of a job in the queue."""
import os
import sqlite3
import time
from contextlib import closing

import pytest

from support.daemon import PATIENCE, wait_until
from support.stand_in import StandInDaemon, square_spec, step, submit


def positions(client, jobs):
    return [client.job(job)["queue_position"] for job in jobs]


def test_users_take_turns_then_priority_and_age_decide(tmp_path):
    with StandInDaemon(tmp_path) as daemon:
        ana, ben = daemon.add_user("ana"), daemon.add_user("ben")
        first = daemon.running_job(ana)
        old, new, urgent = submit(ana), submit(ana), submit(ana, priority=5)
        other, another = submit(ben), submit(ben, priority=-5)
        order = [other, urgent, another, old, new]
        assert positions(ana, order) == [1, 2, 3, 4, 5]
        daemon.restart()
        assert positions(ana, order) == [1, 2, 3, 4, 5]
        for job in [first, *order]:
            daemon.finish(job, ana)


def test_cores_are_kept_for_a_wide_job(tmp_path):
    with StandInDaemon(tmp_path, cores=2) as daemon:
        running = [daemon.running_job(), daemon.running_job()]
        wide, narrow = submit(daemon, ranks=2), submit(daemon)
        daemon.finish(running[0])
        assert positions(daemon, [wide, narrow]) == [1, 2]
        assert daemon.metrics()["rubato_cores_in_use"] == 1
        daemon.finish(running[1])
        daemon.wait(wide, "running")
        assert daemon.job(narrow)["state"] == "queued"
        daemon.finish(wide)
        daemon.finish(narrow)


def test_cancel_resume_and_delete(tmp_path):
    with StandInDaemon(tmp_path) as daemon:
        running, queued = daemon.running_job(), submit(daemon)
        assert "Cancel it first" in daemon.delete(f"jobs/{running}").problem(409)
        for job in (running, queued):
            assert "has ended" in daemon.post(f"jobs/{job}/resume").problem(409)
        for _ in range(2):
            assert daemon.post(f"jobs/{queued}/cancel").expect(200).json["state"] == "cancelled"
        assert daemon.job(queued)["started_at"] is None

        for changes, pointer in [({"end": 0.5}, "/end"), ({"end": "2"}, "/end"), ([], ""),
                                 ({"fluid": {}}, ""), ({"ranks": 2}, "/ranks")]:
            assert list(daemon.post(f"jobs/{queued}/resume", changes).faults) == [pointer]
        resumed = daemon.post(f"jobs/{queued}/resume?end=3", {"max_wall_seconds": 9}).json
        assert resumed["state"] == "queued" and resumed["error"] is resumed["finished_at"] is None
        assert (resumed["spec"]["time"]["end"], resumed["spec"]["max_wall_seconds"]) == (3, 9)

        daemon.post(f"jobs/{running}/cancel").expect(200)
        daemon.wait(running, "cancelled")
        daemon.finish(queued)
        assert "already succeeded" in daemon.post(f"jobs/{queued}/cancel").problem(409)
        daemon.delete(f"jobs/{queued}").expect(204)
        assert daemon.listed() == [running] and not list(daemon.jobs.rglob(queued))
        daemon.delete(f"jobs/{queued}").problem(404)


def test_progress_and_time_left(tmp_path):
    with StandInDaemon(tmp_path) as daemon:
        job = daemon.running_job(time={"end": 1000})
        assert (daemon.job(job)["progress"], daemon.job(job)["seconds_left"]) == (0, None)
        times = iter(range(1, 1000))
        wait_until(lambda: daemon.write_events(job, step(next(times)))
                   and daemon.job(job)["seconds_left"], "an estimate")
        daemon.write_events(job, step(999.5), step(1000, accepted=False))
        wait_until(lambda: daemon.job(job)["progress"] == 0.9995, "the last accepted step")


def test_paging_and_filters(tmp_path):
    with StandInDaemon(tmp_path) as daemon:
        ana, ben = daemon.add_user("ana"), daemon.add_user("ben")
        jobs = [submit([ana, ben][i % 2], tags=["third"] * (i % 3 == 0)) for i in range(8)][::-1]
        ana.wait(jobs[-1], "running")
        assert ana.listed() == ana.listed("state=&limit=5000") == jobs
        assert ana.listed("owner=ben") == jobs[0::2] and ana.listed("tag=third") == jobs[1::3]
        assert ana.listed("state=queued&owner=ana&tag=third") == [jobs[1]]
        assert ana.listed("state=failed") == ana.listed("owner=nobody") == []
        pages = [ana.get("jobs?limit=4").json]
        submit(ana)  # neither this nor the next line moves the second page
        ana.delete(f"jobs/{jobs[3]}").expect(204)
        pages.append(ana.get(f"jobs?limit=4&cursor={pages[0]['next']}").json)
        assert [job["id"] for page in pages for job in page["jobs"]] == jobs
        assert pages[1]["next"] is None
        for query, word in [("state=done", "cancelled"), ("limit=0", "limit"),
                            ("status=x", "state"), ("cursor=x", "cursor")]:
            assert word in ana.get(f"jobs?{query}").problem(400)

        figures = ana.metrics()
        assert [figures[f'rubato_jobs{{state="{s}"}}'] for s in ("queued", "running")] == [7, 1]
        assert figures['rubato_http_responses_total{code="4xx"}'] == 4


def test_the_limit_on_queued_jobs_is_for_each_user(tmp_path):
    with StandInDaemon(tmp_path, "--max-queued", 2) as daemon:
        ana, ben = daemon.add_user("ana"), daemon.add_user("ben")
        jobs = [daemon.running_job(ana), submit(ana), submit(ana), submit(ben)]
        refused = ana.post("jobs", square_spec(ana))
        assert "--max-queued" in refused.problem(429) and refused.headers["Retry-After"]
        ana.post(f"jobs/{jobs[1]}/cancel").expect(200)
        submit(ana)
        ana.post(f"jobs/{jobs[1]}/resume").problem(429)


@pytest.mark.parametrize("flag, value, code", [("--max-wall-seconds", 0.2, "wall_time_limit"),
                                               ("--max-memory", "1K", "memory_limit"),
                                               ("--max-disk", "0.1KiB", "disk_limit")])
def test_a_limit_ends_in_a_message_that_names_it(tmp_path, flag, value, code):
    with StandInDaemon(tmp_path, flag, value) as daemon:
        job = submit(daemon)
        error = daemon.wait(job, "failed")["error"]
        assert error["code"] == code and flag in error["message"]
        assert daemon.events(job) == [{"id": 1, "type": "error", **error, "t": None}]


def test_a_worker_that_does_not_stop_is_killed(tmp_path):
    with StandInDaemon(tmp_path, "--stop-grace", 0.2) as daemon:
        job = daemon.running_job(name="ignores stop")
        daemon.post(f"jobs/{job}/cancel").expect(200)
        daemon.kill()  # the request, once answered, is as durable as the job
        daemon.start().wait(job, "cancelled")


def test_restarts_are_bounded(tmp_path):
    with StandInDaemon(tmp_path, "--max-restarts", 2) as daemon:
        job = daemon.wait(submit(daemon, name="crashes"), "failed")
        assert (job["error"]["code"], job["restarts"]) == ("worker_died", 2)
        for words in ("status 7", "--max-restarts", "the stand-in's last words"):
            assert words in job["error"]["message"]
        assert daemon.metrics()["rubato_workers_started_total"] == 3
        daemon.finish(submit(daemon))


def test_an_orderly_stop_after_progress_costs_no_restart(tmp_path):
    with StandInDaemon(tmp_path, "--max-restarts", 0) as daemon:
        job = daemon.running_job()
        daemon.write_events(job, step(0.5))
        daemon.end_worker(job, "stopped", "interrupted")
        wait_until(lambda: daemon.metrics()["rubato_workers_started_total"] == 2, "a new worker")
        daemon.write_events(job, {"type": "resumed", "t": 0.5})
        daemon.end_worker(job, "stopped", "interrupted")
        assert daemon.wait(job, "failed")["error"]["code"] == "worker_died"


def test_a_job_says_why_it_waits(tmp_path):
    with StandInDaemon(tmp_path, cores=2) as daemon:
        running, wide, narrow = daemon.running_job(), submit(daemon, ranks=2), submit(daemon)
        assert daemon.job(running)["waiting"] is None
        assert "needs 2 of the server's cores" in daemon.wait_for_delay(wide, "cores")
        daemon.wait_for_delay(narrow, "turn")


def test_a_job_starts_only_when_its_memory_fits_beside_the_others(tmp_path):
    with StandInDaemon(tmp_path, "--memory", "100M", cores=4) as daemon:
        small, large = square_spec(daemon), square_spec(daemon)
        large["mesh"]["refine"] = 6
        verdicts = [daemon.post("jobs?dry_run=1", spec).json for spec in (small, large)]
        assert 2 * verdicts[0]["memory_bytes"] < 100 << 20 < verdicts[1]["memory_bytes"]
        assert [[each["code"] for each in verdict["warnings"]] for verdict in verdicts] == [
            [], ["too_much_memory"]]
        first, second, third, alone, last = map(daemon.submit, [small] * 3 + [large, small])
        daemon.wait(second, "running")
        daemon.restart()
        assert "--memory" in daemon.wait_for_delay(third, "memory")
        assert daemon.metrics()["rubato_memory_in_use_bytes"] == 2 * verdicts[0]["memory_bytes"]
        for job in (first, second, third):
            daemon.finish(job)
        daemon.wait(alone, "running")
        daemon.wait_for_delay(last, "memory")
        daemon.finish(alone)
        daemon.finish(last)


@pytest.mark.parametrize("flags, keys", [(["--max-wall-seconds", 1000], {}),
                                         ([], {"max_wall_seconds": 1000})], ids=["server", "spec"])
def test_used_wall_time_outlasts_a_reboot(tmp_path, flags, keys):
    with StandInDaemon(tmp_path, *flags) as daemon:
        job = daemon.running_job(**keys)
        daemon.kill()
        daemon.write_events(job, step(0.5))
        daemon.kill_workers()
        # It had begun 1000 s before its last event, and the machine was down for a day.
        with closing(sqlite3.connect(daemon.data / "rubato.db")) as database, database:
            database.execute("UPDATE jobs SET alive_since = alive_since - 87400000, "
                             "finished_at = finished_at - 87400000")
        os.utime(daemon.folder(job) / "events.jsonl", (0, time.time() - 86400))
        assert daemon.start().wait(job, "failed")["error"]["code"] == "wall_time_limit"
        assert stored(daemon, "used_seconds") == pytest.approx(1000, abs=PATIENCE)


def stored(daemon, column):
    with closing(sqlite3.connect(daemon.data / "rubato.db")) as database:
        return database.execute(f"SELECT {column} FROM jobs").fetchone()[0]


def test_a_silent_workers_wall_time_is_saved_as_it_runs(tmp_path):
    with StandInDaemon(tmp_path, "--max-wall-seconds", 100) as daemon:
        daemon.running_job()
        wait_until(lambda: stored(daemon, "finished_at - alive_since") >= 900, "a save")
        daemon.kill()
        daemon.kill_workers()
        daemon.start()
        wait_until(lambda: stored(daemon, "used_seconds") >= 0.9, "the time to be counted")


def test_each_cancelling_has_its_own_event(tmp_path):
    with StandInDaemon(tmp_path) as daemon:
        running, queued = daemon.running_job(), submit(daemon)
        for job in (queued, running):
            daemon.post(f"jobs/{job}/cancel").expect(200)
            daemon.wait(job, "cancelled")
            daemon.post(f"jobs/{job}/resume").expect(200)
            daemon.post(f"jobs/{job}/cancel").expect(200)
            assert [event["code"] for event in daemon.events(job)] == ["cancelled"] * 2
