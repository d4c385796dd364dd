"""One client's streams: calls that are run on every tick, and sent when their value changes."""

import math
import time
from dataclasses import dataclass
from typing import Any

from autopilot.sim.rpc import message_classes as pb
from autopilot.sim.rpc.dispatch import BoundCall, Procedures
from autopilot.sim.services.remote import CallError, Context, NotYetError

_MOST_STREAMS = 1000
_NOTHING = object()
# Raised from 0.7.0. They pause a stream in silence, where any other error ends it.
_PAUSING_ERRORS = ("ObjectNotLoadedException", "UnsupportedSceneException")


@dataclass
class Stream:
    call: BoundCall
    started: bool = False
    period_s: float = 0.0
    """By the wall clock, as in kRPC, whatever the speed of the game."""
    last_run_s: float = -math.inf
    value: object = _NOTHING


class Streams:
    def __init__(self, context: Context, procedures: Procedures) -> None:
        self._context = context
        self._procedures = procedures
        self._streams: dict[int, Stream] = {}

    def __len__(self) -> int:
        return len(self._streams)

    @property
    def calls(self) -> list[BoundCall]:
        return [stream.call for stream in self._streams.values()]

    def add(self, call: BoundCall) -> int:
        """Returns the id. Before 0.8, a client has only one stream for each call."""
        is_protocol_2 = self._context.since("0.8.0")
        if call.name == "AddStream" or not (call.procedure.returns_value or is_protocol_2):
            raise CallError(f"Cannot create a stream for {call.name}", "InvalidOperationException")
        for id, stream in self._streams.items():
            if stream.call == call and not is_protocol_2:
                return id
        if len(self._streams) >= _MOST_STREAMS:
            raise CallError(f"The simulator allows a client {_MOST_STREAMS} streams")
        id = self._context.streams_made
        self._context.streams_made += 1
        self._streams[id] = Stream(call)
        return id

    def start(self, id: int) -> None:
        stream = self._existing(id)
        stream.started = True
        # Before 0.8, a limit on the rate holds back even the first value.
        if not self._context.since("0.8.0"):
            stream.last_run_s = time.perf_counter()

    def set_rate(self, id: int, rate_hz: float) -> None:
        if not self._has_ended(id):
            self._existing(id).period_s = 1 / rate_hz if rate_hz else 0.0

    def remove(self, id: int) -> None:
        if not self._has_ended(id):
            self._streams.pop(id, None)

    def update(self) -> Any:
        """This tick's StreamUpdate message. A stream that fails says so once and is deleted."""
        update, now_s = pb.StreamUpdate(), time.perf_counter()
        for id, stream in list(self._streams.items()):
            if not stream.started or now_s - stream.last_run_s < stream.period_s:
                continue
            stream.last_run_s = now_s
            try:
                if (result := self._changed_result(stream)) is not None:
                    update.results.add(id=id, result=result)
            except NotYetError:
                pass
            except CallError as error:
                if error.name not in _PAUSING_ERRORS:
                    self._procedures.store_error(error, update.results.add(id=id).result)
                    self._streams.pop(id, None)
        return update

    def _changed_result(self, stream: Stream) -> Any:
        value = self._procedures.evaluate(stream.call)
        # 0.8 compares the bytes, so that 0.0 differs from -0.0 and NaN does not from NaN.
        by_bytes = self._context.since("0.8.0")
        if not by_bytes and value == stream.value:
            return None
        result = pb.ProcedureResult()
        self._procedures.store(stream.call, value, result)
        if by_bytes and (value := (result.is_null, result.value)) == stream.value:
            return None
        stream.value = value
        return result

    def _existing(self, id: int) -> Stream:
        if id not in self._streams:
            raise CallError("Stream does not exist with this id", "InvalidOperationException")
        return self._streams[id]

    def _has_ended(self, id: int) -> bool:
        """0.8 tells a stream that has ended from one that never was."""
        if id in self._streams or not self._context.since("0.8.0"):
            return False
        if id >= self._context.streams_made:
            raise CallError(f"No stream with id {id} was ever made", "ArgumentException")
        return True
