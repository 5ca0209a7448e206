"""The estimate of a job's memory, and the refusal of one that cannot fit."""
import re
from pathlib import Path

import pytest

from support.bodies import STILL, box, pipe
from support.daemon import Daemon
from support.flows import channel, job
from support.solver import solve

DIRECT = {"solver": {"linear": "direct"}}


def block(length, width, refine):
    return job([box([0, 0, 0], [length, width, width], name="wall")], 0.25,
               mesh={"refine": refine}, boundaries={"wall": STILL})


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("memory"), "--cores", 2, "--max-memory", "1G") as started:
        yield started


def dry_run(daemon, spec):
    return daemon.post("jobs?dry_run=1", spec).expect(200).json


def test_the_estimate_follows_the_shape_and_the_ranks(daemon):
    compact, slender = dry_run(daemon, block(1, 1, 1)), dry_run(daemon, block(4, 0.25, 1))
    per_unknown = [(verdict["memory_bytes"] - 46e6) / verdict["unknowns"]
                   for verdict in (compact, slender)]
    assert per_unknown[0] > 1.5 * per_unknown[1]
    shared = dry_run(daemon, block(1, 1, 1) | {"ranks": 2})
    assert shared["memory_bytes"] > compact["memory_bytes"] + 46e6


@pytest.mark.parametrize("spec, remedy", [
    (block(1.3, 1.3, 3), "plane of symmetry"), (block(1.2, 1.2, 2) | DIRECT, "iterative"),
    (pipe(mesh={"refine": 6}), "a quarter"), (channel(mesh={"refine": 6}), "a quarter")],
    ids=["iterative", "direct", "axis", "plane"])
def test_the_daemon_refuses_what_cannot_fit(daemon, spec, remedy):
    [fault] = daemon.post("jobs", spec).expect(422).json["errors"]
    assert fault["pointer"] == "/mesh" and remedy in fault["detail"]
    assert re.search(r"about [\d.]+ GiB of memory, over the 1 GiB .*--max-memory",
                     fault["detail"])
    assert daemon.get("jobs").json["jobs"] == []


def test_the_worker_refuses_what_the_machine_cannot_hold(tmp_path):
    kibibytes = re.findall(r"(?:Mem|Swap)Total: *(\d+)", Path("/proc/meminfo").read_text())
    if sum(map(int, kibibytes)) > 32 << 20:
        pytest.skip("this machine might hold it")
    run = solve(block(1.3, 1.3, 3) | DIRECT, tmp_path, status=2)
    assert re.search(r"/mesh: its \d+ unknowns need about .* GiB of this machine", run.stderr)
