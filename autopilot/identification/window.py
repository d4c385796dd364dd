"""The last few seconds of flight, kept as the fitter takes them."""

import numpy as np

from autopilot.identification.fitter import Fit, Samples, fit
from autopilot.matrices import times, triple
from autopilot.plant import Corrections, Motion, Plant
from autopilot.signals import ZERO
from frames import Vector3, algebra

# Over the long window, bending averages out. The short one sees a change soon.
LONG_TICKS, SHORT_TICKS = 200, 50
# Each is smoothed over this share of its length, and led in for the longest delay and lag.
SPAN_SHARE = 1 / 12
LEAD_IN_TICKS = 32
# A steady push is judged over twice this many ticks: a second.
STEADY_TICKS = 25

_TRIANGLE = np.bartlett(2 * STEADY_TICKS + 1)[1:] / STEADY_TICKS
_TORQUE, _TURN, _GYROSCOPIC, _SEEN = slice(0, 3), slice(3, 6), slice(6, 9), 9


class Window:
    def __init__(self) -> None:
        self.new_rows: list[tuple[float, ...]] = []
        """The ticks since the last `gather`."""
        self.gyroscopic_rad_s2 = ZERO
        """That of the last tick, on a vessel that feels all of it."""
        self._rows = np.zeros((0, 10))

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, motion: Motion, plant: Plant, inertia_kg_m2: Vector3) -> None:
        count = len(motion.torques_rad_s2)
        (x, y, z), (a, b, c) = times(plant.torque_from_acceleration, motion.turn_rad), inertia_kg_m2
        p, q, r = algebra.cross((a * x, b * y, c * z), motion.turn_rad)
        k = (count * motion.tick_s) ** -2
        gyroscopic = (k * p / a, k * q / b, k * r / c) if a > 0 and b > 0 and c > 0 else ZERO
        self.gyroscopic_rad_s2 = gyroscopic
        turn_rad = (x / count, y / count, z / count)
        for tick, torque_rad_s2 in enumerate(motion.torques_rad_s2, 1):
            self.new_rows.append((*torque_rad_s2, *turn_rad, *gyroscopic, tick == count))

    def gather(self) -> None:
        rows = np.concatenate([self._rows, self.new_rows])[-LONG_TICKS - LEAD_IN_TICKS :]
        # Nonsense from the game spoils any fit that includes it.
        self._rows, self.new_rows = rows if np.abs(rows).max() < 1e9 else rows[:0], []

    def fit(self, ticks: int, tick_s: float, guess: Corrections, *, in_air: bool) -> Fit | None:
        samples = self.samples(ticks + LEAD_IN_TICKS, tick_s, in_air=in_air)
        first = max(0, len(samples.seen) - ticks)
        return fit(samples, first, max(1, int(samples.seen[first:].sum() * SPAN_SHARE)), guess)

    def samples(self, ticks: int, tick_s: float, *, in_air: bool) -> Samples:
        rows = self._rows[-ticks:]
        columns = rows[:, _TORQUE], rows[:, _TURN], rows[:, _GYROSCOPIC]
        return Samples(tick_s, *columns, rows[:, _SEEN] > 0, in_air)

    def sense(self, axis: int) -> int:
        """1 or -1 if the axis has been pushed only that way in the short window, and else 0."""
        torques = self._rows[-SHORT_TICKS - LEAD_IN_TICKS :, axis]
        return int(torques.max() > 0) - int(torques.min() < 0)

    def torque_ranges_rad_s2(self) -> list[float]:
        """How far each axis's torque has moved of late."""
        recent = self._rows[-STEADY_TICKS:, _TORQUE]
        return list((recent.max(0) - recent.min(0)).tolist()) if len(recent) else [0.0] * 3

    def steady_means_rad_s2(self, tick_s: float, delay_ticks: int) -> tuple[Vector3, Vector3]:
        """The reported torque and the acceleration, each averaged over the last second."""
        count = 2 * STEADY_TICKS
        if len(self._rows) < count + delay_ticks:
            return ZERO, ZERO
        early, late = self._rows[-count:, _TURN].reshape(2, STEADY_TICKS, 3).sum(1)
        torques = _TRIANGLE @ self._rows[-count - delay_ticks : -delay_ticks, _TORQUE]
        accelerations = (late - early) / (STEADY_TICKS * tick_s) ** 2
        return triple(torques.tolist()), triple(accelerations.tolist())
