"""The linear analysis, against SciPy and against the real controller flying the simulator."""

import math

import numpy as np
import pytest
from scipy import signal

from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.config.names import PROFILES
from autopilot.control.settings import Settings
from autopilot.gain_warnings import gain_warnings
from autopilot.identification.bending_mode import Bending
from autopilot.offline import fly_offline
from autopilot.plant import ByKind
from autopilot.sim.craft import Craft
from autopilot.stability import AxisPlant, Loop, margins
from support.offline import turn

STEP_DEG = 0.01
CASCADE = {"adapt": False}
EVERY_GAIN = {
    "adapt": False,
    "gains": {
        "all": {"angle": {"kp": 2, "ki": 1, "kd": 0.2}, "rate": {"kp": 7, "ki": 3, "kd": 0.3}}
    },
}
PLAIN = {"law": "plain", "plain": {"all": {"kp": 9, "ki": 2, "kd": 8}}}


def flown_share(settings, plant, duration_s):
    """The share of a tiny step in pitch that is left, tick by tick."""
    each = dict.fromkeys(("pitch", "roll", "yaw"), 1.0)
    torque = dict.fromkeys(each, plant.reported_rad_s2.wheel)
    craft = Craft(
        inertia=each,
        actuators=[{"kind": "wheel", "torque": torque, "lag": 0.022}],
        effectiveness=plant.effectiveness,
        delay=plant.delay_ticks,
        air={"stiffness": plant.stiffness_per_s2, "damping": {"pitch": plant.damping_per_s}},
        flying=plant.in_air,
        flex=plant.bending and plant.bending._asdict(),
        noise=0,
    )
    track = fly_offline(turn(craft, duration_s, pitch=STEP_DEG), Config().updated(settings))
    return track.error_rad[:, 1] / math.radians(STEP_DEG)


@pytest.mark.parametrize(
    ("settings", "plant"),
    [
        (CASCADE, AxisPlant()),
        (CASCADE, AxisPlant(ByKind(wheel=0.02), effectiveness=1.4, delay_ticks=4)),
        (EVERY_GAIN, AxisPlant(stiffness_per_s2=-2, damping_per_s=0.5)),
        (EVERY_GAIN, AxisPlant(bending=Bending(3.0, 0.05, 0.2))),
    ],
)
def test_the_step_response_is_the_one_that_the_controller_flies(settings, plant):
    loop = Loop(Settings.of(Config().updated(settings)), 1, plant)
    linear = 1 - loop.step_responses(1, 200)[:, 0, 0]
    assert flown_share(settings, plant, 4) == pytest.approx(linear, abs=0.02)


@pytest.mark.parametrize("settings", [CASCADE, EVERY_GAIN, PLAIN])
def test_a_flight_turns_unstable_at_each_margin(settings):
    found = margins(Config().updated(settings), "pitch")

    def grows(**changes):
        left = np.abs(flown_share(settings, AxisPlant(**changes), 8))
        return left[-100:].max() > max(left[100:200].max(), 0.01) or left[-100:].max() > 1

    assert not grows(effectiveness=0.9 * found.gain_up)
    assert grows(effectiveness=1.1 * found.gain_up)
    spare_ticks = int(found.delay_s / 0.02)
    assert not grows(delay_ticks=2 + spare_ticks)
    assert grows(delay_ticks=4 + spare_ticks)


def test_the_plain_loop_is_scipys():
    kp, ki, kd, tick_s = 9, 2, 8, 0.02
    pid = np.polyadd(
        np.polyadd(kp * np.array([1, -1, 0]), [ki * tick_s, 0, 0]),
        np.array([1, -2, 1]) * kd / tick_s,
    )
    loop = (np.polymul(pid, [0.4 * tick_s**2, 0]), np.poly([1, 0, 1, 1, 0, 0]))
    _, gain = signal.dfreqresp((*loop, tick_s), np.geomspace(2e-3, 3, 20000))
    found = margins(Config().updated(PLAIN), "yaw", AxisPlant(ByKind(rcs=0.4)))
    crossover = np.abs(np.abs(gain) - 1).argmin()
    assert found.phase_deg == pytest.approx(np.degrees(np.angle(-gain[crossover])), abs=0.2)
    assert found.clearance == pytest.approx(np.abs(1 + gain).min(), abs=0.005)
    for factor, is_stable in [
        (0.98 * found.gain_up, True),
        (1.02 * found.gain_up, False),
        (1.05 / found.gain_down, True),
        (0.95 / found.gain_down, False),
    ]:
        poles = np.roots(np.polyadd(loop[1], factor * loop[0]))
        assert (np.abs(poles).max() < 1) == is_stable


def test_a_bend_is_scipys_held_input_equivalent():
    rad_s = math.tau * 1.6
    system = ([-0.7], [1, 2 * 0.04 * rad_s, rad_s**2])
    (numerator,), denominator, _ = signal.cont2discrete(system, 0.02)
    found = Bending(1.6, 0.04, -0.7).filter(0.02)
    assert np.concatenate(found) == pytest.approx([*numerator[1:], *denominator])


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"gains": {"all": {"rate": {"kd": 3}}}}, "gains.all.rate.kd: 3 is too high"),
        ({"gains": {"all": {"angle": {"kp": 0.3, "ki": 4}}}}, "gains.all.angle.ki: 4 is too high"),
        ({"gains": {"yaw": {"rate": {"kp": 200}}}}, "gains.yaw.rate.kp: 200 is too high"),
        ({"gains": {"roll": {"angle": {"kp": 0}}}}, "gains.roll.angle.kp: 0 is too low"),
        ({"law": "plain", "plain": {"all": {"kd": 0}}}, "plain.all.kd: 0 is too low"),
        (
            {"overrides": [{"stage": 1}, {"stage": 2, "gains": {"pitch": {"rate": {"kd": 3}}}}]},
            "overrides[2].gains.pitch.rate.kd: 3 is too high",
        ),
        ({"gains": {"all": {"rate": {"kd": 3}}}, "overrides": [{"stage": 1}]}, "gains.all.rate.kd"),
    ],
)
def test_a_warning_names_the_key_once(settings, fault):
    (warning,) = gain_warnings(Config().updated(settings))
    assert fault in warning


@pytest.mark.parametrize(
    "settings",
    [
        EVERY_GAIN,
        {"gains": {"all": {"angle": {"kp": 0.2}, "rate": {"kp": 0.6}}}},
        {"gains": {"all": {"angle": {"kp": 10}, "rate": {"kp": 20}}}},
        {"law": "plain", "plain": {"all": {"kp": 300, "ki": 20, "kd": 500}}},
        {"law": "plain", "plain": {"all": {"kp": 0.2, "ki": 0, "kd": 0.05}}},
        {"plain": {"all": {"kd": 0}}},
    ],
)
def test_good_gains_get_no_warning(settings):
    assert gain_warnings(Config().updated(settings)) == []


def test_no_profile_gets_a_warning():
    assert [gain_warnings(load_config(name)) for name in PROFILES] == [[]] * len(PROFILES)
