"""Pulsatile blood flow in a straight vessel at 13 kPa, whose wall shear is A + Re(B exp(iωt))."""
import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from support.solver import Json

RADIUS, PERIOD, DENSITY, VISCOSITY, LEVEL = 0.003, 0.8, 1060, 0.0035, 13e3
OMEGA = 2 * math.pi / PERIOD  # the Womersley number is 4.6
STEADY_GRADIENT, SWINGING_GRADIENT = 15, 200
NAMED = ["inlet", "wall", "outlet"]


def horner(coefficients: np.ndarray, variable: str) -> str:
    first, *rest = coefficients
    tail = f"+{variable}*{horner(np.array(rest), variable)}" if rest else ""
    return f"({first:.9g}{tail})"


@dataclass
class Womersley:
    geometry: str  # "planar", "axisymmetric" or "3d"

    def profiles(self) -> tuple[Polynomial, Polynomial]:
        """The mean velocity and its complex amplitude, as series in (r / RADIUS)²."""
        flat = self.geometry == "planar"
        ratio = 1j * OMEGA * DENSITY / VISCOSITY * RADIUS**2
        shape = Polynomial([ratio**k / (math.factorial(2 * k) if flat else
                                        4**k * math.factorial(k)**2) for k in range(14)])
        peak = STEADY_GRADIENT * RADIUS**2 / VISCOSITY / (2 if flat else 4)
        return (Polynomial([peak, -peak]),
                SWINGING_GRADIENT / (1j * OMEGA * DENSITY) * (1 - shape / shape(1)))

    def shear(self) -> tuple[float, complex]:
        mean, swing = (-2 * VISCOSITY * part.deriv()(1) / RADIUS for part in self.profiles())
        return mean, swing

    def indices(self) -> dict[str, float]:
        a, b = (abs(part) for part in self.shear())
        tawss = 2 / math.pi * (a * math.asin(a / b) + math.sqrt(b**2 - a**2))
        return {"tawss": tawss, "osi": (1 - a / tawss) / 2, "rrt": 1 / a}

    def velocity(self) -> list[str | int]:
        space = self.geometry == "3d"
        mean, swing = self.profiles()
        steady, real, imaginary = (horner(part, "(y^2+z^2)/R^2" if space else "y^2/R^2")
                                   for part in (mean.coef, swing.coef.real, swing.coef.imag))
        return [f"{steady}+{real}*cos(w*t)-{imaginary}*sin(w*t)", *[0] * (1 + space)]

    def mesh(self, size: float, length: float) -> Json:
        if self.geometry == "3d":
            tube = {"from": [0, 0, 0], "to": [length, 0, 0], "radius": RADIUS}
            return {"geometry": [{"cylinder": tube, "sides": NAMED}], "size": size}
        flat = self.geometry == "planar"
        low = -RADIUS if flat else 0
        shape = {"polygon": [[0, low], [0, RADIUS], [length, RADIUS], [length, low]],
                 "sides": [*NAMED, "wall" if flat else None]}
        return {"geometry": [shape], "size": size, "axisymmetric": not flat}

    def spec(self, cells_per_radius: float, length: float = RADIUS) -> Json:
        """It starts from the exact flow, and is averaged over a cycle that begins within a step."""
        drop = f"{length}*({STEADY_GRADIENT} + {SWINGING_GRADIENT}*cos(w*t))"
        return {"parameters": {"R": RADIUS, "w": OMEGA, "T": PERIOD},
                "mesh": self.mesh(RADIUS / cells_per_radius, length),
                "fluid": {"density": DENSITY, "dynamic_viscosity": VISCOSITY},
                "initial": {"velocity": self.velocity()},
                "boundaries": {"inlet": {"pressure": f"{LEVEL} + {drop}"},
                               "outlet": {"pressure": LEVEL},
                               "wall": {"velocity": [0] * len(self.velocity())}},
                "time": {"end": 1.25 * PERIOD},
                "output": {"interval": PERIOD / 4, "average": ["T/8", "9*T/8"]}}
