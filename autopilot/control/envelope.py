"""How hard one axis may be flown, given what is known about it."""

import math
from typing import NamedTuple

from autopilot.control.actuators import Authority
from autopilot.control.learning.learner import Learner
from autopilot.control.motion import NORMAL_TICK_S

# The gains count in full while the delay plus one tick is this short, the authority is this
# large, and any wobble is this fast.
_QUICK_LOOP_S = 0.08
_AMPLE_AUTHORITY_RAD_S2 = 0.05
_STIFF_RAD_S = 15.0

_LEAST_PACE = 0.1
_FULL_PACE_ACCELERATION_RAD_S2 = 0.8
_AIR_AT_FULL_PACE_RAD_S = 7.0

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
    model, trust = learner.model, learner.trust
    authority_rad_s2 = model.effectiveness * authority.rad_s2
    # Early on, a bend can pass for weak torque, and pushing harder would be the worst answer.
    planned_rad_s2 = trust.acceleration_rad_s2 * min(model.effectiveness, 1)
    if not learner.tested and authority_rad_s2 > _BRISK_AUTHORITY_RAD_S2:
        # Long ticks mean longer to wait for the first answer, and a brisk craft can spare the time.
        planned_rad_s2 *= min(NORMAL_TICK_S / tick_s, 1)
    delay_pace = (_QUICK_LOOP_S / ((model.delay_ticks + 1) * tick_s)) ** 0.7
    # Staging or the throttle can multiply whatever is on its way, so over a slow link, send less.
    planned_rad_s2 = min(planned_rad_s2, _QUICK_LOOP_ACCELERATION_RAD_S2 * delay_pace**2)
    allowed_rad_s2 = min(limit_rad_s2, 2 * planned_rad_s2)
    calm_pace = min(trust.pace, _LEAST_PACE + planned_rad_s2 / _FULL_PACE_ACCELERATION_RAD_S2)
    if model.bending:
        frequency_rad_s, _, gain = model.bending
        calm_pace = min(calm_pace, frequency_rad_s / _STIFF_RAD_S / min(abs(gain), 1) ** 0.3)
        planned_rad_s2 = min(planned_rad_s2, _MOST_BEND_RAD * frequency_rad_s**2 / abs(gain))
    # Caution must not make the loops slower than the air that they work against.
    air_pace = math.sqrt(math.hypot(*model.air.inertial_pull_per_s2)) / _AIR_AT_FULL_PACE_RAD_S
    pace = min(
        1.0,
        max(calm_pace, air_pace),
        delay_pace,
        # On a weak craft, quick loops would turn the least noise into full input.
        math.sqrt(authority_rad_s2 / _AMPLE_AUTHORITY_RAD_S2) or 1.0,
    )
    reversal_s = 0.0
    if authority.surface_share:
        full_swing_s = authority.surface_share / model.surface_rate_per_s
        quick_rad_s2 = authority_rad_s2 * _LONGEST_SURFACE_SWING_S / full_swing_s
        allowed_rad_s2 = min(allowed_rad_s2, quick_rad_s2)
        reversal_s = full_swing_s * min(allowed_rad_s2 / authority_rad_s2, 1) / 2
    return Envelope(
        authority_rad_s2,
        min(planned_rad_s2, allowed_rad_s2),
        allowed_rad_s2,
        # Rounded, so that a burn's slowly changing mass does not change the observer every tick.
        max(round(pace, 2), 0.01),
        reversal_s,
    )
