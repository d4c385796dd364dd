"""How far a fit may move a correction.

A number moves only as far as the evidence demands: into the range that the fit allows, and on
toward the fitted value only where the fit is close. This is a dead zone, as in robust adaptive
control (Ioannou and Sun, 1996). Without evidence, the game's report stands.
"""

import math

from autopilot.identification.fitter import Estimate
from autopilot.plant import Authority

# A fit is close if its doubt is under this share of its value, and exact if under the second.
CLOSE_SHARE, EXACT_SHARE = 0.3, 0.11
# A close fit moves a number at most this share of the way, which smooths it over a few fits.
STEP_SHARE = 0.5
# The effectiveness stays between these. Players have seen the torque reported a hundred times too
# low. But bending passes for extra torque, and believing in that makes the steering weak, so
# only an exact fit may find more than the report, or a long one up to four times the report.
LEAST_EFFECTIVENESS, MOST_EFFECTIVENESS, MOST_UNCONFIRMED = 0.02, 200.0, 4.0
# Only a doublet can show that the inputs act under this share of the report, or the wrong way.
WEAK_SHARE = 0.2
# Reversed fins are no stronger than reported. A nose that first swings the wrong way can seem so.
MOST_REVERSED = 1.5
# With senses that differ by less than this, their order hardly matters.
LOPSIDED_RATIO = 1.4


def closeness(estimate: Estimate) -> float:
    """1 for a fit without doubt, falling to 0 for one that is not close."""
    value, doubt = estimate
    return 1 - doubt / (CLOSE_SHARE * abs(value)) if doubt < CLOSE_SHARE * abs(value) else 0.0


def is_exact(estimate: Estimate) -> bool:
    return estimate.doubt < EXACT_SHARE * abs(estimate.value)


def within(old: float, middle: float, width: float) -> float:
    return min(max(old, middle - width), middle + width)


def moved(old: float, estimate: Estimate, doubts: float = 1.0) -> float:
    """The number after a fit that allows so many doubts either side of its value."""
    allowed = within(old, estimate.value, doubts * estimate.doubt)
    return allowed + STEP_SHARE * closeness(estimate) * (estimate.value - allowed)


def own_effectiveness(
    old: float, estimate: Estimate, *, after_doublet: bool, is_long: bool
) -> float | None:
    """An input's new effectiveness on its own axis, or None if the input does nothing."""
    value, doubt = estimate
    if value / old < WEAK_SHARE and closeness(estimate) and (after_doublet or value > WEAK_SHARE):
        if abs(value) < LEAST_EFFECTIVENESS:
            return None
        return value if value > -MOST_REVERSED else old
    if after_doublet and abs(value) + 2 * doubt < WEAK_SHARE / 2 * abs(old):
        return None
    # From here on the sign stays. A fit that allows nearly no torque proves nothing by itself.
    sign, size = math.copysign(1.0, old), abs(old)
    if sign * value + 2 * doubt < min(WEAK_SHARE, size / 2):
        return old
    least = LEAST_EFFECTIVENESS if sign * value > 2 * doubt else min(size, 1.0)
    most = (
        MOST_EFFECTIVENESS
        if is_exact(estimate)
        else max(size, MOST_UNCONFIRMED if is_long else 1.0)
    )
    return sign * min(max(moved(size, Estimate(sign * value, doubt), 2), least), most)


def shows_swapped_senses(estimate: Estimate, authority: Authority, sense: int) -> bool:
    """Whether a push in one sense alone gave about the torque that is reported for the other."""
    positive, negative = sum(authority.positive_rad_s2), sum(authority.negative_rad_s2)
    if not (sense and positive and negative and estimate.value > 0 and closeness(estimate)):
        return False
    expected = sense * math.log(negative / positive)
    miss = abs(math.log(estimate.value) - expected)
    return abs(expected) > math.log(LOPSIDED_RATIO) and miss < CLOSE_SHARE * abs(expected)


def plausible_effectiveness(
    old: float, push_rad_s2: float, acceleration_rad_s2: float, authority_rad_s2: float
) -> float:
    """The effectiveness, held to what a second of steady push allows.

    Over a second, bending averages out. A correction is wrong if it then needs a larger
    disturbance than the report does, and than the vessel could hold by the report.
    """
    if abs(push_rad_s2) <= 1e-6 * max(abs(acceleration_rad_s2), authority_rad_s2):
        return old
    most_rad_s2 = max(abs(acceleration_rad_s2 - push_rad_s2), authority_rad_s2)
    new = within(old, acceleration_rad_s2 / push_rad_s2, most_rad_s2 / abs(push_rad_s2))
    return new if new == old or old > 0 else 1.0
