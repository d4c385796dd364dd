"""Streams, read a whole update at a time, so that their values are always of one tick.

Reading them on the flight's own thread needs no locks, and lets a loop that is behind skip to the
newest update.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from autopilot.link import encoding
from autopilot.link import procedure_table as table
from autopilot.link.calls import Job, Server, decode, or_none, required, skip
from autopilot.link.failures import RefusedError
from autopilot.link.procedure_table import Call

# A new stream's first value comes with the next update. One that never does must not stall us.
MOST_UPDATES_TO_FIRST_VALUE = 25
AUDIT_EVERY_TICKS = 10


@dataclass(eq=False)
class _Stream:
    call: Call
    id: int | None = None
    value: Any = None
    """The newest value, or a RefusedError."""
    has_ended: bool = False
    is_silent: bool = False
    """Whether nothing has come since the last audit."""


class Streams:
    """Streams by name, in groups that are replaced as a whole. Any of them may fail."""

    def __init__(self, server: Server) -> None:
        self._server = server
        self._groups: dict[str, dict[Hashable, _Stream]] = {}
        self._by_name: dict[Hashable, _Stream] = {}
        self._by_id: dict[int, _Stream] = {}
        self._unheard: set[_Stream] = set()
        self._updates_to_wait = 0
        if server.protocol >= 1:
            server.start(self._audit())

    def replace(self, group: str, calls: Mapping[Any, Call]) -> None:
        """Stream these calls in place of the group's last. New ones must be heard to be `ready`."""
        new = self._regroup(group, calls)
        self._server.run(self._add_and_remove(new))
        self._unheard |= {stream for stream in new if stream.value is None}
        self._unheard &= set(self._by_id.values())
        self._updates_to_wait = MOST_UPDATES_TO_FIRST_VALUE

    def replace_later(self, group: str, calls: Mapping[Any, Call]) -> None:
        """The same as a job, which costs no tick. New streams give None until they are heard."""
        self._server.start(self._add_and_remove(self._regroup(group, calls)))

    def take_in(self, updates: Sequence[Any]) -> None:
        self._updates_to_wait -= len(updates)
        newest = {result.id: result.result for update in updates for result in update.results}
        for stream_id, result in newest.items():
            if stream := self._by_id.get(stream_id):
                stream.value, stream.is_silent = decode(stream.call, result), False
                self._unheard.discard(stream)
                # The server deletes a stream after sending its error.
                if isinstance(stream.value, RefusedError) and result.HasField("error"):
                    stream.has_ended = True
                    del self._by_id[stream_id]

    @property
    def ready(self) -> bool:
        """Whether every stream has had its first value."""
        return not self._unheard or self._updates_to_wait <= 0

    def get(self, name: Hashable) -> Any:
        """The newest value, or None if there is no such stream or it has failed."""
        stream = self._by_name.get(name)
        return None if stream is None or isinstance(stream.value, RefusedError) else stream.value

    def require(self, name: Hashable) -> Any:
        """The newest value. Raises RefusedError if there is none."""
        stream = self._by_name[name]
        return required(stream.value, stream.call.procedure)

    def has_failed(self, name: Hashable) -> bool:
        return isinstance(self._by_name[name].value, RefusedError)

    def _regroup(self, group: str, calls: Mapping[Hashable, Call]) -> list[_Stream]:
        """Returns the streams that the server does not have yet."""
        known = {each.call: each for each in self._by_name.values() if not each.has_ended}
        new = {call: _Stream(call) for call in calls.values() if call not in known}
        self._groups[group] = {name: known.get(call) or new[call] for name, call in calls.items()}
        self._by_name = {k: v for streams in self._groups.values() for k, v in streams.items()}
        return list(new.values())

    def _add_and_remove(self, new: list[_Stream]) -> Job[None]:
        # Adding comes first, because an old server sends no first value for a stream that is
        # removed and added within one tick.
        if new:
            protocol = self._server.protocol
            add = table.ADD_STREAM if protocol == 2 else table.ADD_STREAM_BEFORE_0_8
            start_now = (False,) if protocol == 0 else ()
            ids = yield [add(stream.call.message, *start_now) for stream in new]
            for stream, stream_id in zip(new, ids, strict=True):
                self._register(stream, stream_id)
            if protocol == 0:
                yield [table.START_STREAM(each.id) for each in new if each.id is not None]
        wanted = set(self._by_name.values())
        if unwanted := [id_ for id_, stream in self._by_id.items() if stream not in wanted]:
            for stream_id in unwanted:
                del self._by_id[stream_id]
            yield [table.REMOVE_STREAM(stream_id) for stream_id in unwanted]

    def _register(self, stream: _Stream, stream_id: Any) -> None:
        if or_none(stream_id) is None:
            stream.value, stream.has_ended = stream_id or RefusedError("no stream was added"), True
            return
        # Before 0.8 a call that is streamed already keeps its stream, and is not sent again.
        if twin := self._by_id.get(stream_id):
            stream.value, twin.has_ended = twin.value, True
        stream.id, self._by_id[stream_id] = stream_id, stream

    def _audit(self) -> Job[None]:
        """From 0.7.0, a stream whose object is unloaded pauses in silence, but a call fails.

        Positions and rotations change on every tick, so silence there is worth a call.
        """
        while True:
            yield from skip(AUDIT_EVERY_TICKS)
            moving = (encoding.vector, encoding.rotation)
            streams = [
                each for each in self._by_id.values() if each.call.procedure.decode in moving
            ]
            silent = [stream for stream in streams if stream.is_silent]
            for stream in streams:
                stream.is_silent = True
            values = yield [stream.call for stream in silent]
            for stream, value in zip(silent, values, strict=True):
                has_failed = isinstance(value, RefusedError)
                if stream.is_silent and has_failed != isinstance(stream.value, RefusedError):
                    stream.value = value
