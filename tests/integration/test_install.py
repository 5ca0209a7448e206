"""`make install` and `make uninstall`. tests/install/clean-root.sh tries them on bare systems."""
import json
import os
import re
import subprocess
from pathlib import Path

import pytest

from support.paths import BUILD, ROOT

PREFIX = "/opt/rubato"


def make(target: str, stage: Path) -> None:
    # Other tests are running these programs, so nothing may be rebuilt under them.
    subprocess.run(["make", "--silent", "--old-file=all", target, f"PREFIX={PREFIX}",
                    f"DESTDIR={stage}", f"BUILD={os.path.relpath(BUILD, ROOT)}"],
                   cwd=ROOT, env={**os.environ, "MAKEFLAGS": ""}, check=True)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory) -> Path:
    stage = tmp_path_factory.mktemp("install") / "a stage"
    make("install", stage)
    return Path(f"{stage}{PREFIX}")


def test_the_installed_programs_run_the_demo_from_any_folder(prefix, tmp_path):
    spec = '{"case": "cfd-300", "mesh": {"size": 1}, "time": {"end": 0.1, "dt": 0.02}}'
    shown = subprocess.run([ROOT / "packaging/demo.sh", prefix / "bin/rubatod", "data", spec, "0"],
                           cwd=tmp_path, text=True, stdout=subprocess.PIPE, check=True).stdout
    assert "Dashboard: http://127.0.0.1:" in shown
    assert f"[{'#' * 30}] step 5 " in shown and "state: succeeded" in shown


@pytest.mark.parametrize("program", ["rubato", "rubatod", "rubato-solve", "rubato-convert"])
def test_a_manual_page_has_every_option(prefix, program):
    page = (prefix / f"share/man/man1/{program}.1").read_text().replace("\\-", "-")
    options = re.findall(r"^  (--[a-z-]+)", subprocess.check_output(
        [prefix / "bin" / program, "--help"], text=True), re.MULTILINE)
    assert options and all(f".TP\n\\fB{option}\\fR" in page for option in options)
    assert f"{PREFIX}/share/doc/rubato/docs" in page


def anchors(page: Path) -> set[str]:
    """As GitHub makes them of the headings."""
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"(?m)^#+ (.*)", prose)}


def test_the_installed_manual_has_no_dead_link(prefix):
    manual = prefix / "share/doc/rubato"
    links = [(page, *link) for page in manual.rglob("*.md")
             for link in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text())]
    assert len(links) > 50
    dead = []
    for page, path, anchor in links:
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            dead.append(f"{page.name}: {path}#{anchor}")
    assert dead == []


@pytest.mark.parametrize("name", ["spec.schema.json", "events.schema.json", "openapi.json"])
def test_the_schemas_are_installed(prefix, name):
    assert json.loads((prefix / "share/doc/rubato/proto" / name).read_text())


def test_every_library_has_its_notice(prefix):
    manual = prefix / "share/doc/rubato"
    notices = (manual / "docs/notices.md").read_text()
    headers = subprocess.check_output(
        ["readelf", "--dynamic", *(prefix / "bin" / name for name in ("rubato", "rubatod",
                                                                      "rubato-solve"))], text=True)
    linked = set(re.findall(r"NEEDED.*\[(lib[a-z0-9]+)", headers))
    bundled = {path.stem for path in (manual / "licences").iterdir()}
    wanted = json.loads((ROOT / "web/package.json").read_text())["dependencies"]
    assert "libpetsc" in linked and bundled >= wanted.keys() - {"esbuild"}
    assert [name for name in linked | bundled if f"`{name}`" not in notices] == []


def test_make_names_the_remedy_on_a_machine_without_the_libraries(tmp_path):
    bare = {**os.environ, "MAKEFLAGS": "", "PKG_CONFIG_LIBDIR": str(tmp_path),
            "PKG_CONFIG_PATH": ""}
    done = subprocess.run(["make", "--no-print-directory", f"BUILD={tmp_path}"], cwd=ROOT,
                          env=bare, text=True, capture_output=True)
    assert done.returncode != 0 and done.stdout == ""
    assert re.search("needs jansson .*petsc.*`make dependencies`", done.stderr)


def test_the_unit_names_the_final_place_and_not_the_stage(prefix):
    unit = (prefix / "lib/systemd/system/rubato.service").read_text()
    assert f"ExecStart={PREFIX}/bin/rubatod " in unit


def test_uninstall_leaves_only_what_was_there_before(tmp_path):
    make("install", tmp_path)
    foreign = Path(f"{tmp_path}{PREFIX}/bin/other")
    foreign.touch()
    make("uninstall", tmp_path)
    assert [path for path in tmp_path.rglob("*") if not path.is_dir()] == [foreign]
