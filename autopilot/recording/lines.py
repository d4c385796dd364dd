"""Turn ticks into the lines of a recording."""

import csv
import io
from typing import NamedTuple

from autopilot.config.model import Config
from autopilot.recording import cells
from autopilot.recording.events import FlightClock, PhysicsWarp, events_between
from autopilot.recording.layout import COLUMNS, FORMAT_VERSION, LAW_VERSION, numbers_of
from autopilot.signals import Command, Setpoint, Snapshot, Standby
from frames import Quaternion

HEADER = ",".join(COLUMNS) + "\n"


class Entry(NamedTuple):
    """One tick, as the flight hands it over to be written."""

    snapshot: Snapshot
    setpoint: Setpoint
    command: Command
    label: str
    inertial_from_surface: Quaternion | None
    config: Config
    notes: tuple[str, ...]
    lost_before: int


class LineMaker:
    """Remembers the tick before, from which the flight time and the events follow."""

    def __init__(self) -> None:
        self._clock = FlightClock()
        self._physics_warp = PhysicsWarp()
        self._before: Entry | None = None
        self._numbers = self._config_cell = ""
        self._events: list[tuple[str, str]] = []

    def line(self, tick: Entry) -> str:
        snapshot, clock, before = tick.snapshot, self._clock, self._before
        clock.advance(snapshot.time_s, on_rails=snapshot.standby is Standby.RAILS_WARP)
        numbers = numbers_of(
            clock.time_s,
            clock.offset_s,
            snapshot,
            tick.setpoint,
            tick.command,
            tick.inertial_from_surface,
        )
        # A float's str is the shortest text that reads back as the same bits.
        self._numbers = ",".join(map(str, numbers))
        self._events = self._events_of(tick)
        is_new = before is None or tick.config is not before.config
        self._config_cell = cells.config_to_cell(tick.config) if is_new else ""
        self._before = tick
        return self.last_line(tick.notes)

    def last_line(self, more_notes: tuple[str, ...]) -> str:
        """The latest line, with these notes added to its events."""
        assert self._before is not None
        snapshot, setpoint, command, label, *_ = self._before
        self._events += [("note", note) for note in more_notes]
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerow(
            (
                setpoint.steer.value,
                snapshot.standby.name.lower() if snapshot.standby else "",
                cells.text_to_cell(label),
                cells.text_to_cell(snapshot.vessel_name),
                *(reason.name.lower() if reason else "" for reason in command.backoff),
                command.rate_source.name.lower(),
                cells.events_to_cell(self._events),
                self._config_cell,
                LAW_VERSION,
                FORMAT_VERSION,
            )
        )
        return f"{self._numbers},{text.getvalue()}"

    def _events_of(self, tick: Entry) -> list[tuple[str, str]]:
        before, now = self._before, tick.snapshot
        events = list(events_between(before.snapshot if before else None, now))
        if tick.lost_before:
            events.append(("gap", f"{tick.lost_before} rows were lost to a slow disk"))
        if before is None:
            return events
        if tick.config is not before.config:
            events.append(("config", cells.describe_change(before.config, tick.config)))
        step_s = now.time_s - before.snapshot.time_s
        if not now.standby and (warp := self._physics_warp.change(step_s)):
            events.append(("warp", warp))
        return events
