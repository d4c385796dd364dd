"""Thrusters ignore small inputs, so fine control is a matter of when to fire a pulse."""

import math

from autopilot.control.actuators import RCS_THRESHOLD, clamp

# Inputs travel in single precision, and must still be on their side of the threshold afterwards.
_MARGIN = 1.001
# The vessel coasts while it is this close: about a second's drift after the least pulse.
_DRIFT_S = 1.0
_DRIFT_RANGE_RAD = (math.radians(0.01), math.radians(0.25))
_RATE_NOISE_RAD_S = 2e-5


def lone_rcs_input(
    error_rad: float,
    closing_rad_s: float,
    shortfall_rad_s: float,
    full_pulse_rad_s: float,
    min_pulse: float,
) -> float:
    """The input where thrusters are all there is: nothing, or a pulse of at least `min_pulse`.

    One tick of full input changes the rate by `full_pulse_rad_s`. The rate is `shortfall_rad_s`
    short of what the angle loop wants.
    """
    pulse_rad_s = min_pulse * full_pulse_rad_s
    drift_rad = min(max(pulse_rad_s * _DRIFT_S, _DRIFT_RANGE_RAD[0]), _DRIFT_RANGE_RAD[1])
    closing_pulses = closing_rad_s / pulse_rad_s
    is_leaving = closing_rad_s * error_rad <= 0
    pulses = 0.0
    if abs(error_rad) > drift_rad and is_leaving and abs(closing_pulses) < 1:
        # Head back at a rate that one pulse can cancel, with a little to spare.
        pulses = math.copysign(1.05, error_rad) - closing_pulses
    elif abs(error_rad) <= drift_rad and 1 <= abs(closing_pulses) < 3:
        # Stop dead while crossing the target, and nothing more need be fired.
        pulses = -closing_pulses if is_leaving else 0.0
    elif abs(shortfall_rad_s) >= max(pulse_rad_s, _RATE_NOISE_RAD_S):
        pulses = math.copysign(1.0, shortfall_rad_s)
    return clamp(pulses * min_pulse * _MARGIN, 1.0)


class PulseTrain:
    """An input that is right on average. Other actuators do fine work, and pulses the rest."""

    def __init__(self) -> None:
        self._owed = 0.0

    def input_for(self, deflection: float, rcs_share: float, min_pulse: float) -> float:
        self._owed += deflection
        if abs(self._owed) >= min_pulse:
            input_ = clamp(math.copysign(min_pulse * _MARGIN, self._owed), 1.0)
            self._owed -= input_
            return input_
        if rcs_share >= 1:
            return 0.0
        input_ = clamp(self._owed / (1 - rcs_share), RCS_THRESHOLD / _MARGIN)
        self._owed -= input_ * (1 - rcs_share)
        return input_
