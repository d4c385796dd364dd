"""Whether a vessel is far enough from the ground to be pulsed."""

import math
from typing import Any

from autopilot.errors import FlightError
from autopilot.link import Server
from autopilot.link import procedure_table as table
from autopilot.signals import Snapshot

LOWEST_IN_AIR_M = 5000.0
LOWEST_IN_VACUUM_M = 1000.0
_ADVICE = "Try again in orbit."


def require_clearance(server: Server, snapshot: Snapshot, duration_s: float) -> None:
    """Raise FlightError unless the active vessel can go unsteered for so long."""
    if snapshot.grounded:
        raise FlightError(f"Refusing to pulse: the vessel is on the ground. {_ADVICE}")
    if snapshot.standby:
        raise FlightError(f"Refusing to pulse: {snapshot.standby.value}.")
    height_m, climb_m_s = _height_and_climb(server)
    if height_m is None:
        if snapshot.in_air:
            raise FlightError(
                f"Refusing to pulse: the vessel is in the air, at an unknown height. {_ADVICE}"
            )
        return
    lowest_m = LOWEST_IN_AIR_M if snapshot.in_air else LOWEST_IN_VACUUM_M
    if height_m + min(climb_m_s, 0.0) * duration_s < lowest_m:
        falling = f" and falling at {-climb_m_s:,.0f} m/s" if climb_m_s < -1 else ""
        raise FlightError(
            f"Refusing to pulse: the vessel is too low, {height_m:,.0f} m up{falling}. It must "
            f"stay above {lowest_m:,.0f} m. {_ADVICE}"
        )


def _height_and_climb(server: Server) -> tuple[float | None, float]:
    """The server need not offer either."""
    get = server.get_or_none
    vessel = get(table.ACTIVE_VESSEL)
    ground = get(table.BODY_FRAME, get(table.ORBIT_BODY, get(table.VESSEL_ORBIT, vessel)))
    flight = get(table.VESSEL_FLIGHT, vessel, ground)
    heights_m = [
        get(table.FLIGHT_SURFACE_ALTITUDE, flight),
        get(table.FLIGHT_MEAN_ALTITUDE, flight),
    ]
    climb_m_s = get(table.FLIGHT_VERTICAL_SPEED, flight)
    return min(filter(_is_known, heights_m), default=None), climb_m_s if _is_known(climb_m_s) else 0


def _is_known(value: Any) -> bool:
    return value is not None and math.isfinite(value)
