"""kRPC's Flight: a vessel's telemetry, seen from one frame."""

import math
from dataclasses import dataclass

from autopilot.sim.rocket import STANDARD_GRAVITY_M_S2
from autopilot.sim.services.reference_frames import (
    ReferenceFrame,
    VesselFrame,
    direction_in,
    position_in,
    rotation_in,
    velocity_in,
)
from autopilot.sim.services.remote import OfShip, Single, Xyzw
from autopilot.sim.vectors import X, Y, Z, add, length, scale, unit
from frames.algebra import Vector3, dot
from frames.quaternion import Quaternion

# In the surface frame, the identity faces north with the right wing pointing up.
_LEVEL_ROLL_DEG = -90.0


@dataclass(frozen=True)
class Flight(OfShip):
    _frame: ReferenceFrame

    def _attitude(self) -> Quaternion:
        return VesselFrame(self._context, self._flying.id)._axes()

    def _navball_deg(self) -> Vector3:
        about_x, about_z, about_y = (self._frame._axes().inverse() * self._attitude()).to_euler(
            "XZY"
        )
        roll_deg = (_LEVEL_ROLL_DEG - math.degrees(about_y) + 180) % 360 - 180
        return (math.degrees(about_x) % 360, -math.degrees(about_z), roll_deg)

    def _airflow_deg(self, axis: Vector3) -> float:
        along = dot(self._attitude().rotate(axis), unit(self._flying.path.surface_velocity_m_s))
        return math.degrees(math.asin(max(-1.0, min(1.0, along))))

    def _over_ground(self) -> Vector3:
        path = self._flying.path
        return path.body.world_from_fixed(self._context.game.ut).inverse().rotate(path.up)

    @property
    def heading(self) -> Single:
        return self._navball_deg()[0]

    @property
    def pitch(self) -> Single:
        return self._navball_deg()[1]

    @property
    def roll(self) -> Single:
        return self._navball_deg()[2]

    @property
    def rotation(self) -> Xyzw:
        return rotation_in(self._frame, self._attitude())

    @property
    def direction(self) -> Vector3:
        return direction_in(self._frame, self._attitude().rotate(Y))

    @property
    def center_of_mass(self) -> Vector3:
        return position_in(self._frame, self._flying.path.world_position_m(self._context.game.ut))

    @property
    def mean_altitude(self) -> float:
        return self._flying.path.altitude_m

    # The ground is everywhere at sea level.
    surface_altitude = bedrock_altitude = mean_altitude

    @property
    def latitude(self) -> float:
        x, north, z = self._over_ground()
        return math.degrees(math.atan2(north, math.hypot(x, z)))

    @property
    def longitude(self) -> float:
        x, _, z = self._over_ground()
        return math.degrees(math.atan2(z, x))

    @property
    def velocity(self) -> Vector3:
        path, ut = self._flying.path, self._context.game.ut
        return velocity_in(self._frame, path.world_position_m(ut), path.world_velocity_m_s(ut))

    @property
    def speed(self) -> float:
        return length(self.velocity)

    @property
    def vertical_speed(self) -> float:
        return float(dot(self.velocity, direction_in(self._frame, self._flying.path.up)))

    @property
    def horizontal_speed(self) -> float:
        return math.sqrt(max(self.speed**2 - self.vertical_speed**2, 0.0))

    @property
    def prograde(self) -> Vector3:
        return direction_in(self._frame, self._flying.path.conic.prograde)

    @property
    def retrograde(self) -> Vector3:
        return scale(self.prograde, -1)

    @property
    def normal(self) -> Vector3:
        return direction_in(self._frame, self._flying.path.conic.normal)

    @property
    def anti_normal(self) -> Vector3:
        return scale(self.normal, -1)

    @property
    def radial(self) -> Vector3:
        return direction_in(self._frame, self._flying.path.conic.radial)

    @property
    def anti_radial(self) -> Vector3:
        return scale(self.radial, -1)

    @property
    def surface_prograde(self) -> Vector3:
        return direction_in(self._frame, unit(self._flying.path.surface_velocity_m_s))

    @property
    def surface_retrograde(self) -> Vector3:
        return scale(self.surface_prograde, -1)

    @property
    def true_air_speed(self) -> Single:
        return length(self._flying.path.surface_velocity_m_s)

    @property
    def atmosphere_density(self) -> Single:
        return self._flying.air_density_kg_m3

    @property
    def dynamic_pressure(self) -> Single:
        return self.atmosphere_density * self.true_air_speed**2 / 2

    @property
    def static_pressure(self) -> Single:
        return self.atmosphere_density * 101_325 / 1.225

    @property
    def angle_of_attack(self) -> Single:
        return self._airflow_deg(Z)

    @property
    def sideslip_angle(self) -> Single:
        return self._airflow_deg(X)

    @property
    def g_force(self) -> Single:
        ship = self._flying
        felt_m_s2 = ship.path.gravity_m_s2
        if ship.path.carried_rad_s is None:
            felt_m_s2 = add(ship.path.drag_m_s2(), ship.nose, ship.thrust_n / ship.rocket.mass_kg)
        if ship.path.carried_rad_s is None and ship.built:
            felt_m_s2 = ship.built.world_push_m_s2
        return length(felt_m_s2) / STANDARD_GRAVITY_M_S2
