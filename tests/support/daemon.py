"""Starts a real rubatod on loopback, and talks to it as a user would."""
import csv
import fcntl
import http.client
import io
import json
import os
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from support.paths import BUILD
from support.solver import Json, load_case, parse_events

DAEMON = Path(os.environ.get("RUBATO_DAEMON", BUILD / "rubatod"))
API = "/api/v1"
ENDED = ("succeeded", "failed", "cancelled")
PATIENCE = 300.0  # seconds; only a fault, never a loaded machine, should reach it

T = TypeVar("T")


def wait_until(condition: Callable[[], T], what: str, timeout: float = PATIENCE,
               pause: float = 0.03) -> T:
    """Returns the first true value of `condition`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return value


def rubatod(*arguments: Any) -> subprocess.CompletedProcess[str]:
    """Runs a command that ends by itself."""
    return subprocess.run([DAEMON, *map(str, arguments)], text=True, capture_output=True,
                          timeout=PATIENCE)


def refusal(*arguments: Any, status: int = 1) -> str:
    """What a command that must fail has to say."""
    done = rubatod(*arguments)
    assert (done.returncode, done.stdout) == (status, ""), done.stderr
    return done.stderr


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self) -> Any:
        return json.loads(self.body)

    @property
    def text(self) -> str:
        return self.body.decode()

    def expect(self, *statuses: int) -> "Reply":
        assert self.status in statuses, f"{self.status}: {self.body[:2000]!r}"
        return self

    def problem(self, status: int) -> str:
        """The detail of a refusal."""
        assert self.expect(status).headers["Content-Type"] == "application/problem+json"
        assert self.json["status"] == status
        return self.json["detail"]

    @property
    def faults(self) -> dict[str, str]:
        """Of a 422, by pointer."""
        return {fault["pointer"]: fault["detail"] for fault in self.expect(422).json["errors"]}


class Client:
    """One user. A path that starts with / is taken as it is; any other lies under /api/v1/."""

    def __init__(self, daemon: "Daemon", token: str | None = None) -> None:
        self.daemon, self.token = daemon, token

    @contextmanager
    def open(self, method: str, path: str, body: Any = None,
             headers: dict[str, str] | None = None) -> Iterator[http.client.HTTPResponse]:
        """The response before its body is read. A `body` that is not bytes is sent as JSON."""
        if body is not None and not isinstance(body, bytes):
            body = json.dumps(body).encode()
        signed = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        connection = http.client.HTTPConnection("127.0.0.1", self.daemon.port, timeout=PATIENCE)
        try:
            connection.request(method, path if path.startswith("/") else f"{API}/{path}", body,
                               {**signed, **(headers or {})})
            with connection.getresponse() as response:
                yield response
        finally:
            connection.close()

    def request(self, method: str, path: str, body: Any = None,
                headers: dict[str, str] | None = None) -> Reply:
        with self.open(method, path, body, headers) as response:
            return Reply(response.status, response.headers, response.read())

    def get(self, path: str, headers: dict[str, str] | None = None) -> Reply:
        return self.request("GET", path, None, headers)

    def post(self, path: str, body: Any = None, headers: dict[str, str] | None = None) -> Reply:
        return self.request("POST", path, body, headers)

    def delete(self, path: str) -> Reply:
        return self.request("DELETE", path)

    def upload(self, mesh: Path) -> str:
        return self.post("meshes", mesh.read_bytes()).expect(201).json["id"]

    def case(self, name: str, /, **patch: Any) -> Json:
        """A spec from tests/data/cases, with its mesh uploaded."""
        spec = load_case(name, **patch)
        spec["mesh"]["id"] = self.upload(Path(spec["mesh"].pop("file")))
        return spec

    def submit(self, spec: Json) -> str:
        return self.post("jobs", spec).expect(201).json["id"]

    def job(self, job: str) -> Json:
        return self.get(f"jobs/{job}").expect(200).json

    def listed(self, query: str = "") -> list[str]:
        """The ids on the first page."""
        return [job["id"] for job in self.get(f"jobs?{query}").expect(200).json["jobs"]]

    def metrics(self) -> dict[str, float]:
        lines = self.get("/metrics").expect(200).text.splitlines()
        samples = (line.split() for line in lines if not line.startswith("#"))
        return {name: float(value) for name, value in samples}

    def wait(self, job: str, *states: str, timeout: float = PATIENCE) -> Json:
        """Until the job is in one of `states`, or by default has ended. Any other end fails."""
        def arrived() -> Json:
            found = self.job(job)
            return found if found["state"] in states + ENDED else {}
        found = wait_until(arrived, f"job {job} to be {states or ENDED}", timeout)
        assert found["state"] in (states or ENDED), (found["state"], found["error"])
        return found

    def study(self, study: str) -> Json:
        return self.get(f"studies/{study}").expect(200).json

    def wait_for_study(self, study: str, state: str = "succeeded") -> Json:
        found = wait_until(lambda: (now := self.study(study))["state"] in ENDED and now, "a study")
        assert found["state"] == state, found["members"]
        return found

    def table(self, study: str) -> list[dict[str, str]]:
        text = self.get(f"studies/{study}/table.csv").expect(200).text
        return list(csv.DictReader(io.StringIO(text, newline="")))

    def wait_for_delay(self, job: str, code: str, words: str = "") -> str:
        """Until the job waits for this reason, whose message is returned. It must not end."""
        def message() -> str:
            found = self.job(job)
            assert found["state"] not in ENDED, found["error"]
            delay = found["waiting"] or {"code": None}
            return delay["message"] if delay["code"] == code and words in delay["message"] else ""
        return wait_until(message, f"job {job} to wait for {code}")

    def queue_held(self) -> str | None:
        """The code in /healthz."""
        held = self.get("/healthz").expect(200).json["queue_held"]
        return held and held["code"]

    def events(self, job: str, query: str = "") -> list[Json]:
        """By default all of them, to the job's end."""
        return parse_events(self.get(f"jobs/{job}/events?{query}").expect(200).text)


class Daemon(Client):
    """`with Daemon(tmp_path, "--cores", 1) as daemon`. As a Client it sends no token.

    Its data is in `folder`/data and its log in `folder`/daemon.log. Leaving the block kills the
    workers, and fails unless the daemon exits cleanly, as one that a sanitizer has caught does not.
    """

    def __init__(self, folder: Path, *flags: Any, jobs: Path | None = None,
                 environment: dict[str, str] | None = None, launcher: Sequence[Any] = ()) -> None:
        super().__init__(self)
        folder.mkdir(parents=True, exist_ok=True)
        self.data, self.log = folder / "data", folder / "daemon.log"
        self.jobs = jobs or self.data / "jobs"
        self.flags = [*flags, *(["--jobs", jobs] if jobs else [])]
        self.environment = {**os.environ, **(environment or {})}
        self.launcher = launcher  # words before the daemon's own, ending in an exec
        self.process: subprocess.Popen[str] | None = None
        self.port = 0

    def __enter__(self) -> "Daemon":
        return self.start()

    def __exit__(self, *exception: object) -> None:
        try:
            self.stop()
        finally:
            self.kill_workers()

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def start(self, port: int = 0) -> "Daemon":
        """Also after `stop` or `kill`. The port may change, unless it is given."""
        command = [*self.launcher, DAEMON, "--listen", f"127.0.0.1:{port}", "--data", self.data,
                   *self.flags]
        with self.log.open("a") as log:
            self.process = subprocess.Popen([str(word) for word in command], text=True, stderr=log,
                                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                            env=self.environment)
        with self.process.stdout as stdout:
            ready = stdout.readline()
        assert ready.startswith("listening on http://"), self.log.read_text()
        self.port = int(ready.rsplit(":", 1)[1])
        return self

    def _end(self, how: signal.Signals, expected_status: int) -> None:
        process, self.process = self.process, None
        if not process:
            return
        process.send_signal(how)
        try:
            assert process.wait(PATIENCE) == expected_status, self.log.read_text()[-6000:]
        finally:
            process.kill()

    def stop(self) -> None:
        """SIGTERM. Workers run on."""
        self._end(signal.SIGTERM, 0)

    def kill(self) -> None:
        """SIGKILL. Workers run on."""
        self._end(signal.SIGKILL, -signal.SIGKILL)

    def restart(self) -> None:
        self.stop()
        self.start()

    def add_user(self, name: str, admin: bool = False) -> Client:
        """Before or after `start`."""
        added = rubatod("user", "add", name, *(["--admin"] if admin else []), "--data", self.data)
        assert added.returncode == 0, added.stderr
        return Client(self, added.stdout.strip())

    def folder(self, job: str) -> Path:
        return self.jobs / job

    def worker_pid(self, job: str) -> int | None:
        """Of rank 0, while it holds the job's folder."""
        path = self.folder(job) / "worker.lock"
        with suppress(FileNotFoundError, ValueError), path.open() as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                return json.load(lock)["pid"]
        return None

    def kill_workers(self) -> None:
        """Those that this daemon started, which are known by their folder in its command line."""
        prefix = f"\0--out\0{self.jobs.resolve()}/".encode()
        for command_line in Path("/proc").glob("[0-9]*/cmdline"):
            with suppress(OSError):
                if prefix in command_line.read_bytes():
                    os.kill(int(command_line.parent.name), signal.SIGKILL)
