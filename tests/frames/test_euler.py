import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from frames import Quaternion, QuaternionArray
from support.rotations import (
    POLE_DISTANCES_RAD,
    SEQUENCES,
    apart_deg,
    hard_rows,
    random_rows,
    round_trip_deg,
    rows_near_poles,
    scipy_rotation,
    wxyz_of,
)

pytestmark = pytest.mark.filterwarnings("error")
every_sequence = pytest.mark.parametrize("sequence", SEQUENCES)


def one_by_one(rows, sequence):
    return np.array([Quaternion(*row).to_euler(sequence) for row in rows.tolist()])


def all_at_once(rows, sequence):
    return QuaternionArray(rows).to_euler(sequence)


both_paths = pytest.mark.parametrize("to_euler", [one_by_one, all_at_once])


def rows_everywhere(sequence):
    near = rows_near_poles(sequence, [0.0, *POLE_DISTANCES_RAD], each=4)
    return np.vstack([random_rows(200), hard_rows(), near])


@every_sequence
def test_from_euler_matches_scipy(sequence):
    angles = np.random.default_rng(1).uniform(-7, 7, (50, 3))
    expected = wxyz_of(Rotation.from_euler(sequence, angles))
    single = [Quaternion.from_euler(sequence, row) for row in angles]
    assert apart_deg(single, expected).max() < 1e-13
    assert apart_deg(QuaternionArray.from_euler(sequence, angles), expected).max() < 1e-13


@every_sequence
@both_paths
def test_angles_match_scipy_away_from_the_poles(sequence, to_euler):
    rows = random_rows(100)
    expected = scipy_rotation(rows).as_euler(sequence)
    assert to_euler(rows, sequence) == pytest.approx(expected, abs=1e-13)


@every_sequence
@both_paths
def test_round_trip_is_exact_everywhere(sequence, to_euler):
    rows = rows_everywhere(sequence)
    angles = to_euler(rows, sequence)
    assert round_trip_deg(sequence, rows, angles) <= 1e-12
    assert apart_deg(QuaternionArray.from_euler(sequence, angles), rows).max() <= 1e-12
    centre = math.pi / 2 if sequence[0] == sequence[2] else 0.0
    assert abs(angles[:, 1] - centre).max() <= math.pi / 2
    assert abs(angles).max() <= math.pi


@every_sequence
@both_paths
def test_round_trip_in_single_precision(sequence, to_euler):
    rows = rows_everywhere(sequence).astype(np.float32)
    assert round_trip_deg(sequence, rows, to_euler(rows, sequence).astype(np.float32)) <= 5e-5


@every_sequence
def test_angles_from_a_matrix_are_as_exact(sequence):
    rows = rows_everywhere(sequence)
    angles = QuaternionArray.from_matrix(scipy_rotation(rows).as_matrix()).to_euler(sequence)
    assert round_trip_deg(sequence, rows, angles) <= 1e-12


@every_sequence
@both_paths
def test_in_gimbal_lock_the_last_angle_is_zero(sequence, to_euler):
    assert not to_euler(rows_near_poles(sequence, [0.0], each=20), sequence)[:, 2].any()


@every_sequence
def test_gimbal_lock_can_be_asked_about(sequence):
    for distance, tolerance, locked in [
        (0.0, (), True),
        (1e-13, (), False),
        (0.9e-3, (1e-3,), True),
        (1.1e-3, (1e-3,), False),
    ]:
        many = QuaternionArray(rows_near_poles(sequence, [distance], each=5))
        assert many.in_gimbal_lock(sequence, *tolerance).tolist() == [locked] * 10
        assert all(q.in_gimbal_lock(sequence, *tolerance) is locked for q in many)


@every_sequence
def test_the_sign_of_the_quaternion_changes_no_angle(sequence):
    rows = hard_rows()
    assert np.array_equal(one_by_one(rows, sequence), one_by_one(-rows, sequence))


@pytest.mark.parametrize("sequence", ["", "ZY", "ZYXZ", "ZZX", "Zyx", "ABC", None, ["Z", "Y", "X"]])
def test_a_bad_sequence_is_explained(sequence):
    with pytest.raises(ValueError, match="not an Euler sequence"):
        Quaternion.identity().to_euler(sequence)
