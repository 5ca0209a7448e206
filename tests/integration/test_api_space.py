"""The daemon's routes on 3D and axisymmetric jobs."""
import io
import math
import tarfile
from collections import Counter

import pytest

from support.daemon import Daemon

PIPE = {
    "mesh": {"size": 0.6, "geometry": [{"cylinder": {"from": [0, 0, 0], "to": [1, 0, 0],
                                                     "radius": 0.5}, "name": "wall"}]},
    "fluid": {"density": 1e-3, "kinematic_viscosity": 1e3},
    "boundaries": {"in": {"where": "x < 1e-9", "pressure": 1},
                   "out": {"where": "x > 1 - 1e-9", "pressure": 0},
                   "side": {"where": "elsewhere", "velocity": [0, 0, 0]}},
    "time": {"end": 2, "dt": 0.5},
    "monitors": {"q": {"flow_rate": "out"}, "drag": {"force": "side"}},
}
REVOLVED = {
    **PIPE,
    "mesh": {"size": 0.25, "axisymmetric": True,
             "geometry": [{"polygon": [[0, 0], [1, 0], [1, 0.5], [0, 0.5]]}]},
    "boundaries": {**PIPE["boundaries"], "side": {"where": "y > 0.5 - 1e-9", "velocity": [0, 0]}},
}
POISEUILLE = math.pi * 0.5**4 / 8


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("space"), "--cores", 1) as started:
        yield started


@pytest.mark.parametrize("spec, axes", [(PIPE, "xyz"), (REVOLVED, "xy")])
def test_a_pipe_from_dry_run_to_results(daemon, spec, axes):
    verdict = daemon.post("jobs?dry_run=1", spec).expect(200).json
    assert len(verdict["extent"]) == len(axes) and verdict["warnings"] == []
    study = daemon.post("studies", {"spec": spec, "rows": [{}]}).expect(201).json["id"]
    job = daemon.job(daemon.wait_for_study(study)["members"][0]["id"])
    assert job["summary"]["unknowns"] == verdict["unknowns"]
    [row] = daemon.table(study)
    assert float(row["q_final"]) == pytest.approx(POISEUILLE, rel=0.03)
    assert float(row["drag_x_final"]) == pytest.approx(math.pi / 4, rel=0.03)
    assert [key[5] for key in row if key.startswith("drag_") and key.endswith("mean")] == [*axes]
    with tarfile.open(fileobj=io.BytesIO(daemon.get(job["links"]["results"]).body)) as results:
        assert f"{job['id']}/solution.xdmf" in results.getnames()


def test_an_upload_of_tetrahedra_is_described_and_its_surface_drawn(daemon):
    finer = {**PIPE["mesh"], "size": 0.3}
    job = daemon.submit({**PIPE, "mesh": finer, "time": {"end": 1, "dt": 1}})
    mesh = daemon.post("meshes", daemon.get(f"jobs/{job}/files/mesh.msh").body).expect(201).json
    assert mesh["dimension"] == 3
    assert mesh["bounding_box"]["max"] == pytest.approx([1, 0.5, 0.5], abs=0.02)
    drawing = daemon.get(f"meshes/{mesh['id']}/drawing").expect(200).json
    points, triangles = drawing["points"], drawing["triangles"]
    assert len(triangles) == mesh["boundaries"]["wall"]["faces"]
    assert drawing["boundaries"] == {"wall": triangles}
    assert drawing["regions"] == {"fluid": list(range(len(triangles)))}
    edges = Counter(frozenset(t) - {corner} for t in triangles for corner in t)
    assert set(edges.values()) == {2} and len(points) - len(edges) + len(triangles) == 2
    assert all(min(x, 1 - x, 0.5 - math.hypot(y, z)) < 1e-6 for x, y, z in points)
    uploaded = daemon.post("jobs?dry_run=1", {**PIPE, "mesh": {"id": mesh["id"]}}).expect(200)
    assert uploaded.json["extent"] == pytest.approx([1, 1, 1], abs=0.03)
    daemon.wait(job, "succeeded")
