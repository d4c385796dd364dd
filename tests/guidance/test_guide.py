import math

import numpy as np
import pytest

from autopilot.guidance import Guidance, Surroundings, Target
from autopilot.signals import ZERO, Snapshot, Standby, Steer, Torques
from frames import Quaternion

TICK_S = 0.02
LEVEL = Quaternion.identity()
TILTED = Quaternion.from_rotation_vector((0.3, -0.8, 0.5))
NOSE = (1, 0, 0)


def snapshot(tick, attitude=LEVEL, rate=ZERO, **fields):
    return Snapshot(tick * TICK_S, attitude, rate, (1, 1, 1), Torques(), **fields)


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


def test_a_slow_surface_speed_does_not_flicker():
    aims = aim_along("surface-retrograde", [(speed, 0, 0) for speed in (1.5, 0.9, 1.5, 2.1)])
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
    nudged = Quaternion.from_rotation_vector((0.01, 0, 0))
    _, staged, _, after = hold(
        snapshot(0),
        snapshot(1, nudged, vessel_serial=1),
        snapshot(2, TILTED, vessel_serial=1, standby=Standby.SAS_ON),
        snapshot(3, TILTED, vessel_serial=1),
    )
    assert (staged.inertial_from_desired, after.inertial_from_desired) == (LEVEL, TILTED)
