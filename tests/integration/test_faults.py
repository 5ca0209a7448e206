"""A short version of `make faults`."""
import pytest

from faults.campaign import run_campaign
from faults.troubles import run_troubles


def test_no_job_is_lost_in_20_rounds_of_sigkill(tmp_path):
    counts = run_campaign(tmp_path, rounds=20, seed=1)
    assert sum(count for what, count in counts.items() if what.startswith("rounds")) == 20


def test_no_waiting_job_fails_by_a_refusing_slurm_or_a_full_disk(tmp_path):
    try:
        counts = run_troubles(tmp_path, rounds=2, seed=1, with_slurm=True)
    except PermissionError as error:
        pytest.skip(str(error))
    assert counts["rounds: Slurm refused"] == counts["rounds: disk full"] == 1
