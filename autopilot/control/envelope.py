"""How hard one axis may be flown, given what is known about it."""

import math
from typing import NamedTuple

from autopilot.control.actuators import Authority
from autopilot.control.learning.learner import Learner
from autopilot.control.motion import NORMAL_TICK_S

# The gains count in full while the delay plus one tick is this short, the authority is this
# large, any wobble is this fast, and the model is trusted with this acceleration.
_QUICK_LOOP_S = 0.08
_AMPLE_AUTHORITY_RAD_S2 = 0.05
_STIFF_RAD_S = 15.0
_TRUSTED_RAD_S2 = 0.8
_LEAST_CAUTIOUS_PACE = 0.1
_STRONG_AIR_RAD_S = 7.0

_QUICK_LOOP_ACCELERATION_RAD_S2 = 6.0
_BRISK_AUTHORITY_RAD_S2 = 2.0
_MOST_BEND_RAD = math.radians(0.3)
_LONGEST_SURFACE_SWING_S = 0.3


class Envelope(NamedTuple):
    authority_rad_s2: float
    """Acceleration at full input."""
    planned_rad_s2: float
    """The most that a turn may count on."""
    allowed_rad_s2: float
    """The most to ask for, beyond trim, when things do not go to plan."""
    pace: float
    """Up to 1. Both loops run this much slower than their gains say."""
    reversal_s: float
    """The time lost in swinging the control surfaces out to brake."""


def envelope(
    learner: Learner, authority: Authority, tick_s: float, limit_rad_s2: float
) -> Envelope:
    model = learner.model
    authority_rad_s2 = model.effectiveness * authority.rad_s2
    delay_pace = (_QUICK_LOOP_S / ((model.delay_ticks + 1) * tick_s)) ** 0.7

    # Staging or the throttle can multiply whatever is on its way, so over a slow link, send less.
    planned_rad_s2 = min(
        _trusted_rad_s2(learner, authority_rad_s2, tick_s),
        _QUICK_LOOP_ACCELERATION_RAD_S2 * delay_pace**2,
    )
    pace = min(
        1.0,
        delay_pace,
        _cautious_pace(learner, planned_rad_s2),
        # On a weak craft, quick loops would turn the least noise into full input.
        math.sqrt(authority_rad_s2 / _AMPLE_AUTHORITY_RAD_S2) or 1.0,
    )
    allowed_rad_s2 = min(limit_rad_s2, 2 * planned_rad_s2)
    if model.bending:
        frequency_rad_s, _, gain = model.bending
        planned_rad_s2 = min(planned_rad_s2, _MOST_BEND_RAD * frequency_rad_s**2 / abs(gain))
    reversal_s = 0.0
    if authority.surface_share:
        full_swing_s = authority.surface_share / model.surface_rate_per_s
        quick_rad_s2 = authority_rad_s2 * _LONGEST_SURFACE_SWING_S / full_swing_s
        allowed_rad_s2 = min(allowed_rad_s2, quick_rad_s2)
        reversal_s = full_swing_s * min(allowed_rad_s2 / authority_rad_s2, 1) / 2

    # Rounded, so that a burn's slowly changing mass does not change the observer every tick.
    pace = max(round(pace, 2), 0.01)
    planned_rad_s2 = min(planned_rad_s2, allowed_rad_s2)
    return Envelope(authority_rad_s2, planned_rad_s2, allowed_rad_s2, pace, reversal_s)


def _trusted_rad_s2(learner: Learner, authority_rad_s2: float, tick_s: float) -> float:
    # Early on, a bend can pass for weak torque, and pushing harder would be the worst answer.
    trusted_rad_s2 = learner.trust.acceleration_rad_s2 * min(learner.model.effectiveness, 1)
    if not learner.tested and authority_rad_s2 > _BRISK_AUTHORITY_RAD_S2:
        # Long ticks mean longer to wait for the first answer, and a brisk craft can spare the time.
        return trusted_rad_s2 * min(NORMAL_TICK_S / tick_s, 1)
    return trusted_rad_s2


def _cautious_pace(learner: Learner, planned_rad_s2: float) -> float:
    """Slower for a doubtful model or a bend, but never slower than the air to be worked against."""
    pace = min(learner.trust.pace, _LEAST_CAUTIOUS_PACE + planned_rad_s2 / _TRUSTED_RAD_S2)
    if bending := learner.model.bending:
        faintness = min(abs(bending.gain), 1) ** 0.3
        pace = min(pace, bending.frequency_rad_s / _STIFF_RAD_S / faintness)
    air_rad_s = math.sqrt(math.hypot(*learner.model.air.inertial_pull_per_s2))
    return max(pace, air_rad_s / _STRONG_AIR_RAD_S)
