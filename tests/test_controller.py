import math
import random

import numpy as np
import pytest

from autopilot.bench.flights import FAULTS, load_scenarios
from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.offline import Trial, track_of
from autopilot.signals import AXES, Setpoint, Snapshot, Standby, Steer, Torques
from frames import Quaternion
from support.offline import Tampered, attitude, craft, fly, largest_input, off_deg, turn

NONSENSE = (0.0, -5000.0, math.nan, math.inf, -math.inf, 1e-300, 1e300)


def between(from_s, to_s, **changes):
    return Tampered(
        lambda _, seen: seen._replace(**changes) if from_s <= seen.time_s < to_s else seen
    )


@pytest.mark.parametrize("torque", [0.0, -5000.0, math.nan, 50.0, 1500.0])
def test_a_dip_in_the_report_alone_changes_nothing(torque):
    torques = Torques(wheel=(torque,) * 3)
    trial = turn("capsule", 5, yaw=40)
    flight = fly(trial, between(0.5, 2.5, torque_n_m=torques, negative_torque_n_m=torques))
    assert [m.command.inputs for m in flight] == [m.command.inputs for m in fly(trial)]


def test_a_real_loss_of_torque_is_believed_and_waited_out():
    refits = ((0.5, craft("capsule", actuators=[])), (2.5, craft("capsule")))
    flight = fly(turn("capsule", 8, yaw=40, refits=refits))
    assert largest_input(flight, 1.0, 2.5) == 0
    assert off_deg(flight[-1]) < 0.01


@pytest.mark.parametrize("name", ["lopsided-4", "lopsided-2"])
@pytest.mark.parametrize("way", [1, -1])
def test_lopsided_thrusters_are_flown_even_if_their_senses_are_reported_swapped(name, way):
    def swapped(_, seen):
        positive, negative = seen.torque_n_m, seen.negative_torque_n_m
        return seen._replace(torque_n_m=negative, negative_torque_n_m=positive)

    trial = turn(load_scenarios(FAULTS)[name].craft, 22, yaw=90 * way)
    figures = track_of(fly(trial, Tampered(swapped))).figures()
    assert figures.settle_s < 12
    assert figures.overshoot_deg < 2
    assert figures.chatter < 0.05


def test_the_ground_winds_nothing_up():
    held = craft("capsule", effectiveness=0)
    trial = turn(held, 8, pitch=0.1, refits=((5.0, craft("capsule")),))
    flight = fly(trial, between(0, 5, grounded=True))
    assert largest_input(flight, 4, 5) == pytest.approx(largest_input(flight, 0, 1), rel=0.1)
    assert off_deg(flight[-1]) < 0.001


def test_standby_means_zero_inputs():
    flight = fly(turn("capsule", 8, yaw=40), between(0.5, 1.5, standby=Standby.SAS_ON))
    assert largest_input(flight, 0.5, 1.5) == 0
    assert off_deg(flight[-1]) < 0.01


def test_a_jump_in_attitude_is_no_spin():
    setpoint = Setpoint(attitude(), steer=Steer.RATE)
    controller = between(1, 9, inertial_from_body=attitude(yaw=90))
    assert largest_input(fly(Trial(craft("capsule"), 2, lambda _: setpoint), controller)) < 0.01


def test_flies_on_when_time_goes_backwards():
    def quickload(_, seen):
        return seen._replace(time_s=seen.time_s - 100 * (seen.time_s > 1))

    assert off_deg(fly(turn("capsule", 6, yaw=40), Tampered(quickload))[-1]) < 0.01


def test_a_repeated_snapshot_changes_nothing():
    class Stuttering(Controller):
        def step(self, snapshot, setpoint):
            super().step(snapshot, setpoint)
            return super().step(snapshot, setpoint)

    trial = turn("noodle", 3, pitch=20)
    assert fly(trial, Stuttering(Config())) == fly(trial)


def test_stops_a_spin_too_fast_for_attitudes_to_show():
    trial = turn(craft("probe", tick=0.08, gyroscopic=False), 25, start_rate_rad_s=(50, 0, 0))
    assert off_deg(fly(trial)[-1]) < 0.01


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_any_nonsense_gives_finite_inputs_in_range(seed):
    luck = random.Random(seed)
    controller, time_s, pointing = Controller(Config()), 0.0, Quaternion.identity()

    def triple(usual):
        return tuple(luck.choice(NONSENSE) if luck.random() < 0.02 else usual for _ in range(3))

    for _ in range(700):
        time_s += luck.choice((0.0, -3, 1e-3, 0.5, 900)) if luck.random() < 0.01 else 0.02
        pointing *= Quaternion.from_rotation_vector([luck.gauss(0, 1e-3) for _ in range(3)])
        torques = Torques(*(triple(luck.choice((0.0, 1000.0))) for _ in range(5)))
        snapshot = Snapshot(time_s, pointing, triple(0.05), triple(500.0), torques, in_air=seed > 1)
        command = controller.step(snapshot, Setpoint(attitude(yaw=30), triple(0.0)))
        assert all(-1 <= each <= 1 for each in command.inputs)


def test_a_rattling_attitude_does_not_rattle_the_inputs():
    luck = random.Random(0)

    def rattle(_, seen):
        shake = Quaternion.from_rotation_vector([luck.gauss(0, 1e-5) for _ in range(3)])
        return seen._replace(inertial_from_body=seen.inertial_from_body * shake)

    figures = track_of(fly(turn("capsule", 10, pitch=20), Tampered(rattle))).figures()
    assert figures.settle_s < 2
    assert figures.chatter < 0.02


def test_settles_when_most_ticks_are_missed():
    assert off_deg(fly(turn("capsule", 8, yaw=40, skipped_share=0.7))[-1]) < 0.01


def test_thrusters_alone_hold_against_the_air():
    thrusters = {"kind": "rcs", "torque": dict.fromkeys(AXES, 60_000), "threshold": 0.05}
    air = {"stiffness": 15_000, "damping": dict.fromkeys(AXES, 2000)}
    vessel = craft("probe", inertia=dict.fromkeys(AXES, 1000), actuators=[thrusters], air=air)
    assert max(map(off_deg, fly(turn(vessel, 10, yaw=6))[-100:])) < 0.15


def test_a_spin_from_a_steady_outside_torque_is_fought_in_full():
    gimbal = {"kind": "gimbal", "torque": dict.fromkeys(AXES, 40_000), "lag": 0.1}
    figures = {"inertia": dict.fromkeys(AXES, 1000), "actuators": [gimbal]}
    lopsided = craft("probe", **figures, disturbance={"pitch": 24_000})
    trial = turn(craft("probe", **figures), 10, yaw=6, refits=((3.0, lopsided),))
    assert off_deg(fly(trial)[-1]) < 0.1


def test_the_same_snapshots_give_the_same_commands_however_the_config_came():
    flight = fly(turn("jet", 2, pitch=8, roll=30))
    again = Controller(Config(law="plain"))
    again.configure(Config())
    assert [again.step(*moment[:2]) for moment in flight] == [m.command for m in flight]


@pytest.mark.parametrize("change", [{"law": "plain"}, {"adapt": False}, {"measure_parts": False}])
def test_a_switch_in_mid_turn_and_back_still_arrives(change):
    def switch(controller, seen):
        if (tick := round(seen.time_s / 0.02)) in (25, 50):
            controller.configure(Config().updated(change if tick == 25 else {}))
        return seen

    flight = fly(turn("capsule", 5, yaw=40), Tampered(switch))
    assert off_deg(flight[-1]) < 0.05
    assert track_of(flight).figures().overshoot_deg < 2


def test_an_axis_without_torque_is_left_alone():
    wheel = {"kind": "wheel", "torque": {"pitch": 5000, "roll": 0, "yaw": 5000}}
    flight = fly(turn(craft("capsule", actuators=[wheel]), 3, pitch=10, roll=30))
    assert not any(command.inputs[0] for _, _, command in flight)
    assert math.degrees(math.hypot(*flight[-1].command.error_rad[1:])) < 0.1


@pytest.mark.parametrize("w", [0.0, 1e30, 1e300, math.nan])
def test_an_attitude_that_is_no_rotation_means_zero_inputs(w):
    broken = tuple.__new__(Quaternion, (w, 0.0, 0.0, 0.0))
    flight = fly(turn("capsule", 0.6, yaw=40), between(0.19, 0.39, inertial_from_body=broken))
    assert {m.command.inputs for m in flight[10:20]} == {(0, 0, 0)}
    assert flight[-1].command.inputs[2] > 0


def test_numpys_floats_are_as_good_as_pythons():
    def inputs(rate_rad_s):
        setpoint = Setpoint(attitude(yaw=1), rate_rad_s)
        return fly(Trial(craft("capsule"), 0.3, lambda _: setpoint))[-1].command.inputs

    assert inputs(tuple(np.array([0, 0, 0.01]))) == pytest.approx(inputs((0, 0, 0.01)))
