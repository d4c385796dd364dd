"""Keep the corrections to the game's report up to date in flight, within bounds.

A fit moves a number only as far as its evidence demands: into the range that the fit allows, and
on toward the fitted value only where the fit is close. Without evidence the report stands.
"""

import math
from collections.abc import Sequence

import numpy as np

from autopilot.identification.doublet import DoubletTest
from autopilot.identification.fitter import Estimate, Fit, Samples, fit
from autopilot.matrices import IDENTITY, determinant, diagonal, times, triple
from autopilot.plant import RCS_THRESHOLD, Corrections, Motion, Plant
from autopilot.signals import Snapshot
from frames import Vector3, algebra

# Fits take turns between a long window, over which bending averages out, and a short one, which
# sees a change soon. Each is smoothed over a twelfth of its length.
WINDOWS_TICKS = (200, 50)
SPANS_PER_WINDOW = 12
LEAD_IN_TICKS = 32
TICKS_PER_FIT = 5
# A fit is close if its doubt is under this share of its value.
CLOSE_SHARE = 0.3
# The bounds of the effectiveness. Players have seen the torque reported a hundred times too low.
LEAST_EFFECTIVENESS, MOST_EFFECTIVENESS = 0.02, 200.0
# Only a doublet can show that the inputs act under this share of the report, or the wrong way.
WEAK_SHARE = 0.2
# However the inputs couple, they must still steer each axis apart by this share.
LEAST_INDEPENDENCE = 0.2
# Less than this share of the authority, or of 1 rad/s² on a strong craft, is noise.
NOISE_SHARE = 0.01
# What was found no longer holds once this share of the torque comes from other kinds of actuator.
NEW_MIX_SHARE = 0.4
# An axis that turns this fast against the air, the way that it is pushed, shows that it works.
TURNING_RAD_S = 0.005

_KEPT_TICKS = max(WINDOWS_TICKS) + LEAD_IN_TICKS


class Adaptation:
    def __init__(self, delay_ticks: int) -> None:
        self.corrections = Corrections(delay_ticks=delay_ticks)
        self._mixes: list[Sequence[float] | None] = [None, None, None]
        self._fits = 0
        self.restart()

    def restart(self) -> None:
        """Forget the samples, and keep what was found."""
        self.doublets = [DoubletTest() for _ in range(3)]
        self._rows = np.zeros((0, 10))
        self._new_rows: list[tuple[float, ...]] = []
        self._fitted_trim_rad_s2: Sequence[float] = (0.0, 0.0, 0.0)

    def update(
        self,
        snapshot: Snapshot,
        motion: Motion,
        plant: Plant,
        disturbance_rad_s2: Sequence[float],
        bandwidth_shares: Vector3,
        manual_axes: Sequence[bool],
    ) -> None:
        self._add(motion, plant, snapshot.inertia_kg_m2)
        is_due = [doublet.is_due(len(motion.torques_rad_s2)) for doublet in self.doublets]
        if len(self._new_rows) < TICKS_PER_FIT and not any(is_due):
            return
        self._rows = np.concatenate([self._rows, self._new_rows])[-_KEPT_TICKS:]
        self._new_rows = []
        trim = times(plant.torque_from_acceleration, disturbance_rad_s2)
        own = diagonal(self.corrections.effectiveness)
        authorities = [
            0.0 if manual_axes[i] else plant.axes[i].mean_rad_s2 * abs(own[i]) for i in range(3)
        ]
        noise = [NOISE_SHARE * min(each, 1.0) for each in authorities]
        self._forget_other_mixes(plant)
        if window := self._window_ticks(is_due, trim, noise):
            self._fitted_trim_rad_s2 = trim
            if found := self._fit(window, motion.tick_s, snapshot.in_air):
                self._take(
                    found, is_due, noise, plant, trim if window < max(WINDOWS_TICKS) else None
                )
        for axis, doublet in enumerate(self.doublets):
            rate_rad_s = motion.turn_rad[axis] / (len(motion.torques_rad_s2) * motion.tick_s)
            is_turning = rate_rad_s * math.copysign(1, -trim[axis]) > TURNING_RAD_S
            if is_due[axis] or (snapshot.in_air and is_turning):
                doublet.accept(trim[axis])
            if authorities[axis]:
                doublet.watch(
                    trim[axis],
                    authorities[axis],
                    bandwidth_shares[axis],
                    1.01 * RCS_THRESHOLD * (plant.axes[axis].shares.rcs > 0.5),
                    self.corrections.delay_ticks,
                    is_dead=not self.corrections.responds[axis],
                )

    def _add(self, motion: Motion, plant: Plant, inertia_kg_m2: Vector3) -> None:
        count = len(motion.torques_rad_s2)
        (x, y, z), (a, b, c) = times(plant.torque_from_acceleration, motion.turn_rad), inertia_kg_m2
        p, q, r = algebra.cross((a * x, b * y, c * z), motion.turn_rad)
        k = (count * motion.tick_s) ** -2
        gyroscopic = (k * p / a, k * q / b, k * r / c) if a > 0 and b > 0 and c > 0 else (0, 0, 0)
        for tick, torque in enumerate(motion.torques_rad_s2, 1):
            self._new_rows.append(
                (*torque, x / count, y / count, z / count, *gyroscopic, tick == count)
            )

    def _window_ticks(self, is_due: list[bool], trim: Vector3, noise: list[float]) -> int:
        """How much to fit now. While the disturbance is steady, the model has nothing to learn."""
        if any(is_due):
            return 4 + max(
                each.ticks for each, due in zip(self.doublets, is_due, strict=True) if due
            )
        if any(abs(trim[i] - self._fitted_trim_rad_s2[i]) > noise[i] > 0 for i in range(3)):
            self._fits += 1
            return WINDOWS_TICKS[self._fits % 2]
        return 0

    def _fit(self, window_ticks: int, tick_s: float, in_air: bool) -> Fit | None:
        rows = self._rows[-window_ticks - LEAD_IN_TICKS :]
        if not np.abs(rows).max() < 1e9:
            return None
        first, seen = max(0, len(rows) - window_ticks), rows[:, 9] > 0
        span = max(1, int(seen[first:].sum()) // SPANS_PER_WINDOW)
        samples = Samples(tick_s, rows[:, :3], rows[:, 3:6], rows[:, 6:9], seen, in_air)
        return fit(samples, first, span, self.corrections)

    def _take(
        self, found: Fit, is_due: list[bool], noise: list[float], plant: Plant, trim: Vector3 | None
    ) -> None:
        old = self.corrections
        matrix = [list(row) for row in old.effectiveness]
        delay_ticks, lags_s, responds = old.delay_ticks, list(old.lag_s), list(old.responds)
        is_excited = [
            0 < noise[i] / 2 < found.axes[i].excitation_rad_s2 * abs(matrix[i][i]) for i in range(3)
        ]
        for axis, fitted in enumerate(found.axes):
            if not is_excited[axis]:
                continue
            own = _own_effectiveness(matrix[axis][axis], fitted.effectiveness[axis], is_due[axis])
            if own is None:
                responds[axis] = False
                continue
            for other in range(3):
                if other != axis and is_excited[other]:
                    matrix[axis][other] = _moved(
                        matrix[axis][other], fitted.effectiveness[other], 1
                    )
            matrix[axis][axis], self._mixes[axis] = own, plant.axes[axis].shares
            if (weight := _closeness(fitted.effectiveness[axis])) and own * fitted.effectiveness[
                axis
            ].value > 0:
                delay_ticks, responds[axis] = found.delay_ticks, True
                lags_s[axis] += weight * (fitted.lag_s - lags_s[axis])
                if trim:
                    self.doublets[axis].accept(trim[axis])
        self._set(matrix, delay_ticks, lags_s, responds)

    def _forget_other_mixes(self, plant: Plant) -> None:
        for axis, mix in enumerate(self._mixes):
            authority = plant.axes[axis]
            if (
                mix
                and authority.mean_rad_s2
                and math.dist(mix, authority.shares) > NEW_MIX_SHARE * 2**0.5
            ):
                self._mixes[axis], old = None, self.corrections
                matrix = [list(row) for row in old.effectiveness]
                for row in range(3):
                    matrix[row][axis] = IDENTITY[row][axis]
                self._set(matrix, old.delay_ticks, old.lag_s, old.responds)

    def _set(
        self,
        matrix: list[list[float]],
        delay_ticks: int,
        lags_s: Sequence[float],
        responds: Sequence[bool],
    ) -> None:
        # Rounded, so that a replay on a computer with other arithmetic comes out the same.
        roll, pitch, yaw = [triple([round(each, 3) for each in row]) for row in matrix]
        while determinant((roll, pitch, yaw)) / (roll[0] * pitch[1] * yaw[2]) < LEAST_INDEPENDENCE:
            roll, pitch, yaw = [
                triple([each if i == j else 0.95 * each for j, each in enumerate(row)])
                for i, row in enumerate((roll, pitch, yaw))
            ]
        lag_s = triple([round(each, 3) for each in lags_s])
        self.corrections = Corrections((roll, pitch, yaw), delay_ticks, lag_s, tuple(responds))


def _closeness(estimate: Estimate) -> float:
    """1 for a fit without doubt, falling to 0 for one that is not close."""
    value, doubt = estimate
    return 1 - doubt / (CLOSE_SHARE * abs(value)) if doubt < CLOSE_SHARE * abs(value) else 0.0


def _moved(old: float, estimate: Estimate, doubts: float) -> float:
    value, doubt = estimate
    allowed = min(max(old, value - doubts * doubt), value + doubts * doubt)
    return allowed + _closeness(estimate) * (value - allowed)


def _own_effectiveness(old: float, estimate: Estimate, after_doublet: bool) -> float | None:
    """An input's new effectiveness on its own axis, or None if it does nothing."""
    value, doubt = estimate
    is_close = _closeness(estimate) > 0
    if value / old < WEAK_SHARE and is_close and (after_doublet or value > WEAK_SHARE):
        return value if abs(value) >= LEAST_EFFECTIVENESS else None
    if after_doublet and abs(value) + 2 * doubt < WEAK_SHARE / 2 * abs(old):
        return None
    # From here on the sign stays. A fit that allows nearly no torque proves nothing by itself.
    sign = math.copysign(1.0, old)
    size, value = abs(old), sign * value
    if value + 2 * doubt < min(WEAK_SHARE, size / 2):
        return old
    moved = _moved(size, Estimate(value, doubt), 2)
    least = LEAST_EFFECTIVENESS if value > 2 * doubt else min(size, 1.0)
    return sign * min(max(moved, least), MOST_EFFECTIVENESS)
