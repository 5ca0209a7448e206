"""`make install` and `make uninstall`. tests/install/clean-root.sh tries them on bare systems."""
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


def test_the_unit_names_the_final_place_and_not_the_stage(prefix):
    unit = (prefix / "lib/systemd/system/rubato.service").read_text()
    assert f"ExecStart={PREFIX}/bin/rubatod " in unit


def test_uninstall_leaves_only_what_was_there_before(tmp_path):
    make("install", tmp_path)
    foreign = Path(f"{tmp_path}{PREFIX}/bin/other")
    foreign.touch()
    make("uninstall", tmp_path)
    assert [path for path in tmp_path.rglob("*") if not path.is_dir()] == [foreign]
