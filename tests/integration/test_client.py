"""The rubato client. It is only ever pointed at daemons and proxies that these tests start."""
import csv
import json
import os
import pty
import re
import signal
import subprocess
from contextlib import suppress

import meshio
import pytest

from support import small_jobs
from support.daemon import DAEMON, PATIENCE, Daemon, wait_until
from support.paths import ROOT
from support.proxy import nginx_before
from support.services import needs
from support.stand_in import SQUARE, StandInDaemon, square_spec, step, submit

CLIENT = DAEMON.with_name("rubato")  # under the same sanitizers


class User:
    """At a shell in `folder`, which is their home too."""

    def __init__(self, folder, url, **variables):
        self.folder = folder
        self.environment = {"PATH": os.environ["PATH"], "HOME": str(folder), "RUBATO_URL": url,
                            "ASAN_OPTIONS": "detect_leaks=0",  # a failure frees nothing
                            **variables}

    def start(self, *arguments, stderr=subprocess.PIPE):
        return subprocess.Popen([CLIENT, *arguments], cwd=self.folder, env=self.environment,
                                text=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                stderr=stderr,
                                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))

    def __call__(self, *arguments, status=0):
        return self.finish(self.start(*arguments), status)

    def finish(self, process, status=0):
        """Returns the standard output, and keeps the standard error as `said`."""
        try:
            output, self.said = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
        assert process.returncode == status, self.said
        return output

    def json(self, *arguments, status=0):
        return json.loads(self(*arguments, "--json", status=status))

    def refusal(self, *arguments, status=2):
        assert self(*arguments, status=status) == ""
        return self.said

    def save(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return path


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("client"), "--cores", 1) as started:
        yield started


@pytest.fixture
def daemon(tmp_path):
    with StandInDaemon(tmp_path / "server") as started:
        yield started


@pytest.fixture
def user(daemon, tmp_path):
    found = User(tmp_path, daemon.url)
    found.save("job.json", square_spec(daemon, parameters={"a": 1}))
    return found


def begin(user, daemon, *options, **streams):
    """A `rubato run` and its job, once that runs."""
    process = user.start("run", "job.json", *options, **streams)
    return process, wait_until(lambda: daemon.listed("state=running"), "the job")[0]


def test_a_run_takes_the_files_that_its_spec_names_and_fetches_the_results(real, tmp_path):
    user = User(tmp_path, real.url)
    spec = small_jobs.channel(waveforms={"p": {"file": "data/p.csv"}}, parameters={"k": 1},
                              boundaries={"in": {"pressure": "k*p(t)"}},
                              monitors={"p": {"mean_pressure": "in"}})
    user.save("case/job.json", {**spec, "mesh": {"file": "square.vtu", "scale": 2, "refine": 2}})
    user.save("case/data/p.csv", "t;Δp\r\n0;0\r\n0,2;1,5\r\n0,4;3\r\n".encode("utf-16"))
    meshio.write_points_cells(tmp_path / "case/square.vtu", [
        [0., 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], [("quad", [[0, 1, 2, 3]])])
    user.save("out/steps.csv", b"mine")
    shown = user("run", "case/job.json", "--set", "k=2", "--set", "time.end=.4", "--out", "out")
    [job] = real.listed("limit=1")
    assert job in shown and "succeeded" in shown and "Accuracy" in shown and "%" in user.said
    assert float(re.search(r"^p +(\S+)", shown, re.MULTILINE)[1]) == pytest.approx(6, rel=0.01)
    for file in real.get(f"jobs/{job}/files").json["files"]:
        name = file["name"]
        assert (tmp_path / "out" / name).read_bytes() == (real.folder(job) / name).read_bytes()
    assert (tmp_path / "out/previous-1/steps.csv").read_text() == "mine"

    extended = user.json("resume", job[:6], "--set", "end=0.5", "--out", "out")
    assert extended["summary"]["steps"] == 5
    assert len((tmp_path / "out/steps.csv").read_text().splitlines()) == 6
    assert not (tmp_path / "out/previous-2").exists()


def test_vary_makes_a_study(real, tmp_path):
    user = User(tmp_path, real.url)
    user.save("job.json", small_jobs.channel(monitors={"q": {"flow_rate": "out"}}))
    vary = ["--vary", "boundaries.in.pressure=max(1,0),2", "--vary", "/name=a"]
    checked = user.json("check", "job.json", *vary)["members"]
    assert [[*member["values"].values()] for member in checked] == [["max(1,0)", "a"], [2, "a"]]
    assert "final q" in user("run", "job.json", *vary, "--out", "sweep")
    with (tmp_path / "sweep/table.csv").open() as table:
        one, two = csv.DictReader(table)
    assert float(two["q_final"]) == pytest.approx(2 * float(one["q_final"]), rel=1e-3)
    assert (tmp_path / "sweep" / two["job"] / "solution.xdmf").exists()
    assert "extrapolated" in user("run", "job.json", "--vary", "mesh.refine=0,1,2", "--mesh-study")


def test_varied_files_are_uploaded_too(user):
    user.save("a.msh", SQUARE)
    user.save("b.msh", SQUARE + b"\n")
    user.save("w.csv", b"0,0\n1,1\n")
    study = user.json("run", "job.json", "--detach", "--vary", "mesh.file=a.msh,b.msh",
                      "--vary", 'waveforms.w={"file": "w.csv"}')
    first, second = (member["values"] for member in study["members"])
    assert first["/mesh/id"] != second["/mesh/id"]
    assert first["/waveforms/w"] == {"csv": "0,0\n1,1\n"}


@pytest.mark.parametrize("state, code, status", [
    ("failed", "newton_failed", 1), ("failed", "bad_checkpoint", 2),
    ("stopped", "wall_time_limit", 3)])
def test_it_ends_with_the_workers_status(user, daemon, state, code, status):
    process, job = begin(user, daemon)
    daemon.end_worker(job, state, code)
    assert code in user.finish(process, status)


def read_until(process, words):
    while words not in (line := process.stderr.readline()):
        assert line, f"it never said {words}"


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_it_rides_out_a_restart(user, daemon, ending):
    process, job = begin(user, daemon, "--json")
    daemon.write_events(job, {"type": "warning", "code": "first", "message": "One."})
    read_until(process, "One.")
    getattr(daemon, ending)()
    read_until(process, "gone away")
    daemon.write_events(job, {"type": "warning", "code": "second", "message": "Two."})
    daemon.start(daemon.port)
    daemon.finish(job, steps=7)
    assert json.loads(user.finish(process))["summary"] == {"steps": 7}
    assert user.said.count("Two.") == 1 and "One." not in user.said


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_a_submission_that_a_restart_cuts_short_is_made_once(user, daemon, ending):
    process = user.start("run", "job.json", "--vary", f"a={list(range(60))}", "--detach")
    wait_until(lambda: any((daemon.jobs / ".staging").iterdir()), "the checks to begin", pause=0)
    getattr(daemon, ending)()
    daemon.start(daemon.port)
    study = user.finish(process).strip()
    assert len(daemon.listed()) == daemon.study(study)["size"] == 60


def test_it_does_not_wait_for_ever(user, daemon):
    user.environment["RUBATO_PATIENCE"] = "0"
    process, _ = begin(user, daemon)
    daemon.stop()
    user.finish(process, 4)
    assert daemon.url in user.refusal("list", status=4) and "gone away" not in user.said


def test_a_terminal_gets_a_bar_and_ctrl_c_leaves_the_job_running(user, daemon):
    screen, terminal = pty.openpty()
    process, job = begin(user, daemon, stderr=terminal)
    os.close(terminal)
    daemon.write_events(job, step(0.5, step=1, dt=0.5))
    shown = b""
    while b"\r[##########----------]  50%" not in shown:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    user.finish(process, -signal.SIGINT)
    with suppress(OSError):
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert f"rubato watch {job}".encode() in shown and daemon.job(job)["state"] == "running"


def test_commands_take_a_unique_prefix(user, daemon):
    running = daemon.running_job(name="\x1b[2J\x9bwipe", tags=["a&b"])
    study = user("run", "job.json", "--vary", f"a={list(range(33))}", "--detach").strip()
    jobs = daemon.listed()
    shared = max((job[0] for job in jobs), key=[job[0] for job in jobs].count)
    assert "several" in user.refusal("delete", running, shared)
    assert "no job or study" in user.refusal("show", "")
    assert [job["id"] for job in user.json("list", "--tag", "a&b")["jobs"]] == [running]
    assert len(user.json("list", "--state", "queued", "--limit", "5")["jobs"]) == 5
    for shown in (user("list", "--limit", "99"), user("show", running[:8])):
        assert "wipe" in shown and not re.search("[\x1b\x9b]", shown)
    assert user.json("show", study[:8]) == daemon.study(study)
    assert "Cancel it first" in user.refusal("delete", running[:8])
    user("cancel", study[:8], running[:8])
    assert "cancelled" in user("watch", study[:8], status=3)
    user("watch", running, status=3)
    user("get", running[:8])
    assert (user.folder / running / "spec.json").exists()
    assert user.json("resume", study, "--detach")["counts"]["cancelled"] == 0
    user("cancel", study)
    user("watch", study, status=3)
    user("delete", study[:8], running[:8])
    assert user.json("list") == {"studies": [], "jobs": []}


@pytest.mark.parametrize("arguments, words", [
    ("", "needs a command"), ("lsit", '"list"'), ("run", "spec's file"), ("list x", "no use"),
    ("show x --out y", "does not take --out"), ("list --token=secret", "--token is no option"),
    ("list --url=x", "--url is no option"), ("list --state done", "must be queued"),
    ("run none.json", "none.json"), ("run broken.json", "line 2"),
    ("run job.json --set b=1", 'unknown key "b"'), ("run job.json --set a", "KEY=VALUE"),
    ("run job.json --set parameters.b=1", "neither defines nor uses"),
    ("run job.json --set time.end=-1 --set fluid.density=x", "\n  /time/end: must be"),
    ("run job.json --vary time.end=1,-1", "Member 1"), ("run job.json --mesh-study", "--vary"),
    ("run job.json --out job.json/x", "job.json"),
    ("run job.json --set mesh.id=null --set mesh.file=none.msh", "none.msh"),
    ("run job.json --set mesh.id=null --set mesh.file=cut.msh", "cut.msh: ")])
def test_a_mistake_is_explained_and_runs_nothing(real, tmp_path, arguments, words):
    user, before = User(tmp_path, real.url), real.listed()
    user.save("job.json", square_spec(real, parameters={"a": 1}))
    user.save("broken.json", b"{\n,}")
    user.save("cut.msh", SQUARE[:150])
    assert words in user.refusal(*arguments.split()) and "secret" not in user.said
    assert real.listed() == before


def test_the_token_comes_from_the_environment_or_a_private_file(user, daemon):
    ana, ben = daemon.add_user("ana"), daemon.add_user("ben")
    job = submit(ana)
    assert "RUBATO_TOKEN" in user.refusal("list", status=4)
    text = f"\ufeff# mine\r\nexport RUBATO_TOKEN='{ana.token}'\r\nRUBATO_URL = {daemon.url}/\r\n"
    file = user.save(".config/rubato/config", text.encode())
    file.chmod(0o640)
    assert "chmod 600" in user.refusal("list")
    file.chmod(0o600)
    assert job in user("list")
    user.environment["RUBATO_URL"] = f"http://localhost:{daemon.port}"
    assert "wants a token" in user.refusal("list", status=4)
    user.environment.update(RUBATO_URL=daemon.url + "/api/v1", RUBATO_TOKEN=ben.token)
    assert "Only its owner" in user.refusal("cancel", job, status=4)
    user.environment["RUBATO_URL"] = f"ftp://127.0.0.1:{daemon.port}"
    assert "RUBATO_URL must be" in user.refusal("list")
    user.environment["RUBATO_TOKEN"] = "two\nlines"
    assert "one word" in user.refusal("list")
    file.write_text(ana.token)
    assert "line 1" in user.refusal("list") and ana.token not in user.said


@needs("nginx", "openssl")
def test_tls_is_verified(daemon, tmp_path):
    ada = daemon.add_user("ada")
    with nginx_before(ada, tmp_path, "localhost") as proxy:
        user = User(tmp_path, f"https://localhost:{proxy.port}", RUBATO_TOKEN=ada.token)
        assert "RUBATO_CA_FILE" in user.refusal("list", status=4)
        user.environment["RUBATO_CA_FILE"] = str(proxy.certificate)
        assert submit(ada) in user("list")
        user.environment["RUBATO_URL"] = f"https://127.0.0.1:{proxy.port}"
        assert "certificate" in user.refusal("list", status=4)


def test_completion_offers_what_the_program_takes(user, daemon):
    def offered(*words):
        script = ('. "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _rubato; '
                  'echo "${COMPREPLY[@]}"')
        return subprocess.check_output(
            ["bash", "-c", script, "bash", ROOT / "packaging/completion/rubato.sh", CLIENT, *words],
            env=user.environment, text=True).split()

    text = user("--help")
    commands = re.findall("^  ([a-z]+)   ", text, re.MULTILINE)
    assert offered("") == [*commands, "--help", "--version"]
    options = {option for command in commands for option in offered(command, "-")}
    assert options | {"--version"} == set(re.findall("^  (--[a-z-]+)", text, re.MULTILINE))
    job = submit(daemon)
    assert offered("cancel", job[:2]) == [job]
