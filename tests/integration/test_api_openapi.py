"""proto/openapi.json says what the daemon does: no more and no less."""
import json
import re

import jsonschema
import pytest

from support.daemon import API, Client
from support.paths import ROOT
from support.stand_in import SQUARE, StandInDaemon, square_spec, step

DOCUMENT = json.loads((ROOT / "proto/openapi.json").read_text())
RESOLVER = jsonschema.RefResolver.from_schema(DOCUMENT)
OPERATIONS = {(method.upper(), path): operation for path, item in DOCUMENT["paths"].items()
              for method, operation in item.items() if method in ("get", "post", "delete")}
DASHBOARD = {"/", "/app.js", "/space.js", "/app.css", "/favicon.svg"}


def address(path):
    return path if "servers" in DOCUMENT["paths"][path] else API + path


def followed(item):
    return RESOLVER.resolve(item["$ref"])[1] if "$ref" in item else item


class Witness(Client):
    """Holds every reply to the document, and notes which of its responses have been seen."""
    seen = set()

    def request(self, method, path, body=None, headers=None):
        reply = super().request(method, path, body, headers)
        asked = (path if path.startswith("/") else f"{API}/{path}").split("?")[0]
        [key] = [key for key in OPERATIONS if key[0] == method
                 and re.fullmatch(re.sub("{.*?}", "[^/]+", address(key[1])), asked)]
        response = followed(OPERATIONS[key]["responses"][str(reply.status)])
        self.seen.add((*key, str(reply.status)))
        assert all(name in reply.headers or name == "Idempotent-Replayed"
                   for name in response.get("headers", {}))
        kind = reply.headers.get("Content-Type", "").split(";")[0]
        content = response.get("content", {"": {}})
        assert kind in content or "*/*" in content
        if kind in content and re.search("[/+]json$", kind):
            schema = followed(content[kind]["schema"])
            jsonschema.Draft202012Validator(schema, RESOLVER).validate(reply.json)
            assert set(reply.json) <= set(schema.get("properties", reply.json))
        return reply


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with StandInDaemon(tmp_path_factory.mktemp("openapi"), "--max-queued", 1) as started:
        yield started


def test_the_routes_are_the_documented_ones(daemon):
    table = (ROOT / "server/api/routes.c").read_text().replace("JOB", 'API_PREFIX "/jobs/*"')
    table = table.replace("STUDY", 'API_PREFIX "/studies/*"')
    routes = {(method, re.sub('[" ]', "", path.replace("API_PREFIX", API)))
              for method, path in re.findall(r'{"([A-Z]+)", ([^,]+),', table)}
    documented = {(method, re.sub("{.*?}", "*", address(path))) for method, path in OPERATIONS}
    assert routes == documented | {("GET", path) for path in DASHBOARD}
    assert daemon.request("PUT", "jobs").expect(405).headers["Allow"] == "GET, HEAD, POST"
    assert "openapi.json" in daemon.get("job").problem(404)


def test_a_token_is_needed_wherever_it_says(daemon):
    daemon.add_user("anyone")
    for (method, path), operation in OPERATIONS.items():
        refused = daemon.request(method, re.sub("{.*?}", "x", address(path))).status == 401
        assert refused == (operation.get("security") != []), (method, path)


def test_every_route_refuses_a_parameter_that_it_would_not_honour(tmp_path):
    with StandInDaemon(tmp_path) as daemon:
        spec = square_spec(daemon)
        running, queued = daemon.running_job(), daemon.submit(spec)
        for (method, path), operation in OPERATIONS.items():
            known = {followed(item)["name"] for item in operation.get("parameters", [])
                     if followed(item)["in"] == "query"}
            real = address(path).format(
                id=spec["mesh"]["id"] if "meshes" in path else queued, name="local")
            for name in {"dry_run", "colour"} - known:
                refused = daemon.request(method, f"{real}?{name}=1", SQUARE + b"\n")
                assert f'"{name}"' in refused.problem(400), (method, path)
            for name in known:
                assert "once" in daemon.request(method, f"{real}?{name}=1&{name}=0").problem(400)
        assert daemon.listed("state=queued") == [queued] and daemon.listed() == [queued, running]
        assert len(daemon.get("meshes").json["meshes"]) == 1
        daemon.get(f"jobs/{queued}/events?after=x", {"Last-Event-ID": "1"}).problem(400)
        daemon.post(f"jobs/{queued}/cancel").expect(200)
        assert list(daemon.post(f"jobs/{queued}/resume?end=2", {"end": 3}).faults) == ["/end"]


def visit_jobs(daemon, ana, ben):
    spec = square_spec(ana)
    running, queued = f"jobs/{daemon.running_job(ana)}", f"jobs/{ana.submit(spec)}"
    job = running.split("/")[1]
    daemon.write_events(job, step(0.5))
    (daemon.folder(job) / "steps.csv").write_text("step\n")
    for body in (spec, b"{", {}, b" " * (17 << 20)):
        ana.post("jobs?dry_run=1", body)
    ana.post("jobs", spec)
    for client, path in [(ben, running), (ana, "jobs/none"), (ana, running)]:
        for rest in ("", "/events?follow=0", "/events?after=x", "/files", "/results.tar"):
            client.get(path + rest)
        for rest in ("/steps.csv", "/files/spec.json"):
            for wanted in ("", "bytes=0-1", "bytes=99999-"):
                client.get(path + rest, {"Range": wanted})
        client.post(path + "/files/spec.json/rows?width=1", bytes(4))
        client.delete(path)
        client.post(path + "/resume")
        client.post(path + "/cancel")
    ana.wait(job, "cancelled")
    ana.get(running + "/events?after=2", {"Accept": "text/event-stream"})
    for body in (b"{", {"end": 0}):
        ana.post(running + "/resume", body)
    daemon.finish(queued.split("/")[1], ana)
    ana.post(queued + "/cancel")
    ana.wait(ana.post(running + "/resume").json["id"], "running")
    ana.submit(spec)
    ana.post(queued + "/resume", {"end": 2})
    ana.delete(queued)


def visit_studies(daemon, ana, ben):
    ana.post("users/ana/cancel")
    for job in ana.listed("state=running"):
        ana.wait(job, "cancelled")
    one = {"spec": square_spec(ana), "rows": [{}]}
    meshes = {"spec": one["spec"], "vary": {"/mesh/refine": [0, 1, 2]}}
    for body in (b"{", {}, meshes):
        ana.post("studies", body)
    ana.post("studies?dry_run=1", meshes)
    study = ana.post("studies", one).json
    path, job = f"studies/{study['id']}", study["members"][0]["id"]
    ana.wait(job, "running")
    for client, asked in [(ben, path), (ana, "studies/none"), (ana, path)]:
        client.get(asked)
        client.get(asked + "/table.csv")
        client.delete(asked)
        client.post(asked + "/resume")
        client.post(asked + "/cancel")
    ana.wait(job, "cancelled")
    ana.post(path + "/resume", {"end": 0})
    ana.post(path + "/resume")
    daemon.finish(job, ana)
    ana.post(path + "/cancel")
    ana.get("studies")
    ana.get("studies?limit=0")
    ana.delete(path)


def test_every_documented_response_occurs_and_has_its_shape(daemon):
    ana, ben = (Witness(daemon, daemon.add_user(name).token) for name in ("ana", "ben"))
    visit_jobs(daemon, ana, ben)
    visit_studies(daemon, ana, ben)
    for mesh in (ana.post("meshes", SQUARE).json["id"], "none"):
        ana.get(f"meshes/{mesh}")
        ana.get(f"meshes/{mesh}/drawing")
        ana.get("meshes")
        ben.delete(f"meshes/{mesh}")
        ana.delete(f"meshes/{mesh}")
    wave = {"case": "cavity", "waveforms": {"q": {"t": [0, 1], "values": [0, 1]}}}
    for body in (wave, b"{", []):
        ana.post("previews/mesh", body)
        ana.post("previews/inputs", body)
    ana.post("meshes", b"no mesh")
    ana.post("meshes", None, {"Content-Length": str(1 << 30)})
    for body in ({"token": ana.token}, {"token": "wrong"}, {}):
        ana.post("session", body)
    ana.delete("session")
    ben.post("users/ana/cancel")
    ana.post("users/ana/cancel")
    for path in ("jobs", "jobs?limit=0", "session", "cases", "usage", "/healthz", "/metrics"):
        ana.get(path)
    for name in ("openapi.json", "spec.schema.json", "events.schema.json"):
        assert ana.get(name).body == (ROOT / "proto" / name).read_bytes()
    assert Witness.seen == {(*key, status) for key, operation in OPERATIONS.items()
                            for status in operation["responses"] if status != "default"}
