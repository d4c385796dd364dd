"""Open kRPC's two connections, and say exactly what is wrong if that fails."""

import contextlib
import re
import socket
from collections.abc import Callable
from typing import Any

import krpc
from google.protobuf.message import DecodeError
from krpc.schema import KRPC_pb2 as KRPC

from autopilot.config.model import Connection
from autopilot.errors import FlightError
from autopilot.link.wire import PROTOCOL_VERSION, LinkLostError, Patience, Wire
from autopilot.text import printable

CLIENT_NAME = "ksp-autopilot"
DIALOG_AFTER_S = 1.0
_WRONG_PROTOCOL_VERSION = 4

_DIALOG = (
    'Waiting for the game to accept the connection: click "Allow" in its kRPC dialog, or tick '
    '"Auto-accept new clients" in the kRPC window'
)


def shake_hands(
    settings: Connection, patience: Patience, say: Callable[[str], None]
) -> tuple[Wire, Wire]:
    """The RPC wire and the stream wire. It waits for the player for as long as it takes."""

    def wait_for_player(waited_s: float) -> None:
        patience(0.0)
        if waited_s > DIALOG_AFTER_S:
            say(_DIALOG)

    with contextlib.ExitStack() as on_failure:
        rpc = _open(settings.address, settings.rpc_port, wait_for_player)
        on_failure.callback(rpc.close)
        response = _ask_to_join(rpc)
        rpc.patience = patience
        _check_accepted(response, rpc)
        stream = _open(settings.address, settings.stream_port, patience)
        on_failure.callback(stream.close)
        _join_streams(stream, response.client_identifier, settings.stream_port)
        on_failure.pop_all()
    return rpc, stream


def _open(address: str, port: int, patience: Patience) -> Wire:
    try:
        return Wire(address, port, patience)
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


def _greet(wire: Wire, **fields: Any) -> Any:
    if PROTOCOL_VERSION is not None:
        fields["protocol_version"] = PROTOCOL_VERSION
    wire.send_message(KRPC.ConnectionRequest(**fields))
    return wire.receive_message(KRPC.ConnectionResponse)


def _ask_to_join(rpc: Wire) -> Any:
    try:
        return _greet(rpc, type=KRPC.ConnectionRequest.RPC, client_name=CLIENT_NAME)
    except LinkLostError:
        raise FlightError(
            'The game denied the connection. Run this again and click "Allow" in the game\'s '
            'kRPC dialog, or tick "Auto-accept new clients" in the kRPC window.'
        ) from None


def _check_accepted(response: Any, rpc: Wire) -> None:
    if response.status == _WRONG_PROTOCOL_VERSION:
        raise _mismatch("0.7.0 or later", "0.7.0")
    if response.status == KRPC.ConnectionResponse.WRONG_TYPE:
        raise FlightError("That RPC port is kRPC's stream port. Swap --rpc-port and --stream-port.")
    if response.status != KRPC.ConnectionResponse.OK:
        raise FlightError(f"The game refused the connection: {printable(response.message)}")
    if PROTOCOL_VERSION is not None and response.protocol_version != PROTOCOL_VERSION:
        version = _server_version(rpc)
        raise _mismatch(version or "older than 0.7.0", version or "0.6.0")


def _server_version(rpc: Wire) -> str | None:
    """An older server has accepted us all the same, and this one call is alike in all."""
    call = KRPC.ProcedureCall(service="KRPC", procedure="GetStatus")
    with contextlib.suppress(FlightError, IndexError, DecodeError):
        rpc.send_message(KRPC.Request(calls=[call]))
        status = KRPC.Status.FromString(rpc.receive_message(KRPC.Response).results[0].value)
        if release := re.match(r"0\.(5\.4|6\.\d+)", status.version):
            return release.group()
    return None


def _mismatch(server: str, client_needed: str) -> FlightError:
    return FlightError(
        f"The versions do not match: the game's kRPC is {server} and the Python client is "
        f"{krpc.__version__}. Run: pip install krpc=={client_needed}"
    )


def _join_streams(stream: Wire, identifier: bytes, port: int) -> None:
    with contextlib.suppress(LinkLostError):
        response = _greet(stream, type=KRPC.ConnectionRequest.STREAM, client_identifier=identifier)
        if response.status == KRPC.ConnectionResponse.OK:
            return
    raise FlightError(
        f"Port {port} is not this server's stream port. Give --stream-port as the kRPC window "
        "shows it."
    )
