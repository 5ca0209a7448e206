"""The same problem in other units and along other axes, and its answer brought back."""
import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np

from invariance.answers import Answer
from invariance.problems import Problem
from support.solver import Json


class Kind(NamedTuple):
    """Powers of mass, length, time and the domain's measure (an area in the plane)."""
    mass: float = 0
    length: float = 0
    time: float = 0
    measure: float = 0
    shape: str = "scalar"  # or "vector", "point", or "list" of scalars

    def norm(self) -> "Kind":
        return self._replace(measure=0.5, shape="scalar")


TIME, PRESSURE = Kind(time=1), Kind(1, -1, -2)
VELOCITY, DISPLACEMENT = Kind(0, 1, -1, shape="vector"), Kind(length=1, shape="vector")
RESISTANCE = Kind(1, -1, -1, measure=-1)
FIELDS = {"velocity": VELOCITY, "pressure": PRESSURE, "displacement": DISPLACEMENT}
SHEAR = PRESSURE._replace(shape="vector")
ARRAYS = FIELDS | {"wall_shear": SHEAR, "mean_velocity": VELOCITY, "mean_wall_shear": SHEAR,
                   "tawss": PRESSURE}
MONITORS = {"force": Kind(1, -2, -2, 1, "vector"), "flow_rate": Kind(time=-1, measure=1),
            "mean_pressure": PRESSURE, "wall_shear": PRESSURE}

# By path in the spec. A number that is in neither this nor UNCHANGED is an error.
KEYS = {
    "*/density": Kind(1, -3), "*/body_force": Kind(0, 1, -2, shape="vector"),
    "fluid/kinematic_viscosity": Kind(0, 2, -1), "fluid/dynamic_viscosity": Kind(1, -1, -1),
    "fluid/shear_rate_floor": Kind(time=-1), "solid/*young": PRESSURE, "solid/*poisson": Kind(),
    "boundaries/*/traction": PRESSURE._replace(shape="vector"),
    "boundaries/*/windkessel/*_resistance": RESISTANCE,
    "boundaries/*/inflow": MONITORS["flow_rate"], "boundaries/*/flow_share": Kind(),
    "boundaries/*/support/stiffness": Kind(1, -2, -2), "boundaries/*/support/pressure": PRESSURE,
    "boundaries/*/support/damping": Kind(1, -2, -1),
    "boundaries/*/windkessel/*_pressure": PRESSURE,
    "boundaries/*/windkessel/capacitance": Kind(-1, 1, 2, 1),
    **{f"{section}/{name}": kind for name, kind in FIELDS.items()
       for section in ("boundaries/*", "initial")},
    **{f"time/tolerance/{name}": kind.norm() for name, kind in FIELDS.items()},
    "time/end": TIME, "time/dt*": TIME, "time/breakpoints": TIME._replace(shape="list"),
    "output/times": TIME._replace(shape="list"), "monitors/*/at": Kind(shape="point"),
    "output/average": TIME._replace(shape="list"), "monitors/*/point": Kind(shape="point"),
    **{f"output/profiles/*/{end}": Kind(shape="point") for end in ("from", "to")},
    "output/profiles/*/points": Kind(), "time/period": TIME, "time/cycle_tolerance": Kind(),
    "monitors/*/normal": Kind(shape="vector"),
}
# Formulas are given the old x, y and t, so parameters and waveforms stay as they are.
UNCHANGED = ["mesh", "parameters", "waveforms", "time/relative_tolerance", "time/accuracy"]


def monitor_kind(monitor: Json) -> Kind:
    if "probe" in monitor:
        return FIELDS[monitor["probe"]]
    if "error" in monitor:
        return FIELDS[monitor["error"]].norm()
    return next(kind for key, kind in MONITORS.items() if key in monitor)


def combination(weights: np.ndarray, terms: list[str]) -> str:
    return " + ".join(f"({float(w)!r})*({term})" for w, term in zip(weights, terms) if w) or "0"


@dataclass
class Frame:
    """A point x becomes length * (turn @ x + shift); masses and times are multiplied likewise."""
    problem: Problem
    turn: np.ndarray
    shift: np.ndarray
    mass: float = 1
    length: float = 1
    time: float = 1

    def factor(self, kind: Kind) -> float:
        lengths = kind.length + kind.measure * self.problem.measure
        return float(self.mass**kind.mass * self.length**lengths * self.time**kind.time)

    def points(self, points: np.ndarray) -> np.ndarray:
        return self.length * (points @ self.turn.T + self.shift)

    def formula(self, value: float | str) -> str:
        axes = "xyz"[:self.problem.dimension]
        moved = [f"{axis}/{self.length!r} - ({float(by)!r})" for axis, by in zip(axes, self.shift)]
        old = {axis: combination(column, moved) for axis, column in zip(axes, self.turn.T)}
        old["t"] = f"t/{self.time!r}"
        old["shear_rate"] = f"shear_rate*{self.time!r}"
        return re.sub(r"\b([xyzt]|shear_rate)\b", lambda name: f"({old[name[0]]})", str(value))

    def scalar(self, value: float | str, factor: float) -> float | str:
        return f"{factor!r}*({self.formula(value)})" if isinstance(value, str) else factor * value

    def vector(self, value: list[Any], factor: float) -> list[Any]:
        if None in value:  # only along the old axes
            return [None if part is None else self.scalar(part, factor) for part in value]
        if not any(isinstance(part, str) for part in value):
            return (factor * self.turn @ value).tolist()
        return [combination(factor * row, [self.formula(part) for part in value])
                for row in self.turn]

    def quantity(self, value: Any, kind: Kind) -> Any:
        if kind.shape == "point":
            return self.points(np.array(value)).tolist()
        if kind.shape == "list":
            return [self.scalar(part, self.factor(kind)) for part in value]
        return (self.vector if kind.shape == "vector" else self.scalar)(value, self.factor(kind))

    def convert(self, value: Any, path: str) -> Any:
        if path in UNCHANGED:
            return value
        if isinstance(value, dict):
            turned = not np.array_equal(self.turn, np.eye(len(self.turn)))
            if turned and path.startswith("boundaries/") and None in value.get("velocity", []):
                return {"slip": True}
            return {key: self.quantity(part, FIELDS[value["error"]]) if key == "exact"
                    else self.convert(part, f"{path}/{key}".lstrip("/"))
                    for key, part in value.items()}
        for pattern, kind in KEYS.items():
            if fnmatchcase(path, pattern):
                return self.quantity(value, kind)
        words = value if isinstance(value, list) else [value]
        assert all(isinstance(word, (str, bool)) for word in words), f"{path} has no dimensions"
        return value

    def spec(self, spec: Json) -> Json:
        return self.convert(spec, "")

    def restored(self, values: np.ndarray, kind: Kind) -> np.ndarray:
        return (values @ self.turn if kind.shape == "vector" else values) / self.factor(kind)

    def answer(self, answer: Answer) -> Answer:
        monitors = self.problem.spec["monitors"]
        times = answer.times if self.problem.steady else answer.times / self.time
        return Answer(
            (answer.points / self.length - self.shift) @ self.turn, times,
            {name: self.restored(values, ARRAYS[name]) for name, values in answer.fields.items()},
            {name: self.restored(values, monitor_kind(monitors[name]))
             for name, values in answer.monitors.items()},
            self.restored(answer.profile, VELOCITY), answer.warnings)
