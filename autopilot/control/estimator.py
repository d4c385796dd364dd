"""Follow the whole vessel from snapshot to snapshot, and share what one axis learns."""

import math
from collections import deque

from autopilot.control.actuators import Authority
from autopilot.control.axis import Axis
from autopilot.control.learning.learner import HISTORY_TICKS, Learner
from autopilot.control.model import USUAL_DELAY_TICKS, AxisModel
from autopilot.control.motion import RateMeter, Tick, TickCounter, reported_rate_rad_s
from autopilot.control.observer import gain_schedule
from autopilot.signals import Snapshot
from frames import Vector3

_LONGEST_GAP_S = 1.0
_LEAK_SHARE = 0.003


class Estimator:
    def __init__(self, delay_ticks: int = USUAL_DELAY_TICKS) -> None:
        self.axes = [Axis(index, AxisModel(delay_ticks=delay_ticks)) for index in range(3)]
        self.counter = TickCounter()
        self.delay_ticks = delay_ticks
        self.wobble_hz = 0.0
        self._meter = RateMeter()
        self._history: deque[Tick] = deque(maxlen=HISTORY_TICKS)

    def restart(self, now: Snapshot) -> None:
        """Keep the models, but forget the motion."""
        self._history.clear()
        self._meter = RateMeter()
        for axis, rate_rad_s in zip(self.axes, reported_rate_rad_s(now), strict=True):
            axis.restart(rate_rad_s)

    def follow(
        self, before: Snapshot, now: Snapshot, inputs: Vector3, authorities: tuple[Authority, ...]
    ) -> bool:
        """Pass the ticks between two snapshots. False if the second does not follow the first."""
        gap_s = now.time_s - before.time_s
        rate_rad_s = (
            self._meter.mean_rate_rad_s(before, now) if 0 < gap_s < _LONGEST_GAP_S else None
        )
        if rate_rad_s is None:
            return False
        # Surfaces have no torque without air, whatever else the game says.
        in_air = now.in_air or any(now.torque_n_m.surface)
        for ticks_left in reversed(range(self.counter.count(gap_s))):
            tick = Tick(
                self.counter.tick_s,
                inputs,
                authorities,
                rate_rad_s,
                not ticks_left,
                before.inertial_from_body,
                in_air,
            )
            self._history.append(tick)
            for axis in self.axes:
                axis.advance(tick)
        return True

    def learn(self) -> bool:
        """Refit the axes that are due. True if any was."""
        for axis in self.axes:
            # A new pace needs new gains, which would hold up the next command by a millisecond.
            gain_schedule(axis.learner.model.bending, self.counter.tick_s, axis.pace)
            if axis.liveness.is_due:
                axis.check_liveness(list(self._history))
        due = [axis for axis in self.axes if axis.learner.schedule.is_due]
        if not due:
            return False
        history = list(self._history)
        leak_rad_s2 = _LEAK_SHARE * max(axis.learner.evidence_rad_s2 for axis in self.axes)
        # Long windows are dear to fit, so they take turns.
        for axis in due if due[0].learner.schedule.is_young else due[:1]:
            axis.learner.refit(history, leak_rad_s2)
            if axis.learner.proved:
                self._share(axis.learner)
        for axis in self.axes:
            axis.follow_model(history)
        bends = filter(None, (axis.learner.model.bending for axis in self.axes))
        self.wobble_hz = min((bend.frequency_rad_s for bend in bends), default=0) / math.tau
        return True

    def _share(self, source: Learner) -> None:
        """All axes have the same delay, and pitch and yaw tend to be alike."""
        roll, pitch, yaw = learners = [axis.learner for axis in self.axes]
        strongest = max(learners, key=lambda each: each.proved * each.evidence_rad_s2)
        self.delay_ticks = strongest.model.delay_ticks
        for other in learners:
            if not other.tested:
                other.model = other.model._replace(delay_ticks=source.model.delay_ticks)
        if source is not roll:
            twin = yaw if source is pitch else pitch
            if not twin.tested or (source.model.bending and not twin.proved):
                twin.model = source.model
