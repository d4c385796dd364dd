"""kRPC's Vessel, which is also the way to its parts."""

from __future__ import annotations

from autopilot.sim.readings import KINDS
from autopilot.sim.services.available_torque import AxisRange, available_torque_n_m
from autopilot.sim.services.reference_frames import (
    Moving,
    OrbitalFrame,
    ReferenceFrame,
    SurfaceFrame,
    SurfaceVelocityFrame,
    VesselFrame,
)
from autopilot.sim.services.remote import OfShip, Single
from autopilot.sim.services.remote_control import Control
from autopilot.sim.services.remote_flight import Flight
from autopilot.sim.services.remote_orbit import Orbit, ShipOrbit
from autopilot.sim.services.remote_parts import Parts
from autopilot.sim.services.remote_resources import Resources, Stage
from autopilot.sim.ship import VesselSituation, VesselType
from autopilot.sim.vectors import ZERO
from frames.algebra import Vector3


class Vessel(OfShip, Moving):
    def _frame(self) -> ReferenceFrame:
        return VesselFrame(self._context, self._flying.id)

    def _torque(self, *kinds: str) -> AxisRange:
        return available_torque_n_m(self._context, self._flying, kinds)

    @property
    def name(self) -> str:
        return self._ship.name

    @name.setter
    def name(self, value: str) -> None:
        self._ship.name = value

    @property
    def type(self) -> VesselType:
        return self._ship.type

    @property
    def situation(self) -> VesselSituation:
        return self._ship.situation

    @property
    def met(self) -> float:
        return self._context.game.ut - self._ship.launch_ut

    @property
    def packed(self) -> bool:
        self._context.ship(self._ship_id)  # Raises if it is gone.
        return self._context.game.on_rails

    @property
    def orbit(self) -> Orbit:
        return ShipOrbit(self._context, self._ship.id)

    @property
    def control(self) -> Control:
        return Control(self._context, self._flying.id)

    @property
    def parts(self) -> Parts:
        return Parts(self._context, self._ship.id)

    @property
    def resources(self) -> Resources:
        return Resources(self._context, self._ship.id)

    def decouple_stage_at(self, stage: int) -> Stage:
        return Stage(self._context, self._ship.id, stage)

    def resources_in_decouple_stage(self, stage: int, cumulative: bool = True) -> Resources:
        return self.decouple_stage_at(stage).resources(cumulative)

    def flight(self, reference_frame: ReferenceFrame | None = None) -> Flight:
        frame = reference_frame or self.surface_reference_frame
        return Flight(self._context, self._flying.id, frame)

    @property
    def orbital_reference_frame(self) -> ReferenceFrame:
        return OrbitalFrame(self._context, self._ship.id)

    @property
    def surface_reference_frame(self) -> ReferenceFrame:
        return SurfaceFrame(self._context, self._ship.id)

    @property
    def surface_velocity_reference_frame(self) -> ReferenceFrame:
        return SurfaceVelocityFrame(self._context, self._ship.id)

    @property
    def mass(self) -> Single:
        return self._ship.rocket.mass_kg

    @property
    def dry_mass(self) -> Single:
        return self._ship.rocket.dry_mass_kg

    @property
    def thrust(self) -> Single:
        return self._flying.thrust_n

    @property
    def available_thrust(self) -> Single:
        return self._flying.rocket.available_thrust_n

    max_thrust = max_vacuum_thrust = available_thrust

    @property
    def specific_impulse(self) -> Single:
        rocket = self._flying.rocket
        return rocket.stages[-1].specific_impulse_s if rocket.lit else 0.0

    vacuum_specific_impulse = specific_impulse

    @property
    def moment_of_inertia(self) -> Vector3:
        game, inertia = self._context.game, self._flying.dynamics.inertia_kg_m2
        is_unknown = game.placeholder_ticks or (game.on_rails and game.has_community_fixes)
        return ZERO if is_unknown else inertia

    @property
    def inertia_tensor(self) -> list[float]:
        """kRPC works this out from the parts, so a packed vessel still has one."""
        rows = self._flying.dynamics.inertia_tensor_kg_m2
        is_unknown = self._context.game.placeholder_ticks
        return [0.0 if is_unknown else entry for row in rows for entry in row]

    @property
    def available_torque(self) -> AxisRange:
        return self._torque(*KINDS)

    @property
    def available_reaction_wheel_torque(self) -> AxisRange:
        return self._torque("wheel")

    @property
    def available_rcs_torque(self) -> AxisRange:
        return self._torque("rcs")

    @property
    def available_engine_torque(self) -> AxisRange:
        return self._torque("gimbal")

    @property
    def available_control_surface_torque(self) -> AxisRange:
        return self._torque("surface")

    @property
    def available_other_torque(self) -> AxisRange:
        return self._torque()
