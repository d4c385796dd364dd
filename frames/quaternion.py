"""One rotation, in plain floats."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from frames import algebra, checks, euler
from frames import matrix as matrices
from frames.algebra import FLOATS, Matrix3, Vector3

# Builds a Quaternion without the constructor's checks, for results that are known to be good.
_trusted = tuple.__new__

# Below this, a length made from unit-sized numbers is rounding error and has no direction.
_NOISE = 1e-15


class Quaternion(tuple[float, float, float, float]):
    """A rotation, as an immutable unit quaternion (w, x, y, z). Angles are in radians.

    Name one after what it does, and products read as chains: `a_from_c = a_from_b * b_from_c`.
    `q` and `-q` are the same rotation, but `==` compares components: use `angle_to`.
    Any length but zero is normalised. Bad input raises ValueError.
    """

    __slots__ = ()

    def __new__(cls, w: float, x: float, y: float, z: float) -> Quaternion:
        return _trusted(cls, checks.unit_quaternion((w, x, y, z), "A quaternion"))

    @property
    def w(self) -> float:
        return self[0]

    @property
    def x(self) -> float:
        return self[1]

    @property
    def y(self) -> float:
        return self[2]

    @property
    def z(self) -> float:
        return self[3]

    @classmethod
    def identity(cls) -> Quaternion:
        """No rotation."""
        return _trusted(cls, (1.0, 0.0, 0.0, 0.0))

    @classmethod
    def from_euler(cls, sequence: str, angles: Iterable[float]) -> Quaternion:
        """Three turns, about moving axes ("ZYX") or fixed axes ("zyx"), as in SciPy."""
        axes = euler.axes_of(sequence)
        return _trusted(cls, euler.from_euler(axes, checks.vector(angles, "The angles"), FLOATS))

    @classmethod
    def from_matrix(cls, matrix: Iterable[Iterable[float]]) -> Quaternion:
        """The rotation that a 3×3 matrix, given as rows, applies to column vectors."""
        return _trusted(cls, matrices.from_matrix(_rotation_entries(matrix), FLOATS))

    @classmethod
    def from_rotation_vector(cls, vector: Iterable[float]) -> Quaternion:
        """A turn about the vector, by its length."""
        checked = checks.vector(vector, "A rotation vector")
        if math.hypot(*checked) > checks.LONGEST_TURN_RAD:
            raise ValueError(checks.TURN_TOO_LONG)
        return _trusted(cls, algebra.from_rotation_vector(checked, FLOATS))

    @classmethod
    def from_axis_angle(cls, axis: Iterable[float], angle_rad: float) -> Quaternion:
        """A right-handed turn about an axis of any length."""
        x, y, z = checks.direction(axis, "The axis")
        half = 0.5 * checks.number(angle_rad, "The angle")
        sine = math.sin(half)
        return _trusted(cls, (math.cos(half), sine * x, sine * y, sine * z))

    @classmethod
    def between(cls, from_vector: Iterable[float], to_vector: Iterable[float]) -> Quaternion:
        """The shortest turn from one direction to another; some half turn if they are opposite."""
        start = checks.direction(from_vector, "from_vector")
        end = checks.direction(to_vector, "to_vector")
        # This is (1 + start·end, start × end), in a form that keeps its digits near a half turn.
        halfway = (start[0] + end[0], start[1] + end[1], start[2] + end[2])
        w, axis = 0.5 * algebra.dot(halfway, halfway), algebra.cross(start, halfway)
        if math.hypot(*halfway) < 4 * _NOISE:
            aside = (0.0, 1.0, 0.0) if abs(start[1]) < 0.9 else (1.0, 0.0, 0.0)
            w, axis = 0.0, algebra.cross(start, aside)
        length = math.hypot(w, *axis)
        return _trusted(cls, (w / length, axis[0] / length, axis[1] / length, axis[2] / length))

    def to_euler(self, sequence: str) -> Vector3:
        """The angles for `from_euler`. In gimbal lock the last is 0 and the first has the turn.

        The first and last are within ±π. The middle is within ±π/2, or from 0 to π for a proper
        sequence such as "ZXZ".
        """
        return euler.to_euler(euler.axes_of(sequence), self, FLOATS)

    def in_gimbal_lock(
        self, sequence: str, tolerance_rad: float = euler.LOCK_TOLERANCE_RAD
    ) -> bool:
        """Whether the first and last axes line up: by default, just where `to_euler` locks."""
        tolerance_rad = checks.number(tolerance_rad, "The tolerance")
        return bool(euler.in_gimbal_lock(euler.axes_of(sequence), self, tolerance_rad, FLOATS))

    def to_matrix(self) -> Matrix3:
        """The rows of the matrix M for which M·v is `rotate(v)`."""
        xx, xy, xz, yx, yy, yz, zx, zy, zz = matrices.to_matrix(self)
        return ((xx, xy, xz), (yx, yy, yz), (zx, zy, zz))

    def to_rotation_vector(self) -> Vector3:
        """The axis times the angle, the short way round."""
        return algebra.to_rotation_vector(self, FLOATS)

    def to_axis_angle(self) -> tuple[Vector3, float]:
        """A unit axis and an angle from 0 to π. With no turn at all, the axis is x."""
        vector = self.to_rotation_vector()
        angle = min(math.hypot(*vector), math.pi)
        return (checks.direction(vector, "The axis") if angle else (1.0, 0.0, 0.0)), angle

    def inverse(self) -> Quaternion:
        """The rotation that undoes this one."""
        return _trusted(Quaternion, algebra.inverse(self))

    def rotate(self, vector: Iterable[float]) -> Vector3:
        """Turn a point or a direction: `in_world = world_from_body.rotate(in_body)`."""
        return algebra.rotate(self, checks.vector(vector, "A vector"))

    def angle_to(self, other: Quaternion) -> float:
        """The angle of the shortest turn to another attitude, from 0 to π."""
        return float(algebra.angle_between(self, as_quaternion(other), FLOATS))

    def swing_twist(self, axis: Iterable[float]) -> tuple[Quaternion, Quaternion]:
        """Split into `swing * twist`: a twist about the axis, then the swing that moves it.

        Where the swing is half a turn, any twist would do, and it is the identity.
        """
        x, y, z = unit_axis = checks.direction(axis, "The axis")
        along = algebra.dot(self[1:], unit_axis)
        length = math.hypot(self[0], along)
        if length < _NOISE:
            return self, Quaternion.identity()
        sine = along / length
        twist = _trusted(Quaternion, (self[0] / length, sine * x, sine * y, sine * z))
        return self * twist.inverse(), twist

    def slerp(self, other: Quaternion, fraction: float) -> Quaternion:
        """The attitude part of the way along the shortest turn: this one at 0, the other at 1."""
        fraction = checks.number(fraction, "The fraction")
        turn = (self.inverse() * as_quaternion(other)).to_rotation_vector()
        return self * Quaternion.from_rotation_vector([fraction * part for part in turn])

    def __mul__(self, other: Quaternion) -> Quaternion:  # type: ignore[override]
        if isinstance(other, Quaternion):
            # Left alone, rounding in the length grows without bound when products are fed back.
            return _trusted(Quaternion, checks.unit(algebra.product(self, other), "A product"))
        if hasattr(other, "_columns"):
            return NotImplemented  # QuaternionArray takes it from here.
        return self._refuse(other)

    def __neg__(self) -> Quaternion:
        w, x, y, z = self
        return _trusted(Quaternion, (-w, -x, -y, -z))

    def _refuse(self, other: object) -> Any:
        raise TypeError("A Quaternion only multiplies with another. To turn a vector, use rotate.")

    # A tuple would join or repeat itself, which is never what is meant.
    __add__ = __rmul__ = _refuse

    def __getnewargs__(self) -> tuple[float, ...]:
        return tuple(self)

    def __repr__(self) -> str:
        return "Quaternion(w={!r}, x={!r}, y={!r}, z={!r})".format(*self)


def as_quaternion(value: Iterable[float]) -> Quaternion:
    """A Quaternion as it is, or one made from four numbers (w, x, y, z)."""
    if isinstance(value, Quaternion):
        return value
    return Quaternion(*checks.numbers(value, 4, "A quaternion"))


def check_rotation_matrix(matrix: Iterable[Iterable[float]]) -> None:
    """Raise a ValueError that says why, unless these three rows make a rotation."""
    _rotation_entries(matrix)


def _rotation_entries(matrix: Iterable[Iterable[float]]) -> tuple[float, ...]:
    entries = checks.matrix_entries(matrix)
    if not matrices.is_rotation(entries):
        raise ValueError(matrices.why_not_rotation(entries))
    return entries
