"""Every pointing mode and every frame.

To add a mode, add a row to MODES. The command line, the config and `Autopilot` all read it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from autopilot.guidance.geometry import SOUTH, UP
from autopilot.guidance.line_of_sight import MOVING_M_S, SLOW_M_S
from autopilot.guidance.references import Reference
from autopilot.signals import Steer
from frames import Quaternion, Vector3, ksp

# A lander is slow under the first speed and fast over the second.
TOUCHDOWN_M_S, FAST_M_S = 10.0, 30.0
TOUCHDOWN_LEAN_RAD = math.radians(10.0)


class Mode(NamedTuple):
    """A direction, as a yaw and then a pitch from the nose of a reference."""

    reference: Reference
    yaw_deg: float = 0.0
    pitch_deg: float = 0.0
    steer: Steer = Steer.NOSE
    """What is steered unless the user gives a roll. With NOSE, roll is only damped."""
    law: Callable[[Vector3], Vector3] | None = None
    """From a line of sight to the direction to follow instead, both in north, east and down."""
    up: Vector3 = UP
    """Along a line of sight, where the vessel's top faces at roll 0, in north, east and down."""


def landing_direction(velocity_m_s: Vector3) -> Vector3:
    """Retrograde while fast. While slow, upright with a small lean against the drift."""
    north, east, down = velocity_m_s
    speed_m_s = math.hypot(north, east, down)
    slowness = 1 - _ramp(speed_m_s, TOUCHDOWN_M_S, FAST_M_S)
    # A climb counts as a descent, so that a bounce never turns the lander over.
    descent_m_s = max(abs(down), slowness * TOUCHDOWN_M_S)
    most_rad = slowness * TOUCHDOWN_LEAN_RAD + (1 - slowness) * math.pi / 2
    lean_rad = min(math.atan2(math.hypot(north, east), descent_m_s), most_rad)
    lean_rad *= _ramp(speed_m_s, SLOW_M_S, MOVING_M_S)
    heading_rad, level = math.atan2(-east, -north), math.sin(lean_rad)
    return (level * math.cos(heading_rad), level * math.sin(heading_rad), -math.cos(lean_rad))


def _ramp(value: float, start: float, end: float) -> float:
    """0 up to the start, 1 from the end on, and a straight line between."""
    return min(max((value - start) / (end - start), 0.0), 1.0)


# Orbital modes are measured from `lvlh`, so that roll 0 is belly to the planet, as elsewhere.
MODES = {
    "hold": Mode(Reference.HELD, steer=Steer.ATTITUDE),
    "damp": Mode(Reference.HELD, steer=Steer.RATE),
    "prograde": Mode(Reference.ORBITAL),
    "retrograde": Mode(Reference.ORBITAL, yaw_deg=180),
    "normal": Mode(Reference.ORBITAL, yaw_deg=-90),
    "antinormal": Mode(Reference.ORBITAL, yaw_deg=90),
    "radial-out": Mode(Reference.ORBITAL, pitch_deg=90),
    "radial-in": Mode(Reference.ORBITAL, pitch_deg=-90),
    "surface-prograde": Mode(Reference.SURFACE_VELOCITY),
    "surface-retrograde": Mode(Reference.SURFACE_VELOCITY, yaw_deg=180),
    "landing": Mode(Reference.SURFACE_VELOCITY, law=landing_direction, up=SOUTH),
    "up": Mode(Reference.SURFACE, pitch_deg=90),
    "node": Mode(Reference.NODE),
    "target": Mode(Reference.TARGET),
    "anti-target": Mode(Reference.TARGET, yaw_deg=180),
    "target-prograde": Mode(Reference.TARGET_VELOCITY),
    "target-retrograde": Mode(Reference.TARGET_VELOCITY, yaw_deg=180),
    "target-parallel": Mode(Reference.PORT, yaw_deg=180, steer=Steer.ATTITUDE),
    "sun": Mode(Reference.SUN),
}

FRAMES = {
    "surface": (Reference.SURFACE, Quaternion.identity()),
    "orbital": (Reference.ORBITAL, Quaternion.identity()),
    "lvlh": (Reference.ORBITAL, ksp.ORBITAL_FROM_LVLH),
    "inertial": (Reference.INERTIAL, Quaternion.identity()),
}
"""What angles can be measured in: a reference, and a fixed turn from it."""
