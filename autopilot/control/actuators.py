"""What the game says that the actuators can do, and how they answer an input."""

from typing import NamedTuple

from autopilot.signals import Snapshot

RCS_THRESHOLD = 0.05
"""The game's thrusters ignore smaller inputs."""

# Outside these bounds a report is taken for nonsense.
_LEAST_AUTHORITY_RAD_S2 = 1e-9
_MOST_AUTHORITY_RAD_S2 = 1e9


class Authority(NamedTuple):
    """What the game says that full input does on one axis, and which actuators supply it."""

    rad_s2: float = 0.0
    rcs_share: float = 0.0
    surface_share: float = 0.0

    def deflection(self, input_: float, surface_position: float) -> float:
        """The share of the full torque that the actuators are heading for."""
        _, rcs_share, surface_share = self
        idle_share = surface_share + (rcs_share if abs(input_) < RCS_THRESHOLD else 0.0)
        return (1 - idle_share) * input_ + surface_share * surface_position


def reported_authority(snapshot: Snapshot, axis: int) -> Authority:
    """Torque over inertia. A torque that is zero, negative or NaN counts as none."""
    wheel, rcs, gimbal, surface, other = (
        torque[axis] if torque[axis] > 0 else 0.0 for torque in snapshot.torque_n_m
    )
    total = wheel + rcs + gimbal + surface + other
    inertia = snapshot.inertia_kg_m2[axis]
    if not _LEAST_AUTHORITY_RAD_S2 * inertia < total < _MOST_AUTHORITY_RAD_S2 * inertia:
        return Authority()
    return Authority(total / inertia, rcs / total, surface / total)


def move_surface(position: float, input_: float, travel: float) -> float:
    """Where a control surface is after moving toward the input by at most `travel`."""
    return clamp(input_ - position, travel) + position


def clamp(value: float, limit: float) -> float:
    return limit if value > limit else -limit if value < -limit else value
