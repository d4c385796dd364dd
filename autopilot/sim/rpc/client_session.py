"""One connected client: its requests, its streams, and what it has written."""

import time
import uuid
from typing import Any

from google.protobuf.message import DecodeError

from autopilot.sim.rpc import message_classes as pb
from autopilot.sim.rpc.annotation_codecs import UnknownObjectError
from autopilot.sim.rpc.channel import Channel
from autopilot.sim.rpc.dispatch import BoundCall, Procedures
from autopilot.sim.rpc.krpc_service import KRPC
from autopilot.sim.rpc.server_handshake import DisconnectReason, Handshake, protocol_version
from autopilot.sim.rpc.stream_table import Streams
from autopilot.sim.services.remote import CallError, Context, NotYetError
from autopilot.sim.services.space_center import SpaceCenter

_AXIS_SETTERS = ("Control_set_Pitch", "Control_set_Roll", "Control_set_Yaw")
_MOST_CALLS_PER_REQUEST = 5000
_TORN_MESSAGE_TIMEOUT_S = 30.0


class Session:
    def __init__(
        self, context: Context, procedures: Procedures, rpc: Channel, handshake: Handshake
    ) -> None:
        self.name = handshake.client_name
        self.release = handshake.release
        self.identifier = uuid.uuid4().bytes
        self.procedures = procedures
        self.rpc = rpc
        self._uses_envelopes = protocol_version(self.release) == 2
        self.stream_channel = rpc if self._uses_envelopes else None
        self.streams = Streams(context, procedures)
        self.requests_served = 0
        self.has_written = False
        """Whether it ever wrote an axis or the throttle. Inputs stay until all such have gone."""
        self.written: dict[str, float] = {}
        """The axes that it has written since the last tick."""
        self.has_answered = False
        """Whether since the last tick it has written all three axes, or some in one batch."""
        self.got_update = False
        """Whether the last tick sent it anything to answer."""
        self.lost_stream = False
        self.last_request_s = 0.0
        self.done_for_tick = False
        self.new_handshake: bytes | None = None
        """A handshake that came in mid-session, which ends the session and starts another."""
        self._end_reason: DisconnectReason | None = None
        self._context = context
        self._services = {"KRPC": KRPC(context, self), "SpaceCenter": SpaceCenter(context)}
        self._tick = 0
        self._response_tick = 0
        self._exchange: tuple[Any, Any] | None = None
        self._calls_left: list[int] = []
        self._stuck_on: CallError | None = None

    @property
    def channels(self) -> set[Channel]:
        return {self.rpc, self.stream_channel or self.rpc}

    @property
    def is_owed_response(self) -> bool:
        """Whether a response is still crossing a slow link."""
        return self._response_tick > self._tick

    @property
    def end_reason(self) -> DisconnectReason | None:
        """Why the session must end now, if it must."""
        if self._end_reason is not None:
            return self._end_reason
        if any(channel.broken for channel in self.channels):
            return DisconnectReason.MALFORMED_MESSAGE
        # Protocol 2 first runs the requests that were sent ahead of a goodbye.
        has_work = self._uses_envelopes and self.rpc.has_message and not self._calls_left
        if any(channel.ended for channel in self.channels) and not has_work:
            return DisconnectReason.CLOSED
        if self._uses_envelopes and self.rpc.torn_for_s > _TORN_MESSAGE_TIMEOUT_S:
            return DisconnectReason.TIMEOUT
        return None

    def bind(self, call: Any) -> BoundCall:
        return self.procedures.bind(call, self._services)

    def serve_one_request(self) -> bool:
        """Run the next request, if there is one and it may run in this tick."""
        if self.done_for_tick or self._end_reason is not None:
            return False
        if self._exchange is None:
            self._exchange = self._read_request()
            if self._exchange is None:
                return False
            self._calls_left = list(range(len(self._exchange[0].calls)))
        request, response = self._exchange
        self._context.release, self.last_request_s = self.release, time.perf_counter()
        # A call that takes several ticks holds up the response, but not the calls after it.
        self._calls_left = [
            index for index in self._calls_left if not self._run(request, response, index)
        ]
        # 0.8 has no limit on requests, but may not wait for one that has yet to arrive.
        self.done_for_tick = bool(self._calls_left) or (
            self._context.game.network.one_call_per_tick
            and not (self._uses_envelopes and self.rpc.has_message)
        )
        if not self._calls_left:
            self._respond(response)
        return True

    def send_update(self) -> None:
        """End the tick."""
        self._context.release = self.release
        self._tick += 1
        self.written, self.has_answered, self.done_for_tick = {}, False, False
        channel = self.stream_channel
        self.got_update = channel is not None and channel.flush(self._tick)
        self.rpc.flush(self._tick)
        # A client that has stopped reading gets the changes later, in one update.
        if channel is None or channel.unsent:
            return
        count, update = len(self.streams), self.streams.update()
        self.lost_stream = len(self.streams) < count
        if update.results:
            self.got_update |= self._send(channel, update)

    def _respond(self, response: Any) -> None:
        if self._stuck_on is not None:
            response = pb.Response()
            self.procedures.store_error(self._stuck_on, response)
        self._exchange = None
        self.requests_served += 1
        self._response_tick = self._tick + self._context.game.network.round_trip_ticks
        self._send(self.rpc, response)

    def _send(self, channel: Channel, message: Any) -> bool:
        if self._uses_envelopes:
            field = "response" if isinstance(message, pb.Response) else "stream_update"
            message = pb.Envelope(**{field: message})
        late_ticks = self._context.game.network.round_trip_ticks
        return channel.send(message.SerializeToString(), self._tick, late_ticks)

    def _read_request(self) -> tuple[Any, Any] | None:
        """The next request and its empty response."""
        message = self.rpc.take_message()
        if message is None:
            return None
        try:
            request = self._open(message)
        except DecodeError:
            self._end_reason = DisconnectReason.MALFORMED_MESSAGE
            return None
        if request is None:
            return None
        return request, pb.Response(id=request.id if self._uses_envelopes else 0)

    def _open(self, message: bytes) -> Any:
        """The request in a message, or None if it is of another kind."""
        if self._uses_envelopes:
            envelope = pb.Envelope.FromString(message)
            request, kind = envelope.request, envelope.WhichOneof("content")
        else:
            request, kind = pb.Request.FromString(message), "request"
        if len(request.calls) > _MOST_CALLS_PER_REQUEST:
            raise DecodeError("too many calls")
        if not request.calls and not self._uses_envelopes:
            raise DecodeError("no calls")
        if kind == "connection_request":
            self.new_handshake = message
        if kind in ("disconnect", "connection_request"):
            self._end_reason = DisconnectReason.CLOSED
        elif kind not in ("request", None):
            self._end_reason = DisconnectReason.PROTOCOL_ERROR
        return request if kind == "request" else None

    def _run(self, request: Any, response: Any, index: int) -> bool:
        """Run one call of a request. Returns whether it has finished."""
        if index == len(response.results):
            response.results.add()
        if self._stuck_on is not None:
            return True
        try:
            call = self.bind(request.calls[index])
            self.procedures.store(call, self.procedures.evaluate(call), response.results[index])
        except NotYetError:
            return False
        except CallError as error:
            self.procedures.store_error(error, response.results[index])
            # Before 0.7.0 the server never gets past a request that names an unknown object.
            if isinstance(error, UnknownObjectError) and not self._context.since("0.7.0"):
                self._stuck_on = CallError(f"Error receiving message\n{error}")
            return True
        if call.name in _AXIS_SETTERS:
            self.written[call.name] = call.arguments[1]
            self.has_answered |= len(self.written) == len(_AXIS_SETTERS) or len(request.calls) > 1
        self.has_written |= bool(self.written) or call.name == "Control_set_Throttle"
        return True
