"""One bending mode, as a filter, for fitting and for the analysis of stability."""

from typing import NamedTuple

import numpy as np

from autopilot.identification.fitter import Array
from autopilot.plant import Mode


class Bending(NamedTuple):
    """A bend η that adds to the attitude: η″ + 2·damping·Ω·η′ + Ω²·η = gain × acceleration."""

    hz: float
    damping: float
    gain: float = 1.0

    def filter(self, tick_s: float) -> tuple[Array, Array]:
        """Numerator and denominator in 1/z, from a tick's acceleration to the bend at its end."""
        pole, weight = Mode(self.hz, self.damping).step(tick_s)
        numerator = np.array((weight.real, -(weight * pole.conjugate()).real))
        return self.gain * numerator, np.array((1.0, -2 * pole.real, abs(pole) ** 2))
