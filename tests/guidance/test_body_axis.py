import math

import pytest

from autopilot.guidance.body_axis import ThrustLine
from support.guided import TICK_S, between_deg, towards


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
