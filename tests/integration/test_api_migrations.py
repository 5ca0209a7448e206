"""The databases that releases have stored."""
import json
import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing

from support.daemon import DAEMON, PATIENCE, Client, Daemon, rubatod
from support.paths import DATA

TOKEN = "the-token-of-ana"
FORMAT = 2


def connect(daemon):
    return closing(sqlite3.connect(daemon.data / "rubato.db", isolation_level=None))


def restore(folder, number):
    daemon = Daemon(folder)
    daemon.data.mkdir()
    with connect(daemon) as database:
        database.executescript((DATA / f"database-format-{number}.sql").read_text())
        for job, spec in database.execute("SELECT id, spec FROM jobs JOIN specs ON job = number"):
            daemon.folder(job).mkdir(parents=True)
            (daemon.folder(job) / "spec.json").write_text(spec)
            shutil.copy(DATA / "meshes/step-coarse.msh", daemon.folder(job) / "mesh.msh")
    return daemon


def test_a_database_of_format_1_still_opens(tmp_path):
    daemon = restore(tmp_path, 1)
    with connect(daemon) as database:
        [(job,)] = database.execute("SELECT id FROM jobs WHERE state = 'succeeded'")
    events = [{"id": 1, "type": "warning", "code": "odd", "message": "Look."},
              {"id": 2, "type": "summary", "steps": 5}]
    (daemon.folder(job) / "events.jsonl").write_text("".join(json.dumps(e) + "\n" for e in events))
    with daemon:
        ana = Client(daemon, TOKEN)
        queued, cancelled, succeeded = ana.get("jobs?owner=ana&tag=stored").json["jobs"]
        assert (succeeded["state"], cancelled["error"]["code"]) == ("succeeded", "cancelled")
        assert (succeeded["summary"], succeeded["warnings"][0]["code"]) == ({"steps": 5}, "odd")
        assert (cancelled["summary"], cancelled["warnings"], cancelled["study"]) == (None, [], None)
        assert ana.get(f"meshes/{queued['spec']['mesh']['id']}").json["cells"] == 780
        assert ana.wait(queued["id"], "succeeded")["summary"]["steps"] > 0
        ana.post("studies", {"spec": {**queued["spec"], "mesh": ana.case("cfd-300-coarse")["mesh"]},
                             "rows": [{}]}).expect(201)


def test_meshes_can_be_checked_before_the_upgrade(tmp_path):
    daemon = restore(tmp_path, 1)
    checked = rubatod("check-meshes", "--data", daemon.data)
    assert checked.returncode == 0 and "0 of 3 jobs" in checked.stderr
    with connect(daemon) as database:
        assert list(database.execute("PRAGMA user_version")) == [(1,)]


def test_a_database_of_format_2_still_opens(tmp_path):
    with restore(tmp_path, 2) as daemon:
        ana = Client(daemon, TOKEN)
        [study] = ana.get("studies").json["studies"]
        assert (study["name"], study["pointers"]) == ("Stored", ["/time/end"])
        ana.wait_for_study(study["id"], "cancelled")
        rows = ana.table(study["id"])
        assert [(row["/time/end"], row["state"], bool(row["drag_x_mean"])) for row in rows] == [
            ("0.04", "succeeded", True), ("1000", "cancelled", False), ("0.06", "succeeded", True)]
        assert ana.job(ana.listed()[-1])["summary"]["steps"] == 2
        ana.delete(f"studies/{study['id']}").expect(204)
        assert len(ana.listed()) == 1


def test_a_kill_within_the_migration_loses_nothing(tmp_path):
    """The kernel kills rubatod in the write that takes its log past a size, a page further on each
    time, until the migration gets through. Only when it serves does it ignore that signal."""
    daemon = restore(tmp_path, 1)
    with connect(daemon) as database:
        database.execute("""
            WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000)
            INSERT INTO jobs (id, owner, priority, ranks, end_time, max_wall_seconds, created_at,
                              state)
            SELECT 'old' || i, 'ana', 0, 1, 1, 0, 1, 'failed' FROM n""")
        before = list(database.iterdump())
    kills, number = 0, 1
    while number < FORMAT:
        limit = 32768 + 4096 * kills  # SQLite's index of the log takes the first figure
        killed = subprocess.run(["prlimit", f"--fsize={limit}", "--core=0", DAEMON, "user", "add",
                                 "ben", "--data", daemon.data], timeout=PATIENCE)
        assert killed.returncode == -signal.SIGXFSZ
        assert (daemon.data / "rubato.db-wal").stat().st_size > 0
        kills += 1
        with connect(daemon) as database:
            [(number,)] = database.execute("PRAGMA user_version")
            assert list(database.execute("PRAGMA integrity_check")) == [("ok",)]
            assert number == FORMAT or list(database.iterdump()) == before
    assert kills > 3
    with daemon:
        assert len(Client(daemon, TOKEN).listed("tag=stored")) == 3
    with connect(daemon) as database:
        assert list(database.execute(
            "SELECT count(*) FROM jobs WHERE state = 'failed' AND warnings = '[]'")) == [(2000,)]
