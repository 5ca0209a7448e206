"""A real nginx before a daemon, with the configuration that we ship."""
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from support.daemon import Client, Daemon, wait_until
from support.paths import ROOT
from support.services import SEARCH_PATH, free_ports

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
    name: str

    @property
    def origin(self) -> str:
        return f"https://{self.name}:{self.port}"

    def command(self, path: str, *options: str) -> list[str]:
        return ["curl", "--silent", "--no-buffer", "--noproxy", "*", "--max-time", "300",
                "--resolve", f"{self.name}:{self.port}:127.0.0.1",
                "--cacert", str(self.certificate), *options, f"{self.origin}/api/v1/{path}"]

    def call(self, path: str, *options: str) -> str:
        return subprocess.run(self.command(path, *options), text=True, capture_output=True).stdout

    @property
    def token(self) -> list[str]:
        return ["--oauth2-bearer", str(self.user.token)]


def configure(folder: Path, port: int, daemon: Daemon, name: str) -> None:
    subprocess.run(["openssl", "req", "-x509", "-nodes", "-newkey", "ed25519", "-subj",
                    f"/CN={name}", "-keyout", "key.pem", "-out", "fullchain.pem"],
                   cwd=folder, check=True, capture_output=True)
    site = (ROOT / "packaging/nginx.conf").read_text()
    for shipped, ours in (("listen 443", f"listen 127.0.0.1:{port}"), (NAME, name),
                          ("/etc/ssl/rubato", str(folder)), ("http://127.0.0.1:8080", daemon.url)):
        assert shipped in site
        site = site.replace(shipped, ours)
    (folder / "nginx.conf").write_text(SURROUNDINGS % site)


@contextmanager
def nginx_before(user: Client, folder: Path, name: str = NAME) -> Iterator[Proxy]:
    front = Proxy(user, *free_ports(1), folder / "fullchain.pem", name)
    configure(folder, front.port, user.daemon, name)
    command = [shutil.which("nginx", path=SEARCH_PATH), "-p", folder, "-c", "nginx.conf",
               "-e", "error.log"]
    with subprocess.Popen(command) as nginx:
        try:
            wait_until(lambda: nginx.poll() is not None or front.call("session"), "nginx")
            assert nginx.poll() is None, (folder / "error.log").read_text()
            yield front
        finally:
            nginx.terminate()
