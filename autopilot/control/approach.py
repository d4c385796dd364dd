"""How fast a turn may close on its target and still stop there."""

import math
from collections.abc import Sequence

from autopilot.control.envelope import Envelope
from autopilot.control.predictor import Outlook
from autopilot.control.settings import Settings

_LEAST_BRAKING_SHARE = 0.25
_RATE_AT_FULL_PACE_RAD_S = 3.0


def speed_limit(
    angle_rad: float,
    speed_rad_s: float,
    closing_rad_s: float,
    direction: Sequence[tuple[int, float]],
    outlooks: Sequence[Outlook],
    envelopes: Sequence[Envelope],
    settings: Settings,
) -> tuple[float, float]:
    """The most that the angle loop's `speed_rad_s` may be, and that limit's slope per radian.

    `direction` holds each axis of the turn with its share of the angle.
    """
    brake_rad_s2 = push_rad_s2 = rate_gain = math.inf
    for axis, share in direction:
        if share:
            authority, planned, _, pace, _ = envelopes[axis]
            onward_rad_s2 = max(0.0, outlooks[axis].outside_rad_s2 * math.copysign(1, share))
            spare = max(authority - onward_rad_s2, _LEAST_BRAKING_SHARE * authority)
            brake_rad_s2 = min(brake_rad_s2, settings.braking * min(spare, planned) / abs(share))
            push_rad_s2 = min(push_rad_s2, min(authority, planned) / abs(share))
            rate_gain = min(rate_gain, settings.rate_gains[axis][0] * pace)

    steady_rad_s = min(
        settings.max_rate_rad_s,
        push_rad_s2 * settings.max_spin_up_s,
        # Fast turns couple the axes, which slow loops cannot keep up with.
        _RATE_AT_FULL_PACE_RAD_S * min(envelopes[1].pace, envelopes[2].pace),
        # Ask for just enough to saturate, so that pitch and yaw gather speed in step.
        max(closing_rad_s, 0.0) + 2 * push_rad_s2 / rate_gain if rate_gain else math.inf,
    )
    # The braking curve √(2·α·θ), lowered to meet the angle loop's straight line without a corner.
    knee_rad_s = brake_rad_s2 * angle_rad / speed_rad_s
    if knee_rad_s < speed_rad_s:
        curve_rad_s = math.sqrt(2 * brake_rad_s2 * angle_rad - knee_rad_s**2)
        if 0 < curve_rad_s < steady_rad_s:
            return curve_rad_s, brake_rad_s2 / curve_rad_s
    return steady_rad_s, 0.0
