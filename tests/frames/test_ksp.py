import math
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from frames import Quaternion, ksp
from support.rotations import apart_deg, hard_rows, random_rows

# Each row: navball heading, pitch and roll; the kRPC rotation; the nose in the surface frame.
TABLE = np.loadtxt(
    Path(__file__).parents[1] / "data" / "surface_attitudes.csv", delimiter=",", skiprows=1
)
ROWS = np.vstack([random_rows(50), hard_rows()])
ANGLES_DEG = np.random.default_rng(0).uniform(-1, 1, (30, 3)) * (180, 90, 180)
FORWARD, RIGHT, DOWN = np.eye(3)


def test_navball_angles_match_the_known_attitudes():
    for angles, xyzw in zip(TABLE[:, :3], TABLE[:, 3:7], strict=True):
        assert apart_deg(ksp.navball_to_ksp(angles), xyzw) < 1e-9
        found = ksp.navball_from_ksp(xyzw)
        assert apart_deg(ksp.navball_to_ksp(found), xyzw) < 1e-12
        assert found.pitch_deg == pytest.approx(angles[1], abs=1e-9)
        if abs(angles[1]) < 90:
            assert abs((found - angles + 180) % 360 - 180).max() < 1e-5


def test_the_nose_matches_the_known_attitudes():
    for xyzw, nose in zip(TABLE[:, 3:7], TABLE[:, 7:], strict=True):
        found = ksp.direction_to_ksp(ksp.attitude_from_ksp(xyzw).rotate(FORWARD))
        assert found == pytest.approx(nose, abs=1e-10)


@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_a_rocket_on_the_pad_keeps_its_heading(precision):
    for heading in range(0, 360, 15):
        xyzw = np.array(ksp.navball_to_ksp((heading, 90, 0)), precision)
        assert ksp.navball_from_ksp(xyzw) == pytest.approx((heading, 90, 0), abs=1e-4)


def test_due_north_never_reads_360():
    for _, pitch, roll in ANGLES_DEG:
        assert 0 <= ksp.navball_from_ksp(ksp.navball_to_ksp((0, pitch, roll))).heading_deg < 1e-9


@pytest.mark.parametrize(
    ("from_ksp", "to_ksp"),
    [
        (ksp.attitude_from_ksp, ksp.attitude_to_ksp),
        (ksp.navball_from_ksp, ksp.navball_to_ksp),
        (ksp.orbital_angles_from_ksp, ksp.orbital_angles_to_ksp),
        (ksp.native_angles_from_ksp, ksp.native_angles_to_ksp),
    ],
)
def test_rotations_survive_a_round_trip(from_ksp, to_ksp):
    assert apart_deg([to_ksp(from_ksp(row)) for row in ROWS], ROWS).max() <= 1e-12
    for bad, message in [((0, 0, 0, 0), "zero"), ((0, 0, 1), "4 finite"), ([math.nan] * 4, "fin")]:
        with pytest.raises(ValueError, match=message):
            from_ksp(bad)


def test_native_angles_give_the_known_quaternion():
    expected = (0.144878125, 0.127679441, 0.268535823, 0.943714364)
    assert ksp.native_angles_to_ksp((30, 20, 10)) == pytest.approx(expected, abs=1e-9)


def test_native_angles_follow_the_documented_closed_form():
    for angles in ANGLES_DEG:
        (c1, c2, c3), (s1, s2, s3) = np.cos(np.radians(angles) / 2), np.sin(np.radians(angles) / 2)
        closed_form = (
            c1 * s2 * c3 - s1 * c2 * s3,
            c1 * c2 * s3 + s1 * s2 * c3,
            s1 * c2 * c3 + c1 * s2 * s3,
            c1 * c2 * c3 - s1 * s2 * s3,
        )
        assert ksp.native_angles_to_ksp(angles) == pytest.approx(closed_form, abs=1e-15)


def test_native_angles_are_the_negatives_of_a_pilots():
    for angles in ANGLES_DEG:
        assert ksp.orbital_angles_from_ksp(ksp.native_angles_to_ksp(angles)) == pytest.approx(
            -angles
        )


@pytest.mark.parametrize(
    ("angles", "vessel_axis", "in_orbital_frame"),
    [
        pytest.param((90, 0, 0), (0, 1, 0), (1, 0, 0), id="yaw: nose to where right was"),
        pytest.param((0, 90, 0), (0, 1, 0), (0, 0, -1), id="pitch: nose away from the belly"),
        pytest.param((0, 0, 90), (1, 0, 0), (0, 0, 1), id="roll: right to where the belly was"),
    ],
)
def test_orbital_angles_are_a_pilots(angles, vessel_axis, in_orbital_frame):
    rotation = Rotation.from_quat(ksp.orbital_angles_to_ksp(angles))
    assert rotation.apply(vessel_axis) == pytest.approx(in_orbital_frame)


def test_lvlh_has_the_nose_prograde_and_the_belly_to_the_planet():
    rotation = Rotation.from_quat(ksp.attitude_to_ksp(ksp.ORBITAL_FROM_LVLH))
    assert rotation.apply((0, 1, 0)) == pytest.approx((0, 1, 0))
    assert rotation.apply((0, 0, 1)) == pytest.approx((1, 0, 0))


@pytest.mark.parametrize(("axis", "name"), [(FORWARD, "roll"), (RIGHT, "pitch"), (DOWN, "yaw")])
def test_a_positive_input_is_a_negative_turn_about_ksps_axis(axis, name):
    controls = ksp.controls_to_ksp(axis)
    assert controls._asdict() == {"pitch": 0, "roll": 0, "yaw": 0, name: 1}
    turn = Rotation.from_quat(ksp.attitude_to_ksp(Quaternion.from_rotation_vector(axis)))
    assert turn.as_rotvec() == pytest.approx(np.negative(controls))
    assert ksp.angular_velocity_to_ksp(axis) == pytest.approx(turn.as_rotvec())
    assert ksp.controls_from_ksp(controls) == tuple(axis)


def test_torque_and_inertia_are_reordered_and_stay_positive():
    pitch, roll, yaw = 1.0, 2.0, 3.0
    assert ksp.per_axis_from_ksp((pitch, roll, yaw)) == (roll, pitch, yaw)
    assert ksp.per_axis_to_ksp((roll, pitch, yaw)) == (pitch, roll, yaw)


@pytest.mark.parametrize("bad", [(1, 2), None, "123"])
def test_a_vector_of_the_wrong_shape_is_explained(bad):
    with pytest.raises(ValueError, match="3 finite numbers"):
        ksp.direction_from_ksp(bad)


def test_whole_recordings_convert_like_single_rows():
    attitudes = ksp.attitudes_from_ksp(ROWS)
    assert list(attitudes) == [ksp.attitude_from_ksp(row) for row in ROWS]
    assert np.array_equal(ksp.attitudes_to_ksp(attitudes), ROWS)


def test_the_quaternions_rate_matches_the_angular_velocity_of_a_real_flight(shared_dir):
    log = np.loadtxt(shared_dir / "real-flights" / "spin.csv", delimiter=",", skiprows=1)
    attitudes, step_s = ksp.attitudes_from_ksp(log[:, 1:5]), np.diff(log[:, 0])
    rates = np.array([ksp.angular_velocity_from_ksp(row) for row in log[:, 5:8]])
    turns = (attitudes[1:] * attitudes[:-1].inverse()).to_rotation_vector()
    moved = step_s > 0
    derived, logged = turns[moved] / step_s[moved, None], (rates[1:] + rates[:-1])[moved] / 2
    # Medians, because some rows of the log have their time read a tick away from their attitude.
    assert np.median(derived / logged, axis=0) == pytest.approx([1, 1, 1], abs=0.005)
    error = np.linalg.norm(derived - logged, axis=1) / np.linalg.norm(logged, axis=1)
    assert np.median(error) < 0.01
