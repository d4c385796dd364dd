"""The server's release and settings, by the names that its own window gives them."""

from typing import NamedTuple

from autopilot.link import encoding
from autopilot.link import procedure_table as table
from autopilot.link.calls import Server

# The default before 0.8. It is about what we take to answer a tick.
ENOUGH_WAIT_US = 1000

# By field number in the message `Status`, and in the order of 0.8's struct `ServerSettings`.
_SETTINGS_BEFORE_0_8 = {
    8: ("one_rpc_per_update", bool),
    9: ("max_time_per_update_us", int),
    10: ("adaptive_rate_control", bool),
    11: ("blocking_receives", bool),
    12: ("receive_timeout_us", int),
}
_SETTINGS = (
    ("adaptive_rate_control", bool),
    ("target_frame_rate", int),
    ("max_time_per_frame_us", int),
    ("max_call_wait_us", int),
    ("tick_hold_timeout_us", int),
)


class ServerStatus(NamedTuple):
    """None is what the server does not say. Nothing about flying depends on any of it."""

    protocol: int
    version: str | None = None
    settings: dict[str, int] | None = None

    @property
    def advice(self) -> tuple[str, ...]:
        """When ticks come in bursts, only a server that waits for our answer gets it in time."""
        settings = self.settings or {}
        if not settings.get("blocking_receives", True):
            change = 'Tick "Blocking receives"'
        elif settings.get("receive_timeout_us", ENOUGH_WAIT_US) < ENOUGH_WAIT_US:
            change = f'Raise "Receive timeout" to {ENOUGH_WAIT_US} µs'
        elif settings.get("max_call_wait_us", ENOUGH_WAIT_US) < ENOUGH_WAIT_US:
            change = f'Raise "Max. call wait" to at least {ENOUGH_WAIT_US} µs'
        else:
            return ()
        return (f"{change} in the kRPC window's settings, or calls may wait a tick.",)


def read_status(server: Server) -> ServerStatus:
    data = server.get_or_none(table.STATUS) or b""
    try:
        if server.protocol == 2:
            version, _, settings = encoding.items(data, 3)[:3]
            values = map(encoding.unsigned, encoding.items(settings))
            named = {name: kind(v) for (name, kind), v in zip(_SETTINGS, values, strict=False)}
            return ServerStatus(2, encoding.text(version) or None, named or None)
        integers, texts = encoding.fields(data)
    except ValueError:
        return ServerStatus(server.protocol)
    named = {name: kind(integers.get(n, 0)) for n, (name, kind) in _SETTINGS_BEFORE_0_8.items()}
    release = texts.get(1, b"").decode(errors="replace") or None
    # A server that gives only its version leaves every setting at zero.
    return ServerStatus(server.protocol, release, named if any(named.values()) else None)
