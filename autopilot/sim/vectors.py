"""Vector arithmetic on plain tuples. The formulas are the same in KSP's left-handed axes."""

import math

from frames.algebra import Vector3, cross
from frames.quaternion import Quaternion

ZERO: Vector3 = (0.0, 0.0, 0.0)
X: Vector3 = (1.0, 0.0, 0.0)
Y: Vector3 = (0.0, 1.0, 0.0)
Z: Vector3 = (0.0, 0.0, 1.0)
IDENTITY = Quaternion.identity()


def add(a: Vector3, b: Vector3, times: float = 1.0) -> Vector3:
    """a + b × times."""
    return (a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times)


def subtract(a: Vector3, b: Vector3) -> Vector3:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


def scale(vector: Vector3, factor: float) -> Vector3:
    return (vector[0] * factor, vector[1] * factor, vector[2] * factor)


def length(vector: Vector3) -> float:
    return math.hypot(*vector)


def unit(vector: Vector3) -> Vector3:
    """The direction of a vector. As in Unity, that of zero is zero."""
    size = length(vector)
    return scale(vector, 1 / size) if size else ZERO


def turning_rate(vector: Vector3, change_per_s: Vector3) -> Vector3:
    """The angular velocity of a vector's direction."""
    return scale(cross(vector, change_per_s), length(vector) ** -2)


def axes_along(y_axis: Vector3, z_hint: Vector3) -> Quaternion:
    """The rotation that takes y to one direction, and z as near as it can to another."""
    y = unit(y_axis)
    x = cross(y, unit(z_hint))
    if length(x) < 1e-9:
        return Quaternion.between(Y, y)
    x = unit(x)
    return Quaternion.from_matrix(zip(x, y, cross(x, y), strict=True))
