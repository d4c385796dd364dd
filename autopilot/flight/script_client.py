"""What `auto_pilot` must learn from the script's own kRPC objects.

No release of the client has a public way to tell where it is connected, and not all tell an
object's id. This is the only code that looks inside it.
"""

import contextlib
import math
import select
import socket
from collections.abc import Iterator
from typing import Any

from autopilot.errors import InputError

# In a frame that is fixed to the vessel, the game gives its angular velocity as zero.
_STILL_RAD_S = 1e-6
_DO_NOT_WAIT = getattr(socket, "MSG_DONTWAIT", 0)


def remote_id(remote: Any, kind: str, example: str) -> int:
    """Raises InputError unless it is a kRPC object of that class."""
    if type(remote).__name__ != kind or not isinstance(getattr(remote, "_object_id", None), int):
        raise InputError(
            f"A kRPC {kind} is needed, such as {example}, but this is a {type(remote).__name__}."
        )
    return int(remote._object_id)


def space_center_of(vessel: Any) -> Any:
    return vessel._client.space_center


def sockets_of(vessel: Any) -> dict[str, socket.socket]:
    """The client's sockets, as "rpc" and, before kRPC 0.8, "stream". Found by type, not by name."""
    return {
        "stream" if "stream" in name else "rpc": member
        for name, connection in vars(vessel._client).items()
        for member in (connection, *getattr(connection, "__dict__", {}).values())
        if isinstance(member, socket.socket)
    }


def peer_of(connection: socket.socket | None) -> tuple[str, int] | tuple[None, None]:
    """The address and port, unless it is closed or is not TCP."""
    with contextlib.suppress(OSError):
        if connection and isinstance(peer := connection.getpeername(), tuple):
            return peer[0], peer[1]
    return None, None


def has_hung_up(connection: socket.socket | None) -> bool:
    """Whether either end has closed it. It only peeks, so the client loses nothing."""
    if connection is None:
        return False
    try:
        is_readable = select.select([connection], [], [], 0)[0]
        return bool(is_readable) and not connection.recv(1, socket.MSG_PEEK | _DO_NOT_WAIT)
    except BlockingIOError:
        return False
    except (OSError, ValueError):
        return True


def turns_with(vessel: Any, frame: Any) -> bool:
    """Whether the frame is the vessel's or one of its parts', in which it can never turn."""
    # A server need not have all these, and each client has its own errors for that.
    with contextlib.suppress(RuntimeError, AttributeError):
        if frame == vessel.reference_frame:
            return True
        # Going through the parts takes several calls for each, so it is only done on suspicion.
        if math.hypot(*vessel.angular_velocity(frame)) < _STILL_RAD_S:
            return frame in _part_frames(vessel.parts)
    return False


def _part_frames(parts: Any) -> Iterator[Any]:
    every_part = parts.all
    yield from (port.reference_frame for port in parts.docking_ports)
    yield from (part.reference_frame for part in every_part)
    yield from (part.center_of_mass_reference_frame for part in every_part)
    for part in (*parts.engines, *parts.rcs):
        yield from (thruster.thrust_reference_frame for thruster in part.thrusters)
