"""kRPC's Parts and Part, and what a part can be: a docking port, an engine or a wheel."""

from __future__ import annotations

from dataclasses import dataclass

from autopilot.sim import part_readings
from autopilot.sim.hull import Nozzle, ShipPart
from autopilot.sim.services.available_torque import AxisRange, available_torque_n_m
from autopilot.sim.services.reference_frames import (
    Placed,
    ReferenceFrame,
    VesselFrame,
    direction_in,
    velocity_in,
    velocity_of_point,
)
from autopilot.sim.services.remote import CallError, OfShip, Remote, Single
from autopilot.sim.ship import Ship
from autopilot.sim.vectors import IDENTITY
from frames import Quaternion, Vector3

_WHEEL_MODULE = "ModuleReactionWheel"
_WHEEL_MODE_FIELD = "actuatorModeCycle"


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
        value._owner().control_from(value._part, value._part.hull_from_part)

    @property
    def docking_ports(self) -> list[DockingPort]:
        return [port for part in self.all if (port := part.docking_port)]

    @property
    def engines(self) -> list[Engine]:
        return [engine for part in self.all if (engine := part.engine)]

    @property
    def reaction_wheels(self) -> list[ReactionWheel]:
        return [wheel] if (wheel := self.root.reaction_wheel) else []

    @property
    def launch_clamps(self) -> list[LaunchClamp]:
        return [LaunchClamp(self._context, self._ship_id)] if self._ship.clamped else []

    def modules_with_name(self, module_name: str) -> list[Module]:
        wheels = self.reaction_wheels if module_name == _WHEEL_MODULE else []
        return [Module(self._context, wheel._part) for wheel in wheels]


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
        self._owner()  # Raises if it is gone.
        return _PartFrame(self._context, self._part)


class _PartFrame(_OfPart, ReferenceFrame):
    def _vessel_frame(self) -> ReferenceFrame:
        return VesselFrame(self._context, self._owner().id)

    def _origin(self) -> Vector3:
        return self._context.game.world_position_m(self._owner(), self._part)

    def _velocity(self) -> Vector3:
        return velocity_of_point(self._vessel_frame(), self._origin())

    def _axes(self) -> Quaternion:
        ship, game = self._owner(), self._context.game
        if game.placeholder_ticks:
            return IDENTITY
        return part_readings.world_from_part(ship, self._part, game.ut)

    def _spin(self) -> Vector3:
        return self._vessel_frame()._spin()


class Part(_OfPart, Placed):
    @property
    def name(self) -> str:
        return self._part.name

    title = name

    @property
    def vessel(self) -> Remote:
        return self._context.vessel_class(self._context, self._owner().id)

    @property
    def mass(self) -> float:
        return part_readings.mass_kg(self._owner(), self._part)

    def velocity(self, reference_frame: ReferenceFrame) -> Vector3:
        frame = self._frame()
        return velocity_in(reference_frame, frame._origin(), frame._velocity())

    @property
    def docking_port(self) -> DockingPort | None:
        return DockingPort(self._context, self._part) if self.name == "dockingPort" else None

    @property
    def engine(self) -> Engine | None:
        is_engine = part_readings.nozzles(self._owner(), self._part)
        return Engine(self._context, self._part) if is_engine else None

    @property
    def reaction_wheel(self) -> ReactionWheel | None:
        """The root part stands for all of a vessel's wheels."""
        ship = self._owner()
        has_wheels = self._part == ship.parts[0] and any(ship.reported_torque_n_m("wheel"))
        return ReactionWheel(self._context, self._part) if has_wheels else None


class _OnPart(_OfPart):
    @property
    def part(self) -> Part:
        return Part(self._context, self._part)


class DockingPort(_OnPart, Placed):
    pass


class Engine(_OnPart):
    def _nozzles(self) -> list[Nozzle]:
        return part_readings.nozzles(self._owner(), self._part)

    @property
    def active(self) -> bool:
        return self._owner().rocket.lit

    @property
    def has_fuel(self) -> bool:
        return not self.active or self._owner().rocket.available_thrust_n > 0

    @property
    def max_thrust(self) -> Single:
        return sum(nozzle.thrust_n for nozzle in self._nozzles())

    @property
    def available_thrust(self) -> Single:
        return self.max_thrust if self.has_fuel else 0.0

    @property
    def thrust(self) -> Single:
        return self.available_thrust * self.active * self._owner().controls.throttle

    @property
    def thrusters(self) -> list[Thruster]:
        count = len(self._nozzles())
        return [Thruster(self._context, self._part, index) for index in range(count)]


@dataclass(frozen=True)
class Thruster(_OnPart):
    _index: int

    def initial_thrust_direction(self, reference_frame: ReferenceFrame) -> Vector3:
        nozzle = part_readings.nozzles(self._owner(), self._part)[self._index]
        return direction_in(reference_frame, self._frame()._axes().rotate(nozzle.direction))

    # The game's also shows the gimbal's tilt.
    thrust_direction = initial_thrust_direction


class ReactionWheel(_OnPart):
    @property
    def available_torque(self) -> AxisRange:
        return available_torque_n_m(self._context, self._owner(), ["wheel"])


class Module(_OnPart):
    """Only the wheel's module is served, for its mode: 0 is "Normal" and 1 is "SAS only"."""

    @property
    def name(self) -> str:
        return _WHEEL_MODULE

    @property
    def field_list(self) -> list[PartField]:
        return [PartField(self._context, self._part)]

    def get_field_by_id(self, id: str) -> str:
        if id != _WHEEL_MODE_FIELD:
            raise CallError(f"Module has no field with id {id}", "ArgumentException")
        return self.field_list[0].value


class PartField(_OfPart):
    @property
    def name(self) -> str:
        return _WHEEL_MODE_FIELD

    @property
    def value(self) -> str:
        return "1" if self._owner().faults.wheels_sas_only else "0"
