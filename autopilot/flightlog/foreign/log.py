"""Another program's log, read as the rows of a recording."""

import math
from collections.abc import Iterator
from itertools import chain

from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.flightlog.columns import Row, Words, numbers_of
from autopilot.flightlog.events import SAME_TIME_S, Event, FlightClock
from autopilot.flightlog.foreign import names
from autopilot.flightlog.foreign.aiming import Aiming
from autopilot.flightlog.foreign.rates import derived_rate_rad_s
from autopilot.flightlog.foreign.samples import Sample, Samples
from autopilot.flightlog.foreign.survey import Survey
from autopilot.flightlog.options import LogOptions
from autopilot.flightlog.table import Table
from autopilot.signals import AXES, Command, Snapshot, Standby, Torques
from frames import Vector3

ASSUMED_AUTHORITY_RAD_S2 = 1.0

_INERTIA_KG_M2: Vector3 = (1000.0, 1000.0, 1000.0)
_TORQUES = Torques(wheel=(1000.0 * ASSUMED_AUTHORITY_RAD_S2,) * 3)
_GAP_STEPS = 10
"""A step this many times the usual one is an event; shorter gaps are only counted."""


class ForeignLog:
    """Takes the same file twice: `surveyed` is read at once, and `table` row by row."""

    format_version = None

    def __init__(self, surveyed: Table, table: Table, options: LogOptions) -> None:
        self._options = options
        self._samples = Samples(table, options)
        self._aiming = Aiming(options, has_angles=self._samples.has_angles)
        self._survey = Survey(Samples(surveyed, options))
        if self._survey.is_empty:
            raise InputError(f"{table.path} has no row with a time and an attitude.")
        self.row_count = self._survey.rows
        self.has_target = self._aiming.target is not None
        self.has_inputs = bool(self._survey.input_signals)
        self.inertial_from_surface = self._aiming.surroundings.inertial_from_surface
        self.notices = [*self._assumptions(), *self._survey.flaws(), *surveyed.notices]

    def __iter__(self) -> Iterator[Row]:
        clock = FlightClock(longest_step_s=math.inf)
        label = self._aiming.target.label if self._aiming.target else ""
        config: Config | None = self._options.config or Config()
        inputs = [0.0, 0.0, 0.0]
        for index, (before, sample, after) in enumerate(self._with_neighbours()):
            clock.advance(sample.time_s)
            snapshot = self._snapshot(before, sample, after)
            setpoint = self._aiming.setpoint(snapshot)
            for axis, (signal, value) in enumerate(zip(names.INPUTS, sample.inputs, strict=True)):
                # As in the game, an input stays until it is rewritten.
                if value is not None and signal in self._survey.input_signals:
                    inputs[axis] = max(-1.0, min(1.0, value))
            command = Command((inputs[0], inputs[1], inputs[2]))
            yield Row(
                numbers_of(clock.time_s, clock.offset_s, snapshot, setpoint, command),
                Words(setpoint.steer, snapshot.standby, label, ""),
                tuple(Event(index, clock.time_s, *event) for event in self._events(before, sample)),
                config,
            )
            config = None

    def _with_neighbours(self) -> Iterator[tuple[Sample, Sample, Sample]]:
        """Each sample that has a new time, between its neighbours. An end is its own neighbour."""
        before = now = None
        for after in chain(filter(None, self._samples), [None]):
            if now is None:
                before = now = after
            elif after is None or abs(after.time_s - now.time_s) > SAME_TIME_S:
                yield before or now, now, after or now
                before, now = now, after

    def _snapshot(self, before: Sample, sample: Sample, after: Sample) -> Snapshot:
        reading, survey = self._survey.rate_reading, self._survey
        if reading and sample.rate:
            rate_rad_s = reading.body_rate_rad_s(sample.rate, sample.frame_from_body)
        else:
            first = before if self._follows(before, sample) else sample
            rate_rad_s = derived_rate_rad_s(
                first, after if self._follows(sample, after) else sample
            )
        is_lost = survey.is_lost and sample.line >= survey.frozen_line
        return Snapshot(
            sample.time_s,
            self._aiming.attitude(sample.frame_from_body),
            rate_rad_s,
            _INERTIA_KG_M2,
            _TORQUES,
            # Without the inputs that moved it, the controller must learn nothing from the motion.
            grounded=not self.has_inputs,
            standby=Standby.NO_FLIGHT if is_lost else None,
        )

    def _follows(self, before: Sample, after: Sample) -> bool:
        return 0 <= after.time_s - before.time_s <= _GAP_STEPS * self._survey.usual_step_s

    def _events(self, before: Sample, sample: Sample) -> Iterator[tuple[str, str]]:
        step_s = sample.time_s - before.time_s
        if step_s < 0:
            yield "time", f"the time went back {-step_s:.2f} s"
        elif not self._follows(before, sample):
            yield "gap", f"no rows for {step_s:.2f} s"
        frozen_line = self._survey.frozen_line
        if sample.line >= frozen_line and (before is sample or before.line < frozen_line):
            yield "frozen", "the attitude does not change from here on"

    def _assumptions(self) -> Iterator[str]:
        samples, rate_hz = self._samples, self._options.sample_rate_hz
        if rate_hz is None:
            unit = "" if samples.columns["time"].scale else ", taken as seconds"
            yield f"Time: {samples.named(['time'])}{unit}."
        else:
            yield f"Time: counted from the rows, at {rate_hz:g} a second."
        yield from self._attitude_assumptions()
        yield self._rate_assumption()
        yield from self._input_assumptions()
        if self.has_target:
            yield (
                "The log has no torque or inertia, so our commands assume that full input gives "
                f"{ASSUMED_AUTHORITY_RAD_S2:g} rad/s² on each axis."
            )

    def _attitude_assumptions(self) -> Iterator[str]:
        samples, signals = self._samples, self._samples.attitude_signals
        if not samples.has_angles:
            form = "kRPC's rotation (x, y, z, w)"
        elif any(samples.columns[signal].scale not in (None, 1.0) for signal in signals):
            form = "heading, pitch and roll, in the units given"
        else:
            form = "heading, pitch and roll in degrees"
        yield f"Attitude: {samples.named(signals)}, taken as {form}."
        if samples.has_angles and "roll" not in signals:
            yield "There is no roll, so it is taken as 0."
        if self._survey.may_be_radians:
            yield "The angles are all small. If they are radians, add --column pitch=NAME:rad."
        frame = self._aiming.frame
        if self._options.frame is None:
            assumed = "one that does not turn" if frame == "inertial" else f"the {frame} frame"
            yield f"Frame: assumed to be {assumed}. Name another with --log-frame."

    def _rate_assumption(self) -> str:
        named, reading = self._samples.named(self._samples.rate_signals), self._survey.rate_reading
        if reading:
            return f"Rates: {named}, taken as {reading.words}."
        reason = f", which does not agree with {named}" if named else ""
        return f"Rates: derived from the attitude{reason}."

    def _input_assumptions(self) -> Iterator[str]:
        samples, signals = self._samples, self._survey.input_signals
        if signals:
            absent = [
                a for a, signal in zip(AXES, names.INPUTS, strict=True) if signal not in signals
            ]
            rest = f" The input in {' and '.join(absent)} is taken as 0." if absent else ""
            yield f"Inputs: {samples.named(signals)}, taken as kRPC's controls.{rest}"
        if oversized := self._survey.oversized_inputs:
            yield f"Not taken for inputs, which stay within ±1: {samples.named(oversized)}."
