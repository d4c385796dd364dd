"""All that is inferred about one axis: its model, its present state and its near future."""

from collections.abc import Sequence

from autopilot.control.actuators import Authority
from autopilot.control.air import NO_AIR
from autopilot.control.learning.learner import Learner
from autopilot.control.learning.schedule import Schedule
from autopilot.control.learning.window import Window
from autopilot.control.model import AxisModel
from autopilot.control.motion import Tick
from autopilot.control.observer import Observer
from autopilot.control.predictor import Outlook, Predictor

_RERUN_TICKS = 50
_IGNORED_TICKS = 12
_NOISE_RAD_S = 3e-5
_NO_AUTHORITY = Authority()


class Axis:
    def __init__(self, index: int, first_guess: AxisModel) -> None:
        self._index = index
        self.learner = Learner(index, first_guess)
        self.pace = 1.0
        self.air = NO_AIR
        self._model = self.learner.model
        self._answering = True
        """False while the inputs are seen to do nothing."""
        self.restart(0.0)

    def restart(self, rate_rad_s: float) -> None:
        """Keep the model, but forget the motion."""
        self.learner.schedule = Schedule()
        self._reset(rate_rad_s)

    def advance(self, tick: Tick) -> None:
        control_rad_s2 = self._send(tick)
        surprise_rad_s = self._observe(tick, control_rad_s2 if self._answering else 0.0)
        if self._answering:
            push_rad_s2 = tick.inputs[self._index] * tick.authorities[self._index].rad_s2
            self.learner.schedule.count_tick(push_rad_s2, abs(surprise_rad_s), seen=tick.seen)
        elif abs(surprise_rad_s) > 0.1 * abs(control_rad_s2) * tick.duration_s + _NOISE_RAD_S:
            self._set_answering(tick, answering=True)

    def outlook(self, authority: Authority, tick_s: float) -> Outlook:
        felt = authority if self._answering else _NO_AUTHORITY
        return self._predictor.outlook(self._model, self.air, self._observer, felt, tick_s)

    def learn(self, history: Sequence[Tick], leak_rad_s2: float) -> None:
        # Wheels without power are still reported. Left alone, the observer would blame an outside
        # force that grows with the input, and so wind the input up.
        long_enough = self.learner.schedule.age_ticks > 2 * _IGNORED_TICKS
        if long_enough and Window(history, self._index, _IGNORED_TICKS).ignores_inputs(self._model):
            self._set_answering(history[-1], answering=False)
        else:
            self.learner.refit(history, leak_rad_s2)

    def follow_model(self, history: Sequence[Tick]) -> None:
        """Take up the learner's model. The state made up for the old one, so derive it again."""
        before, self._model = self._model, self.learner.model
        if self._model.has_controls_of(before):
            return
        recent = history[-_RERUN_TICKS:]
        outside_rad_s2 = self._observer.outside_rad_s2 if len(history) > _RERUN_TICKS else 0.0
        self._reset(recent[0].rate_rad_s[self._index], outside_rad_s2)
        for tick in history[:-_RERUN_TICKS]:
            self._send(tick)
        for tick in recent:
            self._observe(tick, self._send(tick))

    def _set_answering(self, tick: Tick, *, answering: bool) -> None:
        self._answering = answering
        self._observer = Observer(tick.rate_rad_s[self._index])
        self.learner.schedule = Schedule()

    def _reset(self, rate_rad_s: float, outside_rad_s2: float = 0.0) -> None:
        self._model = self.learner.model
        self._predictor = Predictor(self._model.delay_ticks)
        self._observer = Observer(rate_rad_s, outside_rad_s2)
        self._answering = True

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
        observer.predict(model, self.air, control_rad_s2, tick.duration_s)
        if not tick.seen:
            return 0.0
        return observer.correct(model, tick.rate_rad_s[self._index], tick.duration_s, self.pace)
