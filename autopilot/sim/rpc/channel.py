"""One socket that carries size-prefixed messages and never blocks the server."""

import socket
import time
from collections import deque

from autopilot.sim.rpc.codec import decode_varint, with_size

LARGEST_MESSAGE_BYTES = 1 << 20
_LARGEST_BACKLOG_BYTES = 4 * LARGEST_MESSAGE_BYTES


class Channel:
    """Anything wrong with the peer sets `broken`; the server then drops it."""

    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket = connection
        self.opened_s = time.monotonic()
        self.broken = False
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
        self.broken |= not data or len(self._unread) > _LARGEST_BACKLOG_BYTES

    def take_message(self) -> bytes | None:
        """The next message, if all of it has come."""
        if not self._unread:
            return None
        try:
            size, start = decode_varint(self._unread)
        except IndexError:
            return None
        except ValueError:
            self.broken = True
            return None
        self.broken |= size > LARGEST_MESSAGE_BYTES
        if size > LARGEST_MESSAGE_BYTES or len(self._unread) < start + size:
            return None
        message = bytes(self._unread[start : start + size])
        del self._unread[: start + size]
        return message

    def send(self, message: bytes, now_tick: int = 0, late_ticks: int = 0) -> bool:
        """Queue a message, then `flush`."""
        self.held.append((now_tick + late_ticks, with_size(message)))
        return self.flush(now_tick)

    def flush(self, now_tick: int) -> bool:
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
            sent, self.broken = 0, True
        del self.unsent[:sent]
        self.bytes_written += sent
        self.broken |= len(self.unsent) > _LARGEST_BACKLOG_BYTES
