"""kRPC's CelestialBody and Orbit."""

from __future__ import annotations

import math
from dataclasses import dataclass

from autopilot.sim.bodies import BODIES, Body
from autopilot.sim.kepler import Conic
from autopilot.sim.services.reference_frames import (
    BodyFixedFrame,
    BodyOrbitalFrame,
    Moving,
    NonRotatingFrame,
    ReferenceFrame,
    position_in,
)
from autopilot.sim.services.remote import OfShip, Remote
from autopilot.sim.vectors import add, length
from frames.algebra import Vector3

GRAVITATIONAL_CONSTANT = 6.67408e-11


@dataclass(frozen=True)
class CelestialBody(Moving):
    _body: Body

    def _frame(self) -> ReferenceFrame:
        return BodyFixedFrame(self._context, self._body)

    @property
    def name(self) -> str:
        return self._body.name

    @property
    def non_rotating_reference_frame(self) -> ReferenceFrame:
        return NonRotatingFrame(self._context, self._body)

    @property
    def orbital_reference_frame(self) -> ReferenceFrame:
        return BodyOrbitalFrame(self._context, self._body)

    @property
    def orbit(self) -> Orbit | None:
        parent = self._body.parent
        return BodyOrbit(self._context, self._body, parent) if parent else None

    @property
    def satellites(self) -> list[CelestialBody]:
        moons = (body for body in BODIES.values() if body.parent is self._body)
        return [CelestialBody(self._context, moon) for moon in moons]

    @property
    def is_star(self) -> bool:
        return self._body.parent is None

    @property
    def mass(self) -> float:
        return self._body.gravity_m3_s2 / GRAVITATIONAL_CONSTANT

    @property
    def gravitational_parameter(self) -> float:
        return self._body.gravity_m3_s2

    @property
    def surface_gravity(self) -> float:
        return self._body.gravity_m3_s2 / self._body.radius_m**2

    @property
    def equatorial_radius(self) -> float:
        return self._body.radius_m

    @property
    def sphere_of_influence(self) -> float:
        return self._body.influence_m

    @property
    def rotational_period(self) -> float:
        return self._body.day_s

    @property
    def rotational_speed(self) -> float:
        return math.tau / self._body.day_s

    @property
    def has_atmosphere(self) -> bool:
        return self._body.atmosphere_m > 0

    @property
    def atmosphere_depth(self) -> float:
        return self._body.atmosphere_m


class Orbit(Remote):
    def _around(self) -> Body:
        raise NotImplementedError

    def _conic(self) -> Conic:
        raise NotImplementedError

    @property
    def body(self) -> CelestialBody:
        return CelestialBody(self._context, self._around())

    @property
    def apoapsis(self) -> float:
        return self._conic().apoapsis_m

    @property
    def periapsis(self) -> float:
        return self._conic().periapsis_m

    @property
    def apoapsis_altitude(self) -> float:
        return self.apoapsis - self._around().radius_m

    @property
    def periapsis_altitude(self) -> float:
        return self.periapsis - self._around().radius_m

    @property
    def semi_major_axis(self) -> float:
        return self._conic().semi_major_axis_m

    @property
    def eccentricity(self) -> float:
        return self._conic().eccentricity

    @property
    def inclination(self) -> float:
        x, north, z = self._conic().normal
        return math.atan2(math.hypot(x, z), north)

    @property
    def radius(self) -> float:
        return length(self._conic().position_m)

    @property
    def speed(self) -> float:
        return length(self._conic().velocity_m_s)

    @property
    def orbital_speed(self) -> float:
        return self.speed

    @property
    def period(self) -> float:
        return math.tau / self._conic().mean_motion_rad_s if self.semi_major_axis > 0 else math.inf

    @property
    def mean_anomaly(self) -> float:
        anomaly = self._conic().mean_anomaly_rad
        return anomaly % math.tau if self.semi_major_axis > 0 else anomaly

    @property
    def time_to_apoapsis(self) -> float:
        return (math.pi - self.mean_anomaly) % math.tau / math.tau * self.period

    @property
    def time_to_periapsis(self) -> float:
        turn = math.tau if self.semi_major_axis > 0 else 0.0
        return (turn - self.mean_anomaly) / self._conic().mean_motion_rad_s

    def position_at(self, ut: float, reference_frame: ReferenceFrame) -> Vector3:
        now = self._context.game.ut
        position_m = self._conic().after(ut - now).position_m
        return position_in(reference_frame, add(self._around().world_position_m(now), position_m))


@dataclass(frozen=True)
class ShipOrbit(OfShip, Orbit):
    def _around(self) -> Body:
        return self._ship.path.body

    def _conic(self) -> Conic:
        return self._ship.path.conic


@dataclass(frozen=True)
class BodyOrbit(Orbit):
    _body: Body
    _parent: Body

    def _around(self) -> Body:
        return self._parent

    def _conic(self) -> Conic:
        return self._body.orbit(self._context.game.ut)
