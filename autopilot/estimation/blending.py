"""Blend the heavy parts' turn with the control point's, so that what is left of a bend cancels.

Where the heaviest parts sit together in a soft stack, their mean turn still shows its first bend.
The control point shows the same bend by another amount, so some weighted mean of the two does not.
Real launchers blend their rate gyros in this way. The weight is the one that leaves the least
acceleration that the inputs do not account for, by least squares.
"""

import math

from autopilot.estimation.rigid_body import Turn
from autopilot.plant import lag_share
from frames import Vector3

# The first bend lies between these two time constants: from 0.5 to 2 Hz or so.
HIGH_PASS_S, LOW_PASS_S = 0.33, 0.083
MEMORY_S = 3.0
# The control point's weight. It is under zero where both ends of the blend bend the same way.
WEIGHT_RANGE = (-0.5, 1.0)
# A bend with less acceleration than this is rounding.
FAINT_RAD_S2 = 1e-4


class Blend:
    """Pitch and yaw only. In roll, a weight would follow the actuators' lag and not a twist."""

    def __init__(self, rate_rad_s: Vector3) -> None:
        self._pitch, self._yaw = _AxisBlend(rate_rad_s[1]), _AxisBlend(rate_rad_s[2])

    def blended(self, turn: Turn, push_rad_s2: Vector3, gap_s: float) -> Turn:
        parts_rad, own_rad = turn
        if parts_rad is own_rad:
            return turn
        shares = [lag_share(each, gap_s) for each in (LOW_PASS_S, HIGH_PASS_S, MEMORY_S)]
        pitch_rad = self._pitch.blended(parts_rad[1], own_rad[1], push_rad_s2[1], gap_s, shares)
        yaw_rad = self._yaw.blended(parts_rad[2], own_rad[2], push_rad_s2[2], gap_s, shares)
        return Turn((parts_rad[0], pitch_rad, yaw_rad), own_rad)


class _AxisBlend:
    def __init__(self, rate_rad_s: float) -> None:
        self._pushed_rad_s = rate_rad_s
        self._bend, self._unexplained = _BandPass(), _BandPass()
        self._xx = self._xy = self._yy = 0.0

    def blended(
        self,
        parts_rad: float,
        own_rad: float,
        push_rad_s2: float,
        gap_s: float,
        shares: list[float],
    ) -> float:
        low, high, memory = shares
        self._pushed_rad_s += push_rad_s2 * gap_s
        x = self._bend.step((own_rad - parts_rad) / gap_s, low, high) / gap_s
        y = self._unexplained.step(parts_rad / gap_s - self._pushed_rad_s, low, high) / gap_s
        self._xx += memory * (x * x - self._xx)
        self._xy += memory * (x * y - self._xy)
        self._yy += memory * (y * y - self._yy)
        xx = self._xx + FAINT_RAD_S2**2
        # The slope counts only as far as the two are correlated.
        correlation = abs(self._xy) / (math.sqrt(xx * self._yy) or 1.0)
        weight = min(max(-self._xy / xx * correlation, WEIGHT_RANGE[0]), WEIGHT_RANGE[1])
        return parts_rad + weight * (own_rad - parts_rad)


class _BandPass:
    """From a rate to its change per step, within the band."""

    def __init__(self) -> None:
        self._rate_rad_s = self._slow_change_rad_s = 0.0

    def step(self, rate_rad_s: float, low_share: float, high_share: float) -> float:
        change_rad_s = (rate_rad_s - self._rate_rad_s) * low_share
        self._rate_rad_s += change_rad_s
        self._slow_change_rad_s += (change_rad_s - self._slow_change_rad_s) * high_share
        return change_rad_s - self._slow_change_rad_s
