"""Text, events and configs in single cells that a spreadsheet takes for text."""

import json
import re
import sys
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from autopilot.config.model import Config
from autopilot.config.write import config_to_data
from autopilot.text import printable

# A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe comes first.
_GUARDED_STARTS = ("=", "+", "-", "@", "'")
_ESCAPE = re.compile(r"\\(\\|[nrt]|x[0-9a-f]{2}|u[0-9a-f]{4}|U[0-9a-f]{8})")
_EVENT = re.compile(r"([A-Za-z]+):\s(.*)", re.DOTALL)
_LETTER_ESCAPES = {"\\": "\\", "n": "\n", "r": "\r", "t": "\t"}
_MAX_TEXT_CHARS = 1000


@lru_cache(maxsize=16)
def text_to_cell(text: str) -> str:
    """One line that `text_from_cell` turns back. The bar is kept for separating events."""
    cell = printable(text[:_MAX_TEXT_CHARS].replace("\\", "\\\\")).replace("|", r"\x7c")
    return f"'{cell}" if cell.startswith(_GUARDED_STARTS) or cell[:1].isspace() else cell


def text_from_cell(cell: str) -> str:
    return _ESCAPE.sub(_unescape, cell.strip().removeprefix("'"))


def events_to_cell(events: Iterable[tuple[str, str]]) -> str:
    return " | ".join(text_to_cell(f"{kind}: {text}") for kind, text in events)


def events_from_cell(cell: str) -> list[tuple[str, str]]:
    """Kinds and texts. What a user has typed into the column counts as a note."""
    texts = (text_from_cell(part) for part in cell.split("|") if part.strip())
    return [
        (match[1].lower(), match[2]) if (match := _EVENT.fullmatch(text)) else ("note", text)
        for text in texts
    ]


def config_to_cell(config: Config) -> str:
    """JSON with the defaults spelled out, since a later release may have others."""
    return json.dumps(config_to_data(config), separators=(",", ":"))


def describe_change(before: Config, after: Config) -> str:
    """The keys that differ, such as `gains.all.rate.kp 14.0 to 8.0`."""
    old, new = (_flatten(config.model_dump(mode="json")) for config in (before, after))
    changes = [
        key if isinstance(value, list) else f"{key} {_shown(old[key])} to {_shown(value)}"
        for key, value in new.items()
        if value != old[key]
    ]
    return ", ".join(changes) or "loaded again, unchanged"


def _flatten(data: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in data.items():
        name = prefix + key
        flat |= _flatten(value, f"{name}.") if isinstance(value, dict) else {name: value}
    return flat


def _shown(value: object) -> str:
    return "unset" if value is None else str(value)


def _unescape(match: re.Match[str]) -> str:
    code = match[1]
    return _LETTER_ESCAPES.get(code) or chr(min(int(code[1:], 16), sys.maxunicode))
