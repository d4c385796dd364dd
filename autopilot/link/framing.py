"""A socket that carries frames: each is a varint count of bytes, and then a message."""

import socket
import time

from autopilot.link.encoding import read_varint, varint
from autopilot.link.failures import LinkLostError, ProtocolError

POLL_S = 0.05
CONNECT_TIMEOUT_S = 3.0
# The longest answer that we ask for is a list of a vessel's parts, at about five bytes each.
MAX_FRAME_BYTES = 4 << 20
# The server writes each frame in one go, so a pause within one means that its count is wrong.
TORN_AFTER_S = 5.0
_READ_BYTES = 1 << 16
_LONGEST_COUNT_BYTES = 5


class FrameReader:
    """Takes bytes in pieces of any size, and gives whole messages. Raises ProtocolError."""

    def __init__(self) -> None:
        self._buffer = bytearray()

    @property
    def is_in_mid_frame(self) -> bool:
        return bool(self._buffer)

    def feed(self, data: bytes) -> list[bytes]:
        buffer, messages = self._buffer, []
        buffer += data
        while buffer:
            try:
                size, start = read_varint(buffer[:_LONGEST_COUNT_BYTES])
            except ValueError:
                if len(buffer) < _LONGEST_COUNT_BYTES:
                    break
                raise ProtocolError("a frame does not begin with its size") from None
            if size > MAX_FRAME_BYTES:
                raise ProtocolError(f"a frame is over the limit of {MAX_FRAME_BYTES >> 20} MiB")
            if len(buffer) < start + size:
                break
            messages.append(bytes(buffer[start : start + size]))
            del buffer[: start + size]
        return messages


class FramedSocket:
    """No method waits for long, so the caller can always give up."""

    def __init__(self, address: str, port: int) -> None:
        self.socket = socket.create_connection((address, port), CONNECT_TIMEOUT_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.settimeout(POLL_S)
        self.unread: list[bytes] = []
        """Whole messages, for the caller to take out."""
        self._reader = FrameReader()
        self._frame_began_s = 0.0

    def close(self) -> None:
        self.socket.close()

    def send(self, message: bytes) -> None:
        try:
            self.socket.sendall(varint(len(message)) + message)
        except OSError:
            raise self._closed() from None

    def receive(self) -> None:
        """Add what has come to `unread`, after a short wait if nothing has."""
        try:
            data = self.socket.recv(_READ_BYTES)
        except TimeoutError:
            return self.check_not_torn()
        except OSError:
            data = b""
        if not data:
            raise self._closed()
        was_in_mid_frame = self._reader.is_in_mid_frame
        messages = self._reader.feed(data)
        self.unread += messages
        if messages or not was_in_mid_frame:
            self._frame_began_s = time.monotonic()
        return self.check_not_torn()

    def check_not_torn(self) -> None:
        if self._reader.is_in_mid_frame and time.monotonic() - self._frame_began_s > TORN_AFTER_S:
            raise ProtocolError(f"a frame was still unfinished after {TORN_AFTER_S:g} s")

    def _closed(self) -> LinkLostError:
        when = " in the middle of a message" if self._reader.is_in_mid_frame else ""
        return LinkLostError(
            f"The game closed the connection{when}: it quit or crashed, its kRPC server was "
            "stopped, or the autopilot was removed in the kRPC window. To wait for the game to "
            "come back, use --reconnect."
        )
