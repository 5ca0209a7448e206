"""Runs rubato-solve as a user would."""
import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from support.paths import DATA, SOLVER

Json = dict[str, Any]


@dataclass
class Run:
    status: int
    events: list[Json]
    stderr: str
    out: Path

    def of_type(self, kind: str) -> list[Json]:
        return [event for event in self.events if event["type"] == kind]

    @property
    def steps(self) -> list[Json]:
        """The accepted ones, of the last pass."""
        steps: list[Json] = []
        for event in self.events:
            if event["type"] == "resumed" and event["step"] == 0:
                steps.clear()
            elif event["type"] == "step" and event["accepted"]:
                steps.append(event)
        return steps

    @property
    def summary(self) -> Json:
        return self.of_type("summary")[-1]


def patched(base: Any, patch: Any) -> Any:
    """RFC 7396."""
    if not isinstance(patch, dict):
        return patch
    base = base if isinstance(base, dict) else {}
    merged = {**base, **{key: patched(base.get(key), value) for key, value in patch.items()}}
    return {key: value for key, value in merged.items() if value is not None}


def load_case(name: str, **patch: Any) -> Json:
    """A spec from tests/data/cases, which runs from any folder."""
    spec = json.loads((DATA / "cases" / f"{name}.json").read_text())
    spec["mesh"]["file"] = str((DATA / "cases" / spec["mesh"]["file"]).resolve())
    return patched(spec, patch)


def parse_events(text: str) -> list[Json]:
    return [json.loads(line) for line in text.splitlines()]


def launcher(ranks: int) -> list[str]:
    if ranks == 1:
        return []
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    # Tests run side by side, so a rank that waits must give up its core.
    sharing = ["--oversubscribe", "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"]
    return ["mpirun", *as_root, *sharing, "-n", str(ranks)]


def solver_command(spec: Json, folder: Path, *flags: str, ranks: int = 1) -> list[str]:
    """Saves the spec in `folder`; the results go to its subfolder `out`."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "job.json").write_text(json.dumps(spec))
    arguments = [str(folder / "job.json"), "--out", str(folder / "out"), *flags]
    return [*launcher(ranks), str(SOLVER), *arguments]


def solve(spec: Json, folder: Path, *flags: str, ranks: int = 1, status: int = 0,
          timeout: float | None = 600) -> Run:
    """Runs to the end, which must come with the given exit status."""
    done = subprocess.run(solver_command(spec, folder, *flags, ranks=ranks), text=True,
                          capture_output=True, stdin=subprocess.DEVNULL, timeout=timeout)
    assert done.returncode == status, f"exit {done.returncode}: {done.stderr}{done.stdout[-800:]}"
    return Run(done.returncode, parse_events(done.stdout), done.stderr, folder / "out")
