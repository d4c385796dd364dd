"""Numbers as spreadsheets in any country write them."""

import re
from collections.abc import Iterable

_SPACERS = str.maketrans("−", "-", "° \t\u00a0\u202f'\u2019")
_DECIMAL = re.compile(r"[+-]?\d*([.,])\d+(e[+-]?\d+)?", re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?!\1)[.,]\d*")


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that most of these cells use. One such as 1,234 could be either, so counts less."""
    votes = {".": 0.0, ",": 0.0}
    for cell in map(str.strip, cells):
        if match := _DECIMAL.fullmatch(cell):
            votes[match[1]] += 0.001 if _MAYBE_THOUSANDS.fullmatch(cell) else 1.0
    return max(votes, key=votes.__getitem__)


def parse_number(cell: str, mark: str) -> float:
    """The value of a cell in a file with this decimal mark, or a ValueError that says why not."""
    text = cell.translate(_SPACERS)
    if not text:
        raise ValueError("the cell is empty. Fill it in, or delete the row.")
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    elif (match := _MAYBE_THOUSANDS.fullmatch(text)) and match[1] != mark:
        raise ValueError(
            f"'{text}' is ambiguous, since other cells have '{mark}' as the decimal mark. "
            "Save the file without thousands separators."
        )
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"'{cell[:40]}' is not a number. Correct it, or delete the row.") from None
