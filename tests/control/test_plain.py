import numpy as np
import pytest
from simple_pid import PID

from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.offline import fly_offline
from autopilot.signals import ZERO, Setpoint, Snapshot, Torques
from support.offline import attitude, fly, turn


def plain(**gains):
    return Config().updated({"law": "plain", "plain": {"all": gains}})


def pitch_input(controller, tick, error_deg, **changes):
    seen = Snapshot(tick * 0.02, attitude(), ZERO, (1, 1, 1), Torques((1, 1, 1)), **changes)
    return controller.step(seen, Setpoint(attitude(pitch=error_deg))).inputs[1]


def test_each_input_is_a_bare_pid_on_its_angle():
    gains = {"all": {"kp": 0.8, "ki": 0.3, "kd": 1.5}, "roll": {"kp": 0.2}}
    flight = fly(turn("capsule", 3, yaw=10, pitch=-5, roll=20), law="plain", plain=gains)
    for axis, kp in enumerate((0.2, 0.8, 0.8)):
        pid = PID(kp, 0.3, 1.5, sample_time=None)
        expected = [pid(-command.error_rad[axis], 0.02) for _, _, command in flight]
        assert [command.inputs[axis] for _, _, command in flight] == pytest.approx(expected)


def test_the_integral_rests_while_the_input_is_at_its_limit():
    controller = Controller(plain(kp=2, ki=1, kd=0))
    assert {pitch_input(controller, tick, 60) for tick in range(200)} == {1}
    assert abs(pitch_input(controller, 200, 0)) < 0.05


def wound_up():
    controller = Controller(plain(kp=0, ki=1, kd=0))
    inputs = [pitch_input(controller, tick, 20) for tick in range(50)]
    assert inputs[-1] == pytest.approx(np.radians(20))
    return controller


def test_setting_ki_to_zero_drops_the_integral():
    controller = wound_up()
    controller.configure(plain(kp=0, ki=0, kd=0))
    assert pitch_input(controller, 50, 0) == 0


@pytest.mark.parametrize(("tick", "serial"), [(50, 1), (-500, 0)], ids=["staging", "quickload"])
def test_another_vessel_or_time_drops_the_integral(tick, serial):
    assert pitch_input(wound_up(), tick, 0, vessel_serial=serial) == 0


def test_the_profile_flies_the_capsule():
    trial = turn("capsule", 20, yaw=60, pitch=20, roll=-45)
    figures = fly_offline(trial, load_config("plain")).figures()
    assert figures.settle_s < 12
    assert figures.chatter < 0.01
