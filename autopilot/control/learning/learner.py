"""Keep one axis's model up to date, and judge how far it can be trusted."""

import math
from collections.abc import Sequence

from autopilot.control.learning.explain import Explanation, distance, explain
from autopilot.control.learning.schedule import Schedule
from autopilot.control.learning.trust import FIRST_ACCELERATION_RAD_S2, Trust
from autopilot.control.learning.window import Window
from autopilot.control.model import AxisModel
from autopilot.control.motion import Tick

HISTORY_TICKS = 160
_WINDOW_TICKS = 120
_SHORT_WINDOW_TICKS = 30

# Shares of the motion left unexplained. A short window fits more easily, so it must fit better.
_GOOD = 0.05
_GOOD_WHEN_SHORT = 0.01
_ANOTHER_VESSEL = 0.4
# Over a shorter time, air and a slow bend look alike.
_LEAST_AIR_WINDOW_S = 1.0
_AIR_STEP_PER_S2 = 0.5
_SHAKING_SHARE = 0.3
_EVIDENCE_KEPT = 0.9
_FAINT_SHARE = 0.01
_UNPROVED_GROWTH = 0.1


class Learner:
    def __init__(self, axis: int, first_guess: AxisModel) -> None:
        self._axis = axis
        self.model = first_guess
        self.trust = Trust()
        self.schedule = Schedule()
        self.tested = False
        """Whether the model comes from this axis's own motion."""
        self._established = False
        self.proved = False
        """Whether it explained that motion well."""
        self.evidence_rad_s2 = 0.0
        """The size of that motion. A far smaller one cannot overturn the model."""

    def refit(self, history: Sequence[Tick], leak_rad_s2: float) -> None:
        """Fit the latest motion. Anything under `leak_rad_s2` may come from the other axes."""
        before = self.model
        window, found = self._explain(
            history, max(leak_rad_s2, _FAINT_SHARE * self.evidence_rad_s2)
        )
        is_good = found is not None and found.unexplained < _GOOD
        self.evidence_rad_s2 *= _EVIDENCE_KEPT
        if found:
            self._accept(found.model, window)
            self.proved = is_good
        if is_good:
            self._established |= window.span_s > _LEAST_AIR_WINDOW_S
            self.evidence_rad_s2 = max(self.evidence_rad_s2, float(window.measured_rad_s2.std()))

        hard_push_rad_s2 = FIRST_ACCELERATION_RAD_S2 / self.model.effectiveness
        shaking = not is_good and window.is_shaking(
            _SHAKING_SHARE * min(window.authority_rad_s2, hard_push_rad_s2)
        )
        if shaking:
            self.proved = False
            self.trust.back_off()
        else:
            waited_s = self.schedule.waited_ticks * window.tick_s
            self.trust.grow(waited_s if self.proved else waited_s * _UNPROVED_GROWTH)
        air_moved = (
            math.dist(self.model.air.inertial_pull_per_s2, before.air.inertial_pull_per_s2)
            > _AIR_STEP_PER_S2
        )
        self.schedule.fitted(
            changed=not self.model.has_controls_of(before), urgent=shaking or air_moved
        )

    def _explain(
        self, history: Sequence[Tick], floor_rad_s2: float
    ) -> tuple[Window, Explanation | None]:
        age_ticks = self.schedule.age_ticks
        window = Window(history, self._axis, min(age_ticks, _WINDOW_TICKS), floor_rad_s2)
        found = explain(window, self.model, established=self._established)
        if age_ticks > 2 * _SHORT_WINDOW_TICKS and not (found and found.unexplained < _GOOD):
            # Perhaps the vessel changed within the window. If so, forget what came before.
            short = Window(history, self._axis, _SHORT_WINDOW_TICKS, floor_rad_s2)
            recent = explain(short, self.model, established=self._established)
            bending = self.model.bending or (recent and recent.model.bending)
            sees_bend = not bending or bending.frequency_rad_s * short.span_s > 1.5 * math.tau
            if recent and recent.unexplained < _GOOD_WHEN_SHORT and sees_bend:
                self.schedule.age_ticks = _SHORT_WINDOW_TICKS
                return short, recent
        return window, found

    def _accept(self, model: AxisModel, window: Window) -> None:
        if window.in_air and window.span_s < _LEAST_AIR_WINDOW_S:
            model = model._replace(air=self.model.air)
        if self.tested and distance(model, self.model) > _ANOTHER_VESSEL:
            self.trust.start_over()
        self.model = model
        self.tested = True
