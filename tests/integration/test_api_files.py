"""Downloads: the list, single files, ranges and the archive."""
import io
import random
import struct
import tarfile

import pytest

from support.stand_in import StandInDaemon

LARGE = random.Random(2).randbytes(700_001)
RESULTS = {"large.h5": LARGE, "block.h5": LARGE[:512], "empty.h5": b"", "solution.xdmf": b"<x/>"}
NO_RESULTS = ["half.h5.tmp", "worker.lock", "link", "folder", "..", "..%2Fdaemon.lock", "x" * 300]


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with StandInDaemon(tmp_path_factory.mktemp("files")) as started:
        yield started


@pytest.fixture(scope="module")
def job(daemon):
    """Still running."""
    job = daemon.running_job()
    assert "yet" in daemon.get(f"jobs/{job}/steps.csv").problem(404)
    folder = daemon.folder(job)
    others = {"steps.csv": b"step\n1\n2", "half.h5.tmp": b"x", "worker.lock": b"x"}
    for name, content in {**RESULTS, **others}.items():
        (folder / name).write_bytes(content)
    (folder / "link").symlink_to(folder / "spec.json")
    (folder / "folder").mkdir()
    return job


def test_the_list_and_the_archive_hold_what_can_be_downloaded(daemon, job):
    listed = daemon.get(f"jobs/{job}/files").json["files"]
    names = [file["name"] for file in listed]
    assert names == sorted([*RESULTS, "mesh.msh", "spec.json", "steps.csv", "worker.log"])
    assert {"name": "large.h5", "size": len(LARGE)} in listed
    files = {name: daemon.get(f"jobs/{job}/files/{name}").expect(200).body for name in names}
    assert RESULTS.items() <= files.items()
    assert files["steps.csv"] == daemon.get(f"jobs/{job}/steps.csv").body == b"step\n1\n"
    with tarfile.open(fileobj=io.BytesIO(daemon.get(f"jobs/{job}/results.tar").body)) as archive:
        packed = {member.name: archive.extractfile(member).read() for member in archive}
    assert packed == {f"{job}/{name}": content for name, content in files.items()}


def test_nothing_else_can(daemon, job):
    for name in NO_RESULTS:
        daemon.get(f"jobs/{job}/files/{name}").problem(404)


@pytest.mark.parametrize("wanted, first, last", [
    ("0-0", 0, 0), ("1000-400000", 1000, 400000), ("699990-", 699990, 700000),
    ("-5", 699996, 700000), ("5-9999999", 5, 700000)])
def test_a_range(daemon, job, wanted, first, last):
    reply = daemon.get(f"jobs/{job}/files/large.h5", {"Range": f"bytes={wanted}"}).expect(206)
    assert reply.body == LARGE[first:last + 1]
    assert reply.headers["Content-Range"] == f"bytes {first}-{last}/{len(LARGE)}"


def test_ranges_that_are_not_served(daemon, job):
    path = f"jobs/{job}/files/large.h5"
    beyond = daemon.get(path, {"Range": f"bytes={len(LARGE)}-"}).expect(416)
    assert beyond.headers["Content-Range"] == f"bytes */{len(LARGE)}"
    head = daemon.request("HEAD", path)
    assert (head.headers["Content-Length"], head.body) == (str(len(LARGE)), b"")
    assert daemon.get(path, {"Range": "bytes=1-2", "If-Range": head.headers["ETag"]}).status == 206
    assert daemon.get(path, {"Range": "bytes=1-2", "If-Range": '"older"'}).body == LARGE


def test_a_file_beyond_8_gib(tmp_path):
    size = (8 << 30) + 3
    with StandInDaemon(tmp_path) as daemon:
        job = daemon.running_job()
        with (daemon.folder(job) / "huge.h5").open("wb") as sparse:
            sparse.seek(size - 3)
            sparse.write(b"end")
        assert daemon.get(f"jobs/{job}/files/huge.h5", {"Range": "bytes=-3"}).body == b"end"
        with daemon.open("GET", f"jobs/{job}/results.tar") as stream:
            member = tarfile.TarInfo.frombuf(stream.read(512), "utf-8", "strict")
        assert (member.name, member.size) == (f"{job}/huge.h5", size)


def rows(daemon, job, numbers, query, name="large.h5"):
    body = struct.pack(f"<{len(numbers)}I", *numbers)
    return daemon.post(f"jobs/{job}/files/{name}/rows?{query}", body)


@pytest.mark.parametrize("width, share", [(1, 0.001), (8, 1), (24, 0.3), (1024, 0.5), (8, 0)])
def test_chosen_rows_are_those_of_the_file(daemon, job, width, share):
    count = (len(LARGE) - 77) // width
    chosen = sorted(random.Random(width).sample(range(count), round(share * count)))
    reply = rows(daemon, job, chosen, f"offset=77&width={width}").expect(200)
    assert reply.body == b"".join(LARGE[77 + row * width:77 + (row + 1) * width] for row in chosen)


def test_rows_that_cannot_be_had_are_refused_with_the_reason(daemon, job):
    for numbers, query, words in [([2, 2], "width=8", "greater"), ([0], "offset=0", "`width`"),
                                  ([0], "width=1025", "`width`"),
                                  ([0], "width=8&offset=-1", "`offset`"),
                                  ([0, 87500], "width=8", "beyond"),
                                  ([2**32 - 1], "width=1024", "beyond"),
                                  ([0], f"width=8&offset={10**17}", "beyond")]:
        assert words in rows(daemon, job, numbers, query).problem(400)
    uneven = daemon.post(f"jobs/{job}/files/large.h5/rows?width=8", b"[1,2]")
    assert "four bytes" in uneven.problem(400)
    for name in NO_RESULTS:
        rows(daemon, job, [0], "width=1", name).problem(404)
