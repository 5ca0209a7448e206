"""Jobs that run until they are steady or periodic, through the daemon, studies and the client."""
import csv
import io
import tarfile

import pytest

from support.daemon import Daemon, wait_until
from support.stand_in import StandInDaemon, square_spec, step
from test_client import User

STEADY = {"steady": True}
# Blood in a pipe at 13 kPa.
PIPE = {
    "parameters": {"R": 0.002, "Q": 1e-6, "L": "3*R"},
    "mesh": {"geometry": [{"polygon": [[0, 0], ["L", 0], ["L", "R"], [0, "R"]],
                           "sides": [None, "outlet", "wall", "inlet"]}],
             "size": "R", "axisymmetric": True},
    "fluid": {"density": 1060, "dynamic_viscosity": 0.0035},
    "boundaries": {"inlet": {"inflow": "Q"}, "wall": {"velocity": [0, 0]},
                   "outlet": {"pressure": 13000}},
    "time": STEADY, "monitors": {"p": {"mean_pressure": "inlet"}}}
SHEAR = 4 * 0.0035 * 1e-6 / (3.141592653589793 * 0.002**3)


@pytest.fixture
def daemon(tmp_path):
    with StandInDaemon(tmp_path) as started:
        yield started


def progress_after(daemon, job, *events):
    before = daemon.job(job)["progress"]
    daemon.write_events(job, *events)
    return wait_until(lambda: (now := daemon.job(job)["progress"]) != before and now, "progress")


def test_a_steady_job_has_progress_but_no_end(daemon):
    job = daemon.running_job(time=STEADY)
    search = {"type": "iteration", "stage": "search"}
    assert progress_after(daemon, job, {**search, "change": 1e-4}) == pytest.approx(0.35)
    assert progress_after(daemon, job, {**search, "change": None}, {**search, "change": 1},
                          {**search, "stage": "stability", "doubt": 100}) == pytest.approx(0.8)
    assert (daemon.job(job)["end"], daemon.job(job)["seconds_left"]) == (None, None)
    daemon.post(f"jobs/{job}/cancel")
    daemon.wait(job, "cancelled")
    assert "no end" in daemon.post(f"jobs/{job}/resume", {"end": 2}).faults["/end"]
    assert daemon.post(f"jobs/{job}/resume").expect(200).json["progress"] == 0
    daemon.finish(job)
    assert "steady" in daemon.post(f"jobs/{job}/resume").problem(409)


def test_an_end_that_is_a_formula_counts_by_its_value(daemon):
    job = daemon.running_job(parameters={"T": 0.5}, time={"end": "8*T"})
    assert daemon.job(job)["end"] == 4 and progress_after(daemon, job, step(1)) == 0.25
    daemon.finish(job)
    assert list(daemon.post(f"jobs/{job}/resume", {"end": 3}).faults) == ["/end"]
    assert daemon.post(f"jobs/{job}/resume", {"end": 5}).expect(200).json["end"] == 5


def test_only_members_that_have_not_settled_are_extended_and_then_judged(daemon):
    spec = square_spec(daemon, time={"period": 0.5}, monitors={"q": {"flow_rate": "outlet"}})
    study = daemon.post("studies", {"spec": spec, "vary": {"/mesh/refine": [0, 1, 2]}}).json
    path, jobs = f"studies/{study['id']}", [member["id"] for member in study["members"]]

    def finish(index, converged):
        daemon.wait(jobs[index], "running")
        daemon.write_events(jobs[index], {"type": "resumed", "t": 0} if converged else {
            "type": "warning", "code": "not_periodic", "message": "It has not settled."})
        daemon.finish(jobs[index], monitors={"q": {"final": 1 + 4.0**-index}},
                      periodic={"converged": converged, "cycles": 3 + index, "difference": 1e-4})

    for index in range(3):
        finish(index, converged=index != 1)
    assert "not become periodic" in daemon.study(study["id"])["convergence"]["message"]
    assert [row["warnings"] for row in daemon.table(study["id"])] == ["", "not_periodic", ""]
    assert "periodic" in daemon.post(f"jobs/{jobs[0]}/resume", {"end": 20}).problem(409)
    assert '"end": 20' in daemon.post(f"{path}/resume").problem(409)
    members = daemon.post(f"{path}/resume", {"end": 20}).expect(200).json["members"]
    assert [member["end"] for member in members] == [10, 20, 10]
    finish(1, converged=True)
    judged = daemon.study(study["id"])["convergence"]["monitors"]["q"]["final"]
    assert judged["extrapolated"] == pytest.approx(1) and daemon.job(jobs[1])["warnings"] == []
    assert [row["cycles"] for row in daemon.table(study["id"])] == ["3", "4", "5"]
    assert daemon.job(jobs[2])["varied"] == {"/mesh/refine": 2}


def test_a_steady_mesh_study_judges_monitors_and_walls_with_no_doubt_of_time(daemon):
    spec = square_spec(daemon, time=STEADY, monitors={"q": {"flow_rate": "outlet"}})
    study = daemon.post("studies", {"spec": spec, "vary": {"/mesh/refine": [0, 1, 2]}}).json
    for member, value in zip(study["members"], [18, 6, 3]):
        daemon.finish(member["id"], monitors={"q": {"final": value, "mean": value}},
                      average={"walls": {"wall": {"tawss": {"mean": 2 * value}}}})
    judged = daemon.study(study["id"])["convergence"]["monitors"]
    assert set(judged["q"]) == {"final", "time_error"} and judged["q"]["time_error"] == 0
    assert judged["q"]["final"]["message"] == "The values converge."
    assert judged["tawss_wall"]["mean"]["extrapolated"] == pytest.approx(4)


def test_a_steady_sweep_gives_poiseuilles_wall_shear_in_every_form(tmp_path):
    with Daemon(tmp_path / "server", "--cores", 1) as daemon:
        user = User(tmp_path, daemon.url)
        user.save("pipe.json", PIPE)
        assert "L = 3*R = 0.006" in user("check", "pipe.json")
        shown = user("run", "pipe.json", "--vary", "Q=1e-6,2e-6", "--out", "out")
        assert "mean tawss_wall" in shown
        rows = list(csv.DictReader((tmp_path / "out/table.csv").open()))
        assert [float(row["tawss_wall_mean"]) for row in rows] == pytest.approx([SHEAR, 2 * SHEAR])
        assert rows[0]["stability"] == "stable" and "tawss_inlet_mean" not in rows[0]
        job = rows[0]["job"]
        assert f"{SHEAR:.7g}" in user("show", job)
        fetched = (tmp_path / "out" / job / "wall.csv").read_bytes()
        with tarfile.open(fileobj=io.BytesIO(daemon.get(f"jobs/{job}/results.tar").body)) as tar:
            assert tar.extractfile(f"{job}/wall.csv").read() == fetched
    shears = [float(row["tawss"]) for row in csv.DictReader(io.StringIO(fetched.decode()))]
    assert shears and shears == pytest.approx([SHEAR] * len(shears))
