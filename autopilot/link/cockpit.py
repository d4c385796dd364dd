"""Stay with one vessel through all that a player does, on one connection."""

import itertools
import math
import time
from typing import Any, NamedTuple

from autopilot.guidance import Reference, Surroundings
from autopilot.link.helm import Helm
from autopilot.link.identity import Doubt, gives
from autopilot.link.instruments import TORQUES, Instruments
from autopilot.link.lookout import Lookout
from autopilot.link.pace import Pace
from autopilot.link.server import RefusedError, Server
from autopilot.link.streams import Streams
from autopilot.signals import ZERO, Snapshot, Standby, Torques
from frames import Quaternion, Vector3

BOARD_EVERY_S = 0.1
# Torque is costly for the game to add up, and changes slowly.
TORQUE_EVERY_TICKS = 5
SLOWEST_TORQUE_HZ = 10.0

NO_VESSEL = (Standby.NO_FLIGHT, Standby.OTHER_VESSEL)
_NOWHERE = Snapshot(0.0, Quaternion.identity(), ZERO, ZERO, Torques(), standby=Standby.NO_FLIGHT)
# Shared by all connections, so that none comes twice in a flight. No vessel has serial 0.
_SERIALS = itertools.count(1)


class Reading(NamedTuple):
    """One tick of the game."""

    snapshot: Snapshot
    surroundings: Surroundings = Surroundings()
    received_at_s: float = 0.0
    """When its update was read, by `time.perf_counter`."""
    ticks: int = 1
    """How many updates were read at once, of which this is the newest."""


class _Seat(NamedTuple):
    instruments: Instruments
    lookout: Lookout
    part: Any
    """The part that the vessel was controlled from, which shows where it went if it splits."""


class Cockpit:
    """Either seated in a vessel and reading its streams, or asking for one ten times a second."""

    def __init__(self, server: Server, streams: Streams, helm: Helm) -> None:
        self.pace = Pace()
        self.trouble = ""
        """The game's last word on why no vessel is in flight."""
        self._server = server
        self._streams = streams
        self._helm = helm
        self._seat: _Seat | None = None
        self._vessel: Any = None
        self._get_active = server.call(server.client.space_center, "active_vessel")
        self._doubt = Doubt(server)
        self._last = _NOWHERE._replace(time_s=-1.0, standby=None)
        self._board_at_s = 0.0
        self._torque_hz = 0.0

    @property
    def is_seated(self) -> bool:
        return self._seat is not None

    def read(self, reference: Reference) -> Reading | None:
        """The newest tick, or None if none comes within a short wait."""
        began_s = time.perf_counter()
        refusals = self._server.collect()
        answer_s = time.perf_counter() - began_s
        # The server is running calls just now, so this costs no tick.
        if self._seat and self.pace.ticks_per_s:
            self._limit_torque_streams(self.pace.ticks_per_s)
        ticks = self._streams.receive()
        try:
            if self._seat is None:
                return self._board()
            if refusals:
                raise RefusedError(refusals[0].partition("\n")[0])
            if not ticks:
                return None
            self.pace.add(self._streams.received_at_s, ticks, answer_s)
            return self._read_seated(self._seat, reference, ticks)
        except RefusedError as error:
            self.trouble = str(error)
            self.leave()
            return self._stand_by(Standby.NO_FLIGHT)

    def send(self, inputs: Vector3) -> None:
        if self._seat is not None:
            self._helm.send(inputs)

    def leave(self) -> None:
        """Zero the inputs, and start again from the active vessel."""
        if self._seat is not None:
            self._seat = None
            self._helm.zero()

    def _read_seated(self, seat: _Seat, reference: Reference, ticks: int) -> Reading | None:
        if not self._streams.ready:
            return self._await_streams()
        active = self._streams.require("active_vessel")
        if active != self._vessel and self._doubt.is_another(self._get_active, self._vessel):
            return self._switch(seat, active)
        time_s = self._streams.require("ut")
        last_time_s = self._last.time_s if self._last.vessel_serial else -math.inf
        if time_s < last_time_s:
            raise RefusedError("a saved game was loaded")
        seat.lookout.follow(reference)
        if not self._streams.ready:
            return self._await_streams()
        if time_s == last_time_s:
            return None
        snapshot = seat.instruments.read(ticks)
        self._helm.watch_sas(bool(self._streams.get("sas")))
        if self._helm.player_has_sas and not snapshot.standby:
            snapshot = snapshot._replace(standby=Standby.SAS_ON)
        self._last, self.trouble = snapshot, ""
        surroundings = seat.lookout.read(snapshot.inertial_from_body)
        return Reading(snapshot, surroundings, self._streams.received_at_s, ticks)

    def _await_streams(self) -> Reading | None:
        # A server that runs in step with its client sends nothing more until it has inputs.
        self._helm.repeat()
        return None

    def _switch(self, seat: _Seat, active: Any) -> Reading | None:
        """Another vessel is active: ours, after staging or docking, or one that is not ours."""
        self.leave()
        if seat.instruments.has_just_split() or self._is_part_of(seat.part, active):
            self._helm.hand_back()
            self._vessel = None
        return self._board(now=True)

    def _board(self, *, now: bool = False) -> Reading | None:
        if not now and time.monotonic() < self._board_at_s:
            return None
        self._board_at_s = time.monotonic() + BOARD_EVERY_S
        active = self._server.get(self._server.client.space_center, "active_vessel")
        if active is None:
            raise RefusedError("")
        # A vessel that has docked is gone, and lives on in the active one.
        if self._has_been_left(active) and self._exists(self._vessel):
            self._helm.hand_back()
            self._helm.detach(forget_sas=True)
            return self._stand_by(Standby.OTHER_VESSEL)
        instruments = Instruments(self._server, self._streams, active, _SERIALS)
        lookout = Lookout(self._server, self._streams, instruments)
        self._seat = _Seat(
            instruments, lookout, self._get(self._get(active, "parts"), "controlling")
        )
        self._vessel, self._torque_hz = active, 0.0
        self._helm.attach(self._server, instruments.control)
        return None

    def _stand_by(self, reason: Standby) -> Reading | None:
        last, time_s = self._last, self._get(self._server.client.space_center, "ut")
        time_s = max(last.time_s, 0.0) if time_s is None else time_s
        self._last = _NOWHERE._replace(time_s=time_s, standby=reason)
        return None if self._last == last else Reading(self._last)

    def _limit_torque_streams(self, ticks_per_s: float) -> None:
        # The server limits by the wall clock, so the limit must follow the speed of the game.
        rate_hz = max(ticks_per_s / TORQUE_EVERY_TICKS, SLOWEST_TORQUE_HZ)
        if not self._torque_hz / 2 < rate_hz < self._torque_hz * 1.5:
            self._torque_hz = rate_hz
            self._streams.limit(TORQUES, rate_hz)

    def _is_part_of(self, part: Any, vessel: Any) -> bool:
        return part is not None and gives(self._server, self._server.call(part, "vessel"), vessel)

    def _has_been_left(self, active: Any) -> bool:
        if self._vessel in (None, active):
            return False
        return not gives(self._server, self._get_active, self._vessel)

    def _exists(self, vessel: Any) -> bool:
        # A vessel that is far away has only its name; a sparse server may have no names.
        return any(self._get(vessel, name) is not None for name in ("name", "moment_of_inertia"))

    def _get(self, owner: Any, name: str) -> Any:
        return self._server.get_or_none(owner, name)
