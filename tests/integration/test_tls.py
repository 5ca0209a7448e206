"""The daemon behind a real nginx, with the configuration that we ship."""
import json
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

from support.daemon import Client, Daemon, wait_until
from support.paths import DATA, ROOT
from support.services import SEARCH_PATH, free_ports, needs

pytestmark = needs("nginx", "openssl")

NAME = "rubato.example.org"
SURROUNDINGS = """
daemon off; master_process off; pid nginx.pid; events {}
http {
    access_log off;
    client_body_temp_path temp; proxy_temp_path temp;
    fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
    %s
}
"""


@dataclass
class Proxy:
    user: Client
    port: int
    certificate: Path

    @property
    def origin(self) -> str:
        return f"https://{NAME}:{self.port}"

    def command(self, path: str, *options: str) -> list[str]:
        return ["curl", "--silent", "--no-buffer", "--noproxy", "*", "--max-time", "300",
                "--resolve", f"{NAME}:{self.port}:127.0.0.1", "--cacert", str(self.certificate),
                *options, f"{self.origin}/api/v1/{path}"]

    def call(self, path: str, *options: str) -> str:
        return subprocess.run(self.command(path, *options), text=True, capture_output=True).stdout

    @property
    def token(self) -> list[str]:
        return ["--oauth2-bearer", str(self.user.token)]


def configure(folder: Path, port: int, daemon: Daemon) -> None:
    subprocess.run(["openssl", "req", "-x509", "-nodes", "-newkey", "ed25519", "-subj",
                    f"/CN={NAME}", "-keyout", "key.pem", "-out", "fullchain.pem"],
                   cwd=folder, check=True, capture_output=True)
    site = (ROOT / "packaging/nginx.conf").read_text()
    for shipped, ours in (("listen 443", f"listen 127.0.0.1:{port}"),
                          ("/etc/ssl/rubato", str(folder)), ("http://127.0.0.1:8080", daemon.url)):
        assert shipped in site
        site = site.replace(shipped, ours)
    (folder / "nginx.conf").write_text(SURROUNDINGS % site)


@contextmanager
def nginx_before(user: Client, folder: Path) -> Iterator[Proxy]:
    front = Proxy(user, *free_ports(1), folder / "fullchain.pem")
    configure(folder, front.port, user.daemon)
    command = [shutil.which("nginx", path=SEARCH_PATH), "-p", folder, "-c", "nginx.conf",
               "-e", "error.log"]
    with subprocess.Popen(command) as nginx:
        try:
            wait_until(lambda: nginx.poll() is not None or front.call("session"), "nginx")
            assert nginx.poll() is None, (folder / "error.log").read_text()
            yield front
        finally:
            nginx.terminate()


@pytest.fixture(scope="module")
def proxy(tmp_path_factory) -> Iterator[Proxy]:
    folder = tmp_path_factory.mktemp("tls")
    with Daemon(folder) as daemon, nginx_before(daemon.add_user("ada"), folder) as front:
        yield front


@pytest.mark.parametrize("flags, status", [([], "403"), (["--allow-host", NAME], "200")])
def test_with_no_users_the_proxy_admits_nobody_unless_it_is_named(tmp_path, flags, status):
    only_status = ["--output", "/dev/null", "--write-out", "%{http_code}"]
    with Daemon(tmp_path, *flags) as daemon, nginx_before(daemon, tmp_path) as front:
        assert front.call("jobs", *only_status) == status
        for protocol in ("--http1.1", "--http2"):
            assert "<center>nginx" in front.call("jobs", protocol, "-H", "Host: localhost")


@pytest.mark.parametrize("protocol", ["--http1.1", "--http2"])
@pytest.mark.parametrize("accept", ["application/x-ndjson", "text/event-stream"])
def test_an_event_passes_while_the_stream_is_open(proxy, protocol, accept):
    job = proxy.user.submit(proxy.user.case("cfd-300-coarse", time={"end": 1e4, "dt": 0.02}))
    command = proxy.command(f"jobs/{job}/events", *proxy.token, protocol, "-H", f"Accept: {accept}")
    with subprocess.Popen(command, text=True, stdout=subprocess.PIPE) as curl:
        events = (json.loads(line[line.index("{"):]) for line in curl.stdout if "{" in line)
        assert next(events)["type"] == "start"
        proxy.call(f"jobs/{job}/cancel", *proxy.token, "-X", "POST")
        rest = [event for event in events if "id" in event and "type" in event]
    assert curl.returncode == 0
    assert rest == proxy.user.events(job)[1:] and rest[-1]["code"] == "cancelled"


def test_a_mesh_larger_than_nginxs_default_limit_is_taken(proxy, tmp_path):
    mesh = tmp_path / "large.msh"
    mesh.write_text((DATA / "meshes/step.msh").read_text() +
                    "$Comments\n" + "padding\n" * 200_000 + "$EndComments\n")
    assert "id" in json.loads(proxy.call("meshes", *proxy.token, "--data-binary", f"@{mesh}"))


def test_the_dashboard_signs_in_with_a_secure_cookie(proxy, tmp_path):
    browser = ["-H", f"Origin: {proxy.origin}", "-b", f"{tmp_path}/jar", "-c", f"{tmp_path}/jar"]
    assert json.loads(proxy.call("jobs", *browser))["status"] == 401
    answer = proxy.call("session", *browser, "-i", "-d", json.dumps({"token": proxy.user.token}))
    assert "; Secure" in answer
    assert "jobs" in json.loads(proxy.call("jobs", *browser))
