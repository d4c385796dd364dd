import math

import pytest
from scipy.spatial.transform import Rotation
from typer.main import get_command

from autopilot.cli import fly
from autopilot.config import Config
from autopilot.config.target_keys import Target as ConfigTarget
from autopilot.errors import InputError
from autopilot.guidance import Reference, Target
from autopilot.guidance.pointing_options import PointingOptions
from autopilot.signals import Steer
from support.guided import LEVEL, NOSE, setpoint_of, towards


def test_nothing_at_all_is_hold():
    assert Target.of() == Target.of("hold") == Target.from_config(Config())


def test_angles_left_out_are_zero_in_the_surface_frame():
    assert Target.of(roll=30) == Target.of(frame="surface", yaw=0, pitch=0, roll=30)
    assert Target.of(frame="lvlh").steer is Steer.ATTITUDE


def test_a_mode_steers_roll_only_if_given_one():
    assert Target.of("prograde").steer is Steer.NOSE
    assert Target.of("prograde", roll=0).steer is Steer.ATTITUDE


def test_names_are_forgiving():
    assert Target.of("Radial_Out") == Target.of("radial-out")
    assert Target.of(frame="LVLH").reference is Reference.ORBITAL


def test_a_direction_with_a_roll_is_the_same_as_its_angles():
    direction = Target.from_direction("surface", (1, 0, 1), roll=20).reference_from_desired
    angles = Target.of(yaw=90, pitch=45, roll=20).reference_from_desired
    assert direction.angle_to(angles) < 1e-12


@pytest.mark.parametrize(
    "make",
    [
        lambda: Target.of("sideways"),
        lambda: Target.of("up", yaw=3),
        lambda: Target.of(pitch=math.inf),
        lambda: Target.of("up", roll="level"),
        lambda: Target.of(pitch="free"),
        lambda: Target.of("up", pitch_ofset=3),
        lambda: Target.of("up", axis="wing"),
        lambda: Target.of("up", axis=(0, 0, 0)),
        lambda: Target.of("up", axis="1,2"),
        lambda: Target.of("up", axis=5),
        lambda: Target.of("up", manual="throttle"),
        lambda: Target.of("up", manual=True),
        lambda: Target.of("up", manual={"pitch": False}),
        lambda: Target.of("up", manual="roll", roll_rate=5),
        lambda: Target.of("up", max_aoa=0),
        lambda: Target.of("up", roll_rate=1e6),
        lambda: Target.of(yaw_rate=1, heading_rate=1),
        lambda: Target.of("damp", pitch_offset=5),
        lambda: Target.from_direction("surface", (0, 0, 0)),
        lambda: Target.from_direction("surface", (1, 2)),
        lambda: Target.from_direction("galactic", (1, 0, 0)),
        lambda: Target.from_rotation("surface", (0, 0, math.nan, 1)),
    ],
)
def test_bad_values_are_input_errors(make):
    with pytest.raises(InputError):
        make()


@pytest.mark.parametrize(
    ("keys", "steer"),
    [
        ({"yaw": 90, "pitch": 45, "roll": "Free"}, Steer.NOSE),
        ({"yaw": 90, "roll_rate": 30}, Steer.NOSE),
        ({"yaw": 90, "roll": 0, "roll_rate": 30}, Steer.ATTITUDE),
        ({"mode": "prograde", "pitch_offset": 10}, Steer.NOSE),
        ({"mode": "prograde", "bank": 10}, Steer.ATTITUDE),
        ({"mode": "prograde", "bank": 10, "roll": "free"}, Steer.NOSE),
        ({"mode": "target-parallel"}, Steer.ATTITUDE),
        ({"mode": "target-parallel", "roll": "free"}, Steer.NOSE),
        ({"mode": "damp", "roll_rate": 30}, Steer.RATE),
    ],
)
def test_the_roll_rule(keys, steer):
    assert Target.of(**keys).steer is steer


def test_a_free_roll_alone_holds_the_nose_and_does_not_head_north():
    target = Target.of(roll="free")
    assert (target.reference, target.steer) == (Reference.HELD, Steer.NOSE)


def test_a_bank_comes_before_the_offsets_and_a_roll_after_them():
    target = Target.of("surface-prograde", bank=60, yaw_offset=-5, pitch_offset=40, roll=10)
    desired = setpoint_of(target, sight=towards(70, -20)).inertial_from_desired
    banked = Rotation.from_euler("ZYX", (70, -20, 60), degrees=True)
    expected = banked * Rotation.from_euler("ZYX", (-5, 40, 10), degrees=True)
    assert desired.to_matrix() == pytest.approx(expected.as_matrix())


@pytest.mark.parametrize(
    ("axis", "in_body"),
    [
        ("tail", (-1, 0, 0)),
        ("right", (0, 1, 0)),
        ("Top", (0, 0, -1)),
        ((3, 0, 4), (0, 0.6, 0.8)),
        ("0, -4, 3", (-0.8, 0, 0.6)),
    ],
)
def test_a_body_axis_takes_the_place_of_the_nose(axis, in_body):
    setpoint = setpoint_of(Target.of(yaw=30, pitch=50, axis=axis))
    assert setpoint.pointing_axis == pytest.approx(in_body)
    assert setpoint.inertial_from_desired.rotate(in_body) == pytest.approx(towards(30, 50))


@pytest.mark.parametrize("axis", ["nose", "tail", "left", (0, -1, 1e-3), (1e-3, -1, 0)])
def test_a_vessel_that_points_a_level_axis_at_the_horizon_is_upright(axis):
    desired = setpoint_of(Target.of(yaw=30, axis=axis)).inertial_from_desired
    assert desired.rotate((0, 0, 1))[2] > 0.999


def test_a_port_is_faced_with_the_tops_aligned():
    desired = setpoint_of(
        Target.of("target-parallel"), inertial_from_port=LEVEL
    ).inertial_from_desired
    assert desired.rotate(NOSE) == pytest.approx((-1, 0, 0))
    assert desired.rotate((0, 0, 1)) == pytest.approx((0, 0, 1))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"pitch": 450}, "450° may be a slip. It is flown as 90°."),
        ({"yaw": 45, "pitch": 120}, "60° on the opposite heading, upside down"),
        ({"yaw": 900}, "flown as 180°"),
        ({"mode": "up", "roll": -450}, "flown as -90°"),
    ],
)
def test_a_slip_gets_a_warning(keys, words):
    (warning,) = Target.of(**keys).warnings
    assert words in warning


def test_usual_angles_get_no_warning():
    assert not Target.of(yaw=-90, pitch=-90, roll=270, bank=180).warnings
    assert not Target.of(yaw=360, pitch=90, roll="free").warnings


def test_a_config_gives_the_same_target_as_a_call():
    keys = {
        "mode": "sun",
        "roll": "free",
        "axis": [0, 1, 1],
        "manual": "Yaw, pitch",
        "heading_rate": 1,
        "max_aoa": 5,
    }
    config = Config().updated({"target": keys})
    assert Target.from_config(config) == Target.of(**keys)
    assert Config.model_validate_json(config.model_dump_json()) == config


def test_every_option_is_in_the_config_and_on_the_command_line():
    flags = {flag for each in get_command(fly.app).params for flag in each.opts}
    for name in PointingOptions.__annotations__:
        assert name in {*ConfigTarget.model_fields, *ConfigTarget.synonyms}
        assert f"--{name.replace('_', '-')}" in flags


def test_a_later_mode_keeps_options_only_if_they_came_with_no_direction():
    def then_node(**keys):
        return Config(target=keys).updated({"target": {"mode": "node"}}).target

    assert then_node(max_aoa=5).max_aoa == 5
    assert then_node(mode="sun", axis="top").axis is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"roll": "level"}, "target.roll: expected a number of degrees or 'free'"),
        ({"roll": "1,5"}, "target.roll: '1,5' has a comma"),
        ({"roll": 9999}, "target.roll: must be at most 3600"),
        ({"axis": "toop"}, "target.axis: There is no body axis 'toop'. Did you mean 'top'?"),
        ({"manual": ["pich"]}, "target.manual: There is no axis 'pich'. Did you mean 'pitch'?"),
        ({"mode": "damp", "bank": 5}, "target: The mode 'damp' points nowhere"),
    ],
)
def test_a_mistake_in_a_config_is_one_sentence_that_names_the_key(keys, message):
    with pytest.raises(InputError) as refusal:
        Config().updated({"target": keys})
    assert str(refusal.value).startswith(message)
    assert "\n" not in str(refusal.value)
