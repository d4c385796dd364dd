"""Lay a stretch of a recording out tick by tick, as the fitter takes it."""

import itertools
import math

import numpy as np

from autopilot.estimation.rigid_body import TurnMeter
from autopilot.identification.record import Indices, Record
from autopilot.plant import TICK_S
from autopilot.recording.flight import Array, Flight
from autopilot.tuning.identify.stretches import Log, Mask
from frames import QuaternionArray

_JUMP_RAD = 0.02
_SAME_TICK_SHARE = 0.2
# What the actuators did during a break is unknown, so they get this long to catch up.
_SETTLING_AFTER_BREAK_S = 0.5
# The air's push changes as the flight path bends, so it is taken to be steady for only this long.
_WINDOW_IN_AIR_S = 4.0
_LEAST_WINDOW_STEPS = 24
_MEDIAN_JITTER = 0.6745 * 20**0.5
"""The median size of the third difference of white noise, whose deviation is 1."""


class Motion:
    """The turns come from the attitude, which has less noise than the reported rate and no bias."""

    def __init__(self, log: Log, vessel: range, *, on_parts: bool, in_air: bool = False) -> None:
        """`on_parts` takes the mean turn of the heaviest parts, where the recording has them.

        `in_air` is for a log that does not say.
        """
        rows, wanted = log.liveliest(vessel)
        flight, flown, gaps_s = log.flight, log.flown[rows], np.diff(log.flight.time_s[rows])
        follows = log.follows[rows[1:]] & (np.diff(rows) == 1)
        attitudes = QuaternionArray(
            np.where(flown[:, None], flight.inertial_from_body[rows], (1.0, 0.0, 0.0, 0.0))
        )
        turns_rad = (attitudes[:-1].inverse() * attitudes[1:]).to_rotation_vector()
        reported_rad_s = np.where(flown[:, None], flight.rate_rad_s[rows], 0.0)
        reported_rad = reported_rad_s[1:] * gaps_s[:, None]
        jumps_rad = np.linalg.norm(turns_rad - reported_rad, axis=1)
        follows &= jumps_rad < _JUMP_RAD + np.linalg.norm(turns_rad, axis=1) / 2
        if on_parts and flight.parts is not None and flight.parts[rows].any():
            turns_rad[follows] = _rigid_turns_rad(flight, rows[:-1][follows])

        if log.has_report:
            tick_s = _tick_s(gaps_s[follows])
            counts = np.where(follows, np.round(gaps_s / tick_s), 1).clip(min=1).astype(np.intp)
            follows &= np.abs(gaps_s / tick_s - counts) < _SAME_TICK_SHARE
        else:
            tick_s, counts = TICK_S, _nearest_ticks(np.where(follows, gaps_s, TICK_S))
        turns_rad = np.where(follows[:, None], turns_rad, reported_rad_s[1:] * tick_s)
        steps_s = counts.astype(np.float64) * tick_s
        if not log.has_report:
            turns_rad = _resampled(turns_rad, np.where(follows, gaps_s, tick_s), steps_s)

        kept = np.flatnonzero(counts)
        steps, counts = rows[kept], counts[kept]
        inertia_kg_m2 = log.inertia_kg_m2[steps]
        in_air |= bool(flight.in_air[steps].any() or log.torque_n_m[steps, :, 3].any())
        window_s = _WINDOW_IN_AIR_S if in_air or not log.has_report else math.inf
        self.record = Record.of(
            tick_s,
            counts,
            log.inputs[steps],
            log.torque_n_m[steps] / inertia_kg_m2[:, None, None],
            _through_inertia(turns_rad[kept], flight, steps, inertia_kg_m2),
            attitudes[kept],
            inertia_kg_m2,
            in_air=in_air,
            windows=_windows(follows[kept], wanted[kept], steps_s[kept], window_s),
        )
        self.rows = np.repeat(steps, counts)
        """The recording's row that was in force on each tick."""
        self.inertial_from_body = attitudes[np.repeat(kept, counts)]
        self.noise_rad_s = _noise_rad_s(reported_rad_s[flown])
        self.step_s = float(np.mean(counts)) * tick_s
        """The mean time from one row to the next."""


def _rigid_turns_rad(flight: Flight, rows: Indices) -> Array:
    """From each row to the next, as the law measures them."""
    meter, turns_rad = TurnMeter(), np.zeros((len(rows), 3))
    snapshots = {row: flight.snapshot(row) for row in np.union1d(rows, rows + 1).tolist()}
    for index, row in enumerate(rows.tolist()):
        if turn := meter.measure(snapshots[row], snapshots[row + 1], use_parts=True):
            turns_rad[index] = turn.rigid_rad
    return turns_rad


def _through_inertia(turn_rad: Array, flight: Flight, rows: Indices, inertia_kg_m2: Array) -> Array:
    """With products of inertia, a torque about one axis turns the others too."""
    if flight.inertia_products_kg_m2 is None:
        return turn_rad
    xy, xz, yz = np.nan_to_num(flight.inertia_products_kg_m2[rows], posinf=0.0, neginf=0.0).T
    x, y, z = turn_rad.T
    coupled = np.column_stack((xy * y + xz * z, xy * x + yz * z, xz * x + yz * y))
    through: Array = turn_rad + coupled / inertia_kg_m2
    return through


def _nearest_ticks(gaps_s: Array) -> Indices:
    """A script logs at its own pace, so a step may take any time, and even no tick at all."""
    ticks = np.round(np.cumsum(gaps_s) / TICK_S).astype(np.intp)
    return np.diff(ticks, prepend=0)


def _resampled(turns_rad: Array, gaps_s: Array, new_gaps_s: Array) -> Array:
    times_s, angles_rad = (
        np.append(0, gaps_s.cumsum()),
        np.vstack((np.zeros(3), turns_rad.cumsum(0))),
    )
    moved = [np.interp(new_gaps_s.cumsum(), times_s, each) for each in angles_rad.T]
    return np.diff(np.transpose(moved), axis=0, prepend=0.0)


def _windows(follows: Mask, wanted: Mask, steps_s: Array, longest_s: float) -> list[Indices]:
    times_s = steps_s.cumsum()
    last_break_s = np.maximum.accumulate(np.where(follows, -math.inf, times_s))
    usable = wanted & (times_s - last_break_s > _SETTLING_AFTER_BREAK_S)
    edges = [0, *(np.flatnonzero(np.diff(usable)) + 1).tolist(), len(usable)]
    windows = []
    for start, stop in itertools.pairwise(edges):
        if most := (stop - start) // _LEAST_WINDOW_STEPS * usable[start]:
            count = round(float(steps_s[start:stop].sum()) / longest_s)
            windows += np.array_split(np.arange(start, stop), min(max(count, 1), most))
    return windows


def _tick_s(gaps_s: Array) -> float:
    """The shortest gap that is common: longer ones are skipped ticks or physics warp."""
    if not gaps_s.size:
        return 1.0
    shortest_s = np.quantile(gaps_s, 0.1, method="lower")
    return max(round(float(gaps_s[np.abs(gaps_s / shortest_s - 1) < 0.3].mean()), 4), 1e-3)


def _noise_rad_s(rates_rad_s: Array) -> float:
    """The standard deviation. Differences remove smooth motion, and the median sudden changes."""
    jitter_rad_s = np.abs(np.diff(rates_rad_s, n=3, axis=0))
    return float(np.median(jitter_rad_s)) / _MEDIAN_JITTER if jitter_rad_s.size else 0.0
