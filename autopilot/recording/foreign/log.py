"""Another program's log, read as the rows of a recording."""

import math
from collections.abc import Iterator

from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.recording.events import Event, FlightClock
from autopilot.recording.foreign.aiming import Aiming
from autopilot.recording.foreign.flaws import Flaws
from autopilot.recording.foreign.krpc_diagnostic import is_diagnostic, read_diagnostic
from autopilot.recording.foreign.script_log import read_script_log
from autopilot.recording.foreign.sheet import Array, Sheet
from autopilot.recording.layout import Row, Words, numbers_of
from autopilot.recording.options import LogOptions
from autopilot.recording.table import Table
from autopilot.signals import ZERO, Command, Snapshot, Standby, Torques
from frames import Vector3

ASSUMED_AUTHORITY_RAD_S2 = 1.0

_INERTIA_KG_M2: Vector3 = (1000.0, 1000.0, 1000.0)
_TORQUE_N_M: Vector3 = (1000.0 * ASSUMED_AUTHORITY_RAD_S2,) * 3


class ForeignLog:
    """Takes the same file twice, as `Sheet` does, and reads it at once."""

    format_version = None

    def __init__(self, previewed: Table, table: Table, options: LogOptions) -> None:
        sheet = Sheet(previewed, table)
        # A new kind of log gets its reader here.
        read = read_diagnostic if is_diagnostic(table.keys) else read_script_log
        track = read(sheet, options)
        if track is None:
            raise InputError(f"{table.path} has no row with a time and an attitude.")
        self._track, self._config = track, options.config or Config()
        self._aiming = Aiming(options, track)
        self._flaws = Flaws(sheet, track)
        self.row_count = len(sheet.lines)
        self.has_target = bool(self._aiming.label)
        self.has_inputs = track.inputs is not None
        self.has_roll = track.has_roll
        self.inertial_from_surface = self._aiming.surroundings.inertial_from_surface
        self.notices = [*self._assumptions(), *self._flaws.notices, *table.notices]

    def __iter__(self) -> Iterator[Row]:
        clock, track = FlightClock(longest_step_s=math.inf), self._track
        for row, attitude in enumerate(track.frame_from_body):
            snapshot = Snapshot(
                float(track.time_s[row]),
                attitude,
                _triple(track.rate_rad_s, row, ZERO),
                _triple(track.inertia_kg_m2, row, _INERTIA_KG_M2),
                Torques(wheel=_triple(track.torque_n_m, row, _TORQUE_N_M)),
                # Without the inputs that moved it, the motion says nothing about the vessel.
                grounded=not self.has_inputs,
                standby=Standby.NO_FLIGHT if row >= self._flaws.lost_row else None,
            )
            clock.advance(snapshot.time_s)
            setpoint = self._aiming.setpoint(row, snapshot)
            command = Command(_triple(track.inputs, row, ZERO))
            yield Row(
                numbers_of(clock.time_s, clock.offset_s, snapshot, setpoint, command),
                Words(setpoint.steer, snapshot.standby, self._aiming.label, ""),
                tuple(Event(row, clock.time_s, *each) for each in self._flaws.events.get(row, ())),
                None if row else self._config,
            )

    def _assumptions(self) -> Iterator[str]:
        yield from self._track.assumptions
        if self._aiming.given and self._track.targets:
            yield "The target that you gave takes the place of the log's own."
        if self.has_target and self._track.torque_n_m is None:
            yield (
                "The log has no torque or inertia, so our commands assume that full input gives "
                f"{ASSUMED_AUTHORITY_RAD_S2:g} rad/s² on each axis."
            )


def _triple(values: Array | None, row: int, otherwise: Vector3) -> Vector3:
    if values is None:
        return otherwise
    roll, pitch, yaw = values[row].tolist()
    return (roll, pitch, yaw)
