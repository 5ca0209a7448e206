"""A job whose answer is known, and how far from it a run may be."""
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from support.solver import Json


@dataclass(frozen=True)
class Quantity:
    name: str
    value: float
    reference: float  # 0 for a value that is itself a relative error
    tolerance: float

    @property
    def deviation(self) -> float:
        return self.value / self.reference - 1 if self.reference else self.value

    @property
    def passes(self) -> bool:
        return abs(self.deviation) <= self.tolerance


@dataclass(frozen=True)
class Benchmark:
    spec: Json
    measure: Callable[..., list[Quantity]]  # takes the run, then the coarser one if there is one
    coarser: Json | None = None  # a patch
    prepare: Callable[[Path], None] | None = None  # makes files in the folder of the spec
    needs: Path | None = None  # other people's data, without which it is passed over
