"""One client's streams: calls that are run on every tick, and sent when their value changes."""

import itertools
import time
from dataclasses import dataclass
from typing import Any

from krpc.schema import KRPC_pb2

from autopilot.sim.rpc.procedures import BoundCall, Procedures, error_message
from autopilot.sim.rpc.remote import CallError

_MOST_STREAMS = 1000
_NOTHING = object()


@dataclass
class Stream:
    call: BoundCall
    started: bool = False
    period_s: float = 0.0
    """By the wall clock, as in kRPC, whatever the speed of the game."""
    last_run_s: float = 0.0
    value: object = _NOTHING

    def start(self) -> None:
        self.started, self.last_run_s = True, time.perf_counter()


class Streams:
    def __init__(self, procedures: Procedures) -> None:
        self._procedures = procedures
        self._streams: dict[int, Stream] = {}
        self._ids = itertools.count(1)

    def __len__(self) -> int:
        return len(self._streams)

    def __getitem__(self, id: int) -> Stream:
        if id not in self._streams:
            raise CallError("Stream does not exist with this id", "InvalidOperationException")
        return self._streams[id]

    def add(self, call: BoundCall) -> int:
        """The id of the stream for this call. A client has only one for each."""
        if not call.procedure.returns_value or call.name == "AddStream":
            message = f"Cannot create a stream for {call.name}"
            raise CallError(message, "InvalidOperationException")
        for id, stream in self._streams.items():
            if stream.call == call:
                return id
        if len(self._streams) >= _MOST_STREAMS:
            raise CallError(f"The simulator allows a client {_MOST_STREAMS} streams")
        id = next(self._ids)
        self._streams[id] = Stream(call)
        return id

    def remove(self, id: int) -> None:
        self._streams.pop(id, None)

    def update(self) -> Any:
        """This tick's StreamUpdate message. A stream that fails says so once and is deleted."""
        update, now_s = KRPC_pb2.StreamUpdate(), time.perf_counter()
        for id, stream in list(self._streams.items()):
            if not stream.started or now_s - stream.last_run_s < stream.period_s:
                continue
            stream.last_run_s = now_s
            entry = None
            try:
                value = self._procedures.evaluate(stream.call)
                if value != stream.value:
                    stream.value, entry = value, update.results.add(id=id)
                    self._procedures.store(stream.call, value, entry.result)
            except CallError as error:
                (entry or update.results.add(id=id)).result.error.CopyFrom(error_message(error))
                del self._streams[id]
        return update
