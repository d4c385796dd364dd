"""Plain gains from a model, and from what a flight showed."""

import math

import numpy as np
import pytest

from autopilot.config.model import Config
from autopilot.figures import error_size_deg
from autopilot.offline import fly_offline
from autopilot.sim.craft import load_craft
from autopilot.stability import margins
from autopilot.tuning.identify.conduct import Conduct
from autopilot.tuning.search.axis_trials import Case, fly_axis
from autopilot.tuning.search.plain_design import bettered_plain_gains, plain_gains
from support.tuning import craft_like, in_pitch_alone, model_of, tour

TIPPING = in_pitch_alone("booster", air={"stiffness": -4e5}, disturbance={"pitch": 3e4})


def config_of(gains):
    return Config(law="plain").updated({"plain": {"pitch": gains}})


def bettered(craft, start, manner="unknown"):
    model = model_of(craft)
    pitch = model.axes[1]._replace(conduct=Conduct(manner, start["kd"], start["kp"]))
    return bettered_plain_gains(model._replace(axes={1: pitch}), 1.0, config_of(start))[1]


@pytest.mark.parametrize(
    "craft",
    [in_pitch_alone("noodle"), in_pitch_alone("jet"), TIPPING],
    ids=lambda craft: craft.name,
)
def test_plain_gains_settle_with_more_torque_and_delay_too(craft):
    config = config_of(plain_gains(model_of(craft).axes[1], boldness=1))
    harder = craft_like("capsule", **dict(craft) | {"effectiveness": 1.8, "delay": 3})
    for flown in (craft, harder):
        figures = fly_offline(tour(flown, [(0, 5, 0)], leg_s=20), config).figures()
        assert figures.settle_s is not None
        assert figures.chatter < 0.01


@pytest.mark.parametrize("name", ["noodle", "jet", "tug"])
def test_an_axis_trial_flies_as_the_law_and_the_simulator_do(name):
    lift = {"air": dict(load_craft("jet").air) | {"lift": {"pitch": 1.5}}} if name == "jet" else {}
    craft, gains = in_pitch_alone(name, disturbance={}, **lift), {"kp": 3.0, "ki": 0.5, "kd": 2.0}
    track = fly_offline(tour(craft, [(0, 30, 0)], leg_s=8), config_of(gains))
    axis, column = model_of(craft).axes[1], np.transpose([list(gains.values())])
    flown = fly_axis(axis.drives, column, [Case(axis.plant, math.radians(30), 0.0)], duration_s=8)
    hold_deg = error_size_deg(track.error_rad[-250:]).max()
    assert math.degrees(flown.hold_rad.item()) == pytest.approx(hold_deg, rel=0.01)
    assert flown.effort_s.item() == pytest.approx(track.figures().effort_s, rel=0.01)


def test_a_rigid_vessel_gets_safe_margins_and_keeps_them_when_tuned_again():
    craft = in_pitch_alone("probe")
    axis = model_of(craft).axes[1]
    own = plain_gains(axis, 1.0)
    found = margins(config_of(own), "pitch", axis.plant)
    assert min(found.gain_up, found.gain_down) >= 2
    assert found.phase_deg >= 30
    assert bettered(craft, own) == own


def test_gains_that_flew_calmly_are_kept_though_the_model_says_that_they_ring():
    craft, start = in_pitch_alone("noodle"), {"kp": 8.0, "ki": 0.0, "kd": 30.0}
    assert not margins(config_of(start), "pitch", model_of(craft).axes[1].plant).is_stable
    assert bettered(craft, start, "calm")["kd"] == 30
    assert bettered(craft, start)["kd"] < 15


def test_a_kd_that_rang_is_halved_though_the_model_finds_no_fault():
    craft = in_pitch_alone("probe")
    own = plain_gains(model_of(craft).axes[1], 1.0)
    assert bettered(craft, own, "ringing")["kd"] < 0.55 * own["kd"]


def test_a_rocket_that_was_tuned_low_in_its_climb_holds_in_denser_air():
    early = in_pitch_alone("booster", flying=True)
    gains = bettered(early, {"kp": 6.0, "ki": 20.0, "kd": 0.2}, "swinging")
    assert fly_offline(tour(TIPPING, [(0, 5, 0)], leg_s=25), config_of(gains)).figures().is_good


def test_a_soft_rocket_gives_up_a_firm_kp_rather_than_ring():
    flex = {"hz": 1.0, "damping": 0.02, "gain": -6}
    craft = in_pitch_alone("booster", flying=True, flex=flex, disturbance={})
    gains = bettered(craft, {"kp": 13.0, "ki": 1.0, "kd": 26.0}, "ringing")
    assert margins(config_of(gains), "pitch", model_of(craft).axes[1].plant).is_stable


def test_thrusters_get_a_kp_with_which_all_three_axes_rest_within_a_degree():
    gains = bettered(in_pitch_alone("tug"), {"kp": 4.0, "ki": 0.05, "kd": 6.0}, "calm")
    assert math.degrees(math.sqrt(3) * 0.05 / gains["kp"]) < 1
