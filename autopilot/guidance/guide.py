"""Turn the target into a setpoint on each tick, or hold still where it cannot be followed."""

import math
from typing import NamedTuple

from autopilot.guidance.body_axis import ThrustLine, body_from_pointing, parallax
from autopilot.guidance.geometry import UP, across, added, finite, nose_of
from autopilot.guidance.hold import Hold
from autopilot.guidance.line_of_sight import LineOfSight
from autopilot.guidance.manual_axes import following_the_player, steered_part
from autopilot.guidance.moving_target import MovingTarget
from autopilot.guidance.pointing_limits import within_limits
from autopilot.guidance.references import Reference, Surroundings
from autopilot.guidance.target import Target
from autopilot.guidance.turn_rate import TurnRate
from autopilot.signals import NOSE, ZERO, Setpoint, Snapshot, Steer
from frames import Quaternion, Vector3
from frames.algebra import rotate

# Staging leaves the attitude where it was. A new control point moves it by more than this.
JUMP_RAD = math.radians(2.0)

NO_THRUST = "No engine is active, so the nose is pointed in place of the line of thrust."
NO_AIRFLOW = "The game gives no surface velocity, so the angle of attack is not limited."


class Aim(NamedTuple):
    setpoint: Setpoint
    holding: str = ""
    """Why the vessel holds still instead of following the target, or nothing."""
    missing: bool = False
    """Whether that is because the target's reference is not there at all."""
    notices: tuple[str, ...] = ()
    """What else of the target cannot be done at the moment."""


class _NoReference(NamedTuple):
    reason: str = ""
    missing: bool = False


class Guidance:
    """Call `aim` once per tick. The target may be another one each time."""

    def __init__(self) -> None:
        self._following: object = None
        self._last: Snapshot | None = None
        self._thrust_line = ThrustLine()
        self._start_again()

    def aim(self, target: Target, snapshot: Snapshot, surroundings: Surroundings) -> Aim:
        tick_s = self._begin_tick(target, snapshot, surroundings)
        thrust_axis = self._thrust_line.update(surroundings.thrust_n, tick_s)
        axis = target.axis or thrust_axis or NOSE
        motion = self._moving_target.update(target, tick_s)

        reference = self._locate(target, axis, snapshot, surroundings)
        if isinstance(reference, _NoReference):
            setpoint, (holding, missing) = self._still(target, axis, snapshot), reference
        else:
            setpoint = self._follow(target, axis, reference, motion, snapshot, surroundings)
            holding, missing = "", False
        if any(target.manual_axes) and finite(snapshot.rate_rad_s):
            setpoint = following_the_player(setpoint, snapshot)
        return Aim(
            setpoint, holding, missing, _notices(target, thrust_axis, snapshot, surroundings)
        )

    def _follow(
        self,
        target: Target,
        axis: Vector3,
        inertial_from_reference: Quaternion,
        motion: tuple[Quaternion, Vector3],
        snapshot: Snapshot,
        surroundings: Surroundings,
    ) -> Setpoint:
        """Until the last step, the attitude is that of a vessel which points with its nose."""
        # The direction: the reference, and the target within it. Both may be turning.
        reference_from_pointing, own_rate_rad_s = motion
        attitude = inertial_from_reference * reference_from_pointing
        rate_rad_s = rotate(inertial_from_reference, own_rate_rad_s)
        if target.reference is not Reference.HELD or target.up:
            reference_rad_s = self._reference_rate.update(snapshot.time_s, inertial_from_reference)
            rate_rad_s = added(rate_rad_s, reference_rad_s)

        # The limits. On the edge of one, the attitude turns as that edge does.
        if target.max_aoa_rad is not None or target.max_lean_rad is not None:
            limited = within_limits(attitude, target, axis, snapshot, surroundings)
            limited_rad_s = self._limited_rate.update(snapshot.time_s, limited)
            if limited is not attitude:
                attitude, rate_rad_s = limited, limited_rad_s

        # The roll rule.
        if target.steer is Steer.NOSE:
            rate_rad_s = across(rate_rad_s, nose_of(attitude))

        # The body axis takes the nose's place.
        if axis != NOSE:
            attitude = attitude * body_from_pointing(axis).inverse()
        if (control_point_m := _control_point_m(target, surroundings)) and surroundings.sight:
            line_of_aim = nose_of(attitude.inverse() * inertial_from_reference)
            shift = parallax(line_of_aim, control_point_m, math.hypot(*surroundings.sight))
            attitude, axis = attitude * shift.inverse(), rotate(shift, axis)
        return Setpoint(
            attitude, rate_rad_s, target.steer, axis, target.spin_rad_s, target.manual_axes
        )

    def _locate(
        self, target: Target, axis: Vector3, snapshot: Snapshot, surroundings: Surroundings
    ) -> Quaternion | _NoReference:
        """The reference's attitude in inertial axes, or why there is none to follow."""
        if target.reference is Reference.HELD:
            return self._locate_held(target, axis, snapshot, surroundings)
        length = None
        match target.reference:
            case Reference.ORBITAL:
                found, length = surroundings.inertial_from_orbital, surroundings.orbital_speed_m_s
            case Reference.SURFACE:
                found = surroundings.inertial_from_surface
            case Reference.CUSTOM:
                found = surroundings.inertial_from_custom
            case Reference.PORT:
                found = surroundings.inertial_from_port
            case Reference.INERTIAL:
                found = Quaternion.identity()
            case _:
                found, length = self._locate_line(target, axis, surroundings)
        if length is not None and (reason := self._line.why_too_short(target.reference, length)):
            return _NoReference(reason)
        if found is None:
            return _NoReference(f"there is no {target.reference.value}", missing=True)
        self._hold.release()
        return found

    def _locate_line(
        self, target: Target, axis: Vector3, surroundings: Surroundings
    ) -> tuple[Quaternion | None, float | None]:
        """The frame along the line of sight, and the length that must not get too short."""
        line, surface = finite(surroundings.sight), surroundings.inertial_from_surface
        if line is None or (target.law and surface is None):
            return None, None
        length: float | None = math.hypot(*line)
        if target.law and surface:
            # A law says itself what to do about a short line.
            line, length = rotate(surface, target.law(rotate(surface.inverse(), line))), None
        elif control_point_m := _control_point_m(target, surroundings):
            length = math.hypot(*line) - math.hypot(*across(control_point_m, axis))
        if not any(line):
            return None, length
        return self._line.frame(line, surface, target.up or UP), length

    def _locate_held(
        self, target: Target, axis: Vector3, snapshot: Snapshot, surroundings: Surroundings
    ) -> Quaternion | _NoReference:
        if (held := self._held(target, axis, snapshot)) is None:
            return _NoReference()
        if target.up:
            # With a roll, only the direction stays where it stopped.
            surface = surroundings.inertial_from_surface
            return self._line.frame(rotate(held, axis), surface, target.up)
        return held if axis == NOSE else held * body_from_pointing(axis)

    def _still(self, target: Target, axis: Vector3, snapshot: Snapshot) -> Setpoint:
        """Stop turning, then stay there. A spin goes on, and manual axes stay manual."""
        held = None if target.reference is Reference.HELD else self._held(target, axis, snapshot)
        steer = Steer.RATE if held is None else Steer.NOSE if target.spin_rad_s else Steer.ATTITUDE
        attitude = held or snapshot.inertial_from_body
        return Setpoint(attitude, ZERO, steer, axis, target.spin_rad_s, target.manual_axes)

    def _held(self, target: Target, axis: Vector3, snapshot: Snapshot) -> Quaternion | None:
        if snapshot.standby or target.steer is Steer.RATE:
            return None
        rate_rad_s = across(snapshot.rate_rad_s, axis) if target.spin_rad_s else snapshot.rate_rad_s
        return self._hold.attitude(snapshot, steered_part(rate_rad_s, target.manual_axes))

    def _begin_tick(self, target: Target, snapshot: Snapshot, surroundings: Surroundings) -> float:
        """Forget what no longer holds. Returns the time for which the vessel was steered."""
        last, self._last = self._last, snapshot
        following = (
            (target.reference, target.custom_frame, surroundings.sight_serial, target.law),
            # After any of these changes, a vessel that holds has to come to rest anew.
            (target.steer is Steer.RATE, target.manual_axes, bool(target.spin_rad_s)),
        )
        if last and snapshot.vessel_serial != last.vessel_serial:
            self._thrust_line = ThrustLine()
        if last is None or following != self._following or snapshot.time_s < last.time_s:
            self._following = following
            self._start_again()
            return 0.0
        if snapshot.standby or _has_jumped(last, snapshot):
            self._hold.release()
        tick_s = snapshot.time_s - last.time_s
        return 0.0 if snapshot.standby or last.standby or not math.isfinite(tick_s) else tick_s

    def _start_again(self) -> None:
        self._hold, self._line, self._moving_target = Hold(), LineOfSight(), MovingTarget()
        self._reference_rate, self._limited_rate = TurnRate(), TurnRate()


def _has_jumped(last: Snapshot, snapshot: Snapshot) -> bool:
    return (
        snapshot.vessel_serial != last.vessel_serial
        and last.inertial_from_body.angle_to(snapshot.inertial_from_body) > JUMP_RAD
    )


def _control_point_m(target: Target, surroundings: Surroundings) -> Vector3 | None:
    """Only a target can be near enough for it to matter where on the vessel the aim starts."""
    return finite(surroundings.control_point_m) if target.reference is Reference.TARGET else None


def _notices(
    target: Target, thrust_axis: Vector3 | None, snapshot: Snapshot, surroundings: Surroundings
) -> tuple[str, ...]:
    notices: tuple[str, ...] = ()
    if target.needs_thrust and thrust_axis is None:
        notices += (NO_THRUST,)
    if target.needs_airflow and surroundings.air_velocity_m_s is None:
        notices += (NO_AIRFLOW,)
    return () if snapshot.standby else notices
