"""From two attitudes to the roll, pitch and yaw that lie between them."""

import math

from autopilot.signals import ZERO, Setpoint, Steer
from frames import Quaternion, Vector3

NOSE: Vector3 = (1.0, 0.0, 0.0)


def attitude_error_rad(
    inertial_from_body: Quaternion, setpoint: Setpoint, *, tait_bryan: bool = False
) -> Vector3:
    """The error c⁻¹·d as (roll, pitch, yaw), the short way round; zero about free axes."""
    if setpoint.steer is Steer.RATE:
        return ZERO
    body_from_desired = inertial_from_body.inverse() * setpoint.inertial_from_desired
    if tait_bryan:
        yaw, pitch, roll = body_from_desired.to_euler("ZYX")
    else:
        # The swing moves the nose along a great circle; the twist is the roll left after it.
        swing, twist = body_from_desired.swing_twist(NOSE)
        _, pitch, yaw = swing.to_rotation_vector()
        roll = math.remainder(2 * math.atan2(twist.x, twist.w), math.tau)
    return (roll if setpoint.steer is Steer.ATTITUDE else 0.0, pitch, yaw)
