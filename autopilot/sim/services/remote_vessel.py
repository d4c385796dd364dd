"""kRPC's Vessel, with its parts and resources."""

from __future__ import annotations

from dataclasses import dataclass

from autopilot.sim.controls import ACTUATOR_KINDS
from autopilot.sim.services.reference_frames import (
    Moving,
    OrbitalFrame,
    Placed,
    ReferenceFrame,
    SurfaceFrame,
    SurfaceVelocityFrame,
    VesselFrame,
)
from autopilot.sim.services.remote import OfShip, Remote, Single
from autopilot.sim.services.remote_control import Control
from autopilot.sim.services.remote_flight import Flight
from autopilot.sim.services.remote_orbit import Orbit, ShipOrbit
from autopilot.sim.ship import Ship, ShipPart, VesselSituation
from autopilot.sim.vectors import ZERO, add, scale
from frames.algebra import Vector3

AxisRange = tuple[Vector3, Vector3]
"""Positive, then negative. The struct of that name in 0.7.0 has the same encoding."""

# The stock tanks hold 9 parts of fuel to 11 of oxidiser, at 5 kg a unit.
_UNITS_PER_KG = {"LiquidFuel": 0.09, "Oxidizer": 0.11}
_BATTERY_UNITS = 200.0


class Vessel(OfShip, Moving):
    def _frame(self) -> ReferenceFrame:
        return VesselFrame(self._context, self._flying.id)

    def _torque(self, *kinds: str) -> AxisRange:
        ship, total = self._flying, ZERO
        for kind in () if self._context.game.placeholder_ticks else kinds:
            total = add(total, ship.reported_torque_n_m(kind))
        return (total, scale(total, -1))

    @property
    def name(self) -> str:
        return self._ship.name

    @name.setter
    def name(self, value: str) -> None:
        self._ship.name = value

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
        inertia = self._flying.dynamics.inertia_kg_m2
        return ZERO if self._context.game.placeholder_ticks else inertia

    @property
    def inertia_tensor(self) -> list[float]:
        x, y, z = self.moment_of_inertia
        return [x, 0.0, 0.0, 0.0, y, 0.0, 0.0, 0.0, z]

    @property
    def available_torque(self) -> AxisRange:
        return self._torque(*ACTUATOR_KINDS)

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


class Resources(OfShip):
    @property
    def names(self) -> list[str]:
        return ["ElectricCharge", *_UNITS_PER_KG]

    def has_resource(self, name: str) -> bool:
        return name in self.names

    def amount(self, name: str) -> Single:
        if name == "ElectricCharge":
            return 0.0 if self._ship.faults.no_power else _BATTERY_UNITS
        return _UNITS_PER_KG.get(name, 0.0) * sum(each.fuel_kg for each in self._ship.rocket.stages)

    def max(self, name: str) -> Single:
        if name == "ElectricCharge":
            return _BATTERY_UNITS
        return _UNITS_PER_KG.get(name, 0.0) * sum(each.full_kg for each in self._ship.rocket.stages)


class Parts(OfShip):
    @property
    def all(self) -> list[Part]:
        return [Part(self._context, part) for part in self._ship.parts]

    @property
    def root(self) -> Part:
        return Part(self._context, self._ship.parts[0])

    @property
    def controlling(self) -> Part:
        return Part(self._context, self._flying.controlling)

    @controlling.setter
    def controlling(self, value: Part) -> None:
        """Every part faces the way that the vessel does, so the attitude stays."""
        value._owner().controlling = value._part

    @property
    def docking_ports(self) -> list[DockingPort]:
        return [port for part in self.all if (port := part.docking_port)]

    @property
    def launch_clamps(self) -> list[LaunchClamp]:
        return [LaunchClamp(self._context, self._ship_id)] if self._ship.clamped else []


class LaunchClamp(OfShip):
    def release(self) -> None:
        self._flying.clamped = False


@dataclass(frozen=True)
class _OfPart(Remote):
    _part: ShipPart

    def _owner(self) -> Ship:
        ship = self._context.game.owner_of(self._part)
        if ship is None or self._context.game.loading_ticks:
            raise self._context.missing(f"part {self._part.id}")
        return ship

    def _frame(self) -> ReferenceFrame:
        return VesselFrame(self._context, self._owner().id)


class Part(_OfPart, Placed):
    @property
    def name(self) -> str:
        return self._part.name

    title = name

    @property
    def vessel(self) -> Vessel:
        return Vessel(self._context, self._owner().id)

    @property
    def docking_port(self) -> DockingPort | None:
        return DockingPort(self._context, self._part) if self.name == "dockingPort" else None


class DockingPort(_OfPart, Placed):
    @property
    def part(self) -> Part:
        return Part(self._context, self._part)
