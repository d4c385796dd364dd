"""Make the program read well on any console: plain help, and symbols that a code page lacks."""

import codecs
import io
import sys
import unicodedata
from typing import Any

import typer

_SPELT = {
    **{"−": "-", "–": "-", "—": "-", "×": "x", "÷": "/", "±": "+/-", "≈": "~", "√": "sqrt"},
    **{"≤": "<=", "≥": ">=", "→": "->", "·": ".", "°": " deg", "′": "'", "″": "''", "µ": "u"},
    **{"⁻": "^-", "²": "^2", "ᵀ": "^T", "█": "#"},
}


def spell_out_missing_symbols() -> None:
    """Redirected output on Windows uses a code page that lacks many symbols."""
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(char: str) -> str:
    if char in _SPELT:
        return _SPELT[char]
    name = unicodedata.name(char, "")
    if name.startswith("BOX DRAWINGS"):
        return "+" if " AND " in name else "|" if "VERTICAL" in name else "-"
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    # An escape keeps two names apart, where a question mark would not.
    return (
        unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode() or ascii(char)[1:-1]
    )


def hide_python_types(command: Any) -> None:
    """Newer releases of Typer put `<bool>` and `<str>` in the help, and have no setting for it."""
    for parameter in command.get_params(typer.Context(command)):
        if hasattr(parameter, "display_type_rich"):
            takes_value = parameter.param_type_name == "option" and not parameter.is_flag
            shown = (parameter.metavar or "VALUE") if takes_value else None
            parameter.display_type_rich = lambda ctx, shown=shown: shown
    for subcommand in getattr(command, "commands", {}).values():
        hide_python_types(subcommand)
