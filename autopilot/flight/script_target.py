"""The target as kRPC's autopilot keeps it: each setter changes one thing and leaves the rest.

Arguments and results are in kRPC's axes and in degrees. In any reference frame, pitch and heading
are measured as if it were the surface frame, with x up, y north and z east.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from autopilot.signals import NOSE
from frames import Quaternion, Vector3, checks, ksp

Xyzw = tuple[float, float, float, float]

_NED_FROM_FRAME = ksp.SURFACE_FROM_NED.inverse()
# Nearer than this to an axis, a direction has no angle about it.
_ALONG_RAD = 1e-6
# So that an angle reads back as it was set, and not as 44.99999999999999.
_DECIMALS = 9


@dataclass(frozen=True)
class ScriptTarget:
    """Each method gives a new one. Bad values raise ValueError."""

    ned_from_desired: Quaternion = field(default_factory=Quaternion.identity)
    heading: float = 0.0
    """Kept beside the attitude, which cannot tell it when the nose is straight up."""
    holds_roll: bool = False
    up: Vector3 = (1.0, 0.0, 0.0)
    """At roll 0, the vessel's top is toward this."""

    @property
    def pitch(self) -> float:
        north, east, down = self.ned_from_desired.rotate(NOSE)
        return _degrees(math.atan2(-down, math.hypot(north, east)))

    @property
    def roll(self) -> float:
        if not self.holds_roll:
            return math.nan
        level = self._level(self.pitch, self.heading)
        return _degrees(_twist_rad(level.inverse() * self.ned_from_desired))

    @property
    def direction(self) -> Vector3:
        return ksp.direction_to_ksp((ksp.SURFACE_FROM_NED * self.ned_from_desired).rotate(NOSE))

    @property
    def rotation(self) -> Xyzw:
        return ksp.attitude_to_ksp(ksp.SURFACE_FROM_NED * self.ned_from_desired)

    def with_angles(self, pitch: float, heading: float, roll: float) -> "ScriptTarget":
        """A roll of NaN is free."""
        pitch, heading = checks.number(pitch, "The pitch"), checks.number(heading, "The heading")
        holds_roll = roll == roll
        roll_rad = math.radians(checks.number(roll, "The roll")) if holds_roll else 0.0
        attitude = self._level(pitch, heading) * Quaternion.from_axis_angle(NOSE, roll_rad)
        return replace(self, heading=heading % 360, holds_roll=holds_roll).with_attitude(attitude)

    def with_direction(self, xyz: Iterable[float], roll: float) -> "ScriptTarget":
        nose = _in_ned(checks.direction(xyz, "The direction"))
        aimed = self.with_attitude(Quaternion.between(NOSE, nose))
        return self.with_angles(aimed.pitch, aimed.heading, roll)

    def with_rotation(self, xyzw: Iterable[float]) -> "ScriptTarget":
        attitude = _NED_FROM_FRAME * ksp.attitude_from_ksp(xyzw)
        return replace(self, holds_roll=True).with_attitude(attitude)

    def with_up(self, xyz: Iterable[float]) -> "ScriptTarget":
        """The attitude stays, so its roll reads differently."""
        checks.direction(up := checks.vector(xyz, "The up reference"), "The up reference")
        return replace(self, up=up)

    def with_attitude(self, ned_from_desired: Quaternion) -> "ScriptTarget":
        north, east, _ = ned_from_desired.rotate(NOSE)
        is_vertical = math.hypot(north, east) < _ALONG_RAD
        heading = self.heading if is_vertical else _degrees(math.atan2(east, north)) % 360
        return replace(self, ned_from_desired=ned_from_desired, heading=heading)

    def error(self, vessel_xyzw: Iterable[float]) -> float:
        """The whole angle still to turn. A free roll does not count."""
        if self.holds_roll:
            return math.degrees(self._turn_from(vessel_xyzw).to_axis_angle()[1])
        return math.hypot(*self.attitude_error(vessel_xyzw)[:2])

    def attitude_error(self, vessel_xyzw: Iterable[float]) -> Vector3:
        """(pitch, yaw, roll), as turns about KSP's axes: a target above the nose is negative."""
        turn = self._turn_from(vessel_xyzw)
        swing = Quaternion.between(NOSE, turn.rotate(NOSE))
        _, pitch_rad, yaw_rad = swing.to_rotation_vector()
        roll_rad = _twist_rad(swing.inverse() * turn)
        x, y, z = map(math.degrees, ksp.angular_velocity_to_ksp((roll_rad, pitch_rad, yaw_rad)))
        return (x, z, y)

    def _turn_from(self, vessel_xyzw: Iterable[float]) -> Quaternion:
        ned_from_body = _NED_FROM_FRAME * ksp.attitude_from_ksp(vessel_xyzw)
        return ned_from_body.inverse() * self.ned_from_desired

    def _level(self, pitch: float, heading: float) -> Quaternion:
        """The attitude at roll 0. With the nose along `up`, the heading settles it."""
        aimed = Quaternion.from_euler("ZYX", (math.radians(heading), math.radians(pitch), 0.0))
        _, right, down = aimed.inverse().rotate(_in_ned(checks.direction(self.up, "Up")))
        if math.hypot(right, down) < _ALONG_RAD:
            return aimed
        return aimed * Quaternion.from_axis_angle(NOSE, math.atan2(right, -down))


def _in_ned(xyz: Vector3) -> Vector3:
    return _NED_FROM_FRAME.rotate(ksp.direction_from_ksp(xyz))


def _twist_rad(about_nose: Quaternion) -> float:
    return about_nose.to_rotation_vector()[0]


def _degrees(angle_rad: float) -> float:
    return round(math.degrees(angle_rad), _DECIMALS) + 0.0
