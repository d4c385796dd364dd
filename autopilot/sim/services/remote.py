"""What the served classes are built from.

A served class reads like the client's: each public property or method is one procedure, and its
annotations give the types on the wire.
"""

from dataclasses import dataclass
from typing import Annotated, TypeAlias

from autopilot.sim.game import Game
from autopilot.sim.ship import Ship
from autopilot.sim.world import GameScene

RELEASES = ("0.5.4", "0.6.0", "0.7.0", "0.8.0")

Single: TypeAlias = Annotated[float, "single"]
Unsigned: TypeAlias = Annotated[int, "unsigned"]
Message: TypeAlias = Annotated[bytes, "message"]
"""A protobuf message, serialised."""
Xyzw: TypeAlias = tuple[float, float, float, float]


class CallError(Exception):
    """A failed call. `name` is one of kRPC's exceptions; without it the client raises RPCError."""

    def __init__(self, description: str, name: str = "") -> None:
        super().__init__(description)
        self.name = name


class NotYetError(Exception):
    """The call takes more than one tick, and is to be tried again on the next."""


class Context:
    """The game, as kRPC shows it to the client that is being served."""

    def __init__(self, game: Game, vessel_class: "type[OfShip]") -> None:
        self.game = game
        self.vessel_class = vessel_class
        """Handed in, since a vessel lists its parts and each part names its vessel."""
        self.release = RELEASES[-1]
        """Each session sets this on its turn, so that clients of any release share object ids."""
        self.streams_made = 0

    def since(self, release: str) -> bool:
        return self.release >= release

    def require_flight(self) -> Game:
        if self.game.scene != GameScene.FLIGHT:
            scene = self.game.scene.name.title().replace("_", "")
            name = "UnsupportedSceneException" if self.since("0.7.0") else ""
            raise CallError(f"Procedure not available in game scene '{scene}'", name)
        return self.game

    def ship(self, id: int) -> Ship:
        ship = self.game.ships.get(id)
        if ship is None or self.game.loading_ticks:
            raise self.missing(f"vessel {id}")
        return ship

    def flying_ship(self, id: int) -> Ship:
        self.require_flight()
        return self.ship(id)

    def missing(self, what: str) -> CallError:
        if not self.since("0.7.0"):
            return CallError(f"No such {what}", "ArgumentException")
        if self.game.loading_ticks:
            return CallError(f"The {what} is not loaded.", "ObjectNotLoadedException")
        return CallError(f"The {what} no longer exists.", "ObjectDestroyedException")


@dataclass(frozen=True)
class Remote:
    """An object that a client holds by id. Equal ones share an id."""

    _context: Context


@dataclass(frozen=True)
class OfShip(Remote):
    """It names its vessel by id, as kRPC does, and so outlives a quickload."""

    _ship_id: int

    @property
    def _ship(self) -> Ship:
        return self._context.ship(self._ship_id)

    @property
    def _flying(self) -> Ship:
        return self._context.flying_ship(self._ship_id)
