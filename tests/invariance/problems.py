"""Small random problems, in units that make their sizes, speeds and densities near 1.

A new kind of problem is a function in FAMILIES. A new key also needs its dimensions in frames.py.
"""
import copy
import json
import math
import random
from dataclasses import dataclass, field
from typing import Any

from support.solver import Json, patched

NO_SLIP, STILL = {"velocity": [0, 0]}, {"velocity": [0, 0, 0]}
RAMP = "(1 - exp(-(t/0.25)^3))"
END = 0.6


@dataclass
class Problem:
    spec: Json  # its geometry depends on the parameter `shape`
    dimension: int = 2  # of its coordinates
    measure: int = 2  # of its volumes: 3 for an axisymmetric problem
    # The integral of the fluid's outward normal, over each flat boundary that has a traction and
    # for each force monitor, by name. An added pressure acts on these.
    areas: dict[str, list[float]] = field(default_factory=dict)
    closed: bool = False  # no boundary sets the pressure's level

    @property
    def rigid(self) -> bool:
        return "solid" not in self.spec

    @property
    def accuracy(self) -> float:
        return float(self.spec["time"].get("accuracy", 0))

    @property
    def adaptive(self) -> bool:
        return "dt" not in self.spec["time"]

    @property
    def steady(self) -> bool:
        return "steady" in self.spec["time"]


def between(chance: random.Random, low: float, high: float) -> float:
    return round(chance.uniform(low, high), 3)


def draw_time(chance: random.Random, fields: list[str]) -> Json:
    time: Json = {"end": END}
    if chance.random() < 0.3:
        time["breakpoints"] = [between(chance, 0.2, 0.5)]
    if chance.random() < 0.5:
        return time | {"dt": END / chance.randint(6, 12)}
    return time | {"method": chance.choice(["bdf2", "auto"]),
                   "estimator": chance.choice(["li", "li", "implicit"]),
                   "tolerance": {name: 0.03 if name == "pressure" else 0.003 for name in fields},
                   "relative_tolerance": chance.choice([0, 0, 1e-3]),
                   "dt_min": 0.002, "dt_max": 0.1}


def draw_signal(chance: random.Random) -> tuple[str, Json]:
    """A formula in t that starts at rest, and the keys that it needs."""
    if chance.random() < 0.7:
        return f"{RAMP}*(1 + {between(chance, 0, 0.5)}*sin(7*t))", {}
    waveform = {"t": [0, 0.15, 0.3, 0.5], "period": 0.7,
                "values": [between(chance, 0.5, 1.2) for _ in range(4)]}
    return f"{RAMP}*beat(t)", {"waveforms": {"beat": waveform}}


def draw_wall(chance: random.Random) -> Json:
    return chance.choice([NO_SLIP, NO_SLIP, {"slip": True}])


def draw_solid(chance: random.Random) -> Json:
    return {"model": chance.choice(["linear", "saint-venant-kirchhoff"]),
            "density": between(chance, 1, 3), "young": between(chance, 3e3, 2e4),
            "poisson": between(chance, 0.2, 0.45),
            "mesh_motion": chance.choice(["laplace", "stiffened"])}


def common_part(chance: random.Random, outline: Json, probe: list[float]) -> Json:
    line = {"from": probe, "to": [0.1, 0.1, 0.1][:len(probe)], "points": 5}
    cut = {"point": probe, "normal": [1, 0.2, -0.1][:len(probe)]}
    return {
        "parameters": {"shape": between(chance, 0.9, 1.1)},
        "mesh": {"geometry": [outline], "size": between(chance, 0.35, 0.5)},
        "fluid": {"density": between(chance, 0.8, 1.3),
                  "kinematic_viscosity": between(chance, 0.03, 0.3),
                  "stress": chance.choice(["gradient", "symmetric"])},
        "monitors": {"u": {"probe": "velocity", "at": probe},
                     "p": {"probe": "pressure", "at": probe},
                     "level": {"mean_pressure": "left"}, "shear": {"wall_shear": "floor"},
                     "through": {"flow_rate": cut}, "on_cut": {"mean_pressure": cut},
                     "drag": {"force": ["floor"]},
                     "u_error": {"error": "velocity", "exact": ["y*(1 - y)*t", "0.1*x"]},
                     "p_error": {"error": "pressure", "exact": "x*t"}},
        "output": {"times": [0, 0.37, END], "average": [0.11, 0.43], "profiles": {"line": line}},
    }


def add_body(chance: random.Random, problem: Problem, center: list[float]) -> None:
    """A round hole, a leaflet on the floor, a round solid on a pin, or nothing."""
    spec, (x, y) = problem.spec, center
    kind = chance.choice(["none", "hole", "hole", "leaflet", "pinned"])
    if kind == "hole":
        spec["mesh"]["geometry"].append(
            {"circle": {"center": center, "radius": "0.17*shape"}, "as": "hole", "name": "body"})
        spec["boundaries"]["body"] = draw_wall(chance)
        spec["mesh"]["growth"] = 1.5
        problem.areas["push"] = [0, 0]
    elif kind == "leaflet":
        corners = [[x - 0.1, 0], [x + 0.1, 0], [x + 0.1, "0.5*shape"], [x - 0.1, "0.5*shape"]]
        spec["mesh"]["geometry"].append(
            {"polygon": corners, "as": "solid", "sides": ["clamp", "body", "body", "body"]})
        spec["boundaries"]["clamp"] = chance.choice([NO_SLIP, {"displacement": [0, 0]}])
        spec["monitors"]["tip"] = {"probe": "displacement", "at": [x, 0.4]}
    elif kind == "pinned":
        pin = [[x - 0.06, y - 0.04], [x + 0.06, y - 0.04], [x, y + 0.07]]
        spec["mesh"]["geometry"] += [
            {"circle": {"center": center, "radius": "0.2*shape"}, "as": "solid", "name": "body"},
            {"polygon": pin, "as": "hole", "name": "clamp"}]
        spec["mesh"]["growth"] = 1.5
        spec["boundaries"]["clamp"] = {"displacement": [f"{between(chance, 0, 0.03)}*{RAMP}", 0]}
        spec["monitors"]["tip"] = {"probe": "displacement", "at": [x, y + 0.15]}
    if kind != "none":
        spec["monitors"]["push"] = {"force": ["body"]}
    if kind in ("leaflet", "pinned"):
        spec["solid"] = draw_solid(chance)
        if chance.random() < 0.3:
            spec["solid"]["body_force"] = [f"2*{RAMP}", f"-3*{RAMP}"]


def draw_outlet(chance: random.Random) -> Json:
    circuit = {"proximal_resistance": between(chance, 0, 1), "capacitance": between(chance, 0.1, 1),
               "distal_resistance": between(chance, 1, 4), "distal_pressure": 0,
               "initial_pressure": 0}
    outlet = chance.choice([{"pressure": 0}, {"pressure": f"0.3*y*{RAMP}"}, {"windkessel": circuit},
                            {"traction": [f"-0.5*{RAMP}", f"0.1*{RAMP}"]}])
    return outlet | ({"backflow": True} if chance.random() < 0.3 else {})


def channel(chance: random.Random) -> Problem:
    """From left to right, under a roof that may slope."""
    length, right = between(chance, 1.6, 2.2), chance.choice([1, between(chance, 0.85, 1.3)])
    outline = {"polygon": [[0, 0], [length, 0], [length, right], [0, 1]],
               "sides": ["floor", "right", "roof", "left"]}
    signal, keys = draw_signal(chance)
    inlet = chance.choice([{"velocity": [f"4*y*(1 - y)*{signal}", 0]},
                           {"velocity": [f"0.7*{signal}", f"0.1*{signal}"]},
                           {"pressure": f"4*{signal}"}, {"traction": [f"4*{signal}", 0]}])
    floor = chance.choice([NO_SLIP, NO_SLIP, {"slip": True}, {"velocity": [None, 0]}])
    spec = patched(common_part(chance, outline, [0.3, 0.6]), keys)
    spec["boundaries"] = {"left": inlet, "right": draw_outlet(chance), "floor": floor,
                          "roof": draw_wall(chance)}
    spec["monitors"]["flow"] = {"flow_rate": "right"}
    problem = Problem(spec, areas={"left": [-1, 0], "right": [right, 0], "drag": [0, -length]})
    add_body(chance, problem, [between(chance, 0.8, 1.1), between(chance, 0.4, 0.5)])
    return problem


def box(chance: random.Random) -> Problem:
    """Stirred by its roof, and perhaps by a swirl at the start or a force."""
    length = between(chance, 1.2, 1.6)
    outline = {"polygon": [[0, 0], [length, 0], [length, 1], [0, 1]],
               "sides": ["floor", "right", "roof", "left"]}
    signal, keys = draw_signal(chance)
    profile = chance.choice(["1", f"sin(pi*x/{length})^2"])
    spec = patched(common_part(chance, outline, [0.25, 0.7]), keys)
    spec["boundaries"] = {"roof": {"velocity": [f"{profile}*{signal}", 0]}, "floor": NO_SLIP,
                          "left": NO_SLIP, "right": draw_wall(chance)}
    problem = Problem(spec, closed=True)
    add_body(chance, problem, [between(chance, 0.6, 0.8), between(chance, 0.4, 0.5)])
    if "push" not in spec["monitors"] and chance.random() < 0.5:
        across, up = f"pi*x/{length}", "pi*y"
        spec["initial"] = {"velocity": [f"0.3*sin({across})^2*sin(2*{up})",
                                        f"-0.3/{length}*sin(2*{across})*sin({up})^2"]}
    elif chance.random() < 0.3:
        spec["fluid"]["body_force"] = [f"y*{RAMP}", f"-x*{RAMP}"]
    return problem


def pipe(chance: random.Random) -> Problem:
    """Axisymmetric, with a ball on its axis, an elastic wall, or neither."""
    length = between(chance, 1.6, 2.2)
    outline = {"polygon": [[0, 0], [length, 0], [length, 1], [0, 1]],
               "sides": [None, "right", "floor", "left"]}
    signal, keys = draw_signal(chance)
    inlet = chance.choice([{"velocity": [f"(1 - y^2)*{signal}", 0]}, {"pressure": f"2*{signal}"}])
    spec = patched(common_part(chance, outline, [0.3, 0.6]), keys)
    spec["mesh"]["axisymmetric"] = True
    spec["boundaries"] = {"left": inlet, "right": draw_outlet(chance)}
    spec["monitors"]["flow"] = {"flow_rate": "right"}
    kind = chance.choice(["none", "ball", "elastic"])
    if kind == "elastic":
        wall = [[0, 1], [length, 1], [length, "1.2*shape"], [0, "1.2*shape"]]
        spec["mesh"]["geometry"].append(
            {"polygon": wall, "as": "solid", "sides": [None, "clamp", None, "clamp"]})
        spec["boundaries"]["clamp"] = {"displacement": [0, 0]}
        spec["solid"] = draw_solid(chance)
    else:
        spec["boundaries"]["floor"] = draw_wall(chance)
        if "slip" in spec["boundaries"]["floor"]:  # its force is 0, and shows only Newton's rest
            del spec["monitors"]["drag"]
    if kind == "ball":
        spec["mesh"]["geometry"].append({"circle": {"center": [0.9, 0], "radius": "0.3*shape"},
                                         "as": "hole", "name": "body"})
        spec["boundaries"]["body"] = draw_wall(chance)
    return Problem(spec, measure=3,
                   areas={"left": [-math.pi, 0], "right": [math.pi, 0], "drag": [0, 0]})


def duct(chance: random.Random) -> Problem:
    """In 3D, with a block on its floor or without."""
    length = between(chance, 1.3, 1.6)
    outline = {"box": {"from": [0, 0, 0], "to": [length, 1, "shape"]},
               "sides": ["left", "right", "floor", "roof", "roof", "roof"]}
    signal, keys = draw_signal(chance)
    spec = patched(common_part(chance, outline, [0.3, 0.6, 0.4]), keys)
    spec["mesh"]["size"] = 0.6
    spec["monitors"]["u_error"]["exact"].append("0.1*z")
    spec["monitors"]["flow"] = {"flow_rate": "right"}
    outlet = draw_outlet(chance)
    outlet.get("traction", []).append(0)
    inlet = chance.choice([{"velocity": [f"4*y*(1 - y)*z*(shape - z)*{signal}", 0, 0]},
                           {"pressure": f"4*{signal}"}])
    spec["boundaries"] = {"left": inlet, "right": outlet, "floor": STILL,
                          "roof": chance.choice([STILL, {"slip": True}])}
    if chance.random() < 0.5:
        spec["mesh"]["geometry"].append(
            {"box": {"from": [0.6, 0, 0.3], "to": [0.9, 0.5, 0.65]}, "as": "solid",
             "sides": [None, None, "clamp", None, None, None]})
        spec["boundaries"]["clamp"] = {"displacement": [0, 0, 0]}
        spec["monitors"]["tip"] = {"probe": "displacement", "at": [0.7, 0.4, 0.5]}
        spec["solid"] = draw_solid(chance)
    depth = spec["parameters"]["shape"]
    return Problem(spec, 3, 3, {"left": [-depth, 0, 0], "right": [depth, 0, 0],
                                "drag": [0, -length * depth, 0]})


def half_pipe(chance: random.Random) -> Problem:
    """In 3D and round, on a mirror, with a wall that is rigid or elastic."""
    length = between(chance, 1, 1.4)

    def cylinder(radius: float | str, **keys: Any) -> Json:
        return {"cylinder": {"from": [0, 0, 0], "to": [length, 0, 0], "radius": radius}, **keys}

    signal, keys = draw_signal(chance)
    bore = cylinder("0.6*shape", sides=["left", "floor", "right"])
    spec = patched(common_part(chance, bore, [0.3, 0.2, 0.25]), keys)
    spec["mesh"]["size"] = 0.6
    spec["mesh"]["geometry"].append(
        {"box": {"from": [-1, -1, -1], "to": [2, 1, 0]}, "as": "hole", "name": "mirror"})
    spec["monitors"]["u_error"]["exact"].append("0.1*z")
    spec["monitors"]["flow"] = {"flow_rate": "right"}
    outlet = draw_outlet(chance)
    while "traction" in outlet:  # the facets' own area is not known here
        outlet = draw_outlet(chance)
    inlet = chance.choice([{"velocity": [f"0.7*{signal}", 0, 0]}, {"pressure": f"2*{signal}"}])
    spec["boundaries"] = {"left": inlet, "right": outlet, "mirror": {"slip": True}}
    if chance.random() < 0.35:
        spec["mesh"]["geometry"].insert(
            0, cylinder(0.9, sides=["clamp", None, "clamp"], **{"as": "solid"}))
        spec["boundaries"]["clamp"] = {"displacement": [0, 0, 0]}
        spec["solid"] = draw_solid(chance)
    else:
        spec["boundaries"]["floor"] = chance.choice([STILL, STILL, {"slip": True}])
        del spec["monitors"]["drag"]
    return Problem(spec, 3, 3)


def cavity(chance: random.Random) -> Problem:
    """In 3D and closed, stirred by its roof."""
    outline = {"box": {"from": [0, 0, 0], "to": [1.2, 1, "shape"]},
               "sides": ["left", "right", "floor", "roof", "right", "left"]}
    signal, keys = draw_signal(chance)
    spec = patched(common_part(chance, outline, [0.3, 0.6, 0.4]), keys)
    spec["mesh"]["size"] = 0.6
    spec["monitors"]["u_error"]["exact"].append("0.1*z")
    profile = chance.choice(["1", "(sin(pi*x/1.2)*sin(pi*z/shape))^2"])
    lid = [f"{profile}*{signal}", 0, f"0.4*{profile}*{signal}"]
    spec["boundaries"] = {"roof": {"velocity": lid}, "floor": STILL, "left": STILL,
                          "right": chance.choice([STILL, {"slip": True}])}
    return Problem(spec, 3, 3, closed=True)


def drum(chance: random.Random) -> Problem:
    """Axisymmetric and closed, stirred by its mantle, perhaps around a ball or a pinned solid."""
    outline = {"polygon": [[0, 0], [1.6, 0], [1.6, 1], [0, 1]],
               "sides": [None, "right", "floor", "left"]}
    signal, keys = draw_signal(chance)
    spec = patched(common_part(chance, outline, [0.3, 0.6]), keys)
    spec["mesh"]["axisymmetric"] = True
    profile = chance.choice(["1", "sin(pi*x/1.6)^2"])
    spec["boundaries"] = {"floor": {"velocity": [f"{profile}*{signal}", 0]}, "left": NO_SLIP,
                          "right": draw_wall(chance)}
    kind = chance.choice(["none", "hole", "solid"])
    if kind == "solid":
        spec["mesh"]["geometry"].append(
            {"polygon": [[0, 0], [0.7, 0], [0.7, "0.3*shape"], [0, "0.3*shape"]], "as": "solid",
             "sides": [None, None, None, "clamp"]})
        spec["boundaries"]["clamp"] = {"displacement": [0, 0]}
        spec["monitors"]["tip"] = {"probe": "displacement", "at": [0.6, 0.2]}
        spec["solid"] = draw_solid(chance)
    elif kind == "hole":
        spec["mesh"]["geometry"].append({"circle": {"center": [0.9, 0], "radius": "0.3*shape"},
                                         "as": "hole", "name": "body"})
        spec["boundaries"]["body"] = draw_wall(chance)
    return Problem(spec, measure=3, closed=True)


def give_flow_rates(chance: random.Random, problem: Problem) -> None:
    """An inflow in place of a given velocity, with the outlets and the wall that go with one."""
    spec, boundaries = problem.spec, problem.spec["boundaries"]
    if problem.closed or "velocity" not in boundaries["left"]:
        return
    boundaries["left"] = {"inflow": f"0.6*{RAMP}*(1 + 0.4*sin(7*t))",
                          "profile": chance.choice(["developed", "plug", "womersley", "womersley"])}
    boundaries["right"]["developed"] = chance.random() < 0.5
    if "windkessel" in boundaries["right"] and chance.random() < 0.5:
        boundaries["right"]["windkessel"]["capacitance"] = 0
    if "roof" in boundaries and problem.rigid and chance.random() < 0.5:
        boundaries["roof"] = {"flow_share": between(chance, 0.1, 0.5)}
    if spec["mesh"].get("axisymmetric") and not problem.rigid:
        spec["mesh"]["geometry"][1]["sides"][2] = "tissue"
        boundaries["clamp"] = {"displacement": [0, None]}
        boundaries["tissue"] = {"support": {"stiffness": 500, "damping": 5, "pressure": RAMP}}


def thin_under_shear(chance: random.Random, fluid: Json) -> None:
    least = round(fluid["density"] * fluid.pop("kinematic_viscosity") / 2, 3)
    fluid["dynamic_viscosity"] = f"{least}*" + chance.choice([
        "(1 + 5/(1 + (2*shear_rate)^1.028))", "(1 + 9*(1 + (3*shear_rate)^2)^-0.4)",
        "(1 + sqrt(0.3/shear_rate))^2"])
    if "sqrt" in fluid["dynamic_viscosity"]:
        fluid["shear_rate_floor"] = 0.01


def divide_solid(chance: random.Random, spec: Json) -> None:
    """A copy of the solid's shape, cut short, becomes a nearly incompressible region of it."""
    shapes = spec["mesh"]["geometry"]
    place, shape = next(item for item in enumerate(shapes) if item[1].get("as") == "solid")
    part = copy.deepcopy(shape) | {"region": "core"}
    if "circle" in part:
        part = {"circle": part["circle"] | {"radius": 0.13}, "as": "solid", "region": "core"}
    elif "polygon" in part:
        middle = (part["polygon"][0][0] + part["polygon"][1][0]) / 2
        part["polygon"][1][0] = part["polygon"][2][0] = middle
        part["sides"][1] = None
    else:
        form = part.get("box") or part["cylinder"]
        form["to"][0] = (form["from"][0] + form["to"][0]) / 2
        part["sides"][1 if "box" in part else 2] = None
    shapes.insert(place + 1, part)
    spec["solid"]["regions"] = {"core": {"model": "neo-hookean", "poisson": 0.49,
                                         "young": between(chance, 3e3, 2e4)}}


def vary_materials(seed: int, problem: Problem) -> None:
    chance, spec = random.Random(f"materials {seed}"), problem.spec
    if seed % 4 == 1 or seed % 12 == 8:
        thin_under_shear(chance, spec["fluid"])
    if seed % 5 == 2 or seed % 9 == 1:
        spec["fluid"]["stabilisation"] = True
    if not problem.rigid and chance.random() < 0.3:
        spec["solid"]["model"] = "neo-hookean"
    if not problem.rigid and chance.random() < 0.5:
        divide_solid(chance, spec)


def solve_iteratively(problem: Problem) -> None:
    """Not with tolerances, of which iterations leave a share that varies with the numbering."""
    problem.spec["solver"] = {"linear": "iterative"}
    if "tolerance" in problem.spec["time"]:
        problem.spec["time"] = {"end": END, "dt": END / 8}


def rewrite_formulas(problem: Problem, changes: dict[str, str]) -> None:
    text = json.dumps(problem.spec)
    for old, new in changes.items():
        text = text.replace(old, new)
    problem.spec = json.loads(text)


def make_steady(problem: Problem) -> None:
    """With data that settle, and a floor that holds the flow back."""
    rewrite_formulas(problem, {"sin(7*t)": "1", "beat(t)": "1", '*t"': '"'})
    problem.spec |= {"time": {"steady": True},
                     "output": {"profiles": problem.spec["output"]["profiles"]}}
    if not problem.closed and "floor" in problem.spec["boundaries"]:
        problem.spec["boundaries"]["floor"] = {"velocity": [0] * problem.dimension}


def make_periodic(problem: Problem) -> None:
    """With the period of the waveform."""
    rewrite_formulas(problem, {"sin(7*t)": "sin(2*pi*t/0.7)"})
    problem.spec["time"] = {"period": 0.7, "dt": 0.7 / 12, "cycle_tolerance": 0.02}
    del problem.spec["output"]["average"]


FAMILIES = [channel, channel, box]
# These take the draws that leave this remainder by 20.
FAMILIES_IN_SPACE = {7: pipe, 17: drum, 8: duct, 18: half_pipe, 16: cavity}


def draw(seed: int) -> Problem:
    chance = random.Random(seed)
    problem = (FAMILIES_IN_SPACE.get(seed % 20) or chance.choice(FAMILIES))(chance)
    if seed % 3 == 2 or seed % 40 == 27:  # its own dice leave the rest of the draw as it is
        give_flow_rates(random.Random(f"flow rates {seed}"), problem)
    vary_materials(seed, problem)
    fields = ["velocity", "pressure"] + ([] if problem.rigid else ["displacement"])
    problem.spec["time"] = draw_time(chance, fields)
    if seed % 7 == 6:  # which meets every family
        problem.spec["time"] = {"end": END, "accuracy": 1e-2,
                                "method": chance.choice(["auto", "auto", "bdf2"])}
    if seed % 11 == 5:
        problem.spec["mesh"]["layers"] = {"along": "floor", "first": "0.02*shape", "count": 2}
    if seed % 19 in (1, 14) and (problem.rigid or not problem.closed):  # else its past matters
        make_steady(problem)
    elif seed % 19 in (6, 15):
        make_periodic(problem)
    if seed % 13 in (4, 10):
        solve_iteratively(problem)
    return problem
