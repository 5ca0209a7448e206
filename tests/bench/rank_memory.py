"""Each rank's resident memory over two steps of a 3D flow with a snapshot and a checkpoint."""
import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

from support.solver import Json, load_case, solver_command


def megabytes(pid: int) -> dict[str, float]:
    """Empty for a process that has ended."""
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return {}
    return {line.split(":")[0]: int(line.split()[1]) * 1024 / 1e6
            for line in lines if line.startswith(("VmHWM", "VmRSS"))}


def rank_pids(launcher: int, out: Path) -> list[int]:
    """Rank 0 first."""
    first = json.loads((out / "worker.lock").read_text())["pid"]
    children = Path(f"/proc/{launcher}/task/{launcher}/children").read_text().split()
    return [first, *(int(pid) for pid in children if int(pid) != first)]


def measure(spec: Json, ranks: int, folder: Path) -> str:
    with subprocess.Popen(solver_command(spec, folder, ranks=ranks), text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as worker:
        assert worker.stdout
        events = map(json.loads, worker.stdout)
        unknowns = next(events)["unknowns"]
        pids = rank_pids(worker.pid, folder / "out")
        next(event for event in events if event["type"] == "step")
        steady, peak = [megabytes(pid)["VmRSS"] for pid in pids], [0.0] * ranks
        while worker.poll() is None:
            peak = [megabytes(pid).get("VmHWM", most) for pid, most in zip(pids, peak)]
            time.sleep(0.02)
    assert worker.returncode == 0
    cells = [f"{sizes[0]:.0f} | " + (f"{max(sizes[1:]):.0f}" if ranks > 1 else "")
             for sizes in (peak, steady)]
    return f"| {ranks} | {unknowns:,} | {' | '.join(cells)} | {sum(peak):.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--refine", type=int, default=2, help="of the coarse branch")
    parser.add_argument("ranks", type=int, nargs="*", default=[1, 2, 4, 8])
    arguments = parser.parse_args()
    spec = load_case("branch-coarse", mesh={"refine": arguments.refine},
                     solver={"linear": "iterative"}, time={"end": 0.002, "dt": 0.001},
                     output={"times": [0.002]})
    print("| ranks | unknowns | peak MB: rank 0 | largest other | after a step: rank 0 "
          "| largest other | sum of peaks |\n" + "|---:" * 7 + "|")
    for ranks in arguments.ranks:
        with tempfile.TemporaryDirectory() as folder:
            print(measure(spec, ranks, Path(folder)), flush=True)


if __name__ == "__main__":
    main()
