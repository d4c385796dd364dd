"""Help for the tests of config and craft files."""

from pathlib import Path

import pytest

from autopilot.errors import InputError

DATA = Path(__file__).parents[1] / "data"


def save(folder, content, name="my.yaml"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def refusal(function, *args):
    """The message with which a call refuses its input."""
    with pytest.raises(InputError) as caught:
        function(*args)
    return str(caught.value)


def leaves(data, path=()):
    """Each plain value in nested data, by its path."""
    if not isinstance(data, dict | list | tuple):
        return {path: data}
    entries = data.items() if isinstance(data, dict) else enumerate(data)
    return {k: v for key, value in entries for k, v in leaves(value, (*path, key)).items()}
