"""The kRPC client: one snapshot in and one command out per tick, on servers 0.5.4 to 0.8.

From the bottom up: `encoding` and `framing` are the bytes; `handshake` and `transport` hide the two
protocols; `procedure_table`, `calls` and `stream_values` ask the game things; `snapshots`,
`surroundings` and `inputs` read and write one vessel; `tracker` decides which; `link` waits.
"""

from autopilot.link.calls import Server
from autopilot.link.failures import StoppedError
from autopilot.link.link import Link
from autopilot.link.tracker import NO_VESSEL, Reading

__all__ = ["NO_VESSEL", "Link", "Reading", "Server", "StoppedError"]
