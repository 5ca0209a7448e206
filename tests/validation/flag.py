"""An elastic flag behind a cylinder: the benchmarks of Turek and Hron."""
from functools import partial

from support.solver import Run
from validation.benchmark import Benchmark, Quantity
from validation.signals import Oscillation, Signal

MILLIMETRES = 1000


def measure_steady(run: Run) -> list[Quantity]:
    last = run.steps[-1]["monitors"]
    return [Quantity("dx, mm", MILLIMETRES * last["tip"][0], 0.022705, 0.01),
            Quantity("dy, mm", MILLIMETRES * last["tip"][1], 0.82088, 0.01),
            Quantity("drag", last["force"][0], 14.2943, 0.01),
            Quantity("lift", last["force"][1], 0.76375, 0.01)]


def measure_periodic(run: Run, amplitude: float, frequency: float, dx: float, drag: float,
                     lift: float) -> list[Quantity]:
    dy = Signal.of(run, "tip", 1)

    def swing(monitor: str, component: int) -> Oscillation:
        return Signal.of(run, monitor, component).oscillation(dy.last_cycle())

    return [Quantity("dy amplitude, mm", MILLIMETRES * swing("tip", 1).amplitude, amplitude, 0.03),
            Quantity("dy frequency, Hz", swing("tip", 1).frequency, frequency, 0.03),
            # The tip draws back with the square of its swing, so with twice its error.
            Quantity("dx amplitude, mm", MILLIMETRES * swing("tip", 0).amplitude, dx, 0.06),
            Quantity("mean drag", swing("force", 0).mean, drag, 0.03),
            Quantity("lift amplitude", swing("force", 1).amplitude, lift, 0.05),
            Quantity("dy drift", dy.drift(), 0, 0.005)]


BENCHMARKS = {
    "fsi1": Benchmark(
        {"case": "flag", "mesh": {"size": 0.05}, "time": {"end": 40, "dt": 2},
         "parameters": {"U": 0.2, "mu_s": 5e5, "h_cylinder": 0.005, "h_flag": 0.0015}},
        measure_steady),
    "fsi2": Benchmark(
        {"case": "flag", "mesh": {"size": 0.05}, "time": {"end": 13, "dt": 0.005},
         "parameters": {"U": 1, "rho_s": 1e4, "mu_s": 5e5}},
        partial(measure_periodic, amplitude=81.6, frequency=1.93, dx=12.70, drag=215.06,
                lift=237.8)),
    "fsi3": Benchmark(
        {"case": "flag", "time": {"dt": 0.002}},
        partial(measure_periodic, amplitude=34.99, frequency=5.46, dx=2.72, drag=460.5,
                lift=153.91)),
}
