"""A vessel's parts: what each weighs, where it is and which way it faces.

Hull axes are those of the craft file. They differ from body axes once the control point turns.
"""

import math
from typing import NamedTuple

from autopilot.sim.vectors import IDENTITY, ZERO, Y
from frames import Quaternion, Vector3


class ShipPart(NamedTuple):
    """A part keeps its identity as it passes between vessels in docking and staging."""

    id: int
    name: str
    mass_share: float = 0.0
    """Its weight beside the other parts of a simple craft, whose file gives no masses."""
    arm_m: Vector3 = ZERO
    """From the centre of mass, in hull axes."""
    hull_from_part: Quaternion = IDENTITY
    is_built: bool = False
    """Whether it is the part of this name in a part-built craft, which moves by itself."""


class PartMotion(NamedTuple):
    """How a part turns against the hull. The vessel feels no reaction."""

    axis: Vector3
    start_ut: float
    rate_rad_s: float = 0.0
    travel_rad: float = math.inf
    swing_rad: float = 0.0
    swing_hz: float = 0.0

    def turn(self, ut: float) -> Quaternion:
        elapsed_s = ut - self.start_ut
        driven_rad = max(-self.travel_rad, min(self.rate_rad_s * elapsed_s, self.travel_rad))
        swung_rad = self.swing_rad * math.sin(math.tau * self.swing_hz * elapsed_s)
        return Quaternion.from_axis_angle(self.axis, driven_rad + swung_rad)


class Nozzle(NamedTuple):
    """One thruster of an engine."""

    thrust_n: float
    direction: Vector3 = Y
    """That of its force with the gimbal centred, in the part's axes."""


# The name, share of the mass and place of each part that a simple craft is given.
SIMPLE_PARTS = (
    ("pod", 0.3, (0.0, 1.5, 0.0)),
    ("dockingPort", 0.02, (0.0, 2.5, 0.0)),
    ("engine", 0.68, (0.0, -0.5 / 0.68, 0.0)),
)
