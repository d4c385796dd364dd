"""How the game's ticks arrive in real time, and what to change if that hurts."""

from collections import deque

WINDOW_TICKS = 100
STEADY_WINDOWS = 3
PAUSE_S = 0.5
# Past these shares of the ticks, the player is told.
SKIPPED_SHARE = 0.3
BUNCHED_SHARE = 0.6
# The game ticks at most 50 times a second, so a faster server has no frames to blame.
FASTEST_GAME_HZ = 65.0

SLOW_LINK = (
    "The link is slow, so the inputs act late. Run the autopilot on the game's computer or on a "
    "wired network, and close other kRPC scripts."
)
BURSTS = (
    "Ticks come in bursts, because the game's frame rate is low or the computer is overloaded. "
    'Lower "Max Physics Delta-Time per Frame" or the graphics in the game\'s settings.'
)


class TickTiming:
    """Judges the ticks a window at a time."""

    def __init__(self) -> None:
        self.ticks_per_s: float | None = None
        self.warnings: tuple[str, ...] = ()
        self._verdicts: deque[tuple[str, ...]] = deque(maxlen=STEADY_WINDOWS)
        self._last_s: float | None = None
        self._gaps_s: list[float] = []
        self._answers_s: list[float] = []
        self._ticks = 0

    def add(self, now_s: float, ticks: int, answer_s: float) -> None:
        """Count ticks that were read together, after waiting so long for the inputs' answer."""
        last_s, self._last_s = self._last_s, now_s
        if last_s is not None and now_s - last_s < PAUSE_S:
            self._gaps_s.append(now_s - last_s)
            self._answers_s.append(answer_s)
            self._ticks += ticks
        if self._ticks < WINDOW_TICKS:
            return
        self._verdicts.append(self._judge())
        # A warning comes at once, but does not flicker.
        if not self.warnings or len(set(self._verdicts)) == 1:
            self.warnings = self._verdicts[-1]
        self._gaps_s, self._answers_s, self._ticks = [], [], 0

    def _judge(self) -> tuple[str, ...]:
        self.ticks_per_s = self._ticks / max(sum(self._gaps_s), 1e-6)
        skipped = self._ticks - len(self._gaps_s)
        bunched = sum(gap_s < 0.25 / self.ticks_per_s for gap_s in self._gaps_s)
        is_bunched = bunched + skipped > BUNCHED_SHARE * self._ticks
        # Within a burst answers come at once. On a slow link they never do.
        quick_s = sorted(self._answers_s)[len(self._answers_s) // 4]
        is_ever_quick = quick_s < sum(self._gaps_s) / len(self._gaps_s) / 2
        if skipped > SKIPPED_SHARE * self._ticks:
            return (BURSTS,) if is_ever_quick else (SLOW_LINK,)
        return (BURSTS,) if is_bunched and self.ticks_per_s < FASTEST_GAME_HZ else ()
