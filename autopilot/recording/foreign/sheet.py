"""The numbers in another program's log, with the messages between its rows set aside."""

import math
import re
from array import array
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from autopilot.errors import InputError
from autopilot.recording.foreign.cell_values import BLANKS, clock_s, unwrapped, vector_in
from autopilot.recording.foreign.vocabulary import UNITS
from autopilot.recording.table import Table, column_key, join_brackets

Array: TypeAlias = NDArray[np.float64]

_PREVIEW_ROWS = 200
_LARGEST = 1e19
"""Nanoseconds since 1970 are under this. Anything larger is a placeholder."""
_NUMBER = re.compile(r"[-+−.,\s]*(?:\d|(?:inf|infinity|nan)\b)", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{2}")
_LONGEST_MESSAGE = 200


class Column(NamedTuple):
    position: int
    scale: float | None = None
    """What the unit in its name or its mapping multiplies by, if there is one."""
    part: int | None = None
    """Which number of the cell, where that holds `size` of them."""
    size: int = 1
    sign: float = 1.0


class Sheet:
    """Takes the same file twice: the start of `previewed` shows what to `load` from `table`."""

    def __init__(self, previewed: Table, table: Table) -> None:
        self.table = table
        self.keys = list(table.keys)
        self.lines: list[int] = []
        """The line of each row that was loaded."""
        self.messages: list[tuple[int, str]] = []
        """Each with the number of rows before it."""
        self.repeated_headers = 0
        self._header_line = table.line
        self._units_line = 0
        self._preview: list[list[str]] = []
        for cells in map(self._fitted, islice(previewed.rows(), _PREVIEW_ROWS)):
            if len(cells) < len(self.keys):
                continue
            if any(map(_has_number, cells)):
                self._preview.append(cells)
            elif not self._preview and UNITS.intersection(map(column_key, cells)):
                self._take_units(cells, previewed.line)

    def error(
        self, message: str, column: Column | None = None, row: int | None = None
    ) -> InputError:
        """An error at a row that was loaded, or else at the header."""
        self.table.line = self._header_line if row is None else self.lines[row]
        return self.table.error(message, column.position if column else None)

    def name(self, column: Column) -> str:
        return self.table.names[column.position][:40] or str(column.position + 1)

    def named(self, columns: Iterable[Column]) -> str:
        return ", ".join(dict.fromkeys(map(self.name, columns)))

    def first_cell(self, position: int) -> str:
        cells = (row[position].strip() for row in self._preview)
        return next(
            (cell for cell in cells if _has_number(cell) and cell.lower() not in BLANKS), ""
        )

    def holds_words(self, position: int) -> bool:
        """Whether the column has text and no numbers, such as the name of a mode."""
        cells = (row[position] for row in self._preview)
        return not self.first_cell(position) and any(map(_is_words, cells))

    def preview(self, columns: Sequence[Column]) -> Array:
        """Those of the first rows that have a number in all these columns."""
        rows = []
        for cells in self._preview:
            try:
                rows.append([self._value(cells, column) for column in columns])
            except InputError:
                continue
        values = np.array(rows).reshape(-1, len(columns))
        return values[(abs(values) < _LARGEST).all(axis=1)]

    def load(self, columns: Mapping[str, Column], attitude: Iterable[str]) -> dict[str, Array]:
        """Each signal, with NaN for a blank. A line with words for its `attitude` is a message."""
        positions = [columns[signal].position for signal in attitude]
        numbers = array("d")

        def parse(cells: list[str]) -> list[float]:
            return [self._value(cells, column) for column in columns.values()]

        for row in self.table.parsed(parse, lambda cells: self._row_of(cells, positions)):
            numbers.fromlist(row)
            self.lines.append(self.table.line)
        values = np.array(numbers).reshape(-1, len(columns))
        values[abs(values) >= _LARGEST] = math.nan
        return {signal: values[:, at] * c.sign for at, (signal, c) in enumerate(columns.items())}

    def _take_units(self, cells: list[str], line: int) -> None:
        self._units_line = line
        for at, unit in enumerate(map(column_key, cells[: len(self.keys)])):
            if unit in UNITS:
                self.keys[at] += f"_{unit}"

    def _fitted(self, cells: list[str]) -> list[str]:
        """A vector that was written without quotation marks fills one column, or one a number."""
        width = len(self.keys)
        if len(joined := join_brackets(cells)) == len(cells):
            return cells
        return joined if len(joined) >= width else list(map(unwrapped, cells))

    def _row_of(self, cells: list[str], attitude: list[int]) -> list[str] | None:
        """The cells of a row, or None for any other line. A damaged row is left to fail."""
        width, row = len(self.keys), self._fitted(cells)
        if len(row) >= width and all(_has_number(row[at]) for at in attitude):
            if len(row) > width and _is_words(row[width]) and self.first_cell(width - 1):
                self._keep_message(row[width:], len(self.lines))
                return row[:width]
            return row
        if self.table.line == self._units_line or self._is_header(row):
            return None
        if len(row) == width:
            # One word among numbers is a damaged cell, and so is a spreadsheet's #VALUE!.
            others = [row[at] for at in {0, *attitude} if not _has_number(row[at])]
            words = sum(_is_words(cell) and cell[0] != "#" for cell in others)
            has_number = any(_has_number(row[at]) for at in attitude)
            is_message = words >= (2 if has_number else 1)
        else:
            is_message = any(map(_is_words, row)) or not any(map(str.isalnum, "".join(row)))
        if not is_message:
            return row
        self._keep_message(cells, len(self.lines))
        return None

    def _is_header(self, cells: list[str]) -> bool:
        keys, first = [column_key(cell) for cell in cells], self.table.keys
        if keys[: len(first)] == first and not any(keys[len(first) :]):
            self.repeated_headers += 1
            return True
        if len(set(filter(None, keys)).intersection(first)) > max(1, len(first) / 2):
            raise self.table.error(
                "a second header has other columns than the first. Split the file at this line."
            )
        return False

    def _keep_message(self, cells: list[str], rows_before: int) -> None:
        text = self.table.separator.join(cells).strip(",;\t| ")
        self.messages.append((rows_before, text[:_LONGEST_MESSAGE]))

    def _value(self, cells: list[str], column: Column) -> float:
        cell = cells[column.position].strip()
        if cell.lower() in BLANKS:
            return math.nan
        if column.part is not None:
            if len(vector := vector_in(cell)) != column.size:
                message = f"'{cell[:60]}' is not {column.size} numbers. Mend the row, or delete it."
                raise self.table.error(message, column.position)
            return vector[column.part]
        if ":" in cell and (seconds := clock_s(cell)) is not None:
            return seconds
        number = unwrapped(cell) if cell[-1] in ")]" or cell[0] in "([" else cell
        return self.table.numbers((number,), (column.position,))[0]


def _has_number(cell: str) -> bool:
    """Whether the cell starts as a number, a vector or a clock does."""
    return bool(_NUMBER.match(cell) or _NUMBER.match(unwrapped(cell).removeprefix("T+")))


def _is_words(cell: str) -> bool:
    is_number = _has_number(cell) and not _WORD.search(unwrapped(cell))
    return not is_number and cell.strip().lower() not in BLANKS and bool(_WORD.search(cell))
