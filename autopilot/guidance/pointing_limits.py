"""Limits on where the vessel may point. Each is a cone: about the vertical, or the airflow."""

import math

from autopilot.guidance.geometry import UP, finite, normalised, nose_of, scaled, turn_into_cone
from autopilot.guidance.references import Surroundings
from autopilot.guidance.target import Target
from autopilot.signals import Snapshot
from frames import Quaternion, Vector3
from frames.algebra import dot, rotate

FULL_LIMIT_PA = 100.0
"""In thinner or slower air than this, the angle of attack may grow as the pressure falls."""
SEA_LEVEL_DENSITY_KG_M3 = 1.225


def within_limits(
    inertial_from_pointing: Quaternion,
    target: Target,
    axis: Vector3,
    snapshot: Snapshot,
    surroundings: Surroundings,
) -> Quaternion:
    """The nearest attitude that keeps the target's limits: the very same one if it does already.

    The angle of attack comes last and so wins, because breaking it can break the vessel.
    """
    attitude = inertial_from_pointing
    if target.max_lean_rad is not None and surroundings.inertial_from_surface:
        vertical = rotate(surroundings.inertial_from_surface, UP)
        attitude = _in_cone(attitude, vertical, target.max_lean_rad)
    velocity_m_s = finite(surroundings.air_velocity_m_s)
    if target.max_aoa_rad is not None and velocity_m_s and any(velocity_m_s):
        pressure_pa = _dynamic_pressure_pa(snapshot, math.hypot(*velocity_m_s))
        if pressure_pa > 0:
            present = rotate(snapshot.inertial_from_body, axis)
            centre = _leading_end(normalised(velocity_m_s), nose_of(attitude), present)
            widening = max(1.0, FULL_LIMIT_PA / pressure_pa)
            attitude = _in_cone(attitude, centre, widening * target.max_aoa_rad)
    return attitude


def _in_cone(attitude: Quaternion, centre: Vector3, half_angle_rad: float) -> Quaternion:
    turn = turn_into_cone(nose_of(attitude), centre, half_angle_rad)
    return turn * attitude if turn else attitude


def _dynamic_pressure_pa(snapshot: Snapshot, speed_m_s: float) -> float:
    """Where the game does not say, the air is taken to be thick, which is the safe side."""
    if snapshot.dynamic_pressure_pa is not None and snapshot.dynamic_pressure_pa >= 0:
        return snapshot.dynamic_pressure_pa
    return 0.5 * SEA_LEVEL_DENSITY_KG_M3 * speed_m_s * speed_m_s if snapshot.in_air else 0.0


def _leading_end(travel: Vector3, wanted: Vector3, present: Vector3) -> Vector3:
    """Nose first or tail first. The vessel only swaps ends for a target within 60° of the other."""
    is_nose_first = dot(travel, wanted) + 0.5 * dot(travel, present) >= 0
    return travel if is_nose_first else scaled(travel, -1.0)
