"""Parameters that follow from others, a waveform's file and layers, through client and daemon."""
import pytest

from support.daemon import Daemon
from support.flows import NO_SLIP
from test_client import User

SPEC = {
    "parameters": {"thin": "H/10", "U": "Re*nu/H", "Re": 2, "nu": 1, "H": 1},
    "waveforms": {"w": {"file": "w.csv", "columns": ["Zeit", "Fluß"], "time_scale": 1e-3}},
    "mesh": {"geometry": [{"polygon": [[0, 0], [1, 0], [1, 1], [0, 1]],
                           "sides": ["wall", "outlet", "wall", "inlet"]}], "size": 0.5,
             "layers": {"along": "wall", "first": "thin", "count": 1}},
    "fluid": {"density": 1, "kinematic_viscosity": "nu"},
    "boundaries": {"inlet": {"velocity": ["6*y*(1 - y)*U*w(t)", 0]}, "wall": NO_SLIP,
                   "outlet": {"pressure": 0}},
    "time": {"end": 1, "dt": 0.5}, "output": {"times": []},
    "monitors": {"q": {"flow_rate": "outlet"}}}


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("derived"), "--cores", 1) as started:
        yield started


def test_a_study_of_one_parameter_moves_all_that_follow_from_it(daemon, tmp_path):
    user = User(tmp_path, daemon.url)
    user.save("job.json", SPEC)
    user.save("w.csv", "Fluß (ml/s);p;Zeit (ms)\r\n0;9;0\r\n1,5;9;1000\r\n".encode("cp1252"))
    user("run", "job.json", "--vary", "H=1,2")
    jobs = daemon.listed("limit=2")
    flows = sorted(daemon.get(f"jobs/{job}").json["summary"]["monitors"]["q"]["final"]
                   for job in jobs)
    assert flows == pytest.approx([1.5, 3])
    assert len({(daemon.folder(job) / "mesh.msh").read_bytes() for job in jobs}) == 2


def test_the_daemon_reads_no_file_that_a_spec_names(daemon, tmp_path):
    (tmp_path / "w.csv").write_text("0,0\n1,1\n")
    spec = {**SPEC, "waveforms": {"w": {"file": str(tmp_path / "w.csv")}}}
    for route in ["jobs", "jobs?dry_run=1", "previews/inputs"]:
        assert "reads no paths" in daemon.post(route, spec).faults["/waveforms/w/file"]
