"""Text that came from a user or the game, on its way to a terminal."""

import difflib
import unicodedata
from collections.abc import Iterable

SHOWN_AXES = ("pitch", "yaw", "roll")
"""The order in which players name them."""

_CONTROL_CATEGORIES = ("Cc", "Cf", "Cs", "Zl", "Zp")


def printable(text: str) -> str:
    """Spell out control characters, so that a name cannot move the cursor or start a line."""
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) in _CONTROL_CATEGORIES else char
        for char in text
    )


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest valid name, or all of them if none is near."""
    names = list(choices)
    nearest = difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.5)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(names)}."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
