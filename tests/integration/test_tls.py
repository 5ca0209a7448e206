"""The daemon behind a real nginx, with the configuration that we ship."""
import json
import subprocess
from collections.abc import Iterator

import pytest

from support.daemon import Daemon
from support.paths import DATA
from support.proxy import NAME, Proxy, nginx_before
from support.services import needs

pytestmark = needs("nginx", "openssl")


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
