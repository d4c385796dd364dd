import copy
import math
import pickle
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.transform import Slerp

from frames import Quaternion
from support.rotations import apart_deg, hard_rows, random_rows, scipy_rotation, wxyz_of

RANDOM = [Quaternion(*row) for row in random_rows(40)]
SAMPLES = RANDOM + [Quaternion(*row) for row in hard_rows()]
IDENTITY = Quaternion.identity()
POINT = (0.3, -2.0, 1.1)


def same_rotation(a, b):
    return apart_deg(a, b) < 1e-12


@pytest.mark.parametrize("length", [1 + 1e-7, 0.999, 5.0, 1e-300, 1e300])
def test_any_length_is_normalised(length):
    assert Quaternion(0.6 * length, 0, -0.8 * length, 0) == pytest.approx((0.6, 0, -0.8, 0), 1e-15)


def test_components_have_names():
    q = RANDOM[0]
    assert (q.w, q.x, q.y, q.z) == q


def test_copies_keep_every_bit():
    for q in SAMPLES:
        for again in (Quaternion(*q), pickle.loads(pickle.dumps(q)), copy.deepcopy(q)):
            assert isinstance(again, Quaternion)
            assert again == q


def test_product_inverse_rotate_and_angle_match_scipy():
    for a, b in pairwise(SAMPLES):
        theirs_a, theirs_b = scipy_rotation(a), scipy_rotation(b)
        assert same_rotation(a * b, wxyz_of(theirs_a * theirs_b))
        assert same_rotation(a.inverse(), wxyz_of(theirs_a.inv()))
        assert math.dist(a.rotate(POINT), theirs_a.apply(POINT)) < 1e-14
        assert abs(a.angle_to(b) - (theirs_a.inv() * theirs_b).magnitude()) < 1e-14


def test_group_laws():
    c = RANDOM[0]
    for a, b in pairwise(SAMPLES):
        assert same_rotation((a * b) * c, a * (b * c))
        assert same_rotation(a * a.inverse(), IDENTITY)
        assert a * IDENTITY == a
        assert math.dist((a * b).rotate(POINT), a.rotate(b.rotate(POINT))) < 1e-14


def test_products_that_are_fed_back_keep_unit_length():
    q = RANDOM[0]
    for _ in range(200):
        q = q * q
    assert abs(math.hypot(*q) - 1) < 1e-15


@pytest.mark.parametrize("angle", [0.0, 1e-200, 1e-12, 1.0, math.pi - 1e-12, math.pi])
def test_axis_angle_and_rotation_vector_keep_their_digits(angle):
    q = Quaternion.from_axis_angle((0, 3, 4), angle)
    vector = (0.0, 0.6 * angle, 0.8 * angle)
    exactly = {"rel": 1e-15, "abs": 0}
    assert Quaternion.from_rotation_vector(vector)[1:] == pytest.approx(q[1:], **exactly)
    for either in (q, -q):
        assert either.to_rotation_vector() == pytest.approx(vector, **exactly)
        assert IDENTITY.angle_to(either) == pytest.approx(angle, **exactly)
        axis, found = either.to_axis_angle()
        assert found == pytest.approx(angle, **exactly)
        assert axis == pytest.approx((0, 0.6, 0.8) if angle else (1, 0, 0))


def test_rotation_vectors_match_scipy():
    for q in RANDOM:
        vector = scipy_rotation(q).as_rotvec()
        assert math.dist(q.to_rotation_vector(), vector) < 1e-14
        assert same_rotation(Quaternion.from_rotation_vector(vector), q)


def test_between_is_the_shortest_turn_even_for_opposite_directions():
    nearly_half_turns = [Quaternion.from_axis_angle((0, 1, 2), math.pi - 10.0**-n) for n in (6, 13)]
    for start in [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), RANDOM[0].rotate((1, 0, 0))]:
        ends = [q.rotate(start) for q in SAMPLES + nearly_half_turns]
        for end in [*ends, [-part for part in start]]:
            turn = Quaternion.between(start, [3 * part for part in end])
            assert math.dist(turn.rotate(start), end) < 1e-14
            assert abs(np.dot(turn[1:], start)) < 1e-14


@pytest.mark.parametrize("axis", [(1.0, 0.0, 0.0), (0.0, -0.6, 0.8)])
def test_swing_twist(axis):
    for q in SAMPLES:
        swing, twist = q.swing_twist(axis)
        assert same_rotation(swing * twist, q)
        assert math.dist(twist.rotate(axis), axis) < 1e-14
        assert abs(np.dot(swing[1:], axis)) < 1e-14


def test_a_half_turn_swing_has_no_twist():
    flip = Quaternion(0, 0, 0.6, 0.8)
    assert flip.swing_twist((1, 0, 0)) == (flip, IDENTITY)


@pytest.mark.parametrize("fraction", [0.0, 0.3, 1.0])
def test_slerp_matches_scipy(fraction):
    for a, b in pairwise(RANDOM):
        expected = wxyz_of(Slerp([0, 1], scipy_rotation([a, b]))(fraction))
        assert same_rotation(a.slerp(b, fraction), expected)


def test_slerp_ignores_sign_even_across_a_half_turn():
    for a, b in [*pairwise(SAMPLES), (IDENTITY, IDENTITY), (IDENTITY, Quaternion(0, 0, 1, 0))]:
        assert same_rotation(a.slerp(b, 0.3), a.slerp(-b, 0.3))
        assert same_rotation(a.slerp(b, 0.3), (-a).slerp(b, 0.3))


@pytest.mark.parametrize(
    ("call", "arguments", "message"),
    [
        (Quaternion, (0, 0, 0, 0), "must not be zero"),
        (Quaternion, (1, math.nan, 0, 0), "4 finite numbers"),
        (Quaternion, (1, math.inf, 0, 0), "4 finite numbers"),
        (Quaternion, ("1", 0, 0, 0), "4 finite numbers"),
        (Quaternion.from_euler, ("ZYX", (1, 2)), "3 finite numbers"),
        (Quaternion.from_euler, ("ZYX", (1, 2, math.nan)), "3 finite numbers"),
        (Quaternion.from_euler, ("ZYX", np.ones((3, 3))), "see frames.QuaternionArray"),
        (Quaternion.from_axis_angle, ((0, 0, 0), 1), "axis must not be zero"),
        (Quaternion.from_axis_angle, ((1, 0, 0), math.inf), "angle must be a finite number"),
        (Quaternion.from_rotation_vector, ([1.7e308] * 3,), "too long"),
        (Quaternion.between, ((1, 0, 0), (0, 0, 0)), "to_vector must not be zero"),
        (IDENTITY.rotate, (None,), "3 finite numbers"),
        (IDENTITY.swing_twist, ((0, 0, 0),), "axis must not be zero"),
        (IDENTITY.angle_to, ((1, 0, 0),), "4 finite numbers"),
        (IDENTITY.slerp, (IDENTITY, math.nan), "fraction must be a finite number"),
    ],
)
def test_bad_input_is_explained(call, arguments, message):
    with pytest.raises(ValueError, match=message):
        call(*arguments)


@pytest.mark.parametrize(
    "misuse", [lambda q: q * 2, lambda q: 2 * q, lambda q: q + q, lambda q: q * POINT]
)
def test_tuple_arithmetic_is_refused(misuse):
    with pytest.raises(TypeError, match="use rotate"):
        misuse(IDENTITY)


def test_single_rotations_need_no_other_package():
    code = "import frames, sys; print({'numpy', 'scipy', 'krpc', 'autopilot'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
