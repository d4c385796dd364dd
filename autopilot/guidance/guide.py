"""Turn the target into a setpoint on each tick, or hold still where it cannot be followed."""

import math
from typing import NamedTuple

from autopilot.guidance.hold import Hold
from autopilot.guidance.references import Reference, Surroundings
from autopilot.guidance.sight import Sight
from autopilot.guidance.target import Target
from autopilot.guidance.turn_rate import TurnRate
from autopilot.signals import ZERO, Setpoint, Snapshot, Steer
from frames import Quaternion, Vector3
from frames.algebra import dot

# Staging leaves the attitude where it was. A new control point moves it by more than this.
JUMP_RAD = math.radians(2.0)

_NOSE: Vector3 = (1.0, 0.0, 0.0)


class Aim(NamedTuple):
    setpoint: Setpoint
    holding: str = ""
    """Why the vessel holds still instead of following the target, or nothing."""
    missing: bool = False
    """Whether that is because the target's reference is not there at all."""


class Guidance:
    """Call `aim` once per tick. The target may be another one each time."""

    def __init__(self) -> None:
        self._following: tuple[Reference, int] | None = None
        self._last: Snapshot | None = None
        self._hold = Hold()
        self._sight = Sight()
        self._turn_rate = TurnRate()

    def aim(self, target: Target, snapshot: Snapshot, surroundings: Surroundings) -> Aim:
        self._forget_what_changed(target, snapshot, surroundings)
        if target.reference is Reference.HELD:
            return Aim(self._held(target, snapshot, surroundings))
        line = surroundings.sight
        frames = {
            Reference.INERTIAL: Quaternion.identity(),
            Reference.SURFACE: surroundings.inertial_from_surface,
            Reference.ORBITAL: surroundings.inertial_from_orbital,
        }
        inertial_from_reference = frames.get(target.reference)
        if target.reference not in frames and line and math.isfinite(math.hypot(*line)):
            if objection := self._sight.objection(target.reference, line):
                return Aim(self._still(snapshot), objection)
            inertial_from_reference = self._sight.frame(line, surroundings.inertial_from_surface)
        if inertial_from_reference is None:
            return Aim(self._still(snapshot), f"there is no {target.reference.value}", True)
        self._hold.release()
        return Aim(self._follow(target, snapshot.time_s, inertial_from_reference))

    def _forget_what_changed(
        self, target: Target, snapshot: Snapshot, surroundings: Surroundings
    ) -> None:
        last, self._last = self._last, snapshot
        following = (target.reference, surroundings.sight_serial)
        went_back = last is not None and snapshot.time_s < last.time_s
        if following != self._following or went_back:
            self._following = following
            self._hold, self._sight, self._turn_rate = Hold(), Sight(), TurnRate()
        elif snapshot.standby or (last and _has_jumped(last, snapshot)):
            self._hold.release()

    def _follow(
        self, target: Target, time_s: float, inertial_from_reference: Quaternion
    ) -> Setpoint:
        # The rate is the reference's, so a change of target within it is never taken for one.
        rate_rad_s = self._turn_rate.update(time_s, inertial_from_reference)
        inertial_from_desired = inertial_from_reference * target.reference_from_desired
        if target.steer is Steer.NOSE:
            rate_rad_s = _across(rate_rad_s, inertial_from_desired.rotate(_NOSE))
        return Setpoint(inertial_from_desired, rate_rad_s, target.steer)

    def _held(self, target: Target, snapshot: Snapshot, surroundings: Surroundings) -> Setpoint:
        still = self._still(snapshot)
        if still.steer is Steer.RATE or target.steer is Steer.NOSE:
            return still
        # With a roll, only the nose stays where it stopped.
        nose = still.inertial_from_desired.rotate(_NOSE)
        level = self._sight.frame(nose, surroundings.inertial_from_surface)
        rate_rad_s = self._turn_rate.update(snapshot.time_s, level)
        return Setpoint(level * target.reference_from_desired, rate_rad_s)

    def _still(self, snapshot: Snapshot) -> Setpoint:
        inertial_from_held = None if snapshot.standby else self._hold.attitude(snapshot)
        if inertial_from_held is None:
            return Setpoint(snapshot.inertial_from_body, ZERO, Steer.RATE)
        return Setpoint(inertial_from_held)


def _has_jumped(last: Snapshot, snapshot: Snapshot) -> bool:
    return (
        snapshot.vessel_serial != last.vessel_serial
        and last.inertial_from_body.angle_to(snapshot.inertial_from_body) > JUMP_RAD
    )


def _across(vector: Vector3, unit_axis: Vector3) -> Vector3:
    along = dot(vector, unit_axis)
    x, y, z = (part - along * axis for part, axis in zip(vector, unit_axis, strict=True))
    return (x, y, z)
