"""One snapshot in and one command out per tick, for as long as the game is there."""

import contextlib
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from autopilot.config.model import Connection
from autopilot.errors import FlightError
from autopilot.guidance import Reference
from autopilot.link.cockpit import Cockpit, Reading
from autopilot.link.handshake import shake_hands
from autopilot.link.helm import Helm
from autopilot.link.pace import setting_warnings
from autopilot.link.server import Server, StuckError
from autopilot.link.streams import Streams
from autopilot.link.wire import LinkLostError, StoppedError, Wire
from frames import Vector3

QUIET_S = 0.5
SILENT_S = 2.0
STALLED_ASKS = 8
STUCK_UPDATES = 10
RECONNECT_EVERY_S = 1.0
HAND_BACK_S = 1.0

PAUSED = "Waiting: the game is paused"


class Link:
    """A context manager for one thread: `read` a tick, `send` the inputs, and so on.

    The first `send` turns SAS off. Leaving zeroes the inputs and puts SAS back. `say` is told
    why there is a wait, again and again; a tick from `read`, or no words, ends that. Once `stop`
    is set, any wait raises StoppedError.
    """

    server: Server
    """For calls of your own, between a `send` and the next `read`."""
    status: Any
    """kRPC's Status message as of connecting, or None if the server has none."""

    def __init__(
        self,
        settings: Connection,
        say: Callable[[str], None] = lambda _: None,
        stop: threading.Event | None = None,
    ) -> None:
        self.handed_back = True
        """False if the link ended without the game confirming zero inputs and SAS as it was."""
        self._settings = settings
        self._say = say
        self._stop = stop or threading.Event()
        self._helm = Helm()
        self._wires: tuple[Wire, ...] = ()
        self._give_up_after_s: float | None = None
        self._updates_in_silence = 0
        self._asked_times_s: deque[float | None] = deque(maxlen=STALLED_ASKS)

    def __enter__(self) -> "Link":
        self._connect()
        return self

    def __exit__(self, *_: object) -> None:
        self._give_up_after_s = HAND_BACK_S
        try:
            with contextlib.suppress(FlightError):
                if self._wires:
                    self._helm.hand_back()
                    # Outside a flight, or under kRPC's own autopilot, the game refuses SAS.
                    has_run = not self.server.collect() and self._helm.is_attached
                    self.handed_back = has_run or not self._helm.owes_sas
        finally:
            self._disconnect()

    @property
    def warnings(self) -> tuple[str, ...]:
        """What makes the inputs late, each with the setting to change."""
        return setting_warnings(self.status) or self._cockpit.pace.warnings

    @property
    def trouble(self) -> str:
        """The game's last word on why no vessel is in flight."""
        return self._cockpit.trouble

    def read(self, reference: Reference = Reference.INERTIAL) -> Reading | None:
        """The newest tick, with the reference in its surroundings. None if none comes at once."""
        try:
            reading = self._cockpit.read(reference)
            if reading or self._streams.get("ut") != self._streamed_time_s:
                self._note_tick()
            elif time.monotonic() - self._heard_at_s > QUIET_S:
                self._ask_why_quiet()
        except LinkLostError as error:
            self._recover(error)
            return None
        return reading

    def send(self, inputs: Vector3) -> None:
        """Set roll, pitch and yaw, in one request. Does nothing without a vessel of ours."""
        self.handed_back = False
        try:
            self._cockpit.send(inputs)
        except LinkLostError as error:
            self._recover(error)

    def _connect(self) -> None:
        while True:
            try:
                return self._connect_once()
            except LinkLostError:
                if not self._settings.reconnect:
                    raise
            where = f"{self._settings.address}:{self._settings.rpc_port}"
            self._say(f'Waiting for the game at {where}: click "Start server" in its kRPC window')
            if self._stop.wait(RECONNECT_EVERY_S):
                raise StoppedError

    def _connect_once(self) -> None:
        self._wires = rpc, stream = shake_hands(self._settings, self._patience, self._say)
        try:
            self.server = Server(rpc)
            self.status = self.server.get_or_none(self.server.client.krpc, "get_status")
        except BaseException:
            self._disconnect()
            raise
        self._streams = Streams(self.server, stream)
        self._cockpit = Cockpit(self.server, self._streams, self._helm)
        self._note_tick()

    def _disconnect(self) -> None:
        for wire in self._wires:
            wire.close()
        self._wires = ()
        self._helm.detach()

    def _recover(self, error: LinkLostError) -> None:
        if not (self._settings.reconnect or isinstance(error, StuckError)):
            raise error
        self._disconnect()
        if self._stop.wait(QUIET_S):
            raise StoppedError
        self._connect()

    def _note_tick(self) -> None:
        self._heard_at_s, self._streamed_time_s = time.monotonic(), self._streams.get("ut")
        self._asked_times_s.clear()

    def _ask_why_quiet(self) -> None:
        """A paused game sends no updates, just like a dead one, but it answers calls."""
        self._asked_times_s.append(self.server.get_or_none(self.server.client.space_center, "ut"))
        self._heard_at_s = time.monotonic()
        different_times = len(set(self._asked_times_s))
        if different_times == STALLED_ASKS:
            raise LinkLostError("The game runs, but its kRPC server sends no stream updates.")
        # The time may change once as a pause ends, just ahead of that tick's update.
        if different_times > 2:
            self._cockpit.leave()
        elif different_times < len(self._asked_times_s):
            self._say(PAUSED if self._cockpit.is_seated else "")

    def _patience(self, waited_s: float) -> None:
        limit_s = self._settings.silence_timeout_s
        if self._give_up_after_s is None and self._stop.is_set():
            raise StoppedError
        if waited_s > (self._give_up_after_s or limit_s):
            raise LinkLostError(
                f"The game has not answered for {limit_s:g} s. If it only loads slowly, raise "
                "connection.silence_timeout_s in the config. If it was paused, untick "
                '"Pause the server when the game pauses" in the kRPC window.'
            )
        if waited_s < SILENT_S:
            self._updates_in_silence = 0
            return
        self._say(f"Waiting up to {limit_s:g} s: the game is silent, loading a scene or hung")
        # A game that runs on but takes no calls would keep our last inputs until we hang up.
        self._updates_in_silence += any(wire.fill() for wire in self._wires[1:])
        if self._updates_in_silence > STUCK_UPDATES:
            raise StuckError("The game runs, but its kRPC server answers no calls.")
