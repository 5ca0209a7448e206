"""A file system of a test's own, which it can fill."""
import subprocess
from contextlib import suppress
from pathlib import Path

from support.daemon import Daemon


class SmallDisk:
    """`with SmallDisk(daemon, "4m") as disk, daemon`: the daemon's data is on a private tmpfs.

    Raises PermissionError if this user may not mount one.
    """

    def __init__(self, daemon: Daemon, size: str) -> None:
        daemon.data.mkdir()
        script = f'mount -t tmpfs -o size={size} tmpfs "$0" && echo mounted && exec cat'
        self.holder = subprocess.Popen(
            ["unshare", "--map-root-user", "--mount", "sh", "-c", script, daemon.data],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        if not self.holder.stdout.readline():
            self.__exit__()
            raise PermissionError("this user may not mount a private tmpfs")
        inside = Path(f"/proc/{self.holder.pid}/root{daemon.data}")
        self.filler = inside / "filler"
        daemon.launcher = ["nsenter", "--target", self.holder.pid, "--user", "--mount",
                           "--preserve-credentials"]
        daemon.folder = lambda job: inside / "jobs" / job

    def __enter__(self) -> "SmallDisk":
        return self

    def __exit__(self, *exception: object) -> None:
        self.holder.communicate()

    def fill(self) -> None:
        with suppress(OSError), self.filler.open("ab", buffering=0) as file:
            while True:
                file.write(bytes(1 << 20))

    def free(self) -> None:
        self.filler.unlink()
