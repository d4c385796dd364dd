"""The check itself: connect, watch a few ticks, pulse if asked, and hand the vessel back."""

import contextlib
import itertools
import math
import statistics
import threading
import time
from collections.abc import Callable
from concurrent import futures

from autopilot.checkup.clearance import require_clearance
from autopilot.checkup.doublets import Doublets
from autopilot.checkup.findings import Findings
from autopilot.checkup.part_rates import compare_rates
from autopilot.config.model import Connection
from autopilot.errors import FlightError
from autopilot.flight.exits import on_console_close, signals_as_exceptions
from autopilot.flight.loop import NOT_HANDED_BACK, WAKE_S
from autopilot.link import NO_VESSEL, Link, Reading, StoppedError
from autopilot.link import procedure_table as table
from autopilot.link.tick_timing import SLOW_LINK, WINDOW_TICKS
from autopilot.signals import Snapshot
from autopilot.text import printable

UNSTEERED_S = 15.0
BOARDING_S = 3.0
_TICKS_BEFORE_PULSES = 20
_TIMED_CALLS = 7
_SLOW_ROUND_TRIP_TICKS = 2.5
_QUICK_ROUND_TRIP_S = 0.01


def run_check(settings: Connection, say: Callable[[str], None], *, pulse: bool) -> Findings:
    """Whatever stops the check is in the findings. Ctrl-C is raised once the vessel is let go."""
    stop = threading.Event()
    visit = _Visit(settings, say, stop)
    # On a thread of its own, so that Ctrl-C cannot cut a message to the game in half.
    with signals_as_exceptions(), futures.ThreadPoolExecutor(1) as pool:
        try:
            done = pool.submit(visit.run, pulse)
            while not futures.wait([done], WAKE_S).done:
                pass
        finally:
            stop.set()
    return done.result()


class _Visit:
    def __init__(self, settings: Connection, say: Callable[[str], None], stop: threading.Event):
        self._link = Link(settings, say, stop)
        self._say = say
        self._stop = stop
        self._found = Findings()
        self._snapshots: list[Snapshot] = []

    def run(self, pulse: bool) -> Findings:
        try:
            with on_console_close(self._stop), self._link:
                self._found.server = self._link.status
                self._watch(_TICKS_BEFORE_PULSES if pulse else WINDOW_TICKS + 1)
                try:
                    if pulse:
                        self._pulse()
                finally:
                    self._note_link_warnings()
                    self._found.part_rates = compare_rates(self._snapshots)
        except FlightError as error:
            self._found.stopped_by = str(error)
        if not self._link.handed_back:
            self._say(NOT_HANDED_BACK)
        return self._found

    def _watch(self, ticks: int) -> None:
        """Time the ticks and then some calls. Nothing is written to the vessel."""
        found, server = self._found, self._link.server
        readings = [self._in_flight() for _ in range(ticks + 1)]
        found.snapshot = readings[-1].snapshot
        found.tick_s, found.ticks_per_s = _tick_length_and_rate(readings[1:])
        round_trips_s = []
        for _ in range(_TIMED_CALLS):
            # Inputs are sent just after an update, so that is when to time a call.
            self._in_flight()
            began_s = time.perf_counter()
            server.get_or_none(table.UT)
            round_trips_s.append(time.perf_counter() - began_s)
        found.round_trip_s = statistics.median(round_trips_s)
        vessel = server.get_or_none(table.ACTIVE_VESSEL)
        found.situation = server.get_or_none(table.VESSEL_SITUATION, vessel)

    def _pulse(self) -> None:
        snapshot = self._in_flight().snapshot
        require_clearance(self._link.server, snapshot, UNSTEERED_S)
        doublets = Doublets(self._next().snapshot, self._found.tick_s or math.inf)
        self._found.answers = doublets.answers
        steps = doublets.steps()
        inputs = next(steps)
        self._say("Pulsing pitch, yaw and roll for about 10 s. Leave the keys alone.")
        with contextlib.suppress(StopIteration):
            while True:
                self._link.send(inputs)
                inputs = steps.send(self._next().snapshot)
        self._found.left_rad_s = math.hypot(*doublets.now.rate_rad_s)

    def _note_link_warnings(self) -> None:
        found, warnings = self._found, self._link.warnings
        trip_s = found.round_trip_s or 0.0
        trip_ticks = trip_s * (found.ticks_per_s or 0.0)
        if not warnings and trip_s > _QUICK_ROUND_TRIP_S and trip_ticks > _SLOW_ROUND_TRIP_TICKS:
            warnings = (SLOW_LINK,)
        advice = (*warnings, *self._link.status.advice, *self._link.vessel_warnings)
        found.link_warnings += dict.fromkeys(advice)

    def _in_flight(self) -> Reading:
        """The next tick of a vessel, after a short wait for one that is still loading."""
        reading = self._next()
        give_up_at_s = time.monotonic() + BOARDING_S
        while reading.snapshot.standby in NO_VESSEL:
            if time.monotonic() > give_up_at_s:
                why = self._link.trouble and f" The game says: {printable(self._link.trouble)}"
                raise FlightError(
                    f"No vessel is in flight. Launch or switch to one, and try again.{why}"
                )
            reading = self._poll() or reading
        return reading

    def _next(self) -> Reading:
        while not (reading := self._poll()):
            pass
        return reading

    def _poll(self) -> Reading | None:
        if self._stop.is_set():
            raise StoppedError
        if reading := self._link.read():
            self._snapshots.append(reading.snapshot)
        return reading


def _tick_length_and_rate(readings: list[Reading]) -> tuple[float | None, float | None]:
    """Game seconds per tick, and ticks per real second. Ticks that were skipped count too."""
    pairs = list(itertools.pairwise(readings))
    tick_s = statistics.median((b.snapshot.time_s - a.snapshot.time_s) / b.ticks for a, b in pairs)
    wall_s = readings[-1].received_at_s - readings[0].received_at_s
    if tick_s <= 0 or wall_s <= 0:
        return None, None
    return tick_s, sum(reading.ticks for reading in readings[1:]) / wall_s
