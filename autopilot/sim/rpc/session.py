"""One connected client: its requests, its streams, and what it has written."""

import time
import uuid
from typing import Any

from google.protobuf.message import DecodeError
from krpc.schema import KRPC_pb2

from autopilot.sim.rpc.channel import Channel
from autopilot.sim.rpc.codec import UnknownObjectError
from autopilot.sim.rpc.control import Control
from autopilot.sim.rpc.core import KRPC
from autopilot.sim.rpc.flight import Flight
from autopilot.sim.rpc.node import Node
from autopilot.sim.rpc.orbit import CelestialBody, Orbit
from autopilot.sim.rpc.procedures import BoundCall, Procedures, error_message
from autopilot.sim.rpc.reference import ReferenceFrame
from autopilot.sim.rpc.remote import CallError, Context, NotYetError
from autopilot.sim.rpc.space_center import SpaceCenter
from autopilot.sim.rpc.streams import Streams
from autopilot.sim.rpc.vessel import DockingPort, LaunchClamp, Part, Parts, Resources, Vessel

SERVICES: dict[type, tuple[type, ...]] = {
    KRPC: (),
    SpaceCenter: (
        *(CelestialBody, Control, DockingPort, Flight, LaunchClamp, Node, Orbit),
        *(Part, Parts, ReferenceFrame, Resources, Vessel),
    ),
}

_AXIS_SETTERS = ("Control_set_Pitch", "Control_set_Roll", "Control_set_Yaw")
_MOST_CALLS_PER_REQUEST = 1000


class Session:
    def __init__(self, context: Context, procedures: Procedures, rpc: Channel, name: str) -> None:
        self.name = name
        self.identifier = uuid.uuid4().bytes
        self.procedures = procedures
        self.rpc = rpc
        self.stream_channel: Channel | None = None
        self.streams = Streams(procedures)
        self.requests_served = 0
        self.has_written = False
        """Whether it ever wrote an axis or the throttle. Inputs stay until all such have gone."""
        self.written: dict[str, float] = {}
        """The axes that it has written since the last tick."""
        self.got_update = False
        """Whether the last tick sent it anything to answer."""
        self.lost_stream = False
        self.last_request_s = 0.0
        self.done_for_tick = False
        self._context = context
        self._services = {"KRPC": KRPC(context, self), "SpaceCenter": SpaceCenter(context)}
        self._tick = 0
        self._unfinished: tuple[Any, Any] | None = None
        self._stuck_on: CallError | None = None

    @property
    def channels(self) -> list[Channel]:
        return [self.rpc, self.stream_channel] if self.stream_channel else [self.rpc]

    def bind(self, call: Any) -> BoundCall:
        return self.procedures.bind(call, self._services)

    def serve_one_request(self) -> bool:
        """Run the next request, if there is one and it may run in this tick."""
        if self.done_for_tick:
            return False
        exchange, self._unfinished = self._unfinished or self._read_request(), None
        if exchange is None:
            return False
        request, response = exchange
        self.last_request_s = time.perf_counter()
        self.done_for_tick = self._context.game.network.one_call_per_tick
        try:
            for call in request.calls[len(response.results) :]:
                response.results.append(self._run(call))
        except NotYetError:
            self._unfinished, self.done_for_tick = exchange, True
            return True
        if self._stuck_on is not None:
            response = KRPC_pb2.Response(error=error_message(self._stuck_on))
        self.requests_served += 1
        self._send(self.rpc, response)
        return True

    def send_update(self) -> None:
        """End the tick."""
        self._tick += 1
        self.written, self.done_for_tick = {}, False
        self.rpc.flush(self._tick)
        channel = self.stream_channel
        self.got_update = channel is not None and channel.flush(self._tick)
        # A client that has stopped reading gets the changes later, in one update.
        if channel is None or channel.unsent:
            return
        count, update = len(self.streams), self.streams.update()
        self.lost_stream = len(self.streams) < count
        if update.results:
            self.got_update |= self._send(channel, update)

    def _send(self, channel: Channel, message: Any) -> bool:
        late_ticks = self._context.game.network.round_trip_ticks
        return channel.send(message.SerializeToString(), self._tick, late_ticks)

    def _read_request(self) -> tuple[Any, Any] | None:
        message = self.rpc.take_message()
        if message is None:
            return None
        try:
            request = KRPC_pb2.Request.FromString(message)
        except DecodeError:
            request = None
        if request is None or not 0 < len(request.calls) <= _MOST_CALLS_PER_REQUEST:
            self.rpc.broken = True
            return None
        return request, KRPC_pb2.Response()

    def _run(self, message: Any) -> Any:
        result = KRPC_pb2.ProcedureResult()
        if self._stuck_on is not None:
            return result
        try:
            call = self.bind(message)
            self.procedures.store(call, self.procedures.evaluate(call), result)
        except CallError as error:
            result.error.CopyFrom(error_message(error))
            # Before 0.7.0 the server never gets past a request that names an unknown object.
            if isinstance(error, UnknownObjectError) and not self._context.is_modern:
                self._stuck_on = CallError(f"Error receiving message\n{error}")
            return result
        if call.name in _AXIS_SETTERS:
            self.written[call.name] = call.arguments[1]
        self.has_written |= bool(self.written) or call.name == "Control_set_Throttle"
        return result
