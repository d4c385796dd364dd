"""Who may connect, and what becomes of a client that misbehaves."""

import contextlib
import socket

import krpc
import pytest
from krpc.schema import KRPC_pb2

from autopilot.errors import FlightError, InputError
from autopilot.sim import Game
from autopilot.sim.rpc.annotation_codecs import encode_varint, with_size
from autopilot.sim.server import installed_release
from autopilot.sim.services.remote import RELEASES
from support.sim import ask_at_once, connect, serve, served_client

MODERN = installed_release() == "0.7.0"


@pytest.fixture
def pair():
    with served_client() as both:
        yield both


@contextlib.contextmanager
def raw_client(port, greeting=None):
    if greeting is None:
        request = KRPC_pb2.ConnectionRequest(**{"protocol_version": 1} if MODERN else {})
        greeting = with_size(request.SerializeToString())
    with socket.create_connection(("127.0.0.1", port), timeout=20) as connection:
        connection.sendall(greeting)
        yield connection


def read_to_end(connection):
    with connection.makefile("rb") as file, contextlib.suppress(ConnectionError):
        return file.read()
    return b""


@pytest.mark.parametrize("allowed", [True, False])
def test_the_accept_dialog(pair, allowed):
    server, _ = pair
    server.call(Game.open_accept_dialog)
    with raw_client(server.rpc_port) as connection:
        connection.settimeout(0.05)
        with pytest.raises(TimeoutError):
            connection.recv(1)
        connection.settimeout(20)
        server.call(Game.allow_clients if allowed else Game.deny_clients)
        assert bool(connection.recv(100)) == allowed


def test_the_game_quits_and_starts_again_knowing_no_old_object(pair):
    server, old = pair
    old_vessel, ports = old.space_center.active_vessel, (server.rpc_port, server.stream_port)
    stale = old.get_call(getattr, old_vessel, "name")
    with raw_client(server.rpc_port) as connection:
        assert connection.recv(100)
        server.call(lambda game: game.quit())
        server.call(Game.start_again)
        assert read_to_end(connection) == b""
    assert (server.rpc_port, server.stream_port) == ports
    with connect(server) as client:
        assert "Instance not found" in str(ask_at_once(client, [stale]))
        next_call = client.get_call(getattr, client.space_center, "ut")
        is_stuck = ask_at_once(client, [next_call]).HasField("error")
        assert is_stuck != MODERN


@pytest.mark.parametrize(
    "data",
    [b"\x03\xff\xff\xff", b"\xff" * 11, encode_varint(1 << 40), b"\x00"],
    ids=["not protobuf", "endless size", "oversized", "empty"],
)
@pytest.mark.parametrize("greeted", [False, True])
def test_a_bad_message_drops_that_client_alone(pair, data, greeted):
    server, bystander = pair
    port = server.rpc_port if greeted else server.stream_port
    with raw_client(port, None if greeted else data) as connection:
        if greeted:
            assert connection.recv(100)
            connection.sendall(data)
        read_to_end(connection)
    assert bystander.space_center.active_vessel.name == "capsule"


def test_bad_arguments_fail_the_call_alone(pair):
    _, client = pair
    calls = [
        KRPC_pb2.ProcedureCall(service="SpaceCenter", procedure="WarpTo", arguments=arguments)
        for arguments in ([], [{"position": 9}], [{"position": 0, "value": b"x"}])
    ]
    results = ask_at_once(client, calls).results
    assert "missing" in results[0].error.description
    assert [result.error.name for result in results[1:]] == ["ArgumentException"] * 2


@pytest.mark.parametrize("release", RELEASES[:3])
def test_which_releases_the_installed_client_can_use(release):
    with serve(release=release) as server:
        if (release == "0.7.0") != MODERN:
            with pytest.raises(krpc.error.ConnectionError, match="protocol version"):
                connect(server)
            return
        with connect(server) as client:
            assert client.krpc.get_status().version == release
            names = {each.name for each in client.krpc.get_services().services[0].procedures}
    assert ("get_GameScene" in names) == (release != "0.5.4")
    assert ("StartStream" in names) == ("get_CurrentGameScene" in names) == (release != "0.7.0")


def test_swapped_ports_are_named(pair):
    server, _ = pair
    with pytest.raises(krpc.error.ConnectionError, match="wrong port"):
        krpc.connect("test", "127.0.0.1", server.stream_port, server.rpc_port)


def test_mistakes_reach_the_caller():
    with pytest.raises(InputError, match="release"):
        serve(release="0.4")
    with pytest.raises(InputError, match="speed"):
        serve(speed=0)
    with serve() as server, pytest.raises(ValueError, match="Nothing is docked"):
        server.call(Game.undock)
    with pytest.raises(FlightError, match="has stopped"):
        server.call(Game.pause)
