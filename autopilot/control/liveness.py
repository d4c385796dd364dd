"""Find out whether the inputs still do anything. The game counts wheels that have no power.

Left alone, the observer would blame a dead input on an outside force that grows with it, and so
wind it up. Rising trim looks just the same, except that no outside force can cancel a sudden change
of input. So new trim calls for a look at the last such change, or for a nudge to make one.
"""

import math
from collections.abc import Sequence

from autopilot.control.learning.echo import ECHO_TICKS, Echo

# So much new trim calls for a check: the smaller of the two, at full pace.
_DOUBTFUL_RAD_S2 = 0.2
_DOUBTFUL_SHARE = 0.1
_CANCELLED_SHARE = 0.4
# Long enough for any delay to have passed.
_TICKS_BEFORE_FIRST_CHECK = 24
_TICKS_BETWEEN_CHECKS = 8

# One way and then the other, which leaves the rate as it was.
_NUDGE = (-1.0, -1.0, 1.0, 1.0)
_NUDGE_OVER_NOISE = 100.0
_MOST_NUDGE_SHARE_OF_PUSH = 0.15
_TELLING_SHARE_OF_NUDGE = 0.01
# A slow actuator smooths a nudge away, so one that proves too faint is doubled.
_MOST_BOLDNESS = 8

_NO_PUSH_RAD_S2 = 1e-9
_MOST_IDLE_TICKS = 50
_RETURN_SHARE = 0.1
_NOISE_RAD_S = 3e-5
_SURPRISE_KEPT = 0.97


class Liveness:
    def __init__(self) -> None:
        self.answering = True
        """False while the inputs are seen to do nothing."""
        self.nudge_rad_s2 = 0.0
        """To be added to this tick's command."""
        self.is_due = False
        self._least_nudge_rad_s2 = self._most_nudge_rad_s2 = 0.0
        self._usual_surprise_rad_s = 0.0
        self._ticks_to_wait = _TICKS_BEFORE_FIRST_CHECK
        self._new_trim_rad_s2 = 0.0
        self._nudges_rad_s2: list[float] = []
        self._has_nudged = False
        self._boldness = 1
        self._idle_ticks = 0

    def blame(self, outside_rad_s2: float) -> None:
        """Note that the observer has put so much more down to outside forces."""
        self._new_trim_rad_s2 += outside_rad_s2

    def count_tick(self, control_rad_s2: float, full_rad_s2: float, pace: float) -> None:
        self.nudge_rad_s2 = self._nudges_rad_s2.pop() if self._nudges_rad_s2 else 0.0
        self._ticks_to_wait -= 1
        self._idle_ticks = self._idle_ticks + 1 if abs(control_rad_s2) < _NO_PUSH_RAD_S2 else 0
        if not self.answering and self._idle_ticks > _MOST_IDLE_TICKS:
            # Thrusters at rest can neither wind up nor show that they work again.
            self._trust(_TICKS_BETWEEN_CHECKS)
        if self._ticks_to_wait > 0 or not full_rad_s2:
            return
        doubtful_rad_s2 = min(_DOUBTFUL_RAD_S2 * pace**2, _DOUBTFUL_SHARE * full_rad_s2)
        # A dead push is blamed, all of it, on a force that opposes it.
        opposing_rad_s2 = -self._new_trim_rad_s2 * math.copysign(1, control_rad_s2)
        is_doubtful = opposing_rad_s2 > max(doubtful_rad_s2, _CANCELLED_SHARE * abs(control_rad_s2))
        if self._has_nudged or not self.answering or is_doubtful:
            self.is_due = True
            self._least_nudge_rad_s2 = doubtful_rad_s2 / 2
            self._most_nudge_rad_s2 = _MOST_NUDGE_SHARE_OF_PUSH * abs(control_rad_s2)

    def judge(self, echo: Echo, delay_ticks: int) -> None:
        """Take the check that was due. Only silence after a nudge proves the inputs dead."""
        self.is_due, self._ticks_to_wait = False, _TICKS_BETWEEN_CHECKS
        is_telling = echo.expected_rad_s2 > _TELLING_SHARE_OF_NUDGE * self._least_nudge_rad_s2
        if is_telling and echo.is_answer:
            self._trust(_TICKS_BETWEEN_CHECKS if self.answering else ECHO_TICKS)
        elif self._has_nudged:
            self._has_nudged = False
            self.answering &= not (is_telling and echo.is_silent)
            if self.answering and echo.is_faint and self._boldness < _MOST_BOLDNESS:
                self._boldness *= 2
            else:
                # Where nothing can be told, the doubt fades, or the nudges would never end.
                self._new_trim_rad_s2 /= 2
        else:
            size_rad_s2 = min(_NUDGE_OVER_NOISE * echo.seen_rad_s2, self._most_nudge_rad_s2)
            size_rad_s2 = max(size_rad_s2, self._boldness * self._least_nudge_rad_s2)
            self._nudges_rad_s2 = [size_rad_s2 * sign for sign in _NUDGE]
            self._has_nudged = True
            self._ticks_to_wait += delay_ticks + len(_NUDGE)

    def expect_surprises(self, like_rad_s: Sequence[float]) -> None:
        """Note how far the outside forces alone throw the observer off."""
        self._usual_surprise_rad_s = max(map(abs, like_rad_s))

    def listen(self, surprise_rad_s: float, push_rad_s: float) -> None:
        """While the inputs are dead, a sudden surprise means that their push is back."""
        usual_rad_s = self._usual_surprise_rad_s
        if abs(surprise_rad_s) > _RETURN_SHARE * abs(push_rad_s) + 3 * usual_rad_s + _NOISE_RAD_S:
            self._trust(ECHO_TICKS)
        self._usual_surprise_rad_s = max(abs(surprise_rad_s), _SURPRISE_KEPT * usual_rad_s)

    def _trust(self, ticks: int) -> None:
        self.answering = True
        self.is_due = self._has_nudged = False
        self._nudges_rad_s2 = []
        self._new_trim_rad_s2 = 0.0
        self._boldness = 1
        self._ticks_to_wait = ticks
