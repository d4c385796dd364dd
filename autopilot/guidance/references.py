"""The things that a target can be measured from, and where they are on one tick."""

from enum import Enum
from typing import NamedTuple

from frames import Quaternion, Vector3


class Reference(Enum):
    """A frame, or a line of sight. The frame of a line has its nose along it and wings level."""

    INERTIAL = "inertial frame"
    SURFACE = "surface frame"
    ORBITAL = "orbital frame"
    CUSTOM = "reference frame"
    PORT = "targeted docking port"
    HELD = "held attitude"
    SURFACE_VELOCITY = "surface velocity"
    NODE = "manoeuvre node"
    TARGET = "target"
    TARGET_VELOCITY = "target velocity"
    SUN = "sun"


_SET_AS_TARGET = "Choose one in the map view with Set as Target, then try again."
HOW_TO_PROVIDE = {
    Reference.NODE: "Add one in the map view, then try again.",
    Reference.TARGET: _SET_AS_TARGET,
    Reference.TARGET_VELOCITY: _SET_AS_TARGET,
    Reference.PORT: "Right-click the other vessel's port, choose Set as Target, then try again.",
}
"""The references that are only there once the player has made them."""


class Surroundings(NamedTuple):
    """What guidance reads of the game, in inertial axes unless stated.

    None is something that is not there, or that the target does not need.
    """

    inertial_from_surface: Quaternion | None = None
    """From north, east and down."""
    inertial_from_orbital: Quaternion | None = None
    """From prograde, anti-radial and normal."""
    sight: Vector3 | None = None
    """The line that the target follows: a velocity or a burn in m/s, or an offset in m."""
    sight_serial: int = 0
    """Changes when the reference is another one of its kind, such as the next node."""
    inertial_from_custom: Quaternion | None = None
    """From the target's `custom_frame`, with x and y swapped as everywhere inside."""
    inertial_from_port: Quaternion | None = None
    """From the axes of the targeted port, whose nose points out of it."""
    orbital_speed_m_s: float | None = None
    air_velocity_m_s: Vector3 | None = None
    """The vessel's velocity through the air, which in KSP turns with the ground."""
    control_point_m: Vector3 | None = None
    """From the centre of mass to the part that the vessel is controlled from, in body axes."""
    thrust_n: Vector3 | None = None
    """The sum of what the active engines give at full throttle, in body axes."""
