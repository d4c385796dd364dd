"""Pulse thrusters, where the law asks for less than the least that they can give."""

import math

from autopilot.control.cascade import Demand
from autopilot.control.schedule import Schedule
from autopilot.plant import RCS_THRESHOLD, State, clamp

# Inputs travel in single precision, and must still be on their side of the threshold afterwards.
MARGIN = 1.001
# The vessel coasts while it is this close: about a second's drift after the least pulse.
DRIFT_S = 1.0
DRIFT_RANGE_RAD = (math.radians(0.01), math.radians(0.25))
# With a disturbance that needs a pulse on this share of the ticks, there is no coasting.
STEADY_PULSING = 0.1
# Nor is there while it would take more than this many pulses to stop.
TURNING_PULSES = 3.0
_LONE_RCS_SHARE = 0.99
_RATE_NOISE_RAD_S = 2e-5


class Modulator:
    """Thrusters ignore small inputs, so fine control is a matter of when to fire a pulse."""

    def __init__(self, axis: int) -> None:
        self._axis = axis
        self._owed = 0.0

    def pulsed(self, input_: float, demand: Demand, state: State, gains: Schedule) -> float:
        axis, min_pulse = self._axis, gains.settings.min_pulse
        rcs_share = gains.plant.axes[axis].shares.rcs
        if not rcs_share or abs(input_) >= min_pulse:
            return input_
        least_rad_s2 = min_pulse * gains.authority_rad_s2[axis]
        is_pushed = abs(state.disturbance_rad_s2[axis]) >= STEADY_PULSING * least_rad_s2
        is_turning = abs(demand.closing_rad_s[axis]) > TURNING_PULSES * least_rad_s2 * gains.hold_s
        if rcs_share < _LONE_RCS_SHARE or is_pushed or is_turning:
            return self._right_on_average(input_, rcs_share, min_pulse)
        pulses = coasting_pulses(
            demand.error_rad[axis],
            demand.closing_rad_s[axis],
            demand.rate_rad_s[axis] - state.rate_rad_s[axis],
            least_rad_s2 * gains.hold_s,
        )
        return clamp(pulses * min_pulse * MARGIN, 1.0)

    def _right_on_average(self, input_: float, rcs_share: float, min_pulse: float) -> float:
        """Delta-sigma modulation: other actuators do the fine work, and pulses the rest."""
        self._owed += input_
        if abs(self._owed) >= min_pulse:
            pulse = clamp(math.copysign(min_pulse * MARGIN, self._owed), 1.0)
            self._owed -= pulse
            return pulse
        if rcs_share >= 1:
            return 0.0
        fine = clamp(self._owed / (1 - rcs_share), RCS_THRESHOLD / MARGIN)
        self._owed -= fine * (1 - rcs_share)
        return fine


def coasting_pulses(
    error_rad: float, closing_rad_s: float, shortfall_rad_s: float, pulse_rad_s: float
) -> float:
    """What to fire where thrusters are all there is, in least pulses: none, or at least one.

    The least pulse changes the rate by `pulse_rad_s`. The rate is `shortfall_rad_s` short of what
    the angle loop wants.
    """
    drift_rad = min(max(pulse_rad_s * DRIFT_S, DRIFT_RANGE_RAD[0]), DRIFT_RANGE_RAD[1])
    closing_pulses = closing_rad_s / pulse_rad_s
    is_leaving = closing_rad_s * error_rad <= 0
    if abs(error_rad) > drift_rad and is_leaving and abs(closing_pulses) < 1:
        # Head back at a rate that one pulse can cancel, with a little to spare.
        return math.copysign(1.05, error_rad) - closing_pulses
    if abs(error_rad) <= drift_rad and abs(closing_pulses) >= 1:
        # Stop dead while crossing the target, and nothing more need be fired.
        return -closing_pulses if is_leaving else 0.0
    if abs(shortfall_rad_s) >= max(pulse_rad_s, _RATE_NOISE_RAD_S):
        return math.copysign(1.0, shortfall_rad_s)
    return 0.0
