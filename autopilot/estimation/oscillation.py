"""Lower the bandwidth while an input keeps swinging, whatever the cause, and raise it again.

Bending, a late link, too much torque and too much gain all show in the same way, and slower loops
mend them all. Backing off must never cost control, so it is undone quickly as soon as a
disturbance is seen to outrun the observer.
"""

import math

from autopilot.matrices import triple
from frames import Vector3

# A turn reverses the input twice, and its last correction once more.
INNOCENT_REVERSALS = 3
# A swing that keeps under this share of its size in a period is dying away by itself.
DYING_SHARE = 0.7
# Each further reversal cuts the bandwidth to this share, or twice so while the bandwidth is still
# above the oscillation's frequency.
CUT = 0.85
LEAST_SHARE = 0.06
RIPPLE_SHARE, RIPPLE_INPUT = 0.3, 0.04
# Half a period of the slowest bending, 0.7 Hz, with some to spare.
SLOWEST_SWING_S = 1.0
# The bandwidth returns with these time constants: in calm flight, and while it is too low.
CALM_RECOVERY_S = 40.0
URGENT_RECOVERY_S = 0.5
# It is too low while the innovation keeps to one side, by this much and for about this long.
LAGGING_RAD = math.radians(0.25)
LAGGING_S = 0.7
ONE_SIDED_SHARE = 0.7


class _Bandwidth:
    """The share of the bandwidth that is left, and the oscillation that took the rest."""

    def __init__(self) -> None:
        self.share = 1.0
        self.frequency_hz = 0.0

    def recover(self, time_constants: float) -> None:
        self.share = min(1.0, self.share * (1 + time_constants))


class OscillationDetector:
    def __init__(self) -> None:
        # Pitch and yaw steer the nose together, and a stack that bends in one bends in both.
        self._twist, self._swing = _Bandwidth(), _Bandwidth()
        self.axes = [_AxisDetector(each) for each in (self._twist, self._swing, self._swing)]

    @property
    def shares(self) -> Vector3:
        # Rounded, so that a slow recovery does not change the gains on every tick.
        swing = round(self._swing.share, 2)
        return triple((round(self._twist.share, 2), swing, swing))

    @property
    def frequency_hz(self) -> float:
        worst = self._twist if self._twist.share < self._swing.share else self._swing
        return worst.frequency_hz if worst.share < 1 else 0.0


class _AxisDetector:
    def __init__(self, bandwidth: _Bandwidth) -> None:
        self._bandwidth = bandwidth
        self._mean_input = 0.0
        self._side = 0.0
        self._reversals = 0
        self._peaks = [0.0, 0.0, 0.0]
        """The sizes of the last two half swings and of the present one."""
        self._since_s = self._last_half_s = 0.0
        self._mean_innovation_rad = self._innovation_size_rad = 0.0

    def watch(
        self,
        input_: float,
        least_swing: float,
        innovation_rad: float,
        loop_rad_s: float,
        step_s: float,
    ) -> None:
        """`loop_rad_s` is the bandwidth in force. Swings under `least_swing` are harmless."""
        bandwidth = self._bandwidth
        # A slower swing is one that more bandwidth would mend, not less.
        slowest_s = max(1.5 * math.pi * bandwidth.share / loop_rad_s, SLOWEST_SWING_S)
        self._since_s += step_s
        if self._since_s > slowest_s:
            self._reversals = 0
        if bandwidth.share < 1:
            is_lagging = self._is_lagging(innovation_rad, step_s)
            if is_lagging and self._since_s > 1.5 * self._last_half_s:
                bandwidth.recover(step_s / URGENT_RECOVERY_S)
            elif not self._reversals:
                bandwidth.recover(step_s / CALM_RECOVERY_S)

        self._mean_input += (input_ - self._mean_input) * min(1.0, 4 * step_s / slowest_s)
        swing = input_ - self._mean_input
        # Backing off for a ripple on a large trim would cost more than it gains.
        least_swing = max(least_swing, min(RIPPLE_SHARE * abs(self._mean_input), RIPPLE_INPUT))
        if abs(swing) > least_swing and swing * self._side <= 0:
            self._side, self._reversals = swing, self._reversals + 1
            older, last, peak = self._peaks
            if self._reversals > INNOCENT_REVERSALS and peak > DYING_SHARE * older:
                self._cut(1 / (self._since_s + self._last_half_s), loop_rad_s)
            self._since_s, self._last_half_s = 0.0, min(self._since_s, slowest_s)
            self._peaks = [last, peak, 0.0]
        if abs(swing) > self._peaks[2]:
            self._peaks[2] = abs(swing)

    def _cut(self, frequency_hz: float, loop_rad_s: float) -> None:
        cut = CUT**2 if loop_rad_s > math.pi * frequency_hz else CUT
        self._bandwidth.share = max(self._bandwidth.share * cut, LEAST_SHARE)
        self._bandwidth.frequency_hz = frequency_hz

    def _is_lagging(self, innovation_rad: float, step_s: float) -> bool:
        share = min(1.0, step_s / LAGGING_S)
        self._mean_innovation_rad += (innovation_rad - self._mean_innovation_rad) * share
        self._innovation_size_rad += (abs(innovation_rad) - self._innovation_size_rad) * share
        least_rad = max(LAGGING_RAD, ONE_SIDED_SHARE * self._innovation_size_rad)
        return abs(self._mean_innovation_rad) > least_rad
