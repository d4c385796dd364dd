"""A CSV file as people really save it, read a row at a time."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import TextIO, TypeVar

from autopilot.errors import InputError
from autopilot.files import sniff_encoding
from autopilot.recording.decimal_marks import decimal_mark, parse_number

MAX_LINE_CHARS = 131_072
MAX_COLUMNS = 1000
HEADER_LINES = 50
"""The header is looked for this far down."""

_SEPARATORS = (",", ";", "\t", "|", " ")
_FILLERS = "".join(_SEPARATORS) + '"\n\0\x1a\ufeff\u00a0'
_OTHER_FORMATS = {b"PK\3\4": "a workbook or an archive", b"\xd0\xcf\x11\xe0": "an Excel workbook"}
# Not a cell such as #DIV/0! or ####, which a spreadsheet leaves in place of a number.
_COMMENT = re.compile(r"#(?!([A-Z/0]+[!?]|N/A|#+)\"?[,;\t|]+[^,;|\s])")
_NUMERIC = re.compile(r"[-+.,\d\s()eE]*\d[\s)]*")
_ROW_START = re.compile(r"[-+\s\"]*\d|.*\d[,;\t|][-+\s\"]*\d")
_BRACKETED = re.compile(r"[(\[][^()\[\]]*[)\]]")
_MAX_LINES_IN_ROW = 100

_Parsed = TypeVar("_Parsed")


def column_key(name: str) -> str:
    """A name without its case and punctuation: `Time (s)` is `time_s`."""
    spelt = name.replace("°", " deg").replace("%", " pct")
    return "_".join(re.findall(r"[^\W_]+", spelt.casefold()))


def join_brackets(cells: list[str]) -> list[str]:
    """Join the cells of a vector that a script wrote without quotation marks: `V(1, 2, 3)`."""
    joined: list[str] = []
    depth = 0
    for cell in cells:
        if depth > 0:
            joined[-1] += ", " + cell.strip(", ")
        else:
            joined.append(cell)
        if not cell[-1:].isdigit() or "(" in cell or "[" in cell:
            depth += cell.count("(") + cell.count("[") - cell.count(")") - cell.count("]")
            if depth > 0:
                joined[-1] = joined[-1].rstrip(", ")
    return joined if depth == 0 else cells


@contextmanager
def open_table(path: Path, is_known: Callable[[str], bool], marker: str = "") -> Iterator["Table"]:
    """Open a file whose header is the line with the most known names.

    With a `marker`, only what follows that on a line is read.
    """
    try:
        binary = path.open("rb", buffering=1 << 16)
    except OSError as error:
        reason = "it is a folder" if path.is_dir() else error.strerror
        raise InputError(f"Cannot read {path}: {reason}. Give the name of a CSV file.") from None
    with binary:
        head = binary.peek(1 << 16)  # type: ignore[attr-defined]
        if kind := _OTHER_FORMATS.get(head[:4]):
            raise InputError(f"{path} is {kind}. Save it as CSV.")
        encoding = sniff_encoding(head)
        if "\0" in head[:256].decode(encoding, "replace"):
            raise InputError(f"{path} is not text. Give a recording or a CSV log.")
        with io.TextIOWrapper(binary, encoding, errors="replace") as text:
            table = Table(path, text, is_known, marker)
            if encoding == "cp1252":
                table.notices.append("The file is not UTF-8, so its text is read as Windows-1252.")
            yield table


class Table:
    """The header of an open file, and its rows as lists of cells."""

    def __init__(
        self, path: Path, text: TextIO, is_known: Callable[[str], bool], marker: str
    ) -> None:
        self.path = path
        self.notices: list[str] = []
        self.line = 0
        """The number of the line that the current row starts on."""
        lines = self._numbered_lines(text)
        if marker:
            lines = ((n, line.partition(marker)[2]) for n, line in lines if marker in line)
        head = list(islice(lines, HEADER_LINES))
        self._lines: Iterator[tuple[int, str]] = iter(())
        self._is_line_whole = True
        self.names: list[str] = []
        self.line, self.separator, names = self._find_header(head, is_known)
        body = [(number, line) for number, line in head if number > self.line]
        self._padded_width = len(names)
        while names and not names[-1].strip():
            names.pop()
        if all(map(_NUMERIC.fullmatch, names)):
            # There is no header, so the columns go by their numbers.
            names, body = [str(at + 1) for at in range(len(names))], head[self.line - 1 :]
        self.names = [name.strip() for name in names]
        self.keys = [column_key(name) for name in names]
        self._mark = decimal_mark(
            cell for _, line in body for cell in self._split(line, self.separator)
        )
        self._lines = chain(body, lines)

    def index(self, key: str) -> int:
        """Where the one column of this name is."""
        found = [index for index, each in enumerate(self.keys) if each == key]
        if len(found) > 1:
            raise self.error(f"column {found[0] + 1} has the same name. Rename one.", found[1])
        return found[0]

    def error(self, message: str, column: int | None = None) -> InputError:
        where = f"{self.path}, line {self.line}"
        if column is not None:
            name = self.names[column][:40] if column < len(self.names) else ""
            where += f", column {column + 1}" + (f" ({name})" if name else "")
        return InputError(f"{where}: {message}")

    def number(self, cell: str, column: int) -> float:
        try:
            return parse_number(cell, self._mark)
        except ValueError as error:
            raise self.error(str(error), column) from None

    def numbers(self, cells: Sequence[str], columns: Sequence[int]) -> list[float]:
        """The values of cells that came from these columns."""
        try:
            if self._mark == ".":
                return list(map(float, cells))
            if "." not in (joined := "\n".join(cells)):
                values = list(map(float, joined.replace(",", ".").split("\n")))
                if len(values) == len(cells):
                    return values
        except ValueError:
            pass  # The slow way knows more forms, and which cell to blame.
        return [self.number(cell, column) for cell, column in zip(cells, columns, strict=True)]

    def parsed(
        self,
        parse: Callable[[list[str]], _Parsed],
        sift: Callable[[list[str]], list[str] | None] | None = None,
    ) -> Iterator[_Parsed]:
        """Each row through `parse`. A last row that was cut short is dropped with a notice.

        `sift` sees each line first, and gives its cells, or None if it is no row.
        """
        rows, width = self.rows(), len(self.names)
        if sift:
            rows = filter(None, map(sift, rows))
        for cells in rows:
            try:
                if len(cells) != width:
                    self._check_width(cells)
                result = parse(cells)
            except InputError:
                line = self.line
                if len(cells) >= width and cells[width - 1] and self._is_line_whole:
                    raise
                if self._is_open_quote(cells) or next(rows, None) is not None:
                    raise
                self.notices.append(f"The last line ({line}) is incomplete and was dropped.")
                return
            yield result

    def _is_open_quote(self, cells: list[str]) -> bool:
        return "\n" in cells[-1].rstrip("\n")

    def _check_width(self, cells: list[str]) -> None:
        width = len(self.names)
        if self._is_open_quote(cells):
            raise self.error("a quotation mark is never closed. Close it.", len(cells) - 1)
        is_overfull = len(cells) > self._padded_width and "".join(cells[width:]).strip()
        if len(cells) < width or is_overfull:
            raise self.error(
                f"the row has {len(cells)} cells and the header has {width}. "
                "Mend the row, or delete it.",
                min(len(cells), width),
            )

    def rows(self) -> Iterator[list[str]]:
        """The cells of each line that is neither blank nor a comment."""
        for number, line in self._lines:
            start = line.lstrip(_FILLERS)
            if not start or (start[0] == "#" and _COMMENT.match(start)):
                continue
            self.line, self._is_line_whole = number, line[-1] == "\n"
            cells = self._split(line, self.separator)
            if len(cells) == 1 < len(self.names) and line.rstrip().endswith('"'):
                # An Excel that expects semicolons takes a line for one cell, and may quote it.
                cells = self._split(cells[0], self.separator)
            yield cells

    def _split(self, line: str, separator: str) -> list[str]:
        # str.split is several times faster than csv, which takes over from the first quote.
        plain, quote, rest = line.partition('"')
        if separator == " ":
            plain = " ".join(plain.split()) + (" " if quote and plain.strip() else "")
        cells = plain.rstrip("\n").split(separator)
        if quote:
            more = (text for _, text in islice(self._lines, _MAX_LINES_IN_ROW))
            lines = chain([cells.pop() + quote + rest], more)
            try:
                cells += next(csv.reader(lines, delimiter=separator, skipinitialspace=True))
            except csv.Error:
                message = "a quoted cell is damaged or never closed. Mend the row, or delete it."
                raise self.error(message, len(cells)) from None
        return cells

    def _numbered_lines(self, text: TextIO) -> Iterator[tuple[int, str]]:
        try:
            lines = iter(partial(text.readline, MAX_LINE_CHARS + 1), "")
            for number, line in enumerate(lines, 1):
                if len(line) > MAX_LINE_CHARS and line[-1] != "\n":
                    self.line = number
                    raise self.error(
                        f"it is longer than the limit of {MAX_LINE_CHARS:,} characters. "
                        "Check that this is a CSV file with one row on each line."
                    )
                # A power cut leaves NULs, which csv refuses before Python 3.11.
                yield number, line.replace("\0", "\ufffd") if '"' in line else line
        except OSError as error:
            raise InputError(f"Cannot read {self.path}: {error.strerror}.") from None

    def _find_header(
        self, head: list[tuple[int, str]], is_known: Callable[[str], bool]
    ) -> tuple[int, str, list[str]]:
        def rank(candidate: tuple[int, str, list[str]]) -> tuple[int, int]:
            _, separator, names = candidate
            words = [name for name in names[:MAX_COLUMNS] if name[:1] not in "0123456789-"]
            known = sum(map(is_known, set(map(column_key, words))))
            # Any title splits at its spaces, so those count only if the rows have no separator.
            if separator == " " and has_separator:
                return (-1, 0)
            return (known, len(names))

        filled = [(number, line) for number, line in head if line.strip(_FILLERS)]
        if not filled:
            raise InputError(f"{self.path} is empty. Give a recording or a CSV log.")
        # The last rows of numbers decide, since a title or a message may hold a comma.
        rows = [line for _, line in filled if _ROW_START.match(line)] or [filled[-1][1]]
        has_separator = any(
            separator in _BRACKETED.sub("", line)
            for line in rows[-3:]
            for separator in _SEPARATORS[:-1]
        )
        candidates = (
            (number, separator, join_brackets(self._split(line.removeprefix("# "), separator)))
            for number, line in filled
            for separator in _SEPARATORS
        )
        self.line, _, names = best = max(candidates, key=rank)
        if len(names) > MAX_COLUMNS:
            raise self.error(
                f"it has {len(names):,} columns and the limit is {MAX_COLUMNS:,}. "
                "Delete the columns that are not needed."
            )
        return best
