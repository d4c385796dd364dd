"""Turn what a caller passed into plain floats, or say what is wrong with it."""

import reprlib
import sys
from collections.abc import Iterable
from math import hypot, isfinite

from frames.algebra import Vector3

UNIT_TOLERANCE = 4 * sys.float_info.epsilon
"""A length this near to 1 is left alone, so that normalising twice changes no bit."""

LONGEST_TURN_RAD = 1e154
"""The square of anything much longer overflows."""
TURN_TOO_LONG = f"A rotation vector is too long: keep it under {LONGEST_TURN_RAD:g} rad."

_NOT_NUMBERS = (TypeError, ValueError, OverflowError)


def number(value: float, name: str) -> float:
    try:
        if isfinite(value):
            return float(value)
    except _NOT_NUMBERS:
        pass
    raise ValueError(f"{name} must be a finite number, not {reprlib.repr(value)}.")


def numbers(values: Iterable[float], count: int, name: str) -> tuple[float, ...]:
    try:
        items = tuple(values)
        if len(items) == count and all(map(isfinite, items)):
            return tuple(map(float, items))
    except _NOT_NUMBERS:
        pass
    raise wrong_numbers(values, count, name)


def vector(values: Iterable[float], name: str) -> Vector3:
    """`numbers` for three, unrolled because it runs many times in each control tick."""
    try:
        x, y, z = values
        if isfinite(x) and isfinite(y) and isfinite(z):
            return (float(x), float(y), float(z))
    except _NOT_NUMBERS:
        pass
    raise wrong_numbers(values, 3, name)


def direction(values: Iterable[float], name: str) -> Vector3:
    x, y, z = unit(vector(values, name), name)
    return (x, y, z)


def unit(values: tuple[float, ...], name: str) -> tuple[float, ...]:
    """Finite values, scaled to length 1."""
    if abs(hypot(*values) - 1.0) <= UNIT_TOLERANCE:
        return values
    # Dividing by the largest first keeps the length from overflowing or losing digits.
    largest = max(map(abs, values))
    if largest == 0.0:
        raise ValueError(f"{name} must not be zero: it needs a length to be normalised.")
    scaled = [value / largest for value in values]
    length = hypot(*scaled)
    return tuple([value / length for value in scaled])


def unit_quaternion(values: Iterable[float], name: str) -> tuple[float, ...]:
    """`unit` of four `numbers`, unrolled because each tick reads seven rotations from the game."""
    try:
        a, b, c, d = values
        length = hypot(a, b, c, d)
    except _NOT_NUMBERS:
        raise wrong_numbers(values, 4, name) from None
    if not 0.5 < length < 2.0:
        return unit(numbers((a, b, c, d), 4, name), name)
    if abs(length - 1.0) <= UNIT_TOLERANCE:
        length = 1.0
    return (float(a) / length, float(b) / length, float(c) / length, float(d) / length)


def matrix_entries(rows: Iterable[Iterable[float]]) -> tuple[float, ...]:
    try:
        first, second, third = (vector(row, "A row") for row in rows)
    except _NOT_NUMBERS:
        raise ValueError(
            f"The matrix must be 3 rows of 3 finite numbers, not {reprlib.repr(rows)}."
        ) from None
    return first + second + third


def wrong_numbers(values: object, count: int, name: str) -> ValueError:
    hint = " For many rows, see frames.QuaternionArray." if getattr(values, "ndim", 1) > 1 else ""
    return ValueError(f"{name} must be {count} finite numbers, not {reprlib.repr(values)}.{hint}")
