"""Two problems with known answers, each solved by OpenFOAM and by Rubato at several resolutions."""
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import jn_zeros

from bench import foam_cases as foam
from bench.measure import run_rubato
from support.solver import Json
from validation.signals import Signal


@dataclass
class Result:
    settings: str
    size: int  # cells or unknowns
    steps: int
    cpu_seconds: float
    errors: dict[str, float]  # relative

    @property
    def worst(self) -> float:
        return max(map(abs, self.errors.values()))


@dataclass
class Problem:
    title: str
    theirs: Callable[..., Result]  # both take a folder, and then one of the resolutions
    their_resolutions: list[tuple[float, ...]]
    ours: Callable[..., Result]
    our_resolutions: list[tuple[float, ...]]


def monitor_curves(spec: Json, folder: Path) -> tuple[Json, float, dict[str, np.ndarray]]:
    """The summary, the CPU time of the whole command, and the monitors with their times `t`."""
    run = run_rubato({**spec, "output": {"times": [spec["time"]["end"]]}}, folder)
    steps = run.steps[-run.summary["steps"]:]  # those of the last pass
    curves = {name: np.array([step["monitors"][name] for step in steps]).T
              for name in steps[0]["monitors"]}
    return run.summary, run.cpu_seconds, {**curves, "t": np.array([step["t"] for step in steps])}


def cylinder_errors(t: np.ndarray, force: np.ndarray, drop: float) -> dict[str, float]:
    drag, lift = (20 * Signal(t, component).peak() for component in force)
    return {"cd max": drag / 2.950922 - 1, "cl max": lift / 0.47795 - 1,
            "Δp(8)": drop / -0.1116 - 1}


def foam_cylinder(folder: Path, n: int, courant: float, outer: int) -> Result:
    heights = np.r_[np.linspace(0, 0.1, n // 2 + 1), np.linspace(0.1, 0.3, n + 1)[1:],
                    np.linspace(0.3, 0.41, n // 2 + 1)[1:]]
    means = np.diff(3 * 0.41 * heights**2 - 2 * heights**3) / np.diff(heights) / 0.41**2
    times = np.linspace(0, 8, 801)
    ramp = foam.table(times, np.sin(np.pi * times / 8))
    inlet = (f"inlet {{ type scaledFixedValue; scale {ramp};"
             " value uniform (0 0 0); refValue { type fixedValue; value nonuniform List<vector> "
             f"{len(means)} {foam.row(*(foam.row(mean, 0, 0) for mean in means))}; }} }}")
    probes = ('probes { type patchProbes; libs ("libsampling.so"); patch cylinder; fields (p); '
              "writeControl writeTime; probeLocations ((0.15 0.2 0.5) (0.25 0.2 0.5)); }")
    steps = f"deltaT 0.005; adjustTimeStep yes; maxCo {courant}; maxDeltaT {0.1 * courant / n};"
    flat = "flat { type empty; }"
    cells, seconds = foam.run({
        **foam.settings(8, steps, outer, 1e-3, foam.force_on("cylinder", 1) + probes),
        "system/blockMeshDict": foam.cylinder_mesh(n),
        "0/U": foam.velocity_file(inlet + flat),
        "0/p": foam.pressure_file("inlet { type zeroGradient; }" + flat)}, folder)
    t, *force = foam.results(folder, "forces/0/force.dat")[:3]
    _, front, back = foam.results(folder, "probes/0/p").reshape(3, -1)[:, -1]
    return Result(f"n {n}, Courant {courant}, {outer} outer", cells, len(t), seconds,
                  cylinder_errors(t, np.array(force), front - back))


def rubato_cylinder(folder: Path, size: float, accuracy: float) -> Result:
    summary, seconds, curves = monitor_curves({
        "case": "cylinder", "parameters": {"h_cylinder": size / 5}, "mesh": {"size": size},
        "boundaries": {"inlet": {"velocity": ["sin(pi*t/8) * 6*y*(0.41 - y)/0.41^2", 0]}},
        "time": {"end": 8, "accuracy": accuracy}}, folder)
    drop = curves["p_front"][-1] - curves["p_back"][-1]
    return Result(f"size {size}, accuracy {accuracy}", summary["unknowns"], summary["steps"],
                  seconds, cylinder_errors(curves["t"], curves["force"], drop))


# Blood in a pipe, from rest, under one beat of the drop DROP sin²(πt / BEAT).
RADIUS, LENGTH, DENSITY, VISCOSITY, BEAT, DROP = 0.003, 0.012, 1060, 0.0035, 0.8, 2


def exact_pipe(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The flow rate and the force on the wall, summed over Bessel's modes."""
    zeros = jn_zeros(0, 2000)[:, None]
    decay, omega = VISCOSITY / DENSITY * (zeros / RADIUS)**2, 2 * math.pi / BEAT
    fading = np.exp(-decay * t)
    wave = ((np.exp(1j * omega * t) - fading) / (decay + 1j * omega)).real
    flows = (4 * math.pi * RADIUS**2 / zeros**2 * DROP / (2 * DENSITY * LENGTH)
             * ((1 - fading) / decay - wave))
    drop = DROP * np.sin(math.pi * t / BEAT)**2
    rest = (1 - np.sum(4 / zeros**2)) * math.pi * RADIUS**2 * drop  # of modes that keep up with it
    return flows.sum(axis=0), DENSITY * LENGTH * (decay * flows).sum(axis=0) + rest


def pipe_errors(t: np.ndarray, flow: np.ndarray, force: np.ndarray) -> dict[str, float]:
    """The largest at any step, over the peak."""
    found = {"flow rate": flow, "wall force": force}
    return {name: float(np.abs(found[name] - exact).max() / exact.max())
            for name, exact in zip(found, exact_pipe(t))}


def foam_pipe(folder: Path, n: int, steps: int, outer: int) -> Result:
    times = np.linspace(0, BEAT, steps + 1)
    drops = foam.table(times, DROP / DENSITY * np.sin(np.pi * times / BEAT)**2)
    flow = ('flow { type surfaceFieldValue; libs ("libfieldFunctionObjects.so"); regionType patch; '
            "name outlet; operation sum; fields (phi); writeFields false; log false; }")
    cells, seconds = foam.run({
        **foam.settings(BEAT, f"deltaT {BEAT / steps};", outer, VISCOSITY / DENSITY,
                        foam.force_on("wall", DENSITY) + flow),
        "system/blockMeshDict": foam.pipe_mesh(n, RADIUS, LENGTH),
        "0/U": foam.velocity_file("inlet { type zeroGradient; }"),
        "0/p": foam.pressure_file(f"inlet {{ type uniformFixedValue; uniformValue {drops}; }}")},
        folder)
    t, flows = foam.results(folder, "flow/0/surfaceFieldValue.dat")
    return Result(f"n {n}, {outer} outer", cells, len(t), seconds,
                  pipe_errors(t, flows, foam.results(folder, "forces/0/force.dat")[3]))


def rubato_pipe(folder: Path, size: float, accuracy: float, layers: int) -> Result:
    graded = {"layers": {"along": "wall", "first": size / 8, "count": layers, "ratio": 2}}
    summary, seconds, curves = monitor_curves({
        "mesh": {"geometry": [{"cylinder": {"from": [0, 0, 0], "to": [0, 0, LENGTH],
                                            "radius": RADIUS},
                               "sides": ["inlet", "wall", "outlet"]}], "size": size,
                 **(graded if layers else {})},
        "fluid": {"density": DENSITY, "dynamic_viscosity": VISCOSITY},
        "boundaries": {"inlet": {"pressure": f"{DROP}*sin(pi*t/{BEAT})^2"},
                       "outlet": {"pressure": 0}, "wall": {"velocity": [0, 0, 0]}},
        "time": {"end": BEAT, "accuracy": accuracy},
        "monitors": {"flow": {"flow_rate": "outlet"}, "force": {"force": "wall"}}}, folder)
    return Result(f"size {size}, {layers} layers, accuracy {accuracy}", summary["unknowns"],
                  summary["steps"], seconds,
                  pipe_errors(curves["t"], curves["flow"], curves["force"][2]))


PROBLEMS = {
    "pipe": Problem(
        "One beat in a 3D pipe",
        foam_pipe, [(4, 50, 1), (4, 50, 2), (6, 50, 2), (8, 50, 2), (12, 80, 2), (16, 100, 2)],
        rubato_pipe, [(0.003, 1e-2, 0), (0.003, 3e-3, 2), (0.0015, 1e-3, 2), (0.001, 1e-3, 2)]),
    "cylinder": Problem(
        "DFG 2D-3",
        foam_cylinder, [(12, 1, 1), (18, 3, 2), (18, 1, 1), (24, 1, 1), (24, 1, 2)],
        rubato_cylinder, [(0.1, 0.1), (0.06, 0.1), (0.035, 0.05), (0.025, 0.01), (0.02, 0.01)]),
}
