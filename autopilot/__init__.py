"""An attitude autopilot for Kerbal Space Program. Scripts use `Autopilot` or `auto_pilot`."""

from typing import TYPE_CHECKING

from autopilot.errors import AutopilotError, FlightError, InputError

__all__ = ["Autopilot", "AutopilotError", "FlightError", "InputError", "Status", "auto_pilot"]

if TYPE_CHECKING:
    from autopilot.flight.auto_pilot import auto_pilot
    from autopilot.flight.library import Autopilot
    from autopilot.status import Status
else:

    def __getattr__(name: str) -> object:
        # The kRPC client is slow to import, and most commands never need it.
        if name in ("Autopilot", "Status"):
            from autopilot.flight import library

            return getattr(library, name)
        if name == "auto_pilot":
            from autopilot.flight.auto_pilot import auto_pilot

            return auto_pilot
        raise AttributeError(f"module 'autopilot' has no attribute {name!r}")
