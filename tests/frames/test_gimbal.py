import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from frames import Quaternion
from frames.gimbal import solve
from support.rotations import random_rows, scipy_rotation

both_orders = pytest.mark.parametrize("order", ["yaw-pitch-roll", "roll-pitch-yaw"])
IDENTITY = Quaternion.identity()
FORWARD, RIGHT, DOWN = np.eye(3)


def ned_from_sensor(order, joints, attitude=IDENTITY, misalignment=IDENTITY):
    """Forward kinematics, by SciPy, for one pair of joint angles or many."""
    if order == "yaw-pitch-roll":
        mount = Rotation.from_euler("ZY", joints)
    else:
        mount = Rotation.from_euler("XY", joints) * Rotation.from_euler("Y", -math.pi / 2)
    return scipy_rotation(attitude) * mount * scipy_rotation(misalignment)


def direction(azimuth, elevation):
    level = math.cos(elevation)
    return np.array([level * math.cos(azimuth), level * math.sin(azimuth), -math.sin(elevation)])


def miss_rad(sensor, target):
    sight = sensor.apply(FORWARD)
    return np.arctan2(np.linalg.norm(np.cross(sight, target), axis=-1), sight @ target)


def assert_image_is_level(sensor, solution):
    image = sensor * Rotation.from_euler("X", solution.image_roll_rad)
    assert abs(image.apply(RIGHT)[2]) < 1e-12
    assert image.apply(DOWN)[2] > 0


def random_cases(count, misalignment_rad):
    random = np.random.default_rng(3)
    for row in random_rows(count):
        target = random.uniform(-math.pi, math.pi), math.asin(random.uniform(-1, 1))
        offset = random.uniform(-misalignment_rad, misalignment_rad, 3)
        yield target, Quaternion(*row), Quaternion.from_rotation_vector(offset)


@both_orders
@pytest.mark.parametrize("misalignment_rad", [0.0, 0.05])
def test_the_sensor_looks_at_the_target_with_a_level_image(order, misalignment_rad):
    for target, attitude, misalignment in random_cases(60, misalignment_rad):
        solution = solve(*target, attitude, order=order, misalignment=misalignment)
        sensor = ned_from_sensor(order, solution[:2], attitude, misalignment)
        assert solution.reachable
        assert miss_rad(sensor, direction(*target)) < 1e-12
        assert abs(solution.inner_rad) <= math.pi / 2 + 2 * misalignment_rad
        assert_image_is_level(sensor, solution)


@both_orders
def test_no_pose_within_the_limits_is_nearer_than_the_answer(order):
    random, reached = np.random.default_rng(4), set()
    for target, attitude, misalignment in random_cases(60, misalignment_rad=0.8):
        outer, inner = np.sort(random.uniform(-4, 4, (2, 2)))
        limits = {"outer_limits_rad": outer, "inner_limits_rad": inner}
        solution = solve(*target, attitude, order=order, misalignment=misalignment, **limits)
        assert outer[0] <= solution.outer_rad <= outer[1]
        assert inner[0] <= solution.inner_rad <= inner[1]

        sensor = ned_from_sensor(order, solution[:2], attitude, misalignment)
        miss = miss_rad(sensor, direction(*target))
        assert solution.miss_rad == pytest.approx(miss, abs=1e-12)
        assert solution.reachable == (miss < 1e-9)
        assert_image_is_level(sensor, solution)

        grid = np.dstack(np.meshgrid(np.linspace(*outer, 30), np.linspace(*inner, 30)))
        others = ned_from_sensor(order, grid.reshape(-1, 2), attitude, misalignment)
        assert miss <= miss_rad(others, direction(*target)).min() + 1e-12
        reached.add(solution.reachable)
    assert reached == {True, False}


def test_it_goes_over_the_top_when_the_outer_joint_cannot_turn_round():
    solution = solve(math.pi, 1.0, outer_limits_rad=(-1, 1))
    assert solution.reachable
    assert solution[:2] == pytest.approx((0, math.pi - 1.0))


def test_a_joint_with_more_than_a_turn_of_travel_stays_near_where_it_was():
    solution = solve(-3.0, 0, outer_limits_rad=(-7, 7), previous_outer_rad=3.0)
    assert solution.outer_rad == pytest.approx(math.tau - 3.0)


@pytest.mark.parametrize(
    ("order", "target", "pitch"),
    [
        ("yaw-pitch-roll", (2.0, math.pi / 2), 0.0),
        ("yaw-pitch-roll", (2.0, -math.pi / 2), 0.0),
        ("yaw-pitch-roll", (0.0, 0.5 - math.pi / 2), 0.5),
        ("roll-pitch-yaw", (0.0, 0.5), 0.5),
    ],
)
def test_at_the_pole_the_outer_joint_stays(order, target, pitch):
    attitude = Quaternion(*np.float32(Quaternion.from_euler("ZYX", (0, pitch, 0))))
    solution = solve(*target, attitude, order=order, previous_outer_rad=0.7)
    assert (solution.at_pole, solution.reachable, solution.outer_rad) == (True, True, 0.7)
    image = ned_from_sensor(order, solution[:2], attitude)
    image = image * Rotation.from_euler("X", solution.image_roll_rad)
    assert (image.inv() * Rotation.from_euler("ZY", target)).magnitude() < 1e-6


def test_just_off_the_pole_the_outer_joint_follows_the_target():
    solution = solve(2.0, math.pi / 2 - 1e-5, previous_outer_rad=0.7)
    assert (solution.at_pole, solution.reachable) == (False, True)
    assert solution.outer_rad == pytest.approx(2.0)


@pytest.mark.parametrize("from_pole", [0.0, 0.04])
def test_a_sensor_that_squints_cannot_see_the_pole(from_pole):
    squint = Quaternion.from_axis_angle(DOWN, 0.1)
    solution = solve(1.0, math.pi / 2 - from_pole, misalignment=squint)
    assert not solution.reachable
    assert solution.miss_rad == pytest.approx(0.1 - from_pole)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"azimuth_rad": math.nan}, "azimuth must be a finite"),
        ({"elevation_rad": 30}, "within ±90°"),
        ({"attitude": (0, 0, 0, 0)}, "zero"),
        ({"order": "ZYX"}, "yaw-pitch-roll or roll-pitch-yaw"),
        ({"outer_limits_rad": (1, -1)}, "wrong way round"),
        ({"inner_limits_rad": (1,)}, "2 finite numbers"),
        ({"previous_outer_rad": math.inf}, "finite"),
    ],
)
def test_bad_input_is_explained(change, message):
    with pytest.raises(ValueError, match=message):
        solve(**{"azimuth_rad": 0, "elevation_rad": 0} | change)
