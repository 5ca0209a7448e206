"""Each job gets the mesh of its own parameters, and those that once did not can be found."""
import shutil

import pytest

from support.daemon import refusal, rubatod
from support.stand_in import StandInDaemon, square_spec

SHAPES = [{"polygon": [[0, 0], ["gap", 0], ["length", 0], ["length", 1], [0, 1]],
           "sides": ["outlet", "wall", "wall", "wall", "wall"]},
          {"circle": {"center": [1, "height(0)"], "radius": "radius"}, "as": "hole",
           "name": "wall"}]
USUAL = {"gap": 0.5, "length": 2, "radius": 0.2, "h": 0.3, "nu": 1}


def spec_with(client, height=0.5, **changes):
    return square_spec(client, mesh={"geometry": SHAPES, "size": "h"},
                       parameters={**USUAL, **changes},
                       waveforms={"height": {"t": [0, 1], "values": [height, height]}},
                       fluid={"density": 1, "kinematic_viscosity": "nu"})


CHANGES = [{"length": 2.001}, {"radius": 0.201}, {"gap": 0.501}, {"height": 0.501}, {"h": 0.25}]


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    """A first job, one that differs in viscosity, and one for each change of the mesh."""
    with StandInDaemon(tmp_path_factory.mktemp("sweep"), "--min-free-disk", "100000T") as daemon:
        jobs = [daemon.submit(spec_with(daemon, **change)) for change in [{}, {"nu": 2}, *CHANGES]]
    return daemon, jobs


@pytest.fixture
def old_sweep(sweep, tmp_path):
    """As release 1.0.0 stored it: all on the first mesh, and with no record of their needs."""
    daemon, jobs = StandInDaemon(tmp_path), sweep[1]
    shutil.copytree(sweep[0].data, daemon.data)
    for job in jobs:
        (daemon.folder(job) / ".needs.json").unlink()
        shutil.copy(sweep[0].folder(jobs[0]) / "mesh.msh", daemon.folder(job))
    return daemon, jobs


def mesh_of(daemon, job):
    return (daemon.folder(job) / "mesh.msh").read_bytes()


def test_a_sweep_meshes_each_shape_once(sweep):
    daemon, (first, same_shape, *others) = sweep
    assert (daemon.folder(first) / "mesh.msh").samefile(daemon.folder(same_shape) / "mesh.msh")
    assert len({mesh_of(daemon, job) for job in [first, *others]}) == 1 + len(CHANGES)


def test_the_jobs_on_another_jobs_mesh_are_listed_and_no_others(old_sweep):
    daemon, (first, same_shape, *others) = old_sweep
    # Another version of Gmsh would not give the same bytes.
    (daemon.folder(same_shape) / "mesh.msh").write_bytes(mesh_of(daemon, first) + b"\n")
    done = rubatod("check-meshes", "--data", daemon.data)
    findings = {line.split("\t")[0]: line for line in done.stdout.splitlines()}
    assert done.returncode == 0 and set(findings) == set(others) and "5 of 7" in done.stderr
    assert all("another shape" in findings[job] for job in others[:-1])
    assert 'elements in "fluid"' in findings[others[-1]]
    assert mesh_of(daemon, others[0]) == mesh_of(daemon, first)
    assert "--jobs" in refusal("check-meshes", "--data", daemon.data, "--jobs", daemon.data)
    assert "--data" in refusal("check-meshes", "--data", daemon.jobs)


def test_a_stored_job_never_goes_on_with_the_wrong_mesh(sweep, old_sweep):
    daemon, (first, same_shape, unbegun, begun, *others) = old_sweep
    for job in (first, begun):
        (daemon.folder(job) / "checkpoint.h5").touch()
    with daemon:
        for job in (same_shape, *others):
            daemon.delete(f"jobs/{job}").expect(204)
        daemon.finish(first)
        daemon.finish(unbegun)
        assert mesh_of(daemon, unbegun) == mesh_of(sweep[0], unbegun)
        assert daemon.wait(begun, "failed")["error"]["code"] == "wrong_mesh"
        assert "Submit its spec again" in daemon.post(f"jobs/{begun}/resume").problem(409)
        daemon.post(f"jobs/{first}/resume", {"end": 2}).expect(200)
