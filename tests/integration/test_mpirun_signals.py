"""A signal to mpirun leaves a checkpoint, however long the ranks take to reach one."""
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from support import results, small_jobs
from support.daemon import PATIENCE, wait_until
from support.solver import solve, solver_command

JOB = small_jobs.flow(time={"end": 1e4, "dt": 0.01}, output={"interval": None, "times": []})
MPIRUN_PATIENCE = 1.0  # seconds, from its SIGTERM to its SIGKILL


def is_suspended(pid):
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "T"


@pytest.fixture
def running(tmp_path):
    """mpirun and its ranks, once they take steps."""
    with subprocess.Popen(solver_command(JOB, tmp_path, ranks=2), stdin=subprocess.DEVNULL,
                          stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as mpirun:
        wait_until((tmp_path / "out/checkpoint.h5").exists, "the first checkpoint")
        ranks = [int(pid) for children in Path(f"/proc/{mpirun.pid}/task").glob("*/children")
                 for pid in children.read_text().split()]
        assert len(ranks) == 2
        yield mpirun, ranks
        mpirun.kill()


def signal_during_a_long_step(mpirun, ranks, number):
    """mpirun wakes a suspended rank before it signals it, so one is suspended over and over."""
    mpirun.send_signal(number)

    def is_detained():
        os.kill(ranks[1], signal.SIGSTOP)
        return is_suspended(mpirun.pid)
    wait_until(is_detained, "mpirun to be detained", pause=0.002)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "Ctrl-C"])
def test_no_step_is_lost(running, tmp_path, number):
    mpirun, ranks = running
    signal_during_a_long_step(mpirun, ranks, number)
    time.sleep(1.2 * MPIRUN_PATIENCE)
    os.kill(ranks[1], signal.SIGCONT)
    mpirun.wait(PATIENCE)
    stopped = results.logged_events(tmp_path / "out")[-1]
    assert stopped["code"] == results.status(tmp_path / "out")["error"]["code"] == "interrupted"
    resumed = solve({**JOB, "max_wall_seconds": 1e-6}, tmp_path, "--resume", status=3)
    assert resumed.of_type("resumed")[0]["t"] == stopped["t"]


def test_mpirun_is_not_left_suspended_by_ranks_that_are_killed(running):
    mpirun, ranks = running
    signal_during_a_long_step(mpirun, ranks, signal.SIGTERM)
    os.kill(ranks[0], signal.SIGKILL)
    assert mpirun.wait(60) != 0  # far less than the ranks' own deadline
