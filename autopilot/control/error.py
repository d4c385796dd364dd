"""From two attitudes to the roll, pitch and yaw that lie between them."""

import math

from autopilot.signals import ZERO, Setpoint, Steer
from frames import Quaternion, Vector3, algebra

# With the nose this near to opposite, rounding alone would choose the twist.
_ROUNDING = 1e-4
# This near to half a turn, both ways round are as good, so the way that was taken is kept.
# The twist changes as the nose swings, so it needs the wider band.
_HALF_TURN_RAD, _HALF_TWIST_RAD = math.radians(178.0), math.radians(160.0)


def attitude_error_rad(
    inertial_from_body: algebra.Numbers, setpoint: Setpoint, *, tait_bryan: bool = False
) -> Vector3:
    """The error c⁻¹·d as (roll, pitch, yaw), the short way round; zero about free axes."""
    if setpoint.steer is Steer.RATE:
        return ZERO
    # c is the current attitude, and d the desired one.
    error = algebra.product(algebra.inverse(inertial_from_body), setpoint.inertial_from_desired)
    axis = setpoint.pointing_axis
    if tait_bryan and (setpoint.steer is Steer.ATTITUDE or axis[0] == 1):
        yaw, pitch, roll = Quaternion(*error).to_euler("ZYX")
        angles_rad = (roll if setpoint.steer is Steer.ATTITUDE else 0.0, pitch, yaw)
    else:
        swing_rad, twist_rad = _swing_and_twist_rad(error, axis)
        angles_rad = joined(swing_rad, twist_rad if setpoint.steer is Steer.ATTITUDE else 0.0, axis)
    if True in setpoint.manual_axes:
        roll, pitch, yaw = [
            0.0 if m else a for a, m in zip(angles_rad, setpoint.manual_axes, strict=True)
        ]
        return (roll, pitch, yaw)
    return angles_rad


def setpoint_after(setpoint: Setpoint, lead_s: float) -> Setpoint:
    """Where a moving setpoint will be."""
    x, y, z = setpoint.inertial_rate_rad_s
    if not (x or y or z):
        return setpoint
    turn = algebra.from_rotation_vector((x * lead_s, y * lead_s, z * lead_s), algebra.FLOATS)
    desired = tuple.__new__(Quaternion, algebra.product(turn, setpoint.inertial_from_desired))
    return Setpoint(desired, *setpoint[1:])


def split(vector: algebra.Numbers, unit_axis: Vector3) -> tuple[Vector3, float]:
    """The part of a vector across an axis, and its length along it."""
    (x, y, z), (a, b, c) = vector, unit_axis
    along = x * a + y * b + z * c
    return (x - along * a, y - along * b, z - along * c), along


def joined(vector: Vector3, scale: float, other: Vector3) -> Vector3:
    """One vector plus a multiple of another, which also undoes `split`."""
    (x, y, z), (a, b, c) = vector, other
    return (x + scale * a, y + scale * b, z + scale * c)


def keeping_way(error_rad: Vector3, last_rad: Vector3, unit_axis: Vector3) -> Vector3:
    """The error, but a swing or twist of half a turn goes the way that it last went."""
    if math.hypot(*error_rad) < _HALF_TWIST_RAD:
        return error_rad
    swing_rad, twist_rad = split(error_rad, unit_axis)
    last_swing_rad, last_twist_rad = split(last_rad, unit_axis)
    if min(math.hypot(*swing_rad), math.hypot(*last_swing_rad)) > _HALF_TURN_RAD:
        swing_rad = last_swing_rad
    if abs(twist_rad) > _HALF_TWIST_RAD and abs(twist_rad - last_twist_rad) > 1.5 * math.pi:
        twist_rad -= math.copysign(math.tau, twist_rad)
    return joined(swing_rad, twist_rad, unit_axis)


def _swing_and_twist_rad(error: algebra.Wxyz, unit_axis: Vector3) -> tuple[Vector3, float]:
    """The swing moves the axis along a great circle; the twist is the turn about it that is left.

    This is `Quaternion.swing_twist`, multiplied out for speed.
    """
    (x, y, z), along = split(error[1:], unit_axis)
    size = math.hypot(error[0], along)
    cosine, sine = (error[0] / size, along / size) if size > _ROUNDING else (1.0, 0.0)
    a, b, c = algebra.cross(unit_axis, (x, y, z))
    swing = (size, x * cosine + a * sine, y * cosine + b * sine, z * cosine + c * sine)
    twist_rad = math.remainder(2 * math.atan2(sine, cosine), math.tau)
    return algebra.to_rotation_vector(swing, algebra.FLOATS), twist_rad
