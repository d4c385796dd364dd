"""A socket for kRPC's messages, on which every wait can be given up.

The client's own connection blocks for good on a silent server, and spins on a dead one.
"""

import socket
import time
from collections.abc import Callable
from typing import Any

import krpc
from google.protobuf.message import DecodeError
from krpc.decoder import Decoder
from krpc.encoder import Encoder

from autopilot.errors import FlightError

# Only clients from 0.7.0 on name a protocol version, and their server must name the same.
PROTOCOL_VERSION: int | None = getattr(krpc, "PROTOCOL_VERSION", None)
POLL_S = 0.05
CONNECT_TIMEOUT_S = 3.0
MAX_MESSAGE_BYTES = 64 << 20
_READ_BYTES = 1 << 16
_LONGEST_PREFIX_BYTES = 5

Patience = Callable[[float], None]
"""Called again and again with the seconds waited so far. It raises to give up."""


class LinkLostError(FlightError):
    """The game cannot be reached. Connecting again later may work."""


class StoppedError(Exception):
    """The wait was given up because the flight was asked to stop."""


class Wire:
    """Has the methods that `krpc.client.Client` needs of a connection."""

    def __init__(self, address: str, port: int, patience: Patience) -> None:
        self.patience = patience
        self._buffer = bytearray()
        self._socket = socket.create_connection((address, port), CONNECT_TIMEOUT_S)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.settimeout(POLL_S)

    def close(self) -> None:
        self._socket.close()

    def send_message(self, message: Any) -> None:
        try:
            self._socket.sendall(Encoder.encode_message_with_size(message))
        except OSError:
            raise _closed() from None

    def receive_message(self, message_type: type) -> Any:
        """The next message, however long it takes."""
        started_s = time.monotonic()
        while (message := self._take(message_type)) is None:
            if not self.fill():
                self.patience(time.monotonic() - started_s)
        return message

    def receive_all(self, message_type: type) -> list[Any]:
        """The messages that have arrived, after a short wait if there are none."""
        self.fill()
        return list(iter(lambda: self._take(message_type), None))

    def fill(self) -> bool:
        """Wait a moment for data, and keep it for later. Returns whether any came."""
        before = len(self._buffer)
        try:
            while data := self._socket.recv(_READ_BYTES):
                self._buffer += data
                if len(data) < _READ_BYTES or len(self._buffer) > MAX_MESSAGE_BYTES:
                    return True
        except TimeoutError:
            return len(self._buffer) > before
        except OSError:
            pass
        raise _closed()

    def _take(self, message_type: type) -> Any:
        # Each message follows its size, which is a varint: its last byte is under 128.
        head = bytes(self._buffer[:_LONGEST_PREFIX_BYTES])
        start = next((index + 1 for index, byte in enumerate(head) if byte < 128), 0)
        if not start and len(head) < _LONGEST_PREFIX_BYTES:
            return None
        if not start or (size := Decoder.decode_message_size(head)) > MAX_MESSAGE_BYTES:
            raise _not_krpc()
        if len(self._buffer) < start + size:
            return None
        data = bytes(self._buffer[start : start + size])
        del self._buffer[: start + size]
        try:
            return Decoder.decode_message(data, message_type)
        except DecodeError:
            raise _not_krpc() from None


def _closed() -> LinkLostError:
    return LinkLostError(
        "The game closed the connection: it quit or crashed, or its kRPC server was stopped. "
        "To wait for it to come back, use --reconnect."
    )


def _not_krpc() -> FlightError:
    return FlightError(
        "The server's answer is not in kRPC's protocol. Check the ports in the game's kRPC "
        'window, and that its protocol is "Protobuf over TCP".'
    )
