"""What the controller believes about one axis of the vessel."""

import cmath
import math
from typing import NamedTuple

USUAL_DELAY_TICKS = 2
SURFACE_RATE_PER_S = 1.67
"""The game's default: control surfaces take 0.6 s to reach full deflection."""


class Bending(NamedTuple):
    """A bend η that adds to the attitude: η″ + 2·damping·Ω·η′ + Ω²·η = gain × acceleration."""

    frequency_rad_s: float
    damping: float
    gain: float

    def pole_per_tick(self, tick_s: float) -> complex:
        """The factor by which a free swing turns and fades in one tick."""
        direction = complex(-self.damping, math.sqrt(1 - self.damping**2))
        return cmath.exp(self.frequency_rad_s * tick_s * direction)


def lag_remainder(lag_s: float, tick_s: float) -> float:
    """The share of the gap to its command that a lagging actuator has left after one tick."""
    return math.exp(-tick_s / lag_s) if lag_s > 0 else 0.0
