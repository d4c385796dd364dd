"""kRPC 0.8's protocol, written out here byte by byte, with no code of the simulator's."""

import contextlib
import random
import socket
import struct

import pytest

from autopilot.sim import Game
from support.sim import connect, serve, wait_until

HANDSHAKE = bytes.fromhex("08 22 06 12 02 61 70 20 02")
GOODBYE = bytes.fromhex("02 32 00")
REQUEST, RESPONSE, UPDATE, CONNECTION_RESPONSE, DISCONNECT = 1, 2, 3, 5, 6


def varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def sized(data):
    return varint(len(data)) + data


def field(number, data):
    return varint(number << 3 | 2) + sized(data)


def take_varint(read):
    byte = read(1)[0]
    return byte if byte < 128 else byte - 128 + (take_varint(read) << 7)


def fields(data):
    """The values of a message, as a list for each field number."""
    rest, found = bytearray(data), {}

    def read(count):
        taken, rest[:count] = bytes(rest[:count]), b""
        return taken

    while rest:
        tag, value = take_varint(read), take_varint(read)
        found.setdefault(tag >> 3, []).append(read(value) if tag & 7 == 2 else value)
    return found


def call(procedure, *values, service="SpaceCenter", positions=None):
    pairs = zip(positions or range(len(values)), values, strict=True)
    arguments = (field(3, b"\x08" + varint(at) + field(2, value)) for at, value in pairs)
    return field(1, service.encode()) + field(2, procedure.encode()) + b"".join(arguments)


def core(procedure, *values):
    return call(procedure, *values, service="KRPC")


def request(id, *calls):
    return sized(field(REQUEST, b"".join(field(1, each) for each in calls) + b"\x10" + varint(id)))


class Peer:
    def __init__(self, connection, file):
        self.send, self.file, self.updates = connection.sendall, file, []

    def frame(self):
        return sized(self.file.read(take_varint(self.file.read)))

    def next(self, kind):
        """The next message that is not an update, which must be of this kind."""
        while UPDATE in (message := fields(self.file.read(take_varint(self.file.read)))):
            self.updates += [fields(each) for each in fields(message[UPDATE][0])[1]]
        return fields(message[kind][0])

    def ask(self, *calls):
        self.send(request(7, *calls))
        response = self.next(RESPONSE)
        assert response[3] == [7]
        return [fields(result) for result in response[2]]

    def value(self, one_call):
        return self.ask(one_call)[0][2][0]

    def is_closed(self):
        return self.file.read(1) == b""


@contextlib.contextmanager
def peer_of(port, first=HANDSHAKE):
    with (
        socket.create_connection(("127.0.0.1", port), timeout=20) as connection,
        connection.makefile("rb") as file,
    ):
        connection.sendall(first)
        yield Peer(connection, file)


@pytest.fixture
def server():
    with serve(release="0.8.0") as server:
        yield server


@pytest.fixture
def peer(server):
    with peer_of(server.rpc_port) as peer:
        assert 1 not in peer.next(CONNECTION_RESPONSE)
        yield peer


def exception_of(result):
    return fields(result[1][0]).get(2, [b""])[0].decode()


@pytest.mark.parametrize("release", ["0.8", None])
def test_the_frames_of_krpcs_documentation(release):
    with serve(release=release) as server:
        server.call(lambda game: (game.pause(), setattr(game, "ut", 1.0)))
        with peer_of(server.rpc_port) as peer:
            acceptance = peer.frame()
            assert (acceptance[:5].hex(), acceptance[21:].hex()) == ("162a141a10", "2002")
            peer.send(b"\x1b\x0a\x19\x0a\x15\x0a\x0bSpaceCenter\x12\x06get_UT\x10\x01")
            assert peer.frame().hex() == "10120e120a1208000000000000f03f1801"
            peer.send(request(2, core("AddStream", call("get_UT"))))
            assert peer.frame().hex() == "09120712031201001802"
            assert peer.frame().hex() == "101a0e0a0c120a1208000000000000f03f"
            peer.send(GOODBYE)
            assert peer.is_closed()


def test_both_protocols_share_a_port_and_their_objects():
    with serve() as server, connect(server) as client, peer_of(server.rpc_port) as peer:
        peer.next(CONNECTION_RESPONSE)
        vessel = varint(client.space_center.active_vessel._object_id)
        assert peer.value(call("Vessel_get_Name", vessel)) == b"\x07capsule"
        assert client.krpc.get_status().version == server.release


@pytest.mark.parametrize(
    ("first", "status"),
    [
        (sized(field(2, b"ksp-autopilot") + b"\x20\x01"), 1),
        (b"\x00", 1),
        (b"\xff" * 5, 1),
        (request(1, call("get_UT")), 1),
        (sized(field(4, b"")), 4),
        (sized(field(4, b"\x20\x03")), 4),
        (b"\x08\x22", 2),
    ],
    ids=["old", "empty", "endless size", "request", "no version", "version 3", "torn"],
)
def test_a_wrong_handshake_is_refused_with_no_dialog(server, first, status, monkeypatch):
    if status == 2:
        monkeypatch.setattr("autopilot.sim.rpc.hub._HANDSHAKE_TIMEOUT_S", 0.05)
    server.call(Game.open_accept_dialog)
    with peer_of(server.rpc_port, first) as peer:
        refusal = peer.next(CONNECTION_RESPONSE)
        assert (refusal[1], set(refusal), peer.is_closed()) == ([status], {1, 2}, True)


def test_an_old_server_takes_the_new_handshake_for_a_nameless_client():
    with serve(release="0.6.0") as server, peer_of(server.rpc_port) as peer:
        assert peer.frame()[:3].hex() == "121a10"


def test_a_denial_is_announced(server):
    server.call(Game.deny_clients)
    with peer_of(server.rpc_port) as peer:
        assert (peer.next(CONNECTION_RESPONSE)[1], peer.is_closed()) == ([5], True)


def test_the_second_port_never_answers(server, monkeypatch):
    monkeypatch.setattr("autopilot.sim.rpc.hub._HANDSHAKE_TIMEOUT_S", 0.05)
    with peer_of(server.stream_port) as peer:
        assert peer.is_closed()
    assert server.game.network.second_port_visits == 1


@pytest.mark.parametrize(
    ("cause", "reason"),
    [
        (Game.quit, 1),
        (Game.remove_clients, 2),
        (b"\x02\x0a\x05", 3),
        (varint(1 << 30), 3),
        (sized(field(RESPONSE, b"")), 4),
        (b"\x09\x0a", 5),
    ],
)
def test_the_server_says_why_it_disconnects(server, peer, cause, reason, monkeypatch):
    monkeypatch.setattr("autopilot.sim.rpc.client_session._TORN_MESSAGE_TIMEOUT_S", 0.05)
    server.call(cause) if callable(cause) else peer.send(cause)
    assert (peer.next(DISCONNECT)[1], peer.is_closed()) == ([reason], True)


def test_a_crash_says_nothing(server, peer):
    server.call(Game.crash)
    assert peer.is_closed()


def test_requests_ahead_of_a_goodbye_run_and_unknown_messages_are_skipped(server):
    with peer_of(server.rpc_port) as peer:
        peer.next(CONNECTION_RESPONSE)
        control = peer.value(call("Vessel_get_Control", peer.value(call("get_ActiveVessel"))))
        last = request(2, call("Control_set_SAS", control, b"\x01"))
        peer.send(sized(field(9, b"new")) + request(1, call("get_UT")) * 20 + last + GOODBYE)
    wait_until(lambda: server.game.sas)


def test_a_second_handshake_starts_a_new_session(peer):
    old = peer.value(core("GetClientID"))
    peer.ask(core("AddStream", call("get_UT")))
    peer.send(HANDSHAKE)
    assert sized(peer.next(CONNECTION_RESPONSE)[3][0]) != old
    statistics = fields(fields(peer.value(core("GetStatus")))[1][3])[1]
    assert statistics[14] == b"\x00"


def test_the_status_is_a_struct(peer):
    version, protocol, settings, statistics = fields(peer.value(core("GetStatus")))[1]
    assert (version, protocol) == (b"\x050.8.0", b"\x02")
    assert fields(settings)[1] == [varint(each) for each in (1, 60, 10_000, 5000, 1_000_000)]
    is_single = [len(each) == 4 for each in fields(statistics)[1]]
    assert is_single == [mark == "f" for mark in "uuffuffffffffuuufu"]
    assert struct.unpack("<f", fields(statistics)[1][6]) == (50,)


def test_a_bad_argument_fails_its_call_alone(peer):
    vessel = peer.value(call("get_ActiveVessel"))
    control = peer.value(call("Vessel_get_Control", vessel))
    frame = peer.value(call("Vessel_get_ReferenceFrame", vessel))
    number = field(1, struct.pack("<d", 1))
    bad = [
        call("Vessel_get_Name", vessel + b"\x00"),
        call("Vessel_get_Name", vessel, vessel),
        call("Vessel_get_Name", vessel, vessel, positions=(0, 0)),
        call("Vessel_Flight", vessel, b"\x00"),
        call("Control_set_SAS", control, b"\x02"),
        call("Control_set_SASMode", control, b"\x7e"),
        call("set_RailsWarpFactor", varint(1 << 32)),
        call("TransformDirection", number * 2, frame, frame),
        call("TransformDirection", number * 3 + field(2, b""), frame, frame),
        core("AddStream", call("get_UT"), b"\x01"),
        core("RemoveStream", b"\x63"),
    ]
    *failed, good = peer.ask(*bad, call("TransformDirection", number * 3, frame, frame))
    assert [exception_of(each) for each in failed] == ["ArgumentException"] * len(bad)
    assert set(good) == {2}
    unnamed = peer.ask(call("Vessel_get_Name"), core("StartStream", b"\x00"))
    assert [set(fields(each[1][0])) for each in unnamed] == [{3}, {3}]
    assert peer.ask(call("get_TargetBody")) == [{3: [1]}]


def test_every_add_makes_a_stream_and_a_limit_does_not_delay_its_first_value(server, peer):
    add, slow = core("AddStream", call("get_UT")), struct.pack("<f", 0.001)
    limits = [core("SetStreamRate", id, slow) for id in (b"\x00", b"\x01")]
    first, second, *_ = peer.ask(add, add, *limits)
    assert (first[2], second[2]) == ([b"\x00"], [b"\x01"])
    server.wait_game_time(0.1)
    assert peer.ask(*[core("RemoveStream", b"\x00")] * 2, limits[0]) == [{}] * 3
    assert [update.get(1) for update in peer.updates] == [None, [1]]


def test_no_mangled_call_stops_the_server_or_the_session(peer):
    vessel, rng = peer.value(call("get_ActiveVessel")), random.Random(1)
    frame = peer.value(call("Vessel_get_ReferenceFrame", vessel))
    vector = field(1, struct.pack("<d", 1)) * 3
    arguments = [
        vessel,
        frame,
        vector,
        b"\x00",
        struct.pack("<f", -1),
        core("RemoveStream", b"\x00"),
    ]
    services = [fields(each) for each in fields(peer.value(core("GetServices")))[1]]
    names = [(each[1][0], fields(one)[1][0]) for each in services for one in each[2]]
    for service, name in names:
        values = [
            rng.choices([*arguments, rng.randbytes(count)], k=count % 4) for count in range(12)
        ]
        calls = [call(name.decode(), *each, service=service.decode()) for each in values]
        if name != b"WarpTo":
            assert len(peer.ask(*calls)) == len(calls)
    assert len(names) > 200


def test_calls_after_a_long_one_do_not_wait_for_it(peer):
    (start_ut,) = struct.unpack("<d", peer.value(call("get_UT")))
    _, after = peer.ask(call("WarpTo", struct.pack("<d", start_ut + 5000)), call("get_UT"))
    assert struct.unpack("<d", after[2][0])[0] < start_ut + 5000
    assert struct.unpack("<d", peer.value(call("get_UT")))[0] >= start_ut + 5000
