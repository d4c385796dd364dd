"""One snapshot in and one command out per tick, for as long as the game is there."""

import threading
import time
from collections import deque
from collections.abc import Callable

from autopilot.config.model import Connection
from autopilot.errors import FlightError
from autopilot.guidance import Reference, Target
from autopilot.link import procedure_table as table
from autopilot.link.calls import Server
from autopilot.link.failures import LinkLostError, ProtocolError, StoppedError, StuckError
from autopilot.link.handshake import connect
from autopilot.link.inputs import NO_AXES, Axes, InputWriter
from autopilot.link.server_status import ServerStatus, read_status
from autopilot.link.tracker import Claim, Reading, VesselTracker
from autopilot.link.transport import Transport
from autopilot.signals import Steer
from frames import Quaternion, Vector3

QUIET_S = 0.5
SILENT_S = 2.0
STALLED_ASKS = 8
STUCK_UPDATES = 10
RECONNECT_EVERY_S = 1.0
HAND_BACK_S = 1.0
# Long enough for the game to run a request whose answer we cannot read.
FEW_TICKS_S = 0.1

PAUSED = "Waiting: the game is paused"


class Link:
    """A context manager for one thread: `read` a tick, `send` the inputs, and so on.

    The first `send` turns SAS off. Leaving zeroes the inputs and puts SAS back. `say` is told
    why there is a wait, again and again; a tick from `read`, or no words, ends that. Once `stop`
    is set, any wait raises StoppedError. It follows the player's vessel, unless given the id of
    a `vessel` to stay with, whose SAS it then holds off as kRPC's autopilot does.
    """

    server: Server
    """For calls of your own, between a `send` and the next `read`."""
    status: ServerStatus
    """As of connecting."""

    def __init__(
        self,
        settings: Connection,
        say: Callable[[str], None] = lambda _: None,
        stop: threading.Event | None = None,
        vessel: int | None = None,
    ) -> None:
        self.handed_back = True
        """False if the link ended without the game confirming zero inputs and SAS as it was."""
        self._settings = settings
        self._say = say
        self._stop = stop or threading.Event()
        self._inputs = InputWriter(holds_sas_off=vessel is not None)
        self._claim = Claim(vessel)
        self._transport: Transport | None = None
        self._give_up_after_s: float | None = None
        self._updates_before_silence = 0
        self._asked_times_s: deque[float | None] = deque(maxlen=STALLED_ASKS)

    def __enter__(self) -> "Link":
        self._connect()
        return self

    def __exit__(self, *_: object) -> None:
        self._give_up_after_s = HAND_BACK_S
        try:
            if self._transport:
                self._inputs.hand_back()
                # Outside a flight, or under kRPC's own autopilot, the game refuses SAS.
                has_run = not self.server.collect() and self._inputs.is_attached
                self.handed_back = has_run or not self._inputs.owes_sas
        except ProtocolError:
            time.sleep(FEW_TICKS_S)
        except FlightError:
            pass
        finally:
            self._disconnect()

    @property
    def warnings(self) -> tuple[str, ...]:
        """What makes the inputs late, and what to change."""
        warnings = self._tracker.timing.warnings
        return (*warnings, *self.status.advice) if warnings else ()

    @property
    def vessel_warnings(self) -> tuple[str, ...]:
        return self._tracker.warnings

    @property
    def trouble(self) -> str:
        """The game's last word on why no vessel is in flight."""
        return self._tracker.trouble

    def read(
        self, reference: Reference | Target = Reference.INERTIAL, *, measure_parts: bool = True
    ) -> Reading | None:
        """The newest tick, with the surroundings that it needs. None if none comes at once."""
        target = reference if isinstance(reference, Target) else _in_reference(reference)
        try:
            reading = self._tracker.read(target, measure_parts)
            if reading or self._tracker.streams.get("ut") != self._streamed_time_s:
                self._note_tick()
            elif time.monotonic() - self._heard_at_s > QUIET_S:
                self._ask_why_quiet()
        except LinkLostError as error:
            self._recover(error)
            return None
        return reading

    def send(self, inputs: Vector3, manual_axes: Axes = NO_AXES) -> None:
        """Set roll, pitch and yaw, in one request. Does nothing without a vessel of ours."""
        self.handed_back = False
        try:
            self._tracker.send(inputs, manual_axes)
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
        self._transport = connect(self._settings, self._patience, self._say)
        try:
            self._tracker = VesselTracker(self._transport, self._inputs, self._claim)
            self.server = self._tracker.server
            self.status = read_status(self.server)
        except BaseException:
            self._disconnect()
            raise
        self._note_tick()

    def _disconnect(self) -> None:
        if self._transport:
            self._transport.close()
        self._transport = None
        self._inputs.detach()

    def _recover(self, error: LinkLostError) -> None:
        # A pinned vessel's id means nothing to a server that has started again or dropped it.
        if self._claim.pinned or not (self._settings.reconnect or isinstance(error, StuckError)):
            raise error
        if isinstance(error, StuckError):
            # That is how a change of scene looks before 0.7.0, and any vessel may follow it.
            self._claim.name = None
        self._disconnect()
        if self._stop.wait(QUIET_S):
            raise StoppedError
        self._connect()

    def _note_tick(self) -> None:
        self._heard_at_s, self._streamed_time_s = time.monotonic(), self._tracker.streams.get("ut")
        self._asked_times_s.clear()

    def _ask_why_quiet(self) -> None:
        """A paused game sends no updates, just like a dead one, but it answers calls."""
        self._asked_times_s.append(self.server.get_or_none(table.UT))
        self._heard_at_s = time.monotonic()
        different_times = len(set(self._asked_times_s))
        if different_times == STALLED_ASKS:
            raise LinkLostError("The game runs, but its kRPC server sends no stream updates.")
        # The time may change once as a pause ends, just ahead of that tick's update.
        if different_times > 2:
            self._tracker.leave()
        elif different_times < len(self._asked_times_s):
            self._say(PAUSED if self._tracker.is_aboard else "")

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
        updates = len(self._transport.updates) if self._transport else 0
        if waited_s < SILENT_S:
            self._updates_before_silence = updates
            return
        self._say(f"Waiting up to {limit_s:g} s: the game is silent, loading a scene or hung")
        # A game that runs on but takes no calls would keep our last inputs until we hang up.
        if updates - self._updates_before_silence > STUCK_UPDATES:
            raise StuckError("The game runs, but its kRPC server answers no calls.")


def _in_reference(reference: Reference) -> Target:
    return Target(reference.value, reference, Quaternion.identity(), Steer.NOSE)
