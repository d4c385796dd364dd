"""The few operations on vectors and directions that guidance is built from."""

import math

from frames import Quaternion, Vector3, algebra
from frames.algebra import cross, dot

# In the surface frame, whose axes are north, east and down.
SOUTH: Vector3 = (-1.0, 0.0, 0.0)
UP: Vector3 = (0.0, 0.0, -1.0)


def scaled(vector: Vector3, factor: float) -> Vector3:
    return (factor * vector[0], factor * vector[1], factor * vector[2])


def added(a: Vector3, b: Vector3, factor: float = 1.0) -> Vector3:
    """a + factor·b."""
    return (a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2])


def normalised(vector: Vector3) -> Vector3:
    return scaled(vector, 1 / math.hypot(*vector))


def across(vector: Vector3, unit_axis: Vector3) -> Vector3:
    """The part of a vector that is at right angles to an axis."""
    return added(vector, unit_axis, -dot(vector, unit_axis))


def finite(vector: Vector3 | None) -> Vector3 | None:
    """The game gives NaN for what has no value at the moment."""
    return vector if vector and math.isfinite(math.hypot(*vector)) else None


def low_pass(filtered: Vector3, sample: Vector3, step_s: float, time_constant_s: float) -> Vector3:
    """One step of a first-order filter."""
    return added(sample, added(filtered, sample, -1.0), math.exp(-step_s / time_constant_s))


def nose_of(attitude: Quaternion) -> Vector3:
    return algebra.rotate(attitude, (1.0, 0.0, 0.0))


def looking_along(unit_direction: Vector3, up: Vector3) -> Quaternion:
    """The attitude with its nose along the direction and its top toward `up`."""
    right = normalised(cross(unit_direction, up))
    belly = cross(unit_direction, right)
    return Quaternion.from_matrix(zip(unit_direction, right, belly, strict=True))


def turn_into_cone(direction: Vector3, centre: Vector3, half_angle_rad: float) -> Quaternion | None:
    """The shortest turn that brings a direction into a cone, or None if it is there already."""
    angle_rad = math.atan2(math.hypot(*cross(direction, centre)), dot(direction, centre))
    if angle_rad <= half_angle_rad:
        return None
    axis, _ = Quaternion.between(direction, centre).to_axis_angle()
    return Quaternion.from_axis_angle(axis, angle_rad - half_angle_rad)
