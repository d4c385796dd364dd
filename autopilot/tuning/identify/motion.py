"""A stretch of flight laid out tick by tick, and the accelerations measured in it."""

import numpy as np

from autopilot.recording.flight import Array
from autopilot.tuning.identify.stretches import Indices, Log, Mask
from frames import QuaternionArray

_JUMP_RAD = 0.02
_SAME_TICK_SHARE = 0.2
_SETTLING_AFTER_BREAK_S = 0.5
_MEDIAN_JITTER = 0.6745 * 20**0.5
"""The median size of the third difference of white noise, whose deviation is 1."""


class Motion:
    """Series have one row per physics tick, seen or skipped. Samples have one per usable moment.

    A sample is the change in mean rate between the spans before and after a moment. It comes from
    the attitude, which has less noise than the reported rate and no bias.
    """

    def __init__(self, log: Log, vessel: range, span_s: float) -> None:
        rows, wanted = log.liveliest(vessel)
        flight, flown = log.flight, log.flown[rows]
        gaps_s = np.diff(flight.time_s[rows])
        follows = log.follows[rows[1:]] & (np.diff(rows) == 1)
        self.tick_s = _tick_s(gaps_s[follows])
        counts = np.where(follows, np.round(gaps_s / self.tick_s), 1).clip(min=1).astype(np.intp)
        follows &= np.abs(gaps_s / self.tick_s - counts) < _SAME_TICK_SHARE

        attitudes = QuaternionArray(
            np.where(flown[:, None], flight.inertial_from_body[rows], (1.0, 0.0, 0.0, 0.0))
        )
        turns_rad = (attitudes[:-1].inverse() * attitudes[1:]).to_rotation_vector()
        reported_rad_s = np.where(flown[:, None], flight.rate_rad_s[rows], 0.0)
        surprise_rad = np.linalg.norm(turns_rad - reported_rad_s[1:] * gaps_s[:, None], axis=1)
        follows &= surprise_rad < _JUMP_RAD + np.linalg.norm(turns_rad, axis=1) / 2
        mean_rad_s = turns_rad / (counts * self.tick_s)[:, None]
        mean_rad_s = np.where(follows[:, None], mean_rad_s, reported_rad_s[1:])
        self.noise_rad_s = _noise_rad_s(reported_rad_s[flown])

        each_tick = np.repeat(np.arange(len(counts)), counts)
        self.rows = rows[each_tick]
        """The recording's row that was in force on each tick."""
        self.inputs = log.inputs[self.rows]
        self.inertia_kg_m2 = log.inertia_kg_m2[self.rows]
        self.authority_rad_s2 = log.torque_n_m[self.rows] / self.inertia_kg_m2[:, None]
        self.in_air = flight.in_air[self.rows] | self.authority_rad_s2[:, 3].any(axis=1)
        self.inertial_from_body = attitudes[each_tick]
        during_rad_s = mean_rad_s[each_tick]
        self.rate_rad_s = np.vstack((reported_rad_s[:1], during_rad_s[:-1]))
        """The rate with which each tick began."""

        self._knots = self._choose_knots(np.append(0, np.cumsum(counts)), follows, wanted, span_s)
        self.sample_ticks = self._knots[1]
        self.measured_rad_s2 = self._second_difference(self._summed(during_rad_s))

    def sample(self, acceleration_rad_s2: Array) -> Array:
        """The samples that an acceleration, given per tick and axis, would leave."""
        return self._second_difference(self._summed(self._summed(acceleration_rad_s2)[1:]))

    def halves(self, slice_s: float) -> list[Mask]:
        """Two sets of samples, from alternate slices of time, that share no data."""
        first, _, last = (self._knots * self.tick_s / slice_s).astype(np.intp)
        return [(first == last) & (first % 2 == half) for half in (0, 1)]

    def _choose_knots(self, seen: Indices, follows: Mask, wanted: Mask, span_s: float) -> Indices:
        """For each sample, the ticks of its start, middle and end, which no break lies between."""
        stride = max(1, round(span_s / self.tick_s / np.mean(np.diff(seen))))
        first = np.arange(max(len(seen) - 2 * stride, 0))
        breaks = np.append(0, np.cumsum(~follows))
        # What the actuators did during a break is unknown, so they get time to catch up.
        lead_in = np.maximum(first - round(_SETTLING_AFTER_BREAK_S / self.tick_s), 0)
        first = first[wanted[first] & (breaks[lead_in] == breaks[first + 2 * stride])]
        return np.array([seen[first + stride * step] for step in range(3)])

    def _summed(self, series: Array) -> Array:
        return np.vstack((np.zeros(3), np.cumsum(series, axis=0) * self.tick_s))

    def _second_difference(self, angle_rad: Array) -> Array:
        before_s, after_s = np.diff(self._knots, axis=0)[..., None] * self.tick_s
        before_rad, after_rad = np.diff(angle_rad[self._knots], axis=0)
        change: Array = (after_rad / after_s - before_rad / before_s) * 2 / (before_s + after_s)
        return change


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
