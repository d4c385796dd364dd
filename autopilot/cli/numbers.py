"""Numbers as people type or paste them, and as `convert` and `gimbal` print them."""

import math
import re
from collections.abc import Iterable

from autopilot.cli.output import warn
from autopilot.errors import InputError

# Brackets, separators, and the names that Python prints before a bracket: `np.float64(0.5)`.
_PUNCTUATION = re.compile(r"\b[A-Za-z_][\w.]*\(|dtype=\w+|[()\[\],;°]")
_LABELLED = re.compile(r"(?:([a-z]+)(?:_deg)?=)?(.*)")


def parse_numbers(text: str, names: str) -> list[float]:
    """One number for each word in `names`, from `1 -2 3` or anything like `(1.0, -2.0, 3.0)`.

    Numbers labelled as in `Quaternion(w=1.0, ...)` or `Navball(heading_deg=90.0, ...)` go by
    their labels.
    """
    wanted = names.lower().split()
    words = _PUNCTUATION.sub(" ", text.replace("−", "-")).split()
    labelled = [_LABELLED.findall(word)[0] for word in words]
    values = [_parse_number(word) for _, word in labelled]
    if len(values) != len(wanted):
        raise InputError(
            f"Expected {len(wanted)} numbers ({names}) but got {len(values)}. "
            "Separate them with spaces or commas, and write decimals with a point."
        )
    labels = [label for label, _ in labelled]
    if not any(labels):
        return values
    if sorted(labels) != sorted(wanted):
        raise InputError(f"The labels do not match the numbers expected: {names}.")
    return [values[labels.index(name)] for name in wanted]


def parse_quaternion(text: str, names: str) -> list[float]:
    """Four numbers. A length far from 1 usually means a typing mistake, so it is pointed out."""
    values = parse_numbers(text, names)
    length = math.hypot(*values)
    if length > 0.0 and abs(length - 1.0) > 0.01:
        warn(f"Note: the quaternion has length {length:.4g}, not 1. It was normalised.")
    return values


def _parse_number(word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        problem = "an option of this command" if word.startswith("--") else "a number"
        raise InputError(f"'{word[:40]}' is not {problem}. See --help for examples.") from None
    if not math.isfinite(value):
        raise InputError(f"'{word[:40]}' is not a finite number. Give an ordinary value.")
    return value


def to_radians(degrees: Iterable[float]) -> list[float]:
    return [math.radians(angle) for angle in degrees]


def rounded(value: float, decimals: int) -> str:
    """Rounded for reading, without trailing zeros or a sign on zero."""
    return f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")
