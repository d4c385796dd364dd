"""The link against fixed bytes, worked out by hand from kRPC 0.8's schema."""

import contextlib
import random
import socket
import struct
import threading

import pytest

from autopilot.config.model import Connection
from autopilot.errors import FlightError
from autopilot.link import framing, handshake
from autopilot.link import procedure_table as table
from autopilot.link.failures import LinkLostError, ProtocolError

hex_ = bytes.fromhex
MALFORMED = hex_("04 2a 02 08 01")
ACCEPTED = hex_("16 2a 14 1a 10") + bytes(16) + hex_("20 02")
RESPONSE_1 = hex_("10 12 0e 12 0a 12 08 00 00 00 00 00 00 f0 3f 18 01")
RESPONSE_2 = hex_("09 12 07 12 03 12 01 00 18 02")
UPDATE = hex_("10 1a 0e 0a 0c 12 0a 12 08 00 00 00 00 00 00 f0 3f")


def patience(waited_s):
    assert waited_s < 20, "timed out"


@contextlib.contextmanager
def connected(*replies):
    """Each reply answers a new connection's first bytes. Gives the link's end and the server's."""
    with socket.create_server(("127.0.0.1", 0)) as listener, contextlib.ExitStack() as sockets:
        heard = []

        def answer():
            for reply in replies:
                client = sockets.enter_context(listener.accept()[0])
                heard.append((client, client.recv(100)))
                client.sendall(reply)

        threading.Thread(target=answer, daemon=True).start()
        port = listener.getsockname()[1]
        transport = handshake.connect(Connection(rpc_port=port, stream_port=port), patience, print)
        with contextlib.closing(transport):
            yield transport, *heard[-1]


def test_a_whole_session_byte_for_byte(monkeypatch):
    monkeypatch.setattr(handshake, "CLIENT_NAME", b"ap")
    with connected(MALFORMED, ACCEPTED) as (transport, server, greeting):
        assert greeting == hex_("08 22 06 12 02 61 70 20 02")
        first = transport.request(table.UT().in_request)
        names = b"SpaceCenter" + hex_("12 06") + b"get_UT"
        assert server.recv(100) == hex_("1b 0a 19 0a 15 0a 0b") + names + hex_("10 01")
        second = transport.request(table.ADD_STREAM(table.UT().message).in_request)
        server.recv(100)
        # Out of order, and around a message of a kind that a later release might add.
        server.sendall(RESPONSE_2 + hex_("02 3a 00") + UPDATE + RESPONSE_1)
        assert table.UT.decode(transport.response(first).results[0].value) == 1.0
        assert table.ADD_STREAM.decode(transport.response(second).results[0].value) == 0
        ((result,),) = (update.results for update in transport.take_updates())
        assert (result.id, result.result.value) == (0, struct.pack("<d", 1.0))
        transport.close()
        assert server.recv(100) == hex_("02 32 00")


@pytest.mark.parametrize(
    ("replies", "words"),
    [
        ((MALFORMED, hex_("04 2a 02 08 05")), "denied the connection"),
        ((MALFORMED, hex_("04 2a 02 08 04")), "protocol version that this autopilot does not know"),
        ((MALFORMED, hex_("04 2a 02 20 03")), r"does not know \(3\)"),
        ((hex_("02 08 04"),), "protocol version that this autopilot does not know"),
        ((MALFORMED, hex_("08 2a 06 08 09 12 02") + b"no"), "status 9: no"),
        ((hex_("04 32 02 08 01"),), "server was stopped"),
        ((b"\xff" * 20,), "not in kRPC's protocol"),
        ((b"HTTP/1.1 400 Bad Request\r\n\r\n" * 3,), "not in kRPC's protocol"),
    ],
)
def test_each_refusal_has_its_own_message(replies, words):
    with pytest.raises(FlightError, match=words), connected(*replies):
        pass


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (hex_("ff ff ff ff 07"), "over the limit"),
        (hex_("03 12 05 00"), "cut short"),
        (hex_("04 1a 02 0a 7f"), "StreamUpdate does not parse"),
        (RESPONSE_2, "never made"),
        (RESPONSE_1[:-3], "unfinished"),
    ],
)
def test_a_bad_frame_is_an_error_that_says_how(data, words, monkeypatch):
    monkeypatch.setattr(framing, "TORN_AFTER_S", 0.1)
    with connected(MALFORMED, ACCEPTED) as (transport, server, _):
        request = transport.request(table.UT().in_request)
        server.sendall(data)
        with pytest.raises(ProtocolError, match=words):
            transport.response(request)


def test_a_session_that_is_damaged_anywhere_ends_in_an_error_of_ours():
    rng, errors = random.Random(4), set()
    for _ in range(150):
        data = bytearray(UPDATE + RESPONSE_1 + UPDATE)
        data[rng.randrange(len(data))] = rng.randrange(256)
        with connected(MALFORMED, ACCEPTED) as (transport, server, _):
            transport.request(table.UT().in_request)
            server.sendall(data[: rng.randint(20, len(data))])
            server.shutdown(socket.SHUT_WR)
            with pytest.raises(FlightError) as raised:
                transport.response(2)
            errors.add(raised.type)
    assert {LinkLostError, ProtocolError} <= errors
