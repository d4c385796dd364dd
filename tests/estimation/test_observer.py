import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from autopilot.estimation.observer import Observer, observer_gains
from autopilot.estimation.rigid_body import Turn
from frames import Quaternion

TICK_S = 0.02


@pytest.mark.parametrize(("bandwidth_rad_s", "h"), [(0.5, 0.02), (10, 0.02), (30, 0.08)])
def test_all_three_poles_lie_at_the_bandwidth(bandwidth_rad_s, h):
    advance = np.array([[1, h, h * h], [0, 1, h], [0, 0, 1]])
    correct = np.eye(3) - np.outer(observer_gains(bandwidth_rad_s, h), [1, 0, 0])
    pole = math.exp(-bandwidth_rad_s * h)
    assert np.poly(correct @ advance) == pytest.approx(np.poly([pole] * 3))


def test_finds_an_unknown_rate_and_disturbance_beside_a_known_push():
    observer = Observer((0.0, 0.0, 0.0))
    rate, disturbance = np.array([0.1, -0.2, 0.0]), np.array([0.0, 0.3, -0.5])
    for push in np.random.default_rng(0).normal(size=(150, 3)):
        rate = rate + (push + disturbance) * TICK_S
        observer.advance(push, TICK_S)
        observer.correct(Turn(rate * TICK_S, rate * TICK_S), (10, 10, 10), TICK_S)
    assert observer.rate_rad_s == pytest.approx(rate, abs=1e-6)
    assert observer.disturbance_rad_s2 == pytest.approx(disturbance, abs=1e-6)


def test_predicts_a_steady_acceleration_through_the_delay():
    observer, ticks = Observer((0.0, 0.4, 0.0)), 5
    observer.disturbance_rad_s2[1] = -0.5
    start = Quaternion.from_rotation_vector((0.3, -1.0, 0.7))
    state = observer.predict(start, [(0.0, 2.0, 0.0)] * ticks, TICK_S, (0, 0, 0))
    lead_s = ticks * TICK_S
    # The game steps the rate before the angle, hence the extra tick.
    pitch_rad = 0.4 * lead_s + 1.5 * lead_s * (lead_s + TICK_S) / 2
    expected = Rotation.from_rotvec((0.3, -1.0, 0.7)) * Rotation.from_rotvec((0, pitch_rad, 0))
    assert state.inertial_from_body == pytest.approx(np.roll(expected.as_quat(), 1))
    assert state.rate_rad_s == pytest.approx((0, 0.4 + 1.5 * lead_s, 0))
    assert state.lead_s == pytest.approx(lead_s)
