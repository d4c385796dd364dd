"""All that is inferred about one axis: its model, its present state and its near future."""

from collections.abc import Sequence

from autopilot.control.actuators import Authority
from autopilot.control.air import NO_AIR
from autopilot.control.learning.echo import ECHO_TICKS, find_echo
from autopilot.control.learning.learner import Learner
from autopilot.control.learning.schedule import Schedule
from autopilot.control.liveness import Liveness
from autopilot.control.model import AxisModel
from autopilot.control.motion import Tick
from autopilot.control.observer import Observer
from autopilot.control.predictor import Outlook, Predictor

_RERUN_TICKS = 50
_NO_AUTHORITY = Authority()


class Axis:
    def __init__(self, index: int, first_guess: AxisModel) -> None:
        self._index = index
        self.learner = Learner(index, first_guess)
        self.pace = 1.0
        self.air = NO_AIR
        self._model = self.learner.model
        self.restart(0.0)

    def restart(self, rate_rad_s: float) -> None:
        """Keep the model, but forget the motion."""
        self.learner.schedule = Schedule()
        self.liveness = Liveness()
        self._seen_rad_s = rate_rad_s
        self._reset(rate_rad_s)

    def advance(self, tick: Tick) -> None:
        liveness, authority_rad_s2 = self.liveness, tick.authorities[self._index].rad_s2
        control_rad_s2 = self._send(tick)
        old_outside_rad_s2 = self._observer.outside_rad_s2
        surprise_rad_s = self._observe(tick, control_rad_s2)
        liveness.blame(self._observer.outside_rad_s2 - old_outside_rad_s2 - self._air_change(tick))
        if liveness.answering:
            push_rad_s2 = tick.inputs[self._index] * authority_rad_s2
            self.learner.schedule.count_tick(push_rad_s2, abs(surprise_rad_s), seen=tick.seen)
        else:
            liveness.listen(surprise_rad_s, control_rad_s2 * tick.duration_s)
        if tick.seen:
            full_rad_s2 = self._model.effectiveness * authority_rad_s2
            liveness.count_tick(control_rad_s2, full_rad_s2, self.pace)

    def outlook(self, authority: Authority, tick_s: float) -> Outlook:
        felt = authority if self.liveness.answering else _NO_AUTHORITY
        return self._predictor.outlook(self._model, self.air, self._observer, felt, tick_s)

    def check_liveness(self, history: Sequence[Tick]) -> None:
        """If the inputs turn out to be dead, take back what was blamed on outside forces."""
        was_answering = self.liveness.answering
        echo = find_echo(history, self._index, self._model, tested=self.learner.tested)
        self.liveness.judge(echo, self._model.delay_ticks)
        if was_answering and not self.liveness.answering:
            self.learner.schedule = Schedule(has_model=self.learner.tested)
            recent = history[-ECHO_TICKS:]
            self._observer = Observer(recent[0].rate_rad_s[self._index])
            surprises_rad_s = [self._observe(tick, 0.0) for tick in recent]
            self.liveness.expect_surprises(surprises_rad_s[ECHO_TICKS // 2 :])

    def follow_model(self, history: Sequence[Tick]) -> None:
        """Take up the learner's model. The state made up for the old one, so derive it again."""
        before, self._model = self._model, self.learner.model
        if self._model.has_controls_of(before):
            return
        recent = history[-_RERUN_TICKS:]
        old_outside_rad_s2 = self._observer.outside_rad_s2
        outside_rad_s2 = old_outside_rad_s2 if len(history) > _RERUN_TICKS else 0.0
        self._reset(recent[0].rate_rad_s[self._index], outside_rad_s2)
        for tick in history[:-_RERUN_TICKS]:
            self._send(tick)
        for tick in recent:
            self._observe(tick, self._send(tick))
        self.liveness.blame(self._observer.outside_rad_s2 - old_outside_rad_s2)

    def _reset(self, rate_rad_s: float, outside_rad_s2: float = 0.0) -> None:
        self._model = self.learner.model
        self._predictor = Predictor(self._model.delay_ticks)
        self._observer = Observer(rate_rad_s, outside_rad_s2)

    def _air_change(self, tick: Tick) -> float:
        """How the motion that was really seen in this tick has changed the air's acceleration."""
        before_rad_s, self._seen_rad_s = self._seen_rad_s, tick.rate_rad_s[self._index]
        seen_rad_s2 = (self._seen_rad_s - before_rad_s) / tick.duration_s
        return self.air.advance(before_rad_s, 0.0, seen_rad_s2, tick.duration_s)[1]

    def _send(self, tick: Tick) -> float:
        input_, authority = tick.inputs[self._index], tick.authorities[self._index]
        return self._predictor.send(self._model, input_, authority, tick.duration_s)

    def _observe(self, tick: Tick, control_rad_s2: float) -> float:
        observer, model = self._observer, self._model
        self.air = (
            model.air.at(tick.inertial_from_body, self._index, tick.rate_rad_s[0])
            if tick.in_air
            else NO_AIR
        )
        felt_rad_s2 = control_rad_s2 if self.liveness.answering else 0.0
        observer.predict(model, self.air, felt_rad_s2, tick.duration_s)
        if not tick.seen:
            return 0.0
        return observer.correct(model, tick.rate_rad_s[self._index], tick.duration_s, self.pace)
