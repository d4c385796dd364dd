"""The server's sockets: listening, greeting new clients and dropping broken ones."""

import selectors
import socket
import time
from typing import Any

from google.protobuf.message import DecodeError
from krpc.schema import KRPC_pb2

from autopilot.errors import FlightError
from autopilot.sim.rpc.channel import Channel
from autopilot.sim.rpc.core import PROTOCOL_VERSION
from autopilot.sim.rpc.procedures import Procedures
from autopilot.sim.rpc.remote import Context
from autopilot.sim.rpc.session import SERVICES, Session

LOOPBACK = "127.0.0.1"

_RPC = 0
_PORT_NAMES = ("rpc", "stream")
_MALFORMED_MESSAGE, _TIMEOUT, _WRONG_TYPE, _WRONG_PROTOCOL_VERSION = 1, 2, 3, 4
_GREETING_TIMEOUT_S = 3.0
_MOST_SOCKETS = 200


class Hub:
    """One run of the game. A new hub knows none of the objects that the last handed out."""

    def __init__(self, context: Context, ports: tuple[int, int], bell: socket.socket) -> None:
        self.sessions: list[Session] = []
        self._context = context
        self._procedures = Procedures(context, SERVICES)
        self._strangers: dict[Channel, int] = {}
        """Those that have yet to say who they are, and which port each came to."""
        self._at_dialog: dict[Channel, str] = {}
        self._listeners = _listen(ports)
        self.ports = (self._listeners[0].getsockname()[1], self._listeners[1].getsockname()[1])
        self._selector = selectors.DefaultSelector()
        self._selector.register(bell, selectors.EVENT_READ)
        for kind, listener in enumerate(self._listeners):
            self._selector.register(listener, selectors.EVENT_READ, kind)

    def close(self) -> None:
        for listener in self._listeners:
            listener.close()
        for channel in [*self._strangers, *self._at_dialog]:
            self._close(channel)
        for session in list(self.sessions):
            self._drop(session)
        self._selector.close()

    def serve(self, timeout_s: float) -> None:
        """Run one request of each client, waiting for one if need be."""
        served = self._serve_requests()
        for key, _ in self._selector.select(0 if served else timeout_s):
            if isinstance(key.data, Channel):
                key.data.receive()
            elif key.data is not None:
                self._accept(key.data)
        if not served:
            self._serve_requests()
        for channel, kind in list(self._strangers.items()):
            self._greet(channel, kind)
        for channel, name in list(self._at_dialog.items()):
            self._answer_dialog(channel, name)
        for session in list(self.sessions):
            if any(channel.broken for channel in session.channels):
                self._drop(session)

    def _serve_requests(self) -> bool:
        return sum(session.serve_one_request() for session in self.sessions) > 0

    def _accept(self, kind: int) -> None:
        try:
            channel = Channel(self._listeners[kind].accept()[0])
        except OSError:
            return  # It hung up first.
        if len(self._selector.get_map()) > _MOST_SOCKETS:
            channel.socket.close()
            return
        self._selector.register(channel.socket, selectors.EVENT_READ, channel)
        self._strangers[channel] = kind

    def _greet(self, channel: Channel, kind: int) -> None:
        message = channel.take_message()
        late = time.monotonic() - channel.opened_s > _GREETING_TIMEOUT_S
        if message is None and not channel.broken and not late:
            return
        del self._strangers[channel]
        if message is None:
            status = _MALFORMED_MESSAGE if channel.broken else _TIMEOUT
            self._refuse(channel, status, "No connection request was received.")
            return
        try:
            request = KRPC_pb2.ConnectionRequest.FromString(message)
        except DecodeError as error:
            self._refuse(channel, _MALFORMED_MESSAGE, str(error))
            return
        self._admit(channel, kind, request)

    def _admit(self, channel: Channel, kind: int, request: Any) -> None:
        version = getattr(request, "protocol_version", 0)
        if request.type != kind:
            message = f"This is the {_PORT_NAMES[kind]} server. Did you connect to the wrong port?"
            self._refuse(channel, _WRONG_TYPE, message)
        elif self._context.is_modern and version != PROTOCOL_VERSION:
            message = (
                f"The client uses protocol version {version}, but the server uses protocol "
                f"version {PROTOCOL_VERSION}. Use a client from the server's kRPC release."
            )
            self._refuse(channel, _WRONG_PROTOCOL_VERSION, message)
        elif kind == _RPC:
            self._at_dialog[channel] = request.client_name
        else:
            self._join_stream(channel, request.client_identifier)

    def _answer_dialog(self, channel: Channel, name: str) -> None:
        answer = self._context.game.network.new_clients
        if answer == "ask" and not channel.broken:
            return
        del self._at_dialog[channel]
        if answer == "allow":
            self.sessions.append(Session(self._context, self._procedures, channel, name))
            self._welcome(channel, self.sessions[-1])
        else:
            self._close(channel)

    def _join_stream(self, channel: Channel, identifier: bytes) -> None:
        for session in self.sessions:
            if session.identifier == identifier and session.stream_channel is None:
                session.stream_channel = channel
                self._welcome(channel, session)
                return
        self._refuse(channel, _MALFORMED_MESSAGE, "No client has that identifier.")

    def _welcome(self, channel: Channel, session: Session) -> None:
        response = KRPC_pb2.ConnectionResponse(client_identifier=session.identifier)
        if self._context.is_modern:
            response.protocol_version = PROTOCOL_VERSION
        channel.send(response.SerializeToString())

    def _refuse(self, channel: Channel, status: Any, message: str) -> None:
        channel.send(
            KRPC_pb2.ConnectionResponse(status=status, message=message).SerializeToString()
        )
        self._close(channel)

    def _drop(self, session: Session) -> None:
        self.sessions.remove(session)
        for channel in session.channels:
            self._close(channel)
        if session.has_written and not any(other.has_written for other in self.sessions):
            self._context.game.zero_inputs()

    def _close(self, channel: Channel) -> None:
        self._selector.unregister(channel.socket)
        channel.socket.close()


def _listen(ports: tuple[int, int]) -> list[socket.socket]:
    listeners: list[socket.socket] = []
    for name, port in zip(_PORT_NAMES, ports, strict=True):
        try:
            listeners.append(socket.create_server((LOOPBACK, port)))
        except OSError as error:
            for listener in listeners:
                listener.close()
            cause = "is not allowed" if isinstance(error, PermissionError) else "is in use"
            raise FlightError(
                f"Port {port} {cause}. Close the game or simulator that has it, "
                f"or choose another with --{name}-port."
            ) from error
        listeners[-1].setblocking(False)
    return listeners
