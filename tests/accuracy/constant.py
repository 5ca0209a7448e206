"""What constant steps would have cost, had someone known the best."""
import hashlib
import json
import math
import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, TypeVar

from accuracy import truth
from support.paths import SOLVER
from support.solver import Json

STEP_COUNTS = [24 * 2**i for i in range(8)]
Result = TypeVar("Result")


@dataclass
class Rival:
    """Constant steps on one problem. They get its breakpoints, which `accuracy` must find."""
    problem: Json
    reference_accuracy: float
    cache: Path  # runs are kept here for as long as the worker is the same

    def kept(self, name: str, compute: Callable[[], Result]) -> Result:
        key = hashlib.sha256(json.dumps([self.problem, name]).encode() + SOLVER.read_bytes())
        path = self.cache / key.hexdigest()
        if not path.exists():
            self.cache.mkdir(parents=True, exist_ok=True)
            path.write_bytes(pickle.dumps(compute()))
        result: Result = pickle.loads(path.read_bytes())
        return result

    def reference(self) -> truth.Outcome:
        return self.kept(f"reference {self.reference_accuracy}",
                         lambda: truth.run(self.problem, accuracy=self.reference_accuracy))

    def work_and_error(self, steps: int) -> tuple[float, float]:
        def measure() -> tuple[float, float]:
            outcome = truth.run(self.problem, dt=self.problem["time"]["end"] / steps)
            return outcome.work, outcome.error(self.reference())
        return self.kept(f"{steps} against {self.reference_accuracy}", measure)

    def least_work(self, error: float) -> float:
        """Halves the step until it has the error, and interpolates. Beyond the last count, it
        grants order 2 at one solve a step."""
        work, reached = math.inf, math.inf
        for steps in STEP_COUNTS:
            coarser_work, coarser_error = work, reached
            work, reached = self.work_and_error(steps)
            if reached <= error and coarser_work >= work:
                return work
            if reached <= error:
                share = math.log(coarser_error / error) / math.log(coarser_error / reached)
                return float(coarser_work * (work / coarser_work)**share)
        return work + STEP_COUNTS[-1] * (math.sqrt(reached / error) - 1)
