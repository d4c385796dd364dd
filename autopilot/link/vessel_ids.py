"""The server's ids for a vessel and for the objects through which it is read and steered."""

from typing import NamedTuple

from autopilot.link import procedure_table as table
from autopilot.link.calls import Server, or_none, required


class VesselIds(NamedTuple):
    """None is an object that the server does not offer."""

    vessel: int
    control: int
    orbit: int
    inertial_frame: int
    """Every body's non-rotating frame is inertial, so this one serves in the next sphere of
    influence too, and nothing jumps on the way in."""
    surface_frame: int | None
    orbital_frame: int | None
    flight: int | None
    parts: int | None
    controlling_part: int | None
    """As of now. It shows where the vessel went if it splits."""


def look_up(server: Server, vessel: int) -> VesselIds:
    """Raises RefusedError if the vessel is not in flight. Each request may cost a tick."""
    getters = (
        *(table.VESSEL_CONTROL, table.VESSEL_ORBIT),
        *(table.VESSEL_SURFACE_FRAME, table.VESSEL_ORBITAL_FRAME, table.VESSEL_PARTS),
    )
    control, orbit, *optional = server.ask([getter(vessel) for getter in getters])
    control, orbit = required(control, table.VESSEL_CONTROL), required(orbit, table.VESSEL_ORBIT)
    surface_frame, orbital_frame, parts = map(or_none, optional)
    inertial_frame = server.get(table.BODY_INERTIAL_FRAME, server.get(table.ORBIT_BODY, orbit))
    return VesselIds(
        *(vessel, control, orbit, inertial_frame, surface_frame, orbital_frame),
        flight=server.get_or_none(table.VESSEL_FLIGHT, vessel, inertial_frame),
        parts=parts,
        controlling_part=server.get_or_none(table.PARTS_CONTROLLING, parts),
    )
