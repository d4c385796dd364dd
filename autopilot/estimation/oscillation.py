"""Lower the bandwidth while an input keeps swinging, whatever the cause, and raise it again.

Bending, a late link, too much torque and too much gain all show in the same way, and slower loops
mend them all. Backing off must never cost control, so it is undone quickly as soon as a
disturbance is seen to outrun the observer.
"""

import math
from collections.abc import Sequence

from frames import Vector3

# A turn reverses the input twice, and its last correction once more.
INNOCENT_REVERSALS = 3
# Where the disturbance moves by less than this share of a swing, the vessel does as the model says.
# The swing is then likely the manoeuvre's own, and must go on for three times as long.
FED_BACK_SHARE = 0.1
# A swing that keeps under this share of its size in a period is dying away by itself.
DYING_SHARE = 0.7
# Half a period of the slowest bending, 0.7 Hz, with some to spare.
SLOWEST_SWING_S = 1.0
# Backing off for a ripple on a large trim would cost more than it gains.
RIPPLE_SHARE, RIPPLE_INPUT = 0.3, 0.04
# Each further reversal cuts the bandwidth, by more while it is over half the swing's frequency.
# Under a tenth of that frequency, the loops no longer feed the swing, and cutting stops.
CUT_RANGE = (0.5, 0.85)
FREQUENCY_SHARES = (0.1, 0.5)
# A light nose can ring at many times the vessel's own motion, so for a fast swing cutting goes on
# down to this bandwidth.
FLOOR_RAD_S = 0.8
# The bandwidth returns with these time constants: in calm flight, and while it is too low. The
# quick way stops at a share of where the oscillation began, or it would begin again.
CALM_RECOVERY_S = 40.0
URGENT_RECOVERY_S = 0.5
URGENT_CEILING_SHARE = 0.7
# It is too low while the innovation keeps to one side, by this much and for about this long. Such
# an innovation goes with a pointing error of about a degree.
LAGGING_RAD = math.radians(0.05)
LAGGING_S = 0.7
ONE_SIDED_SHARE = 0.7
# Where the control point bends farther than this, turns push less hard, in proportion.
BEND_RAD = math.radians(2.0)
# An engine that a bend has moved off the roll axis answers the roll input with its whole gimbal,
# which whirls the stack further. So beyond this bend, the roll input is cut by its square.
WHIRL_RAD = math.radians(0.4)
WHIRL_MEMORY_S = 2.0


class OscillationDetector:
    def __init__(self) -> None:
        # Pitch and yaw steer the nose together, and a stack that bends in one bends in both.
        self._twist, self._swing = _Bandwidth(), _Bandwidth()
        self._effort_share, self._peak_bend_rad = 1.0, 0.0
        self.axes = [_AxisDetector(each) for each in (self._twist, self._swing, self._swing)]

    @property
    def shares(self) -> Vector3:
        """Of the bandwidth. Rounded, so that a slow recovery seldom changes the gains."""
        if self._twist.share == self._swing.share == 1:
            return (1.0, 1.0, 1.0)
        swing = round(self._swing.share, 2)
        return (round(self._twist.share, 2), swing, swing)

    @property
    def effort_share(self) -> float:
        """Of the acceleration that a turn may ask for. Pushing less keeps a soft vessel whole."""
        return 1.0 if self._effort_share == 1 else _coarse(self._effort_share)

    @property
    def roll_share(self) -> float:
        """Of the roll input, where gimbals steer."""
        if self._peak_bend_rad < WHIRL_RAD:
            return 1.0
        return _coarse((WHIRL_RAD / self._peak_bend_rad) ** 2)

    def watch_bend(self, bend_rad: Sequence[float], step_s: float) -> None:
        size_rad = math.hypot(bend_rad[1], bend_rad[2])
        self._peak_bend_rad = max(size_rad, self._peak_bend_rad / (1 + step_s / WHIRL_MEMORY_S))
        allowed_share = BEND_RAD / max(size_rad, BEND_RAD)
        self._effort_share = min(allowed_share, self._effort_share * (1 + step_s / CALM_RECOVERY_S))

    @property
    def frequency_hz(self) -> float:
        worst = self._twist if self._twist.share < self._swing.share else self._swing
        return worst.frequency_hz if worst.share < 1 else 0.0


def _coarse(share: float) -> float:
    """Rounded, so that it seldom changes the gains."""
    return round(share, 1) or 0.05


class _Bandwidth:
    """The share of the bandwidth that is left, and the oscillation that took the rest."""

    def __init__(self) -> None:
        self.share = self._ceiling = 1.0
        self.frequency_hz = 0.0
        self._calm_s = math.inf

    def cut(self, frequency_hz: float, loop_rad_s: float) -> None:
        if self._calm_s > SLOWEST_SWING_S:
            self._ceiling = URGENT_CEILING_SHARE * self.share
        lowest_rad_s, safe_rad_s = (math.tau * frequency_hz * each for each in FREQUENCY_SHARES)
        cut = min(max(safe_rad_s / loop_rad_s, CUT_RANGE[0]), CUT_RANGE[1])
        floor = min(lowest_rad_s, FLOOR_RAD_S) / loop_rad_s
        self.share = max(self.share * min(max(cut, floor), 1.0), 0.01)
        self.frequency_hz, self._calm_s = frequency_hz, 0.0

    def recover_calmly(self, step_s: float) -> None:
        growth = 1 + step_s / CALM_RECOVERY_S
        self.share, self._ceiling = min(1.0, self.share * growth), min(1.0, self._ceiling * growth)
        self._calm_s += step_s

    def recover_urgently(self, step_s: float) -> None:
        wanted = self.share * (1 + step_s / URGENT_RECOVERY_S)
        self.share = max(self.share, min(self._ceiling, wanted))


class _AxisDetector:
    def __init__(self, bandwidth: _Bandwidth) -> None:
        self._bandwidth = bandwidth
        self._mean_input = self._side = 0.0
        self._reversals = 0
        self._peaks = [0.0, 0.0, 0.0]
        """The sizes of the last two half swings and of the present one."""
        self._since_s = self._last_half_s = 0.0
        self._least_trim = self._most_trim = 0.0
        self._mean_innovation_rad = self._innovation_size_rad = 0.0

    def watch(
        self,
        input_: float,
        trim: float,
        least_swing: float,
        innovation_rad: float,
        loop_rad_s: float,
        step_s: float,
    ) -> None:
        """`trim` is the disturbance as an input, and `loop_rad_s` the bandwidth in force."""
        bandwidth = self._bandwidth
        # A slower swing is one that more bandwidth would mend, not less.
        slowest_s = max(1.5 * math.pi * bandwidth.share / loop_rad_s, SLOWEST_SWING_S)
        self._since_s += step_s
        if self._since_s > slowest_s:
            self._reversals = 0
        is_one_sided = self._is_one_sided(innovation_rad, step_s)
        if bandwidth.share < 1:
            is_lagging = is_one_sided and abs(self._mean_innovation_rad) > LAGGING_RAD
            if is_lagging and self._since_s > 1.5 * self._last_half_s:
                bandwidth.recover_urgently(step_s)
            if not self._reversals:
                bandwidth.recover_calmly(step_s)

        self._mean_input += (input_ - self._mean_input) * min(1.0, 4 * step_s / slowest_s)
        if trim < self._least_trim:
            self._least_trim = trim
        elif trim > self._most_trim:
            self._most_trim = trim
        swing = input_ - self._mean_input
        size = abs(swing)
        if swing * self._side <= 0 and size > least_swing and size > self._ripple:
            self._side, self._reversals = swing, self._reversals + 1
            if self._is_sustained and not is_one_sided:
                bandwidth.cut(1 / (self._since_s + self._last_half_s), loop_rad_s)
            self._since_s, self._last_half_s = 0.0, min(self._since_s, slowest_s)
            self._peaks, self._least_trim, self._most_trim = [*self._peaks[1:], size], trim, trim
        elif size > self._peaks[2]:
            self._peaks[2] = size

    @property
    def _ripple(self) -> float:
        return min(RIPPLE_SHARE * abs(self._mean_input), RIPPLE_INPUT)

    @property
    def _is_sustained(self) -> bool:
        older, _, peak = self._peaks
        is_fed_back = self._most_trim - self._least_trim > FED_BACK_SHARE * peak
        innocent = INNOCENT_REVERSALS if is_fed_back else 3 * INNOCENT_REVERSALS
        return self._reversals > innocent and peak > DYING_SHARE * older

    def _is_one_sided(self, innovation_rad: float, step_s: float) -> bool:
        share = step_s / (LAGGING_S + step_s)
        self._mean_innovation_rad += (innovation_rad - self._mean_innovation_rad) * share
        self._innovation_size_rad += (abs(innovation_rad) - self._innovation_size_rad) * share
        return abs(self._mean_innovation_rad) > ONE_SIDED_SHARE * self._innovation_size_rad
