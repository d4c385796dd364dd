import math

import pytest

from autopilot.checkup.answer import Verdict
from autopilot.errors import FlightError
from support.doublet_flights import craft_like, fly_doublets

BUNDLED = ("booster", "capsule", "jet", "noodle", "probe", "station", "tug")
SLOW_TURN_RAD_S = (0.03, 0.02, -0.02)


def verdicts(outcome):
    return [answer.verdict for answer in outcome.answers]


def effectiveness(outcome):
    return [answer.fit.effectiveness for answer in outcome.answers]


def with_authority(authority_rad_s2, *actuators, **changes):
    """Each actuator has an equal share."""
    torque = dict.fromkeys(("pitch", "roll", "yaw"), 1000 * authority_rad_s2 / len(actuators))
    return craft_like(
        "capsule",
        inertia=dict.fromkeys(torque, 1000),
        actuators=[actuator | {"torque": torque} for actuator in actuators],
        **changes,
    )


WHEEL = {"kind": "wheel", "lag": 0.022}
RCS = {"kind": "rcs", "threshold": 0.05}
SLOW_GIMBAL = {"kind": "gimbal", "lag": 0.25}
SURFACE = {"kind": "surface", "rate": 1.67}


@pytest.mark.parametrize("name", BUNDLED)
@pytest.mark.parametrize(("true_share", "delay"), [(0.25, 5), (4.0, 2)])
def test_it_measures_each_bundled_craft_gently(name, true_share, delay):
    outcome = fly_doublets(craft_like(name, effectiveness=true_share, delay=delay))
    assert verdicts(outcome) == [Verdict.OK] * 3
    assert effectiveness(outcome) == pytest.approx([true_share] * 3, rel=0.02)
    assert [each.fit.delay_s for each in outcome.answers] == pytest.approx([0.02 * delay] * 3)
    assert outcome.duration_s < 11
    assert math.degrees(outcome.fastest_rad_s) < true_share
    # The jet still swings a little in its airstream.
    assert outcome.left_rad_s < (0.003 if name == "jet" else 0.0002)


@pytest.mark.parametrize("name", BUNDLED)
def test_a_turning_vessel_tells_miswired_from_dead_and_turns_no_faster(name):
    craft = craft_like(name, effectiveness={"roll": 0, "pitch": -2, "yaw": 1})
    outcome = fly_doublets(craft, start_rate_rad_s=SLOW_TURN_RAD_S)
    assert verdicts(outcome) == [Verdict.NO_ANSWER, Verdict.REVERSED, Verdict.OK]
    assert outcome.answers[1].fit.effectiveness == pytest.approx(-2, rel=0.03)
    assert outcome.left_rad_s < 1.02 * math.hypot(*SLOW_TURN_RAD_S)


@pytest.mark.parametrize(
    ("authority_rad_s2", "actuators"),
    [
        (0.003, [WHEEL]),
        (0.003, [SURFACE]),
        (0.003, [SLOW_GIMBAL]),
        (1.5, [WHEEL, RCS, SLOW_GIMBAL]),
        (20, [RCS]),
        (500, [WHEEL]),
        (500, [WHEEL, RCS]),
    ],
)
@pytest.mark.parametrize("true_share", [0.25, 4.0])
def test_it_suits_any_authority(authority_rad_s2, actuators, true_share):
    outcome = fly_doublets(with_authority(authority_rad_s2, *actuators, effectiveness=true_share))
    assert effectiveness(outcome) == pytest.approx([true_share] * 3, rel=0.05)
    assert math.degrees(outcome.fastest_rad_s) < 6
    assert outcome.left_rad_s < 3e-4


def test_thrusters_that_cannot_be_gentle_are_not_fired():
    outcome = fly_doublets(with_authority(500, RCS))
    assert verdicts(outcome) == [Verdict.TOO_STRONG] * 3
    assert outcome.left_rad_s < 1e-9


def test_a_pulse_is_cut_short_if_the_torque_is_a_hundred_times_the_report():
    outcome = fly_doublets(craft_like("capsule", effectiveness=100))
    assert effectiveness(outcome) == pytest.approx([100] * 3, rel=0.02)
    assert math.degrees(outcome.fastest_rad_s) < 10


@pytest.mark.parametrize("sign", [1, -1])
def test_what_late_ticks_leave_is_taken_out_whatever_the_wiring(sign):
    craft = craft_like("capsule", effectiveness=4 * sign)
    outcome = fly_doublets(craft, late_share=0.3, skipped_share=0.1)
    assert verdicts(outcome) == [Verdict.OK if sign > 0 else Verdict.REVERSED] * 3
    assert outcome.left_rad_s < 5e-4


@pytest.mark.parametrize("seed", range(3))
def test_late_ticks_raise_no_false_alarm_on_short_pulses(seed):
    outcome = fly_doublets(with_authority(12, RCS), late_share=0.2, skipped_share=0.08, seed=seed)
    assert set(verdicts(outcome)) <= {Verdict.OK, Verdict.UNCLEAR}


def test_it_stops_if_something_else_spins_the_vessel_up():
    with pytest.raises(FlightError, match="gathers speed in pitch"):
        fly_doublets(craft_like("booster", disturbance={"pitch": 90000}))


def test_it_refuses_a_tumbling_vessel():
    with pytest.raises(FlightError, match="turns at 57°/s"):
        fly_doublets(craft_like("capsule"), start_rate_rad_s=(1.0, 0.0, 0.0))
