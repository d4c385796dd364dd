"""When to fit the model again: often at first, then ever more rarely until something surprises."""

import math

_YOUNG_TICKS = 40
_TICKS_TO_OVERTURN = 80
_TICKS_AFTER_SURPRISE = 8.0
_TICKS_IF_URGENT = 20.0
_MOST_TICKS = 3000.0
# Smaller changes drown in the rounding of the attitude.
_LEAST_STIR_RAD_S2 = 3e-4
_LEAST_SURPRISE_RAD_S = 3e-5


class Schedule:
    def __init__(self, *, has_model: bool = False) -> None:
        # A few ticks are a fair start from nothing, but too little to overturn a model.
        self._least_age_ticks = _TICKS_TO_OVERTURN if has_model else 0
        self.age_ticks = 0
        """How much of the history describes the vessel as it is now."""
        self.waited_ticks = 0
        self._patience_ticks = 3.0
        self._least_push_rad_s2 = self._most_push_rad_s2 = 0.0
        self._peak_surprise_rad_s = self._usual_surprise_rad_s = 0.0

    def count_tick(self, push_rad_s2: float, surprise_rad_s: float, *, seen: bool) -> None:
        self.age_ticks += 1
        # On a slow computer, fitting itself makes us miss ticks. Those must not bring on more.
        self.waited_ticks += seen
        if push_rad_s2 < self._least_push_rad_s2:
            self._least_push_rad_s2 = push_rad_s2
        if push_rad_s2 > self._most_push_rad_s2:
            self._most_push_rad_s2 = push_rad_s2
        if surprise_rad_s > self._peak_surprise_rad_s:
            self._peak_surprise_rad_s = surprise_rad_s
            is_news = surprise_rad_s > 4 * self._usual_surprise_rad_s + _LEAST_SURPRISE_RAD_S
            if is_news and self._patience_ticks > _TICKS_AFTER_SURPRISE:
                self._patience_ticks, self.waited_ticks = _TICKS_AFTER_SURPRISE, 0

    @property
    def is_young(self) -> bool:
        return self.age_ticks < _YOUNG_TICKS

    @property
    def is_due(self) -> bool:
        # Only a push that varies can be told from a steady outside force.
        return (
            self.waited_ticks >= self._patience_ticks
            and self.age_ticks >= self._least_age_ticks
            and self._most_push_rad_s2 - self._least_push_rad_s2 > _LEAST_STIR_RAD_S2
        )

    def fitted(self, *, changed: bool, urgent: bool) -> None:
        if self.is_young:
            self._patience_ticks = max(1, self.age_ticks // 5)
        else:
            most_ticks = _TICKS_IF_URGENT if urgent else _MOST_TICKS
            self._patience_ticks = min(self._patience_ticks * (1.3 if changed else 1.7), most_ticks)
            self._least_push_rad_s2, self._most_push_rad_s2 = math.inf, -math.inf
        self.waited_ticks = self._least_age_ticks = 0
        self._usual_surprise_rad_s = max(self._peak_surprise_rad_s, self._usual_surprise_rad_s / 2)
        self._peak_surprise_rad_s = 0.0
