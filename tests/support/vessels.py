"""A short artery with a Windkessel, in SI units, whose outlet pressure is known exactly."""
import numpy as np

from support.solver import Json, patched

PERIOD, RADIUS, LENGTH, FLOW = 0.8, 0.003, 0.012, 4e-6
PROXIMAL, DISTAL, CAPACITANCE = 3e8, 3e9, 4e-10
VISCOSITY = 0.0035
PULSE = "1 + sin(2*pi*t/T)/2"


def artery(time: Json, pulse: str = PULSE, **patch: Json) -> Json:
    return patched({
        "parameters": {"T": PERIOD, "R": RADIUS},
        "mesh": {"geometry": [{"polygon": [[0, 0], [LENGTH, 0], [LENGTH, "R"], [0, "R"]],
                               "sides": [None, "outlet", "wall", "inlet"]}],
                 "size": 0.0015, "axisymmetric": True},
        "fluid": {"density": 1060, "dynamic_viscosity": VISCOSITY},
        "boundaries": {
            "inlet": {"velocity": [f"({pulse}) * {FLOW}*2/(pi*R^2) * (1 - y^2/R^2)", 0]},
            "wall": {"velocity": [0, 0]},
            "outlet": {"windkessel": {"proximal_resistance": PROXIMAL, "distal_resistance": DISTAL,
                                      "capacitance": CAPACITANCE}}},
        "time": time, "output": {"times": []},
        "monitors": {"p_in": {"mean_pressure": "inlet"}, "p_out": {"mean_pressure": "outlet"}}},
        patch)


def elastic_wall() -> Json:
    """A patch for `artery`."""
    def tube(radius: str, sides: list[str | None]) -> Json:
        return {"polygon": [[0, 0], [LENGTH, 0], [LENGTH, radius], [0, radius]], "sides": sides}

    return {"mesh": {"geometry": [{**tube("1.2*R", [None, "clamp", None, "clamp"]), "as": "solid"},
                                  tube("R", [None, "outlet", None, "inlet"])]},
            "solid": {"density": 1200, "young": 1e6, "poisson": 0.3},
            "boundaries": {"wall": None, "clamp": {"displacement": [0, 0]}},
            "monitors": {"bulge": {"probe": "displacement", "at": [LENGTH / 2, "R"]}}}


def sealed(spec: Json) -> Json:
    """With the outlet closed, and the inlet's fluid stirred in place of let in."""
    inlet = ["0", "0.1*y/R*(1 - y/R) * (1 - exp(-(10*t)^2))"]
    return patched(spec, {"boundaries": {"inlet": {"velocity": inlet},
                                         "outlet": {"windkessel": None, "velocity": [0, 0]}}})


def settled_pressure(t: np.ndarray) -> np.ndarray:
    """At the outlet of the rigid artery, under PULSE."""
    omega = 2 * np.pi / PERIOD
    impedance = PROXIMAL + DISTAL / (1 + 1j * omega * DISTAL * CAPACITANCE)
    return FLOW * (PROXIMAL + DISTAL + (impedance * np.exp(1j * omega * t)).imag / 2)
