"""What a script may put in one cell besides a number: a clock, a vector or nothing."""

import re
from contextlib import suppress
from datetime import datetime, timezone

BLANKS = {"", "-", "na", "n/a", "#n/a", "none", "null", "nan"}

_CLOCK = re.compile(r"(?:T\+ ?)?(?:(\d{1,9}):)?(\d{1,9}):(\d\d(?:[.,]\d+)?)")
_DATED = re.compile(r"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[T ](.+?)(?:Z|[+-]\d\d:\d\d)?")
# Python's (…), NumPy's array([…]) and np.float64(…), kOS's V(…) and R(…), and {'x': …}.
_WRAPPING = re.compile(r"[A-Za-z][\w.]{0,12}\(|[()\[\]{}<>]|['\"]?\b[xyzw]['\"]? ?[=:]")


def clock_s(text: str) -> float | None:
    """The seconds in 12:34:56.7. A date before it counts only in ISO's order, which is certain."""
    day_s = 0.0
    if dated := _DATED.fullmatch(text):
        with suppress(ValueError):
            day_s = datetime.fromisoformat(dated[1]).replace(tzinfo=timezone.utc).timestamp()
    clock = _CLOCK.fullmatch(dated[2] if dated else text)
    if clock is None:
        return None
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
    return day_s + 3600 * hours + 60 * minutes + seconds


def unwrapped(cell: str) -> str:
    return _WRAPPING.sub("", cell).strip()


def vector_in(cell: str) -> list[float]:
    """The three or four numbers in a cell, or none."""
    inside = unwrapped(cell)
    for separator in (";", "|", ", ", ",", None):
        parts = inside.split(separator)
        if len(parts) in (3, 4):
            with suppress(ValueError):
                return [float(part.replace(",", ".")) for part in parts]
    return []
