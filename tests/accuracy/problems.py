"""Small problems of many kinds and units, with nothing in `time` but the end."""
from typing import Any

from support.flows import NO_SLIP, rectangle
from support.solver import Json, patched

WATER = {"density": 1000, "dynamic_viscosity": 1e-3}
BLOOD = {"density": 1060, "dynamic_viscosity": 3.5e-3}
SIDES = ["wall", "outlet", "wall", "inlet"]
BEAT = {"period": 0.8, "t": [0.04 * i for i in range(20)],
        "values": [0.06, 0.068, 0.125, 0.205, 0.22, 0.18, 0.135, 0.1, 0.078, 0.085, 0.1, 0.098,
                   0.088, 0.08, 0.075, 0.071, 0.068, 0.065, 0.063, 0.061]}


def duct(length: float, height: float, size: float, fluid: Json, inlet: Json, end: float,
         *shapes: Json, **patch: Any) -> Json:
    spec = {"mesh": {"geometry": [rectangle(0, 0, length, height, sides=SIDES), *shapes],
                     "size": size, "growth": 0.5},
            "fluid": fluid, "time": {"end": end},
            "boundaries": {"inlet": inlet, "wall": NO_SLIP, "outlet": {"pressure": 0}},
            "monitors": {"outflow": {"flow_rate": "outlet"}, "push": {"force": "wall"}}}
    return patched(spec, patch)


def post(x: float, y: float, radius: float, size: float) -> Json:
    return {"circle": {"center": [x, y], "radius": radius}, "as": "hole", "name": "wall",
            "size": size}


def leaflet(left: float, right: float, top: float) -> Json:
    return rectangle(left, 0, right, top, "solid", sides=["clamp", "leaflet", "leaflet", "leaflet"])


def plain(viscosity: float) -> Json:
    return {"density": 1, "kinematic_viscosity": viscosity}


def elastic(density: float, young: float, poisson: float = 0.35) -> Json:
    return {"model": "saint-venant-kirchhoff", "density": density, "young": young,
            "poisson": poisson}


CLAMPED = {"clamp": {"displacement": [0, 0]}}
STEP = rectangle(0, 0, 2, 1, "hole", name="wall")


def cylinder(inflow: str, end: float, y: float = 0.2) -> Json:
    return duct(1.1, 0.41, 0.08, plain(1e-3),
                {"velocity": [f"({inflow})*6*y*(0.41 - y)/0.41^2", 0]}, end,
                post(0.2, y, 0.05, 0.02), mesh={"growth": 0.25})


# The controller's constants were chosen on these.
TUNING = {
    "step": duct(8, 2, 0.45, plain(0.02), {"velocity": [
        "(t < 1 ? (1 - cos(pi*t))/2 : 1)*6*(y - 1)*(2 - y)", 0]}, 6, STEP,
        time={"breakpoints": [1]}),
    "cavity": {"mesh": {"geometry": [rectangle(0, 0, 1, 1, sides=["wall", "wall", "lid", "wall"])],
                        "size": 0.11},
               "fluid": plain(0.005), "time": {"end": 20},
               "boundaries": {"lid": {"velocity": ["1 - exp(-(2*t)^2)", 0]}, "wall": NO_SLIP}},
    "heartbeat": duct(0.03, 0.006, 0.0013, BLOOD, {"velocity": [
        "(1 - exp(-(t/0.04)^3))*beat(t)*6*y*(0.006 - y)/0.006^2", 0]}, 1.6,
        post(0.01, -0.004, 0.006, 0.001), waveforms={"beat": BEAT},
        boundaries={"outlet": {"pressure": None, "backflow": True, "windkessel": {
            "proximal_resistance": 2e6, "distal_resistance": 1.9e7, "capacitance": 6e-8,
            "initial_pressure": 10500}}}),
    "artery": duct(0.024, 0.006, 0.0013, BLOOD, {"pressure": "13000 + 5*sin(2*pi*t)"}, 10,
                   boundaries={"outlet": {"pressure": 13000}}),
    "microchannel": duct(4e-4, 1e-4, 2.5e-5, WATER, {"pressure": "50*sin(300*t)^2"}, 0.03,
                         post(1.5e-4, 4e-5, 2e-5, 1.2e-5)),
    "late pulse": duct(4, 1, 0.25, plain(0.05), {"pressure": "20*exp(-((t - 16.3)/0.05)^2)"}, 20,
                       post(1.5, 0.4, 0.2, 0.15)),
    "impulsive start": duct(8, 2, 0.45, plain(0.03), {"velocity": ["6*(y - 1)*(2 - y)", 0]}, 4,
                            STEP),
    "shedding": cylinder("sin(pi*t/8)", 8),
    "soft leaflet": duct(2.5, 1, 0.28, plain(0.035), {"pressure": "3*(1 - cos(2*pi*t))"}, 2,
                         leaflet(1, 1.2, 0.6), solid=elastic(1.1, 3e3), boundaries=CLAMPED),
    "stiff strip": duct(0.022, 0.01, 0.003, WATER,
                        {"pressure": "t < 0.002 ? 500*(1 - cos(pi*t/0.002)) : 1000"}, 0.006,
                        leaflet(0.01, 0.011, 0.007), solid=elastic(1200, 2e9), boundaries=CLAMPED,
                        time={"breakpoints": [0.002]}),
    "pressure wave": duct(3, 0.5, 0.3, {"density": 1, "dynamic_viscosity": 0.035},
                          {"pressure": "t < 0.005 ? 1e4*sin(pi*t/0.005)^2 : 0"}, 0.015,
                          rectangle(0, 0.5, 3, 0.6, "solid",
                                    sides=["lining", "clamp", "skin", "clamp"]),
                          solid=elastic(1.1, 3e7), boundaries=CLAMPED,
                          time={"breakpoints": [0.005]}),
}

# These were not used to choose them.
FRESH = {
    "tiny seed": cylinder("t < 0.5 ? sin(pi*t)^2 : 1", 4, y=0.205) | {
        "time": {"end": 4, "breakpoints": [0.5]}},
    "spin-down": {"mesh": {"geometry": [rectangle(0, 0, 20, 10, name="wall")], "size": 1.6},
                  "fluid": {"density": 1e-3, "kinematic_viscosity": 1e-3},  # mm, g and ms
                  "boundaries": {"wall": NO_SLIP}, "time": {"end": 4000},
                  "initial": {"velocity": ["0.02*sin(pi*x/20)^2*sin(pi*y/5)",
                                           "-0.01*sin(pi*x/10)*sin(pi*y/10)^2"]}},
    "square wave": duct(0.2, 0.05, 0.012, {"density": 900, "dynamic_viscosity": 0.08},
                        {"pressure": "101325 + (t - 2*floor(t/2) < 0.7 ? 40 : 0)"}, 6,
                        post(0.07, 0.02, 0.01, 0.007),
                        boundaries={"outlet": {"pressure": 101325, "backflow": True}},
                        time={"breakpoints": [0.7, 2, 2.7, 4, 4.7]}),
    "chirp": duct(3, 1, 0.25, plain(0.02), {"velocity": ["sin(t^2/4)*4*y*(1 - y)", 0]}, 8,
                  rectangle(1, 0, 1.4, 0.4, "hole", name="wall"),
                  boundaries={"outlet": {"backflow": True}}),
    "syringe": duct(2e-3, 2e-4, 6e-5, {"density": 1200, "dynamic_viscosity": 0.05},
                    {"velocity": ["min(1, t/2, max(0, (30 - t)/5))*1e5*y*(2e-4 - y)", 0]}, 60,
                    boundaries={"outlet": {"pressure": None, "windkessel": {
                        "proximal_resistance": 1e7, "distal_resistance": 1e9,
                        "capacitance": 5e-9}}}, time={"breakpoints": [2, 25, 30]}),
    "gel valve": duct(0.02, 0.008, 0.002, BLOOD, {"velocity": [
        "(1 - exp(-(t/0.1)^3))*beat(t)*4*y*(0.008 - y)/0.008^2", 0]}, 0.8,
        leaflet(0.006, 0.0075, 0.005), solid=elastic(1100, 4e4, 0.45), waveforms={"beat": BEAT},
        boundaries=CLAMPED | {"outlet": {"backflow": True}}),
    "shaken post": {"mesh": {"geometry": [rectangle(0, 0, 0.1, 0.06, name="wall"),
                                          leaflet(0.046, 0.054, 0.04)], "size": 0.012},
                    "fluid": {"density": 950, "dynamic_viscosity": 0.5},
                    "solid": elastic(2500, 1e6) | {"body_force": ["20*sin(30*t)^3", 0]},
                    "boundaries": CLAMPED | {"wall": NO_SLIP}, "time": {"end": 0.5}},
    "steel strip": duct(0.06, 0.03, 0.008, WATER, {"velocity": [
        "0.05*sin(pi*t/0.4)^4*4*y*(0.03 - y)/0.03^2", 0]}, 0.4, leaflet(0.02, 0.021, 0.02),
        solid=elastic(7800, 2e11, 0.3), boundaries=CLAMPED),
}
