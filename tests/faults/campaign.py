"""Rounds of SIGKILL to a daemon and its workers. The seed fixes the choices, not the scheduler."""
import http.client
import json
import os
import random
import signal
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

from faults.jobs import Job, Kind, check, prepare_kinds, read_all_hdf5
from support.daemon import API, PATIENCE, Daemon, wait_until


def works_on(job: Job, process: Path) -> bool:
    with suppress(OSError):
        return f"\0--out\0{job.folder.resolve()}\0".encode() in (process / "cmdline").read_bytes()
    return False


def processes_of(job: Job) -> list[Path]:
    """Its worker, or mpirun and its ranks."""
    return [process for process in Path("/proc").glob("[0-9]*") if works_on(job, process)]


class Campaign:
    unfinished_jobs = 3  # on two cores, so that one waits

    def __init__(self, daemon: Daemon, kinds: list[Kind], seed: int) -> None:
        self.daemon, self.kinds = daemon, kinds
        self.kind_random, self.random = random.Random(seed), random.Random(seed)
        self.unfinished: list[Job] = []
        self.finished: list[Job] = []
        self.counts: Counter[str] = Counter()
        self.submission_seconds = 0.0

    def next_key(self) -> dict[str, str]:
        return {"Idempotency-Key": f"job {len(self.finished) + len(self.unfinished)}"}

    def acknowledge(self, job_id: str, kind: Kind) -> None:
        self.unfinished.append(Job(job_id, kind, self.daemon.folder(job_id)))
        self.unfinished[-1].follow(self.daemon)

    def finish(self, job: Job) -> None:
        self.daemon.wait(job.id, "succeeded")
        job.read_stream()
        check(job)
        self.unfinished.remove(job)
        self.finished.append(job)
        for event in job.streamed:
            if event["type"] == "resumed":
                self.counts[f"resumptions from {'a checkpoint' if event['step'] else 't = 0'}"] += 1

    def submit_one(self) -> None:
        kind, started = self.kind_random.choice(self.kinds), time.monotonic()
        reply = self.daemon.post("jobs", kind.spec, self.next_key()).expect(201)
        self.submission_seconds = time.monotonic() - started
        self.acknowledge(reply.json["id"], kind)

    def keep_the_queue_filled(self) -> None:
        for job in list(self.unfinished):
            if self.daemon.job(job.id)["state"] not in ("queued", "running"):
                self.finish(job)
        while len(self.unfinished) < self.unfinished_jobs:
            self.submit_one()

    def kill_and_start_daemon(self) -> None:
        self.daemon.kill()
        for job in self.unfinished:
            job.read_stream()
        time.sleep(self.random.choice([0, 0, 0.5]))  # long enough for a worker to end unseen
        self.daemon.start()
        if self.random.random() < 0.2:
            time.sleep(self.random.uniform(0, 0.02))
            self.daemon.kill()
            self.daemon.start()
            self.counts["further kills of a daemon that was taking up its jobs"] += 1
        for job in self.unfinished:
            job.follow(self.daemon)

    def kill_worker(self, job: Job) -> bool:
        """One of the job's processes, if it has any."""
        processes = processes_of(job)
        for process in self.random.sample(processes, len(processes)):
            with suppress(ProcessLookupError), open(os.pidfd_open(int(process.name))) as handle:
                if works_on(job, process):  # the number may have passed to another process
                    signal.pidfd_send_signal(handle.fileno(), signal.SIGKILL)
                    job.workers_killed += 1
                    return True
        return False

    def strike_during_submission(self) -> None:
        """A client that got no answer asks again, which must not make a second job."""
        kind, key, answer = self.random.choice(self.kinds), self.next_key(), None
        connection = http.client.HTTPConnection("127.0.0.1", self.daemon.port, timeout=PATIENCE)
        with closing(connection):
            connection.request("POST", f"{API}/jobs", json.dumps(kind.spec), key)
            time.sleep(self.random.uniform(0, 1.5 * self.submission_seconds))
            self.kill_and_start_daemon()
            with suppress(ConnectionError, http.client.HTTPException):
                answer = json.load(connection.getresponse())
        self.counts["submissions that got no answer"] += answer is None
        answer = answer or self.daemon.post("jobs", kind.spec, key).expect(201).json
        self.acknowledge(answer["id"], kind)

    def wait_for(self, moment: str, job: Job) -> None:
        steps = job.kind.undisturbed.summary["steps"]
        step = steps if moment == "ending" else self.random.randint(1, steps)
        has_come = {
            "starting": lambda: processes_of(job),
            "stepping": lambda: job.has_logged(f'"step":{step},'),
            "writing a checkpoint": lambda: (job.folder / "checkpoint.h5.tmp").exists(),
            "ending": lambda: job.has_logged(f'"step":{step},'),
        }[moment]
        # Often enough to catch a state that lasts a millisecond or two.
        wait_until(lambda: has_come() or job.is_over(), f"the job to be {moment}", pause=0.001)
        longest = {"starting": 0.2, "writing a checkpoint": 0}.get(moment, 0.02)
        time.sleep(self.random.uniform(0, longest))

    def strike(self) -> bool:
        """False if the victim was gone before its moment came."""
        self.keep_the_queue_filled()
        if self.random.random() < 0.1:
            self.strike_during_submission()
            self.counts["rounds: daemon killed during a submission"] += 1
            return True
        job = next((job for job in self.unfinished if not job.is_over()), self.unfinished[0])
        moment = self.random.choices(["starting", "stepping", "writing a checkpoint", "ending"],
                                     weights=[2, 5, 2, 1])[0]
        victim = self.random.choice(["daemon", "daemon", "worker", "worker", "both"])
        self.wait_for(moment, job)
        if victim != "daemon" and not self.kill_worker(job):
            return False
        if victim != "worker":
            self.kill_and_start_daemon()
        read_all_hdf5(job.folder)
        self.counts[f"rounds: {victim} killed"] += 1
        return True

    def conclude(self) -> None:
        while self.unfinished:
            self.finish(self.unfinished[0])
        acknowledged = sorted(job.id for job in self.finished)
        pages = [self.daemon.get("jobs").json]
        while pages[-1]["next"]:
            pages.append(self.daemon.get(f"jobs?cursor={pages[-1]['next']}").json)
        listed = [job["id"] for page in pages for job in page["jobs"]]
        assert sorted(listed) == acknowledged
        for job in self.finished:  # later kills have not revived it
            assert self.daemon.job(job.id)["state"] == "succeeded"
            assert self.daemon.events(job.id) == job.streamed
        self.counts["jobs"] = len(acknowledged)


def run_campaign(folder: Path, rounds: int, seed: int) -> Counter[str]:
    """Fails by an assertion; otherwise counts what happened."""
    with Daemon(folder, "--cores", 2, "--max-restarts", rounds) as daemon:
        campaign = Campaign(daemon, prepare_kinds(daemon, folder), seed)
        for number in range(rounds):
            # How many numbers a round draws depends on timing, which must not shift later rounds.
            campaign.random.seed(f"{seed} {number}")
            while not campaign.strike():
                pass
        campaign.conclude()
    return campaign.counts
