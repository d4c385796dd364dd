"""Fly a doublet on each axis in turn, and leave the vessel as still as it was.

Each is a push, a pull of twice the length, and a push: a doublet and its mirror image. That leaves
the rate and the angle as they were, whichever way the axis is wired and however strong it is. There
is no feedback loop, which a miswired axis would turn into a spin.
"""

import math
from collections.abc import Generator
from typing import TypeVar

import numpy as np

from autopilot.checkup.answer import Answer, Verdict, combined, judge
from autopilot.checkup.measurement import Measurement, measure_axis
from autopilot.checkup.pulse import FIRING_INPUT, Pulse, firing_pulse, plan_pulse
from autopilot.errors import FlightError
from autopilot.identification.fitter import Array
from autopilot.plant import Authority
from autopilot.signals import AXES, ZERO, Snapshot
from frames import Vector3

Result = TypeVar("Result")
Steps = Generator[Vector3, Snapshot, Result]
"""Yields the inputs that answer a tick, and is sent the next tick."""

DOUBLET_RAD_S = 0.01
HARDEST_DOUBLET_RAD_S = 0.05
FASTEST_START_RAD_S = math.radians(15)
RUNAWAY_RAD_S = math.radians(6)
STILL_RAD_S = 0.0002
# Roll goes last, since it bends nothing: a long stack has that time to stop swaying.
_ORDER = (1, 2, 0)
_PUSH_S = 0.6
_LEAD_S = 0.2
_REST_S = 0.4
_SHORTEST_LEG_S = 0.5
_CUT_SHORT_RAD_S = 5 * DOUBLET_RAD_S
_MOST_OVER_PLAN = 20  # The torque may be far over its report, and a pulse may outlast its time.
_CORRECTIONS = 3
_LEAST_GUESS = 0.2
_CORRECTION_S = 0.3
_RATE_WINDOW_S = 0.15


class Doublets:
    """Has no clock or socket: whoever runs the steps carries ticks in and inputs out."""

    def __init__(self, first: Snapshot, tick_s: float = math.inf) -> None:
        """`tick_s` helps on a slow link, where no two ticks in a row are seen."""
        self.answers: dict[int, Answer] = {}
        self._known_tick_s = tick_s
        self._ticks = [first]
        self._angles_rad = [np.zeros(3)]
        self._inputs: list[Vector3] = []
        self._pushed_at_s = [first.time_s] * 3
        self._leeway_rad_s = [RUNAWAY_RAD_S] * 3
        self._guesses: dict[int, float] = {}
        """The effectiveness of axes whose answer was unclear. Each brake improves on it."""

    @property
    def found_rad_s(self) -> float:
        return math.hypot(*self._ticks[0].rate_rad_s)

    @property
    def now(self) -> Snapshot:
        return self._ticks[-1]

    def steps(self) -> Steps[None]:
        """Raises FlightError if it cannot go on."""
        if not self.found_rad_s < FASTEST_START_RAD_S:
            raise FlightError(
                f"Refusing to pulse: the vessel turns at {math.degrees(self.found_rad_s):.0f}°/s. "
                "Let SAS stop it first."
            )
        yield from self._rest(_REST_S)
        found_rad_s = [self._rate_rad_s(axis, _RATE_WINDOW_S) for axis in range(3)]
        for axis in _ORDER:
            self.answers[axis] = yield from self._examine(axis)
        for _ in range(_CORRECTIONS):
            if not (yield from self._correct(found_rad_s)):
                break

    def _examine(self, axis: int) -> Steps[Answer]:
        authority = Authority.reported(self.now, axis)
        if not authority.mean_rad_s2:
            return Answer(Verdict.NO_TORQUE)
        pulse = plan_pulse(authority, DOUBLET_RAD_S, _PUSH_S, self._step_s())
        answer = yield from self._doublet(axis, pulse)
        is_kind_unknown = self.now.torque_n_m.other[axis] > 0
        if answer.verdict is Verdict.NO_ANSWER and is_kind_unknown and pulse.input < FIRING_INPUT:
            # It may be thrusters, which ignore so small an input.
            pulse = firing_pulse(authority, DOUBLET_RAD_S, self._step_s())
            answer = yield from self._doublet(axis, pulse)
        if answer.needs_second_look:
            self._guesses[axis] = 1.0
            answer = combined(answer, (yield from self._doublet(axis, pulse)))
        return answer

    def _doublet(self, axis: int, pulse: Pulse) -> Steps[Answer]:
        if pulse.change_rad_s > HARDEST_DOUBLET_RAD_S:
            return Answer(Verdict.TOO_STRONG)
        first = len(self._inputs)
        yield from self._rest(_LEAD_S)
        self._leeway_rad_s[axis] += _MOST_OVER_PLAN * pulse.change_rad_s
        # A pulse that outlasts its time, or is cut short, is made up for by the next.
        push_s = yield from self._push(axis, pulse.input, pulse.duration_s, _CUT_SHORT_RAD_S)
        # Coasting after a short pulse lets its effect show, apart from that of the next.
        coast_s = max(0.0, _SHORTEST_LEG_S - push_s)
        yield from self._rest(coast_s)
        pull_s = yield from self._push(axis, -pulse.input, 2 * push_s)
        yield from self._rest(coast_s)
        yield from self._push(axis, pulse.input, pull_s - push_s)
        yield from self._rest(_REST_S)
        flown = self._ticks[first:], np.array(self._angles_rad[first:]), self._inputs[first:]
        return judge(measure_axis(axis, *flown, self._tick_s()))

    def _correct(self, found_rad_s: list[float]) -> Steps[bool]:
        """Take out what late ticks or uneven thrusters have left. False if there is nothing."""
        yield from self._rest(_RATE_WINDOW_S)
        rates_rad_s = [self._rate_rad_s(axis, self._steady_s(axis)) for axis in range(3)]
        if math.hypot(*rates_rad_s) < math.hypot(*found_rad_s) + STILL_RAD_S:
            return False
        pushed = False
        for axis, rate_rad_s in enumerate(rates_rad_s):
            excess_rad_s = abs(rate_rad_s) - abs(found_rad_s[axis])
            if excess_rad_s > STILL_RAD_S / 2:
                pushed |= yield from self._brake(axis, math.copysign(excess_rad_s, rate_rad_s))
        return pushed

    def _brake(self, axis: int, excess_rad_s: float) -> Steps[bool]:
        fit, authority = self.answers[axis].fit, Authority.reported(self.now, axis)
        effectiveness = fit.effectiveness if fit else self._guesses.get(axis)
        # In an airstream the rate swings by itself, and dies away by itself.
        if not (effectiveness and authority.mean_rad_s2) or authority.shares.surface:
            return False
        change_rad_s = abs(excess_rad_s / effectiveness)
        pulse = plan_pulse(authority, change_rad_s, _CORRECTION_S, self._step_s())
        if pulse.change_rad_s > 1.5 * change_rad_s:
            return False
        sign = -math.copysign(1.0, excess_rad_s * effectiveness)
        before_rad_s = self.now.rate_rad_s[axis]
        yield from self._push(axis, sign * pulse.input, pulse.duration_s)
        yield from self._rest(_dying_away_s(fit) if fit else _REST_S)
        shown = (self.now.rate_rad_s[axis] - before_rad_s) / (sign * pulse.change_rad_s)
        if not fit and abs(shown) > _LEAST_GUESS:
            self._guesses[axis] = shown
        return True

    def _steady_s(self, axis: int) -> float:
        """How far back to average the rate. Swaying cancels out only over many swings."""
        fit = self.answers[axis].fit
        if not (fit and fit.bends):
            return _RATE_WINDOW_S
        return max(self.now.time_s - self._pushed_at_s[axis] - _dying_away_s(fit), _RATE_WINDOW_S)

    def _push(
        self, axis: int, input_: float, duration_s: float, most_rad_s: float = math.inf
    ) -> Steps[float]:
        """Returns how long it really lasted."""
        start, half_step_s = self.now, self._step_s() / 2
        roll, pitch, yaw = (input_ if each == axis else 0.0 for each in range(3))
        while self.now.time_s - start.time_s < duration_s - half_step_s:
            yield from self._tick((roll, pitch, yaw))
            if abs(self.now.rate_rad_s[axis] - start.rate_rad_s[axis]) > most_rad_s:
                break
        self._pushed_at_s[axis] = self.now.time_s
        return self.now.time_s - start.time_s

    def _rest(self, duration_s: float) -> Steps[None]:
        until_s = self.now.time_s + duration_s - 1e-6
        while self.now.time_s < until_s:
            yield from self._tick(ZERO)

    def _tick(self, inputs: Vector3) -> Steps[None]:
        before = self.now
        now = yield inputs
        if reason := _interruption(before, now) or self._runaway(now):
            raise FlightError(f"Stopped pulsing: {reason}.")
        turn = before.inertial_from_body.inverse() * now.inertial_from_body
        self._angles_rad.append(self._angles_rad[-1] + turn.to_rotation_vector())
        self._ticks.append(now)
        self._inputs.append(inputs)

    def _runaway(self, now: Snapshot) -> str:
        for axis, rate_rad_s in enumerate(now.rate_rad_s):
            if not abs(rate_rad_s) < self.found_rad_s + self._leeway_rad_s[axis]:
                return (
                    f"the vessel gathers speed in {AXES[axis]}. Cut the engine, reset the trim "
                    "and leave the keys alone, or try again in orbit"
                )
        return ""

    def _rate_rad_s(self, axis: int, window_s: float) -> float:
        """From the attitude, which has no bias and less noise than the reported rate."""
        time_s = np.array([tick.time_s for tick in self._ticks]) - self.now.time_s
        count = max(int(np.sum(time_s >= -window_s)), 2)
        return float(
            np.polyfit(time_s[-count:], np.array(self._angles_rad[-count:])[:, axis], 1)[0]
        )

    def _gaps_s(self) -> Array:
        return np.diff([tick.time_s for tick in self._ticks])

    def _step_s(self) -> float:
        """The usual time between the ticks that are seen."""
        return float(np.median(self._gaps_s()))

    def _tick_s(self) -> float:
        return min(self._known_tick_s, float(self._gaps_s().min()))


def _dying_away_s(fit: Measurement) -> float:
    return fit.delay_s + 4 * fit.lag_s


def _interruption(before: Snapshot, now: Snapshot) -> str:
    if now.standby:
        return now.standby.value.partition(";")[0]
    if now.grounded:
        return "the vessel has touched the ground"
    if now.vessel_serial != before.vessel_serial or now.time_s <= before.time_s:
        return "the vessel has changed"
    return ""
