"""The rows of another program's log, as attitudes, rates and inputs."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timezone
from typing import NamedTuple

from autopilot.flightlog.foreign import names
from autopilot.flightlog.options import LogOptions
from autopilot.flightlog.table import Table
from frames import Quaternion, Vector3, ksp

_BLANKS = {"", "-", "na", "n/a", "#n/a", "none", "null", "nan"}
_CLOCK = re.compile(r"(?:(\d{1,9}):)?(\d{1,9}):(\d\d(?:[.,]\d+)?)")
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)[T ](.+?)(?:Z|[+-]\d\d:\d\d)?")
_ONE_NUMBER = re.compile(r"[-+\d]+([.,]\d*)?([eE][-+]?\d+)?")
_LARGEST = 1e15
# Best first. Roll may be missing, since many scripts log only heading and pitch.
_ATTITUDE_FORMS = (names.QUATERNION, names.ANGLES, ("rotation",), names.ANGLES[:2])
_RATE_FORMS = (names.VELOCITY, ("angular_velocity",), names.BODY_RATES)
_CELL_SIZES = {"rotation": 4, "angular_velocity": 3}


class Sample(NamedTuple):
    line: int
    time_s: float
    frame_from_body: Quaternion
    rate: Vector3 | None
    """As logged: the survey finds its axes and its unit."""
    inputs: tuple[float | None, ...]


class Samples:
    """Yields a Sample for each row, or None where its time or attitude is blank."""

    def __init__(self, table: Table, options: LogOptions) -> None:
        self.table = table
        self.columns = names.find_columns(table, options.columns)
        self._options = options
        self.attitude_signals = self._choose(_ATTITUDE_FORMS)
        self.rate_signals = self._choose(_RATE_FORMS)
        self.has_angles = "pitch" in self.attitude_signals
        self.largest_angle_deg = 0.0
        self._row = -1
        self._check_columns()

    def __iter__(self) -> Iterator[Sample | None]:
        return self.table.parsed(self._parse)

    def named(self, signals: Sequence[str]) -> str:
        """The columns of these signals, as the header has them."""
        positions = (self.columns[signal].position for signal in signals)
        return ", ".join(self.table.names[at][:40] or f"column {at + 1}" for at in positions)

    def _choose(self, forms: Sequence[tuple[str, ...]]) -> tuple[str, ...]:
        mapped = [form for form in forms if self._options.columns.keys() & form]
        whole = (form for form in mapped or forms if all(map(self.columns.__contains__, form)))
        chosen = next(whole, ())
        if mapped and not chosen:
            missing = next(signal for signal in mapped[0] if signal not in self.columns)
            raise self.table.error(f"no column holds {missing}. Add --column {missing}=NAME.")
        return chosen

    def _check_columns(self) -> None:
        listed = ", ".join(name[:30] for name in self.table.names[:30])
        if not self.attitude_signals:
            raise self.table.error(
                f"found no attitude among the columns {listed}.\nSay where it is with --column, "
                "as qx, qy, qz and qw; as rotation, for one cell; or as heading, pitch and roll. "
                "For example: --column heading=NAME --column pitch=NAME"
            )
        if "time" not in self.columns and self._options.sample_rate_hz is None:
            raise self.table.error(
                f"found no time among the columns {listed}.\n"
                "Give the rows per second with --sample-rate HZ, or add --column time=NAME."
            )

    def _parse(self, cells: list[str]) -> Sample | None:
        self._row += 1
        time_s = self._time_s(cells)
        attitude = self._attitude(cells)
        if time_s is None or attitude is None:
            return None
        rate = self._values(cells, self.rate_signals)
        inputs = (self._values(cells, (s,)) if s in self.columns else None for s in names.INPUTS)
        return Sample(
            self.table.line,
            time_s,
            attitude,
            (rate[0], rate[1], rate[2]) if rate else None,
            tuple(value[0] if value else None for value in inputs),
        )

    def _time_s(self, cells: list[str]) -> float | None:
        if self._options.sample_rate_hz is not None:
            return self._row / self._options.sample_rate_hz
        cell = cells[self.columns["time"].position]
        if ":" in cell and (clock_s := _clock_s(cell.strip())) is not None:
            return clock_s
        values = self._values(cells, ("time",))
        return values[0] if values else None

    def _attitude(self, cells: list[str]) -> Quaternion | None:
        values = self._values(cells, self.attitude_signals)
        if values is None:
            return None
        if self.has_angles:
            self.largest_angle_deg = max(self.largest_angle_deg, *map(abs, values))
            return Quaternion.from_euler("ZYX", map(math.radians, (*values, 0.0)[:3]))
        length = math.hypot(*values)
        if length == 0:
            return None  # The game's placeholder while a scene loads.
        if abs(length - 1) > 0.1:
            worst = max(range(len(self.attitude_signals)), key=lambda part: abs(values[part]))
            raise self.table.error(
                f"the quaternion's length is {length:.3g}, not 1. Mend the row, or delete it.",
                self.columns[self.attitude_signals[worst]].position,
            )
        return ksp.attitude_from_ksp(values)

    def _values(self, cells: list[str], signals: Sequence[str]) -> list[float] | None:
        """The numbers of these signals, or None if one is blank."""
        values = []
        for signal in signals:
            position, scale = self.columns[signal]
            cell = cells[position]
            if cell.strip().lower() in _BLANKS:
                values.append(math.nan)
            elif signal in _CELL_SIZES:
                parts = self._tuple(cell, _CELL_SIZES[signal], position)
                values += [part * (scale or 1.0) for part in parts]
            else:
                values.append(self.table.numbers((cell,), (position,))[0] * (scale or 1.0))
        return values if all(abs(value) < _LARGEST for value in values) else None

    def _tuple(self, cell: str, size: int, position: int) -> list[float]:
        """The numbers in Python's `(x, y, z, w)`, NumPy's `[x y z w]` or kOS's `V(x, y, z)`."""
        inside = cell.strip().lstrip("VvQq").strip("()[]")
        if size == 3 and _ONE_NUMBER.fullmatch(inside):
            return [math.nan] * size  # Only the size of the rate, which is no use.
        for separator in (",", ", ", ";", None):
            parts = inside.split(separator)
            if len(parts) == size:
                try:
                    return [float(part.replace(",", ".")) for part in parts]
                except ValueError:
                    continue
        message = f"'{cell[:60]}' is not {size} numbers. Mend the row, or delete it."
        raise self.table.error(message, position)


def _clock_s(text: str) -> float | None:
    """The seconds in 12:34:56.7, with or without an ISO date before it."""
    day_s = 0.0
    if dated := _DATE.fullmatch(text):
        try:
            day_s = datetime.fromisoformat(dated[1]).replace(tzinfo=timezone.utc).timestamp()
        except ValueError:
            return None
    clock = _CLOCK.fullmatch(dated[2] if dated else text)
    if clock is None:
        return None
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
    return day_s + 3600 * hours + 60 * minutes + seconds
