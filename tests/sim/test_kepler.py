import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from autopilot.sim.bodies import KERBIN
from autopilot.sim.kepler import Conic

GRAVITY = KERBIN.gravity_m3_s2
START = (700e3, 50e3, -20e3)


def fall(_, state):
    return [*state[3:], *(-GRAVITY * state[:3] / np.linalg.norm(state[:3]) ** 3)]


@pytest.mark.parametrize(
    ("velocity", "duration_s"),
    [
        ((0, 100, 2240), 5000),
        ((-400, 900, 2600), 9000),
        ((-400, 900, 2600), -700),
        ((900, 0, 100), 200),
        ((500, -800, 3900), 3000),
        ((-900, -800, 3900), 600),
    ],
)
def test_coasting_matches_integration(velocity, duration_s):
    end = solve_ivp(fall, (0, duration_s), [*START, *velocity], "DOP853", rtol=1e-11).y[:, -1]
    later = Conic(START, velocity, GRAVITY).after(duration_s)
    assert later.position_m == pytest.approx(end[:3], abs=0.1)
    assert later.velocity_m_s == pytest.approx(end[3:], abs=1e-3)


def test_a_transfer_orbit_has_the_apsides_that_it_was_planned_for():
    low, high = 700e3, 12e6
    speed = math.sqrt(GRAVITY * (2 / low - 2 / (low + high)))
    conic = Conic((low, 0, 0), (0, 0, speed), GRAVITY)
    assert (conic.periapsis_m, conic.apoapsis_m) == pytest.approx((low, high))
    assert conic.normal == pytest.approx((0, 1, 0))
    assert conic.radial == pytest.approx((1, 0, 0))
