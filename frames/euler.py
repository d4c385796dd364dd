"""Euler angles in all 24 conventions, exact at and near gimbal lock.

For a proper sequence such as ZXZ with angles (a, b, c), the quaternion's components pair up as

    cos(b/2) · (cos, sin) of (a + c)/2      the "sum" pair
    sin(b/2) · (cos, sin) of (a − c)/2      the "difference" pair

and for a Tait-Bryan sequence, sums and differences of the components do. Near a pole one pair
shrinks and its angle turns to noise, but that noise enters a and c together and cancels.
"""

from itertools import product as every
from typing import NamedTuple

from frames.algebra import Maths, Number, Numbers, Triple, Wxyz

LOCK_TOLERANCE_RAD = 4e-15
"""This near to a pole, only rounding tells a rotation from the pole itself."""


class Axes(NamedTuple):
    """A sequence, as the places in (w, x, y, z) of its axes in intrinsic order."""

    first: int
    middle: int
    other: int
    """The axis that is neither first nor middle."""
    parity: float
    """+1 if first × middle = other, else −1."""
    proper: bool
    extrinsic: bool


def _describe(sequence: str) -> Axes:
    # Turns about fixed axes equal turns about moving axes, taken in the opposite order.
    extrinsic = sequence.islower()
    names = sequence[::-1] if extrinsic else sequence.lower()
    first, middle, last = map("wxyz".index, names)
    parity = 1.0 if (middle - first) % 3 == 1 else -1.0
    return Axes(first, middle, 6 - first - middle, parity, first == last, extrinsic)


_SEQUENCES = {
    a + b + c: _describe(a + b + c)
    for letters in ("XYZ", "xyz")
    for a, b, c in every(letters, repeat=3)
    if a != b != c
}


def axes_of(sequence: str) -> Axes:
    try:
        return _SEQUENCES[sequence]
    except (KeyError, TypeError):
        raise ValueError(
            f"{sequence!r:.40} is not an Euler sequence. Give three of X, Y and Z with no letter "
            "twice in a row, such as ZYX or ZXZ: all upper case for moving axes (intrinsic), or "
            "all lower case for fixed axes (extrinsic)."
        ) from None


def from_euler(axes: Axes, angles: Numbers, maths: Maths) -> Wxyz:
    """The product of the three turns, multiplied out."""
    halves = [0.5 * angle for angle in (angles[::-1] if axes.extrinsic else angles)]
    cos_a, cos_b, cos_c = map(maths.cos, halves)
    sin_a, sin_b, sin_c = map(maths.sin, halves)
    w, first = cos_a * cos_b, sin_a * cos_b
    middle, other = cos_a * sin_b, axes.parity * sin_a * sin_b
    # The last turn mixes w with its own axis, and the remaining two axes with each other.
    signed_sin_c = axes.parity * sin_c
    if axes.proper:
        w, first = _turn(w, first, cos_c, sin_c)
        other, middle = _turn(other, middle, cos_c, signed_sin_c)
    else:
        w, other = _turn(w, other, cos_c, sin_c)
        middle, first = _turn(middle, first, cos_c, signed_sin_c)
    placed = {axes.first: first, axes.middle: middle, axes.other: other}
    return (w, placed[1], placed[2], placed[3])


def to_euler(axes: Axes, q: Numbers, maths: Maths) -> Triple:
    """The angles of a rotation. In gimbal lock the last one is 0."""
    (sum_cos, sum_sin), (diff_cos, diff_sin) = _half_angle_pairs(axes, q)
    sum_size, diff_size = maths.length(sum_cos, sum_sin), maths.length(diff_cos, diff_sin)

    # A vanished pair has no angle of its own. Lending it the other's makes the last angle 0.
    no_sum = sum_size <= 0.5 * LOCK_TOLERANCE_RAD * diff_size
    no_diff = diff_size <= 0.5 * LOCK_TOLERANCE_RAD * sum_size
    lend = -1.0 if axes.extrinsic else 1.0
    sum_cos, sum_sin, sum_size = maths.where(
        no_sum, (diff_cos, lend * diff_sin, 0.0), (sum_cos, sum_sin, sum_size)
    )
    diff_cos, diff_sin, diff_size = maths.where(
        no_diff, (sum_cos, lend * sum_sin, 0.0), (diff_cos, diff_sin, diff_size)
    )

    # Adding the half angles by the angle-sum rule, before atan2, leaves nothing to wrap.
    # `+ 0.0` turns -0.0 into 0.0, so that a half turn reads +π.
    cos_cos, sin_sin = sum_cos * diff_cos, sum_sin * diff_sin
    sin_cos, cos_sin = sum_sin * diff_cos, sum_cos * diff_sin
    last_sign = 1.0 if axes.proper else axes.parity
    a = maths.atan2(sin_cos + cos_sin + 0.0, cos_cos - sin_sin)
    c = maths.atan2(last_sign * (sin_cos - cos_sin) + 0.0, cos_cos + sin_sin)
    if axes.proper:
        b = 2.0 * maths.atan2(diff_size, sum_size)
    else:
        sin_b = 2.0 * (q[0] * q[axes.middle] + axes.parity * q[axes.first] * q[axes.other])
        b = maths.atan2(sin_b + 0.0, sum_size * diff_size)
    return (c, b, a) if axes.extrinsic else (a, b, c)


def in_gimbal_lock(axes: Axes, q: Numbers, tolerance_rad: float, maths: Maths) -> Number:
    """Whether the middle angle is within the tolerance of either pole."""
    sum_size, diff_size = (maths.length(*pair) for pair in _half_angle_pairs(axes, q))
    return (2.0 * maths.atan2(sum_size, diff_size) <= tolerance_rad) | (
        2.0 * maths.atan2(diff_size, sum_size) <= tolerance_rad
    )


def _half_angle_pairs(axes: Axes, q: Numbers) -> tuple[Numbers, Numbers]:
    w, first, middle, other = q[0], q[axes.first], q[axes.middle], axes.parity * q[axes.other]
    if axes.proper:
        return (w, first), (middle, other)
    return (w + middle, first + other), (w - middle, first - other)


def _turn(x: Number, y: Number, cos: Number, sin: Number) -> tuple[Number, Number]:
    return x * cos - y * sin, y * cos + x * sin
