import math
import random

import numpy as np
import pytest

from autopilot.guidance import Guidance, Surroundings, Target
from autopilot.guidance.modes import MODES
from autopilot.signals import ZERO, Standby, Steer
from frames import Quaternion
from support.guided import LEVEL, NOSE, TICK_S, setpoint_of, snapshot

TILTED = Quaternion.from_rotation_vector((0.3, -0.8, 0.5))


def aim_along(mode, lines, roll=None):
    guidance, target = Guidance(), Target.of(mode, roll=roll)
    return [
        guidance.aim(target, snapshot(tick), Surroundings(LEVEL, sight=line))
        for tick, line in enumerate(lines)
    ]


def test_the_rate_of_a_single_precision_frame_is_smooth_whatever_the_target_does():
    guidance, rate_rad_s, rates = Guidance(), np.array([0.001, -0.002, 0.003]), []
    for tick in range(400):
        frame = Quaternion.from_rotation_vector(rate_rad_s * tick * TICK_S) * TILTED
        rounded = Quaternion(*np.float32(frame).tolist())
        target = Target.of(yaw=7 * tick, pitch=tick % 50)
        aim = guidance.aim(target, snapshot(tick), Surroundings(rounded))
        rates.append(aim.setpoint.inertial_rate_rad_s)
    assert np.abs(np.array(rates[200:]) - rate_rad_s).max() < 3e-6


def test_an_edited_node_is_not_a_rate():
    aims = aim_along("node", [(100, 0, 0)] * 10 + [(0, 100, 0)] * 10)
    assert {aim.setpoint.inertial_rate_rad_s for aim in aims} == {ZERO}
    assert aims[-1].setpoint.inertial_from_desired.rotate(NOSE) == pytest.approx((0, 1, 0))


def test_the_end_of_a_burn_and_its_overshoot_are_not_chased():
    aims = aim_along("node", [(left, 0.3, 0) for left in (500, 50, 3, 1, -1, -6, 300)])
    assert [bool(aim.holding) for aim in aims] == [False] * 3 + [True] * 3 + [False]


def test_a_small_burn_is_pointed_at():
    assert [aim.holding for aim in aim_along("node", [ZERO, (0.5, 0, 0)])] == [
        "the burn is nearly done",
        "",
    ]


@pytest.mark.parametrize("mode", ["surface-retrograde", "target-retrograde", "retrograde"])
def test_a_slow_velocity_is_not_chased_and_does_not_flicker(mode):
    guidance, target = Guidance(), Target.of(mode)
    aims = [
        guidance.aim(
            target, snapshot(tick), Surroundings(LEVEL, LEVEL, (v, 0, 0), orbital_speed_m_s=v)
        )
        for tick, v in enumerate((1.5, 0.9, 1.5, 2.1))
    ]
    assert [bool(aim.holding) for aim in aims] == [False, True, True, False]


def test_a_line_that_is_nan_is_missing():
    assert aim_along("target", [(math.nan, 0, 0)])[0].missing


def test_roll_does_not_spin_while_the_line_wanders_round_the_vertical():
    lines = [(math.cos(step), math.sin(step), -100) for step in range(20)]
    attitudes = [aim.setpoint.inertial_from_desired for aim in aim_along("target", lines, roll=0)]
    assert max(map(attitudes[0].angle_to, attitudes)) < math.radians(2)


def hold(*snapshots):
    guidance = Guidance()
    return [guidance.aim(Target.of(), each, Surroundings()).setpoint for each in snapshots]


def test_hold_picks_its_attitude_once_still():
    turning, passing, still, pushed = hold(
        snapshot(0, LEVEL, (0.2, 0, 0)),
        snapshot(1, LEVEL),
        snapshot(2, TILTED),
        snapshot(3, LEVEL, (0.2, 0, 0)),
    )
    assert turning.steer is passing.steer is Steer.RATE
    assert still == pushed
    assert (still.steer, still.inertial_from_desired) == (Steer.ATTITUDE, TILTED)


def test_hold_settles_for_a_vessel_that_is_never_quite_still():
    setpoints = hold(*(snapshot(tick, LEVEL, (0.01, 0, 0)) for tick in range(120)))
    assert [setpoints[tick].steer for tick in (50, -1)] == [Steer.RATE, Steer.ATTITUDE]


def test_hold_keeps_its_attitude_through_staging_but_not_through_a_standby():
    turned = Quaternion.from_rotation_vector((0.01, 0, 0))
    _, staged, _, after = hold(
        snapshot(0),
        snapshot(1, turned, vessel_serial=1),
        snapshot(2, TILTED, vessel_serial=1, standby=Standby.SAS_ON),
        snapshot(3, TILTED, vessel_serial=1),
    )
    assert (staged.inertial_from_desired, after.inertial_from_desired) == (LEVEL, TILTED)


def test_hold_ignores_the_rates_that_are_wanted():
    spinning, by_hand = snapshot(rate=(2, 0, 0)), snapshot(rate=(0, 0.5, 0))
    assert setpoint_of(Target.of(roll_rate=90), spinning).steer is Steer.NOSE
    assert setpoint_of(Target.of(manual="pitch"), by_hand).steer is Steer.ATTITUDE
    assert setpoint_of(Target.of(manual="yaw"), by_hand).steer is Steer.RATE


def test_a_missing_reference_keeps_the_spin_and_the_manual_axes():
    setpoint = setpoint_of(Target.of("node", roll_rate=90, manual="yaw"))
    assert (setpoint.steer, setpoint.spin_rad_s) == (Steer.NOSE, math.pi / 2)
    assert setpoint.manual_axes == (False, False, True)


def test_a_custom_frames_turning_is_fed_forward_and_another_frame_starts_afresh():
    guidance, rate_rad_s = Guidance(), np.array([0.0, 0.02, -0.01])
    for tick in range(200):
        frame = Quaternion.from_rotation_vector(rate_rad_s * tick * TICK_S)
        target = Target.from_custom_rotation("port", (0, 0, 0, 1))
        aim = guidance.aim(target, snapshot(tick), Surroundings(inertial_from_custom=frame))
    assert aim.setpoint.inertial_rate_rad_s == pytest.approx(rate_rad_s, abs=1e-6)
    assert aim.setpoint.inertial_from_desired.angle_to(frame) < 1e-12
    other = Target.from_custom_rotation("node", (0, 0, 0, 1))
    aim = guidance.aim(other, snapshot(200), Surroundings(inertial_from_custom=LEVEL))
    assert aim.setpoint.inertial_rate_rad_s == ZERO


def test_what_cannot_be_done_is_said():
    target = Target.of("up", axis="thrust", max_aoa=5)
    aim = Guidance().aim(target, snapshot(), Surroundings(LEVEL))
    assert aim.setpoint.pointing_axis == NOSE
    assert ["engine" in aim.notices[0], "angle of attack" in aim.notices[1]] == [True, True]


@pytest.mark.parametrize("mode", MODES)
def test_no_reading_however_odd_gives_an_error_or_a_setpoint_that_is_nan(mode):
    luck = random.Random(1)
    options = {"axis": "thrust", "manual": "yaw", "roll_rate": 5}
    if mode != "damp":
        options |= {"max_aoa": 5, "max_lean": 60, "roll": 10, "pitch_rate": 1}
    guidance, target = Guidance(), Target.of(mode, **options)

    def odd():
        return luck.choice([0.0, 0.0, 0.0, 1.0, -30.0, 1e-30, 3e38, math.nan, math.inf])

    def vector():
        return luck.choice([None, ZERO, (odd(), odd(), odd()), (odd(), odd(), odd())])

    for tick in range(200):
        surface, orbital, port = (luck.choice([None, LEVEL, TILTED]) for _ in range(3))
        surroundings = Surroundings(
            surface, orbital, vector(), 0, None, port, odd(), vector(), vector(), vector()
        )
        seen = snapshot(tick, TILTED, vector() or ZERO, dynamic_pressure_pa=odd(), in_air=True)
        seen = seen._replace(time_s=odd()) if tick % 40 == 39 else seen
        setpoint = guidance.aim(target, seen, surroundings).setpoint
        assert np.isfinite([*setpoint.inertial_from_desired, *setpoint.inertial_rate_rad_s]).all()
        assert math.hypot(*setpoint.pointing_axis) == pytest.approx(1)
