"""Printing, and the flags that several commands share."""

import json
import sys
from typing import Annotated

import typer
from rich.console import Console

from autopilot.text import printable

JsonFlag = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
ForceFlag = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]
ConfigOption = Annotated[
    str | None,
    typer.Option(
        "--config", metavar="FILE|PROFILE", help="A YAML file, or a profile such as gentle."
    ),
]


def console(*, stderr: bool = False) -> Console:
    """A console that takes text as it is: a vessel named `[red]` stays `[red]`."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def warn(message: str) -> None:
    """Print to standard error, which keeps `--json` output clean."""
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


def quoted(path: object) -> str:
    """A path as it is typed in a command. Double quotes are the kind that every shell takes."""
    text = printable(str(path))
    return text if all(char.isalnum() or char in "/\\:._-~" for char in text) else f'"{text}"'


def print_json(result: object) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))
