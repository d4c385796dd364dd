import math

import numpy as np
import pytest

from frames import Quaternion, QuaternionArray, check_rotation_matrix
from support.rotations import apart_deg, hard_rows, random_rows, scipy_rotation


def test_both_ways_match_scipy_at_random_and_around_half_turns():
    half_turns = random_rows(60, seed=1)
    half_turns[:, 0] = np.repeat([0.0, 1e-15, 1e-8], 20)
    for row in np.vstack([random_rows(50), hard_rows(), half_turns]):
        matrix = scipy_rotation(row).as_matrix()
        assert abs(Quaternion(*row).to_matrix() - matrix).max() < 2e-15
        assert apart_deg(Quaternion.from_matrix(matrix), row) < 1e-13


def test_a_matrix_typed_to_three_decimals_gives_the_nearest_rotation():
    for matrix in scipy_rotation(random_rows(100)).as_matrix().round(3):
        check_rotation_matrix(matrix)
        left, _, right = np.linalg.svd(matrix)
        assert abs(Quaternion.from_matrix(matrix).to_matrix() - left @ right).max() < 1e-6


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[0, 1, 0], [1, 0, 0], [0, 0, 1]], "reflection.*determinant is -1"),
        (-np.eye(3), "reflection"),
        (np.diag([1, 2, 1]), "scales: row 2 has length 2"),
        (np.zeros((3, 3)), "scales: row 1 has length 0"),
        (1e200 * np.eye(3), "scales"),
        ([[1, 0, 0], [0, 1, 0], [0, 0.6, 0.8]], "shears: rows 2 and 3"),
        (np.eye(4), "3 rows of 3|shape"),
        ([1, 0, 0, 0, 1, 0, 0, 0, 1], "3 rows of 3|shape"),
        (np.diag([1, 1, math.nan]), "finite"),
    ],
)
@pytest.mark.parametrize(
    "call", [check_rotation_matrix, Quaternion.from_matrix, QuaternionArray.from_matrix]
)
def test_what_is_not_a_rotation_is_refused_with_the_reason(call, matrix, message):
    with pytest.raises(ValueError, match=message):
        call(matrix)
