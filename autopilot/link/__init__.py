"""The kRPC client side: connecting, streams, inputs, and the differences between releases."""

from autopilot.link.cockpit import NO_VESSEL, Reading
from autopilot.link.link import Link
from autopilot.link.wire import StoppedError

__all__ = ["NO_VESSEL", "Link", "Reading", "StoppedError"]
