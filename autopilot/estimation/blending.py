"""Correct the weights of the parts' mean turn, so that what is left of the bending cancels.

In a soft stack, the mean of four parts still shows several bends. Each part, and the control
point, shows them in its own proportions, so some other weighted mean shows almost none. Real
launchers blend their rate gyros in this way. The weights are those that leave the least motion
that the inputs do not account for, by ridge regression. They need no frequency.
"""

import numpy as np

from autopilot.estimation.rigid_body import Turn
from autopilot.plant import lag_share
from frames import Vector3

# Angles are compared through three high-pass filters of this time constant. That is how the
# observer sees them, and it leaves out the slow push of the air.
HIGH_PASS_S = 0.15
# The shapes of the bends change only as the tanks drain.
MEMORY_S = 10.0
TICKS_PER_FIT = 5
# A correction of 1 must remove this share of the motion's mean square to be worth making.
RIDGE_SHARE = 0.003
MOST_CORRECTION = 2.0
# A little over the rounding of an attitude.
_FAINT_RAD = 3e-7


class Blend:
    """Pitch and yaw share their weights. In roll, a weight would follow the actuators' lag."""

    def __init__(self, rate_rad_s: Vector3) -> None:
        _, self._pushed_pitch_rad_s, self._pushed_yaw_rad_s = rate_rad_s
        self._start([])

    def _start(self, serials: list[int]) -> None:
        self._serials = serials
        self.corrections = [0.0] * (len(serials) + 1)
        """What is added to the weight of the control point, and then to that of each part."""
        self._rows: list[tuple[float, list[float]]] = []
        self._lagged: np.ndarray | None = None
        self._gram = np.zeros((len(serials) + 4,) * 2)

    def blended(self, turn: Turn, push_rad_s2: Vector3, gap_s: float) -> Turn:
        (roll_rad, mean_pitch_rad, mean_yaw_rad), own_rad, parts = turn
        if (serials := [part.serial for part in parts]) != self._serials:
            self._start(serials)
        gained_pitch_rad_s, gained_yaw_rad_s = push_rad_s2[1] * gap_s, push_rad_s2[2] * gap_s
        self._pushed_pitch_rad_s += gained_pitch_rad_s
        self._pushed_yaw_rad_s += gained_yaw_rad_s
        if not parts:
            return turn
        pitch_rad, yaw_rad = mean_pitch_rad, mean_yaw_rad
        row: list[float] = []
        turns_rad = (own_rad, *[part.turn_rad for part in parts])
        for correction, (_, y, z) in zip(self.corrections, turns_rad, strict=True):
            row += (bend_y := y - mean_pitch_rad), (bend_z := z - mean_yaw_rad)
            pitch_rad, yaw_rad = pitch_rad + correction * bend_y, yaw_rad + correction * bend_z
        # The next two terms take up an error in the torque's size, and one in its timing.
        pushed_y, pushed_z = self._pushed_pitch_rad_s * gap_s, self._pushed_yaw_rad_s * gap_s
        row += pushed_y, pushed_z, gained_pitch_rad_s * HIGH_PASS_S, gained_yaw_rad_s * HIGH_PASS_S
        row += mean_pitch_rad - pushed_y, mean_yaw_rad - pushed_z
        self._rows.append((gap_s, row))
        if len(self._rows) >= TICKS_PER_FIT:
            self._fit()
        return Turn((roll_rad, pitch_rad, yaw_rad), own_rad, parts)

    def _fit(self) -> None:
        angles_rad = np.hstack([self._high_passed(*each) for each in self._rows])
        share = lag_share(MEMORY_S, sum(gap_s for gap_s, _ in self._rows))
        self._gram += share * (angles_rad @ angles_rad.T / angles_rad.shape[1] - self._gram)
        self._rows = []
        ridge = RIDGE_SHARE * (self._gram[-1, -1] + _FAINT_RAD**2) * np.eye(len(self._gram) - 1)
        found = np.linalg.solve(self._gram[:-1, :-1] + ridge, -self._gram[:-1, -1])[:-2]
        found /= max(1.0, np.abs(found).max() / MOST_CORRECTION)
        # Rounded, so that a replay on another computer comes out the same.
        self.corrections = found.round(3).tolist()

    def _high_passed(self, gap_s: float, turns_rad: list[float]) -> np.ndarray:
        """One row for each term, and a column each for pitch and yaw."""
        rates_rad_s = np.array(turns_rad).reshape(-1, 2) / gap_s
        if self._lagged is None:
            self._lagged = np.multiply.outer((1.0, 0.0, 0.0), rates_rad_s)
        share = lag_share(HIGH_PASS_S, gap_s)
        for lagged_rad_s in self._lagged:
            lagged_rad_s += share * (rates_rad_s - lagged_rad_s)
            rates_rad_s -= lagged_rad_s
        # A high-passed angle is its low-passed rate times the time constant.
        return np.asarray(HIGH_PASS_S * self._lagged[-1])
