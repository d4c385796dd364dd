import math

import pytest

from autopilot.guidance import Target
from autopilot.guidance.body_axis import ThrustLine
from support.guided import FLAT_WORLD, NOSE, TICK_S, between_deg, fly_guided, towards
from support.offline import craft, turn


def test_the_line_of_thrust_follows_a_gimbals_trim_and_not_its_swings():
    line = ThrustLine()
    for tick in range(1000):
        axis = line.update(towards(0, 10 * (tick > 0) + 5 * math.sin(tick * TICK_S * 4)), TICK_S)
    assert between_deg(axis, towards(0, 10)) < 0.1


def test_the_line_of_thrust_is_kept_when_the_engines_stop():
    line = ThrustLine()
    assert line.update((0, 0, 0), TICK_S) is None
    assert line.update((4e5, 0, 3e5), TICK_S) == pytest.approx((0.8, 0, 0.6))
    assert line.update((0, 0, 0), TICK_S) == pytest.approx((0.8, 0, 0.6))


def test_other_engines_are_followed_at_once():
    line = ThrustLine()
    line.update((1e5, 0, 0), TICK_S)
    assert line.update((0, 0, -1e5), TICK_S) == pytest.approx((0, 0, -1))


def test_pointing_a_gimballed_engines_thrust_does_not_feed_back():
    """So weak an engine that it swings by a degree for each degree per second squared."""
    rates_rad_s, readings = [0.0], []

    def surroundings_at(seen):
        rates_rad_s.append(seen.rate_rad_s[1])
        # It pushes the tail down to raise the nose, and is read a fifth of a second late.
        readings.append((1.0, 0.0, (rates_rad_s[-1] - rates_rad_s[-2]) / TICK_S))
        return FLAT_WORLD._replace(thrust_n=readings[max(len(readings) - 10, 0)])

    gimbal = {"kind": "gimbal", "torque": {"pitch": 7e4, "roll": 7e4, "yaw": 7e4}, "lag": 0.1}
    trial = turn(craft("booster", actuators=[gimbal]), 20)
    flight = fly_guided(trial, Target.of(pitch=10, axis="thrust"), surroundings_at)
    for seen, _ in flight[-200:]:
        assert between_deg(seen.inertial_from_body.rotate(NOSE), towards(0, 10)) < 0.2
