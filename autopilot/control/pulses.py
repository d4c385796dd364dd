"""Thrusters ignore small inputs, so fine control is a matter of when to fire a pulse."""

import math

from autopilot.control.actuators import RCS_THRESHOLD, clamp

# Inputs travel in single precision, and must still be on their side of the threshold afterwards.
_MARGIN = 1.001
# The vessel coasts while it is this close: about a second's drift after the least pulse.
_DRIFT_S = 1.0
_DRIFT_RANGE_RAD = (math.radians(0.01), math.radians(0.4))
_RATE_NOISE_RAD_S = 2e-5


def pulse(
    error_rad: float,
    closing_rad_s: float,
    shortfall_rad_s: float,
    pulse_rad_s: float,
    *,
    alone: bool,
) -> float:
    """How many least pulses to fire now: none, or from one upward, with a sign.

    One least pulse changes the rate by `pulse_rad_s`. The rate is `shortfall_rad_s` short of what
    the angle loop wants. `alone` says that nothing finer can hold the angle.
    """
    drift_rad = min(max(pulse_rad_s * _DRIFT_S, _DRIFT_RANGE_RAD[0]), _DRIFT_RANGE_RAD[1])
    closing = closing_rad_s / pulse_rad_s
    if abs(error_rad) > drift_rad:
        if alone and closing * error_rad <= 0 and abs(closing) < 1:
            # Head back at a rate that one pulse can cancel, with a little to spare.
            return math.copysign(1.05, error_rad) - closing
    elif 1 <= abs(closing) < 3:
        # Stop dead on the target, and nothing more need be fired.
        return -closing if closing * error_rad <= 0 else 0.0
    if abs(shortfall_rad_s) >= max(pulse_rad_s, _RATE_NOISE_RAD_S):
        return math.copysign(1.0, shortfall_rad_s)
    return 0.0


def fine_input(deflection: float, rcs_share: float, pulses: float, min_pulse: float) -> float:
    """The input for a deflection under `min_pulse`. Other actuators do the job if they can."""
    quiet_input = RCS_THRESHOLD / _MARGIN
    smooth_share = 1 - rcs_share
    if pulses and abs(deflection) >= quiet_input * smooth_share:
        return clamp(pulses * min_pulse * _MARGIN, 1.0)
    return clamp(deflection / smooth_share, quiet_input) if smooth_share else 0.0
