import itertools
import math
import random

import numpy as np
import pytest

from autopilot.guidance import Guidance, Target
from autopilot.signals import ZERO, Standby
from support.guided import FLAT_WORLD, NOSE, TICK_S, between_deg, fly_guided, snapshot, towards
from support.offline import attitude, turn


def setpoints_for(targets):
    guidance = Guidance()
    return [
        guidance.aim(target, snapshot(tick), FLAT_WORLD).setpoint
        for tick, target in enumerate(targets)
    ]


def steps(pitches, ticks_each=5):
    return [each for pitch in pitches for each in [Target.of(pitch=pitch)] * ticks_each]


def pitch_deg(setpoint):
    return math.degrees(setpoint.inertial_from_desired.to_euler("ZYX")[1])


def speed_deg_s(setpoint):
    return math.degrees(math.hypot(*setpoint.inertial_rate_rad_s))


def script(target_at, seed=1):
    """Ten steps a second, each from a reading of the clock that may be a tick old."""
    luck, newest = random.Random(seed), {}

    def at(time_s):
        if time_s >= newest.get("due_s", 0):
            newest["due_s"] = time_s + luck.choice((0.09, 0.09, 0.11))
            newest["target"] = target_at(time_s - luck.choice((0, TICK_S)))
        return newest["target"]

    return at


def slipping_script(target_at):
    """Each round takes a little over 0.1 s, so the steps slip against the ticks."""
    return lambda time_s: target_at(time_s // 0.1007 * 0.1007)


@pytest.mark.parametrize(
    ("clock", "options"),
    [(script, {}), (script, {"roll": "free"}), (script, {"pitch_rate": 2}), (slipping_script, {})],
)
def test_a_tug_follows_a_scripts_steps_closely_with_hardly_any_thrust(clock, options):
    targets = clock(lambda time_s: Target.of(yaw=90, pitch=2 * time_s, **options))
    flight = fly_guided(turn("tug", 15, start_attitude=attitude(90)), targets)[-500:]
    assert sum(abs(each) for _, inputs in flight for each in inputs) * TICK_S < 0.1
    for seen, _ in flight:
        nose = seen.inertial_from_body.rotate(NOSE)
        assert between_deg(nose, towards(90, 2 * seen.time_s)) < 0.15


@pytest.mark.parametrize("ticks_each", [1, 5, 50])
def test_the_rate_of_even_steps_is_inferred(ticks_each):
    last = setpoints_for(steps([0.04 * ticks_each * n for n in range(20)], ticks_each))[-1]
    assert speed_deg_s(last) == pytest.approx(2)
    assert pitch_deg(last) == pytest.approx(0.04 * (20 * ticks_each - 1))


@pytest.mark.parametrize(
    ("pitches", "ticks_each"),
    [
        ([0, 1], 5),
        ([0, 10, 20, 30, 40, 50], 25),
        ([0, 1, 2, 3, 4, 5], 100),
        ([0, 1, 0, 1, 0, 1, 0], 5),
        ([0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48], 1),
    ],
    ids=["one", "large", "rare", "back and forth", "fast"],
)
def test_jumps_are_jumps(pitches, ticks_each):
    targets = steps(pitches, ticks_each)
    for target, setpoint in zip(targets, setpoints_for(targets), strict=True):
        assert setpoint.inertial_rate_rad_s == ZERO
        assert setpoint.inertial_from_desired == pytest.approx(target.reference_from_desired)


@pytest.mark.parametrize("jump_deg", [-1, 2, 30])
def test_a_jump_among_steps_is_taken_at_once_and_is_no_rate(jump_deg):
    pitches = [0.2 * n + jump_deg * (n >= 20) for n in range(30)]
    setpoints = setpoints_for(steps(pitches))
    assert pitch_deg(setpoints[100]) == pytest.approx(pitches[20])
    assert max(map(speed_deg_s, setpoints)) == pytest.approx(2)
    assert speed_deg_s(setpoints[-1]) == pytest.approx(2)


def test_when_the_steps_end_it_stops_on_the_last():
    targets = steps([0.2 * n for n in range(21)])
    setpoints = setpoints_for(targets + targets[-1:] * 12)
    assert (pitch_deg(setpoints[-1]), speed_deg_s(setpoints[-1])) == (pytest.approx(4), 0)
    at_once = setpoints_for([*targets, targets[-1].at_rest()])[-1]
    assert (pitch_deg(at_once), speed_deg_s(at_once)) == (pytest.approx(4), 0)


def test_a_curve_is_not_cut():
    setpoints = setpoints_for(steps([10 * math.sin(n / 30) for n in range(200)]))
    curve = 10 * np.sin(np.arange(1000) / 150)
    assert np.abs(np.array(list(map(pitch_deg, setpoints))) - curve)[20:].max() < 0.15


def test_a_direction_with_free_roll_passes_through_the_vertical_unbroken():
    directions = [(1, 0, math.tan(math.radians(0.2 * n))) for n in range(-20, 20)]
    targets = [Target.from_direction("surface", each) for each in directions for _ in range(5)]
    assert list(map(speed_deg_s, setpoints_for(targets)))[20:] == pytest.approx([2] * 180)


def test_given_rates_move_each_angle_and_agree_with_the_rate_that_is_fed_forward():
    target = Target.of(yaw=20, pitch=10, roll=5, yaw_rate=30, pitch_rate=-10, roll_rate=20)
    *_, before, last = setpoints_for(itertools.repeat(target, 101))
    assert last.inertial_from_desired.angle_to(attitude(80, -10, 45)) < 1e-9
    step = (
        last.inertial_from_desired * before.inertial_from_desired.inverse()
    ).to_rotation_vector()
    assert last.inertial_rate_rad_s == pytest.approx(np.array(step) / TICK_S, abs=0.005)


def test_a_given_rate_waits_for_the_launch():
    guidance, target = Guidance(), Target.of(pitch=90, yaw=90, pitch_rate=-10)
    for tick in range(151):
        seen = snapshot(tick, standby=Standby.CLAMPED if tick < 100 else None)
        setpoint = guidance.aim(target, seen, FLAT_WORLD).setpoint
    assert pitch_deg(setpoint) == pytest.approx(80)
