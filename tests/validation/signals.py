"""Peaks and periods of a monitor, found between its uneven samples."""
from dataclasses import dataclass

import numpy as np

from support.solver import Run


@dataclass(frozen=True)
class Oscillation:
    mean: float  # half way between the extremes
    amplitude: float
    frequency: float


@dataclass(frozen=True)
class Signal:
    t: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, run: Run, monitor: str, component: int = 0) -> "Signal":
        values = [np.atleast_1d(step["monitors"][monitor])[component] for step in run.steps]
        return cls(np.array([step["t"] for step in run.steps]), np.array(values))

    def quartic_around(self, sample: int) -> np.polynomial.Polynomial:
        first = np.clip(sample - 2, 0, len(self.t) - 5)
        near = slice(first, first + 5)
        return np.polynomial.Polynomial.fit(self.t[near], self.values[near], 4)

    def at(self, t: float) -> float:
        return self.quartic_around(np.argmin(abs(self.t - t)))(t)

    def peak(self, start: float = 0, end: float = np.inf, sign: int = 1) -> float:
        """The maximum, or with sign -1 the minimum, of a quartic through the nearest samples."""
        inside = np.flatnonzero((start <= self.t) & (self.t <= end))
        top = inside[np.argmax(sign * self.values[inside])]
        times, values = self.quartic_around(top).linspace()
        return sign * np.max(sign * values[(start <= times) & (times <= end)])

    def last_cycle(self, ago: int = 0) -> tuple[float, float]:
        """Two successive times at which the signal rises through the mean of its last quarter."""
        offset = self.values - self.values[self.t > 0.75 * self.t[-1]].mean()
        rises = np.flatnonzero((offset[:-1] < 0) & (offset[1:] >= 0))
        start, end = (np.interp(0, offset[i:i + 2], self.t[i:i + 2])
                      for i in (rises[-2 - ago], rises[-1 - ago]))
        return start, end

    def oscillation(self, cycle: tuple[float, float]) -> Oscillation:
        start, end = cycle
        high, low = self.peak(start, end), self.peak(start, end, sign=-1)
        return Oscillation((high + low) / 2, (high - low) / 2, 1 / (end - start))

    def drift(self) -> float:
        """The relative change of the amplitude between the last two cycles."""
        last, previous = (self.oscillation(self.last_cycle(ago)).amplitude for ago in (0, 1))
        return last / previous - 1
