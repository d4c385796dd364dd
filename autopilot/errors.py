"""The errors that reach a user. Each message names the cause and the fix."""

from collections.abc import Iterator
from contextlib import contextmanager


class AutopilotError(Exception):
    """Base of the errors that this package raises on purpose."""


class InputError(AutopilotError, ValueError):
    """An argument or a file is wrong. The command line exits with 2."""


class FlightError(AutopilotError, RuntimeError):
    """Something failed while running. The command line exits with 1."""


@contextmanager
def as_input_errors() -> Iterator[None]:
    """`frames` explains bad values with ValueError; here they came from the user."""
    try:
        yield
    except ValueError as error:
        raise InputError(str(error)) from None
