"""A planned burn."""

from dataclasses import dataclass

from autopilot.sim.kepler import Conic
from autopilot.sim.vectors import ZERO, add, scale, subtract
from frames.algebra import Vector3


@dataclass(eq=False)
class Manoeuvre:
    """A manoeuvre node. Vectors are in world axes."""

    ut: float
    orbit: Conic
    """Where the vessel will be at that time, before the burn."""
    prograde_m_s: float
    normal_m_s: float
    radial_m_s: float
    burnt_m_s: Vector3 = ZERO

    @property
    def burn_m_s(self) -> Vector3:
        burn = scale(self.orbit.prograde, self.prograde_m_s)
        burn = add(burn, self.orbit.normal, self.normal_m_s)
        return add(burn, self.orbit.radial, self.radial_m_s)

    @property
    def remaining_m_s(self) -> Vector3:
        return subtract(self.burn_m_s, self.burnt_m_s)
