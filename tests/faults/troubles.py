"""Rounds with a full disk or a refusing Slurm, neither of which may fail a job that only waits."""
import shutil
import time
from collections import Counter
from pathlib import Path

from faults.campaign import Campaign
from faults.jobs import Job, prepare_kinds
from support.daemon import Daemon, wait_until
from support.mock_slurm import PASSING_REFUSALS, MockSlurm
from support.small_disk import SmallDisk


class Troubles(Campaign):
    unfinished_jobs = 5

    def finish(self, job: Job) -> None:
        """meshio resolves paths, which leads out of the private disk; so it checks a copy."""
        self.daemon.wait(job.id, "succeeded")
        job.folder = shutil.copytree(job.folder, self.daemon.data.parent / job.id)
        super().finish(job)

    def state_of(self, job: Job) -> str:
        return self.daemon.job(job.id)["state"]

    def perhaps_kill_daemon(self) -> None:
        if self.random.random() < 0.3:
            self.kill_and_start_daemon()
            self.counts["kills of the daemon during a trouble"] += 1

    def wait_until_held(self, code: str) -> None:
        """Also until the workers that ran are gone."""
        wait_until(lambda: self.daemon.queue_held() == code and
                   self.daemon.metrics()["rubato_cores_in_use"] == 0, f"the hold for {code}")

    def resume_if_failed(self, job: Job, had_begun: bool) -> None:
        if self.state_of(job) != "failed":
            return
        assert self.daemon.job(job.id)["error"]["code"] == "disk_full", job.folder
        assert had_begun, f"{job.folder} was only waiting"
        job.read_stream()
        self.daemon.post(f"jobs/{job.id}/resume").expect(200)
        job.follow(self.daemon)
        self.counts["running jobs that a full disk failed, and were resumed"] += 1

    def fill_the_disk(self, disk: SmallDisk) -> None:
        self.keep_the_queue_filled()
        time.sleep(self.random.uniform(0, 0.5))
        disk.fill()
        self.perhaps_kill_daemon()
        self.wait_until_held("disk_low")
        wait_until(lambda: all(self.state_of(job) != "running" for job in self.unfinished),
                   "the ends to be recorded")
        has_stepped = [job.has_logged('"accepted":true') for job in self.unfinished]
        disk.free()
        for job, had_begun in zip(self.unfinished, has_stepped):
            job.workers_killed += 1  # by the disk
            self.resume_if_failed(job, had_begun)
        self.counts["rounds: disk full"] += 1

    def refuse(self, slurm: MockSlurm) -> None:
        self.keep_the_queue_filled()
        slurm.refuse(self.random.choice(PASSING_REFUSALS))
        self.submit_one()
        self.wait_until_held("start_refused")
        self.perhaps_kill_daemon()
        assert all(self.state_of(job) in ("queued", "succeeded") for job in self.unfinished)
        slurm.relent()
        self.counts["rounds: Slurm refused"] += 1


def run_troubles(folder: Path, rounds: int, seed: int, with_slurm: bool) -> Counter[str]:
    """Fills the disk in each round. With Slurm, every other round is a refusal instead."""
    slurm = MockSlurm(folder)
    # No death of a worker is allowed for, since neither trouble may count as one.
    daemon = Daemon(folder, "--cores", 2, "--max-restarts", 0,
                    "--executor", "slurm" if with_slurm else "local", environment=slurm.environment)
    with SmallDisk(daemon, f"{64 + 8 * rounds}m") as disk, daemon:
        troubles = Troubles(daemon, prepare_kinds(daemon, folder), seed)
        for number in range(rounds):
            troubles.random.seed(f"{seed} {number}")
            if with_slurm and number % 2 == 0:
                troubles.refuse(slurm)
            else:
                troubles.fill_the_disk(disk)
            troubles.finish(troubles.unfinished[0])
        troubles.conclude()
    return troubles.counts
