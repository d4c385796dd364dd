"""Fly a recording's targets again, on the model that was fitted to it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.errors import InputError
from autopilot.figures import Settling, off_target_deg
from autopilot.offline import Trial, moments
from autopilot.recording.flight import Array, Flight
from autopilot.recording.layout import NUMBER_COLUMNS, SPANS, numbers_of
from autopilot.recording.manoeuvres import Manoeuvre, manoeuvres
from autopilot.signals import ZERO, Command, Setpoint, Snapshot, Standby
from autopilot.sim.craft import Craft
from autopilot.tuning.identify import Identified
from autopilot.tuning.identify.stretches import Log
from frames import Quaternion

_PREDICTED = ("inertial_from_body", "rate_rad_s", *Command._fields)
_CARRIED_ON = ("time_s", "game_time_s", "inertial_from_desired")
_REFIT_SHARE = 0.02
_LONGEST_OVERTIME_S = 300.0
_SETTLED_FOR_S = 2.5


def predict(flight: Flight, model: Identified, config: Config | None = None) -> Flight:
    """The flight as it would have gone under `config`, or else under the recorded configs.

    It has the recording's rows. Those that the model does not cover are NaN and not active. After
    each standby, it starts again from the recorded attitude and rate. A `config` may be slower,
    so it gets more rows at the end in which to settle.
    """
    log = Log.of(flight)
    if not log.has_report:
        raise InputError(
            f"{flight.path} is another program's log, without the torque and inertia that a "
            "prediction needs. `autopilot tune` can use it, or record with `fly --record`."
        )
    pilot = _Pilot(flight, config)
    for rows in _runs(log, model.rows):
        has_overtime = config is not None and rows.stop == len(flight)
        for _ in moments(pilot.take_over(log, model, rows, has_overtime), pilot):
            if pilot.is_done:
                break
    table = np.vstack((pilot.table, *pilot.overtime))
    extra = len(pilot.overtime)
    changes: dict[str, Any] = {
        "configs": flight.configs if config is None else [(0, config)],
        "active": np.isfinite(table[:, 0]),
        "notices": model.notices,
        "standby": flight.standby + flight.standby[-1:] * extra,
        "steer": flight.steer + flight.steer[-1:] * extra,
    }
    for name, recorded in vars(flight).items():
        if isinstance(recorded, np.ndarray) and name not in changes:
            changes[name] = values = np.concatenate((recorded, recorded[-1:].repeat(extra, axis=0)))
            if name in _PREDICTED + _CARRIED_ON:
                rows_from = 0 if name in _PREDICTED else len(flight)
                values[rows_from:] = table[:, SPANS[name]].reshape(values.shape)[rows_from:]
    return replace(flight, **changes)


def paired_manoeuvres(recorded: Flight, predicted: Flight) -> list[tuple[Manoeuvre, Manoeuvre]]:
    """Each manoeuvre that was predicted, as recorded and as predicted."""
    covered = manoeuvres(replace(recorded, active=predicted.active[: len(recorded)]))
    predictions = {each.rows.start: each for each in manoeuvres(predicted)}
    return [
        (each, predictions[each.rows.start]) for each in covered if each.rows.start in predictions
    ]


class _Pilot(Controller):
    """Sees only the ticks that the recorded controller saw, and keeps a row for each."""

    def __init__(self, flight: Flight, config: Config | None) -> None:
        super().__init__(config or Config())
        self.table: Array = np.full((len(flight), len(NUMBER_COLUMNS)), np.nan)
        self.overtime: list[list[float]] = []
        """The rows that come after the recording's last."""
        self.is_done = False
        self._flight, self._follows_recording = flight, config is None
        self._flown_config = config
        self._row_by_tick: dict[int, int] = {}
        self._last_tick, self._tick_s, self._settling = 0, 1.0, Settling()
        self._last_command = Command()

    def take_over(self, log: Log, model: Identified, rows: range, has_overtime: bool) -> Trial:
        """Get ready to fly these rows, and give the trial to fly."""
        flight, self._tick_s = self._flight, model.craft.tick
        times_s = flight.time_s[rows] - flight.time_s[rows[0]]
        ticks = np.round(times_s / self._tick_s).astype(int).tolist()
        self._row_by_tick, self._last_tick = dict(zip(ticks, rows, strict=True)), ticks[-1]
        self.is_done, self._settling = False, Settling()
        first, setpoint = flight.snapshot(rows[0]), flight.setpoint(rows[0])
        super().step(first._replace(standby=Standby.NO_FLIGHT), setpoint)
        refits = tuple(_refits(log, model, rows))
        return Trial(
            refits[0][1],
            (ticks[-1] + 0.5) * self._tick_s + has_overtime * _LONGEST_OVERTIME_S,
            lambda _: setpoint,
            first.inertial_from_body,
            first.rate_rad_s,
            refits[1:],
            inertial_airflow=model.inertial_airflow,
        )

    def step(self, snapshot: Snapshot, setpoint: Setpoint, applied: object = None) -> Command:
        flight, tick = self._flight, round(snapshot.time_s / self._tick_s)
        row = self._row_by_tick.get(min(tick, self._last_tick))
        if row is None:
            return self._last_command
        if self._follows_recording and (config := flight.config_at(row)) is not self._flown_config:
            self._flown_config = config
            self.configure(config)
        overtime_s = max(tick - self._last_tick, 0) * self._tick_s
        seen = flight.snapshot(row)._replace(
            time_s=float(flight.game_time_s[row]) + overtime_s,
            inertial_from_body=snapshot.inertial_from_body,
            rate_rad_s=snapshot.rate_rad_s,
            # The model is one body, on its principal axes.
            inertia_products_kg_m2=ZERO,
            parts=(),
        )
        setpoint = _later(flight.setpoint(row), overtime_s)
        command = self._last_command = super().step(seen, setpoint)

        numbers = numbers_of(flight.time_s[row] + overtime_s, 0.0, seen, setpoint, command)
        if overtime_s:
            self.overtime.append(numbers)
        else:
            self.table[row] = numbers
        self._settling.add(snapshot.time_s, off_target_deg(command.error_rad))
        self.is_done = self._settling.held_s >= _SETTLED_FOR_S and tick >= self._last_tick
        return command


def _later(setpoint: Setpoint, by_s: float) -> Setpoint:
    if not by_s:
        return setpoint
    turn = Quaternion.from_rotation_vector(rate * by_s for rate in setpoint.inertial_rate_rad_s)
    return setpoint._replace(inertial_from_desired=turn * setpoint.inertial_from_desired)


def _runs(log: Log, vessel: range) -> Iterator[range]:
    starts = [row for row in vessel if row == vessel.start or not log.follows[row]]
    for start, stop in pairwise([*starts, vessel.stop]):
        if log.flown[start]:
            yield range(start, stop)


def _refits(log: Log, model: Identified, rows: range) -> Iterator[tuple[float, Craft]]:
    """The craft at first, and again whenever the reported torque or inertia has moved."""
    reported = np.hstack((log.inertia_kg_m2[rows], log.torque_n_m[rows].reshape(len(rows), -1)))
    changed = np.flatnonzero(np.diff(reported, axis=0, prepend=-1.0).any(axis=1))
    last = None
    for index in changed.tolist():
        if last is None or (np.abs(reported[index] - last) > _REFIT_SHARE * last).any():
            last, row = reported[index], rows[index]
            time_s = log.flight.time_s[row] - log.flight.time_s[rows[0]] - model.craft.tick / 2
            yield time_s, model.craft_with(log.inertia_kg_m2[row], log.torque_n_m[row])
