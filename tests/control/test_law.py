import itertools
import math

import numpy as np
import pytest

from autopilot.config.model import Config
from autopilot.offline import Trial, fly_offline
from autopilot.signals import Setpoint, Steer
from support.offline import Tampered, attitude, craft, fly, largest_input, off_deg, turn

HARD_ATTITUDES = [
    attitude(),
    attitude(yaw=180),
    attitude(roll=180),
    attitude(pitch=180),
    attitude(pitch=90),
    attitude(yaw=90, pitch=-90),
    attitude(pitch=80),
    attitude(yaw=180, pitch=80),
]


def gains(angle, rate):
    return {"gains": {"all": {"angle": angle, "rate": rate}}}


def settle_s(trial, **config):
    return fly_offline(trial, Config().updated(config)).figures().settle_s


@pytest.mark.parametrize("error_angles", ["swing-twist", "tait-bryan"])
def test_converges_between_every_pair_of_hard_attitudes_whatever_the_signs(error_angles):
    stops = [stop for a, b in itertools.combinations(HARD_ATTITUDES, 2) for stop in (a, b, a)]
    signs, leg_ticks, tick_s = itertools.cycle((1, -1, -1)), 140, 0.04

    def flipped(quaternion):
        return quaternion if next(signs) > 0 else -quaternion

    def flip_attitude(_, seen):
        return seen._replace(inertial_from_body=flipped(seen.inertial_from_body))

    trial = Trial(
        craft("probe", tick=tick_s, delay=1),
        len(stops) * leg_ticks * tick_s - tick_s / 2,
        lambda time_s: Setpoint(flipped(stops[round(time_s / tick_s) // leg_ticks])),
    )
    flight = fly(trial, Tampered(flip_attitude, Config(error_angles=error_angles)))
    arrivals = flight[leg_ticks - 1 :: leg_ticks]
    assert len(arrivals) == len(stops)
    assert max(map(off_deg, arrivals)) < 0.05


def test_the_nose_follows_a_great_circle_although_the_axes_differ():
    lopsided = craft("capsule", inertia={"pitch": 6000, "roll": 2221, "yaw": 24000})
    flight = fly(turn(lopsided, 8, yaw=70, pitch=40))
    noses = np.array([seen.inertial_from_body.rotate((1, 0, 0)) for seen, _, _ in flight])
    pole = np.cross((1, 0, 0), attitude(yaw=70, pitch=40).rotate((1, 0, 0)))
    assert np.degrees(np.abs(noses @ pole).max() / np.linalg.norm(pole)) < 3
    assert off_deg(flight[-1]) < 0.01


def test_keeps_to_the_rate_and_acceleration_limits():
    limits = {"max_rate_deg_s": 20, "max_acceleration_deg_s2": 10}
    flight = fly(turn("probe", 10, yaw=100), limits=limits)
    rates_deg_s = np.degrees([math.hypot(*seen.rate_rad_s) for seen, _, _ in flight])
    assert rates_deg_s.max() == pytest.approx(20, rel=0.01)
    assert np.abs(np.diff(rates_deg_s)).max() / 0.02 == pytest.approx(10, rel=0.1)


def test_the_angle_gain_is_the_rate_at_which_the_last_degrees_close():
    flight = fly(turn("probe", 5, pitch=3), **gains({"kp": 0.8}, {"kp": 10}))
    assert math.log(off_deg(flight[100]) / off_deg(flight[200])) / 2 == pytest.approx(0.8, rel=0.03)


def test_a_lower_rate_gain_is_slower():
    trial = turn("probe", 12, pitch=5)
    assert settle_s(trial, **gains({}, {"kp": 0.7})) > 2 * settle_s(trial)


def test_an_axis_can_have_its_own_gains():
    flight = fly(turn("probe", 2, pitch=3, roll=3), gains={"roll": {"angle": {"kp": 0.3}}})
    roll_rad, pitch_rad, _ = flight[-1].command.error_rad
    assert math.degrees(roll_rad) > 1
    assert abs(math.degrees(pitch_rad)) < 0.01


def test_integrals_do_not_wind_up_in_a_long_turn():
    config = Config().updated(gains({"ki": 1}, {"ki": 5}))
    figures = fly_offline(turn("capsule", 15, yaw=170), config).figures()
    assert figures.overshoot_deg < 0.2
    assert figures.settle_s < 6


def test_each_pid_term_reaches_the_command():
    config = gains({"kp": 2, "ki": 0.5, "kd": 0.1}, {"kp": 8, "ki": 1, "kd": 0.05})
    command = fly(turn("probe", 0.6, pitch=0.5), **config)[-1].command
    assert all(term[1] for term in (*command.angle_terms_rad_s, *command.rate_terms_rad_s2))
    assert command.wanted_rate_rad_s[1] == pytest.approx(
        sum(t[1] for t in command.angle_terms_rad_s)
    )


def test_a_free_roll_is_only_damped():
    setpoint = Setpoint(attitude(pitch=10, roll=120), steer=Steer.NOSE)
    trial = Trial(craft("capsule"), 5, lambda _: setpoint, start_rate_rad_s=(0.3, 0, 0))
    last = fly(trial)[-1].snapshot
    _, pitch_rad, roll_rad = last.inertial_from_body.to_euler("ZYX")
    assert math.degrees(pitch_rad) == pytest.approx(10, abs=0.01)
    assert 0 < math.degrees(roll_rad) < 15
    assert math.hypot(*last.rate_rad_s) < 1e-3


def test_new_gains_come_in_without_a_kick():
    def stiffen(controller, seen):
        if seen.time_s > 1.99 and seen.time_s < 2.01:
            controller.configure(Config())
        return seen

    slow = Config().updated(gains({"kp": 0.2}, {"kp": 1}))
    flight = fly(turn("capsule", 5, pitch=2), Tampered(stiffen, slow))
    steps = np.abs(np.diff([command.inputs[1] for _, _, command in flight]))
    assert steps[95:].max() < 0.1
    assert off_deg(flight[-1]) < 0.01


def test_an_override_switches_with_the_stage():
    overrides = [{"stage": 1, "limits": {"max_rate_deg_s": 5}}]
    controller = Tampered(
        lambda _, seen: seen._replace(stage=1 if seen.time_s > 2 else 2),
        Config().updated({"limits": {"max_rate_deg_s": 20}, "overrides": overrides}),
    )
    flight = fly(turn("probe", 4, yaw=170), controller)
    rates_deg_s = [math.degrees(flight[tick].snapshot.rate_rad_s[2]) for tick in (95, 195)]
    assert rates_deg_s == pytest.approx([20, 5], rel=0.02)


def test_thrusters_fall_silent_on_target():
    flight = fly(turn("tug", 12, yaw=20, pitch=5))
    fired = [each for _, _, command in flight for each in command.inputs if each]
    assert min(map(abs, fired)) >= 0.05
    assert sum(any(command.inputs) for _, _, command in flight[-250:]) < 10
    assert off_deg(flight[-1]) < 0.03


def test_inside_the_deadband_nothing_is_done():
    assert largest_input(fly(turn("tug", 2, pitch=0.8), limits={"deadband_deg": 1})) == 0


@pytest.mark.parametrize("loop", ["angle", "rate"])
@pytest.mark.parametrize(("term", "value"), [("kp", 3), ("ki", 20), ("kd", 0.5)])
def test_every_gain_changes_the_path(loop, term, value):
    trial = turn("probe", 1, pitch=1)
    usual, changed = fly(trial), fly(trial, gains={"all": {loop: {term: value}}})
    assert max(abs(off_deg(a) - off_deg(b)) for a, b in zip(usual, changed, strict=True)) > 0.02


@pytest.mark.parametrize("law", ["cascade", "plain"])
@pytest.mark.parametrize("axis", ["yaw", "pitch", "roll"])
def test_an_exact_half_turn_keeps_its_way_although_the_attitude_rattles(law, axis):
    luck = np.random.default_rng(0)

    def rattle(_, seen):
        shake = attitude(*luck.normal(0, 1e-3, 3))
        return seen._replace(inertial_from_body=seen.inertial_from_body * shake)

    flight = fly(turn("station", 2, **{axis: 180}), Tampered(rattle, Config(law=law)))
    inputs = np.array([command.inputs for _, _, command in flight])
    assert (inputs @ inputs[0]).min() > 0.5


def test_an_angle_integral_goes_with_its_gain():
    def drop_ki(controller, seen):
        if round(seen.time_s / 0.02) == 50:
            controller.configure(Config().updated(gains({"kp": 1}, {})))
        return seen

    controller = Tampered(drop_ki, Config().updated(gains({"kp": 1, "ki": 0.5}, {})))
    assert off_deg(fly(turn("capsule", 8, yaw=8), controller)[-1]) < 0.1


def test_an_angle_integral_does_not_turn_a_vessel_that_is_only_to_be_stopped():
    def setpoint_at(time_s):
        return Setpoint(attitude(yaw=8), steer=Steer.RATE if time_s > 1.5 else Steer.ATTITUDE)

    flight = fly(Trial(craft("capsule"), 4, setpoint_at), **gains({"kp": 1, "ki": 0.5}, {}))
    assert math.hypot(*flight[-1].snapshot.rate_rad_s) < 1e-3
