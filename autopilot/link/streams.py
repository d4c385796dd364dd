"""Streams, read a whole update at a time, so that their values are always of one tick.

The client would read them on a thread of its own, one value after another. Reading them on the
flight's thread needs no locks, and lets a loop that is behind skip to the newest update.
"""

import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from krpc.schema import KRPC_pb2 as KRPC

from autopilot.link.server import Call, RefusedError, Server
from autopilot.link.wire import PROTOCOL_VERSION, Wire

# A new stream's first value comes with the next update. One that never does must not stall us.
_MOST_UPDATES_TO_FIRST_VALUE = 25


@dataclass
class _Feed:
    call: Call
    stream_id: int | None
    value: Any = None
    """The newest value, or the RefusedError with which the stream ended."""


class Streams:
    """Streams by name, in groups that are replaced as a whole."""

    def __init__(self, server: Server, wire: Wire) -> None:
        self.received_at_s = 0.0
        self._server = server
        self._wire = wire
        self._groups: dict[str, dict[str, _Feed]] = {}
        self._by_name: dict[str, _Feed] = {}
        self._by_id: dict[int, _Feed] = {}
        self._unheard: set[int] = set()
        self._updates_to_wait = 0
        self._started_by_hand = PROTOCOL_VERSION is None

    def replace(self, group: str, calls: Mapping[str, Call]) -> None:
        """Stream these calls in place of the group's last. Any of them may fail."""
        # Adding comes first, because the server sends no first value for a stream that is
        # removed and added within one tick.
        old_ids = set(self._by_id)
        flags = (False,) if self._started_by_hand else ()
        added = self._ask("add_stream", [(call.message, *flags) for call in calls.values()])
        self._groups[group] = dict(zip(calls, map(self._feed, calls.values(), added), strict=True))
        self._by_name = {k: v for feeds in self._groups.values() for k, v in feeds.items()}
        self._by_id = {f.stream_id: f for f in self._by_name.values() if f.stream_id is not None}
        new_ids = self._by_id.keys() - old_ids
        self._unheard = (self._unheard | new_ids) & self._by_id.keys()
        self._updates_to_wait = _MOST_UPDATES_TO_FIRST_VALUE
        if self._started_by_hand:
            self._ask("start_stream", [(new,) for new in new_ids])
        self._ask("remove_stream", [(old,) for old in old_ids - self._by_id.keys()])

    def limit(self, names: Iterable[str], rate_hz: float) -> None:
        """Have these streams computed at most this often in real time."""
        ids = [self._by_name[name].stream_id for name in names]
        self._ask("set_stream_rate", [(id_, rate_hz) for id_ in ids if id_ is not None])

    def receive(self) -> int:
        """Take in the updates that have come, after a short wait if none has. Returns how many."""
        updates = self._wire.receive_all(KRPC.StreamUpdate)
        self.received_at_s = time.perf_counter()
        self._updates_to_wait -= len(updates)
        newest = {result.id: result.result for update in updates for result in update.results}
        self._unheard -= newest.keys()
        for stream_id in newest.keys() & self._by_id.keys():
            feed, result = self._by_id[stream_id], newest[stream_id]
            feed.value = self._server.decode(feed.call, result)
            if result.HasField("error"):
                # The server deletes a stream after sending its error.
                del self._by_id[stream_id]
                feed.stream_id = None
        return len(updates)

    @property
    def ready(self) -> bool:
        """Whether every stream has had its first value."""
        return not self._unheard or self._updates_to_wait <= 0

    def get(self, name: str) -> Any:
        """The newest value, or None if there is no such stream or it has failed."""
        feed = self._by_name.get(name)
        return None if feed is None or isinstance(feed.value, RefusedError) else feed.value

    def has_failed(self, name: str) -> bool:
        return isinstance(self._by_name[name].value, RefusedError)

    def require(self, name: str) -> Any:
        """The newest value. Raises RefusedError if there is none."""
        value = self._by_name[name].value
        if value is None or isinstance(value, RefusedError):
            raise RefusedError(str(value or f"the game sends no {name}"))
        return value

    def _feed(self, call: Call, stream: Any) -> _Feed:
        if isinstance(stream, RefusedError):
            return _Feed(call, None, stream)
        return self._by_id.get(stream.id) or _Feed(call, stream.id)

    def _ask(self, procedure: str, arguments: Iterable[tuple[object, ...]]) -> list[Any]:
        service = self._server.client.krpc
        return self._server.ask([self._server.call(service, procedure, *row) for row in arguments])
