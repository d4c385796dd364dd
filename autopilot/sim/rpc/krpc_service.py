"""The service named KRPC: streams, status and the game's scene. Each client has its own."""

from typing import Any, Protocol

from autopilot.sim.rpc import message_classes as pb
from autopilot.sim.rpc.annotation_codecs import Codecs, encode_varint, parse_exactly
from autopilot.sim.rpc.channel import Channel
from autopilot.sim.rpc.dispatch import BoundCall, Procedures
from autopilot.sim.rpc.server_handshake import protocol_version
from autopilot.sim.rpc.stream_table import Streams
from autopilot.sim.services.remote import CallError, Context, Message, Single, Unsigned
from autopilot.sim.world import GameScene

_DOUBLE_TYPE, _TUPLE_TYPE = 1, 300


class Caller(Protocol):
    """What the service knows of its client."""

    name: str
    identifier: bytes
    procedures: Procedures
    streams: Streams
    rpc: Channel
    stream_channel: Channel | None
    requests_served: int

    def bind(self, call: Any) -> BoundCall: ...


class KRPC:
    def __init__(self, context: Context, caller: Caller) -> None:
        self._context = context
        self._caller = caller

    def get_client_id(self) -> bytes:
        return self._caller.identifier

    def get_client_name(self) -> str:
        return self._caller.name

    def get_services(self) -> Message:
        """Names alone, and the one struct: a client's own stubs know the rest."""
        services = pb.Services()
        for name in ("KRPC", "SpaceCenter"):
            service = services.services.add(name=name)
            for procedure in self._caller.procedures.names(name):
                service.procedures.add(name=procedure)
        if self._context.since("0.7.0"):
            vector = {"code": _TUPLE_TYPE, "types": [{"code": _DOUBLE_TYPE}] * 3}
            senses = [{"name": name, "type": vector} for name in ("Positive", "Negative")]
            service.structs.add(name="AxisRange", fields=senses)
        return bytes(services.SerializeToString())

    def get_status(self) -> Message:
        """The settings are kRPC's defaults, with times in microseconds."""
        if self._context.since("0.8.0"):
            return self._status_struct()
        caller, release = self._caller, self._context.release
        status = pb.Status(
            version=release,
            protocol_version=protocol_version(release),
            bytes_read=caller.rpc.bytes_read,
            bytes_written=caller.rpc.bytes_written,
            rpcs_executed=caller.requests_served,
            stream_rpcs=len(caller.streams),
            one_rpc_per_update=self._context.game.network.one_call_per_tick,
            max_time_per_update=5000,
            adaptive_rate_control=True,
            blocking_recv=True,
            recv_timeout=1000,
        )
        return bytes(status.SerializeToString())

    def _status_struct(self) -> bytes:
        caller, game, release = self._caller, self._context.game, self._context.release
        codecs = Codecs(self._context)
        text, flag, count, single = (
            codecs.of(each).encode for each in (str, bool, Unsigned, Single)
        )
        call_wait_us = 0 if game.network.one_call_per_tick else 5000
        frame_s = game.craft.tick * game.network.burst_ticks
        # Adaptive rate control, target frame rate, time per frame, call wait, tick hold timeout.
        settings = [flag(True), *map(count, (60, 10_000, call_wait_us, 1_000_000))]
        # The rates and times that the simulator does not measure are 0.
        statistics = [
            *map(count, (caller.rpc.bytes_read, caller.rpc.bytes_written)),
            *map(single, (0, 0)),
            count(caller.requests_served),
            *map(single, (0, 1 / frame_s, 0, 0, 0, 0, 0.01, 0)),
            *map(count, (0, len(caller.streams), 0)),
            single(0),
            count(0),
        ]
        version = [text(release), count(protocol_version(release))]
        return _struct([*version, _struct(settings), _struct(statistics)])

    def add_stream(self, call: Message, start: bool = True) -> Message:
        caller = self._caller
        if caller.stream_channel is None:
            message = "No stream client is connected for this RPC client"
            raise CallError(message, "InvalidOperationException")
        id = caller.streams.add(caller.bind(parse_exactly(pb.ProcedureCall, call)))
        if start:
            caller.streams.start(id)
        if self._context.since("0.8.0"):
            return encode_varint(id)
        return bytes(pb.Stream(id=id).SerializeToString())

    def start_stream(self, id: Unsigned) -> None:
        self._caller.streams.start(id)

    def set_stream_rate(self, id: Unsigned, rate: Single) -> None:
        self._caller.streams.set_rate(id, rate)

    def remove_stream(self, id: Unsigned) -> None:
        self._caller.streams.remove(id)

    @property
    def game_scene(self) -> GameScene:
        return self._context.game.scene

    current_game_scene = game_scene

    @property
    def game_state_loads(self) -> Unsigned:
        game = self._context.game
        return game.loads - bool(game.loading_ticks)

    @property
    def paused(self) -> bool:
        return self._context.game.paused

    @paused.setter
    def paused(self, value: bool) -> None:
        self._context.game.paused = value


def _struct(fields: list[bytes]) -> bytes:
    return bytes(pb.Items(items=fields).SerializeToString())
