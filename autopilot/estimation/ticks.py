"""Count the physics ticks between two snapshots, from game time alone."""

import math
from collections import deque

from autopilot.plant import TICK_S

_LONGEST_TICK_S = 4.05 * TICK_S  # The stock game's fastest physics warp.


class TickCounter:
    """Tells long ticks, as in physics warp, from missed ones."""

    def __init__(self) -> None:
        self.tick_s = self.mean_gap_s = TICK_S
        """The mean gap is how long an input usually stays applied."""
        self._recent_gaps_s: deque[float] = deque(maxlen=6)

    def count(self, gap_s: float) -> int:
        self._recent_gaps_s.append(gap_s)
        self.mean_gap_s = round(sum(self._recent_gaps_s) / len(self._recent_gaps_s), 5)
        # Ticks are missed unevenly, so a gap that repeats is the length of a tick.
        if max(self._recent_gaps_s) > 1.01 * min(self._recent_gaps_s):
            ticks = _whole(gap_s / self.tick_s) or _whole(gap_s / TICK_S)
        else:
            ticks = 1
        # While physics warp ramps, gaps are whole multiples of neither.
        ticks = max(ticks, math.ceil(gap_s / _LONGEST_TICK_S))
        self.tick_s = round(gap_s / ticks, 5)
        return ticks


def _whole(multiple: float) -> int:
    """The multiple if it is a whole number, or else 0."""
    return round(multiple) if abs(multiple - round(multiple)) < 0.01 else 0
