"""Notice when our own inputs whip up a spin, and cut them before any fit could."""

import math

from autopilot.signals import ZERO
from frames import Vector3

_ALARMING_RAD_S = 2.5
_NEW_PEAK = 1.25
_PEAK_HALF_LIFE_S = 4.0
_CUT = 0.6
_LEAST_SHARE = 0.02
_DOUBLING_S = 1.5
_MEMORY_S = 1.0
_ONE_SIDED = 0.8


class Restraint:
    def __init__(self) -> None:
        self.share = 1.0
        """How much of what the loops ask for may be sent."""
        self._peak_rad_s = 0.0
        self._mean_inputs = ZERO
        self._mean_size = 0.0

    def watch(
        self, spin_rad_s: float, inputs: Vector3, max_rate_rad_s: float, step_s: float
    ) -> None:
        weight = min(step_s / _MEMORY_S, 1.0)
        (x, y, z), (roll, pitch, yaw) = self._mean_inputs, inputs
        self._mean_inputs = (
            x + weight * (roll - x),
            y + weight * (pitch - y),
            z + weight * (yaw - z),
        )
        self._mean_size += weight * (math.hypot(roll, pitch, yaw) - self._mean_size)
        self._peak_rad_s *= 0.5 ** (step_s / _PEAK_HALF_LIFE_S)
        if self.share < 1:
            self.share = min(self.share * 2 ** (step_s / _DOUBLING_S), 1.0)

        if spin_rad_s > max(_ALARMING_RAD_S, 1.5 * max_rate_rad_s, _NEW_PEAK * self._peak_rad_s):
            self._peak_rad_s = spin_rad_s
            # Inputs that keep to one side are fighting an outside force, and need all they have.
            if math.hypot(*self._mean_inputs) < _ONE_SIDED * self._mean_size:
                self.share = max(self.share * _CUT, _LEAST_SHARE)
