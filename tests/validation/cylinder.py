"""Flow around a cylinder: the DFG benchmarks of Schäfer and Turek."""
from support.solver import Json, Run, patched
from validation.benchmark import Benchmark, Quantity
from validation.signals import Signal

DIAMETER, HEIGHT = 0.1, 0.41
# Time, cd and cl of 2D-3 while vortices are shed, from FeatFlow's finest run (bdforces_lv6).
CURVES = [
    (4.6503125, 2.76891, 0.01753), (4.7003125, 2.74585, -0.14052), (4.7503125, 2.72373, -0.23072),
    (4.8003125, 2.69916, -0.16489), (5.2003125, 2.44514, -0.02685), (5.2503125, 2.40357, 0.28834),
    (5.3003125, 2.37196, 0.41618), (5.3503125, 2.33035, 0.26173), (5.8003125, 1.87291, -0.00940),
    (5.8503125, 1.81588, -0.32348), (5.9003125, 1.77394, -0.48026), (6.3003125, 1.29461, -0.07480),
    (6.3503125, 1.23800, -0.26725), (6.4003125, 1.18925, -0.36648), (6.4503125, 1.13738, -0.35698),
    (6.9503125, 0.57130, 0.01154), (7.0003125, 0.51999, -0.06229), (7.0503125, 0.47230, -0.11839),
]


def cylinder(**patch: Json) -> Json:
    return patched({"case": "cylinder", "parameters": {"h_cylinder": 0.003},
                    "mesh": {"size": 0.02}}, patch)


def coefficient(force: float, speed: float = 1) -> float:
    return 2 * force / (speed**2 * DIAMETER)


def final_pressure_drop(run: Run) -> float:
    last = run.steps[-1]["monitors"]
    return last["p_front"] - last["p_back"]


def measure_steady(run: Run) -> list[Quantity]:
    drag, lift = run.steps[-1]["monitors"]["force"]
    return [Quantity("cd", coefficient(drag, speed=0.2), 5.579535, 0.001),
            Quantity("cl", coefficient(lift, speed=0.2), 0.010619, 0.02),
            Quantity("Δp", final_pressure_drop(run), 0.117520, 0.001)]


def measure_periodic(run: Run) -> list[Quantity]:
    drag, lift = Signal.of(run, "force", 0), Signal.of(run, "force", 1)
    cycle = lift.last_cycle()
    return [Quantity("Strouhal", lift.oscillation(cycle).frequency * DIAMETER, 0.3018, 0.01),
            Quantity("cd max", coefficient(drag.peak(*cycle)), 3.2274, 0.01),
            Quantity("cl max", coefficient(lift.peak(*cycle)), 0.9866, 0.02),
            Quantity("cl drift", lift.drift(), 0, 0.005)]


def measure_transient(run: Run) -> list[Quantity]:
    drag, lift = Signal.of(run, "force", 0), Signal.of(run, "force", 1)
    drag_peak, lift_peak = 2.950922, 0.47795
    drag_gap = max(abs(coefficient(drag.at(t)) - cd) for t, cd, _ in CURVES)
    lift_gap = max(abs(coefficient(lift.at(t)) - cl) for t, _, cl in CURVES)
    return [Quantity("cd max", coefficient(drag.peak()), drag_peak, 0.003),
            Quantity("cl max", coefficient(lift.peak()), lift_peak, 0.02),
            Quantity("Δp(8)", final_pressure_drop(run), -0.1116, 0.01),
            Quantity("cd curve", drag_gap / drag_peak, 0, 0.003),
            Quantity("cl curve", lift_gap / lift_peak, 0, 0.15)]


def half_of_the_3d_channel() -> Json:
    """The flow is symmetric about the middle of the cylinder."""
    inflow = "(1 - exp(-t^2)) * 16*0.45*y*z*(H - y)*(H - z)/H^4"
    return {
        "parameters": {"H": HEIGHT},
        "mesh": {"geometry": [
            {"box": {"from": [0, 0, 0], "to": [2.5, "H", "H/2"]},
             "sides": ["inlet", "outlet", "wall", "wall", "wall", "symmetry"]},
            {"cylinder": {"from": [0.5, 0.2, -1], "to": [0.5, 0.2, 1], "radius": DIAMETER / 2},
             "as": "hole", "name": "cylinder", "size": 0.008}], "size": 0.06, "growth": 0.2},
        "fluid": {"density": 1, "kinematic_viscosity": 1e-3},
        "boundaries": {"inlet": {"velocity": [inflow, 0, 0]}, "outlet": {"pressure": 0},
                       "wall": {"velocity": [0, 0, 0]}, "cylinder": {"velocity": [0, 0, 0]},
                       "symmetry": {"slip": True}},
        "time": {"end": 60, "dt": 4},
        "monitors": {"force": {"force": "cylinder"},
                     "p_front": {"probe": "pressure", "at": [0.45, 0.2, "H/2"]},
                     "p_back": {"probe": "pressure", "at": [0.55, 0.2, "H/2"]}}}


def measure_3d(run: Run) -> list[Quantity]:
    drag, lift, _ = (2 * force / HEIGHT for force in run.steps[-1]["monitors"]["force"])
    return [Quantity("cd", coefficient(drag, speed=0.2), 6.18533, 0.005),
            Quantity("cl", coefficient(lift, speed=0.2), 0.009401, 0.1),
            Quantity("Δp", final_pressure_drop(run), 0.1710, 0.02)]


BENCHMARKS = {
    "2d-1": Benchmark(cylinder(parameters={"U": 0.2, "h_cylinder": 0.002},
                               time={"end": 40, "dt": 2}), measure_steady),
    "2d-2": Benchmark(cylinder(time={"dt": 0.004}), measure_periodic),
    "2d-3": Benchmark(
        cylinder(boundaries={"inlet": {"velocity": ["sin(pi*t/8) * 6*y*(0.41 - y)/0.41^2", 0]}},
                 time={"tolerance": 1e-5, "dt_max": 0.01}), measure_transient),
    "3d-1z": Benchmark(half_of_the_3d_channel(), measure_3d),
}
