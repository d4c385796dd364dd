import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from autopilot.control import attitude_error_rad
from autopilot.signals import Setpoint, Steer
from frames import Quaternion
from support.offline import attitude

PAIRS = np.random.default_rng(0).normal(size=(100, 2, 4))


def scipy_rotation(wxyz):
    return Rotation.from_quat(np.roll(wxyz, -1))


def test_swing_then_twist_leads_from_current_to_desired():
    for current, desired in PAIRS:
        roll, pitch, yaw = attitude_error_rad(Quaternion(*current), Setpoint(Quaternion(*desired)))
        turn = Rotation.from_rotvec((0, pitch, yaw)) * Rotation.from_rotvec((roll, 0, 0))
        assert (scipy_rotation(current) * turn * scipy_rotation(desired).inv()).magnitude() < 1e-12
        assert max(abs(roll), math.hypot(pitch, yaw)) <= math.pi


def test_tait_bryan_angles_are_scipys():
    for current, desired in PAIRS:
        setpoint = Setpoint(Quaternion(*desired))
        error = attitude_error_rad(Quaternion(*current), setpoint, tait_bryan=True)
        expected = (scipy_rotation(current).inv() * scipy_rotation(desired)).as_euler("ZYX")
        assert error == pytest.approx(expected[::-1], abs=1e-9)


def test_free_axes_have_no_error():
    level, desired = attitude(), attitude(pitch=20, roll=50)
    nose = attitude_error_rad(level, Setpoint(desired, steer=Steer.NOSE))
    assert nose == pytest.approx((0, math.radians(20), 0))
    assert attitude_error_rad(level, Setpoint(desired, steer=Steer.RATE)) == (0, 0, 0)


def test_swing_and_twist_about_any_axis():
    luck = np.random.default_rng(0)
    for here, there, axis in luck.normal(size=(50, 3, 3)):
        axis = axis / np.linalg.norm(axis)
        setpoint = Setpoint(Quaternion.from_rotation_vector(there), pointing_axis=tuple(axis))
        error_rad = np.array(attitude_error_rad(Quaternion.from_rotation_vector(here), setpoint))
        twist_rad = axis * (error_rad @ axis)
        whole = Rotation.from_rotvec(error_rad - twist_rad) * Rotation.from_rotvec(twist_rad)
        expected = Rotation.from_rotvec(here).inv() * Rotation.from_rotvec(there)
        assert (whole.inv() * expected).magnitude() < 1e-9
