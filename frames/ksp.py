"""Between KSP's left-handed frames and the right-handed inside.

Swapping x and y mirrors a frame, and makes a vessel's axes forward, right and down. Directions
just swap. Angular velocities and a quaternion's axis also change sign, because a mirror
reverses the sense of a turn.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from frames import checks
from frames.algebra import Vector3
from frames.quaternion import Quaternion, as_quaternion

_HALF_ROOT = math.sqrt(0.5)

SURFACE_FROM_NED = Quaternion(_HALF_ROOT, _HALF_ROOT, 0.0, 0.0)
"""From north-east-down to the swapped surface frame, which is north-up-east."""

ORBITAL_FROM_LVLH = Quaternion(_HALF_ROOT, -_HALF_ROOT, 0.0, 0.0)
"""From prograde-antinormal-antiradial to the swapped orbital frame, prograde-antiradial-normal."""


class Controls(NamedTuple):
    """Values for kRPC's `control.pitch`, `control.roll` and `control.yaw`."""

    pitch: float
    roll: float
    yaw: float


def attitude_from_ksp(xyzw: Iterable[float]) -> Quaternion:
    """A kRPC rotation in any frame, as a turn from forward-right-down to that frame, swapped."""
    x, y, z, w = checks.numbers(xyzw, 4, "A kRPC rotation (x, y, z, w)")
    return Quaternion(w, -y, -x, -z)


def attitude_to_ksp(attitude: Quaternion) -> tuple[float, float, float, float]:
    """The (x, y, z, w) tuple that kRPC takes."""
    w, x, y, z = as_quaternion(attitude)
    return (-y, -x, -z, w)


def direction_from_ksp(xyz: Iterable[float]) -> Vector3:
    """A direction, position or velocity in any frame. Its length is kept."""
    return _swap(xyz)


def direction_to_ksp(direction: Iterable[float]) -> Vector3:
    """The inverse of `direction_from_ksp`."""
    return _swap(direction)


def angular_velocity_from_ksp(xyz: Iterable[float]) -> Vector3:
    """An angular velocity in any frame."""
    x, y, z = _swap(xyz)
    return (-x, -y, -z)


def angular_velocity_to_ksp(rate_rad_s: Iterable[float]) -> Vector3:
    """The inverse of `angular_velocity_from_ksp`."""
    return angular_velocity_from_ksp(rate_rad_s)


def per_axis_from_ksp(pitch_roll_yaw: Iterable[float]) -> Vector3:
    """Magnitudes such as available torque or inertia, as (roll, pitch, yaw)."""
    return _swap(pitch_roll_yaw)


def per_axis_to_ksp(roll_pitch_yaw: Iterable[float]) -> Vector3:
    """The inverse of `per_axis_from_ksp`."""
    return _swap(roll_pitch_yaw)


def controls_from_ksp(pitch_roll_yaw: Iterable[float]) -> Vector3:
    """The inverse of `controls_to_ksp`."""
    return _swap(pitch_roll_yaw)


def controls_to_ksp(inputs: Iterable[float]) -> Controls:
    """Inputs about forward, right and down, as kRPC's controls.

    No sign changes: a positive control is a negative torque in KSP's axes, and the mirror
    negates it again.
    """
    return Controls(*_swap(inputs))


def _swap(triple: Iterable[float]) -> Vector3:
    # NaN passes: the game does report it, and relabelling an axis is no place to judge a value.
    try:
        x, y, z = triple
        return (float(+y), float(+x), float(+z))
    except (TypeError, ValueError):
        raise checks.wrong_numbers(triple, 3, "A vector") from None
