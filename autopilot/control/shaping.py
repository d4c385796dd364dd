"""Hold the wanted rate of a turn under the braking curve √(2·α·θ) and the rate limit."""

import math
from typing import NamedTuple

from autopilot.control.error import joined, split
from autopilot.control.schedule import Schedule
from autopilot.matrices import times
from autopilot.signals import ZERO
from frames import Vector3

# However much of the torque the disturbance takes, a turn still counts on this share.
LEAST_SPARE_SHARE = 0.15
# A fast turn couples the axes, so the vessel turns at most this far in the rate loop's own time.
MOST_TURN_RAD = 0.35
# A long turn need not follow its curve to the tick, which would fire thrusters back and forth. An
# error in rate is corrected with a time constant of the time to stop, over this.
CORRECTIONS_PER_STOP = 25.0
# A turn keeps to this share of the rate from which the surfaces' own speed could just stop it.
JERK_SHARE = 0.7


class Turn(NamedTuple):
    """The swing of the nose or the twist about it, as vectors in body axes."""

    error_rad: Vector3
    closing_rad_s: Vector3
    """The vessel's rate less the target's."""
    wanted_rad_s: Vector3
    feedforward_rad_s2: Vector3
    """How fast the wanted rate changes as the angle closes."""

    def swing_and_twist(self, unit_axis: Vector3) -> tuple["Turn", "Turn"]:
        """The parts of this turn across an axis and about it."""
        (a, b, c), across, about = unit_axis, [], []
        for x, y, z in self:
            along = x * a + y * b + z * c
            about.append((along * a, along * b, along * c))
            across.append((x - along * a, y - along * b, z - along * c))
        return Turn(*across), Turn(*about)


def braking_curve(angle_rad: float, brake_rad_s2: float, kp: float) -> tuple[float, float]:
    """The highest rate from which the vessel can stop, and that rate's slope per radian.

    The curve is lowered to meet the angle loop's straight line without a corner, as in ArduPilot's
    square-root controller. On the line it is no limit.
    """
    knee_rad_s = brake_rad_s2 / kp
    if kp * angle_rad <= knee_rad_s or not brake_rad_s2:
        return math.inf, 0.0
    rate_rad_s = math.sqrt(2 * brake_rad_s2 * angle_rad - knee_rad_s * knee_rad_s)
    return rate_rad_s, brake_rad_s2 / rate_rad_s


def shaped(turn: Turn, trim_rad_s2: Vector3, gains: Schedule) -> Turn:
    """The turn within the limits. Where it needs none, this is the very same object."""
    (x, y, z), closing_rad_s, wanted_rad_s, _ = turn
    angle_rad, speed_rad_s = math.hypot(x, y, z), math.hypot(*wanted_rad_s)
    if not (angle_rad and speed_rad_s):
        return turn
    way, settings = (x / angle_rad, y / angle_rad, z / angle_rad), gains.settings
    push_rad_s2, jerk_rad_s3, rate_kp = _reach(way, trim_rad_s2, gains)
    limit_rad_s, slope_per_s = braking_curve(
        angle_rad, settings.braking * push_rad_s2, speed_rad_s / angle_rad
    )
    # Surfaces take time to swing out and back. That alone stops a turn within √(rate³ ÷ jerk).
    if (slewing_rad_s := JERK_SHARE * (jerk_rad_s3 * angle_rad**2) ** (1 / 3)) < limit_rad_s:
        limit_rad_s, slope_per_s = slewing_rad_s, 2 * slewing_rad_s / (3 * angle_rad)
    coasting_rad_s = min(
        settings.max_rate_rad_s, push_rad_s2 * settings.max_spin_up_s, MOST_TURN_RAD * rate_kp
    )
    if coasting_rad_s < limit_rad_s:
        limit_rad_s, slope_per_s = coasting_rad_s, 0.0
    if limit_rad_s >= speed_rad_s:
        return turn
    # The wanted rate shrinks along the curve, and swings round as the vessel drifts off the line.
    (a, b, c), along_rad_s = split(closing_rad_s, way)
    # Where another term than this turn's own P asks for the rate, the angle may be all but zero.
    most_per_s = max(gains.angle_gains.p)
    k, slope_per_s = -min(limit_rad_s / angle_rad, most_per_s), min(slope_per_s, most_per_s)
    feedforward_rad_s2 = joined((k * a, k * b, k * c), -slope_per_s * along_rad_s, way)
    shortfall_rad_s = joined(ZERO, limit_rad_s / speed_rad_s, wanted_rad_s)
    shortfall_rad_s = joined(shortfall_rad_s, -1.0, closing_rad_s)
    stopping_s = max(limit_rad_s, math.hypot(*closing_rad_s)) / push_rad_s2 if push_rad_s2 else 0.0
    haste = (
        min(1.0, CORRECTIONS_PER_STOP / (stopping_s * rate_kp)) if stopping_s * rate_kp > 0 else 1.0
    )
    return Turn(
        turn.error_rad,
        closing_rad_s,
        joined(closing_rad_s, haste, shortfall_rad_s),
        feedforward_rad_s2,
    )


def _reach(way: Vector3, trim_rad_s2: Vector3, gains: Schedule) -> tuple[float, float, float]:
    """The acceleration and jerk that a turn this way may count on, and its rate loop's kp.

    It counts on the weaker sense. Torque that is weaker than reported shows as a disturbance
    against each push, so trim is taken off whichever way it acts.
    """
    torques = times(gains.torque_from_acceleration, way)
    push_rad_s2 = jerk_rad_s3 = rate_kp = math.inf
    for axis in (0, 1, 2):
        if not (
            (way[axis] or torques[axis]) and (full_rad_s2 := gains.plant.axes[axis].weaker_rad_s2)
        ):
            continue
        if share := abs(torques[axis]):
            spare_rad_s2 = max(
                full_rad_s2 - abs(trim_rad_s2[axis]), LEAST_SPARE_SHARE * full_rad_s2
            )
            push_rad_s2 = min(push_rad_s2, spare_rad_s2 / share)
            jerk_rad_s3 = min(jerk_rad_s3, full_rad_s2 * gains.slew_per_s[axis] / share)
        if share := abs(way[axis]):
            push_rad_s2 = min(push_rad_s2, gains.planned_rad_s2[axis] / share)
            rate_kp = min(rate_kp, gains.rate_gains.p[axis] / share)
    return push_rad_s2, jerk_rad_s3, rate_kp
