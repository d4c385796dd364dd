"""Linear analysis of one axis's loop under either law: is it stable, and by what margins?

It holds for small errors, where no limit acts: not the braking curve, full input, the thrusters'
threshold or the surfaces' top speed. The oscillation detector is left out, since it only ever
acts on a loop that is already swinging. The loop is cut at the vessel's true torque, so a gain
margin is the factor by which the torque may differ from what the law believes.

Every signal below is a row of weights on the loop's state, so that adding and scaling signals as
the law does builds the state-space matrices (Åström and Murray, Feedback Systems, ch. 6 and 10).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autopilot.config.model import Config
from autopilot.control.schedule import schedule
from autopilot.control.settings import Settings
from autopilot.estimation.observer import observer_gains
from autopilot.identification.bending_mode import Bending
from autopilot.plant import (
    GIMBAL_LAG_S,
    TICK_S,
    WHEEL_LAG_S,
    Authority,
    ByKind,
    Corrections,
    Plant,
    lag_share,
)
from autopilot.signals import AXES

Array = NDArray[np.float64]

# As shares of the highest frequency that ticks can carry.
_FREQUENCIES = np.geomspace(1e-5, 1.0, 200)
_MOST_STATES = 32
# A pole this close to the unit circle is on it, as far as rounding can tell.
_ROUNDING = 1e-9


class AxisPlant(NamedTuple):
    """One axis of a vessel, in the terms of `plant.py`. The default is a typical capsule."""

    reported_rad_s2: ByKind = ByKind(wheel=0.4)
    """The acceleration at full input by the game's report."""
    effectiveness: float = 1.0
    delay_ticks: int = Corrections().delay_ticks
    lag_s: float = 0.0
    """On top of each kind's own."""
    tick_s: float = TICK_S
    stiffness_per_s2: float = 0.0
    """The air's pull back toward the airflow. Under zero, the vessel is unstable by itself."""
    damping_per_s: float = 0.0
    bending: Bending | None = None
    """As the law sees it: at the control point, or in the mean of the heaviest parts."""
    path_per_s: float = 0.0
    """How quickly lift turns the airflow after the nose."""

    @property
    def in_air(self) -> bool:
        return bool(self.stiffness_per_s2 or self.damping_per_s or self.reported_rad_s2.surface)

    @property
    def authority_rad_s2(self) -> float:
        return sum(self.reported_rad_s2) * self.effectiveness


class Margins(NamedTuple):
    """An unstable loop has no margins: its factors are 1, and its phase and delay are 0."""

    is_stable: bool
    damping: float
    """The damping ratio of the least damped motion: 1 never swings, and under 0 grows."""
    swing_hz: float
    """That motion's frequency."""
    gain_up: float = 1.0
    """The loop stays stable until the true torque is multiplied by this."""
    gain_down: float = 1.0
    """The same, divided. Infinite if there is no such bound."""
    phase_deg: float = 0.0
    delay_s: float = 0.0
    """The further delay that would make it unstable."""
    clearance: float = 0.0
    """The least distance of the Nyquist curve from -1, also called the modulus margin."""


def margins(config: Config, axis: str, plant: AxisPlant = AxisPlant()) -> Margins:  # noqa: B008
    """The margins of "roll", "pitch" or "yaw". Overrides count only after `config.for_vessel`."""
    return Loop(Settings.of(config), AXES.index(axis), plant).margins()


class Loop:
    """With `adapt`, the law is taken to have found the plant's effectiveness, delay and lag."""

    def __init__(self, settings: Settings, axis: int, plant: AxisPlant) -> None:
        self._tick_s, self._plant = plant.tick_s, plant
        believed = plant if settings.adapt else AxisPlant(plant.reported_rad_s2)
        system = _System(plant.tick_s, _MOST_STATES + plant.delay_ticks + believed.delay_ticks)
        torque, target, disturbance = system.inputs
        angle = _vessel(system, plant, torque, disturbance)
        if settings.is_plain:
            input_ = _plain(system, settings, axis, target - angle)
        else:
            input_ = _cascade(system, settings, axis, believed, angle, target, in_air=plant.in_air)
        sent = plant.effectiveness * _actuated(system, plant, input_)
        arriving = system.history(sent, plant.delay_ticks)[-1]
        self._a, self._b, outputs = system.matrices((arriving, angle, input_))
        self._arriving, self._outputs = outputs[0, 3:], outputs[1:]
        self._closed = self._a + np.outer(self._b[:, 0], self._arriving)

    def damping(self) -> tuple[float, float]:
        """The least damped motion's ratio, which is over 0 only if the loop is stable, and Hz."""
        poles = np.linalg.eigvals(self._closed).astype(complex)
        # A motion that is all but gone after one tick is no swing, whatever its phase.
        rates = np.log(np.append(poles[np.abs(poles) > 0.5], 0.5)) + _ROUNDING
        ratios = -rates.real / np.abs(rates)
        worst = int(ratios.argmin())
        return float(ratios[worst]), abs(float(rates[worst].imag)) / (math.tau * self._tick_s)

    def margins(self) -> Margins:
        if (least_damped := self.damping())[0] <= 0:
            return Margins(False, *least_damped)
        frequencies_rad_s = self._frequencies_rad_s()
        gain = self.open_loop(frequencies_rad_s)
        # At the highest frequency the gain is real, which counts as a crossing.
        real = np.append(_at_zeros(gain.imag, gain.real), gain[-1].real)
        factors = -1 / real[real < 0]
        size = np.log(np.abs(gain) + 1e-300)
        phases_rad = (_at_zeros(size, np.unwrap(np.angle(gain))) + math.pi) % math.tau
        return Margins(
            True,
            *least_damped,
            gain_up=float(factors[factors > 1].min(initial=math.inf)),
            gain_down=float((1 / factors[factors < 1]).min(initial=math.inf)),
            phase_deg=math.degrees(
                np.minimum(phases_rad, math.tau - phases_rad).min(initial=math.pi)
            ),
            delay_s=float((phases_rad / _at_zeros(size, frequencies_rad_s)).min(initial=math.inf)),
            clearance=float(np.abs(1 + gain).min()),
        )

    def open_loop(self, frequencies_rad_s: Array) -> NDArray[np.complex128]:
        z = np.exp(1j * frequencies_rad_s * self._tick_s)
        states = np.linalg.solve(
            z[:, None, None] * np.eye(len(self._a)) - self._a, self._b[None, :, :1]
        )
        gain: NDArray[np.complex128] = -states[..., 0] @ self._arriving
        return gain

    def step_responses(self, stride_ticks: int, count: int) -> Array:
        """By sample, the angle and the input (rows) after a step of 1 rad in the target, and after
        one of 1 rad/s² in the disturbance (columns)."""
        size = len(self._closed) + 3
        step = np.eye(size)
        step[3:, 1:3], step[3:, 3:] = self._b[:, 1:], self._closed
        step, states = np.linalg.matrix_power(step, stride_ticks), np.eye(size)[None, :, 1:3]
        while len(states) < count:
            states, step = np.concatenate([states, step @ states]), step @ step
        return self._outputs @ states[:count]

    def _frequencies_rad_s(self) -> Array:
        shares = _FREQUENCIES
        if bending := self._plant.bending:
            # A resonance is far narrower than the grid.
            near = 1 + max(bending.damping, 1e-3) * np.sinh(np.linspace(-3, 3, 31))
            shares = np.union1d(shares, (2 * bending.hz * self._tick_s * near).clip(shares[0], 1))
        return shares * math.pi / self._tick_s


def _at_zeros(crossing: Array, values: Array) -> Array:
    """The values where another series changes sign, by linear interpolation."""
    at = np.flatnonzero(crossing[:-1] * crossing[1:] < 0)
    share = crossing[at] / (crossing[at] - crossing[at + 1])
    found: Array = values[at] + share * (values[at + 1] - values[at])
    return found


class _System:
    """A linear system under construction, with three inputs."""

    def __init__(self, tick_s: float, most_states: int) -> None:
        self.tick_s = tick_s
        self._unit = np.eye(3 + most_states)
        self._next = np.zeros_like(self._unit)
        self._size = 3
        self.inputs = self._unit[:3]

    def state(self) -> Array:
        self._size += 1
        signal: Array = self._unit[self._size - 1]
        return signal

    def store(self, state: Array, signal: Array) -> Array:
        """Make the signal that state's value on the next tick."""
        self._next[state.argmax()] = signal
        return signal

    def history(self, signal: Array, ticks: int) -> list[Array]:
        """The signal one tick ago, two ticks ago, and so on."""
        states = [self.state() for _ in range(ticks)]
        for state, newer in zip(states, [signal, *states], strict=False):
            self.store(state, newer)
        return states

    def lagged(self, signal: Array, lag_s: float) -> Array:
        if not lag_s or not signal.any():
            return signal
        last = self.state()
        return self.store(last, last + (signal - last) * lag_share(lag_s, self.tick_s))

    def integral(self, signal: Array) -> Array:
        if not signal.any():
            return signal
        last = self.state()
        return self.store(last, last + signal * self.tick_s)

    def slope(self, signal: Array) -> Array:
        return (signal - self.history(signal, 1)[0]) / self.tick_s if signal.any() else signal

    def matrices(self, outputs: Sequence[Array]) -> tuple[Array, Array, Array]:
        rows = self._next[3 : self._size]
        return rows[:, 3 : self._size], rows[:, :3], np.array(outputs)[:, : self._size]


def _vessel(system: _System, plant: AxisPlant, torque: Array, disturbance: Array) -> Array:
    """The measured angle. As in the game, each tick changes the rate first and then the angle."""
    angle, rate = system.state(), system.state()
    airflow = system.lagged(angle, 1 / plant.path_per_s) if plant.path_per_s else 0.0
    air = plant.stiffness_per_s2 * (angle - airflow) + plant.damping_per_s * rate
    new_rate = system.store(rate, rate + (torque + disturbance - air) * system.tick_s)
    system.store(angle, angle + new_rate * system.tick_s)
    if plant.bending is None:
        return angle
    (b0, b1), (_, a1, a2) = plant.bending.filter(system.tick_s)
    bend, carried = system.state(), system.state()
    system.store(bend, b0 * torque - a1 * bend + carried)
    system.store(carried, b1 * torque - a2 * bend)
    return angle + bend


def _actuated(system: _System, plant: AxisPlant, input_: Array) -> Array:
    """The torque that an input gives by the game's report, before the delay."""
    wheel, rcs, gimbal, surface = plant.reported_rad_s2
    lagging = system.lagged(wheel * input_, WHEEL_LAG_S) + system.lagged(
        gimbal * input_, GIMBAL_LAG_S
    )
    return system.lagged(lagging + (rcs + surface) * input_, plant.lag_s)


def _plain(system: _System, settings: Settings, axis: int, error: Array) -> Array:
    kp, ki, kd = (gains[axis] for gains in settings.angle_gains)
    return kp * error + system.integral(ki * error) + system.slope(kd * error)


def _cascade(
    system: _System,
    settings: Settings,
    axis: int,
    plant: AxisPlant,
    measured: Array,
    target: Array,
    *,
    in_air: bool,
) -> Array:
    """`Controller._steer` for small errors. `plant` is what the law believes."""
    tick_s, own = system.tick_s, plant.effectiveness
    authority = Authority.of(plant.reported_rad_s2, plant.reported_rad_s2)
    matrix = ((own, 0.0, 0.0), (0.0, own, 0.0), (0.0, 0.0, own))
    corrections = Corrections(matrix, plant.delay_ticks, (plant.lag_s,) * 3)
    gains = schedule(
        settings, Plant((authority,) * 3, in_air), corrections, (1.0,) * 3, tick_s, tick_s
    )

    # The observer flies its model through the last tick, and corrects it by the innovation.
    last_push = system.state()
    *pending, acted = [last_push, *system.history(last_push, plant.delay_ticks)]
    states = [system.state() for _ in range(3)]
    angle, rate, disturbance = states
    rate = rate + (acted + disturbance) * tick_s
    angle = angle + rate * tick_s
    innovation, weights = measured - angle, observer_gains(gains.observer_rad_s[axis], tick_s)
    angle, rate, disturbance = [
        system.store(state, value + weight * innovation)
        for state, value, weight in zip(
            states, (angle, rate, disturbance), weights[:3], strict=True
        )
    ]

    for push in reversed(pending):
        rate = rate + (push + disturbance) * tick_s
        angle = angle + rate * tick_s
    release_s = tick_s / lag_share(authority.lag_s + plant.lag_s, tick_s) - tick_s
    angle, rate = angle + rate * release_s, rate + (last_push + disturbance) * release_s

    kp, ki, kd = (each[axis] for each in gains.angle_gains)
    wanted_rate = kp * (target - angle) + system.integral(ki * (target - angle)) - kd * rate
    feedforward, shortfall = -kp * rate, wanted_rate - rate
    kp, ki, kd = (each[axis] for each in gains.rate_gains)
    wanted = kp * shortfall + system.integral(ki * shortfall) - system.slope(kd * rate)
    input_: Array = (wanted + feedforward - disturbance) / plant.authority_rad_s2
    system.store(last_push, own * _actuated(system, plant, input_))
    return input_
