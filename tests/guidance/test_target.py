import math

import pytest

from autopilot.config import Config
from autopilot.errors import InputError
from autopilot.guidance import Reference, Target
from autopilot.signals import Steer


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
        lambda: Target.from_direction("surface", (0, 0, 0)),
        lambda: Target.from_direction("surface", (1, 2)),
        lambda: Target.from_direction("galactic", (1, 0, 0)),
        lambda: Target.from_rotation("surface", (0, 0, math.nan, 1)),
    ],
)
def test_bad_values_are_input_errors(make):
    with pytest.raises(InputError):
        make()
