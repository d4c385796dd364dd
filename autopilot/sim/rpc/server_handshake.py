"""The handshake: what a new client's first message asks, and what each release answers.

Protocol 1 (to 0.7.0) sends bare messages, on one port for calls and another for streams.
Protocol 2 (from 0.8) puts each message in an envelope, and has one port.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from google.protobuf.message import DecodeError

from autopilot.sim.rpc import message_classes as pb

PORT_NAMES = ("rpc", "stream")
RPC_PORT, STREAM_PORT = 0, 1

# The tags of `connection_request` and `disconnect`, with which no bare request can start.
_ENVELOPE_TAGS = (b"\x22", b"\x32")


class ConnectionStatus(IntEnum):
    OK = 0
    MALFORMED_MESSAGE = 1
    TIMEOUT = 2
    WRONG_TYPE = 3
    WRONG_PROTOCOL_VERSION = 4
    DENIED = 5


class DisconnectReason(IntEnum):
    CLOSED = 0
    SERVER_STOPPED = 1
    REMOVED = 2
    MALFORMED_MESSAGE = 3
    PROTOCOL_ERROR = 4
    TIMEOUT = 5


class Handshake(NamedTuple):
    release: str
    """The release that answers this client."""
    client_name: str
    client_identifier: bytes


class RefusalError(Exception):
    """A client is turned away. `answer` is what it is sent first, if anything."""

    def __init__(self, answer: bytes | None) -> None:
        self.answer = answer


def protocol_version(release: str) -> int:
    """The number in the handshake, which 0.5.4 and 0.6.0 leave out."""
    return (release >= "0.7.0") + (release >= "0.8.0")


def read_handshake(message: bytes, port: int, releases: Sequence[str]) -> Handshake:
    """Read a first message as the first of `releases` that suits it, or raise RefusalError."""
    in_envelope = message[:1] in _ENVELOPE_TAGS
    speakers = [each for each in releases if (protocol_version(each) == 2) == in_envelope]
    release = (speakers or releases)[0]
    try:
        if protocol_version(release) < 2:
            request = pb.ConnectionRequest.FromString(message)
        elif (envelope := pb.Envelope.FromString(message)).HasField("connection_request"):
            request = envelope.connection_request
        elif envelope.HasField("disconnect"):
            raise RefusalError(None)
        else:
            raise DecodeError("Expected a connection request.")
    except DecodeError as error:
        raise refusal(release, ConnectionStatus.MALFORMED_MESSAGE, str(error)) from error
    asked = request.protocol_version
    release = next((each for each in speakers if protocol_version(each) == asked), release)
    version = protocol_version(release)
    if version < 2 and request.type != port:
        text = f"This is the {PORT_NAMES[port]} server. Did you connect to the wrong port?"
        raise refusal(release, ConnectionStatus.WRONG_TYPE, text)
    if version and asked != version:
        text = (
            f"The client uses protocol version {asked}, but the server uses protocol "
            f"version {version}. Use a client from the server's kRPC release."
        )
        raise refusal(release, ConnectionStatus.WRONG_PROTOCOL_VERSION, text)
    return Handshake(release, request.client_name, request.client_identifier)


def acceptance(release: str, identifier: bytes) -> bytes:
    version = protocol_version(release)
    return _response(release, client_identifier=identifier, protocol_version=version)


def refusal(release: str, status: ConnectionStatus, text: str) -> RefusalError:
    if status == ConnectionStatus.DENIED and protocol_version(release) < 2:
        return RefusalError(None)
    return RefusalError(_response(release, status=status, message=text))


def disconnect_message(release: str, reason: DisconnectReason) -> bytes | None:
    """What a client is told as it is dropped. Protocol 1 just closes the socket."""
    if protocol_version(release) < 2 or reason == DisconnectReason.CLOSED:
        return None
    body = {"reason": reason, "message": reason.name.replace("_", " ").capitalize()}
    return bytes(pb.Envelope(disconnect=body).SerializeToString())


def _response(release: str, **fields: object) -> bytes:
    response = pb.ConnectionResponse(**fields)
    if protocol_version(release) == 2:
        response = pb.Envelope(connection_response=response)
    return bytes(response.SerializeToString())
