"""Thin a long flight out without losing its peaks, and pack the numbers for the page."""

import base64
import math

import numpy as np
from numpy.typing import NDArray

from autopilot.recording.flight import Array

MAX_POINTS = 30_000
"""Per curve: ten minutes of ticks. The page thins them further to suit its zoom."""
_LARGEST = 1e30


def kept_rows(row_count: int) -> NDArray[np.intp]:
    """The first and last row of each bucket, whose times go with the values of `extremes`."""
    if row_count <= MAX_POINTS:
        return np.arange(row_count)
    return _buckets(row_count)[:, [0, -1]].ravel()


def extremes(values: Array) -> Array:
    """The least and greatest value of each bucket, in the order in which they came."""
    if len(values) <= MAX_POINTS:
        return values
    buckets = values[_buckets(len(values))]
    is_missing = ~np.isfinite(buckets)
    least = np.where(is_missing, np.inf, buckets).argmin(axis=1)
    greatest = np.where(is_missing, -np.inf, buckets).argmax(axis=1)
    return np.take_along_axis(buckets, np.sort(np.stack([least, greatest], 1)), axis=1).ravel()


def packed(values: Array, kind: str = "<f4") -> str:
    """Base64 of the values' bytes. Nonsense becomes NaN, which is drawn as a gap."""
    finite = np.where(np.abs(values) < _LARGEST, values, np.nan)
    return base64.b64encode(finite.astype(kind).tobytes()).decode()


def _buckets(row_count: int) -> NDArray[np.intp]:
    """The rows of each bucket. The last bucket is filled up with the last row."""
    size = math.ceil(2 * row_count / MAX_POINTS)
    rows = np.arange(math.ceil(row_count / size) * size)
    return np.minimum(rows, row_count - 1).reshape(-1, size)
