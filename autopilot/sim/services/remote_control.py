"""kRPC's Control."""

import math
from enum import Enum

from autopilot.sim.controls import SASMode, clamp
from autopilot.sim.services.remote import CallError, OfShip, Remote, Single
from autopilot.sim.services.remote_node import Node
from autopilot.sim.ship import Ship


class ControlState(Enum):
    FULL = 0
    NONE = 2


class ControlSource(Enum):
    PROBE = 1
    NONE = 2


class ControlInputMode(Enum):
    ADDITIVE = 0


class Control(OfShip):
    """Reading an axis gives what last acted on the vessel, SAS included, not what was written."""

    @property
    def _active(self) -> Ship:
        ship = self._flying
        if ship.id != self._context.game.active_id:
            raise CallError("Not the active vessel", "InvalidOperationException")
        return ship

    def _write(self, axis: str, value: float) -> None:
        self._context.game.write_input(self._flying, axis, value)

    @property
    def pitch(self) -> Single:
        return self._flying.controls.applied[0]

    @pitch.setter
    def pitch(self, value: Single) -> None:
        self._write("pitch", value)

    @property
    def roll(self) -> Single:
        return self._flying.controls.applied[1]

    @roll.setter
    def roll(self, value: Single) -> None:
        self._write("roll", value)

    @property
    def yaw(self) -> Single:
        return self._flying.controls.applied[2]

    @yaw.setter
    def yaw(self, value: Single) -> None:
        self._write("yaw", value)

    @property
    def throttle(self) -> Single:
        return self._flying.controls.throttle

    @throttle.setter
    def throttle(self, value: Single) -> None:
        self._flying.controls.throttle = clamp(value, least=0.0)

    @property
    def sas(self) -> bool:
        return self._flying.controls.sas

    @sas.setter
    def sas(self, value: bool) -> None:
        self._flying.controls.set_sas(value)

    @property
    def sas_mode(self) -> SASMode:
        return self._flying.controls.sas_mode

    @sas_mode.setter
    def sas_mode(self, value: SASMode) -> None:
        self._flying.controls.sas_mode = value

    @property
    def rcs(self) -> bool:
        return self._flying.controls.rcs

    @rcs.setter
    def rcs(self, value: bool) -> None:
        self._flying.controls.rcs = value
        self._flying.refit()

    @property
    def state(self) -> ControlState:
        return ControlState.NONE if self._flying.faults.no_signal else ControlState.FULL

    @property
    def source(self) -> ControlSource:
        return ControlSource.NONE if self._flying.faults.no_signal else ControlSource.PROBE

    @property
    def input_mode(self) -> ControlInputMode:
        return ControlInputMode.ADDITIVE

    @property
    def current_stage(self) -> int:
        return self._flying.rocket.current_stage

    def activate_next_stage(self) -> list[Remote]:
        """Returns the vessels that were jettisoned. A spent stage simply vanishes here."""
        self._active.activate_next_stage()
        return []

    @property
    def nodes(self) -> list[Node]:
        return [Node(self._context, self._ship_id, node) for node in self._active.nodes]

    def add_node(
        self, ut: float, prograde: Single = 0.0, normal: Single = 0.0, radial: Single = 0.0
    ) -> Node:
        ship, game = self._active, self._context.game
        if not math.isfinite(ut + prograde + normal + radial):
            raise CallError("A node's time and burn must be finite", "ArgumentException")
        return Node(self._context, ship.id, game.add_node(prograde, normal, radial, ut - game.ut))

    def remove_nodes(self) -> None:
        self._active.nodes = []
