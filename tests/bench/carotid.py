"""One heartbeat of VaMPy's carotid, from its own files, through the daemon on two cores."""
import subprocess
import sys
import time
from pathlib import Path

from bench.measure import Timed, announce
from bench.report import Checks, figures, print_table
from support.daemon import ENDED, Daemon, wait_until
from support.paths import BUILD, PUBLIC_MESHES

FOLDER = PUBLIC_MESHES / "3d/vampy"
PERIOD, RANKS, ACCURACY = 0.951, 2, 0.01


def measure(checks: Checks, scratch: Path) -> None:
    if not FOLDER.is_dir():
        sys.exit(f"{FOLDER} is missing: set RUBATO_PUBLIC_MESHES")
    mesh = scratch / "carotid.msh"
    subprocess.run([BUILD / "rubato-convert", FOLDER / "Case_test_71.xml.gz", "-o", mesh,
                    "--boundary", "0=wall", "--boundary", "1=inlet"],
                   check=True, stdout=subprocess.DEVNULL)
    with Daemon(scratch / "carotid", "--cores", RANKS) as daemon:
        announce("the daemon", scratch / "carotid")
        spec = {
            "ranks": RANKS, "mesh": {"id": daemon.upload(mesh), "scale": 0.001},
            "waveforms": {"Q": {"csv": (FOLDER / "ICA_values").read_text(), "period": PERIOD,
                                "value_scale": 2.0629e-6}},
            "fluid": {"density": 1060, "kinematic_viscosity": 3.3018e-6},
            "boundaries": {"wall": {"velocity": [0, 0, 0]},
                           "inlet": {"inflow": "Q(t)", "profile": "womersley"},
                           "2": {"flow_share": 0.662, "backflow": True},
                           "3": {"pressure": 13000, "backflow": True}},
            "time": {"end": 0.002 if checks.quick else PERIOD, "accuracy": ACCURACY},
            "monitors": {"p_inlet": {"mean_pressure": "inlet"}, "shear": {"wall_shear": "wall"}}}
        spec["output"] = {"average": [0, spec["time"]["end"]]}
        start = time.perf_counter()
        job = daemon.submit(spec)
        wait_until(lambda: daemon.job(job)["state"] in ENDED, "the beat", 4 * 3600, pause=2)
        daemon.wait(job, "succeeded")
        seconds = time.perf_counter() - start
        run = Timed(daemon.events(job), seconds, RANKS * seconds)
    attempts = sum(event["type"] == "step" for event in run.events)
    checks.at_most("The carotid: minutes from submission to the end", seconds / 60, 60)
    checks.at_most("The carotid: time error reached, %",
                   100 * max(run.summary["accuracy"].values()), 100 * ACCURACY)
    checks.note("The carotid: passes", run.summary["passes"])
    checks.note("The carotid: core-microseconds per unknown and attempt",
                1e6 * RANKS * seconds / attempts / run.summary["unknowns"])
    print_table("One heartbeat of a carotid artery", ["", ""],
                [[name, value] for name, value in figures(run).items() if "CPU" not in name])
