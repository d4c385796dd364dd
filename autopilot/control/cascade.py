"""The two PID loops of each axis: from the error to a wanted rate, and on to an acceleration."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from simple_pid import PID

from autopilot.control.error import joined, keeping_way, split
from autopilot.control.schedule import Schedule
from autopilot.control.shaping import Turn, shaped
from autopilot.matrices import times, triple
from autopilot.plant import State, clamp
from autopilot.signals import ZERO, Setpoint, Terms
from frames import Vector3, algebra


class Demand(NamedTuple):
    """What the angle loops ask of the rate loops."""

    error_rad: Vector3
    """What is left to steer out when the command takes hold."""
    closing_rad_s: Vector3
    """The vessel's rate less the target's."""
    rate_rad_s: Vector3
    feedforward_rad_s2: Vector3
    """How fast that rate changes."""


def game_time_pid() -> PID:
    """It is told each step's length, so it gets no clock."""
    return PID(sample_time=None, time_fn=float)


def forget_integral(pid: PID) -> None:
    """The library keeps a sum for ever, even once there is no gain or no error to undo it."""
    if pid.components[1]:
        pid.reset()


def terms_of(pids: Sequence[PID]) -> Terms:
    roll, pitch, yaw = pids
    (a, b, c), (d, e, f), (g, h, i) = roll.components, pitch.components, yaw.components
    return Terms((a, d, g), (b, e, h), (c, f, i))


class Cascade:
    """An integral rests while its loop is at a limit, or it would wind up in a long turn."""

    def __init__(self) -> None:
        self.angle_pids = [game_time_pid() for _ in range(3)]
        self.rate_pids = [game_time_pid() for _ in range(3)]
        self.at_limit = [True, True, True]
        """The axes whose inputs could not give what the rate loops last asked."""
        self._is_shaped = True
        self._error_rad = ZERO
        self._closed_rad = [0.0, 0.0, 0.0]

    def angle_loops(
        self, error_rad: Vector3, state: State, setpoint: Setpoint, gains: Schedule, step_s: float
    ) -> Demand:
        pointing, (p, q, r) = setpoint.pointing_axis, state.rate_rad_s
        body_from_inertial = algebra.inverse(state.inertial_from_body)
        target_rad_s = algebra.rotate(body_from_inertial, setpoint.inertial_rate_rad_s)
        a, b, c = joined(target_rad_s, setpoint.spin_rad_s, pointing)
        closing_rad_s = (p - a, q - b, r - c)
        self._error_rad = keeping_way(error_rad, self._error_rad, pointing)
        error_rad = _to_steer_rad(self._error_rad, pointing, gains)

        (kp, ki, kd), wanted_rad_s, feedforward_rad_s2 = gains.angle_gains, [], []
        for axis, pid in enumerate(self.angle_pids):
            is_resting = self._is_shaped or self.at_limit[axis]
            pid.Kp, pid.Ki, pid.Kd = kp[axis], 0.0 if is_resting else ki[axis], kd[axis]
            if not (ki[axis] and error_rad[axis]):
                forget_integral(pid)
            # Measuring the angle closed so far keeps a jump of the target out of the D term.
            closed_rad = self._closed_rad[axis] = (
                self._closed_rad[axis] + closing_rad_s[axis] * step_s
            )
            pid.setpoint = closed_rad + error_rad[axis]
            wanted_rad_s.append(pid(closed_rad, step_s) or 0.0)
            feedforward_rad_s2.append(-kp[axis] * closing_rad_s[axis])

        turn = Turn(error_rad, closing_rad_s, triple(wanted_rad_s), triple(feedforward_rad_s2))
        (x, y, z), feedforward = self._within_limits(turn, state, pointing, gains)
        return Demand(error_rad, closing_rad_s, (x + a, y + b, z + c), feedforward)

    def rate_loops(self, demand: Demand, state: State, gains: Schedule, step_s: float) -> Vector3:
        """The acceleration that the vessel should have."""
        (kp, ki, kd), wanted_rad_s2 = gains.rate_gains, []
        for axis, pid in enumerate(self.rate_pids):
            pid.Kp, pid.Ki, pid.Kd = kp[axis], 0.0 if self.at_limit[axis] else ki[axis], kd[axis]
            if not ki[axis]:
                forget_integral(pid)
            pid.setpoint = demand.rate_rad_s[axis]
            feedback_rad_s2 = pid(state.rate_rad_s[axis], step_s) or 0.0
            # Slow surfaces must be able to come back before the error in rate is gone.
            if (slew_per_s := gains.slew_per_s[axis]) < math.inf:
                jerk_rad_s3 = slew_per_s * gains.authority_rad_s2[axis]
                shortfall_rad_s = abs(pid.setpoint - state.rate_rad_s[axis])
                feedback_rad_s2 = clamp(feedback_rad_s2, math.sqrt(jerk_rad_s3 * shortfall_rad_s))
            wanted_rad_s2.append(feedback_rad_s2 + demand.feedforward_rad_s2[axis])
        return triple(wanted_rad_s2)

    def _within_limits(
        self, turn: Turn, state: State, pointing: Vector3, gains: Schedule
    ) -> tuple[Vector3, Vector3]:
        """The swing and the twist are two turns, and each has its own braking curve."""
        trim_rad_s2 = times(gains.torque_from_acceleration, state.disturbance_rad_s2)
        free_swing, free_twist = turn.swing_and_twist(pointing)
        swing, twist = (
            shaped(free_swing, trim_rad_s2, gains),
            shaped(free_twist, trim_rad_s2, gains),
        )
        self._is_shaped = swing is not free_swing or twist is not free_twist

        x, y, z = joined(swing.wanted_rad_s, 1.0, twist.wanted_rad_s)
        most_rad_s = gains.settings.max_rate_rad_s
        share = most_rad_s / max(math.hypot(x, y, z), most_rad_s)
        # Turning about the pointing axis carries the swing's direction round in body axes.
        carried = algebra.cross(swing.wanted_rad_s, pointing)
        feedforward = joined(swing.feedforward_rad_s2, 1.0, twist.feedforward_rad_s2)
        spin_rad_s = share * algebra.dot(state.rate_rad_s, pointing)
        return (share * x, share * y, share * z), joined(feedforward, spin_rad_s, carried)


def _to_steer_rad(error_rad: Vector3, pointing: Vector3, gains: Schedule) -> Vector3:
    """The part of the error that lies beyond the deadband, and that there is torque for."""
    if not all(gains.authority_rad_s2):
        error_rad = triple([error_rad[i] if gains.authority_rad_s2[i] else 0.0 for i in range(3)])
    (x, y, z), twist_rad = split(error_rad, pointing)
    swing_rad, deadband_rad = math.hypot(x, y, z), gains.settings.deadband_rad
    # With the nose nearly opposite, the twist changes wildly, so it waits.
    twist_rad *= min(1.0, max(0.0, math.pi - swing_rad)) ** 2
    k = 1 - deadband_rad / swing_rad if swing_rad > deadband_rad else 0.0
    return joined((k * x, k * y, k * z), twist_rad - clamp(twist_rad, deadband_rad), pointing)
