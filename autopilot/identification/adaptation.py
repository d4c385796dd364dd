"""Keep the corrections to the game's report up to date in flight."""

import math
from collections.abc import Sequence

from autopilot.identification import evidence
from autopilot.identification.doublet import DoubletTest
from autopilot.identification.fitter import Fit
from autopilot.identification.mode_search import ModeSearch
from autopilot.identification.window import LONG_TICKS, SHORT_TICKS, Window
from autopilot.matrices import IDENTITY, determinant, times, triple
from autopilot.plant import Corrections, Motion, Plant
from autopilot.signals import ZERO, Snapshot
from frames import Vector3, algebra

TICKS_PER_FIT = 5
# A bend is looked for this many ticks after a fit, so that no tick does both. It is looked for over
# this long, or over this many long ticks.
TICKS_TO_SEARCH, SEARCH_S, LEAST_SEARCH_TICKS = 2, 4.0, 80
# The actuators' answer to a jump of the torque by this ratio can pass for a bend, so the search
# looks no further back than that.
JUMP_RATIO = 1.5
# Over less time than this, a quick bend or twist passes for extra torque or for a coupling.
LONG_S = 0.5
# Less than this share of the authority, or of 1 rad/s² on a strong craft, is noise.
NOISE_SHARE = 0.01
# However the inputs couple, they must still steer each axis apart by this share.
LEAST_INDEPENDENCE = 0.2
# What was found no longer holds once this share of the torque comes from other kinds of actuator.
NEW_MIX_SHARE = 0.4
# An axis that turns this fast against the air, the way that it is pushed, shows that it works.
TURNING_RAD_S = 0.005


class Adaptation:
    def __init__(self, delay_ticks: int) -> None:
        self.corrections = Corrections(delay_ticks=delay_ticks)
        self._effectiveness = [list(row) for row in IDENTITY]
        self._delay_ticks, self._lags_s = delay_ticks, [0.0, 0.0, 0.0]
        self._responds, self._is_confirmed = [True] * 3, [False] * 3
        self._is_swapped = [False] * 3
        self._mixes: list[Sequence[float] | None] = [None, None, None]
        self._fits_long = False
        self._search = ModeSearch()
        self.restart()

    def restart(self) -> None:
        """Forget the samples, and keep what was found."""
        self.doublets = [DoubletTest() for _ in range(3)]
        self._window, self._fitted_trim_rad_s2 = Window(), ZERO
        self._will_search = False
        self._authority_rad_s2, self._steady_ticks = 0.0, 0

    def update(
        self,
        snapshot: Snapshot,
        motion: Motion,
        plant: Plant,
        disturbance_rad_s2: Sequence[float],
        bandwidth_shares: Vector3,
        manual_axes: Sequence[bool],
        oscillation_hz: float = 0.0,
    ) -> None:
        ticks = len(motion.torques_rad_s2)
        self._window.add(motion, plant, snapshot.inertia_kg_m2)
        is_due = [doublet.is_due(ticks) for doublet in self.doublets]
        was_rad_s2, self._authority_rad_s2 = self._authority_rad_s2, plant.axes[1].mean_rad_s2
        least_rad_s2, most_rad_s2 = sorted((was_rad_s2, self._authority_rad_s2))
        self._steady_ticks = (
            0 if most_rad_s2 > JUMP_RATIO * least_rad_s2 else self._steady_ticks + ticks
        )
        if self._will_search and len(self._window.new_rows) >= TICKS_TO_SEARCH:
            self._look_for_a_bend(motion, plant, oscillation_hz)
        if len(self._window.new_rows) < TICKS_PER_FIT and not any(is_due):
            return
        self._window.gather()
        trim_rad_s2 = times(plant.torque_from_acceleration, disturbance_rad_s2)
        authorities_rad_s2 = [
            0.0 if manual_axes[i] else plant.axes[i].mean_rad_s2 * abs(self._effectiveness[i][i])
            for i in range(3)
        ]
        noise_rad_s2 = [NOISE_SHARE * min(each, 1.0) for each in authorities_rad_s2]

        is_proven = is_due
        if length := self._ticks_to_fit(is_due, trim_rad_s2, noise_rad_s2):
            self._fitted_trim_rad_s2 = trim_rad_s2
            found = self._window.fit(
                length, motion.tick_s, self.corrections, in_air=snapshot.in_air
            )
            is_long = min(length, len(self._window)) * motion.tick_s > LONG_S
            is_close = (
                self._take(found, is_due, noise_rad_s2, plant, is_long) if found else [False] * 3
            )
            self._will_search = found is not None and len(self._window) > 0
            is_proven = [is_due[i] or (is_close[i] and length < LONG_TICKS) for i in range(3)]
        self._fall_back(plant, motion.tick_s)
        self._publish()

        started = 0
        for axis, doublet in enumerate(self.doublets):
            rate_rad_s = motion.turn_rad[axis] / (ticks * motion.tick_s)
            is_turning = rate_rad_s * math.copysign(1, -trim_rad_s2[axis]) > TURNING_RAD_S
            is_gyroscopic = abs(trim_rad_s2[axis]) < 2 * math.hypot(*self._window.gyroscopic_rad_s2)
            if is_proven[axis] or is_gyroscopic or (snapshot.in_air and is_turning):
                doublet.accept(trim_rad_s2[axis])
            if authorities_rad_s2[axis]:
                started += doublet.watch(
                    trim_rad_s2[axis],
                    authorities_rad_s2[axis],
                    bandwidth_shares[axis],
                    plant.axes[axis].shares.rcs,
                    self._delay_ticks,
                    is_dead=not self._responds[axis],
                    started=started,
                )

    def _look_for_a_bend(self, motion: Motion, plant: Plant, oscillation_hz: float) -> None:
        self._will_search = False
        if motion.is_blended:
            # A bend that was found without the parts no longer shows.
            self._search = ModeSearch()
            return
        ticks = max(LEAST_SEARCH_TICKS, round(SEARCH_S / motion.tick_s))
        ticks = min(ticks, max(1, self._steady_ticks - len(self._window.new_rows)))
        samples = self._window.samples(ticks, motion.tick_s, in_air=plant.in_air)
        may_have_wings = plant.in_air and plant.axes[1].shares.gimbal < 0.5
        self._search.update(samples, self.corrections, oscillation_hz if may_have_wings else None)

    def _ticks_to_fit(
        self, is_due: list[bool], trim_rad_s2: Vector3, noise_rad_s2: list[float]
    ) -> int:
        """Zero while the disturbance is steady and no new push could confirm the report."""
        if any(is_due):
            return 4 + max(self.doublets[axis].ticks for axis in range(3) if is_due[axis])
        changes = [
            abs(new - old) for new, old in zip(trim_rad_s2, self._fitted_trim_rad_s2, strict=True)
        ]
        if not all(self._is_confirmed):
            for axis, range_rad_s2 in enumerate(self._window.torque_ranges_rad_s2()):
                changes[axis] += 0.0 if self._is_confirmed[axis] else range_rad_s2 / 10
        if not any(changes[axis] > noise_rad_s2[axis] > 0 for axis in range(3)):
            return 0
        self._fits_long = not self._fits_long
        return SHORT_TICKS if self._fits_long else LONG_TICKS

    def _take(
        self, found: Fit, is_due: list[bool], noise_rad_s2: list[float], plant: Plant, is_long: bool
    ) -> list[bool]:
        """Move the corrections by a fit, and say on which axes it was close."""
        matrix, is_close = self._effectiveness, [False, False, False]
        excited = [
            axis
            for axis, fitted in enumerate(found.axes)
            if 0 < noise_rad_s2[axis] / 2 < fitted.excitation_rad_s2 * abs(matrix[axis][axis])
        ]
        for axis in excited:
            row, estimates = matrix[axis], found.axes[axis].effectiveness
            if evidence.shows_swapped_senses(
                estimates[axis], plant.axes[axis], self._window.sense(axis)
            ):
                self._is_swapped[axis], row[axis] = not self._is_swapped[axis], 1.0
                self._window = Window()
                break
            own = evidence.own_effectiveness(
                row[axis], estimates[axis], after_doublet=is_due[axis], is_long=is_long
            )
            if own is None:
                self._responds[axis] = False
                continue
            # A coupling counts only beside a fit that pins down the axis's own input.
            if is_long and evidence.closeness(estimates[axis]):
                for other in excited:
                    row[other] = evidence.moved(row[other], estimates[other])
            row[axis] = own
            self._mixes[axis] = plant.axes[axis].shares
            if (weight := evidence.closeness(estimates[axis])) and own * estimates[axis].value > 0:
                is_close[axis] = self._responds[axis] = True
                self._lags_s[axis] += weight * (found.axes[axis].lag_s - self._lags_s[axis])
                self._is_confirmed[axis] |= evidence.is_exact(estimates[axis])
                if evidence.is_exact(estimates[axis]):
                    self._delay_ticks = found.delay_ticks
                else:
                    self._delay_ticks = min(
                        max(found.delay_ticks, self._delay_ticks - 1), self._delay_ticks + 1
                    )
        return is_close

    def _fall_back(self, plant: Plant, tick_s: float) -> None:
        """Return toward the report where a correction has lost its ground."""
        pushes, accelerations = self._window.steady_means_rad_s2(tick_s, self._delay_ticks)
        for axis, authority in enumerate(plant.axes):
            row, mix = self._effectiveness[axis], self._mixes[axis] or authority.shares
            if authority.mean_rad_s2 and math.dist(mix, authority.shares) > NEW_MIX_SHARE * 2**0.5:
                self._mixes[axis], self._is_confirmed[axis] = None, False
                for other in range(3):
                    self._effectiveness[other][axis] = IDENTITY[other][axis]
            own_rad_s2 = accelerations[axis] - algebra.dot(row, pushes) + row[axis] * pushes[axis]
            row[axis] = evidence.plausible_effectiveness(
                row[axis], pushes[axis], own_rad_s2, authority.mean_rad_s2
            )

    def _publish(self) -> None:
        """The numbers are rounded, so that a replay on another computer comes out the same."""
        matrix = self._effectiveness
        while True:
            roll, pitch, yaw = [triple([round(each, 3) for each in row]) for row in matrix]
            if determinant((roll, pitch, yaw)) / (roll[0] * pitch[1] * yaw[2]) > LEAST_INDEPENDENCE:
                break
            for row, column in ((0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)):
                matrix[row][column] *= 0.95
        new = Corrections(
            (roll, pitch, yaw),
            self._delay_ticks,
            triple([round(each, 3) for each in self._lags_s]),
            tuple(self._responds),
            tuple(self._is_confirmed),
            tuple(self._is_swapped),
            self._search.mode,
            self._search.gain,
        )
        if new != self.corrections:
            self.corrections = new
