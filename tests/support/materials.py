"""Exact solutions for shear-thinning fluids and neo-Hookean solids, and jobs that have them."""
import numpy as np

from support.flows import NO_SLIP, disc, job, rectangle
from support.solver import Json

BLOOD = {
    "carreau-yasuda": "0.00345 + (0.056 - 0.00345) * (1 + (1.902*shear_rate)^1.25)^(-0.78/1.25)",
    "cross": "0.00345 + (0.056 - 0.00345) / (1 + (1.007*shear_rate)^1.028)",
    "casson": "(sqrt(0.004) + sqrt(0.005/shear_rate))^2",
    "power": "0.035 * shear_rate^(0.6 - 1)",
}
RADIUS, PRESSURE = 0.002, 13000
RAMP = "(t < 1 ? t - sin(2*pi*t)/(2*pi) : 1)"

Layer = tuple[float, float, float]  # its outer radius, Young's modulus and Poisson's ratio


def pipe_flow_rate(law: str, wall_shear: float) -> float:
    """The shear stress is linear in the radius, whatever the law."""
    rates = np.logspace(-9, 6, 30001)
    stresses = rates * eval(law.replace("^", "**"), {"shear_rate": rates, "sqrt": np.sqrt})
    shares = np.arange(0.5, 4000) / 4000  # of the radius
    slopes = np.interp(wall_shear * shares, stresses, rates, left=0)
    return float(np.pi * RADIUS**3 * np.mean(slopes * shares**2))


def blood_in_a_pipe(law: str, wall_shear: float) -> Json:
    """One diameter of it, five elements across the radius, driven by its two pressures."""
    shape = rectangle(0, 0, 2 * RADIUS, RADIUS, sides=[None, "outlet", "wall", "inlet"])
    return job([shape], RADIUS / 5, mesh={"axisymmetric": True},
               fluid={"density": 1060, "dynamic_viscosity": law},
               boundaries={"inlet": {"pressure": PRESSURE + 4 * wall_shear},
                           "outlet": {"pressure": PRESSURE}, "wall": NO_SLIP},
               monitors={"flow": {"flow_rate": "outlet"}, "shear": {"wall_shear": "wall"},
                         "drag": {"force": "wall"}})


def radial_balance(radius: float, state: np.ndarray, mu: float, lam: float) -> np.ndarray:
    """For the deformed radius and the radial Piola stress, in plane strain."""
    hoop = state[0] / radius
    a, b = mu + lam * hoop**2, lam * hoop + state[1]
    radial = (b + np.sqrt(b * b + 4 * a * mu)) / (2 * a)
    hoop_stress = mu * (hoop - 1 / hoop) + lam * (radial * hoop - 1) * radial
    return np.array([radial, (hoop_stress - state[1]) / radius])


def inflation(layers: list[Layer]) -> float:
    """How far PRESSURE moves the inside of a long neo-Hookean tube."""
    stretches = np.linspace(1, 1.5, 501)  # each is followed outwards by the midpoint rule
    state, inner = np.array([stretches * RADIUS, -PRESSURE * stretches]), RADIUS
    for outer, young, poisson in layers:
        mu, step = young / (2 + 2 * poisson), (outer - inner) / 200
        lam = 2 * mu * poisson / (1 - 2 * poisson)
        for radius in inner + step * np.arange(200):
            halfway = state + step / 2 * radial_balance(radius, state, mu, lam)
            state += step * radial_balance(radius + step / 2, halfway, mu, lam)
        inner = outer
    return float((np.interp(0, state[1], stretches) - 1) * RADIUS)


def inflated_tube(geometry: str, layers: list[Layer]) -> Json:
    """A quarter of it, or its section about the axis, in elements of half the radius."""
    def body(radius: float, ends: str, **keys: str) -> Json:
        if geometry == "plane":
            return {"circle": {"center": [0, 0], "radius": radius}, **keys}
        if geometry == "axisymmetric":
            return rectangle(0, 0, RADIUS, radius, sides=[None, ends, None, ends], **keys)
        return {"cylinder": {"from": [0, 0, 0], "to": [RADIUS, 0, 0], "radius": radius},
                "sides": [ends, None, ends], **keys}

    shapes = [body(layer[0], "end", region=f"layer {i}", **{"as": "solid"})
              for i, layer in reversed(list(enumerate(layers)))] + [body(RADIUS, "open")]
    boundaries: Json = {"open": {"pressure": f"{PRESSURE}*{RAMP}"}}
    far, probe = 5 * RADIUS, [RADIUS / 2, RADIUS]
    if geometry == "plane":
        shapes += [rectangle(-far, -far, x, y, "hole", name="mirror")
                   for x, y in ((0, far), (far, 0))] + [disc(RADIUS / 3, "hole", "open")]
        boundaries["mirror"], probe = {"slip": True}, [0, RADIUS]
    elif geometry == "axisymmetric":
        boundaries["end"] = {"displacement": [0, None]}
    else:
        shapes += [{"box": {"from": [-far] * 3, "to": corner}, "as": "hole", "name": "mirror"}
                   for corner in ([far, far, 0], [far, 0, far])]
        boundaries |= {"end": {"displacement": [0, None, None]}, "mirror": {"slip": True}}
        probe.append(0)
    regions = {f"layer {i}": {"young": young, "poisson": poisson}
               for i, (_, young, poisson) in enumerate(layers)}
    return job(shapes, RADIUS / 2, mesh={"axisymmetric": geometry == "axisymmetric"},
               fluid={"density": 1060, "dynamic_viscosity": 0.35},
               solid={"model": "neo-hookean", "density": 1100, "regions": regions},
               boundaries=boundaries, time={"end": 1.6, "dt": 0.2},
               monitors={"wall": {"probe": "displacement", "at": probe}})


def narrowed_pipe(size: float, stabilised: bool, end: float) -> Json:
    """Varghese's stenosis of 75 % at a Reynolds number of 1000, in diameters and mean speeds."""
    wall = [[round(x, 6), round(0.375 - 0.125 * np.cos(np.pi * x), 6)]
            for x in np.linspace(1, -1, 21).tolist()]
    shape = {"polygon": [[-2, 0], [8, 0], [8, 0.5], *wall, [-2, 0.5]], "smooth": True,
             "sides": [None, "outlet", *["wall"] * (len(wall) + 1), "inlet"]}
    return job([shape], size, mesh={"axisymmetric": True}, time={"end": end, "dt": 0.05},
               fluid={"density": 1, "dynamic_viscosity": 1e-3, "stabilisation": stabilised},
               boundaries={"inlet": {"velocity": ["2*(1 - 4*y^2)*(1 - exp(-(t/0.5)^2))", 0]},
                           "wall": NO_SLIP, "outlet": {"pressure": 0, "backflow": True}},
               monitors={"throat": {"probe": "velocity", "at": [0, 0]},
                         "jet": {"probe": "velocity", "at": [4, 0]},
                         "drop": {"mean_pressure": "inlet"}})
