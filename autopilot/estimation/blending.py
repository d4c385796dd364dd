"""Correct the weights of the parts' mean turn, so that what is left of the bending cancels.

In a soft stack, the mean of four parts still shows several bends. Each part, and the control
point, shows them in its own proportions, so some other weighted mean shows almost none. Real
launchers blend their rate gyros in this way. The weights are those that leave the least motion
that the inputs do not account for, by ridge regression. They need no frequency.
"""

import functools

import numpy as np
from numpy.typing import NDArray

from autopilot.estimation.rigid_body import Turn
from autopilot.plant import lag_share
from frames import Vector3

Array = NDArray[np.float64]

# Angles are compared through three high-pass filters of this time constant. That is how the
# observer sees them, and it leaves out the slow push of the air.
HIGH_PASS_S = 0.1
# The shapes of the bends change only as the tanks drain.
MEMORY_S = 10.0
TICKS_PER_FIT = 5
# A correction of 1 must remove this share of the motion's mean square to be worth making.
RIDGE_SHARE = 0.01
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
        self._rows: list[list[float]] = []
        self._lagged_rad_s: Array | None = None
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
        pitch_rad, yaw_rad, row = mean_pitch_rad, mean_yaw_rad, [gap_s]
        turns_rad = (own_rad, *[part.turn_rad for part in parts])
        for correction, (_, y, z) in zip(self.corrections, turns_rad, strict=True):
            row += (bend_y := y - mean_pitch_rad), (bend_z := z - mean_yaw_rad)
            pitch_rad, yaw_rad = pitch_rad + correction * bend_y, yaw_rad + correction * bend_z
        # The next two terms take up an error in the torque's size, and one in its timing.
        pushed_y, pushed_z = self._pushed_pitch_rad_s * gap_s, self._pushed_yaw_rad_s * gap_s
        row += pushed_y, pushed_z, gained_pitch_rad_s * HIGH_PASS_S, gained_yaw_rad_s * HIGH_PASS_S
        row += mean_pitch_rad - pushed_y, mean_yaw_rad - pushed_z
        self._rows.append(row)
        if len(self._rows) == TICKS_PER_FIT:
            self._fit()
        return Turn((roll_rad, pitch_rad, yaw_rad), own_rad, parts)

    def _fit(self) -> None:
        rows, self._rows = np.array(self._rows), []
        rates_rad_s, lasted_s = rows[:, 1:] / rows[:, :1], float(rows[:, 0].sum())
        if self._lagged_rad_s is None:
            self._lagged_rad_s = np.outer((1.0, 0.0, 0.0), rates_rad_s[0])
        filtered = _high_pass(round(lasted_s, 4)) @ np.concatenate(
            [self._lagged_rad_s, rates_rad_s]
        )
        self._lagged_rad_s = filtered[:3]
        # A row for each term, with its pitch and yaw side by side.
        angles_rad = filtered[3:].T.reshape(len(self._gram), -1)
        mean_squares = angles_rad @ angles_rad.T / angles_rad.shape[1]
        self._gram += lag_share(MEMORY_S, lasted_s) * (mean_squares - self._gram)
        ridge = RIDGE_SHARE * (self._gram[-1, -1] + _FAINT_RAD**2) * np.eye(len(self._gram) - 1)
        found = np.linalg.solve(self._gram[:-1, :-1] + ridge, -self._gram[:-1, -1]).tolist()[:-2]
        excess = max(1.0, max(map(abs, found)) / MOST_CORRECTION)
        # Rounded, so that a replay on another computer comes out the same.
        self.corrections = [round(each / excess, 3) for each in found]


@functools.lru_cache(maxsize=32)
def _high_pass(lasted_s: float) -> Array:
    """From the three filters' states and a fit's rates, to their new states and its angles."""
    share, unit = lag_share(HIGH_PASS_S, lasted_s / TICKS_PER_FIT), np.eye(3 + TICKS_PER_FIT)
    lagged, angles = unit[:3], []
    for rate in unit[3:]:
        for state in lagged:
            state += share * (rate - state)
            rate -= state
        # A high-passed angle is its low-passed rate times the time constant.
        angles.append(HIGH_PASS_S * lagged[-1])
    return np.array([*lagged, *angles])
