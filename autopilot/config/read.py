"""Find a YAML file and read it into a model. Mistakes are reported with their line."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from autopilot.config.mistakes import KeyPath, list_mistakes
from autopilot.config.parse import LineError, decode, parse
from autopilot.errors import InputError
from autopilot.text import printable, suggestion

MAX_BYTES = 256 * 1024

ModelT = TypeVar("ModelT", bound=BaseModel)
Source = str | os.PathLike[str]


def locate(source: Source, bundled: Mapping[str, Path], kind: str, folder: Path = Path()) -> Path:
    """The bundled file of this name, or else the user's file, counted from `folder`."""
    name = os.fspath(source)
    if isinstance(source, str) and name.lower() in bundled:
        return bundled[name.lower()]
    # Unlike Path's methods, these two do not raise on an unknown user or an overlong name.
    path = folder / (name if "\0" in name else os.path.expanduser(name))  # noqa: PTH111
    if name and os.path.exists(path):  # noqa: PTH110
        return path
    if name.lower() in bundled:
        return bundled[name.lower()]
    # Notepad adds .txt, and Explorer hides the ending.
    for ending in (".yaml", ".yml", ".txt"):
        if os.path.exists(f"{path}{ending}"):  # noqa: PTH110
            raise InputError(printable(f"There is no file {path}. Did you mean '{name}{ending}'?"))
    if path.suffix or len(Path(name).parts) > 1:
        advice = f"There is no file {path}. Check the path, or use a {kind}: {', '.join(bundled)}."
    else:
        advice = f"There is no {kind} or file named '{name}'. {suggestion(name, bundled)}"
    raise InputError(printable(advice))


def read_bytes(path: Path) -> bytes:
    """The whole of a file that is small enough to hold settings."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Give the name of a YAML file.")
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Could not read {path}: {error.strerror}.") from None
    if len(content) > MAX_BYTES:
        raise InputError(
            f"{path} is over {MAX_BYTES // 1024} KiB. Check that it is the right file."
        )
    return content


def read_model(path: Source, model: type[ModelT]) -> ModelT:
    """Read and validate a file. An InputError gives file, line, key and the nearest valid name."""
    return parse_model(read_bytes(Path(path)), Path(path), model)[0]


def parse_model(
    content: bytes, path: Path, model: type[ModelT]
) -> tuple[ModelT, dict[KeyPath, int]]:
    """The model that a file's content describes, and the line of each key."""
    try:
        data, lines = parse(decode(content))
    except LineError as error:
        raise InputError(at_line(path, error.line, error)) from None
    try:
        return model.model_validate({} if data is None else data), lines
    except ValidationError as error:
        reports = (at_line(path, _line_of(m.keys, lines), m) for m in list_mistakes(error, model))
        raise InputError("\n".join(reports)) from None


def at_line(path: Path, line: int, message: object) -> str:
    return printable(f"{path}, line {line}: {message}")


def _line_of(keys: KeyPath, lines: Mapping[KeyPath, int]) -> int:
    """The line of a key, or of the nearest section above it if the key is not in the file."""
    keys = tuple(key.lower() if isinstance(key, str) else key for key in keys)
    while keys and keys not in lines:
        keys = keys[:-1]
    return lines.get(keys, 1)
