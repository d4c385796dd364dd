"""The errors that reach a user. Each message names the cause and the fix."""


class AutopilotError(Exception):
    """Base of the errors that this package raises on purpose."""


class InputError(AutopilotError, ValueError):
    """An argument or a file is wrong. The command line exits with 2."""


class FlightError(AutopilotError, RuntimeError):
    """Something failed while running. The command line exits with 1."""
