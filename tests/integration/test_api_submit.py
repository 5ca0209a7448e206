"""What a submission accepts, and how it refuses."""
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.daemon import API, wait_until
from support.paths import DATA
from support.stand_in import SQUARE, StandInDaemon, square_spec, submit

TRIANGLE = {"geometry": [{"polygon": [[0, 0], [1, 0], [0, 1]], "as": "fluid",
                          "sides": ["wall", "outlet", "wall"]}], "size": 0.5}


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with StandInDaemon(tmp_path_factory.mktemp("submit")) as started:
        yield started
        wait_until(lambda: not list((started.jobs / ".staging").iterdir()), "staging to be empty")


def test_201_means_that_the_job_is_on_disk(tmp_path):
    with StandInDaemon(tmp_path, jobs=tmp_path / "elsewhere") as daemon:
        reply = daemon.post("jobs", square_spec(daemon, name="kept")).expect(201)
        daemon.kill()
        job = reply.json
        assert reply.headers["Location"] == job["links"]["self"] == f"{API}/jobs/{job['id']}"
        assert json.loads((daemon.folder(job["id"]) / "spec.json").read_text()) == job["spec"]
        assert (daemon.folder(job["id"]) / "mesh.msh").read_bytes() == SQUARE
        assert daemon.start().wait(job["id"], "running")["name"] == "kept"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_any_encoding_gives_the_same_job(daemon, encoding):
    spec = square_spec(daemon, name="Aorta é 流")
    text = json.dumps({**spec, "time": {"end": 1.0}}, ensure_ascii=False, indent=1)
    saved = daemon.post("jobs", text.replace("\n", "\r\n").encode(encoding)).expect(201)
    assert saved.json["spec"] == daemon.post("jobs?dry_run=1", spec).json["spec"]


@pytest.mark.parametrize("body, line", [
    (b'{\n "case": "cfd-300",\n}', 3), (b"", 1), (b'{"name": "a",\n"name": "b"}', 2),
    (b'{"name": "\xff"}', 1), (b"[" * 100000, 1)], ids=range(5))
def test_bad_json_says_where(daemon, body, line):
    reply = daemon.post("jobs", body)
    assert f"line {line}, column {reply.json['column']}" in reply.problem(400)


def test_every_bad_field_is_named_at_once(daemon):
    spec = {"case": "cfd-300", "nmae": "x", "time": {"end": -1}, "fluid": {"density": "0,5"}}
    faults = daemon.post("jobs", spec).faults
    assert set(faults) == {"/nmae", "/time/end", "/fluid/density"} and '"name"' in faults["/nmae"]


def test_a_spec_is_checked_against_its_mesh(daemon):
    spec = square_spec(daemon, monitors={"far": {"probe": "pressure", "at": [5, 5]}}, ranks=2)
    spec["boundaries"]["outlte"] = spec["boundaries"].pop("outlet")
    before = daemon.listed()
    for path in ("jobs", "jobs?dry_run=1"):
        faults = daemon.post(path, spec).faults
        assert '"outlet"' in faults["/boundaries/outlte"]
        assert "outside" in faults["/monitors/far/at"] and "--cores" in faults["/ranks"]
    assert daemon.listed() == before


@pytest.mark.parametrize("mesh, pointer, words", [
    ({"file": "own.msh"}, "/mesh/file", "reads no paths"),
    ({"id": "../rubato"}, "/mesh/id", "letters, digits"),
    ({"id": "0123"}, "/mesh/id", 'no mesh "0123"'),
    ({**TRIANGLE, "size": 1e-6}, "/mesh/size", "limit")], ids=range(4))
def test_a_mesh_that_cannot_be_had(daemon, mesh, pointer, words):
    assert words in daemon.post("jobs", square_spec(daemon, mesh=mesh)).faults[pointer]


def test_a_dry_run_stores_nothing_and_its_mesh_is_used_again(daemon):
    before, spec = daemon.listed(), square_spec(daemon, mesh=TRIANGLE)
    verdict = daemon.post("jobs?dry_run=1", spec).expect(200).json
    assert verdict["unknowns"] > verdict["cells"] > 0 and daemon.listed() == before
    [meshed] = (daemon.jobs / ".meshed").iterdir()
    assert meshed.samefile(daemon.folder(daemon.submit(verdict["spec"])) / "mesh.msh")


def test_a_dry_run_gives_the_figures_and_warnings_that_show_a_slip(daemon):
    spec = square_spec(daemon)
    spec["boundaries"]["wall"] = {"velocity": [3, 4]}
    verdict = daemon.post("jobs?dry_run=1", spec).expect(200).json
    assert [verdict[key] for key in ("extent", "max_speed", "reynolds", "warnings")] == [
        [1, 1], 5, 5, []]
    spec["mesh"]["scale"] = 1e6
    [warning] = daemon.post("jobs?dry_run=1", spec).json["warnings"]
    assert warning["code"] == "high_reynolds" and "scale" in warning["message"]


def test_a_misspelt_dry_run_does_not_submit(daemon):
    assert "dry_run" in daemon.post("jobs?dryrun=1", square_spec(daemon)).problem(400)
    assert "0 or 1" in daemon.post("jobs?dry_run=yes", square_spec(daemon)).problem(400)


def test_a_key_gives_one_job_however_often_it_is_sent(daemon):
    spec, key = square_spec(daemon, tags=["once"]), {"Idempotency-Key": "k"}
    with ThreadPoolExecutor(6) as pool:
        replies = list(pool.map(lambda _: daemon.post("jobs", spec, key).expect(201), range(6)))
    daemon.restart()
    replies.append(daemon.post("jobs", spec, key).expect(201))
    [job] = daemon.listed("tag=once")
    assert {reply.json["id"] for reply in replies} == {job}
    assert sum("Idempotent-Replayed" not in reply.headers for reply in replies) == 1
    assert "Idempotency-Key" in daemon.post("jobs", {**spec, "name": "other"}, key).problem(422)


def test_a_body_over_the_limit_is_refused_however_it_comes(daemon):
    assert "16 MiB" in daemon.post("jobs", b" " * (17 << 20)).problem(413)
    chunked = b"%x\r\n%s\r\n0\r\n\r\n" % (17 << 20, b" " * (17 << 20))
    assert "16 MiB" in daemon.post("jobs", chunked, {"Transfer-Encoding": "chunked"}).problem(413)
    announced = {"Content-Length": str(1 << 30), "Expect": "100-continue"}
    assert "512 MiB" in daemon.post("meshes", None, announced).problem(413)


def test_names_stay_text(daemon):
    name = "<script>alert(1)</script> \"%s%n\" '); DROP TABLE jobs;-- \\ 流"
    job = submit(daemon, name=name, tags=[name, "a&b"])
    reply = daemon.get(f"jobs/{job}")
    assert (reply.json["name"], reply.json["tags"]) == (name, [name, "a&b"])
    assert reply.headers["X-Content-Type-Options"] == "nosniff"
    assert daemon.listed("tag=a%26b") == [job]
    assert "script" not in str(daemon.get(f"jobs/{job}/results.tar").headers["Content-Disposition"])
    assert "\ufffd" in daemon.get("jobs/%FF%0D%0Aforged").problem(404)
    wait_until(lambda: b"forged" in daemon.log.read_bytes(), "the log")
    assert all(line[:4].isdigit() for line in daemon.log.read_text().splitlines())


def test_an_upload_is_described_and_drawn(daemon):
    reply = daemon.post("meshes", SQUARE).expect(201)
    assert reply.json == daemon.get(reply.headers["Location"]).json == {
        "id": square_spec(daemon)["mesh"]["id"], "vertices": 4, "edges": 5, "cells": 2,
        "dimension": 2, "bounding_box": {"min": [0, 0], "max": [1, 1]},
        "regions": {"fluid": {"tag": 3, "cells": 2}},
        "boundaries": {"wall": {"tag": 1, "edges": 3}, "outlet": {"tag": 2, "edges": 1}}}
    drawing = daemon.get(reply.headers["Location"] + "/drawing").json
    [outlet] = drawing["boundaries"]["outlet"]
    assert sorted(drawing["points"][i] for i in outlet) == [[1, 0], [1, 1]]
    assert len(drawing["triangles"]) == 2 and drawing["regions"] == {"fluid": [0, 1]}


def test_a_deleted_upload_stays_with_its_jobs(daemon):
    mesh = daemon.post("meshes", SQUARE + b"\n").json
    job = submit(daemon, mesh={"id": mesh["id"]})
    assert mesh in daemon.get("meshes").json["meshes"]
    daemon.delete(f"meshes/{mesh['id']}").expect(204)
    assert mesh not in daemon.get("meshes").json["meshes"]
    assert not list(daemon.data.rglob(mesh["id"] + "*"))
    assert daemon.get(f"jobs/{job}/files/mesh.msh").body == SQUARE + b"\n"


def test_a_bad_upload_is_explained(daemon):
    whole = (DATA / "meshes/step-coarse.msh").read_bytes()
    assert "empty" in daemon.post("meshes", b"").faults["/mesh"]
    assert "cut" in daemon.post("meshes", whole[:len(whole) // 2]).faults["/mesh"]
    # As `curl -d @file` and `curl -F` send it.
    assert "--data-binary" in daemon.post("meshes", whole.replace(b"\n", b"")).faults["/mesh"]
    form = {"Content-Type": "multipart/form-data; boundary=x"}
    assert "--data-binary" in daemon.post("meshes", b"--x\r\n\r\n" + whole, form).faults["/mesh"]
