"""Who may do what: with no users, and with them."""
import http.client

import pytest

from support.daemon import Client, refusal, rubatod
from support.stand_in import StandInDaemon, square_spec, submit


@pytest.fixture(scope="module")
def open_daemon(tmp_path_factory):
    with StandInDaemon(tmp_path_factory.mktemp("open"), "--allow-host", "sim.example") as started:
        yield started


@pytest.fixture
def daemon(tmp_path):
    with StandInDaemon(tmp_path) as started:
        yield started


@pytest.mark.parametrize("host, origin, status", [
    ("localhost:9000", None, 200), ("[::1]:9000", None, 200), ("SIM.example:443", None, 200),
    ("localhost:9000", "http://localhost:9000", 200), ("127.0.0.1:1", "https://sim.example", 200),
    ("other.example", None, 403), ("localhost.other.example", None, 403),
    ("127.0.0.1.other.example", None, 403), ("other.example", "http://other.example", 403),
    ("localhost:9000", "http://other.example", 403), ("localhost:9000", "null", 403),
    ("localhost:9000", "http://localhost:9001", 403)])
def test_with_no_users_foreign_names_are_refused(open_daemon, host, origin, status):
    headers = {"Host": host, **({"Origin": origin} if origin else {})}
    reply = open_daemon.get("jobs", headers).expect(status)
    assert status == 200 or "--allow-host" in reply.problem(403)


@pytest.mark.parametrize("header", ["Forwarded", "X-Forwarded-For", "x-forwarded-proto", "Via",
                                    "X-Real-IP"])
def test_with_no_users_only_a_proxy_that_is_named_is_served(daemon, open_daemon, header):
    proxied = {"Host": "localhost", header: "anything"}
    assert "--allow-host" in daemon.get("jobs", proxied).problem(403)
    open_daemon.get("jobs", proxied).expect(200)
    ana = daemon.add_user("ana")
    daemon.get("jobs", proxied).problem(401)
    ana.get("jobs", proxied).expect(200)


def test_with_no_users_only_loopback_is_served(tmp_path):
    assert "user add" in refusal("--listen", "0.0.0.0:0", "--data", tmp_path)


def test_the_user_commands(tmp_path):
    data = ["--data", tmp_path / "new"]
    assert rubatod("user", "list", *data).stdout == "" and not data[1].exists()
    token = rubatod(*data, "user", "add", "--admin", "ana").stdout
    assert token == token.split()[0] + "\n" and len(token) > 40
    assert rubatod("user", "add", "ben@lab", *data).stdout != token
    assert rubatod("user", "list", *data).stdout == "ana\tadmin\nben@lab\n"
    assert not any(token.strip().encode() in file.read_bytes() for file in data[1].iterdir())
    assert "already exists" in refusal("user", "add", "ana", *data)
    for name in ("", "a b", "a\nb", "x" * 65):
        assert "letters" in refusal("user", "add", name, *data)
    assert rubatod("user", "remove", "ana", *data).returncode == 0
    assert "no user ana" in refusal("user", "remove", "ana", *data)


def test_a_change_of_users_takes_effect_at_once(daemon):
    assert daemon.get("session").json == {"accounts": False, "user": "local", "admin": True}
    ana, ben = daemon.add_user("ana"), daemon.add_user("ben")
    assert daemon.get("session").json == {"accounts": True, "user": None, "admin": False}
    assert daemon.get("jobs").expect(401).headers["WWW-Authenticate"].startswith("Bearer")
    assert "not valid" in Client(daemon, "wrong").get("jobs").problem(401)
    job = submit(ana)
    rubatod("user", "remove", "ana", "--data", daemon.data)
    ana.get("jobs").problem(401)
    assert ben.job(job)["owner"] == "ana"
    for path in ("/", "/app.js", "/app.css", "/favicon.svg"):
        assert daemon.get(path, {"Host": "any.example"}).expect(200).body


def assert_is_cut_off(stream):
    with pytest.raises((http.client.IncompleteRead, ConnectionError)):
        stream.read()


def test_a_stream_ends_with_the_access_that_opened_it(daemon):
    job = daemon.running_job()
    path = f"jobs/{job}/events"
    with daemon.open("GET", path) as local:
        ana, ben, root = (daemon.add_user(name, True) for name in ("ana", "ben", "root"))
        assert_is_cut_off(local)
    browser = {"Cookie": daemon.post("session", {"token": root.token}).headers["Set-Cookie"]}
    with (ana.open("GET", path) as removed, ben.open("GET", path) as replaced,
          daemon.open("GET", path, None, browser) as signed_out, root.open("GET", path) as kept):
        rubatod("user", "remove", "ana", "--data", daemon.data)
        assert_is_cut_off(removed)
        rubatod("user", "token", "ben", "--data", daemon.data)
        assert_is_cut_off(replaced)
        daemon.request("DELETE", "session", None, browser).expect(204)
        assert_is_cut_off(signed_out)
        daemon.write_events(job, {"type": "summary"})
        daemon.finish(job, root)
        assert b"summary" in kept.read()


def test_a_removed_users_jobs_wait_until_they_return_or_an_admin_cancels_them(daemon):
    ana, ben, root = daemon.add_user("ana"), daemon.add_user("ben"), daemon.add_user("root", True)
    running, first, second = daemon.running_job(ana), submit(ana), submit(ana)
    notice = rubatod("user", "remove", "ana", "--data", daemon.data).stderr
    assert "3 unfinished jobs" in notice and "/users/ana/cancel" in notice
    daemon.finish(running, ben)
    daemon.finish(submit(ben), ben)
    ben.wait_for_delay(first, "owner_removed")

    daemon.add_user("ana").wait(first, "running")
    others = submit(ben)
    rubatod("user", "remove", "ana", "--data", daemon.data)
    ben.post("users/ana/cancel").problem(403)
    assert root.post("users/ana/cancel").expect(200).json == {"cancelled": [second, first]}
    for job in (first, second):
        assert ben.wait(job, "cancelled")["error"]["message"] == "Cancelled by root."
    daemon.finish(others, ben)


def test_a_new_token_ends_the_old_one_and_keeps_the_jobs(daemon):
    ana = daemon.add_user("ana", admin=True)
    browser = {"Cookie": daemon.post("session", {"token": ana.token}).headers["Set-Cookie"]}
    jobs = [daemon.running_job(ana), submit(ana)]
    again = Client(daemon, rubatod("user", "token", "ana", "--data", daemon.data).stdout.strip())
    ana.get("jobs").problem(401)
    daemon.get("jobs", browser).problem(401)
    assert again.get("session").json == {"accounts": True, "user": "ana", "admin": True}
    for job in jobs:
        daemon.finish(job, again)
    assert "no user ben" in refusal("user", "token", "ben", "--data", daemon.data)


def test_everyone_sees_a_job_and_its_owner_or_an_admin_changes_it(daemon):
    ana, ben, root = daemon.add_user("ana"), daemon.add_user("ben"), daemon.add_user("root", True)
    for allowed, name in [(ana, "ana"), (root, "root")]:
        job = daemon.running_job(ana)
        assert ben.listed() == [job] and ben.get(f"jobs/{job}/files/spec.json").status == 200
        for method, action in [("POST", "/cancel"), ("POST", "/resume"), ("POST", "/cancel"),
                               ("DELETE", "")]:
            assert "owner, ana" in ben.request(method, f"jobs/{job}{action}").problem(403)
            allowed.request(method, f"jobs/{job}{action}").expect(200, 204)
            if action == "/cancel":
                assert ana.wait(job)["error"]["message"] == f"Cancelled by {name}."
    key = {"Idempotency-Key": "the same"}
    assert len({user.post("jobs", square_spec(user), key).json["id"] for user in (ana, ben)}) == 2


def test_signing_in_and_out(daemon):
    ana = daemon.add_user("ana")
    daemon.post("session", {"token": "wrong"}).problem(401)
    cookie = daemon.post("session", {"token": ana.token}).expect(200).headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Strict" in cookie and "Secure" not in cookie
    proxied = daemon.post("session", {"token": ana.token}, {"X-Forwarded-Proto": "https"})
    assert "Secure" in proxied.headers["Set-Cookie"] and ana.token not in cookie
    browser = {"Cookie": cookie.split(";")[0], "Origin": daemon.url}
    assert daemon.post("jobs", square_spec(ana), browser).expect(201).json["owner"] == "ana"
    daemon.post("jobs", square_spec(ana), {**browser, "Origin": "http://127.0.0.1:1"}).problem(403)
    del browser["Origin"]
    daemon.restart()
    assert daemon.get("session", browser).json["user"] == "ana"
    assert "Max-Age=0" in daemon.request("DELETE", "session", None, browser).headers["Set-Cookie"]
    daemon.get("jobs", browser).problem(401)
