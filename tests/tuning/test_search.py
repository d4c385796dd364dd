import math

import pytest

from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.offline import fly_offline
from autopilot.sim.craft import load_craft
from autopilot.tuning.search.climb import search
from autopilot.tuning.search.course import Attempt, Outcome, Turn, course_for, fly
from autopilot.tuning.search.goals import GOALS
from autopilot.tuning.search.knobs import differences, flying_part, turned, with_flying_part
from support.tuning import OSCILLATING, SLOW, craft_like, tour

CAPSULE = load_craft("capsule")


def search_with(settle_s, start=None, goal="speed"):
    """Search a made-up landscape, in which `settle_s(turn, angle kp)` says how a flight goes."""

    def mapper(_, attempts):
        for turn, config, _ in attempts:
            yield Outcome(settle_s(turn, config.gains.all.angle.kp), 1.0, 1.0, 0.0)

    return search(CAPSULE, start or Config(), GOALS[goal], mapper, budget_ticks=10**7)


def with_kp(kp):
    return Config().updated({"gains": {"all": {"angle": {"kp": kp}}}})


def best_at_12(_, kp):
    return 2 + abs(math.log(kp / 12))


def test_climbs_to_the_best_setting():
    tuned = search_with(best_at_12)
    assert tuned.config.gains.all.angle.kp == pytest.approx(12, rel=0.1)
    assert tuned.keeps_margin
    assert all(each.after.settle_s < each.before.settle_s for each in tuned.turns)


@pytest.mark.parametrize("part", ["check", "margin"])
def test_gives_up_a_gain_that_spoils_another_flight(part):
    spoiled = getattr(course_for(CAPSULE), part)[-1]
    tuned = search_with(lambda turn, kp: None if turn == spoiled and kp > 7 else best_at_12(0, kp))
    assert 5 < tuned.config.gains.all.angle.kp <= 7


def test_keeps_the_start_unless_the_gain_is_clear():
    assert search_with(best_at_12, with_kp(11.5)).config == with_kp(11.5)
    assert search_with(lambda _, kp: 100 - kp / 40).config == Config()


def test_replaces_a_start_that_is_worse_than_the_default():
    assert search_with(lambda _, kp: 2 + abs(kp - 5), with_kp(4.9)).config == Config()


def test_prefers_margin_and_says_if_there_is_none():
    margin = course_for(CAPSULE).margin
    assert search_with(lambda turn, kp: None if turn in margin and kp > 4 else 2).keeps_margin
    assert not search_with(lambda turn, _: None if turn in margin else 2).keeps_margin


def test_recovers_from_a_bad_config():
    craft = load_craft("probe")
    trial = tour(craft, [(30, 0, 90)], leg_s=9)
    tuned = search(craft, OSCILLATING, GOALS["balanced"], budget_ticks=1)
    default, before, after = (
        fly_offline(trial, config).figures().settle_s or math.inf
        for config in (Config(), OSCILLATING, tuned.config)
    )
    assert after <= 1.1 * default < before
    assert tuned.keeps_margin


def test_a_flight_that_ends_early_agrees_with_a_whole_one():
    outcome = fly(Attempt(Turn(CAPSULE, (0, 20, 0)), Config(), 30.0))
    whole = fly_offline(tour(CAPSULE, [(0, 20, 0)], leg_s=10), Config()).figures()
    assert outcome.flown_s < 5
    assert outcome.settle_s == pytest.approx(whole.settle_s)
    assert outcome.effort_until(10) == pytest.approx(whole.effort_s, rel=0.01)
    assert fly(Attempt(Turn(CAPSULE, (0, 20, 0)), SLOW, 1.0)).settle_s is None


def test_the_margin_is_half_and_twice_the_torque_with_two_more_ticks():
    margin = course_for(craft_like("capsule", effectiveness=0.8, delay=3)).margin
    assert {(t.craft.effectiveness.yaw, t.craft.delay) for t in margin} == {(0.4, 5), (1.6, 5)}


def test_turns_stay_within_what_a_craft_can_do():
    jet = course_for(load_craft("jet"))
    assert max(abs(angle) for turn in jet.search for angle in turn.angles_deg[1:]) < 10
    yaw_only = craft_like("capsule", actuators=[{"kind": "wheel", "torque": {"yaw": 5000}}])
    assert all(turn.angles_deg[:2] == (0, 0) for turn in course_for(yaw_only).check)
    with pytest.raises(InputError, match="too little torque"):
        course_for(craft_like("capsule", actuators=[]))


def test_a_knob_moves_every_axis_and_the_changes_are_named():
    start = Config().updated({"gains": {"roll": {"rate": {"kp": 4}}}})
    assert differences(start, turned(start, "kp", 0.5, 1.0)) == {
        "gains.all.angle.kp": (5, 2.5),
        "gains.pitch.rate.kp": (12, 6),
        "gains.roll.rate.kp": (4, 2),
        "gains.yaw.rate.kp": (12, 6),
    }
    assert turned(start, "max_spin_up_s", 0.5, 3.0).limits.max_spin_up_s == 1.5
    assert turned(start, "max_rate_deg_s", 2.0, 3.0) == start


@pytest.mark.parametrize("vessel", ["Lander", "Another"])
def test_tuned_settings_take_effect_and_the_rest_of_a_config_stays(vessel):
    override = {"vessel": "Lander", "gains": {"pitch": {"rate": {"kp": 1}}}}
    config = Config().updated({"overrides": [override], "target": {"mode": "prograde"}})
    written = with_flying_part(config, load_config("economy"), vessel, 2)
    assert not differences(flying_part(written, vessel, 2), load_config("economy"))
    assert written.target == config.target
    assert written.overrides[0] == config.overrides[0]
