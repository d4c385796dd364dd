"""Connect, find out which protocol the server speaks, and say exactly what is wrong if that fails.

The old handshake goes first. A 0.8 server refuses it at once and asks the player nothing, whereas
an old server would take the new handshake for a nameless client.
"""

import contextlib
import socket
import time
from collections.abc import Callable
from typing import NamedTuple

from autopilot.config.model import Connection
from autopilot.errors import FlightError
from autopilot.link.encoding import field, fields
from autopilot.link.failures import LinkLostError, ProtocolError
from autopilot.link.framing import FramedSocket
from autopilot.link.transport import Envelope, Patience, Transport, disconnect_error
from autopilot.text import printable

CLIENT_NAME = b"ksp-autopilot"
DIALOG_AFTER_S = 1.0

# The fields of a ConnectionRequest, and the statuses of its response.
_TYPE, _NAME, _IDENTIFIER, _VERSION = 1, 2, 3, 4
_STREAM_TYPE = 1
_OK, _WRONG_TYPE, _WRONG_PROTOCOL_VERSION, _DENIED = 0, 3, 4, 5

_DIALOG = (
    'Waiting for the game to accept the connection: click "Allow" in its kRPC dialog, or tick '
    '"Auto-accept new clients" in the kRPC window'
)
_WAS_DENIED = (
    'The game denied the connection. Run this again and click "Allow" in the game\'s kRPC dialog, '
    'or tick "Auto-accept new clients" in the kRPC window.'
)
_NO_DIALOG = " If there was no dialog, check --rpc-port: on kRPC 0.8, 50001 is for WebSockets."


class _Reply(NamedTuple):
    """A ConnectionResponse."""

    status: int
    message: bytes
    identifier: bytes
    protocol: int
    is_enveloped: bool


def connect(settings: Connection, patience: Patience, say: Callable[[str], None]) -> Transport:
    """It waits for the player's "Allow" for as long as it takes."""

    def wait_for_player(waited_s: float) -> None:
        patience(0.0)
        if waited_s > DIALOG_AFTER_S:
            say(_DIALOG)

    with contextlib.ExitStack() as on_failure:

        def open_port(port: int) -> FramedSocket:
            return on_failure.enter_context(contextlib.closing(_open(settings.address, port)))

        rpc, name = open_port(settings.rpc_port), field(_NAME, CLIENT_NAME)
        reply = _greet(rpc, name + field(_VERSION, 1), wait_for_player)
        if reply and reply.is_enveloped:
            rpc.close()
            rpc = open_port(settings.rpc_port)
            request = field(Envelope.CONNECTION_REQUEST, name + field(_VERSION, 2))
            reply = _greet(rpc, request, wait_for_player)
        reply = _accepted(reply)
        sockets = [rpc]
        if not reply.is_enveloped:
            sockets.append(open_port(settings.stream_port))
            _join_streams(sockets[1], reply.identifier, settings.stream_port, patience)
        on_failure.pop_all()
    return Transport(reply.protocol, patience, *sockets)


def _open(address: str, port: int) -> FramedSocket:
    try:
        return FramedSocket(address, port)
    except (socket.gaierror, UnicodeError):
        raise LinkLostError(
            f"No computer is called '{printable(address)}'. Check --address."
        ) from None
    except OSError:
        raise LinkLostError(
            f"No kRPC server answers at {printable(address)}:{port}. In the game, load a save and "
            'click "Start server" in the kRPC window, and check its address and ports. To try the '
            "autopilot without the game, add --sim capsule."
        ) from None


def _greet(server: FramedSocket, request: bytes, patience: Patience) -> _Reply | None:
    """None if the server hangs up, which is how one before 0.8 says no."""
    started_s = time.monotonic()
    with contextlib.suppress(LinkLostError):  # Receiving tells whether it has hung up.
        server.send(request)
    while not server.unread:
        patience(time.monotonic() - started_s)
        try:
            server.receive()
        except LinkLostError:
            return None
    try:
        integers, others = fields(server.unread.pop(0))
        if Envelope.DISCONNECT in others:
            raise disconnect_error(others[Envelope.DISCONNECT])
        if is_enveloped := Envelope.CONNECTION_RESPONSE in others:
            integers, others = fields(others[Envelope.CONNECTION_RESPONSE])
    except ValueError as error:
        raise ProtocolError(str(error)) from None
    status, protocol = integers.get(1, _OK), integers.get(_VERSION, 0)
    return _Reply(status, others.get(2, b""), others.get(_IDENTIFIER, b""), protocol, is_enveloped)


def _accepted(reply: _Reply | None) -> _Reply:
    if reply is None:
        raise FlightError(_WAS_DENIED + _NO_DIALOG)
    if reply.status == _DENIED:
        raise FlightError(_WAS_DENIED)
    if reply.status == _WRONG_TYPE and not reply.is_enveloped:
        raise FlightError("That RPC port is kRPC's stream port. Swap --rpc-port and --stream-port.")
    words = printable(reply.message.decode(errors="replace")[:200])
    is_known = reply.protocol in ((2,) if reply.is_enveloped else (0, 1))
    if reply.status == _WRONG_PROTOCOL_VERSION or (reply.status == _OK and not is_known):
        raise FlightError(
            "The game's kRPC speaks a protocol version that this autopilot does not know "
            f"({words or reply.protocol}). It knows those of kRPC 0.5.4 to 0.8. Update "
            "ksp-autopilot, or install one of those releases in the game."
        )
    if reply.status != _OK:
        raise FlightError(f"The game refused the connection with status {reply.status}: {words}")
    return reply


def _join_streams(server: FramedSocket, identifier: bytes, port: int, patience: Patience) -> None:
    request = field(_TYPE, _STREAM_TYPE) + field(_IDENTIFIER, identifier) + field(_VERSION, 1)
    reply = _greet(server, request, patience)
    if reply is None or reply.status != _OK:
        raise FlightError(
            f"Port {port} is not this server's stream port. Give --stream-port as the kRPC window "
            "shows it."
        )
