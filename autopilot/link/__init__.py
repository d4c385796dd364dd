"""The kRPC client side: connecting, streams, inputs, and the differences between releases."""

from autopilot.link.cockpit import Reading
from autopilot.link.link import Link
from autopilot.link.wire import StoppedError

__all__ = ["Link", "Reading", "StoppedError"]
