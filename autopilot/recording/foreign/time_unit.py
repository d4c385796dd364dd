"""The unit of a log's time, told from its values where its name has none."""

import re

import numpy as np

from autopilot.recording.foreign.sheet import Array, Column, Sheet
from autopilot.recording.foreign.vocabulary import GAME_CLOCKS, TIME_UNITS

_WORDS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
_SINCE_1970_S = (6e8, 4e9)
"""The years 1989 to 2096."""
_STEPS_IN_SECONDS = (1e-4, 10.0)
_STEPS_IN_MILLISECONDS = (100.0, 5000.0)
"""Nobody logs an attitude every 100 s. Steps of 10 to 100 are seen in both units."""


def seconds_of(sheet: Sheet, column: Column, values: Array) -> tuple[Array, str]:
    """The times, and a sentence on how they were read."""
    name = sheet.name(column)
    if column.scale or ":" in sheet.first_cell(column.position):
        return values * (column.scale or 1.0), f"Time: {name}."
    known = values[np.isfinite(values)]
    steps = np.diff(known)
    step = float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0
    for unit in ("ms", "us", "ns"):
        if len(known) and _SINCE_1970_S[0] < known[0] * TIME_UNITS[unit] < _SINCE_1970_S[1]:
            return values * TIME_UNITS[unit], f"Time: {name}, taken as {_WORDS[unit]} since 1970."
    is_game_clock = re.fullmatch(GAME_CLOCKS, sheet.keys[column.position].replace("_", ""))
    if _STEPS_IN_SECONDS[0] < step < _STEPS_IN_SECONDS[1] or (is_game_clock and step % 1):
        return values, f"Time: {name}, taken as seconds."
    if _STEPS_IN_MILLISECONDS[0] <= step <= _STEPS_IN_MILLISECONDS[1]:
        return values / 1000, (
            f"Time: {name}, taken as milliseconds, since it rises by {step:g} a row. "
            f"If it is in seconds, add --column time={column.position + 1}:s."
        )
    raise sheet.error(
        f"the time rises by {step:g} a row, which does not show its unit. Add --column "
        f"time={column.position + 1}:ms for milliseconds, or the same with s, us, min or days.",
        column,
    )
