"""kRPC's SpaceCenter service."""

import math
from enum import Enum

from autopilot.sim.bodies import BODIES, Body
from autopilot.sim.hull import ShipPart
from autopilot.sim.services.reference_frames import (
    ReferenceFrame,
    direction_in,
    from_xyzw,
    position_from,
    position_in,
    rotation_in,
    velocity_in,
    velocity_of_point,
)
from autopilot.sim.services.remote import CallError, NotYetError, Remote, Single, Xyzw
from autopilot.sim.services.remote_control import Control
from autopilot.sim.services.remote_flight import Flight
from autopilot.sim.services.remote_node import Node
from autopilot.sim.services.remote_orbit import GRAVITATIONAL_CONSTANT, CelestialBody, Orbit
from autopilot.sim.services.remote_parts import (
    DockingPort,
    Engine,
    LaunchClamp,
    Module,
    Part,
    PartField,
    Parts,
    ReactionWheel,
    Thruster,
)
from autopilot.sim.services.remote_resources import Resources, Stage
from autopilot.sim.services.remote_vessel import Vessel
from autopilot.sim.vectors import add
from autopilot.sim.warp import HIGHEST_STOCK_PHYSICS_FACTOR, RAILS_RATES
from autopilot.sim.world import GameScene
from frames.algebra import Vector3

CLASSES = (
    *(CelestialBody, Control, DockingPort, Engine, Flight, LaunchClamp, Module, Node, Orbit, Part),
    *(PartField, Parts, ReactionWheel, ReferenceFrame, Resources, Stage, Thruster, Vessel),
)


class WarpMode(Enum):
    RAILS = 0
    PHYSICS = 1
    NONE = 2


class SpaceCenter(Remote):
    @property
    def ut(self) -> float:
        return self._context.game.ut

    @property
    def g(self) -> float:
        return GRAVITATIONAL_CONSTANT

    @property
    def bodies(self) -> dict[str, CelestialBody]:
        return {name: CelestialBody(self._context, body) for name, body in BODIES.items()}

    @property
    def vessels(self) -> list[Vessel]:
        return [Vessel(self._context, id) for id in self._context.game.ships]

    @property
    def active_vessel(self) -> Vessel | None:
        game = self._context.game
        if (
            game.scene == GameScene.FLIGHT
            and game.active_id in game.ships
            and not game.loading_ticks
        ):
            return Vessel(self._context, game.active_id)
        if self._context.release == "0.5.4":
            raise CallError("Value cannot be null. Parameter name: vessel", "ArgumentNullException")
        return None

    @active_vessel.setter
    def active_vessel(self, value: Vessel) -> None:
        self._context.game.switch_vessel(value._flying.id)

    @property
    def target_vessel(self) -> Vessel | None:
        target = self._context.require_flight().target
        return Vessel(self._context, target) if isinstance(target, int) else None

    @target_vessel.setter
    def target_vessel(self, value: Vessel | None) -> None:
        self._context.require_flight().target = value._ship.id if value else None

    @property
    def target_body(self) -> CelestialBody | None:
        target = self._context.require_flight().target
        return CelestialBody(self._context, target) if isinstance(target, Body) else None

    @target_body.setter
    def target_body(self, value: CelestialBody | None) -> None:
        self._context.require_flight().target = value._body if value else None

    @property
    def target_docking_port(self) -> DockingPort | None:
        target = self._context.require_flight().target
        return DockingPort(self._context, target) if isinstance(target, ShipPart) else None

    @target_docking_port.setter
    def target_docking_port(self, value: DockingPort | None) -> None:
        self._context.require_flight().target = value._part if value else None

    def clear_target(self) -> None:
        self._context.require_flight().clear_target()

    @property
    def warp_mode(self) -> WarpMode:
        if self.rails_warp_factor:
            return WarpMode.RAILS
        return WarpMode.PHYSICS if self.physics_warp_factor else WarpMode.NONE

    @property
    def warp_rate(self) -> Single:
        return self._context.require_flight().warp.rate

    @property
    def warp_factor(self) -> Single:
        return self.rails_warp_factor or self.physics_warp_factor

    @property
    def rails_warp_factor(self) -> int:
        return self._context.require_flight().warp.rails_factor

    @rails_warp_factor.setter
    def rails_warp_factor(self, value: int) -> None:
        self._context.require_flight().warp.set_rails(value)

    @property
    def physics_warp_factor(self) -> int:
        return self._context.require_flight().warp.physics_factor

    @physics_warp_factor.setter
    def physics_warp_factor(self, value: int) -> None:
        self._context.require_flight().warp.set_physics(min(value, HIGHEST_STOCK_PHYSICS_FACTOR))

    def warp_to(
        self, ut: float, max_rails_rate: Single = 100_000.0, max_physics_rate: Single = 2.0
    ) -> None:
        """On rails above the air, and by physics warp within it."""
        game = self._context.require_flight()
        if not math.isfinite(ut):
            raise CallError("The time must be finite", "ArgumentException")
        if game.ut >= ut:
            game.stop_warp()
            return
        ship = self._context.ship(game.active_id)
        if ship.ground is None and ship.path.altitude_m < ship.path.body.atmosphere_m:
            self.physics_warp_factor = int(max_physics_rate) - 1
        else:
            # Slow down on the way in, so that the last step is a short one.
            highest = min(max_rails_rate, max((ut - game.ut) * 10, RAILS_RATES[1]))
            game.warp.set_rails(sum(rate <= highest for rate in RAILS_RATES[1:]))
        raise NotYetError

    def quicksave(self) -> None:
        self._context.game.quicksave()

    def quickload(self) -> None:
        self._context.game.quickload()

    def revert_to_launch(self) -> None:
        self._context.game.revert()

    def transform_position(
        self, position: Vector3, source: ReferenceFrame, to: ReferenceFrame
    ) -> Vector3:
        return position_in(to, position_from(source, position))

    def transform_direction(
        self, direction: Vector3, source: ReferenceFrame, to: ReferenceFrame
    ) -> Vector3:
        return direction_in(to, source._axes().rotate(direction))

    def transform_rotation(
        self, rotation: Xyzw, source: ReferenceFrame, to: ReferenceFrame
    ) -> Xyzw:
        return rotation_in(to, source._axes() * from_xyzw(rotation))

    def transform_velocity(
        self, position: Vector3, velocity: Vector3, source: ReferenceFrame, to: ReferenceFrame
    ) -> Vector3:
        world_position = position_from(source, position)
        carried = velocity_of_point(source, world_position)
        return velocity_in(to, world_position, add(carried, source._axes().rotate(velocity)))
