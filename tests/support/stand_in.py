"""A real daemon whose workers do nothing until a test acts for them, so that timing is its own."""
import json
from pathlib import Path
from typing import Any

from support.daemon import Client, Daemon
from support.solver import Json

WORKER = Path(__file__).with_name("stand_in.sh")
# A unit square of two triangles.
SQUARE = b"""$MeshFormat\n2.2 0 8\n$EndMeshFormat
$PhysicalNames\n3\n1 1 "wall"\n1 2 "outlet"\n2 3 "fluid"\n$EndPhysicalNames
$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes
$Elements\n6\n1 1 2 1 1 1 2\n2 1 2 2 2 2 3\n3 1 2 1 3 3 4\n4 1 2 1 4 4 1
5 2 2 3 1 1 2 3\n6 2 2 3 1 1 3 4\n$EndElements
"""


def square_spec(client: Client, **keys: Any) -> Json:
    mesh = client.post("meshes", SQUARE).expect(201).json["id"]
    return {"mesh": {"id": mesh}, "fluid": {"density": 1, "kinematic_viscosity": 1},
            "boundaries": {"wall": {"velocity": [0, 0]}, "outlet": {"pressure": 0}},
            "time": {"end": 1}, **keys}


def submit(client: Client, **keys: Any) -> str:
    return client.submit(square_spec(client, **keys))


def step(t: float, **fields: Any) -> Json:
    return {"type": "step", "t": t, "accepted": True, **fields}


class StandInDaemon(Daemon):
    def __init__(self, folder: Path, *flags: Any, cores: int = 1, **options: Any) -> None:
        super().__init__(folder, "--worker", WORKER, "--cores", cores, *flags, **options)

    def running_job(self, client: Client | None = None, **keys: Any) -> str:
        client = client or self
        return client.wait(submit(client, **keys), "running")["id"]

    def write_events(self, job: str, *events: Json) -> list[Json]:
        """Returns them with their ids."""
        with (self.folder(job) / "events.jsonl").open("a+") as log:
            log.seek(0)
            numbered = [{"id": i, **event} for i, event in enumerate(events, len(list(log)) + 1)]
            log.writelines(json.dumps(event) + "\n" for event in numbered)
        return numbered

    def end_worker(self, job: str, state: str = "succeeded", code: str | None = None) -> None:
        status = {"format": 1, "state": state, "error": code and {"code": code, "message": code}}
        temporary = self.folder(job) / "status.json.tmp"
        temporary.write_text(json.dumps(status))
        temporary.rename(temporary.with_suffix(""))

    def finish(self, job: str, client: Client | None = None, **summary: Any) -> None:
        client = client or self
        client.wait(job, "running")
        if summary:
            self.write_events(job, {"type": "summary", **summary})
        self.end_worker(job)
        client.wait(job, "succeeded")
