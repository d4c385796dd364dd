"""One bending mode, stepped tick by tick, for fitting and for the analysis of stability."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from autopilot.identification.fitter import Array


class Bending(NamedTuple):
    """A bend η that adds to the attitude: η″ + 2·damping·Ω·η′ + Ω²·η = gain × acceleration."""

    hz: float
    damping: float
    gain: float = 1.0

    def filter(self, tick_s: float) -> tuple[Array, Array]:
        """Numerator and denominator in 1/z, from a tick's acceleration to the bend at its end."""
        frequency_rad_s, swing = math.tau * self.hz, math.sqrt(1 - self.damping**2)
        pole = cmath.exp(frequency_rad_s * tick_s * complex(-self.damping, swing))
        denominator = np.array((1.0, -2 * pole.real, abs(pole) ** 2))
        first = 1 - pole.real - pole.imag * self.damping / swing
        steady = self.gain / frequency_rad_s**2
        return steady * np.array((first, denominator.sum() - first)), denominator
