"""The ways in which talking to the game goes wrong."""

from autopilot.errors import FlightError


class RefusedError(FlightError):
    """The game answered a call with an error, or with a value that makes no sense."""


class LinkLostError(FlightError):
    """The game cannot be reached. Connecting again later may work."""


class StuckError(LinkLostError):
    """The server will answer nothing more on this connection, but would on a new one."""


class ProtocolError(FlightError):
    """What the server sent is not kRPC."""

    def __init__(self, what: str) -> None:
        super().__init__(
            f"The server's answer is not in kRPC's protocol: {what}. Check the port in the game's "
            'kRPC window, and that the server\'s protocol there is "Protobuf over TCP".'
        )


class StoppedError(Exception):
    """The wait was given up because the flight was asked to stop."""
