"""Curved slip walls under a high pressure. Their shear is tested with each geometry."""
import numpy as np
import pytest

from support.bodies import SLIP, cylinder
from support.flows import disc, final, job, rectangle
from support.solver import solve

FLOW = 1e-7
PAST_A_BALL = [rectangle(-2, 0, 2, 1, sides=[None, "outlet", "wall", "inlet"]),
               disc(0.6, "hole", "wall")]
ROUND_PIPE = [cylinder([-1, 0, 0], [-0.3, 0, 0], 1, sides=["inlet", "wall", "outlet"])]


@pytest.mark.parametrize("shapes, at", [(PAST_A_BALL, [-0.5, 0.4]), (ROUND_PIPE, [-0.5, 0.95, 0])],
                         ids=["about an axis", "in space"])
@pytest.mark.parametrize("linear", ["direct", "iterative"])
def test_the_level_of_the_pressure_drives_no_flow(shapes, at, linear, tmp_path):
    """It is the outlet's own doing, so that the solver cannot take it out beforehand."""
    def readings(pressure):
        spec = job(shapes, 0.8, mesh={"scale": 3e-3, "axisymmetric": len(at) == 2},
                   fluid={"density": 1060, "dynamic_viscosity": 3.5e-3},
                   boundaries={"inlet": {"inflow": f"{FLOW}*sin(pi*t/0.4)^2"}, "wall": SLIP,
                               "outlet": {"resistance": pressure / FLOW}},
                   time={"end": 0.2, "dt": 0.05}, solver={"linear": linear},
                   monitors={"out": {"flow_rate": "outlet"},
                             "u": {"probe": "velocity", "at": list(3e-3 * np.array(at))}})
        return final(solve(spec, tmp_path / str(pressure)))

    low, high = readings(0), readings(13000)
    assert high["out"] == pytest.approx(FLOW, rel=1e-6)
    assert high["u"] == pytest.approx(low["u"], abs=1e-4 * np.linalg.norm(low["u"]))
