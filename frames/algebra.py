"""Quaternion formulas, each written once for plain floats and for NumPy columns.

A formula takes components and uses only arithmetic and the functions in `Maths`, so it cannot
tell one rotation from a million. Nothing here checks its input.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

Vector3: TypeAlias = tuple[float, float, float]
Matrix3: TypeAlias = tuple[Vector3, Vector3, Vector3]

Number: TypeAlias = Any
"""A float, or a column of them."""
Numbers: TypeAlias = Sequence[Number]
Triple: TypeAlias = tuple[Number, Number, Number]
Wxyz: TypeAlias = tuple[Number, Number, Number, Number]

# Added to an angle so that 0/0 cannot happen. It is far too small to change any other result.
_TINY = 1e-300


class Maths(NamedTuple):
    """The few functions that are spelled differently for floats and for arrays."""

    sin: Callable[..., Number]
    cos: Callable[..., Number]
    atan2: Callable[..., Number]
    length: Callable[..., Number]
    where: Callable[..., Number]
    """Choose between two tuples of numbers."""
    leading_sign: Callable[..., Number]
    """The sign of a quaternion's first component that is not zero."""


FLOATS = Maths(
    sin=math.sin,
    cos=math.cos,
    atan2=math.atan2,
    length=math.hypot,
    where=lambda condition, if_true, if_false: if_true if condition else if_false,
    leading_sign=lambda w, x, y, z: 1.0 if (w or x or y or z) > 0.0 else -1.0,
)


def dot(a: Numbers, b: Numbers) -> Number:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Numbers, b: Numbers) -> Triple:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def product(a: Numbers, b: Numbers) -> Wxyz:
    aw, ax, ay, az = a
    bw, bx, by, bz = b
    return (
        aw * bw - ax * bx - ay * by - az * bz,
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
    )


def inverse(q: Numbers) -> Wxyz:
    w, x, y, z = q
    return (w, -x, -y, -z)


def rotate(q: Numbers, vector: Numbers) -> Triple:
    """q·v·q⁻¹, multiplied out: v + w·t + u × t, where q = (w, u) and t = 2·u × v."""
    w, x, y, z = q
    vx, vy, vz = vector
    tx = 2.0 * (y * vz - z * vy)
    ty = 2.0 * (z * vx - x * vz)
    tz = 2.0 * (x * vy - y * vx)
    return (
        vx + w * tx + y * tz - z * ty,
        vy + w * ty + z * tx - x * tz,
        vz + w * tz + x * ty - y * tx,
    )


def from_rotation_vector(vector: Numbers, maths: Maths) -> Wxyz:
    x, y, z = vector
    angle = maths.length(x, y, z) + _TINY
    scale = maths.sin(0.5 * angle) / angle
    return (maths.cos(0.5 * angle), scale * x, scale * y, scale * z)


def to_rotation_vector(q: Numbers, maths: Maths) -> Triple:
    w, x, y, z = q
    half_sine = maths.length(x, y, z) + _TINY
    # The sign picks the short way, and the same way for q and -q at exactly half a turn.
    scale = 2.0 * maths.leading_sign(w, x, y, z) * maths.atan2(half_sine, abs(w)) / half_sine
    return (scale * x, scale * y, scale * z)


def angle_between(a: Numbers, b: Numbers, maths: Maths) -> Number:
    # The usual arccosine of the dot product cannot see angles below 1e-8 rad; atan2 can.
    w, x, y, z = product(inverse(a), b)
    return 2.0 * maths.atan2(maths.length(x, y, z), abs(w))
