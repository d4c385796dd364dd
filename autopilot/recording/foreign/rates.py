"""Body rates for another program's log: its own if they fit its attitude, or else derived."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from autopilot.recording.foreign.sheet import Array
from autopilot.recording.foreign.track import FRAME_FROM_KSP, usual_step_s
from frames import QuaternionArray, ksp

GAP_STEPS = 10
"""A step this many times the usual one breaks the log in two. Shorter gaps are only counted."""

# Over a shorter span, a time that is logged one tick late spoils the derived rate.
_SPAN_S = 0.15
_MOVING_RAD_S = 0.02
_AGREEMENT = 0.4


def follows(time_s: Array) -> NDArray[np.bool_]:
    """For each step, whether it goes forward without a break."""
    steps_s = np.diff(time_s)
    return (steps_s > 0) & (steps_s <= GAP_STEPS * usual_step_s(time_s))


def derived_rates_rad_s(time_s: Array, attitudes: QuaternionArray) -> Array:
    """The steady body rate from each row's neighbour before to its neighbour after."""
    rows, joined = np.arange(len(time_s)), follows(time_s)
    before, after = rows - np.append(False, joined), rows + np.append(joined, False)
    # Step by step, since a quick spin may pass half a turn in two.
    steps = (attitudes[before].inverse() * attitudes, attitudes.inverse() * attitudes[after])
    span_s = np.where(after > before, time_s[after] - time_s[before], math.inf)
    return np.asarray(sum(step.to_rotation_vector() for step in steps) / span_s[:, None])


def velocity_readings(
    logged: Array, attitudes: QuaternionArray, frame: str
) -> Iterator[tuple[str, Array]]:
    """Each thing that three columns of angular velocity may mean, as body rates."""
    mapped = np.array([ksp.angular_velocity_from_ksp(row) for row in np.eye(3)])
    in_frame = np.array([FRAME_FROM_KSP[frame].rotate(row) for row in mapped])
    blank = np.where(np.isfinite(logged).all(axis=1, keepdims=True), 0.0, math.nan)
    in_body = attitudes.inverse().rotate(np.nan_to_num(logged) @ in_frame) + blank
    yield "the angular velocity in the attitude's frame", in_body
    yield "kRPC's angular velocity in the vessel's axes", logged @ mapped


def best_reading(
    readings: dict[str, Array], time_s: Array, attitudes: QuaternionArray
) -> str | None:
    """The reading that agrees with the attitude's own turning most often, if half the time."""
    step_s = usual_step_s(time_s)
    rows = np.arange(0, len(time_s), math.ceil(_SPAN_S / step_s) if step_s else 1)
    first, last = rows[:-1], rows[1:]
    turns = (attitudes[first].inverse() * attitudes[last]).to_rotation_vector()
    span_s = time_s[last] - time_s[first]
    derived = turns / np.where(span_s > 0, span_s, math.inf)[:, None]
    size = np.linalg.norm(derived, axis=1)
    best, best_share = None, 0.5
    for words, rates in readings.items():
        miss = np.linalg.norm((rates[first] + rates[last]) / 2 - derived, axis=1)
        telling = (size > _MOVING_RAD_S) & np.isfinite(miss)
        share = (miss < _AGREEMENT * size)[telling].mean() if telling.any() else 0.0
        if share > best_share:
            best, best_share = words, share
    return best


def target_rates_rad_s(time_s: Array, frame_from_desired: QuaternionArray) -> Array:
    """In the frame's axes. The slower of the two steps at a row counts, so a jump has no rate."""
    turns = (frame_from_desired[1:] * frame_from_desired[:-1].inverse()).to_rotation_vector()
    rates = turns / np.where(follows(time_s), np.diff(time_s), math.inf)[:, None]
    before, after = np.vstack([np.zeros(3), rates]), np.vstack([rates, np.zeros(3)])
    is_slower = np.linalg.norm(before, axis=1) < np.linalg.norm(after, axis=1)
    return np.where(is_slower[:, None], before, after)
