"""The game's state, and how one tick changes it. World axes are KSP's: left-handed, y north."""

import copy
import itertools
import math
from collections import deque
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from autopilot.sim.bodies import KERBIN, Body
from autopilot.sim.craft import AnyCraft, Craft
from autopilot.sim.craft_variants import rigid_craft
from autopilot.sim.hull import SIMPLE_PARTS, ShipPart
from autopilot.sim.manoeuvre import Manoeuvre
from autopilot.sim.part_readings import world_arm_m
from autopilot.sim.parts.blueprint import Atmosphere
from autopilot.sim.path import Path
from autopilot.sim.ship import Ship, VesselSituation
from autopilot.sim.vectors import ZERO, Y, add, axes_along, length, scale, subtract
from autopilot.sim.warp import Warp
from frames.algebra import Vector3, dot
from frames.quaternion import Quaternion

_START_UT = 1000.0
_HISTORY_LENGTH = 15_000
_MOST_SHIPS = 6
_CRASH_SPEED_M_S = 12.0
_LEAST_BOUNCING_SINK_M_S = 1.0
# Starting attitudes in the orbital frame: one far from all that there is to point at, and one
# 15° below prograde with the wings level, since air allows only a small turn.
_ASKEW = Quaternion.between(Y, (1.0, -1.0, -1.0))
_IN_AIR = Quaternion.from_euler("YXZ", (math.pi / 2, math.radians(15), 0.0))


class GameScene(Enum):
    SPACE_CENTER = 0
    FLIGHT = 1
    TRACKING_STATION = 2
    EDITOR_VAB = 3
    EDITOR_SPH = 4


class ReceivedInput(NamedTuple):
    """One write by a client, before clamping."""

    ut: float
    vessel_id: int
    axis: str
    value: float


@dataclass
class SavedGame:
    ut: float
    ships: dict[int, Ship]
    active_id: int
    target: int | Body | ShipPart | None


class World:
    """It starts 100 km above Kerbin, with a manoeuvre node ahead and a second vessel targeted.

    A part-built craft with `air` starts in the atmosphere instead, as its file says.
    """

    def __init__(self, craft: AnyCraft, seed: int = 0) -> None:
        self.craft = craft
        self.ut = _START_UT
        self.elapsed_s = 0.0
        """Game time played. Unlike `ut`, it never goes back."""
        self.ticks = 0
        self.paused = False
        self.scene = GameScene.FLIGHT
        self.warp = Warp()
        self.has_community_fixes = False
        self.loads = 0
        self.loading_ticks = 0
        """While these last, no vessel can be found."""
        self.placeholder_ticks = 0
        """While these last, vessels exist but their physics has not started."""
        self.received: deque[ReceivedInput] = deque(maxlen=_HISTORY_LENGTH)
        """The latest inputs that clients wrote."""
        self.bad_inputs = 0
        """How many inputs ever came that were NaN or beyond ±1."""
        self.ships: dict[int, Ship] = {}
        self._seed = seed
        self._ids = itertools.count(1)
        self._start: SavedGame | None = None
        self.active_id = self._left_ship_id = 0
        # Inclined and off the equator, so that no two frames coincide by luck.
        path = Path.circular(KERBIN, 100_000.0, up=(0.8, 0.2, 0.56), ahead=(-0.6, 0.25, 0.76))
        self.active_id = self.add_ship(craft, path).id
        self.target: int | Body | ShipPart | None = self.add_neighbour().id
        """A vessel's id, a body or a docking port."""
        if isinstance(craft.air, Atmosphere):
            self._start_in(craft.air)
            return
        self.add_node()
        self.set_attitude(path.world_from_orbital() * (_IN_AIR if craft.air else _ASKEW))

    @property
    def vessel(self) -> Ship:
        """The active vessel. Raises KeyError once it is destroyed."""
        return self.ships[self.active_id]

    @property
    def attitude(self) -> Quaternion:
        """The active vessel's true rotation, from its own axes to the world's."""
        return self.vessel.dynamics.sensed_attitude()

    @property
    def body_rate_rad_s(self) -> Vector3:
        """The active vessel's true angular velocity, about its x, y and z."""
        return self.vessel.dynamics.body_rate_rad_s

    @property
    def inputs(self) -> Vector3:
        """The (pitch, roll, yaw) that clients have left on the active vessel."""
        return self.vessel.controls.inputs

    @property
    def sas(self) -> bool:
        return self.vessel.controls.sas

    @property
    def on_rails(self) -> bool:
        """Whether vessels move with no physics."""
        away = self.scene != GameScene.FLIGHT
        return away or self.warp.is_packed or self.placeholder_ticks > 0

    def set_attitude(self, world_from_body: Quaternion, body_rate_rad_s: Vector3 = ZERO) -> None:
        """Turn the vessel at once. The rate is about its x, y and z."""
        self.vessel.dynamics.world_from_body = Quaternion(*world_from_body)
        self.vessel.dynamics.body_rate_rad_s = body_rate_rad_s
        self._align_air_before_start()

    def _align_air_before_start(self) -> None:
        """As in the benchmark, air turns a simple craft's nose back to where it started."""
        if not self.ticks and not self.vessel.built:
            self.vessel.dynamics.align_air()

    def _start_in(self, air: Atmosphere) -> None:
        """Head north, where the planet's turning bends the path least."""
        ship, up = self.vessel, self.vessel.path.up
        attitude = axes_along(up, Y) * axes_along(air.up, Y).inverse()
        self.set_attitude(attitude)
        ship.path = Path.over_ground(KERBIN, air.altitude, up, attitude.rotate(air.velocity))
        if "gravity" in air.model_fields_set:
            ship.path.support_m_s2 = length(ship.path.gravity_m_s2) - air.gravity
        ship.meet_air()

    def owner_of(self, part: ShipPart) -> Ship | None:
        return next((ship for ship in self.ships.values() if part in ship.parts), None)

    def toward_target_m(self) -> Vector3 | None:
        """From the active vessel's control point to its target, in world axes."""
        here_m, target = self.world_position_m(self.vessel, self.vessel.controlling), self.target
        if isinstance(target, Body):
            return subtract(target.world_position_m(self.ut), here_m)
        port = target if isinstance(target, ShipPart) else None
        ship = self.ships.get(target) if isinstance(target, int) else port and self.owner_of(port)
        return subtract(self.world_position_m(ship, port), here_m) if ship else None

    def world_position_m(self, ship: Ship, part: ShipPart | None) -> Vector3:
        """That of a part or, given none, of the centre of mass."""
        return add(ship.path.world_position_m(self.ut), world_arm_m(ship, part) if part else ZERO)

    def add_ship(self, craft: AnyCraft, path: Path, parts: list[ShipPart] | None = None) -> Ship:
        """Add a vessel. The oldest spare one makes room, as under the game's limit on debris."""
        if len(self.ships) >= _MOST_SHIPS:
            needed = (self.active_id, self._left_ship_id, self.target)
            self.remove_ship(next(id for id in self.ships if id not in needed))
        id = next(self._ids)
        ship = self.ships[id] = Ship(id, craft, path, seed=self._seed + id - 1)
        ship.launch_ut, ship.parts = self.ut, parts or []
        if not parts and isinstance(craft, Craft):
            ship.parts = [ShipPart(next(self._ids), *each) for each in SIMPLE_PARTS]
        if ship.built:
            self.match_parts_to_craft(ship)
        else:
            ship.controlling = ship.parts[0]
        return ship

    def new_part(self, name: str, mass_share: float = 0.0) -> ShipPart:
        return ShipPart(next(self._ids), name, mass_share)

    def match_parts_to_craft(self, ship: Ship) -> list[ShipPart]:
        """Give a part-built vessel the parts that its craft lists, and return any it lost."""
        if not ship.built:
            return []
        had = {part.name: part for part in ship.parts if part.is_built}
        wanted = [
            had.get(name) or self.new_part(name)._replace(is_built=True)
            for name in ship.body_indices
        ]
        lost = [part for part in ship.parts if part.is_built and part not in wanted]
        ship.parts = [part for part in ship.parts if part not in lost]
        ship.parts += [part for part in wanted if part not in ship.parts]
        ship.controlling = wanted[ship.built.control_index]
        return lost

    def add_neighbour(self) -> Ship:
        """Add an unrelated simple vessel, ahead and to one side, on an orbit of the same period."""
        path, craft = self.vessel.path, self.craft
        if not isinstance(craft, Craft):
            craft = rigid_craft(craft.name, self.vessel.dynamics.inertia_kg_m2)
        turn = Quaternion.from_rotation_vector(
            scale(add(path.conic.normal, path.conic.prograde), -0.004)
        )
        position_m, velocity_m_s = turn.rotate(path.position_m), turn.rotate(path.velocity_m_s)
        ship = self.add_ship(craft, Path(path.body, position_m, velocity_m_s))
        ship.name = "Neighbour"
        return ship

    def remove_ship(self, id: int) -> None:
        ship = self.ships.pop(id)
        if self.target == id or self.target in ship.parts:
            self.target = None

    def add_node(
        self,
        prograde_m_s: float = 80.0,
        normal_m_s: float = 50.0,
        radial_m_s: float = -30.0,
        in_s: float = 300.0,
    ) -> Manoeuvre:
        orbit = self.vessel.path.conic.after(in_s)
        node = Manoeuvre(self.ut + in_s, orbit, prograde_m_s, normal_m_s, radial_m_s)
        self.vessel.nodes = sorted([*self.vessel.nodes, node], key=lambda each: each.ut)
        return node

    def write_input(self, ship: Ship, axis: str, value: float) -> None:
        self.received.append(ReceivedInput(self.ut, ship.id, axis, value))
        self.bad_inputs += not -1 <= value <= 1
        ship.controls.write(axis, value)

    def zero_inputs(self) -> None:
        """What kRPC does when the last client that wrote has gone. The throttle stays."""
        for ship in self.ships.values():
            ship.controls.inputs = ZERO

    def save(self) -> SavedGame:
        return copy.deepcopy(SavedGame(self.ut, self.ships, self.active_id, self.target))

    def load(self, saved: SavedGame | None, placeholder_s: float) -> None:
        """Load a saved game or, given none, the game as it was at its first tick."""
        saved = copy.deepcopy(saved or self._start) or self.save()
        self.ut, self.ships = saved.ut, saved.ships
        self.active_id, self.target = saved.active_id, saved.target
        self.enter_scene(GameScene.FLIGHT)
        self.loading_ticks = 2
        self.placeholder_ticks = math.ceil(placeholder_s / self.craft.tick)

    def enter_scene(self, scene: GameScene) -> None:
        self.scene, self.paused, self.warp = scene, False, Warp()
        self.loads += 1
        for ship in self.ships.values():
            ship.controls.clear()

    def step(self) -> None:
        """Advance one tick, unless paused."""
        if self.paused:
            return
        self._start = self._start or self.save()
        self.ticks += 1
        tick_s = self.warp.next_tick_s(self.craft.tick)
        self.elapsed_s += tick_s
        if self.loading_ticks:
            self.loading_ticks -= 1
            return
        self.ut += tick_s
        on_rails = self.on_rails
        self.placeholder_ticks = max(self.placeholder_ticks - 1, 0)
        for ship in list(self.ships.values()):
            self._move(ship, tick_s, on_rails=on_rails)

    def _move(self, ship: Ship, tick_s: float, *, on_rails: bool) -> None:
        controls = ship.controls
        if on_rails:
            controls.applied = ZERO
            ship.coast(tick_s)
        elif ship.id == self.active_id:
            ship.step(tick_s, self._sas_direction() if controls.sas else None)
        elif (
            ship.built
            or controls.throttle
            or any(controls.inputs + controls.applied + ship.dynamics.body_rate_rad_s)
        ):
            ship.step(tick_s)
        else:
            ship.path.fly(ZERO, tick_s)  # Nothing turns it, and turning is most of a tick's cost.
        ship.path.cross_spheres_of_influence(self.ut)
        if ship.path.carried_rad_s is None and ship.path.altitude_m < 0:
            self._touch_down(ship)

    def _touch_down(self, ship: Ship) -> None:
        velocity_m_s = ship.path.surface_velocity_m_s
        if length(velocity_m_s) > _CRASH_SPEED_M_S:
            self.remove_ship(ship.id)
        elif -dot(velocity_m_s, ship.path.up) > _LEAST_BOUNCING_SINK_M_S:
            ship.path.bounce()
        else:
            ship.stand(VesselSituation.LANDED)

    def _sas_direction(self) -> Vector3 | None:
        ship = self.vessel
        burn_m_s = ship.nodes[0].remaining_m_s if ship.nodes else None
        return ship.controls.sas_direction(ship.path.conic, burn_m_s, self.toward_target_m)
