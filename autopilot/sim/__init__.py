"""Vessel physics in KSP's own axes, and a kRPC server in front of it.

Nothing here uses `frames.ksp`: if it did, a wrong sign in the adapter would cancel out.

`game` has the events, `world` the state that a tick moves on, and `ship` one vessel in it.
`services` shows the game as kRPC's classes, `rpc` speaks the protocols, and `server` runs them.
"""

from typing import TYPE_CHECKING

from autopilot.sim.game import Game

__all__ = ["Game", "SimServer"]

if TYPE_CHECKING:
    from autopilot.sim.server import SimServer
else:

    def __getattr__(name: str) -> object:
        # Protobuf is slow to import, and only the server needs it.
        if name == "SimServer":
            from autopilot.sim.server import SimServer

            return SimServer
        raise AttributeError(f"module 'autopilot.sim' has no attribute {name!r}")
