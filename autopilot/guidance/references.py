"""The things that a target can be measured from, and where they are on one tick."""

from enum import Enum
from typing import NamedTuple

from frames import Quaternion, Vector3


class Reference(Enum):
    """A frame, or a line of sight. The frame of a line has its nose along it and wings level."""

    INERTIAL = "inertial frame"
    SURFACE = "surface frame"
    ORBITAL = "orbital frame"
    HELD = "held attitude"
    SURFACE_VELOCITY = "surface velocity"
    NODE = "manoeuvre node"
    TARGET = "target"
    SUN = "sun"


class Surroundings(NamedTuple):
    """Where the references are, in inertial axes. None is one that is not there."""

    inertial_from_surface: Quaternion | None = None
    """From north, east and down."""
    inertial_from_orbital: Quaternion | None = None
    """From prograde, anti-radial and normal."""
    sight: Vector3 | None = None
    """The line that the target follows: a velocity or a burn in m/s, or an offset in m."""
    sight_serial: int = 0
    """Changes when the line is another one, such as the next node."""
