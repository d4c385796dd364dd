"""The service named KRPC: streams, status and the game's scene. Each client has its own."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from krpc.schema import KRPC_pb2

from autopilot.sim.rpc.remote import CallError, Context, Message, Single, Unsigned
from autopilot.sim.world import GameScene

if TYPE_CHECKING:
    from autopilot.sim.rpc.session import Session

PROTOCOL_VERSION = 1


class KRPC:
    def __init__(self, context: Context, session: Session) -> None:
        self._context = context
        self._session = session

    def get_client_id(self) -> bytes:
        return self._session.identifier

    def get_client_name(self) -> str:
        return self._session.name

    def get_services(self) -> Message:
        """Names alone, and the one struct: a client's own stubs know the rest."""
        services = KRPC_pb2.Services()
        for name in ("KRPC", "SpaceCenter"):
            service = services.services.add(name=name)
            for procedure in self._session.procedures.names(name):
                service.procedures.add(name=procedure)
        if self._context.is_modern:
            _describe_axis_range(service)
        return bytes(services.SerializeToString())

    def get_status(self) -> Message:
        session = self._session
        status = KRPC_pb2.Status(
            version=self._context.release,
            bytes_read=session.rpc.bytes_read,
            bytes_written=session.rpc.bytes_written,
            rpcs_executed=session.requests_served,
            stream_rpcs=len(session.streams),
            one_rpc_per_update=self._context.game.network.one_call_per_tick,
            # kRPC's defaults, with times in microseconds.
            max_time_per_update=5000,
            adaptive_rate_control=True,
            blocking_recv=True,
            recv_timeout=1000,
        )
        if self._context.is_modern:
            status.protocol_version = PROTOCOL_VERSION
        return bytes(status.SerializeToString())

    def add_stream(self, call: Message, start: bool = True) -> Message:
        session = self._session
        if session.stream_channel is None:
            message = "No stream client is connected for this RPC client"
            raise CallError(message, "InvalidOperationException")
        id = session.streams.add(session.bind(KRPC_pb2.ProcedureCall.FromString(call)))
        if start:
            session.streams[id].start()
        return bytes(KRPC_pb2.Stream(id=id).SerializeToString())

    def start_stream(self, id: Unsigned) -> None:
        self._session.streams[id].start()

    def set_stream_rate(self, id: Unsigned, rate: Single) -> None:
        self._session.streams[id].period_s = 1 / rate if rate else 0.0

    def remove_stream(self, id: Unsigned) -> None:
        self._session.streams.remove(id)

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


def _describe_axis_range(service: Any) -> None:
    fields = service.structs.add(name="AxisRange").fields
    vector = KRPC_pb2.Type(code="TUPLE", types=[KRPC_pb2.Type(code="DOUBLE")] * 3)
    for name in ("Positive", "Negative"):
        fields.add(name=name, type=vector)
