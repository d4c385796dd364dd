"""Where a vessel is and how it moves: falling freely, standing on the ground or flying level."""

import math
from dataclasses import dataclass

from autopilot.sim.bodies import BODIES, Body
from autopilot.sim.kepler import Conic
from autopilot.sim.vectors import Y, add, axes_along, length, scale, subtract, turning_rate, unit
from frames.algebra import Vector3, cross, dot
from frames.quaternion import Quaternion

_MASS_PER_DRAG_AREA_KG_M2 = 15_000.0
_RESTITUTION = 0.45
_DRIFT_KEPT_IN_BOUNCE = 0.7


@dataclass
class Path:
    """Position and velocity are measured from the body's centre, in world axes."""

    body: Body
    position_m: Vector3
    velocity_m_s: Vector3
    carried_rad_s: Vector3 | None = None
    """How the ground or wings carry the vessel round the body. None in free fall."""
    support_m_s2: float = 0.0
    """An upward push that takes no notice of the attitude."""

    @classmethod
    def circular(cls, body: Body, altitude_m: float, up: Vector3, ahead: Vector3) -> "Path":
        radius_m = body.radius_m + altitude_m
        level = unit(cross(cross(up, ahead), up))
        speed_m_s = math.sqrt(body.gravity_m3_s2 / radius_m)
        return cls(body, scale(unit(up), radius_m), scale(level, speed_m_s))

    @classmethod
    def level(cls, body: Body, altitude_m: float, up: Vector3, east_m_s: float = 0.0) -> "Path":
        position_m = scale(unit(up), body.radius_m + altitude_m)
        over_ground_m_s = scale(unit(cross(up, Y)), east_m_s)
        rate_rad_s = add(body.spin_rad_s, turning_rate(position_m, over_ground_m_s))
        return cls(body, position_m, cross(rate_rad_s, position_m), rate_rad_s)

    @classmethod
    def over_ground(
        cls, body: Body, altitude_m: float, up: Vector3, surface_velocity_m_s: Vector3
    ) -> "Path":
        """Falling freely, at a velocity that is measured against the turning ground."""
        position_m = scale(unit(up), body.radius_m + altitude_m)
        return cls(body, position_m, add(cross(body.spin_rad_s, position_m), surface_velocity_m_s))

    @property
    def conic(self) -> Conic:
        return Conic(self.position_m, self.velocity_m_s, self.body.gravity_m3_s2)

    @property
    def up(self) -> Vector3:
        return unit(self.position_m)

    @property
    def altitude_m(self) -> float:
        return length(self.position_m) - self.body.radius_m

    @property
    def surface_velocity_m_s(self) -> Vector3:
        return subtract(self.velocity_m_s, cross(self.body.spin_rad_s, self.position_m))

    @property
    def gravity_m_s2(self) -> Vector3:
        return scale(self.position_m, -self.body.gravity_m3_s2 / length(self.position_m) ** 3)

    def world_from_surface(self) -> Quaternion:
        """x up, y north, z east."""
        east = cross(self.position_m, Y)
        return axes_along(cross(east, self.position_m), east)

    def world_from_orbital(self) -> Quaternion:
        """x anti-radial, y prograde, z normal."""
        return axes_along(self.velocity_m_s, self.conic.normal)

    def world_position_m(self, ut: float) -> Vector3:
        return add(self.body.world_position_m(ut), self.position_m)

    def world_velocity_m_s(self, ut: float) -> Vector3:
        return add(self.body.world_velocity_m_s(ut), self.velocity_m_s)

    def drag_m_s2(self) -> Vector3:
        airspeed_m_s = self.surface_velocity_m_s
        density = self.body.density_kg_m3(self.altitude_m)
        return scale(airspeed_m_s, -density * length(airspeed_m_s) / 2 / _MASS_PER_DRAG_AREA_KG_M2)

    def fly(self, push_m_s2: Vector3, tick_s: float, *, with_drag: bool = True) -> None:
        """One physics tick, under gravity, drag and a push."""
        if self.carried_rad_s is not None:
            self.coast(tick_s)
            return
        if self.support_m_s2:
            push_m_s2 = add(push_m_s2, self.up, self.support_m_s2)
        if with_drag and self.altitude_m < self.body.atmosphere_m:
            push_m_s2 = add(push_m_s2, self.drag_m_s2())
        # Leapfrog, which keeps an orbit's energy for any length of time.
        self.position_m = add(self.position_m, self.velocity_m_s, tick_s / 2)
        self.velocity_m_s = add(self.velocity_m_s, add(self.gravity_m_s2, push_m_s2), tick_s)
        self.position_m = add(self.position_m, self.velocity_m_s, tick_s / 2)

    def coast(self, duration_s: float) -> None:
        """A step of any length with the engine off."""
        if self.carried_rad_s is None:
            self.position_m, self.velocity_m_s, _ = self.conic.after(duration_s)
            return
        turn = Quaternion.from_rotation_vector(scale(self.carried_rad_s, duration_s))
        self.position_m = turn.rotate(self.position_m)
        self.velocity_m_s = cross(self.carried_rad_s, self.position_m)

    def bounce(self) -> None:
        """Leave the ground again, with part of the sink rate and of the drift."""
        up, velocity_m_s = self.up, self.surface_velocity_m_s
        climb_m_s = dot(velocity_m_s, up)
        drift_m_s = scale(add(velocity_m_s, up, -climb_m_s), _DRIFT_KEPT_IN_BOUNCE)
        after = Path.over_ground(self.body, 0.0, up, add(drift_m_s, up, -climb_m_s * _RESTITUTION))
        self.position_m, self.velocity_m_s = after.position_m, after.velocity_m_s
        self.support_m_s2 = 0.0

    def cross_spheres_of_influence(self, ut: float) -> None:
        """Take up the orbit of whichever body now rules."""
        radius_m = length(self.position_m)
        if radius_m > self.body.influence_m and self.body.parent is not None:
            self._measure_from(self.body.parent, ut)
            return
        for moon in BODIES.values():
            if (
                moon.parent is self.body
                and abs(radius_m - moon.orbit_radius_m) < moon.influence_m
                and math.dist(self.position_m, moon.orbit(ut).position_m) < moon.influence_m
            ):
                self._measure_from(moon, ut)
                return

    def _measure_from(self, body: Body, ut: float) -> None:
        self.position_m = subtract(self.world_position_m(ut), body.world_position_m(ut))
        self.velocity_m_s = subtract(self.world_velocity_m_s(ut), body.world_velocity_m_s(ut))
        self.body = body
