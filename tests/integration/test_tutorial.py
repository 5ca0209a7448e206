"""The tutorial's commands, run as written against a daemon."""
import os
import re
import subprocess

import meshio
import numpy as np
import pytest

from support.daemon import PATIENCE, Daemon
from support.paths import BUILD, ROOT
from support.results import columns, logged_events

RADIUS, VISCOSITY, RESISTANCE = 0.002, 0.0035, 2.7e10


def test_the_tutorial_goes_from_a_flow_curve_to_a_map_of_wall_shear(tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL)
    with Daemon(tmp_path / "server") as daemon:
        environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}",
                       "RUBATO_URL": f"http://127.0.0.1:{daemon.port}"}
        done = subprocess.run(["bash", "-e", "-o", "pipefail", "-c", "".join(blocks)], cwd=tmp_path,
                              env=environment, text=True, capture_output=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    assert 0 < float(done.stdout.splitlines()[-1]) < 1
    out = tmp_path / "results"
    events = logged_events(out)
    assert [event for event in events if event["type"] == "warning"] == []
    summary = events[-1]
    assert summary["periodic"]["converged"]
    assert [summary["average"][key] for key in ("from", "to")] == summary["periodic"]["window"]
    flow = summary["monitors"]["flow_beyond"]["mean"]
    assert summary["monitors"]["pressure"]["mean"] == pytest.approx(RESISTANCE * flow, rel=0.02)

    wall = columns(out / "wall.csv")
    upstream = wall["x"] < RADIUS / 2
    assert np.mean(wall["tawss"][upstream]) == pytest.approx(
        4 * VISCOSITY * flow / (np.pi * RADIUS**3), rel=0.05)
    assert meshio.read(out / "average.xdmf").point_data["tawss"].max() == wall["tawss"].max()
