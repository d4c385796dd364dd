"""The game that `--sim` flies: the simulator, served on free ports in this process."""

import contextlib
from collections.abc import Iterator
from typing import Any

from autopilot.flight.config_changes import connection_changes
from autopilot.sim.craft import load_craft
from autopilot.sim.game import Game
from autopilot.sim.server import SimServer
from frames import Quaternion

# A start that is 40° or more from every mode, and gives `hold` something to stop.
_SIM_TURN_RAD = (0.5, -0.5, -0.5)
_SIM_TUMBLE_RAD_S = (0.03, 0.02, -0.02)


@contextlib.contextmanager
def simulated_game(craft: str) -> Iterator[dict[str, Any]]:
    """Serve a craft in real time. Gives the config changes that connect to it and nowhere else."""
    game = Game(load_craft(craft))
    # An aircraft starts along its airstream, and would not be found far from it.
    share = 0.4 if game.craft.air else 1.0
    turn = Quaternion.from_rotation_vector([share * part for part in _SIM_TURN_RAD])
    game.set_attitude(game.attitude * turn, _SIM_TUMBLE_RAD_S)
    with SimServer(game, release="0.8.0") as server:
        yield connection_changes("127.0.0.1", server.rpc_port, server.stream_port, False)
