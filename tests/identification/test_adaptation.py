import math

import pytest

from autopilot.identification import evidence
from autopilot.identification.doublet import DoubletTest
from autopilot.identification.fitter import Estimate
from support.offline import craft, fly, off_deg, turn


@pytest.mark.parametrize(("effectiveness", "delay"), [(0.5, 2), (1.8, 2), (1, 5)])
def test_a_turn_shows_the_true_torque_and_delay(effectiveness, delay):
    last = fly(turn(craft("capsule", effectiveness=effectiveness, delay=delay), 5, yaw=30))[-1]
    assert last.command.effectiveness[2] == pytest.approx(effectiveness, rel=0.15)
    assert last.command.delay_s == pytest.approx(0.02 * delay, abs=0.021)
    assert off_deg(last) < 0.1


def test_switched_off_it_flies_on_the_report_alone():
    flight = fly(turn(craft("capsule", effectiveness=0.7, delay=3), 5, yaw=30), adapt=False)
    assert {(m.command.effectiveness, m.command.delay_s) for m in flight} == {((1, 1, 1), 0.04)}
    assert off_deg(flight[-1]) < 0.1


def test_a_number_moves_only_as_far_as_a_doubtful_fit_demands():
    assert evidence.moved(1.0, Estimate(1.5, 0.6)) == 1
    assert evidence.moved(1.0, Estimate(3.0, 1.2)) == pytest.approx(1.8)
    assert 1.2 < evidence.moved(1.0, Estimate(1.5, 0.01)) <= 1.5


def test_only_a_doublet_can_show_reversed_or_dead_inputs():
    def judged(value, after_doublet):
        estimate = Estimate(value, 0.005)
        return evidence.own_effectiveness(1.0, estimate, after_doublet=after_doublet, is_long=False)

    assert [judged(-1.0, False), judged(0.0, False)] == [1, 1]
    assert [judged(-1.0, True), judged(0.0, True)] == [-1, None]


@pytest.mark.parametrize("push_rad_s2", [0.0, 1e-17, -1e-20, 5e-324])
def test_a_push_that_has_died_away_says_nothing(push_rad_s2):
    for acceleration_rad_s2 in (-0.5, 0.5):
        assert evidence.plausible_effectiveness(1.0, push_rad_s2, acceleration_rad_s2, 0.1) == 1


@pytest.mark.parametrize("held", [1.0, -1.0, 0.3])
def test_a_doublet_starts_toward_zero_and_stays_in_range(held):
    doublet = DoubletTest()
    doublet.watch(0.5, 1.0, 1.0, 0.0, 2, is_dead=False)
    inputs = [doublet.applied_to(held, held) for _ in range(20)]
    assert abs(inputs[0]) < abs(held)
    assert max(map(abs, inputs)) <= 1
    assert inputs[-1] == held
    if abs(held) < 1:
        assert math.fsum(inputs) == pytest.approx(20 * held)
