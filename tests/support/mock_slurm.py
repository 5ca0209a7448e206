"""Slurm's three programs, which run jobs on this machine, and refuse or delay them when told to.

The real one of slurm.py has no accounting, and so no QOS.
"""
import os
from pathlib import Path

PREFIX = "sbatch: error: Batch job submission failed: "
POLICY = (PREFIX + "Job violates accounting/QOS policy "
          "(job submit limit, user's size and/or time limits)")
DRAINED = PREFIX + "Required partition not available (inactive or drain)"
SUBMIT_LIMIT = "sbatch: error: QOSMaxSubmitJobPerUserLimit\n" + POLICY
QUEUE_FULL = PREFIX + "Resource temporarily unavailable"
PASSING_REFUSALS = [DRAINED, SUBMIT_LIMIT, QUEUE_FULL]


class MockSlurm:
    def __init__(self, folder: Path) -> None:
        self.home = folder / "slurm"
        (self.home / "jobs").mkdir(parents=True)
        (self.home / "attempts").touch()
        for name in ("sbatch", "squeue", "scancel"):
            (self.home / name).symlink_to(Path(__file__).with_suffix(".sh").resolve())
        self.environment = {"PATH": f"{self.home}:{os.environ['PATH']}"}

    def _set(self, name: str, text: str) -> None:
        (self.home / "new").write_text(text)
        (self.home / "new").rename(self.home / name)

    def refuse(self, words: str, job: str = "rubato") -> None:
        """Every job, or only one."""
        self._set("victim", job)
        self._set("refusal", words)

    def keep_pending(self, reason: str) -> None:
        self._set("reason", reason)

    def relent(self) -> None:
        for name in ("refusal", "reason"):
            (self.home / name).unlink(missing_ok=True)

    @property
    def attempts(self) -> list[str]:
        """The job of each sbatch so far."""
        return (self.home / "attempts").read_text().replace("rubato-", "").split()
