"""The server's sockets: listening, accepting new clients and closing old ones."""

import selectors
import socket
import time
from collections.abc import Sequence

from autopilot.errors import FlightError
from autopilot.sim.game import Game
from autopilot.sim.rpc.channel import Channel
from autopilot.sim.rpc.client_session import Session
from autopilot.sim.rpc.dispatch import Procedures
from autopilot.sim.rpc.krpc_service import KRPC
from autopilot.sim.rpc.server_handshake import (
    PORT_NAMES,
    RPC_PORT,
    STREAM_PORT,
    ConnectionStatus,
    DisconnectReason,
    Handshake,
    RefusalError,
    acceptance,
    disconnect_message,
    protocol_version,
    read_handshake,
    refusal,
)
from autopilot.sim.services.remote import Context
from autopilot.sim.services.remote_vessel import Vessel
from autopilot.sim.services.space_center import CLASSES, SpaceCenter

LOOPBACK = "127.0.0.1"

_HANDSHAKE_TIMEOUT_S = 3.0
# To close a socket with unread input resets it, and can destroy what it was last sent.
_LINGER_S = 1.0
_LAST_LINGER_S = 0.1
_MOST_SOCKETS = 200


class Hub:
    """One run of the game. A new hub knows none of the objects that the last handed out.

    Each client is served as the first of `releases` that suits its handshake.
    """

    def __init__(
        self,
        game: Game,
        releases: Sequence[str],
        ports: tuple[int, int],
        wake_reader: socket.socket,
    ) -> None:
        self.sessions: list[Session] = []
        self._game, self._releases = game, releases
        self._context = Context(game, Vessel)
        self._procedures = Procedures(self._context, {KRPC: (), SpaceCenter: CLASSES})
        self._before_handshake: dict[Channel, int] = {}
        """Those that have yet to say who they are, and which port each came to."""
        self._at_dialog: dict[Channel, Handshake] = {}
        self._closing: dict[Channel, float] = {}
        """Those whose input is thrown away until they hang up, or until the time given."""
        self._listeners = _listen(ports)
        self.ports = (self._listeners[0].getsockname()[1], self._listeners[1].getsockname()[1])
        self._selector = selectors.DefaultSelector()
        self._selector.register(wake_reader, selectors.EVENT_READ)
        for port, listener in enumerate(self._listeners):
            self._selector.register(listener, selectors.EVENT_READ, port)

    def close(self) -> None:
        for listener in self._listeners:
            self._selector.unregister(listener)
            listener.close()
        crashed = self._game.network.crashed
        reason = DisconnectReason.CLOSED if crashed else DisconnectReason.SERVER_STOPPED
        for channel, port in self._before_handshake.items():
            self._close(
                channel, disconnect_message(self._releases[0], reason) if port == RPC_PORT else None
            )
        for channel, handshake in self._at_dialog.items():
            self._close(channel, disconnect_message(handshake.release, reason))
        for session in list(self.sessions):
            self._drop(session, reason)
        self._closing = dict.fromkeys(self._closing, time.monotonic() + _LAST_LINGER_S)
        while self._closing:
            time.sleep(0.002)
            self._receive(0)
        self._selector.close()

    def serve(self, timeout_s: float) -> None:
        """Run one request of each client, waiting for one if need be."""
        served = self._serve_requests()
        self._receive(0 if served else timeout_s)
        if not served:
            self._serve_requests()
        for session in list(self.sessions):
            if (reason := session.end_reason) is not None:
                self._drop(session, reason)
        for channel, port in list(self._before_handshake.items()):
            self._await_handshake(channel, port)
        for channel, handshake in list(self._at_dialog.items()):
            self._answer_dialog(channel, handshake)

    def remove_unwanted_clients(self) -> None:
        if self._game.network.removing_clients:
            self._game.network.removing_clients = False
            for session in list(self.sessions):
                self._drop(session, DisconnectReason.REMOVED)

    def _serve_requests(self) -> bool:
        return sum(session.serve_one_request() for session in self.sessions) > 0

    def _receive(self, timeout_s: float) -> None:
        for key, _ in self._selector.select(timeout_s):
            if isinstance(key.data, Channel):
                key.data.receive()
            elif key.data is not None:
                self._accept(key.data)
        for channel, until_s in list(self._closing.items()):
            if channel.ended or time.monotonic() > until_s:
                del self._closing[channel]
                self._selector.unregister(channel.socket)
                channel.socket.close()

    def _accept(self, port: int) -> None:
        try:
            channel = Channel(self._listeners[port].accept()[0])
        except OSError:
            return  # It hung up first.
        if len(self._selector.get_map()) > _MOST_SOCKETS:
            channel.socket.close()
            return
        self._selector.register(channel.socket, selectors.EVENT_READ, channel)
        self._game.network.second_port_visits += port == STREAM_PORT
        if port == STREAM_PORT and all(protocol_version(each) == 2 for each in self._releases):
            # On 0.8 this port is a WebSockets server, which waits in vain for HTTP.
            self._closing[channel] = time.monotonic() + _HANDSHAKE_TIMEOUT_S
        else:
            self._before_handshake[channel] = port

    def _await_handshake(self, channel: Channel, port: int) -> None:
        message = channel.take_message()
        late = time.monotonic() - channel.opened_s > _HANDSHAKE_TIMEOUT_S
        if message is not None:
            self._answer_handshake(channel, port, message)
        elif late or channel.broken or channel.ended:
            status = ConnectionStatus.TIMEOUT if late else ConnectionStatus.MALFORMED_MESSAGE
            text = "No connection request was received."
            self._close(channel, refusal(self._releases[0], status, text).answer)
        else:
            return
        del self._before_handshake[channel]

    def _answer_handshake(self, channel: Channel, port: int, message: bytes) -> None:
        try:
            handshake = read_handshake(message, port, self._releases)
            if port == RPC_PORT:
                self._at_dialog[channel] = handshake
            else:
                self._join_stream(channel, handshake)
        except RefusalError as error:
            self._close(channel, error.answer)

    def _answer_dialog(self, channel: Channel, handshake: Handshake) -> None:
        answer = self._game.network.new_clients
        if answer == "ask" and not channel.ended and not channel.broken:
            return
        del self._at_dialog[channel]
        if answer == "allow":
            self.sessions.append(Session(self._context, self._procedures, channel, handshake))
            channel.send(acceptance(handshake.release, self.sessions[-1].identifier))
        else:
            text = "The connection was denied."
            self._close(channel, refusal(handshake.release, ConnectionStatus.DENIED, text).answer)

    def _join_stream(self, channel: Channel, handshake: Handshake) -> None:
        for session in self.sessions:
            if session.identifier == handshake.client_identifier and session.stream_channel is None:
                session.stream_channel = channel
                channel.send(acceptance(session.release, session.identifier))
                return
        text = "No client has that identifier."
        raise refusal(handshake.release, ConnectionStatus.MALFORMED_MESSAGE, text)

    def _drop(self, session: Session, reason: DisconnectReason) -> None:
        self.sessions.remove(session)
        if session.has_written and not any(other.has_written for other in self.sessions):
            self._game.zero_inputs()
        if session.new_handshake is not None:
            session.rpc.held.clear()
            self._answer_handshake(session.rpc, RPC_PORT, session.new_handshake)
            return
        for channel in session.channels:
            self._close(channel, disconnect_message(session.release, reason))

    def _close(self, channel: Channel, last_message: bytes | None) -> None:
        if last_message is not None:
            channel.send(last_message)
        channel.stop_sending()
        self._closing[channel] = time.monotonic() + _LINGER_S


def _listen(ports: tuple[int, int]) -> list[socket.socket]:
    listeners: list[socket.socket] = []
    for name, port in zip(PORT_NAMES, ports, strict=True):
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
