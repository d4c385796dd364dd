"""`auto_pilot(vessel)`, for scripts that were written for kRPC's `vessel.auto_pilot`."""

import threading
from pathlib import Path
from typing import Any

from autopilot.errors import InputError
from autopilot.flight.config_changes import connection_changes, target_changes
from autopilot.flight.edits import LiveConfig
from autopilot.flight.krpc_members import VesselAutoPilot
from autopilot.flight.news import log
from autopilot.flight.script_client import has_hung_up, peer_of, remote_id, sockets_of
from autopilot.flight.script_flight import ScriptFlight

_made: dict[tuple[object, ...], tuple[VesselAutoPilot, ScriptFlight, tuple[object, ...]]] = {}
_lock = threading.Lock()


def auto_pilot(
    vessel: Any,
    *,
    config: str | Path | None = None,
    record: str | Path | None = None,
    address: str | None = None,
    rpc_port: int | None = None,
    stream_port: int | None = None,
) -> VesselAutoPilot:
    """Use it in place of `vessel.auto_pilot`. The same vessel always gives the same object.

    `config` is a YAML file or a profile, and `record` a new CSV file. The first `engage` opens a
    connection of its own to the game that the vessel came from, unless an address or port is given.
    """
    vessel_id = remote_id(vessel, "Vessel", "conn.space_center.active_vessel")
    sockets = sockets_of(vessel)
    own_address, own_port = peer_of(sockets.get("rpc"))
    key, options = (own_address, own_port, vessel_id), (config, record)
    with _lock:
        if key in _made:
            pilot, flight, first_options = _made[key]
            if flight.client is sockets.get("rpc") or not has_hung_up(flight.client):
                if any(a not in (None, b) for a, b in zip(options, first_options, strict=True)):
                    log("This vessel has an autopilot already, which keeps its config and record.")
                return pilot
            flight.close()
        if rpc_port is None and own_port is None:
            raise InputError(
                "The vessel's connection is closed or is not over TCP, so the autopilot cannot "
                "follow it. Give auto_pilot the address and rpc_port of a TCP server in the game."
            )
        connection = connection_changes(
            own_address if address is None else address,
            own_port if rpc_port is None else rpc_port,
            peer_of(sockets.get("stream"))[1] if stream_port is None else stream_port,
            reconnect=False,
        )
        path = None if record is None else Path(record)
        # Only the script aims, so an edit of the file's target must change nothing.
        live_config = LiveConfig(config, connection | target_changes(mode="hold"))
        flight = ScriptFlight(vessel_id, live_config, path, sockets.get("rpc"))
        pilot = VesselAutoPilot(vessel, flight)
        _made[key] = pilot, flight, options
        return pilot
