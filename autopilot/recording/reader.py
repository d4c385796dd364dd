"""Read one of our own recordings, a row at a time."""

import json
import math
from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import TypeVar

from pydantic import ValidationError

from autopilot.config.mistakes import list_mistakes
from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.recording.cells import events_from_cell, text_from_cell
from autopilot.recording.events import Event
from autopilot.recording.layout import (
    COLUMNS,
    FORMAT_VERSION,
    LAW_VERSION,
    NUMBER_COLUMNS,
    SPANS,
    Row,
    Words,
)
from autopilot.recording.migration import ADDED_COLUMNS, ASSUMED_CELLS, COPIED_COLUMNS
from autopilot.recording.table import Table
from autopilot.signals import Backoff, RateSource, Standby, Steer

_Choice = TypeVar("_Choice")

_STEERS = {steer.value: steer for steer in Steer}
_STANDBYS = {"": None} | {standby.name.lower(): standby for standby in Standby}
_BACKOFFS = {"": None} | {reason.name.lower(): reason for reason in Backoff}
_RATE_SOURCES = {source.name.lower(): source for source in RateSource}
_REPLAYED = SPANS["inputs"].stop
_ALWAYS_FINITE = tuple(
    index
    for signal in ("time_s", "stage", "inputs")
    for index in range(SPANS[signal].start, SPANS[signal].stop)
) + tuple(index for index, column in enumerate(COLUMNS) if column.endswith("_serial"))
_TEXTS = len(NUMBER_COLUMNS)
_STEER, _STANDBY, _TARGET, _VESSEL, *_BACKOFF, _RATE_SOURCE, _EVENTS, _CONFIG, _LAW, _VERSION = (
    range(_TEXTS, len(COLUMNS))
)
_FEWEST_OWN_COLUMNS = 20


def is_recording(table: Table) -> bool:
    """Whether the columns are ours, even if a few have been lost."""
    keys = set(table.keys)
    return {"time_s", "format_version"} <= keys or len(
        keys.intersection(COLUMNS)
    ) >= _FEWEST_OWN_COLUMNS


class Recording:
    """The rows of a recording. With `whole` false, their numbers end after the inputs."""

    has_target = has_inputs = True
    inertial_from_surface = None

    def __init__(self, table: Table, *, whole: bool) -> None:
        self._table = table
        self.notices = table.notices
        self.format_version = 1 if ADDED_COLUMNS.isdisjoint(table.keys) else FORMAT_VERSION
        self.law_version = LAW_VERSION
        """Of the controller that flew. It is known once a row has been read."""
        self._version_cell = str(self.format_version)
        self._check_columns()
        self._columns = [self._place_of(key) for key in COLUMNS]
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
        needless = ADDED_COLUMNS if self.format_version == 1 else ()
        if missing := [key for key in COLUMNS if key not in table.keys and key not in needless]:
            error = table.error(
                f"this recording has no column '{missing[0]}'. Use the file as it was recorded."
            )
            if "format_version" in table.keys:
                # A later format may have other columns, which is better said that way.
                column = table.index("format_version")
                next(table.parsed(lambda cells: self._check_version(cells[column], column)), None)
            raise error

    def _place_of(self, key: str) -> int:
        """Where a column is in a row. `_parse` puts what format 1 lacks after the row's end."""
        if key in self._table.keys:
            return self._table.index(key)
        if key in COPIED_COLUMNS:
            return self._table.index(COPIED_COLUMNS[key])
        return list(ASSUMED_CELLS).index(key) - len(ASSUMED_CELLS)

    def _parse(self, cells: list[str]) -> Row:
        if self.format_version == 1:
            cells = [*cells, *ASSUMED_CELLS.values()]
        if self._in_order:
            cells = list(self._in_order(cells))
        if cells[_VERSION] != self._version_cell:
            self._check_version(cells[_VERSION], self._columns[_VERSION])
        if not self.row_count:
            self.law_version = self._version_in(cells[_LAW], self._columns[_LAW])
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
        version = self._version_in(cell, column)
        if version > FORMAT_VERSION:
            raise self._table.error(
                f"this is format {version}, and this release reads up to format {FORMAT_VERSION}. "
                "Please upgrade ksp-autopilot.",
                column,
            )
        if version != self.format_version:
            raise self._table.error(
                f"the row is of format {version}, but the columns are those of format "
                f"{self.format_version}. Use the file as it was recorded.",
                column,
            )

    def _version_in(self, cell: str, column: int) -> int:
        version = self._table.number(cell, column)
        if not (1 <= version < 1e6 and version == int(version)):
            raise self._table.error(f"{version:g} is not a version. Restore the cell.", column)
        return int(version)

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
        def chosen(index: int, choices: Mapping[str, _Choice]) -> _Choice:
            if (word := cells[index].strip().lower()) not in choices:
                message = f"'{word[:40]}' is unknown. Use {', '.join(filter(None, choices))}."
                raise self._table.error(message, self._columns[index])
            return choices[word]

        return Words(
            chosen(_STEER, _STEERS),
            chosen(_STANDBY, _STANDBYS),
            text_from_cell(cells[_TARGET]),
            text_from_cell(cells[_VESSEL]),
            tuple(chosen(index, _BACKOFFS) for index in _BACKOFF),
            chosen(_RATE_SOURCE, _RATE_SOURCES),
        )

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
