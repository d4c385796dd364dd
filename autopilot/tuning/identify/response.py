"""How actuators and a bending mode answer the recorded inputs. These are the simulator's laws."""

import math
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import lfilter

from autopilot.control.actuators import RCS_THRESHOLD, move_surface
from autopilot.control.model import SURFACE_RATE_PER_S, Bending, lag_remainder
from autopilot.recording.flight import Array
from autopilot.tuning.identify.motion import Motion

KINDS = ("wheel", "rcs", "gimbal", "surface")


class Timing(NamedTuple):
    """What shapes the answer to an input, as opposed to its size. Defaults are the game's."""

    delay_ticks: int = 2
    wheel_lag_s: float = 0.022
    rcs_lag_s: float = 0.0
    gimbal_lag_s: float = 0.1
    surface_lag_s: float = 0.0
    wheel_rate_per_s: float | None = None
    rcs_rate_per_s: float | None = None
    gimbal_rate_per_s: float | None = None
    surface_rate_per_s: float | None = SURFACE_RATE_PER_S
    bending_hz: float = 0.0
    bending_damping: float = 0.05

    def lag_s(self, kind: str) -> float:
        return float(getattr(self, f"{kind}_lag_s"))

    def rate_per_s(self, kind: str) -> float | None:
        """The most deflection per second, or None for no limit."""
        rate_per_s: float | None = getattr(self, f"{kind}_rate_per_s")
        return rate_per_s

    def changed(self, **values: Any) -> "Timing":
        """`_replace`, for names that are put together at run time."""
        return self._replace(**values)


class Response:
    def __init__(self, motion: Motion) -> None:
        self._motion = motion
        self._deflections = lru_cache(maxsize=32)(self._deflect)
        self.kinds = [kind for i, kind in enumerate(KINDS) if motion.authority_rad_s2[:, i].any()]

    def push_rad_s2(self, timing: Timing) -> Array:
        """The acceleration per tick and axis, if the reported torque were true."""
        authority_rad_s2 = self._motion.authority_rad_s2
        total = np.zeros_like(self._motion.inputs)
        for kind in self.kinds:
            sent = self._deflections(kind, timing.lag_s(kind), timing.rate_per_s(kind))
            landed = np.vstack((np.zeros((timing.delay_ticks, 3)), sent))[: len(sent)]
            total += landed * authority_rad_s2[:, KINDS.index(kind)]
        return total

    def bend_rad_s2(self, push_rad_s2: Array, timing: Timing) -> Array:
        """What a bend of gain 1 adds to the acceleration of the attitude."""
        tick_s, damping = self._motion.tick_s, timing.bending_damping
        frequency_rad_s = math.tau * timing.bending_hz
        pole = Bending(frequency_rad_s, damping, 1.0).pole_per_tick(tick_s)
        # The exact step of a damped swing under a torque that holds for one tick.
        first = 1 - pole.real - pole.imag * damping / math.sqrt(1 - damping**2)
        swing = np.array((1.0, -2 * pole.real, abs(pole) ** 2))
        bend = np.array((first, swing.sum() - first)) / frequency_rad_s**2
        twice_differenced = np.convolve(bend, (1, -2, 1)) / tick_s**2
        return np.asarray(lfilter(twice_differenced, swing, push_rad_s2, axis=0))

    def _deflect(self, kind: str, lag_s: float, rate_per_s: float | None) -> Array:
        inputs, tick_s = self._motion.inputs, self._motion.tick_s
        remainder = lag_remainder(lag_s, tick_s)
        if kind == "rcs":
            inputs = np.where(np.abs(inputs) < RCS_THRESHOLD, 0.0, inputs)
        if rate_per_s is None:
            return np.asarray(lfilter([1 - remainder], [1, -remainder], inputs, axis=0))

        def move(position: float, input_: float) -> float:
            goal = input_ + remainder * (position - input_)
            return move_surface(position, goal, rate_per_s * tick_s)

        columns = [list(accumulate(axis, move, initial=0.0))[1:] for axis in inputs.T.tolist()]
        return np.array(columns).T
