"""The sun, a planet and its moon, with the stock game's sizes. World y is north for all three."""

from __future__ import annotations

import math
from dataclasses import dataclass

from autopilot.sim.kepler import Conic
from autopilot.sim.vectors import ZERO, add
from frames.algebra import Vector3
from frames.quaternion import Quaternion

SEA_LEVEL_DENSITY_KG_M3 = 1.225
SCALE_HEIGHT_M = 5600.0


@dataclass(frozen=True, eq=False)
class Body:
    """A smooth sphere on a circular, equatorial orbit."""

    name: str
    radius_m: float
    gravity_m3_s2: float
    day_s: float
    influence_m: float = math.inf
    atmosphere_m: float = 0.0
    parent: Body | None = None
    orbit_radius_m: float = 0.0
    phase_rad: float = 0.0

    def __deepcopy__(self, memo: object) -> Body:
        return self  # A saved game shares the solar system.

    @property
    def spin_rad_s(self) -> Vector3:
        """Eastward, which in left-handed axes is about south."""
        return (0.0, -math.tau / self.day_s, 0.0)

    def world_from_fixed(self, ut: float) -> Quaternion:
        """The axes that turn with the ground: x through longitude 0, z through 90° east."""
        return Quaternion.from_rotation_vector((0.0, -math.tau * ut / self.day_s, 0.0))

    def orbit(self, ut: float) -> Conic:
        """The orbit around the parent. The sun stands still."""
        if self.parent is None:
            return Conic(ZERO, ZERO, 0.0)
        radius_m, gravity = self.orbit_radius_m, self.parent.gravity_m3_s2
        speed_m_s = math.sqrt(gravity / radius_m)
        angle = self.phase_rad + ut * speed_m_s / radius_m
        cos, sin = math.cos(angle), math.sin(angle)
        position_m = (radius_m * cos, 0.0, radius_m * sin)
        return Conic(position_m, (-speed_m_s * sin, 0.0, speed_m_s * cos), gravity)

    def world_position_m(self, ut: float) -> Vector3:
        if self.parent is None:
            return ZERO
        return add(self.parent.world_position_m(ut), self.orbit(ut).position_m)

    def world_velocity_m_s(self, ut: float) -> Vector3:
        if self.parent is None:
            return ZERO
        return add(self.parent.world_velocity_m_s(ut), self.orbit(ut).velocity_m_s)

    def density_kg_m3(self, altitude_m: float) -> float:
        if not self.atmosphere_m or altitude_m >= self.atmosphere_m:
            return 0.0
        return SEA_LEVEL_DENSITY_KG_M3 * math.exp(-max(altitude_m, 0.0) / SCALE_HEIGHT_M)


SUN = Body("Sun", 261_600_000.0, 1.1723328e18, 432_000.0)
KERBIN = Body(
    "Kerbin",
    radius_m=600_000.0,
    gravity_m3_s2=3.5316e12,
    day_s=21_549.425,
    influence_m=84_159_286.0,
    atmosphere_m=70_000.0,
    parent=SUN,
    orbit_radius_m=13_599_840_256.0,
    phase_rad=3.14,
)
MUN = Body(
    "Mun",
    radius_m=200_000.0,
    gravity_m3_s2=6.5138398e10,
    day_s=138_984.38,
    influence_m=2_429_559.1,
    parent=KERBIN,
    orbit_radius_m=12_000_000.0,
    phase_rad=1.7,
)
BODIES = {body.name: body for body in (SUN, KERBIN, MUN)}
