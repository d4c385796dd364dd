import json
import math

import pytest

from autopilot.bench.spoilt import FAULTS, fly_case
from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.offline import moments
from autopilot.recording.flight import flight_of, load_flight
from autopilot.report.advice.bending import bending
from autopilot.report.advice.remedy import describe_settings, with_settings
from autopilot.report.advice.stand_in import answered
from autopilot.report.verdict import Verdict
from autopilot.signals import PartAttitude, RateSource, Torques
from support.cli import run_cli
from support.offline import craft, turn
from support.recordings import write_cells
from support.reports import DEFAULTS, record, scripted

PLAIN = load_config("plain")


def judge(trial, config=DEFAULTS):
    flight = flight_of(answered(moments(trial, Controller(config))), config)
    return Verdict.of(flight, "flight")


def gains(axis="all", **loops):
    return Config().updated({"gains": {axis: loops}})


@pytest.mark.parametrize("profile", ["default", "gentle", "economy", "plain"])
def test_a_good_flight_on_any_profile_gets_no_advice(profile):
    assert judge(turn("capsule", 8, pitch=20), load_config(profile)).is_clean


def test_a_rigid_vessel_with_missed_ticks_is_not_said_to_bend():
    trial = turn(craft("capsule", delay=8), 10, pitch=20, skipped_share=0.85)
    (advice,) = judge(trial, PLAIN.updated({"plain": {"all": {"kp": 20, "kd": 12}}})).advice
    assert (advice.kind, advice.conditions) == ("delay", {"delay_ticks": 2, "missed_share": 0})
    assert "of the ticks were missed" in advice.fix


@pytest.mark.parametrize(
    ("config", "keys"),
    [
        (gains(angle={"kp": 0.3, "ki": 4}), ["gains.all.angle.ki", "gains.all.angle.kp"]),
        (gains("pitch", rate={"kd": 30}), ["gains.pitch.rate.kd"]),
        (gains(rate={"ki": 0.5}).updated({"limits": {"deadband_deg": 5}}), ["limits.deadband_deg"]),
        (PLAIN.updated({"plain": {"pitch": {"kd": 0}}}), ["plain.pitch.kd"]),
    ],
    ids=lambda each: each[0] if isinstance(each, list) else "",
)
def test_the_first_advice_names_the_guilty_keys_alone_and_mends_the_flight(config, keys):
    trial = turn("capsule", 12, pitch=20)
    advice = judge(trial, config).advice[0]
    assert list(advice.settings) == keys
    assert all(f"`{key}`" in advice.fix for key in keys)
    assert judge(trial, with_settings(config, advice.settings)).is_clean


@pytest.mark.parametrize("fault", [("plain", "bending", ""), ("cascade", "too little torque", "")])
def test_a_fault_of_the_vessel_is_named_and_mended(fault):
    case = fly_case(0, FAULTS.index(fault))
    assert (case.was_good, case.good_was_advised) == (True, False)
    assert (case.is_spoilt, case.names_cause, case.is_mended) == (True, True, True)


def test_an_integral_that_settles_a_pushed_vessel_smoothly_is_left_alone():
    case = fly_case(7100, 385)
    assert case.fault == "plain.all.ki too low"
    assert (case.good_was_advised, case.is_mended) == (False, True)


def test_a_vessel_that_tumbles_on_a_poor_link_is_not_told_to_raise_ki():
    case = fly_case(7200, 194)
    assert case.fault == "missed ticks (plain)"
    assert (case.names_cause, case.is_mended) == (True, True)


@pytest.mark.parametrize(("ki", "fixes"), [(2.0, 0), (0.0, 1)])
def test_plain_gains_in_air_are_left_to_tune_which_has_a_model_of_it(ki, fixes):
    config = PLAIN.updated({"plain": {"all": {"kp": 1.5, "ki": ki, "kd": 0.5}}})
    advice = judge(turn("jet", 20, pitch=8), config).advice
    assert [("`autopilot tune`" in each.fix, each.settings) for each in advice] == [
        (True, {})
    ] * fixes


def test_unstable_gains_are_named_even_where_a_back_off_hides_them():
    verdict = judge(turn("capsule", 1, pitch=0.1), gains(rate={"kd": 3}))
    assert verdict.remarks[0].startswith("gains.all.rate.kd: 3 is too high")
    assert not verdict.is_clean


def test_the_benchmark_runs_from_the_command_line():
    result = json.loads(run_cli("bench", "--advice", 1, "--json").out)
    assert (result["spoilt"], result["mended"], result["good_advised"]) == (1, 1, 0)


def test_a_setting_from_an_override_is_said_to_be_there():
    override = {"stage": 0, "limits": {"max_rate_deg_s": 0.5}}
    (advice,) = judge(
        turn("capsule", 8, pitch=20), Config().updated({"overrides": [override]})
    ).advice
    assert advice.fix.startswith("Raise `limits.max_rate_deg_s` from 0.5 to 90.")
    assert "`overrides`" in advice.fix


def test_too_little_torque_is_not_blamed_on_a_setting():
    trial = turn(
        craft("capsule", inertia=dict.fromkeys(("pitch", "roll", "yaw"), 5e6)), 11, pitch=20
    )
    (advice,) = judge(trial, gains(angle={"ki": 0.2})).advice
    assert (advice.kind, advice.settings) == ("torque", {})
    # A turn of 20° in a quarter of 11 s takes 0.185 rad/s², and the vessel has 0.001.
    assert advice.conditions["torque_factor"] == pytest.approx(185, rel=0.1)


def test_an_overpowered_vessel_is_told_so_though_it_tumbles():
    vessel = craft("probe", disturbance={"pitch": 1.5 * craft("probe").actuators[0].torque.pitch})
    (advice,) = judge(turn(vessel, 5, pitch=20), PLAIN).advice
    assert advice.kind == "torque"
    assert "lessen what pushes it" in advice.fix


def test_bending_is_seen_in_the_parts_though_the_observer_smooths_it():
    flying, controller = Controller(DEFAULTS), Controller(DEFAULTS)

    def with_parts(snapshot):
        return snapshot._replace(parts=(PartAttitude(1, 1e3, snapshot.inertial_from_body),))

    seen = [(with_parts(s), p) for s, p, _ in moments(turn("noodle", 8, pitch=90), flying)]
    flight = flight_of([(s, p, controller.step(s, p)) for s, p in seen], DEFAULTS)
    assert flight.rate_source_at(len(flight) - 1) is RateSource.PARTS
    assert "1.6 Hz" in bending(flight, slice(0, len(flight))).finding


def test_a_turn_that_was_cut_short_is_neither_blamed_nor_called_clean():
    verdict = judge(turn("capsule", 2, pitch=80))
    assert (verdict.advice, verdict.is_clean) == ([], False)


def test_a_vessel_without_torque_is_told_so(tmp_path):
    flight = record(tmp_path / "flight.csv", scripted(11, lambda _: 3.0))
    (advice,) = Verdict.of(flight, "flight").advice
    assert "3.0° off" in advice.finding
    assert "no pitch torque" in advice.fix


def test_trouble_whose_cause_cannot_be_shown_gets_no_advice():
    """The vessel is knocked off target, by something that no setting has a part in."""
    vessel = craft(
        "capsule", events=[{"at": 6, "disturbance": {"pitch": 3e4}}, {"at": 6.3, "disturbance": {}}]
    )
    verdict = judge(turn(vessel, 14, pitch=20), gains(angle={"kp": 5.5}))
    assert verdict.manoeuvres[0].figures.settle_s > 7
    assert verdict.advice == []


def test_a_vessel_that_cannot_be_simulated_gets_no_advice():
    absurd = {"inertia_kg_m2": (1e-3, 1.0, 1e3), "torque_n_m": Torques(wheel=(1e12, 1e12, 1e12))}
    ticks = scripted(3, lambda t: 50 * math.cos(3 * t))
    flight = flight_of(((s._replace(**absurd), p, c) for s, p, c, _ in ticks), PLAIN)
    assert Verdict.of(flight, "flight").advice == []


def test_changes_are_put_in_words():
    config = gains("yaw", rate={"kd": 3}).updated({"limits": {"max_spin_up_s": 0.1}})
    settings = {"gains.yaw.rate.kd": 0, "limits.max_spin_up_s": None, "plain.roll.kp": 2}
    assert describe_settings(config, settings) == (
        "lower `gains.yaw.rate.kd` from 3 to 0, set `limits.max_spin_up_s` to null and "
        "set `plain.roll.kp` to 2"
    )


@pytest.mark.parametrize(("input_size", "kinds"), [(0.5, ["oscillation"]), (0.0, [])])
def test_another_program_is_blamed_only_if_its_inputs_swing(tmp_path, input_size, kinds):
    header = ("t", "heading", "pitch", "roll", "pitch_input", "yaw_input", "roll_input")
    waves = [(row / 25, math.sin(math.tau * row / 25)) for row in range(200)]
    rows = [(time_s, 90, 3 * wave, 0, input_size * wave, 0, 0) for time_s, wave in waves]
    flight = load_flight(write_cells(tmp_path / "log.csv", [header, *rows]))
    assert [each.kind for each in Verdict.of(flight, "log").advice] == kinds
