"""A Slurm that refuses jobs, or keeps them pending, in ways that need a mock."""
import pytest

from support import mock_slurm
from support.daemon import refusal, rubatod, wait_until
from support.stand_in import StandInDaemon, submit


@pytest.fixture
def slurm(tmp_path):
    mock = mock_slurm.MockSlurm(tmp_path)
    yield mock
    mock.relent()


@pytest.fixture
def daemon(tmp_path, slurm):
    with StandInDaemon(tmp_path, "--executor", "slurm", "--max-restarts", 0, cores=64,
                       environment=slurm.environment) as started:
        yield started
        started.post("users/local/cancel")


@pytest.mark.parametrize("words", mock_slurm.PASSING_REFUSALS, ids=["drain", "QOS", "full"])
def test_jobs_wait_out_a_refusal(daemon, slurm, words):
    slurm.refuse(words)
    jobs = [submit(daemon)]
    wait_until(lambda: daemon.queue_held() == "start_refused", "the pause")
    jobs += [submit(daemon) for _ in range(20)]
    for job in jobs:
        daemon.wait_for_delay(job, "start_refused", words.split("\n")[0])
    assert len(slurm.attempts) < 10  # which would take minutes of backing off
    slurm.relent()
    for job in jobs:
        assert daemon.wait(job, "running")["restarts"] == 0


def test_a_job_that_alone_is_refused_is_in_nobodys_way(daemon, slurm):
    slurm.refuse(mock_slurm.POLICY)
    refused = submit(daemon)
    slurm.refuse(mock_slurm.POLICY, refused)
    daemon.wait_for_delay(refused, "start_refused")
    daemon.running_job()
    daemon.post(f"jobs/{refused}/cancel").expect(200)
    daemon.wait(refused, "cancelled")


def test_a_limit_on_each_job_fails_it(daemon, slurm):
    slurm.refuse("sbatch: error: QOSMaxWallDurationPerJobLimit\n" + mock_slurm.POLICY)
    assert "QOSMaxWall" in daemon.wait(submit(daemon), "failed")["error"]["message"]
    slurm.relent()
    slurm.keep_pending("QOSMaxCpuPerJobLimit")
    assert daemon.wait(submit(daemon), "failed")["error"]["code"] == "cluster_limit"


def test_a_pending_job_shows_its_reason_and_is_withdrawn_with_its_owner(daemon, slurm):
    ana, ben = daemon.add_user("ana"), daemon.add_user("ben")
    reason = "ReqNodeNotAvail, UnavailableNodes:node[1-4]"
    slurm.keep_pending(reason)
    kept, withdrawn = submit(ana), submit(ben)
    ana.wait_for_delay(withdrawn, "cluster", reason)
    rubatod("user", "remove", "ben", "--data", daemon.data)
    ana.wait_for_delay(withdrawn, "owner_removed")
    slurm.relent()
    ana.wait(kept, "running")
    assert ana.job(withdrawn)["state"] == "queued"


@pytest.mark.parametrize("name, value", [("SBATCH_CLUSTERS", "other"), ("SLURM_CLUSTERS", "a,b")])
def test_jobs_are_not_sent_where_they_cannot_be_followed(tmp_path, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    assert name in refusal("--listen", "127.0.0.1:0", "--data", tmp_path, "--executor", "slurm")
