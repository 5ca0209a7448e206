"""Starting, and the data folder."""
import os
import re
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from support.daemon import Daemon, refusal, rubatod, wait_until
from support.stand_in import WORKER, StandInDaemon, submit

ANY_PORT = ["--listen", "127.0.0.1:0"]


def test_help_and_version():
    assert rubatod("--version").stdout.startswith("rubatod 1.")
    assert "--max-memory SIZE" in rubatod("--help").stdout


@pytest.mark.parametrize("arguments, words", [
    ("--cors 2", "--cors"), ("--cores 0", "from 1"), ("--listen 8080", "HOST:PORT"),
    ("--listen localhost:70000", "HOST:PORT"), ("--max-memory lots", "500M"),
    ("--max-wall-seconds -1", "seconds"), ("--executor pbs", "local or slurm"),
    ("--allow-host https://sim.example", "no https://"), ("--slurm-account x", "--executor slurm"),
    ("user add", "user add NAME"), ("--admin", "user add")])
def test_a_mistake_on_the_command_line(tmp_path, arguments, words):
    assert words in refusal(*ANY_PORT, "--data", tmp_path, *arguments.split(), status=2)


def test_a_daemon_that_cannot_start_says_why(tmp_path):
    with StandInDaemon(tmp_path) as first:
        job, other = first.running_job(), ["--data", tmp_path / "other"]
        holder = f"another rubatod (process {first.process.pid})"
        assert holder in refusal(*ANY_PORT, "--data", first.data)
        assert holder in refusal(*ANY_PORT, *other, "--jobs", first.jobs)
        assert "in use" in refusal("--listen", f"127.0.0.1:{first.port}", *other)
        assert "--worker" in refusal(*ANY_PORT, *other, "--worker", tmp_path / "missing")
        assert "daemon.log" in refusal(*ANY_PORT, "--data", first.log)
        first.finish(job)


def test_a_newer_database_is_left_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / "rubato.db")) as database:
        database.execute("PRAGMA user_version = 99")
    before = (tmp_path / "rubato.db").read_bytes()
    for command in (ANY_PORT, ["user", "add", "ana"]):
        assert "format 99, which is newer" in refusal(*command, "--data", tmp_path)
    assert (tmp_path / "rubato.db").read_bytes() == before


def test_what_happened_while_no_daemon_ran_is_taken_up(tmp_path):
    with StandInDaemon(tmp_path, cores=2) as daemon:
        failed, summed_up = daemon.running_job(), daemon.running_job()
        unpublished = submit(daemon)
        daemon.kill()
        daemon.end_worker(failed, "failed", "diverged")
        # Killed between its last event and its status.
        daemon.write_events(summed_up, {"type": "summary"})
        daemon.kill_workers()
        # The daemon died just after committing one job, and just before committing another.
        daemon.folder(unpublished).rename(daemon.jobs / ".staging" / unpublished)
        (daemon.jobs / ".staging/uncommitted").mkdir()
        daemon.start()
        assert daemon.wait(failed, "failed")["error"]["code"] == "diverged"
        assert daemon.wait(summed_up, "succeeded")["restarts"] == 0
        daemon.finish(unpublished)
        assert not list((daemon.jobs / ".staging").iterdir())


def test_a_worker_gets_the_blas_kernels_but_no_petsc_options_of_the_daemon(tmp_path):
    environment = {"OPENBLAS_CORETYPE": "Nehalem", "PETSC_OPTIONS": "-help",
                   "RUBATO_INSTRUCTION_SET": "baseline"}
    with StandInDaemon(tmp_path, environment=environment) as daemon:
        daemon.running_job()
        worker = wait_until(lambda: re.search(r"started worker (\d+)", daemon.log.read_text()),
                            "the log")[1]
        variables = Path(f"/proc/{worker}/environ").read_text()
    assert "OPENBLAS_CORETYPE=Nehalem" in variables and "PETSC_OPTIONS" not in variables
    assert "RUBATO_INSTRUCTION_SET=baseline" in variables


def test_the_defaults_follow_a_containers_limits(tmp_path):
    script = ("cd /sys/fs && mount -t tmpfs tmpfs cgroup && echo 150000 100000 >cgroup/cpu.max && "
              'echo 1000000000 >cgroup/memory.max && exec "$@"')
    container = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh"]
    if subprocess.run([*container, "grep", "-q", "^0::", "/proc/self/cgroup"]).returncode != 0:
        pytest.skip("this user may not mount a private tmpfs, or there is no cgroup of version 2")
    with Daemon(tmp_path, "--worker", WORKER, launcher=container) as daemon:
        figures = daemon.metrics()
        assert (figures["rubato_cores"], figures["rubato_memory_bytes"]) == (1, 9e8)
        wide = submit(daemon, ranks=min(len(os.sched_getaffinity(0)), 2))
        daemon.wait(wide, "running")
        daemon.wait_for_delay(submit(daemon), "cores")
