"""Builds and runs every test for `make test`, and ends with the line `N passed, N failed`."""
import argparse
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

# Only a hung suite gets near this.
SUITE_SECONDS = 1800


@dataclass
class Result:
    name: str
    passed: int
    failed: int


@dataclass
class Finished:
    status: int
    output: str
    cpu_seconds: float
    seconds: float


def execute(command: list[str], live: bool = False) -> Finished:
    """Output goes to a file, so that a stray child cannot hold the run up by keeping a pipe."""
    started = time.monotonic()
    limited = ["timeout", "--foreground", "--verbose", "--kill-after=10", str(SUITE_SECONDS)]
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        target = None if live else log
        child = subprocess.Popen(limited + command, stdin=subprocess.DEVNULL, stdout=target,
                                 stderr=target)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        return Finished(child.returncode, log.read(), usage.ru_utime + usage.ru_stime,
                        time.monotonic() - started)


def conclude(name: str, run: Finished, passed: int, failed: int) -> Result:
    """A crash is a failure, even if every test before it passed."""
    result = Result(name, passed, max(failed, int(run.status != 0)))
    line = (f"{'FAIL' if result.failed else 'ok':4} {name:52} {passed:4} ok"
            f" {run.seconds:6.1f} s ({run.cpu_seconds:.1f} s of CPU)")
    details = f"{run.output}exit status {run.status}\n" if result.failed else ""
    print(f"{details}{line}\n", end="", flush=True)
    return result


def conclude_suite(name: str, run: Finished, passed: int, failed: int) -> Result:
    """So is a suite in which no test ran."""
    return conclude(name, run, passed, failed if passed or failed else 1)


def build(make: list[str]) -> Result:
    print("Building the programs and their tests", flush=True)
    run = execute([*make, "--silent", "--keep-going", "test-programs"], live=True)
    return conclude("build", run, 0, 0)


def run_cmocka(program: str) -> Result:
    run = execute(["env", "CMOCKA_MESSAGE_OUTPUT=TAP", program])
    verdicts = re.findall(r"^(ok|not ok) \d+ - ", run.output, re.MULTILINE)
    return conclude_suite(program, run, verdicts.count("ok"), verdicts.count("not ok"))


def run_browser(make: list[str]) -> Result:
    run = execute([*make, "--silent", "test-web"])

    def total(word: str) -> int:
        return sum(map(int, re.findall(rf"^# {word} (\d+)$", run.output, re.MULTILINE)))

    return conclude_suite("dashboard", run, total("pass"), total("fail") + total("cancelled"))


def run_pytest(jobs: int, scratch: Path) -> Result:
    report = scratch / "pytest.xml"
    # A file stays in one process, so that its tests share their fixtures' runs.
    run = execute([sys.executable, "-m", "pytest", "-c", "tests/pytest.ini", "-q", "-rfEs",
                   f"--numprocesses={jobs}", "--dist=loadfile", "--durations=5",
                   f"--junitxml={report}", "tests/integration"], live=True)
    cases = ElementTree.parse(report).iter("testcase") if report.exists() else []
    outcomes = [{child.tag for child in case} & {"failure", "error", "skipped"} for case in cases]
    failed = sum(bool(outcome - {"skipped"}) for outcome in outcomes)
    return conclude_suite("tests/integration", run, outcomes.count(set()), failed)


def collect_sanitizer_reports(scratch: Path) -> Result:
    """A daemon may leak or crash after its test has seen all that it looks for."""
    reports = sorted(scratch.glob("sanitizer.*"))
    for report in reports:
        print(report.read_text(errors="replace"))
    return Result("sanitizer reports", 0, len(reports))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--make", type=shlex.split, required=True, help="the command that builds")
    parser.add_argument("--build", type=Path, required=True, help="the build folder")
    parser.add_argument("--jobs", type=int, required=True, help="how many tests run at once")
    parser.add_argument("programs", nargs="*", help="cmocka programs")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory(prefix="rubato-test-") as folder:
        scratch = Path(folder)
        os.environ.update(RUBATO_BUILD=str(options.build),
                          RUBATO_DAEMON=str(options.build.resolve() / "sanitize/rubatod"),
                          ASAN_OPTIONS=f"log_path={scratch}/sanitizer",
                          UBSAN_OPTIONS=f"log_path={scratch}/sanitizer:print_stacktrace=1")
        results = [build(options.make)]
        # The browser's tests mostly wait, so they run beside all the others.
        with ThreadPoolExecutor(1) as aside, ThreadPoolExecutor(options.jobs) as pool:
            browser = aside.submit(run_browser, options.make)
            results += pool.map(run_cmocka, options.programs)
            results += [run_pytest(options.jobs, scratch), browser.result()]
        results.append(collect_sanitizer_reports(scratch))

    failures = [result for result in results if result.failed]
    for result in failures:
        print(f"Failures in {result.name}: {result.failed}")
    print(f"{sum(r.passed for r in results)} passed, {sum(r.failed for r in results)} failed")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
