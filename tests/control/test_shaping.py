import math

import pytest
from scipy.integrate import solve_ivp

from autopilot.control.shaping import braking_curve

BRAKE_RAD_S2, KP = 0.5, 4.0
KNEE_RAD = BRAKE_RAD_S2 / KP**2


def test_braking_from_the_curve_arrives_on_the_angle_loops_line():
    rate_rad_s, _ = braking_curve(2.0, BRAKE_RAD_S2, KP)
    braking_s = (rate_rad_s - KP * KNEE_RAD) / BRAKE_RAD_S2
    path = solve_ivp(lambda _, y: (-y[1], -BRAKE_RAD_S2), (0, braking_s), (2.0, rate_rad_s))
    assert path.y[0, -1] == pytest.approx(KNEE_RAD)


def test_the_curve_meets_the_line_without_a_corner_and_is_no_limit_on_it():
    assert braking_curve(KNEE_RAD * (1 + 1e-9), BRAKE_RAD_S2, KP) == pytest.approx(
        (KP * KNEE_RAD, KP)
    )
    assert braking_curve(0.99 * KNEE_RAD, BRAKE_RAD_S2, KP)[0] == math.inf


@pytest.mark.parametrize("angle_rad", [0.05, 1.0, 3.0])
def test_the_slope_is_the_curves_derivative(angle_rad):
    (low, slope), (high, _) = (braking_curve(angle_rad + d, BRAKE_RAD_S2, KP) for d in (0, 1e-7))
    assert slope == pytest.approx((high - low) / 1e-7, rel=1e-4)
