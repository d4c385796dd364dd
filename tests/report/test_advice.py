import math
import re
from functools import reduce

import pytest

from autopilot.config.model import Config
from autopilot.recording.flight import load_flight
from autopilot.report.verdict import Verdict
from support.recordings import write_cells
from support.reports import DEFAULTS, flown, record, scripted


@pytest.fixture
def judge(tmp_path):
    def verdict_on(ticks, config=DEFAULTS):
        verdict = Verdict.of(record(tmp_path / "flight.csv", ticks, config), "flight")
        for advice in verdict.advice:
            for setting in re.findall(r"`((?:gains|limits)\.[^`]+)`", advice.fix):
                *section, key = setting.split(".")
                assert hasattr(reduce(getattr, section, config), key)
        return verdict

    return verdict_on


def gains(axis="all", **loops):
    return Config().updated({"gains": {axis: loops}})


def wave(hz, size_deg):
    return lambda t: size_deg * math.sin(math.tau * hz * t)


@pytest.mark.parametrize(
    ("scenario", "duration_s"),
    [("capsule-noisy", 5), ("capsule-warp", 8), ("tug-120", 9)],
)
def test_a_good_flight_raises_no_alarm(judge, scenario, duration_s):
    verdict = judge(flown(scenario, duration_s))
    assert verdict.advice == []
    assert verdict.is_clean


@pytest.mark.parametrize(
    ("scenario", "fault", "finding", "setting"),
    [
        ("noodle-30", {}, "Wobble at 1.6 Hz.", "limits.max_acceleration_deg_s2"),
        ("capsule-5", {"effectiveness": 0.5}, "Torque overstated twofold.", "limits.braking"),
        ("capsule-5", {"effectiveness": 2}, "Torque understated twofold.", "limits.max_acc"),
        ("capsule-5", {"delay": 5}, "Delay of 5 ticks (100 ms).", "Max. time per update"),
    ],
)
def test_a_fault_of_the_simulated_craft_is_named(judge, scenario, fault, finding, setting):
    advice = judge(flown(scenario, 5, **fault)).advice[0]
    assert advice.finding == finding
    assert setting in advice.fix


def test_the_estimate_for_an_idle_axis_raises_no_alarm(judge):
    assert judge(scripted(5, lambda t: 20 * math.exp(-3 * t), effectiveness=(2, 1, 0.5))).is_clean


def test_the_advised_gains_end_the_chatter(judge, tmp_path):
    hot = gains(angle={"kp": 40}, rate={"kp": 60})
    (advice,) = [a for a in judge(flown("capsule-5", 4, hot), hot).advice if a.kind == "chatter"]
    changes = re.findall(r"`gains\.all\.(\w+)\.kp` from \S+ to ([\d.]*\d)", advice.fix)
    advised = hot.updated({"gains": {"all": {loop: {"kp": float(kp)} for loop, kp in changes}}})
    (tmp_path / "flight.csv").unlink()
    assert judge(flown("capsule-5", 4, advised), advised).is_clean


def test_an_oscillation_is_measured_and_blamed_on_its_own_axis(judge):
    (advice,) = judge(scripted(5, wave(2, 0.5)), gains("pitch", rate={"kp": 20})).advice
    assert advice.finding.startswith("The pitch rate swings by ±6.3°/s at 2 Hz")
    assert "`gains.pitch.rate.kp` from 20 to 10" in advice.fix


def test_following_a_waving_target_is_no_oscillation(judge):
    assert judge(scripted(8, wave(1, 5), wave(1, 5))).is_clean


@pytest.mark.parametrize(
    ("config", "setting"),
    [
        (DEFAULTS, "`limits.braking` from 0.9"),
        (gains(angle={"ki": 30}), "`gains.all.angle.ki` from 30"),
        (gains(rate={"kp": 2}), "Raise `gains.all.rate.kp` from 2"),
    ],
)
def test_overshoot_is_traced_to_a_setting(judge, config, setting):
    ticks = scripted(8, lambda t: -30 * math.exp(-2 * t) * math.cos(3 * t))
    (advice,) = judge(ticks, config).advice
    assert advice.finding.startswith("Overshoot of 4.5°")
    assert setting in advice.fix


@pytest.mark.parametrize(
    ("changes", "command", "words"),
    [
        ({}, {"authority_rad_s2": (1.0, 0.0, 1.0)}, "no pitch torque"),
        ({}, {"inputs": (0.0, -1.0, 0.0)}, "Full pitch input was not enough"),
        ({"limits": {"deadband_deg": 3}}, {}, "`limits.deadband_deg` from 3"),
        ({"gains": {"all": {"angle": {"kp": 0.1}}}}, {}, "`gains.all.angle.kp` from 0.1"),
        ({}, {}, "autopilot tune"),
    ],
)
def test_staying_off_target_is_explained(judge, changes, command, words):
    (advice,) = judge(scripted(11, lambda _: 3.0, **command), Config().updated(changes)).advice
    assert advice.finding.startswith("Still 3.0° off")
    assert words in advice.fix


def test_creeping_closer_at_full_input_is_a_lack_of_torque(judge):
    (advice,) = judge(scripted(12, lambda t: 25 - 0.2 * t, inputs=(0.0, -1.0, 0.0))).advice
    assert "Full pitch input was not enough" in advice.fix


def test_a_turn_cut_short_is_neither_blamed_nor_called_clean(judge):
    verdict = judge(scripted(12, lambda t: 170 - 0.1 * t**2, inputs=(0.0, -1.0, 0.0)))
    assert (verdict.advice, verdict.is_clean) == ([], False)
    assert verdict.headline() == "Not settled after 12.0 s."


@pytest.mark.parametrize(("input_size", "kinds"), [(0.5, ["oscillation"]), (0.0, [])])
def test_another_program_is_blamed_only_if_its_inputs_swing(tmp_path, input_size, kinds):
    header = ("t", "heading", "pitch", "roll", "pitch_input", "yaw_input", "roll_input")
    times_s = [row / 25 for row in range(200)]
    rows = [(t, 90, wave(1, 3)(t), 0, wave(1, input_size)(t), 0, 0) for t in times_s]
    flight = load_flight(write_cells(tmp_path / "log.csv", [header, *rows]))
    assert [each.kind for each in Verdict.of(flight, "log").advice] == kinds
