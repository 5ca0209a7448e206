"""Slow checks hold up neither other work nor the daemon's stopping."""
import http.client
import json
import os
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest

from support.daemon import API, PATIENCE, wait_until
from support.stand_in import StandInDaemon, square_spec, submit


@pytest.fixture
def daemon(tmp_path):
    """Its Gmsh never ends, and leaves a file named after its pid."""
    (tmp_path / "meshers").mkdir()
    (tmp_path / "gmsh").write_text(f'#!/bin/sh\ntouch "{tmp_path}/meshers/$$"\nexec sleep 600\n')
    (tmp_path / "gmsh").chmod(0o755)
    path = f"{tmp_path}:{os.environ['PATH']}"
    with StandInDaemon(tmp_path, environment={"PATH": path}) as started:
        yield started


def meshers(daemon):
    """For each that was ever started, whether it is alive."""
    return [Path("/proc", file.name).exists() for file in daemon.data.parent.glob("meshers/*")]


@contextmanager
def meshing(client, path="jobs", body=None):
    signed = {"Authorization": f"Bearer {client.token}"} if client.token else {}
    connection = http.client.HTTPConnection("127.0.0.1", client.daemon.port, timeout=PATIENCE)
    with closing(connection):
        connection.request("POST", f"{API}/{path}", json.dumps(body or {"case": "cavity"}), signed)
        yield connection


def test_a_check_ends_when_its_client_leaves(daemon):
    with ExitStack() as clients:
        for path in ("jobs", "jobs?dry_run=1") * 4:
            clients.enter_context(meshing(daemon, path))
        wait_until(lambda: sum(meshers(daemon)) == 4, "two meshers of each kind")
    wait_until(lambda: daemon.metrics()["rubato_http_connections"] == 1, "the checks to end")
    assert not any(meshers(daemon)) and daemon.listed() == []
    wait_until(lambda: not list((daemon.jobs / ".staging").iterdir()), "staging to be empty")


def test_a_study_that_is_being_checked_delays_nobody_and_can_be_given_up(daemon):
    spec = square_spec(daemon)
    slow = daemon.get("cases").json["cavity"]["mesh"]
    rows = [{}, {}, {"/mesh": slow}]
    with meshing(daemon, "studies", {"spec": spec, "rows": rows}):
        wait_until(lambda: any(meshers(daemon)), "the last member's mesher")
        job = daemon.running_job()
    wait_until(lambda: not list((daemon.jobs / ".staging").iterdir()), "staging to be empty")
    assert daemon.listed() == [job] and not any(meshers(daemon))


def test_dry_runs_delay_no_submission_or_deletion_of_the_same_user(daemon):
    with meshing(daemon, "jobs?dry_run=1"), meshing(daemon, "jobs?dry_run=1"):
        wait_until(lambda: sum(meshers(daemon)) == 2, "the meshers")
        daemon.running_job()
        daemon.delete(f"jobs/{submit(daemon)}").expect(204)
        assert all(meshers(daemon))


def test_others_meshes_delay_no_submission_or_deletion(daemon):
    ana, *others = (daemon.add_user(name) for name in ("ana", "ben", "cy", "dan", "eve", "flo"))
    daemon.running_job(ana)
    own = submit(others[0])
    with ExitStack() as clients:
        for user in others * 3:
            clients.enter_context(meshing(user))
        wait_until(lambda: sum(meshers(daemon)) >= len(others), "the meshers")
        ana.post("jobs?dry_run=1", square_spec(ana)).expect(200)
        ana.delete(f"jobs/{submit(ana)}").expect(204)
        others[0].delete(f"jobs/{own}").expect(204)
        assert all(meshers(daemon))


def test_sigterm_ends_a_meshing(daemon):
    with meshing(daemon) as connection:
        wait_until(lambda: meshers(daemon), "the mesher")
        daemon.process.terminate()
        daemon.process.wait(60)  # far less than Gmsh is given
        assert meshers(daemon) == [False]
        assert b"changed nothing" in connection.getresponse().read()
    daemon.restart()
    assert daemon.listed() == []
