"""From two attitudes to the roll, pitch and yaw that lie between them."""

import math
from collections.abc import Sequence

from autopilot.control.actuators import clamp
from autopilot.control.envelope import Envelope
from autopilot.control.predictor import Outlook
from autopilot.signals import ZERO, Setpoint, Steer
from frames import Quaternion, Vector3, algebra

# With the nose this near to opposite, rounding alone would choose the twist.
_ROUNDING = 1e-4


def attitude_error_rad(
    inertial_from_body: Quaternion, setpoint: Setpoint, *, tait_bryan: bool = False
) -> Vector3:
    """The error c⁻¹·d as (roll, pitch, yaw), the short way round; zero about free axes."""
    if setpoint.steer is Steer.RATE:
        return ZERO
    w, x, y, z = algebra.product(
        algebra.inverse(inertial_from_body), setpoint.inertial_from_desired
    )
    if tait_bryan:
        yaw, pitch, roll = Quaternion(w, x, y, z).to_euler("ZYX")
    else:
        # The swing moves the nose along a great circle; the twist is the roll left after it.
        # This is `Quaternion.swing_twist` about the nose, multiplied out for speed.
        twist_size = math.hypot(w, x)
        cosine, sine = (w / twist_size, x / twist_size) if twist_size > _ROUNDING else (1.0, 0.0)
        swing = (twist_size, 0.0, y * cosine - z * sine, z * cosine + y * sine)
        _, pitch, yaw = algebra.to_rotation_vector(swing, algebra.FLOATS)
        roll = math.remainder(2 * math.atan2(sine, cosine), math.tau)
    return (roll if setpoint.steer is Steer.ATTITUDE else 0.0, pitch, yaw)


def error_ahead_rad(
    error_rad: Vector3,
    target_rate_rad_s: Vector3,
    steer: Steer,
    outlooks: Sequence[Outlook],
    envelopes: Sequence[Envelope],
    deadband_rad: float,
) -> Vector3:
    """The part of the error that will be left to steer out when a new command lands."""
    if steer is Steer.RATE:
        return ZERO
    turns = [
        outlook.turn_rad - rate_rad_s * outlook.horizon_s
        for outlook, rate_rad_s in zip(outlooks, target_rate_rad_s, strict=True)
    ]
    roll = error_rad[0] - turns[0] if steer is Steer.ATTITUDE else 0.0
    # Rolling turns the rest of the swing the other way in body axes.
    cosine, sine = math.cos(turns[0]), math.sin(turns[0])
    pitch = cosine * error_rad[1] + sine * error_rad[2] - turns[1]
    yaw = cosine * error_rad[2] - sine * error_rad[1] - turns[2]
    # With the nose nearly opposite, the twist swings wildly, so roll waits.
    roll *= min(1.0, max(0.0, math.pi - math.hypot(pitch, yaw))) ** 2
    # An axis without torque must not hold the others back.
    roll, pitch, yaw = [
        angle if envelope.authority_rad_s2 else 0.0
        for angle, envelope in zip((roll, pitch, yaw), envelopes, strict=True)
    ]
    swing = math.hypot(pitch, yaw)
    beyond = 1 - deadband_rad / swing if swing > deadband_rad else 0.0
    return (roll - clamp(roll, deadband_rad), pitch * beyond, yaw * beyond)
