"""The search on models, with its results flown on the true craft."""

import math

import pytest

from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.offline import fly_offline
from autopilot.sim.craft import load_craft
from autopilot.stability import margins
from autopilot.tuning.search.choice import search
from autopilot.tuning.search.course import course_for, margin_course_for
from autopilot.tuning.search.design import SAFE, cascade_gains
from autopilot.tuning.search.goals import GOALS
from autopilot.tuning.search.knobs import differences, flying_part, with_flying_part
from support.tuning import OSCILLATING, craft_like, in_pitch_alone, model_of, tour

CAPSULE = load_craft("capsule")


def test_recovers_from_a_bad_config():
    craft = in_pitch_alone("probe")
    trial = tour(craft, [(0, 90, 0)], leg_s=9)
    tuned = search(model_of(craft), OSCILLATING, GOALS["balanced"])
    default, before, after = (
        fly_offline(trial, config).figures().settle_s or math.inf
        for config in (Config(), OSCILLATING, tuned.after.config)
    )
    assert after <= 1.1 * default < before
    assert tuned.keeps_margin


def test_keeps_the_start_unless_the_gain_is_clear():
    start = Config().updated({"gains": {"all": {"angle": {"kp": 4.6}}}})
    assert search(model_of(in_pitch_alone("probe")), start, GOALS["speed"]).after.config == start


def test_a_sluggish_cascade_gives_way_though_it_settles():
    sluggish = Config().updated({"gains": {"all": {"angle": {"kp": 0.5}, "rate": {"kp": 2}}}})
    _, before, after, _ = search(model_of(in_pitch_alone("booster")), sluggish, GOALS["balanced"])
    assert not before.failures
    assert after.flown[0].settle_s < before.flown[0].settle_s / 2


def test_a_doubtful_model_never_moves_the_cascade_off_its_defaults():
    exact = model_of(in_pitch_alone("noodle"))
    doubtful = exact._replace(held_out={"pitch": 0.9})
    assert search(doubtful, Config(), GOALS["speed"]).after.config == Config()


def test_saving_fuel_costs_a_bounded_time():
    _, before, after, _ = search(model_of(in_pitch_alone("tug")), Config(), GOALS["fuel"])
    assert after.flown[-1].effort_s < 0.6 * before.flown[-1].effort_s
    assert after.flown[-1].settle_s < 2 * before.flown[-1].settle_s + 2


def test_the_cascade_is_slowed_until_a_bend_leaves_it_safe_margins():
    axis = model_of(load_craft("noodle")).axes[1]
    config = Config().updated({"gains": {"pitch": cascade_gains(axis, Config(), 1.0, SAFE)}})
    assert not margins(Config(), "pitch", axis.plant).is_stable
    found = margins(config, "pitch", axis.plant)
    assert min(found.gain_up, found.gain_down) > 1.9
    assert found.phase_deg > 29


def test_a_flight_that_ends_early_agrees_with_a_whole_one():
    early = course_for(model_of(CAPSULE))[0].fly(Config())
    whole = fly_offline(tour(CAPSULE, [(0, 5, 0)], leg_s=10), Config()).figures()
    assert early.settle_s == pytest.approx(whole.settle_s)
    assert early.effort_s == pytest.approx(whole.effort_s, rel=0.01)


def test_the_margin_is_half_and_twice_the_torque_with_two_more_ticks():
    margin = margin_course_for(model_of(craft_like("capsule", effectiveness=0.8, delay=3)))
    assert {(t.craft.effectiveness.yaw, t.craft.delay) for t in margin} == {(0.4, 5), (1.6, 5)}


def test_turns_stay_within_what_a_craft_can_do():
    jet = course_for(model_of(load_craft("jet")))
    assert max(abs(angle) for turn in jet for angle in turn.angles_deg[1:]) < 10
    yaw_only = craft_like("capsule", actuators=[{"kind": "wheel", "torque": {"yaw": 5000}}])
    assert all(turn.angles_deg[:2] == (0, 0) for turn in course_for(model_of(yaw_only)))
    with pytest.raises(InputError, match="too little torque"):
        course_for(model_of(craft_like("capsule", actuators=[])))


def test_an_absurd_delay_is_refused_at_once():
    with pytest.raises(InputError, match="1000 ticks late"):
        search(model_of(craft_like("capsule", delay=1000)), Config(), GOALS["speed"])


def test_changes_are_named_by_their_keys():
    changes = {"gains": {"all": {"angle": {"kp": 2}}, "roll": {"rate": {"kp": 4}}}}
    assert differences(Config(), Config().updated(changes | {"plain": {"yaw": {"kd": 1}}})) == {
        "gains.all.angle.kp": (5, 2),
        "gains.roll.rate.kp": (12, 4),
        "plain.yaw.kd": (6, 1),
    }


@pytest.mark.parametrize("vessel", ["Lander", "Another"])
def test_tuned_settings_take_effect_and_the_rest_of_a_config_stays(vessel):
    override = {"vessel": "Lander", "gains": {"pitch": {"rate": {"kp": 1}}}}
    config = Config().updated({"overrides": [override], "target": {"mode": "prograde"}})
    written = with_flying_part(config, load_config("economy"), vessel, 2)
    assert not differences(flying_part(written, vessel, 2), load_config("economy"))
    assert written.target == config.target
    assert written.overrides[0] == config.overrides[0]
