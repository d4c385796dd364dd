"""Between KSP's left-handed frames and the right-handed inside.

Swapping x and y mirrors a frame, and makes a vessel's axes forward, right and down. Directions
just swap. Angular velocities and a quaternion's axis also change sign, because a mirror
reverses the sense of a turn.

The navball, orbital and native angles are the ones players read and type, so they are in degrees.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from frames import checks
from frames.algebra import Number, Vector3, Wxyz
from frames.quaternion import Quaternion, as_quaternion

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from frames.arrays import QuaternionArray
    from frames.columns import Array

__all__ = [
    "ORBITAL_FROM_LVLH",
    "SURFACE_FROM_NED",
    "Controls",
    "Navball",
    "YawPitchRoll",
    "angular_velocity_from_ksp",
    "angular_velocity_to_ksp",
    "attitude_from_ksp",
    "attitude_to_ksp",
    "attitudes_from_ksp",
    "attitudes_to_ksp",
    "controls_from_ksp",
    "controls_to_ksp",
    "direction_from_ksp",
    "direction_to_ksp",
    "inertia_products_from_ksp",
    "native_angles_from_ksp",
    "native_angles_to_ksp",
    "navball_from_ksp",
    "navball_to_ksp",
    "orbital_angles_from_ksp",
    "orbital_angles_to_ksp",
    "per_axis_from_ksp",
    "per_axis_to_ksp",
]

_Xyzw = tuple[float, float, float, float]

_HALF_ROOT = math.sqrt(0.5)
_HEADING_NOISE_DEG = 1e-13

SURFACE_FROM_NED = Quaternion(_HALF_ROOT, _HALF_ROOT, 0.0, 0.0)
"""From north-east-down to the swapped surface frame, which is north-up-east."""

ORBITAL_FROM_LVLH = Quaternion(_HALF_ROOT, -_HALF_ROOT, 0.0, 0.0)
"""From prograde-antinormal-antiradial to the swapped orbital frame, prograde-antiradial-normal."""


class Controls(NamedTuple):
    """Values for kRPC's `control.pitch`, `control.roll` and `control.yaw`."""

    pitch: float
    roll: float
    yaw: float


class Navball(NamedTuple):
    """What the navball shows: heading from 0 up to 360, pitch within ±90, roll within ±180."""

    heading_deg: float
    pitch_deg: float
    roll_deg: float


class YawPitchRoll(NamedTuple):
    """Three turns in that order: pitch within ±90, the others within ±180."""

    yaw_deg: float
    pitch_deg: float
    roll_deg: float


def attitude_from_ksp(xyzw: Iterable[float]) -> Quaternion:
    """A kRPC rotation in any frame, as a turn from forward-right-down to that frame, swapped."""
    unit_xyzw = checks.unit_quaternion(xyzw, "A kRPC rotation (x, y, z, w)")
    return tuple.__new__(Quaternion, _mirror_in(*unit_xyzw))


def attitude_to_ksp(attitude: Quaternion) -> _Xyzw:
    """The (x, y, z, w) tuple that kRPC takes."""
    return _mirror_out(*as_quaternion(attitude))


def attitudes_from_ksp(xyzw_rows: ArrayLike) -> QuaternionArray:
    """`attitude_from_ksp` for a whole recording."""
    from frames import arrays, columns

    xyzw = columns.from_rows(xyzw_rows, (4,), "kRPC rotations")
    return arrays.QuaternionArray(columns.apply(lambda q: _mirror_in(*q), xyzw).T)


def attitudes_to_ksp(attitudes: QuaternionArray) -> Array:
    """`attitude_to_ksp` for a whole recording: rows of (x, y, z, w)."""
    from frames import arrays, columns

    return columns.apply(lambda q: _mirror_out(*q), arrays.columns_of(attitudes)).T


def navball_from_ksp(xyzw: Iterable[float]) -> Navball:
    """The angles of `vessel.rotation(vessel.surface_reference_frame)`. Roll is 0 at ±90 pitch."""
    heading, pitch, roll = _pilot_angles(SURFACE_FROM_NED.inverse() * attitude_from_ksp(xyzw))
    # Rounding error must not turn due north into 360.
    heading = heading + 360.0 if heading < -_HEADING_NOISE_DEG else max(0.0, heading)
    return Navball(heading, pitch, roll)


def navball_to_ksp(heading_pitch_roll_deg: Iterable[float]) -> _Xyzw:
    """The rotation in the surface frame that shows these angles on the navball."""
    return attitude_to_ksp(SURFACE_FROM_NED * _pilot_attitude(heading_pitch_roll_deg))


def orbital_angles_from_ksp(xyzw: Iterable[float]) -> YawPitchRoll:
    """A rotation in the orbital frame as a pilot's angles: nose right, nose up, roll right."""
    return _pilot_angles(attitude_from_ksp(xyzw))


def orbital_angles_to_ksp(yaw_pitch_roll_deg: Iterable[float]) -> _Xyzw:
    """The rotation in `vessel.orbital_reference_frame` that has these pilot's angles."""
    return attitude_to_ksp(_pilot_attitude(yaw_pitch_roll_deg))


def native_angles_from_ksp(xyzw: Iterable[float]) -> YawPitchRoll:
    """(ψ, θ, φ) of Rz(ψ)·Rx(θ)·Ry(φ) in KSP's own axes: the negatives of a pilot's angles."""
    x, y, z, w = checks.numbers(xyzw, 4, "A kRPC rotation (x, y, z, w)")
    return YawPitchRoll(*map(math.degrees, Quaternion(w, x, y, z).to_euler("ZXY")))


def native_angles_to_ksp(yaw_pitch_roll_deg: Iterable[float]) -> _Xyzw:
    """The rotation Rz(ψ)·Rx(θ)·Ry(φ), written directly in KSP's own axes."""
    w, x, y, z = Quaternion.from_euler("ZXY", _radians(yaw_pitch_roll_deg))
    return (x, y, z, w)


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


def inertia_products_from_ksp(tensor: Iterable[float]) -> Vector3:
    """The roll-pitch, roll-yaw and pitch-yaw entries of kRPC's nine numbers.

    No sign changes: the mirror negates both the rate and the momentum that the tensor relates.
    """
    _, pitch_roll, pitch_yaw, _, _, roll_yaw, _, _, _ = tensor
    return (float(pitch_roll), float(roll_yaw), float(pitch_yaw))


def controls_from_ksp(pitch_roll_yaw: Iterable[float]) -> Vector3:
    """The inverse of `controls_to_ksp`."""
    return _swap(pitch_roll_yaw)


def controls_to_ksp(inputs: Iterable[float]) -> Controls:
    """Inputs about forward, right and down, as kRPC's controls.

    No sign changes: a positive control is a negative torque in KSP's axes, and the mirror
    negates it again.
    """
    return Controls(*_swap(inputs))


def _mirror_in(x: Number, y: Number, z: Number, w: Number) -> Wxyz:
    """The flip from left- to right-handed: swap x and y, and reverse the sense of the turn."""
    return (w, -y, -x, -z)


def _mirror_out(w: Number, x: Number, y: Number, z: Number) -> _Xyzw:
    """The same flip, back to KSP's axes and order."""
    return (-y, -x, -z, w)


def _pilot_angles(attitude: Quaternion) -> YawPitchRoll:
    return YawPitchRoll(*map(math.degrees, attitude.to_euler("ZYX")))


def _pilot_attitude(angles_deg: Iterable[float]) -> Quaternion:
    return Quaternion.from_euler("ZYX", _radians(angles_deg))


def _radians(angles_deg: Iterable[float]) -> list[float]:
    return [math.radians(angle) for angle in checks.vector(angles_deg, "The angles")]


def _swap(triple: Iterable[float]) -> Vector3:
    # NaN passes: the game does report it, and relabelling an axis is no place to judge a value.
    try:
        x, y, z = triple
        return (float(+y), float(+x), float(+z))
    except (TypeError, ValueError):
        raise checks.wrong_numbers(triple, 3, "A vector") from None
