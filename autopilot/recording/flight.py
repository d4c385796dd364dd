"""A whole flight in NumPy arrays, for reports and tuning."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from itertools import starmap
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.recording.events import Event, FlightClock
from autopilot.recording.foreign.log import ForeignLog
from autopilot.recording.layout import (
    FORMAT_VERSION,
    NUMBER_COLUMNS,
    SPANS,
    Row,
    Words,
    exact_quaternion,
    numbers_of,
    parts_of,
    surface_of,
    words_of,
)
from autopilot.recording.migration import NOT_IN_FORMAT_1
from autopilot.recording.options import LogOptions
from autopilot.recording.replayer import replay
from autopilot.recording.source import Log, open_log
from autopilot.signals import (
    MEASURED_PARTS,
    ZERO,
    Backoff,
    Command,
    RateSource,
    Setpoint,
    Snapshot,
    Standby,
    Steer,
    Torques,
)

Array: TypeAlias = NDArray[np.float64]
_Value = TypeVar("_Value")

# What the controller would make of these rests on an assumed vessel.
_ONLY_RECORDED = (
    *("inertia_kg_m2", "torque_n_m", "authority_rad_s2", "effectiveness"),
    *("delay_s", "tick_s", "wobble_hz", "negative_torque_n_m", "inertia_products_kg_m2"),
    *("dynamic_pressure_pa", "parts", "estimated_rate_rad_s", "disturbance_rad_s2"),
    *("angle_gains", "rate_gains", "bandwidth_share", "is_unresponsive"),
)
_FLAGS = (
    *("in_air", "grounded", "has_negative_torque", "has_dynamic_pressure"),
    *("manual_axes", "is_unresponsive"),
)


@dataclass(frozen=True, eq=False)
class Flight:
    """One array per signal of `autopilot.signals`, under the same name, with a row per tick.

    Triples are N×3 (roll, pitch, yaw) and quaternions N×4 (w, x, y, z). What another program's
    log or an older format lacks is None. In a recording, what the game reported may be NaN.
    """

    path: Path
    format_version: int | None
    """None for another program's log."""
    vessel_name: str
    notices: list[str]
    """Sentences on what was assumed and what is wrong with the file."""
    events: list[Event]
    configs: list[tuple[int, Config]]
    """Each config with the row on which it took effect."""
    labels: list[tuple[int, str]]
    """Each target, in words, with the row on which it began."""
    vessel_names: list[tuple[int, str]]
    backoffs: list[tuple[int, tuple[Backoff | None, ...]]]
    """Each axis's reason for lowering its gains, with the row from which it held."""
    rate_sources: list[tuple[int, RateSource]]
    standby: list[Standby | None]
    steer: list[Steer]
    active: NDArray[np.bool_]
    """True on the rows that are not in standby."""

    time_s: Array
    """Starts at 0 and only goes forward."""
    game_time_s: Array
    inertial_from_body: Array
    rate_rad_s: Array
    in_air: NDArray[np.bool_]
    grounded: NDArray[np.bool_]
    vessel_serial: NDArray[np.int64]
    stage: NDArray[np.int64]
    has_negative_torque: NDArray[np.bool_]
    has_dynamic_pressure: NDArray[np.bool_]
    pointing_axis: Array
    spin_rad_s: Array
    manual_axes: NDArray[np.bool_]
    inertia_kg_m2: Array | None = None
    torque_n_m: Array | None = None
    """N×5×3, with the kinds in the order of `Torques`."""
    negative_torque_n_m: Array | None = None
    """The same as `torque_n_m` where the game reported no other."""
    inertia_products_kg_m2: Array | None = None
    dynamic_pressure_pa: Array | None = None
    parts: Array | None = None
    """N×4×6: each part's serial, mass and quaternion. Zeros where there is no part."""
    inertial_from_surface: Array | None = None
    """From north, east and down. Zeros on a row without it, and None if no row has it."""

    has_roll: bool = True
    """False for a log of the nose alone, whose attitudes have an assumed roll."""

    inertial_from_desired: Array | None = None
    inertial_rate_rad_s: Array | None = None

    inputs: Array | None = None
    """The inputs that were really sent."""
    our_inputs: Array | None = None
    """For another program's log with a target: the inputs that we would have sent."""
    error_rad: Array | None = None
    wanted_rate_rad_s: Array | None = None
    angle_terms_rad_s: Array | None = None
    """N×3×3: (p, i, d), then the axes."""
    rate_terms_rad_s2: Array | None = None
    feedforward_rad_s2: Array | None = None
    authority_rad_s2: Array | None = None
    effectiveness: Array | None = None
    delay_s: Array | None = None
    tick_s: Array | None = None
    wobble_hz: Array | None = None
    estimated_rate_rad_s: Array | None = None
    disturbance_rad_s2: Array | None = None
    angle_gains: Array | None = None
    """N×3×3: the (kp, ki, kd) in force, then the axes."""
    rate_gains: Array | None = None
    bandwidth_share: Array | None = None
    is_unresponsive: NDArray[np.bool_] | None = None

    def __len__(self) -> int:
        return len(self.time_s)

    def config_at(self, row: int) -> Config:
        return self.configs[bisect_right(self.configs, row, key=_first) - 1][1]

    def rate_source_at(self, row: int) -> RateSource:
        return self.rate_sources[bisect_right(self.rate_sources, row, key=_first) - 1][1]

    def snapshot(self, row: int) -> Snapshot:
        """What the controller saw on a row. Only a recording has all of it."""
        if self.inertia_kg_m2 is None or self.torque_n_m is None:
            raise InputError(f"{self.path} has no torque or inertia. Use a file from fly --record.")
        negative, products = self.negative_torque_n_m, self.inertia_products_kg_m2
        pressure_pa = self.dynamic_pressure_pa if self.has_dynamic_pressure[row] else None
        return Snapshot(
            float(self.game_time_s[row]),
            exact_quaternion(self.inertial_from_body[row].tolist()),
            tuple(self.rate_rad_s[row].tolist()),
            tuple(self.inertia_kg_m2[row].tolist()),
            _torques(self.torque_n_m[row]),
            bool(self.in_air[row]),
            bool(self.grounded[row]),
            self.standby[row],
            int(self.vessel_serial[row]),
            self.vessel_names[bisect_right(self.vessel_names, row, key=_first) - 1][1],
            int(self.stage[row]),
            None
            if negative is None or not self.has_negative_torque[row]
            else _torques(negative[row]),
            ZERO if products is None else tuple(products[row].tolist()),
            None if pressure_pa is None else float(pressure_pa[row]),
            () if self.parts is None else parts_of(self.parts[row].ravel().tolist()),
        )

    def setpoint(self, row: int) -> Setpoint:
        if self.inertial_from_desired is None or self.inertial_rate_rad_s is None:
            raise InputError(f"{self.path} has no target. Give one with the flags of fly.")
        return Setpoint(
            exact_quaternion(self.inertial_from_desired[row].tolist()),
            tuple(self.inertial_rate_rad_s[row].tolist()),
            self.steer[row],
            tuple(self.pointing_axis[row].tolist()),
            float(self.spin_rad_s[row]),
            tuple(self.manual_axes[row].tolist()),
        )


def load_flight(path: Path | str, options: LogOptions | None = None) -> Flight:
    """Read a recording, or another program's log with the help of `options`."""
    path = Path(path)
    with open_log(path, options or LogOptions(), whole=True) as log:
        signals = _gather(log) if log.format_version else _gather_foreign(log)
    if log.format_version == 1:
        signals |= dict.fromkeys(NOT_IN_FORMAT_1)
    if isinstance(log, ForeignLog):
        signals["has_roll"] = log.has_roll
    return Flight(path, log.format_version, notices=log.notices, **signals)


def flight_of(ticks: Iterable[tuple[Snapshot, Setpoint, Command]], config: Config) -> Flight:
    """A simulated flight as if it had been recorded, but without a file or events."""
    clock = FlightClock()

    def row_of(index: int, tick: tuple[Snapshot, Setpoint, Command]) -> Row:
        clock.advance(tick[0].time_s)
        numbers = numbers_of(clock.time_s, clock.offset_s, *tick)
        return Row(numbers, words_of(*tick, ""), (), None if index else config)

    return Flight(Path(), FORMAT_VERSION, notices=[], **_gather(starmap(row_of, enumerate(ticks))))


def _gather_foreign(log: Log) -> dict[str, Any]:
    """Only what the log holds, or what follows from it and the target."""
    sent = array("d")

    def with_our_commands() -> Iterator[Row]:
        for step in replay(log):
            sent.extend(step.sent)
            numbers = numbers_of(
                step.time_s, 0.0, step.snapshot, step.setpoint, step.command, surface_of(step.row)
            )
            yield step.row._replace(numbers=numbers)

    if log.has_target:
        signals = _gather(with_our_commands())
        signals |= {"our_inputs": signals["inputs"], "inputs": np.frombuffer(sent).reshape(-1, 3)}
        unknown = set(_ONLY_RECORDED)
    else:
        signals = _gather(log) | {"configs": [], "labels": []}
        unknown = {field.name for field in fields(Flight) if field.default is None}
        unknown -= {"inputs", "inertial_from_surface"}
    if log.inertial_from_surface:
        rows = len(signals["time_s"])
        signals["inertial_from_surface"] = np.tile(log.inertial_from_surface, (rows, 1))
    if not log.has_inputs:
        unknown.add("inputs")
    return signals | dict.fromkeys(unknown) | {"grounded": np.zeros_like(signals["grounded"])}


def _gather(rows: Iterable[Row]) -> dict[str, Any]:
    numbers = array("d")
    words: list[Words] = []
    events: list[Event] = []
    configs = []
    for index, row in enumerate(rows):
        numbers.fromlist(row.numbers)
        words.append(row.words)
        events += row.events
        if row.config:
            configs.append((index, row.config))
    vessel_names = list(_changes(each.vessel_name for each in words))
    return _arrays(np.frombuffer(numbers).reshape(-1, len(NUMBER_COLUMNS))) | {
        "vessel_name": next((name for _, name in vessel_names if name), ""),
        "events": events,
        "configs": configs,
        "labels": list(_changes(each.label for each in words)),
        "vessel_names": vessel_names,
        "backoffs": list(_changes(each.backoff for each in words)),
        "rate_sources": list(_changes(each.rate_source for each in words)),
        "standby": [each.standby for each in words],
        "steer": [each.steer for each in words],
        "active": np.array([each.standby is None for each in words]),
    }


def _arrays(table: Array) -> dict[str, Any]:
    arrays: dict[str, Any] = {}
    for name in SPANS.keys() & {field.name for field in fields(Flight)}:
        columns = table[:, SPANS[name]]
        width = columns.shape[1]
        shape = (-1,) if width == 1 else (-1, width) if width <= 4 else (-1, width // 3, 3)
        arrays[name] = columns.reshape(shape)
    for name in _FLAGS:
        arrays[name] = arrays[name].astype(bool)
    for name in ("vessel_serial", "stage"):
        arrays[name] = arrays[name].astype(int)
    arrays["parts"] = arrays["parts"].reshape(len(table), MEASURED_PARTS, -1)
    if not arrays["inertial_from_surface"].any():
        arrays["inertial_from_surface"] = None
    return arrays


def _torques(by_kind: Array) -> Torques:
    return Torques._make(map(tuple, by_kind.tolist()))


def _changes(values: Iterable[_Value]) -> Iterator[tuple[int, _Value]]:
    before = None
    for row, value in enumerate(values):
        if value != before:
            yield row, value
        before = value


def _first(pair: tuple[int, object]) -> int:
    return pair[0]
