import math

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

from autopilot.estimation.observer import NOTCH_DAMPING, Observer, observer_gains
from autopilot.estimation.rigid_body import Turn
from autopilot.plant import Mode
from frames import Quaternion

TICK_S = 0.02


@pytest.mark.parametrize(("bandwidth_rad_s", "h"), [(0.5, 0.02), (10, 0.02), (30, 0.08)])
def test_all_three_poles_lie_at_the_bandwidth(bandwidth_rad_s, h):
    advance = np.array([[1, h, h * h], [0, 1, h], [0, 0, 1]])
    correct = np.eye(3) - np.outer(observer_gains(bandwidth_rad_s, h)[:3], [1, 0, 0])
    pole = math.exp(-bandwidth_rad_s * h)
    assert np.poly(correct @ advance) == pytest.approx(np.poly([pole] * 3))


@pytest.mark.parametrize(("hz", "bandwidth_rad_s", "h"), [(0.8, 9, 0.02), (3, 2, 0.06)])
def test_a_known_bend_adds_two_damped_poles_and_moves_no_other(hz, bandwidth_rad_s, h):
    mode = Mode(hz, 0.04)
    own, (*gains, bend_gain) = mode.step(h)[0], observer_gains(bandwidth_rad_s, h, mode)
    swing = [[own.real, -own.imag], [own.imag, own.real]]
    advance = block_diag([[1, h, h * h], [0, 1, h], [0, 0, 1]], swing)
    correct = np.eye(5) - np.outer([*gains, bend_gain.real, bend_gain.imag], [1, 0, 0, 1, 0])
    notch = np.roots([1, 2 * NOTCH_DAMPING * math.tau * hz, (math.tau * hz) ** 2])
    poles = np.exp(h * np.array([-bandwidth_rad_s] * 3 + list(notch)))
    assert np.poly(correct @ advance) == pytest.approx(np.poly(poles))


def test_a_known_bend_stays_out_of_the_rate():
    observer, mode = Observer((0.0, 0.0, 0.0)), Mode(1.0, 0.0)
    for bend_rad in np.diff(0.02 * np.sin(math.tau * TICK_S * np.arange(400))):
        turn_rad = (0.0, 0.1 * TICK_S + bend_rad, 0.0)
        observer.advance((0, 0, 0), TICK_S)
        observer.advance_bend(mode, 1.0, (0, 0, 0), TICK_S)
        observer.correct(Turn(turn_rad, turn_rad), (5, 5, 5), TICK_S, mode)
    # The bend's own rate reaches 0.13 rad/s.
    assert observer.rate_rad_s[1] == pytest.approx(0.1, abs=0.003)


def test_a_cut_in_the_bandwidth_keeps_the_trim_and_not_its_swing():
    observer, rate_rad_s = Observer((0.0, 0.0, 0.0)), 0.0
    for tick in range(320):
        rate_rad_s += (1 + 3 * math.sin(math.tau * tick * TICK_S)) * TICK_S
        turn_rad = (0.0, rate_rad_s * TICK_S, 0.0)
        observer.advance((0, 0, 0), TICK_S)
        before_rad_s2 = observer.disturbance_rad_s2[1]
        observer.correct(Turn(turn_rad, turn_rad), (20 if tick < 319 else 4,) * 3, TICK_S)
    assert before_rad_s2 > 3
    assert observer.disturbance_rad_s2[1] == pytest.approx(1, abs=0.4)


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
