"""Aim a camera or dish on a two-axis gimbal.

The world is north-east-down and the vehicle forward-right-down. The sensor looks along its own
x, with y to the right of its image. The inner joint is always pitch:

    "yaw-pitch-roll"   ned_from_sensor = attitude · Rz(outer) · Ry(inner) · misalignment
    "roll-pitch-yaw"   ned_from_sensor = attitude · Rx(outer) · Ry(inner) · Ry(−90°) · misalignment

So the first looks ahead at rest and the second looks down, and in both the third turn in the
name is about the line of sight: it has no joint, and is left to the image.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from frames import checks
from frames.algebra import Vector3
from frames.quaternion import Quaternion, as_quaternion

__all__ = ["Solution", "solve"]

_IDENTITY = Quaternion.identity()
_FORWARD: Vector3 = (1.0, 0.0, 0.0)

# A roll-pitch gimbal is a yaw-pitch gimbal on a base that faces down, with yaw counted backwards.
_BASE_AND_OUTER_SIGN = {
    "yaw-pitch-roll": (_IDENTITY, 1.0),
    "roll-pitch-yaw": (Quaternion(1.0, 0.0, -1.0, 0.0), -1.0),
}

# Wider than the noise in a single-precision attitude, which would otherwise spin the outer joint.
_POLE_RAD = 5e-7
_ROUNDING_RAD = 1e-12


class Solution(NamedTuple):
    """A pose of the gimbal. For a target out of reach, the pose that looks nearest to it."""

    outer_rad: float
    """The joint on the vehicle: yaw (azimuth), or roll."""
    inner_rad: float
    """The joint that carries the sensor: pitch (elevation)."""
    image_roll_rad: float
    """The turn about the line of sight, right side down, that would make the sensor level."""
    reachable: bool
    miss_rad: float
    """From the line of sight to the target."""
    at_pole: bool
    """The target lies along the outer axis, so that joint was left where it was."""


class _Joint(NamedTuple):
    limits: tuple[float, float] | None
    previous: float

    def nearest(self, angle: float) -> float:
        """The allowed position that is nearest to an angle, going round the circle."""
        if self.limits is None:
            return angle if angle == self.previous else math.remainder(angle, math.tau)
        low, high = self.limits
        fewest, most = math.ceil((low - angle) / math.tau), math.floor((high - angle) / math.tau)
        if fewest > most:
            return min(self.limits, key=lambda end: abs(math.remainder(end - angle, math.tau)))
        turns = min(max(round((self.previous - angle) / math.tau), fewest), most)
        return min(max(angle + turns * math.tau, low), high)


class _Problem(NamedTuple):
    """Find the angles for which Rz(sign · outer) · Ry(inner) turns `sight` onto `target`."""

    sight: Vector3
    target: Vector3
    sign: float
    outer: _Joint
    inner: _Joint

    @property
    def at_pole(self) -> bool:
        return math.hypot(self.target[0], self.target[1]) <= _POLE_RAD

    def joints(self, outer: float, inner: float) -> Quaternion:
        return Quaternion.from_euler("ZYX", (self.sign * outer, inner, 0.0))

    def miss(self, outer: float, inner: float) -> float:
        seen = self.joints(outer, inner).rotate(self.sight)
        opposite = [-part for part in self.target]
        return 2.0 * math.atan2(math.dist(seen, self.target), math.dist(seen, opposite))

    def best_inner(self, outer: float) -> float:
        x, _, z = self.joints(outer, 0.0).inverse().rotate(self.target)
        return self.inner.nearest(math.atan2(-z, x) - math.atan2(-self.sight[2], self.sight[0]))

    def best_outer(self, inner: float) -> float:
        x, y, _ = self.joints(0.0, inner).rotate(self.sight)
        if math.hypot(x, y) <= _ROUNDING_RAD:
            return self.outer.nearest(self.outer.previous)
        turn = math.atan2(self.target[1], self.target[0]) - math.atan2(y, x)
        return self.outer.nearest(self.sign * turn)

    def candidates(self) -> Iterator[tuple[float, float]]:
        """Poses among which the best must be, the preferred ones first."""
        if self.at_pole:
            outer = self.outer.nearest(self.outer.previous)
            yield outer, self.best_inner(outer)
            return
        # Pitch cannot change how far sideways the sensor looks, so the rest of the target's
        # distance from the outer axis lies ahead (upright) or behind (over the top).
        x, y, _ = self.target
        sideways = self.sight[1]
        ahead = math.sqrt(max(0.0, x * x + y * y - sideways * sideways))
        for reach in (ahead, -ahead):
            outer = self.outer.nearest(self.sign * (math.atan2(y, x) - math.atan2(sideways, reach)))
            yield outer, self.best_inner(outer)
        # Failing those, the best pose has a joint at a stop.
        for outer in self.outer.limits or ():
            yield outer, self.best_inner(outer)
        for inner in self.inner.limits or ():
            yield self.best_outer(inner), inner

    def best_pose(self) -> tuple[float, float]:
        misses = {pose: self.miss(*pose) for pose in self.candidates()}
        good_enough = min(misses.values()) + _ROUNDING_RAD
        return next(pose for pose, miss in misses.items() if miss <= good_enough)


def solve(
    azimuth_rad: float,
    elevation_rad: float,
    attitude: Quaternion = _IDENTITY,
    *,
    order: str = "yaw-pitch-roll",
    misalignment: Quaternion = _IDENTITY,
    outer_limits_rad: Iterable[float] | None = None,
    inner_limits_rad: Iterable[float] | None = None,
    previous_outer_rad: float = 0.0,
) -> Solution:
    """The joint angles that point the sensor at a target, from north and above the horizon.

    `attitude` is ned_from_body and `misalignment` is mount_from_sensor. Limits are (low, high).
    Of two poses that reach the target, the upright one is chosen.
    """
    if order not in _BASE_AND_OUTER_SIGN:
        raise ValueError(f"The order must be {' or '.join(_BASE_AND_OUTER_SIGN)}, not {order!r}.")
    body_from_base, sign = _BASE_AND_OUTER_SIGN[order]
    ned_from_base = as_quaternion(attitude) * body_from_base
    mount_from_sensor = as_quaternion(misalignment)
    ned_from_level = _level_view(azimuth_rad, elevation_rad)
    previous = checks.number(previous_outer_rad, "The previous outer angle")
    problem = _Problem(
        sight=mount_from_sensor.rotate(_FORWARD),
        target=(ned_from_base.inverse() * ned_from_level).rotate(_FORWARD),
        sign=sign,
        outer=_Joint(_limits(outer_limits_rad, "The outer limits"), previous),
        inner=_Joint(_limits(inner_limits_rad, "The inner limits"), 0.0),
    )

    outer, inner = problem.best_pose()
    miss = problem.miss(outer, inner)
    reachable = miss <= _ROUNDING_RAD + (_POLE_RAD if problem.at_pole else 0.0)
    ned_from_sensor = ned_from_base * problem.joints(outer, inner) * mount_from_sensor
    # Straight up there is no horizon, so a reached target's own azimuth says what is level.
    view = ned_from_level.inverse() * ned_from_sensor if reachable else ned_from_sensor
    image_roll = -view.to_euler("ZYX")[2]
    return Solution(outer + 0.0, inner + 0.0, image_roll + 0.0, reachable, miss, problem.at_pole)


def _level_view(azimuth_rad: float, elevation_rad: float) -> Quaternion:
    azimuth = checks.number(azimuth_rad, "The azimuth")
    elevation = checks.number(elevation_rad, "The elevation")
    if abs(elevation) > 0.5 * math.pi + _POLE_RAD:
        raise ValueError(
            f"The elevation must be within ±90° (±π/2 rad), not {math.degrees(elevation):g}°."
        )
    return Quaternion.from_euler("ZYX", (azimuth, elevation, 0.0))


def _limits(limits: Iterable[float] | None, name: str) -> tuple[float, float] | None:
    if limits is None:
        return None
    low, high = checks.numbers(limits, 2, name)
    if low > high:
        raise ValueError(f"{name} are the wrong way round. Give the lower one first.")
    return (low, high)
