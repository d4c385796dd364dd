"""Stay with one vessel through all that a player does, on one connection."""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

from autopilot.guidance import Surroundings, Target
from autopilot.link import procedure_table as table
from autopilot.link.calls import Server
from autopilot.link.failures import RefusedError
from autopilot.link.identity import IdentityCheck, gives, is_same
from autopilot.link.inputs import Axes, InputWriter
from autopilot.link.snapshots import SnapshotReader
from autopilot.link.stream_values import Streams
from autopilot.link.surroundings import SurroundingsReader
from autopilot.link.tick_timing import TickTiming
from autopilot.link.transport import Transport
from autopilot.link.vessel_ids import VesselIds, look_up
from autopilot.signals import ZERO, Snapshot, Standby, Torques
from autopilot.text import printable
from frames import Quaternion, Vector3

BOARD_EVERY_S = 0.1

NO_VESSEL = (Standby.NO_FLIGHT, Standby.OTHER_VESSEL)
_NOWHERE = Snapshot(0.0, Quaternion.identity(), ZERO, ZERO, Torques(), standby=Standby.NO_FLIGHT)


class Reading(NamedTuple):
    """One tick of the game."""

    snapshot: Snapshot
    surroundings: Surroundings = Surroundings()
    received_at_s: float = 0.0
    """When its update was read, by `time.perf_counter`."""
    ticks: int = 1
    """How many updates were read at once, of which this is the newest."""


@dataclass
class Claim:
    """Which vessel is ours. It outlives a connection, which ids do not."""

    pinned: int | None = None
    """A vessel to fly whether it is active or not. Without one, we follow the player's."""
    name: str | None = None
    """Of the vessel that was flown last, if any was."""
    news: str = ""
    """What the player should know about the choice."""


class _Aboard(NamedTuple):
    ids: VesselIds
    snapshots: SnapshotReader
    surroundings: SurroundingsReader


class VesselTracker:
    """Either aboard a vessel and reading its streams, or asking for one ten times a second."""

    def __init__(self, transport: Transport, inputs: InputWriter, claim: Claim) -> None:
        self.server = Server(transport)
        self.streams = Streams(self.server)
        self.timing = TickTiming()
        self.trouble = ""
        """The game's last word on why no vessel is in flight."""
        self._transport = transport
        self._inputs = inputs
        self._claim = claim
        self._aboard: _Aboard | None = None
        self._vessel: int | None = None
        self._is_reconnected = claim.name is not None
        self._get_active = table.ACTIVE_VESSEL()
        self._identity = IdentityCheck(self.server)
        self._last = _NOWHERE._replace(time_s=-1.0, standby=None)
        self._board_at_s = 0.0
        self._has_ticked = False

    @property
    def is_aboard(self) -> bool:
        return self._aboard is not None

    @property
    def warnings(self) -> tuple[str, ...]:
        wheels = self._aboard.snapshots.wheels.warnings if self._aboard else ()
        return (*wheels, self._claim.news) if self._claim.news else wheels

    def read(self, target: Target, measure_parts: bool) -> Reading | None:
        """The newest tick, or None if none comes within a short wait."""
        self.server.post()  # The jobs' calls, if no inputs have carried them.
        refusals = self.server.collect()
        # The jobs work while the next update is on its way, so that its answer need not wait.
        self.server.resume_jobs(is_new_tick=self._has_ticked)
        updates = self._transport.take_updates()
        self._has_ticked = bool(updates)
        self.streams.take_in(updates)
        try:
            if self._aboard is None:
                return self._board()
            if refusals:
                raise refusals[0]
            if not updates:
                return None
            self.timing.add(self._transport.received_at_s, len(updates), self.server.answer_s)
            self._aboard.snapshots.measure_parts(measure_parts)
            return self._read_aboard(self._aboard, target, len(updates))
        except RefusedError as error:
            self.trouble = str(error)
            self.leave()
            return self._stand_by(Standby.NO_FLIGHT)

    def send(self, inputs: Vector3, manual_axes: Axes) -> None:
        if self._aboard is not None:
            self._inputs.send(inputs, manual_axes)

    def leave(self) -> None:
        """Zero the inputs, and start again from the active vessel."""
        if self._aboard is not None:
            self._aboard.snapshots.close()
            self._aboard.surroundings.close()
            self._aboard = None
            self._inputs.zero()

    def _read_aboard(self, aboard: _Aboard, target: Target, ticks: int) -> Reading | None:
        if not self.streams.ready:
            return self._await_streams()
        if not self._claim.pinned:
            active, ours = self.streams.require("active_vessel"), aboard.ids.vessel
            if active != ours and self._identity.is_another(
                self._get_active, ours, table.VESSEL_NAME
            ):
                return self._switch(aboard, active)
        time_s = self.streams.require("ut")
        last_time_s = self._last.time_s if self._last.vessel_serial else -math.inf
        if time_s < last_time_s:
            raise RefusedError("a saved game was loaded")
        aboard.surroundings.follow(target)
        if not self.streams.ready:
            return self._await_streams()
        if time_s == last_time_s:
            return None
        snapshot = aboard.snapshots.read(ticks)
        self._inputs.watch_sas(bool(self.streams.get("sas")))
        if self._inputs.player_has_sas and not snapshot.standby:
            snapshot = snapshot._replace(standby=Standby.SAS_ON)
        self._last, self.trouble, self._claim.name = snapshot, "", snapshot.vessel_name
        surroundings = aboard.surroundings.read(snapshot.inertial_from_body)
        return Reading(snapshot, surroundings, self._transport.received_at_s, ticks)

    def _await_streams(self) -> Reading | None:
        # A server that runs in step with its client sends nothing more until it has inputs.
        self._inputs.repeat()
        return None

    def _switch(self, aboard: _Aboard, active: int) -> Reading | None:
        """Another vessel is active: ours, after staging or docking, or one that is not ours."""
        self.leave()
        part = aboard.ids.controlling_part
        is_ours = aboard.snapshots.has_just_split() or (
            part and gives(self.server, table.PART_VESSEL(part), active, table.VESSEL_NAME)
        )
        # A kerbal has mass, so one who steps out looks just like a stage that drops.
        if is_ours and not self._is_kerbal(active):
            self._inputs.hand_back()
            self._vessel = active
        return self._board(now=True)

    def _board(self, *, now: bool = False) -> Reading | None:
        if not now and time.monotonic() < self._board_at_s:
            return None
        self._board_at_s = time.monotonic() + BOARD_EVERY_S
        pinned = self._claim.pinned
        # The player may switch between two requests, so the vessel that is judged is the one taken.
        vessel, again = (pinned, pinned) if pinned else self.server.ask([self._get_active] * 2)
        if not isinstance(vessel, int):
            raise vessel or RefusedError("")
        if not pinned and self._is_not_ours(vessel, again):
            self._inputs.hand_back()
            self._inputs.detach(forget_sas=True)
            return self._stand_by(Standby.OTHER_VESSEL)
        ids = look_up(self.server, vessel)
        surroundings = SurroundingsReader(self.server, self.streams, ids)
        self._aboard = _Aboard(ids, SnapshotReader(self.server, self.streams, ids), surroundings)
        self._vessel, self._is_reconnected = vessel, False
        self._inputs.attach(self.server, ids.control)
        # Updates from before now may hold the stale values of paused streams. So may refusals.
        self.server.collect()
        if self.streams.ready:
            self.streams.take_in(self._transport.take_updates(0.0))
        return self._await_streams()

    def _stand_by(self, reason: Standby) -> Reading | None:
        last, time_s = self._last, self.server.get_or_none(table.UT)
        time_s = max(last.time_s, 0.0) if time_s is None else time_s
        self._last = _NOWHERE._replace(time_s=time_s, standby=reason)
        return None if self._last == last else Reading(self._last)

    def _is_not_ours(self, active: int, again: object) -> bool:
        if self._is_kerbal(active):
            return True
        if self._is_reconnected:
            return self._was_switched_while_away(active)
        ours = self._vessel
        if ours is None or is_same(self.server, (active, again), ours, table.VESSEL_NAME):
            return False
        # A vessel that has docked is gone, and lives on in the active one. One that is far away
        # has only its name, and a sparse server may have no names.
        signs = (table.VESSEL_NAME, table.VESSEL_INERTIA)
        return any(self.server.get_or_none(sign, ours) is not None for sign in signs)

    def _was_switched_while_away(self, active: int) -> bool:
        """Ids mean nothing on a new connection, so this goes by name."""
        if not (ours := self._claim.name):
            self._claim.news = "Connected again, and flying whichever vessel is active."
            return False
        name = self.server.get(table.VESSEL_NAME, active)
        if name == ours:
            self._claim.news = f"Connected again, and flying '{printable(ours)}' as before."
            return False
        self._claim.news = (
            f"Connected again, but the active vessel is '{printable(name)}' and not "
            f"'{printable(ours)}'. To fly it, start the autopilot again."
        )
        return True

    def _is_kerbal(self, vessel: int) -> bool:
        return bool(self.server.get_or_none(table.VESSEL_TYPE, vessel) == table.EVA_TYPE)
