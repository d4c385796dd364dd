"""Requests out, and responses and stream updates in, on either of kRPC's two protocols.

Up to kRPC 0.7.0 there is a socket for each of the two, and responses come in order. From 0.8,
protocol 2, one socket carries everything in a `Message`, and a response names its request.
"""

import contextlib
import itertools
import selectors
import time
from collections.abc import Callable
from enum import IntEnum
from typing import Any

from krpc.schema import KRPC_pb2

from autopilot.errors import FlightError
from autopilot.link.encoding import field, fields, parse
from autopilot.link.failures import LinkLostError, ProtocolError
from autopilot.link.framing import POLL_S, FramedSocket
from autopilot.text import printable

# A tick's update follows its responses by the time that the game takes over the streams.
UPDATE_FOLLOWS_S = 0.002
_STALE_S = 0.01

Patience = Callable[[float], None]
"""Called again and again with the seconds waited so far. It raises to give up."""


class Envelope(IntEnum):
    """The fields of protocol 2's `Message`."""

    REQUEST = 1
    RESPONSE = 2
    STREAM_UPDATE = 3
    CONNECTION_REQUEST = 4
    CONNECTION_RESPONSE = 5
    DISCONNECT = 6


_REQUEST_ID, _RESPONSE_ID = 2, 3
_SERVER_STOPPED, _REMOVED = 1, 2


class Transport:
    """`protocol` is 0 for kRPC 0.5.4 and 0.6.0, 1 for 0.7.0, and 2 for 0.8."""

    def __init__(self, protocol: int, patience: Patience, *sockets: FramedSocket) -> None:
        self.protocol = protocol
        self.received_at_s = 0.0
        """When anything was last read, by `time.perf_counter`."""
        self.updates: list[Any] = []
        """The StreamUpdates that have come and not been taken."""
        self._patience = patience
        self._sockets = sockets
        self._ids = itertools.count(1)
        self._awaited: list[int] = []
        self._responses: dict[int, Any] = {}
        self._updated_at_s = 0.0
        self._selector = selectors.DefaultSelector()
        for each in sockets:
            self._selector.register(each.socket, selectors.EVENT_READ, each)

    def close(self) -> None:
        if self.protocol == 2:
            with contextlib.suppress(LinkLostError):
                self._sockets[0].send(field(Envelope.DISCONNECT, b""))
        self._selector.close()
        for each in self._sockets:
            each.close()

    def request(self, calls: bytes) -> int:
        """Send a Request without waiting. Returns its id."""
        request_id = next(self._ids)
        if self.protocol == 2:
            calls = field(Envelope.REQUEST, calls + field(_REQUEST_ID, request_id))
        try:
            self._sockets[0].send(calls)
        except LinkLostError:
            self._receive(0.0)  # The server may have said why it left.
            raise
        self._awaited.append(request_id)
        return request_id

    def response(self, request_id: int) -> Any:
        """The Response to a request, however long it takes."""
        started_s = time.monotonic()
        while request_id not in self._responses:
            self._receive(POLL_S)
            if request_id not in self._responses:
                self._patience(time.monotonic() - started_s)
        return self._responses.pop(request_id)

    def take_updates(self, wait_s: float = POLL_S) -> list[Any]:
        """The StreamUpdates that have come, after a short wait if none has."""
        if not self.updates:
            self._receive(wait_s)
        elif time.perf_counter() - self._updated_at_s > _STALE_S:
            # Answering an old update just before the new one would keep us a tick late for good.
            self._receive(UPDATE_FOLLOWS_S)
        updates, self.updates = self.updates, []
        return updates

    def _receive(self, wait_s: float) -> None:
        ready = [key.data for key, _ in self._selector.select(wait_s)]
        if ready:
            self.received_at_s = time.perf_counter()
        for each in self._sockets:
            if each in ready:
                each.receive()
            else:
                each.check_not_torn()
            messages, each.unread = each.unread, []
            try:
                for message in messages:
                    self._sort(message, each)
            except ValueError as error:
                raise ProtocolError(str(error)) from None

    def _sort(self, message: bytes, source: FramedSocket) -> None:
        if self.protocol < 2:
            kind = Envelope.RESPONSE if source is self._sockets[0] else Envelope.STREAM_UPDATE
            contents: dict[int, bytes] = {kind: message}
        else:
            contents = fields(message)[1]
        if (update := contents.get(Envelope.STREAM_UPDATE)) is not None:
            self.updates.append(parse(KRPC_pb2.StreamUpdate, update))
            self._updated_at_s = self.received_at_s
        elif (response := contents.get(Envelope.RESPONSE)) is not None:
            oldest = self._awaited[0] if self._awaited else None
            request_id = oldest if self.protocol < 2 else fields(response)[0].get(_RESPONSE_ID)
            if request_id is None or request_id not in self._awaited:
                raise ValueError("it answered a request that was never made")
            self._responses[request_id] = parse(KRPC_pb2.Response, response)
            self._awaited.remove(request_id)
        elif (disconnect := contents.get(Envelope.DISCONNECT)) is not None:
            raise disconnect_error(disconnect)


def disconnect_error(disconnect: bytes) -> FlightError:
    """What a `Disconnect` message means for the player."""
    integers, texts = fields(disconnect)
    if integers.get(1) == _SERVER_STOPPED:
        return LinkLostError(
            'The game\'s kRPC server was stopped, and closed the connection. Click "Start server" '
            "in the kRPC window. To wait for it to come back, use --reconnect."
        )
    if integers.get(1) == _REMOVED:
        # Not a lost link: connecting again would defy the player.
        return FlightError(
            "The autopilot was removed from the clients in the game's kRPC window. Run it again "
            "to fly on."
        )
    why = printable(texts.get(2, b"").decode(errors="replace")[:200]) or "no reason given"
    return LinkLostError(f"The game's kRPC server closed the connection: {why}")
