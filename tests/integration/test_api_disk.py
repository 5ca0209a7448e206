"""A full disk, and the quotas that keep it from filling."""
import json

import pytest

from support.daemon import wait_until
from support.mock_slurm import MockSlurm
from support.small_disk import SmallDisk
from support.stand_in import SQUARE, StandInDaemon, square_spec, step, submit


def mount_for(daemon):
    try:
        return SmallDisk(daemon, "4m")
    except PermissionError as error:
        pytest.skip(str(error))


@pytest.fixture
def small_disk(tmp_path):
    daemon = StandInDaemon(tmp_path)
    with mount_for(daemon) as disk, daemon:
        yield daemon, disk


def test_a_full_disk_fails_the_job_and_spoils_nothing(small_disk):
    daemon, disk = small_disk
    earlier = daemon.running_job()
    history = daemon.write_events(earlier, step(1), {"type": "summary"})
    daemon.finish(earlier)
    spec, job = square_spec(daemon), daemon.running_job()
    disk.fill()
    assert "disk is full" in daemon.post("jobs", spec).problem(507)
    assert "disk is full" in daemon.post("meshes", SQUARE + b"\n").problem(507)

    daemon.kill_workers()
    assert daemon.wait(job, "failed")["error"]["code"] == "disk_full"
    [told] = daemon.events(job)
    assert (told["id"], told["code"]) == (1, "disk_full")
    assert daemon.listed() == [job, earlier] and daemon.events(earlier) == history
    daemon.delete(f"jobs/{earlier}").expect(204)

    disk.free()
    daemon.post(f"jobs/{job}/resume").expect(200)
    daemon.finish(job)
    assert json.loads((daemon.folder(job) / "events.jsonl").read_text()) == told
    daemon.finish(daemon.submit(spec))


def test_a_daemon_starts_on_a_full_disk_so_that_jobs_can_be_deleted(small_disk):
    daemon, disk = small_disk
    job = submit(daemon)
    daemon.finish(job)
    daemon.stop()
    disk.fill()
    daemon.start().delete(f"jobs/{job}").expect(204)


def test_the_queue_waits_out_a_full_disk(small_disk):
    daemon, disk = small_disk
    running, waiting = daemon.running_job(), [submit(daemon) for _ in range(3)]
    assert daemon.queue_held() is None and daemon.metrics()["rubato_disk_low"] == 0
    disk.fill()
    daemon.kill_workers()
    daemon.wait(running, "failed")
    for job in waiting:
        assert "--min-free-disk" in daemon.wait_for_delay(job, "disk_low")
    figures = daemon.metrics()
    assert daemon.queue_held() == "disk_low"
    assert figures["rubato_disk_low"] == figures["rubato_queue_held"] == 1
    assert figures["rubato_disk_free_bytes"] < figures["rubato_disk_floor_bytes"]
    disk.free()
    for job in waiting:
        daemon.finish(job)
    assert daemon.queue_held() is None and daemon.metrics()["rubato_workers_started_total"] == 4


def test_slurm_starts_no_pending_job_on_a_full_disk(tmp_path):
    slurm = MockSlurm(tmp_path)
    daemon = StandInDaemon(tmp_path, "--executor", "slurm", "--max-restarts", 0,
                           environment=slurm.environment)
    with mount_for(daemon) as disk, daemon:
        slurm.keep_pending("Priority")
        job = submit(daemon)
        daemon.wait_for_delay(job, "cluster")
        disk.fill()
        daemon.wait_for_delay(job, "disk_low")
        slurm.relent()
        disk.free()
        daemon.finish(job)
        assert slurm.attempts == [job, job]


def test_the_operator_sets_the_floor(tmp_path):
    with StandInDaemon(tmp_path, "--min-free-disk", "100000T") as daemon:
        job = submit(daemon)
        daemon.wait_for_delay(job, "disk_low")
        daemon.delete(f"jobs/{job}").expect(204)


def test_a_worker_with_no_room_to_begin_is_tried_again(tmp_path):
    """As under a file system's own quota, which the free space does not show."""
    with StandInDaemon(tmp_path, "--max-restarts", 0) as daemon:
        job = daemon.running_job()
        daemon.end_worker(job, "failed", "disk_full")
        daemon.wait_for_delay(job, "disk_low")
        daemon.wait(job, "running")
        daemon.write_events(job, step(0.5))
        daemon.end_worker(job, "failed", "disk_full")
        assert daemon.wait(job, "failed")["error"]["code"] == "disk_full"


def write_results(daemon, job, size):
    (daemon.folder(job) / "snapshot-00000.h5").write_bytes(bytes(size))


def test_a_job_that_ends_unmeasured_does_not_escape_its_limit(tmp_path):
    with StandInDaemon(tmp_path, "--max-disk", "50K") as daemon:
        job = daemon.running_job()
        daemon.stop()
        write_results(daemon, job, 60_000)
        daemon.end_worker(job)
        daemon.kill_workers()
        assert "--max-disk" in daemon.start().wait(job, "failed")["error"]["message"]
        assert daemon.events(job)[-1]["code"] == "disk_limit"


def test_usage_is_by_owner_and_outlasts_a_restart(tmp_path):
    with StandInDaemon(tmp_path) as daemon:
        ana, ben = daemon.add_user("ana"), daemon.add_user("ben")
        jobs = [daemon.running_job(ana), submit(ben)]
        write_results(daemon, jobs[0], 60_000)
        for job in jobs:
            daemon.finish(job, ana)
        sizes = [sum(file.stat().st_size for file in daemon.folder(job).iterdir()) for job in jobs]
        usage = ben.get("usage").json
        assert usage["users"]["ana"] == {"jobs": 1, "job_bytes": sizes[0], "meshes": 1,
                                         "mesh_bytes": len(SQUARE), "quota_bytes": None,
                                         "bytes": sizes[0] + len(SQUARE)}
        assert usage["total"]["bytes"] == sum(sizes) + len(SQUARE)
        assert ana.metrics()['rubato_disk_used_bytes{owner="ben"}'] == sizes[1]
        daemon.restart()
        wait_until(lambda: ben.get("usage").json["complete"], "the measuring")
        assert ben.get("usage").json["users"] == usage["users"]
        ben.delete(f"jobs/{jobs[1]}").expect(204)
        ana.delete(f"meshes/{square_spec(ana)['mesh']['id']}").expect(204)
        assert ben.get("usage").json["total"]["bytes"] == sizes[0]


def test_a_users_quota_holds_up_only_them_and_deletes_nothing(tmp_path):
    with StandInDaemon(tmp_path, "--max-user-disk", "50K") as daemon:
        ana, ben = daemon.add_user("ana"), daemon.add_user("ben")
        assert "too little room" in ana.post("meshes", SQUARE + b"\n" * 60_000).problem(507)
        large, waiting = daemon.running_job(ana), submit(ana)
        daemon.stop()
        write_results(daemon, large, 60_000)
        daemon.end_worker(large)
        daemon.kill_workers()
        daemon.start()
        assert "--max-user-disk" in ana.post("jobs", square_spec(ana)).problem(507)
        ana.wait(large, "succeeded")
        ana.post(f"jobs/{large}/resume", {"end": 2}).problem(507)
        ana.post("meshes", SQUARE + b"\n").problem(507)
        ana.post("jobs?dry_run=1", square_spec(ana)).expect(200)
        assert "ana" in ana.wait_for_delay(waiting, "user_quota")
        daemon.finish(submit(ben), ben)
        assert ana.job(waiting)["state"] == "queued" and daemon.queue_held() is None
        assert len(ana.get(f"jobs/{large}/files/snapshot-00000.h5").body) == 60_000
        ana.delete(f"jobs/{large}").expect(204)
        daemon.finish(waiting, ana)


def test_the_total_quota_pauses_a_running_job_until_there_is_room(tmp_path):
    with StandInDaemon(tmp_path, "--max-total-disk", "100K", "--max-restarts", 0) as daemon:
        ana, ben = daemon.add_user("ana"), daemon.add_user("ben")
        upload = ben.post("meshes", SQUARE + b"\n" * 60_000).expect(201).json["id"]
        job = daemon.running_job(ana)
        write_results(daemon, job, 60_000)
        assert "--max-total-disk" in ana.wait_for_delay(job, "total_quota")
        assert daemon.queue_held() == "total_quota"
        ben.post("jobs", square_spec(ben)).problem(507)
        ben.delete(f"meshes/{upload}").expect(204)
        daemon.finish(job, ana)


def test_a_job_that_is_being_paused_can_be_cancelled(tmp_path):
    with StandInDaemon(tmp_path, "--max-user-disk", "50K") as daemon:
        job = daemon.running_job(name="ignores stop")
        write_results(daemon, job, 60_000)
        wait_until((daemon.folder(job) / "stop.json").exists, "the pause")
        daemon.post(f"jobs/{job}/cancel").expect(200)
        daemon.end_worker(job, "stopped", "interrupted")
        daemon.wait(job, "cancelled")
