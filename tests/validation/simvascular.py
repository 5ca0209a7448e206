"""SimVascular's pipe with an RCR outlet, from its own files, where those are present.

It has a radius of 2 cm and a length of 30 cm, and all is in cm, g and s.
"""
import subprocess
from pathlib import Path

import numpy as np

from support.bodies import womersley_shape
from support.paths import BUILD, PUBLIC_MESHES
from support.solver import Run
from validation.benchmark import Benchmark, Quantity
from validation.signals import Signal

FILES = PUBLIC_MESHES / "3d/sv_pipe_rcr"
DENSITY, VISCOSITY, LENGTH = 1.06, 0.04, 30
PROXIMAL, CAPACITANCE, DISTAL = 121, 1.5e-4, 1212
MEAN_FLOW, OMEGA = 20 * np.pi, 2 * np.pi  # the file samples MEAN_FLOW (1 - cos OMEGA t)
STORED_STEP, CYCLES = 0.005, 2

SPEC = {
    "mesh": {"file": "pipe.msh"},
    "fluid": {"density": DENSITY, "dynamic_viscosity": VISCOSITY},
    "waveforms": {"q": {"file": str(FILES / "lumen_inlet.flow"), "period": 1, "value_scale": -1}},
    "boundaries": {
        "lumen_inlet": {"inflow": "q(t)"},
        "lumen_wall": {"velocity": [0, 0, 0]},
        "lumen_outlet": {"backflow": True, "windkessel": {
            "proximal_resistance": PROXIMAL, "capacitance": CAPACITANCE,
            "distal_resistance": DISTAL}}},
    "time": {"end": CYCLES},
    "monitors": {"inlet": {"mean_pressure": "lumen_inlet"},
                 "outlet": {"mean_pressure": "lumen_outlet"},
                 "flow": {"flow_rate": "lumen_outlet"}},
}


def convert_mesh(folder: Path) -> None:
    subprocess.run([BUILD / "rubato-convert", FILES / "mesh-complete", "-o", folder / "pipe.msh"],
                   check=True, stdout=subprocess.DEVNULL)


def stored(name: str, t: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """At the inlet and at the outlet, and the areas of the boundaries."""
    areas, *rows = np.loadtxt(FILES / f"16-procs/B_NS_{name}.txt", skiprows=1)
    times = STORED_STEP * np.arange(1, len(rows) + 1)
    inlet, outlet, _ = (np.interp(t, times, column) for column in np.transpose(rows))
    return inlet, outlet, areas


def exact_outlet_pressure(t: np.ndarray) -> np.ndarray:
    """Of a capacitor that starts empty."""
    relaxation = DISTAL * CAPACITANCE

    def settled(at: np.ndarray) -> np.ndarray:
        wave = np.exp(1j * OMEGA * at) / (1 + 1j * OMEGA * relaxation)
        return DISTAL * MEAN_FLOW * (1 - wave.real)

    return (PROXIMAL * MEAN_FLOW * (1 - np.cos(OMEGA * t)) + settled(t)
            - settled(0 * t) * np.exp(-t / relaxation))


def exact_drop(t: np.ndarray, area: float) -> np.ndarray:
    """Of Womersley's flow in an endless round pipe."""
    shape = womersley_shape(np.sqrt(area / np.pi * OMEGA * DENSITY / VISCOSITY))
    wave = 1j * OMEGA * DENSITY / (area * shape.integ()(1)) * np.exp(1j * OMEGA * t)
    return LENGTH * MEAN_FLOW * (8 * np.pi * VISCOSITY / area**2 - wave.real)


def measure(run: Run) -> list[Quantity]:
    """The largest differences over the last cycle, against the largest values."""
    last = Signal.of(run, "flow").t >= CYCLES - 1
    t = Signal.of(run, "flow").t[last]
    inlet, outlet, flow = (Signal.of(run, name).values[last] for name in SPEC["monitors"])
    their_inlet, their_outlet, areas = stored("Pressure_average", t)
    their_flow = stored("Velocity_flux", t)[1]
    exact_flow, exact_outlet = MEAN_FLOW * (1 - np.cos(OMEGA * t)), exact_outlet_pressure(t)
    drop = exact_drop(t, areas[1])

    def gap(name: str, found: np.ndarray, reference: np.ndarray, tolerance: float) -> Quantity:
        return Quantity(name, abs(found - reference).max() / abs(reference).max(), 0, tolerance)

    return [gap("outflow, from exact", flow, exact_flow, 1e-4),
            gap("outlet pressure, from exact", outlet, exact_outlet, 0.002),
            gap("pressure drop, from Womersley's", inlet - outlet, drop, 0.05),
            gap("outflow, from svFSI", flow, their_flow, 0.01),
            gap("outlet pressure, from svFSI", outlet, their_outlet, 0.01),
            gap("inlet pressure, from svFSI", inlet, their_inlet, 0.01)]


BENCHMARKS = {"sv-pipe-rcr": Benchmark(SPEC, measure, prepare=convert_mesh, needs=FILES)}
