"""From an acceleration to inputs: through the inertia tensor, and each sense's own torque."""

from collections.abc import Sequence

from autopilot.control.error import joined, split
from autopilot.control.schedule import Schedule
from autopilot.matrices import times
from autopilot.plant import clamp
from autopilot.signals import ZERO
from frames import Vector3

# However far the law has backed off, it may brake hard enough to stop in about this time.
STOPPING_S = 2.0


def allocate(
    wanted_rad_s2: Vector3,
    disturbance_rad_s2: Vector3,
    spin_rad_s: float,
    pointing: Vector3,
    gains: Schedule,
) -> tuple[list[float], list[bool]]:
    """Inputs that cancel the disturbance and give the acceleration, and which are at a limit.

    The swing and the twist are each scaled down whole, so that they keep their direction.
    """
    x, y, z = trim = times(gains.torque_from_acceleration, disturbance_rad_s2)
    torque = (-x, -y, -z)
    senses = [(sum(each.negative_rad_s2), sum(each.positive_rad_s2)) for each in gains.plant.axes]
    swing_rad_s2, twist_rad_s2 = split(wanted_rad_s2, pointing)
    at_limit = [False, False, False]
    # Answering the air, or stopping a spin within a second, comes before any limit.
    air_share, excess_rad_s = 2 * gains.plant.in_air, spin_rad_s - gains.settings.max_rate_rad_s
    for turn_rad_s2 in (swing_rad_s2, joined(ZERO, twist_rad_s2, pointing)):
        asked, share = times(gains.torque_from_acceleration, turn_rad_s2), 1.0
        for axis in (0, 1, 2):
            if not (asked[axis] and gains.authority_rad_s2[axis]):
                continue
            if abs(asked[axis]) > gains.plant.axes[axis].weaker_rad_s2:
                room_rad_s2 = _room_rad_s2(asked[axis], trim[axis], senses[axis])
                share = min(share, room_rad_s2 / abs(asked[axis]))
            if abs(turn_rad_s2[axis]) > gains.allowed_rad_s2[axis]:
                allowed_rad_s2 = max(
                    gains.allowed_rad_s2[axis],
                    air_share * abs(disturbance_rad_s2[axis]),
                    min(spin_rad_s / STOPPING_S, gains.settings.max_acceleration_rad_s2),
                    excess_rad_s * gains.shares[axis],
                )
                share = min(share, allowed_rad_s2 / abs(turn_rad_s2[axis]))
        if share < 1:
            at_limit = [at_limit[axis] or turn_rad_s2[axis] != 0 for axis in (0, 1, 2)]
        torque = joined(torque, share, asked)
    inputs = []
    for axis in (0, 1, 2):
        full_rad_s2 = senses[axis][1 if torque[axis] > 0 else 0]
        most = gains.most_inputs[axis]
        inputs.append(clamp(torque[axis] / full_rad_s2, most) if full_rad_s2 else 0.0)
        at_limit[axis] |= abs(torque[axis]) >= most * full_rad_s2
    return inputs, at_limit


def _room_rad_s2(asked_rad_s2: float, trim_rad_s2: float, senses_rad_s2: Sequence[float]) -> float:
    """A push with the disturbance has the trim to spend as well."""
    if asked_rad_s2 > 0:
        return senses_rad_s2[1] + max(trim_rad_s2, 0.0)
    return senses_rad_s2[0] + max(-trim_rad_s2, 0.0)
