"""Start the simulator's server on free loopback ports, and reach it with the real client."""

import contextlib
import time

import krpc
from krpc.schema import KRPC_pb2

from autopilot.sim import Game, SimServer
from autopilot.sim.craft import load_craft


def serve(craft="capsule", **options):
    """A server for a bundled craft, a Craft or a Game; in lockstep unless given a speed."""
    craft = load_craft(craft) if isinstance(craft, str) else craft
    game = craft if isinstance(craft, Game) else Game(craft)
    return SimServer(game, **{"speed": None} | options)


def connect(server, name="test"):
    return krpc.connect(name, "127.0.0.1", server.rpc_port, server.stream_port)


@contextlib.contextmanager
def served_client(craft="capsule", **options):
    with serve(craft, **options) as server, connect(server) as client:
        yield server, client


@contextlib.contextmanager
def paused_client(craft="capsule"):
    """The server, the space centre and the active vessel of a game that `advance` moves on."""
    game = Game(load_craft(craft) if isinstance(craft, str) else craft)
    game.pause()
    with served_client(game) as (server, client):
        yield server, client.space_center, client.space_center.active_vessel


def advance(server, ticks):
    def run(game):
        game.resume()
        for _ in range(ticks):
            game.step()
        game.pause()

    server.call(run)


def ask_at_once(client, calls):
    """Send several calls in one request, which the client has no public way to do."""
    client._rpc_connection.send_message(KRPC_pb2.Request(calls=calls))
    return client._rpc_connection.receive_message(KRPC_pb2.Response)


def wait_until(condition, timeout_s=20):
    """Poll until the condition is true, and return its value."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.002)
    return value
