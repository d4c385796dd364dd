"""One socket that carries size-prefixed messages and never blocks the server."""

import contextlib
import math
import socket
import time
from collections import deque

from autopilot.sim.rpc.annotation_codecs import decode_varint, with_size

LARGEST_MESSAGE_BYTES = 1 << 20
_LARGEST_BACKLOG_BYTES = 16 * LARGEST_MESSAGE_BYTES
_LONGEST_SIZE_BYTES = 5


class Channel:
    """The server drops a peer whose channel is `broken`, or has `ended` and been read."""

    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket = connection
        self.opened_s = self._heard_s = time.monotonic()
        self.broken = False
        self.ended = False
        self.bytes_read = 0
        self.bytes_written = 0
        self.unsent = bytearray()
        self.held: deque[tuple[int, bytes]] = deque()
        """Messages still crossing a slow link, each with the tick on which it arrives."""
        self._unread = bytearray()

    def receive(self) -> None:
        try:
            data = self.socket.recv(1 << 16)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        self._unread += data
        self.bytes_read += len(data)
        self._heard_s = time.monotonic()
        self.ended |= not data
        self.broken |= len(self._unread) > _LARGEST_BACKLOG_BYTES

    @property
    def has_message(self) -> bool:
        return self._find_message() is not None

    @property
    def torn_for_s(self) -> float:
        """How long a part of a message has been waiting for its next byte."""
        return time.monotonic() - self._heard_s if self._unread and not self.has_message else 0.0

    def take_message(self) -> bytes | None:
        """The next message, if all of it has come."""
        span = self._find_message()
        if span is None:
            return None
        message = bytes(self._unread[span])
        del self._unread[: span.stop]
        return message

    def _find_message(self) -> slice | None:
        if not self._unread:
            return None
        try:
            size, start = decode_varint(self._unread[:_LONGEST_SIZE_BYTES])
        except IndexError:
            self.broken |= len(self._unread) >= _LONGEST_SIZE_BYTES
            return None
        self.broken |= size > LARGEST_MESSAGE_BYTES
        if self.broken or len(self._unread) < start + size:
            return None
        return slice(start, start + size)

    def stop_sending(self) -> None:
        """Send all that is held, and then the end of the file."""
        self.flush(math.inf)
        with contextlib.suppress(OSError):
            self.socket.shutdown(socket.SHUT_WR)

    def send(self, message: bytes, now_tick: int = 0, late_ticks: int = 0) -> bool:
        """Queue a message, then `flush`."""
        self.held.append((now_tick + late_ticks, with_size(message)))
        return self.flush(now_tick)

    def flush(self, now_tick: float) -> bool:
        """Send what is due. Returns whether any message fell due."""
        any_due = False
        while self.held and self.held[0][0] <= now_tick:
            self.unsent += self.held.popleft()[1]
            any_due = True
        if self.unsent:
            self._write()
        return any_due

    def _write(self) -> None:
        try:
            sent = self.socket.send(self.unsent)
        except BlockingIOError:
            sent = 0
        except OSError:
            sent, self.ended = 0, True
        del self.unsent[:sent]
        self.bytes_written += sent
        self.broken |= len(self.unsent) > _LARGEST_BACKLOG_BYTES
