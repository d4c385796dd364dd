import math

import numpy as np
import pytest

from frames import Quaternion, QuaternionArray
from support.rotations import apart_deg, hard_rows, random_rows, scipy_rotation, wxyz_of

pytestmark = pytest.mark.filterwarnings("error")

ROWS = np.vstack([random_rows(50), hard_rows()])
MANY = QuaternionArray(ROWS)
ONE = Quaternion(1, -2, 3, 4)


@pytest.mark.parametrize(
    "operation",
    [
        lambda q: q.to_matrix(),
        lambda q: q.to_rotation_vector(),
        lambda q: q.inverse(),
        lambda q: q.rotate((1, -2, 3)),
        lambda q: q.angle_to(ONE),
        lambda q: q * ONE,
        lambda q: ONE * q,
        lambda q: q * q,
        lambda q: -q,
        lambda q: type(q).from_matrix(q.to_matrix()),
        lambda q: type(q).from_rotation_vector(q.to_rotation_vector()),
    ],
)
def test_every_row_gets_what_a_single_quaternion_gets(operation):
    expected = np.array([operation(q) for q in MANY])
    np.testing.assert_allclose(operation(MANY), expected, rtol=0, atol=2e-15)
    assert np.shape(operation(MANY[:0])) == (0, *expected.shape[1:])


def test_a_recording_of_several_blocks_matches_scipy():
    rows, points = random_rows(20_001), random_rows(20_001, seed=1)[:, :3]
    turned = QuaternionArray(rows).rotate(points)
    np.testing.assert_allclose(turned, scipy_rotation(rows).apply(points), rtol=0, atol=1e-14)


def test_rows_of_any_length_are_normalised():
    rows = np.outer([1, 1 + 1e-7, 3, 1e-300, 1e300], ONE)
    np.testing.assert_allclose(QuaternionArray(rows), [ONE] * 5, rtol=1e-15)


def test_products_that_are_fed_back_keep_unit_length():
    many = MANY
    for _ in range(100):
        many = many * many
    assert abs(np.linalg.norm(many, axis=1) - 1).max() < 2e-15


def test_it_shares_no_writable_memory_with_the_caller():
    rows = ROWS.copy()
    many = QuaternionArray(rows)
    rows[:] = 0
    np.array(many)[:] = 0
    with pytest.raises(ValueError, match="read-only"):
        np.asarray(many)[:] = 0
    assert np.array_equal(many, ROWS)


def test_indexing_goes_by_row():
    assert MANY[-1] == Quaternion(*ROWS[-1])
    assert np.array_equal(MANY[ROWS[:, 0] > 0], ROWS[ROWS[:, 0] > 0])
    with pytest.raises(IndexError, match="by row"):
        MANY[0, 1]


@pytest.mark.parametrize("weights", [None, np.arange(30.0)])
def test_the_mean_matches_scipy_whatever_the_signs(weights):
    rows = QuaternionArray(0.3 * random_rows(30) + ONE)
    expected = wxyz_of(scipy_rotation(rows).mean(weights))
    flipped = np.asarray(rows) * np.resize([1, -1], (30, 1))
    assert apart_deg(rows.mean(weights), expected) < 1e-12
    assert QuaternionArray(flipped).mean(weights) == pytest.approx(rows.mean(weights))


@pytest.mark.parametrize(
    ("call", "argument", "message"),
    [
        (QuaternionArray, [ONE, (0, 0, 0, 0)], "Row 1 is zero"),
        (QuaternionArray, [ONE, (1, math.nan, 0, 0)], "finite, but row 1"),
        (QuaternionArray, np.ones((5, 3)), r"shape \(N, 4\), not \(5, 3\)"),
        (QuaternionArray, [ONE, (1, 0)], "array of numbers"),
        (QuaternionArray, [["1", "0", "0", "0"]], "array of numbers"),
        (QuaternionArray.from_matrix, [np.eye(3), -np.eye(3)], "Row 1: .* reflection"),
        (QuaternionArray.from_rotation_vector, [[1e200, 0, 0]], "too long"),
        (MANY[:3].rotate, np.ones((2, 3)), "Cannot pair 2 rows with 3"),
        (MANY[:0].mean, None, "no rotations"),
        (MANY[:2].mean, [1, 2, 3], "3 weights for 2"),
        (MANY[:2].mean, [1, -1], "not be negative"),
        (MANY[:2].mean, [0, 0], "above zero"),
        (MANY[:2].mean, [1, math.inf], "finite"),
    ],
)
def test_bad_input_is_explained(call, argument, message):
    with pytest.raises(ValueError, match=message):
        call(argument)
