"""Body rates for another program's log: its own if they fit its attitude, or else derived."""

import math
from collections.abc import Callable
from typing import NamedTuple

from autopilot.flightlog.foreign import names
from autopilot.flightlog.foreign.samples import Sample, Samples
from autopilot.signals import ZERO
from frames import Quaternion, Vector3, ksp

# Over a shorter span, a time that is logged one tick late spoils the derived rate.
_SPAN_S = 0.15
_MOVING_RAD_S = 0.02
_ENOUGH_SPANS = 5


class Reading(NamedTuple):
    """One way to read the logged rate."""

    words: str
    to_body: Callable[[Vector3, Quaternion], Vector3]
    scale: float = 1.0

    def body_rate_rad_s(self, rate: Vector3, frame_from_body: Quaternion) -> Vector3:
        x, y, z = self.to_body(rate, frame_from_body)
        return (x * self.scale, y * self.scale, z * self.scale)


_VELOCITY_READINGS = (
    Reading(
        "kRPC's angular velocity in the attitude's frame",
        lambda rate, attitude: attitude.inverse().rotate(ksp.angular_velocity_from_ksp(rate)),
    ),
    Reading(
        "kRPC's angular velocity in the vessel's axes",
        lambda rate, _: ksp.angular_velocity_from_ksp(rate),
    ),
)
_BODY_READINGS = (Reading("body rates with a pilot's signs", lambda rate, _: rate),)


def derived_rate_rad_s(before: Sample, after: Sample) -> Vector3:
    """The steady body rate that turns one attitude into the other in the time between."""
    span_s = after.time_s - before.time_s
    if span_s <= 0:
        return ZERO
    x, y, z = (before.frame_from_body.inverse() * after.frame_from_body).to_rotation_vector()
    return (x / span_s, y / span_s, z / span_s)


class RateCheck:
    """Counts how often each way of reading the logged rate agrees with the attitude."""

    def __init__(self, samples: Samples) -> None:
        signals = samples.rate_signals
        readings: tuple[Reading, ...]
        readings = _BODY_READINGS if signals == names.BODY_RATES else _VELOCITY_READINGS
        if signals and samples.columns[signals[0]].scale is None:
            readings = tuple(
                Reading(f"{words}, in {unit}", to_body, scale)
                for unit, scale in (("rad/s", 1.0), ("°/s", math.radians(1)))
                for words, to_body, _ in readings
            )
        self._agreed = dict.fromkeys(readings if signals else (), 0)
        self._spans = 0
        self._has_rates = False
        self._start: Sample | None = None

    def add(self, sample: Sample) -> None:
        self._has_rates |= sample.rate is not None
        start = self._start
        if start is not None and 0 < sample.time_s - start.time_s < _SPAN_S:
            return
        self._start = sample
        if start is None or start.rate is None or sample.rate is None:
            return
        derived = derived_rate_rad_s(start, sample)
        if (size := math.hypot(*derived)) < _MOVING_RAD_S:
            return
        self._spans += 1
        for reading in self._agreed:
            first = reading.body_rate_rad_s(start.rate, start.frame_from_body)
            last = reading.body_rate_rad_s(sample.rate, sample.frame_from_body)
            mean = [(a + b) / 2 for a, b in zip(first, last, strict=True)]
            self._agreed[reading] += math.dist(mean, derived) < 0.4 * size

    def best(self) -> Reading | None:
        """The reading that fits, the usual one if it is hard to tell, or None if none fits."""
        if not self._has_rates:
            return None
        best = max(self._agreed, key=self._agreed.__getitem__)
        fits = self._spans < _ENOUGH_SPANS or self._agreed[best] >= self._spans / 2
        return best if fits else None
