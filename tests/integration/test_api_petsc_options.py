"""An operator can give the daemon's workers PETSc options, and a user cannot."""
import pytest

from support.daemon import Daemon
from support.mock_slurm import MockSlurm
from support.stand_in import square_spec

SNEAKED = "-outer_ksp_view ascii:sneaked.txt -outer_ksp_max_it 123"


def iterative_spec(daemon, **keys):
    spec = square_spec(daemon, solver={"linear": "iterative"}, time={"end": 0.1, "dt": 0.1}, **keys)
    spec["mesh"]["refine"] = 1
    spec["fluid"]["body_force"] = [0, "t*x"]
    return spec


@pytest.mark.parametrize("executor", ["local", "slurm"])
def test_only_the_operators_options_reach_a_worker(tmp_path, executor):
    environment = {**MockSlurm(tmp_path).environment, "PETSC_OPTIONS": SNEAKED,
                   "RUBATO_PETSC_OPTIONS": "-outer_ksp_max_it 321 -outer_ksp_view ascii:ksp.txt"}
    with Daemon(tmp_path, "--executor", executor, "--cores", 1, environment=environment) as daemon:
        spec = iterative_spec(daemon, name=SNEAKED, tags=[SNEAKED])
        for change, pointer in [({"solver": {"petsc_options": SNEAKED}}, "/solver/petsc_options"),
                                ({"solver": {"linear": f"iterative {SNEAKED}"}}, "/solver/linear"),
                                ({"RUBATO_PETSC_OPTIONS": SNEAKED}, "/RUBATO_PETSC_OPTIONS")]:
            assert list(daemon.post("jobs", {**spec, **change}).faults) == [pointer]
        folder = daemon.folder(daemon.wait(daemon.submit(spec), "succeeded")["id"])
    assert "maximum iterations=321" in (folder / "ksp.txt").read_text()
    assert not (folder / "sneaked.txt").exists()
