"""Read one of our own recordings, a row at a time."""

import json
import math
from collections.abc import Iterator
from operator import itemgetter

from pydantic import ValidationError

from autopilot.config.mistakes import list_mistakes
from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.flightlog.cells import events_from_cell, text_from_cell
from autopilot.flightlog.columns import COLUMNS, FORMAT_VERSION, NUMBER_COLUMNS, SPANS, Row, Words
from autopilot.flightlog.events import Event
from autopilot.flightlog.table import Table
from autopilot.signals import Standby, Steer

_STEERS = {steer.value: steer for steer in Steer}
_STANDBYS = {"": None} | {standby.name.lower(): standby for standby in Standby}
_REPLAYED = SPANS["inputs"].stop
_ALWAYS_FINITE = tuple(
    index
    for signal in ("time_s", "vessel_serial", "stage", "inputs")
    for index in range(SPANS[signal].start, SPANS[signal].stop)
)
_TEXTS = len(NUMBER_COLUMNS)
_STEER, _STANDBY, _TARGET, _VESSEL, _EVENTS, _CONFIG, _VERSION = range(_TEXTS, len(COLUMNS))


def is_recording(table: Table) -> bool:
    """Whether the columns are ours, even if a few have been lost."""
    keys = set(table.keys)
    return {"time_s", "format_version"} <= keys or len(keys.intersection(COLUMNS)) > _TEXTS // 4


class Recording:
    """The rows of a recording. With `whole` false, their numbers end after the inputs."""

    format_version = FORMAT_VERSION
    has_target = has_inputs = True
    inertial_from_surface = None

    def __init__(self, table: Table, *, whole: bool) -> None:
        self._table = table
        self.notices = table.notices
        self._check_columns()
        self._columns = [table.index(key) for key in COLUMNS]
        is_in_order = self._columns == list(range(len(COLUMNS)))
        self._in_order = None if is_in_order else itemgetter(*self._columns)
        self._count = _TEXTS if whole else _REPLAYED
        self._parsed_columns = self._columns[: self._count]
        self._word_cells: list[str] = []
        self._words = Words(Steer.ATTITUDE, None, "", "")
        self.row_count = 0
        self._time_s = self._start_s = -math.inf
        self._is_time_rounded = False
        self._gaps: list[Event] = []

    def __iter__(self) -> Iterator[Row]:
        yield from self._table.parsed(self._parse)
        if not self.row_count:
            raise InputError(f"{self._table.path} has no whole row. Record the flight again.")
        if self._is_time_rounded:
            self.notices.append("The game's time was rounded, so it was rebuilt from time_s.")
        if self._gaps:
            self.notices.append(
                f"Rows were lost to a slow disk, first at {self._gaps[0].time_s:.2f} s. "
                "After that a replay cannot be exact."
            )

    def _check_columns(self) -> None:
        table = self._table
        if missing := [key for key in COLUMNS if key not in table.keys]:
            error = table.error(
                f"this recording has no column '{missing[0]}'. Use the file as it was recorded."
            )
            if "format_version" in table.keys:
                # A later format may have other columns, which is better said that way.
                column = table.index("format_version")
                next(table.parsed(lambda cells: self._check_version(cells[column], column)), None)
            raise error

    def _parse(self, cells: list[str]) -> Row:
        if self._in_order:
            cells = list(self._in_order(cells))
        if cells[_VERSION] != "1":
            self._check_version(cells[_VERSION], self._columns[_VERSION])
        numbers = self._table.numbers(cells[: self._count], self._parsed_columns)
        self._check_unparsed(cells[self._count : _TEXTS])
        self._check_values(numbers)
        self._mend_game_time(numbers)
        numbers[0] -= self._start_s  # The first rows may have been cut away.
        if (word_cells := cells[_STEER:_EVENTS]) != self._word_cells:
            self._words, self._word_cells = self._parse_words(cells), word_cells
        events = self._parse_events(cells[_EVENTS], numbers[0]) if cells[_EVENTS] else ()
        config = (
            self._parse_config(cells[_CONFIG]) if cells[_CONFIG] or not self.row_count else None
        )
        self.row_count += 1
        return Row(numbers, self._words, events, config)

    def _check_version(self, cell: str, column: int) -> None:
        version = self._table.number(cell, column)
        if version != FORMAT_VERSION:
            raise self._table.error(
                f"this is format {version:g}, and this release reads format {FORMAT_VERSION}. "
                "Please upgrade ksp-autopilot.",
                column,
            )

    def _check_unparsed(self, cells: list[str]) -> None:
        """Notice damage in the cells that are not needed, at a fraction of the cost of parsing."""
        if not all(cells) or "".join(cells).encode().translate(None, b"0123456789.,+-eE"):
            self._table.numbers(cells, self._columns[self._count : _TEXTS])

    def _check_values(self, numbers: list[float]) -> None:
        for index in _ALWAYS_FINITE:
            if not -1e15 < numbers[index] < 1e15:
                message = f"{numbers[index]} is not possible here. Correct it, or delete the row."
                raise self._table.error(message, self._columns[index])
        if numbers[0] < self._time_s:
            raise self._table.error(
                "the time does not go forward. Sort the rows by it, one recording to a file.",
                self._columns[0],
            )
        if not self.row_count:
            self._start_s = numbers[0]
        self._time_s = numbers[0]

    def _mend_game_time(self, numbers: list[float]) -> None:
        """A spreadsheet keeps some ten digits, too few to tell ticks apart late in a game."""
        rebuilt_s = numbers[0] + numbers[2]
        if 1e-5 + 1e-15 * abs(rebuilt_s) < abs(numbers[1] - rebuilt_s) < math.inf:
            numbers[1] = rebuilt_s
            self._is_time_rounded = True

    def _parse_words(self, cells: list[str]) -> Words:
        steer, standby = (cells[index].strip().lower() for index in (_STEER, _STANDBY))
        for index, word, choices in ((_STEER, steer, _STEERS), (_STANDBY, standby, _STANDBYS)):
            if word not in choices:
                message = f"'{word[:40]}' is unknown. Use {', '.join(filter(None, choices))}."
                raise self._table.error(message, self._columns[index])
        label, vessel_name = text_from_cell(cells[_TARGET]), text_from_cell(cells[_VESSEL])
        return Words(_STEERS[steer], _STANDBYS[standby], label, vessel_name)

    def _parse_events(self, cell: str, time_s: float) -> tuple[Event, ...]:
        events = tuple(Event(self.row_count, time_s, *event) for event in events_from_cell(cell))
        self._gaps = self._gaps or [event for event in events if event.kind == "gap"]
        return events

    def _parse_config(self, cell: str) -> Config | None:
        if not cell.strip():
            if self.row_count:
                return None
            self.notices.append(
                "The first row, which held the config, is missing. The default config is assumed."
            )
            return Config()
        try:
            return Config.model_validate(json.loads(cell))
        except ValidationError as error:
            reason = str(list_mistakes(error, Config)[0])
        except (ValueError, RecursionError):
            reason = "it is not valid JSON."
        raise self._table.error(
            f"the config cannot be read: {reason} Restore the cell, or empty it.",
            self._columns[_CONFIG],
        )
