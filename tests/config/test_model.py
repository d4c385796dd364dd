"""How gains, overrides and targets are laid over each other."""

import pytest

from autopilot.config import Config
from autopilot.config.model import Target
from support.yaml_files import refusal

OVERRIDDEN = Config(
    gains={"all": {"rate": {"kp": 1, "ki": 2}}, "roll": {"rate": {"kp": 3, "ki": 4}}},
    limits={"max_rate_deg_s": 50, "max_spin_up_s": 3, "braking": 0.123},
    overrides=[
        {"vessel": "Mün  Lander", "limits": {"max_rate_deg_s": 40}},
        {"stage": 0, "limits": {"max_rate_deg_s": 30, "max_spin_up_s": None}},
        {"vessel": "Mün Lander", "stage": 2, "gains": {"all": {"rate": {"kp": 5}}}},
    ],
)


def rate_gains(config, axis):
    rate = config.axis_gains(axis).rate
    return rate.kp, rate.ki


def test_an_axis_replaces_all_key_by_key():
    config = Config(gains={"all": {"rate": {"kp": 1, "ki": 2}}, "yaw": {"rate": {"ki": 0}}})
    assert rate_gains(config, "yaw") == (1, 0)
    assert rate_gains(config, "pitch") == (1, 2)
    assert config.axis_gains("yaw").angle == Config().gains.all.angle


@pytest.mark.parametrize(
    ("name", "stage", "max_rate_deg_s", "max_spin_up_s"),
    [
        ("Other", 1, 50, 3),
        (None, None, 50, 3),
        ("Mün Lander 2", 1, 50, 3),
        (" MU\u0308N lander", 1, 40, 3),
        ("Other", 0, 30, None),
        ("Mün Lander", 0, 30, None),
    ],
)
def test_overrides_match_name_and_stage_and_the_later_wins(
    name, stage, max_rate_deg_s, max_spin_up_s
):
    limits = OVERRIDDEN.for_vessel(name, stage).limits
    assert (limits.max_rate_deg_s, limits.max_spin_up_s) == (max_rate_deg_s, max_spin_up_s)
    assert limits.braking == 0.123


def test_an_override_with_name_and_stage_needs_both():
    assert rate_gains(OVERRIDDEN.for_vessel("Mün Lander", 2), "pitch") == (5, 2)
    assert rate_gains(OVERRIDDEN.for_vessel("Mün Lander", 1), "pitch") == (1, 2)
    assert rate_gains(OVERRIDDEN.for_vessel("Other", 2), "pitch") == (1, 2)


def test_a_later_all_reaches_an_axis_with_its_own_gain():
    assert rate_gains(OVERRIDDEN.for_vessel("Mün Lander", 2), "roll") == (5, 4)


def test_overrides_survive_json_and_updates():
    assert Config.model_validate_json(OVERRIDDEN.model_dump_json()) == OVERRIDDEN
    assert OVERRIDDEN.updated({"target": {"roll": 5}}).overrides == OVERRIDDEN.overrides


@pytest.mark.parametrize(
    ("base", "changes", "expected"),
    [
        ({"frame": "lvlh", "yaw": 9, "roll": 5}, {"mode": "sun"}, {"mode": "sun"}),
        ({"mode": "sun", "roll": 5}, {"pitch": 0}, {"pitch": 0}),
        ({"mode": "sun"}, {"roll": 5}, {"mode": "sun", "roll": 5}),
        ({"yaw": 9, "pitch": 1}, {"heading": 2}, {"yaw": 2, "pitch": 1}),
    ],
)
def test_a_later_target_replaces_the_other_way_of_aiming(base, changes, expected):
    assert Config(target=base).updated({"target": changes}).target == Target(**expected)


def test_a_bad_update_names_the_key():
    message = refusal(Config().updated, {"connection": {"rpc_port": 0}})
    assert message == "connection.rpc_port: must be at least 1, but is 0."
