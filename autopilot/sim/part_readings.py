"""What the game would say of one part of a vessel, for either kind of craft.

A simple craft's file says only how its control point bends, so all its parts turn with that.
Averaging them gains a controller nothing, just as if the vessel were one part.
"""

from autopilot.sim.craft import Craft
from autopilot.sim.hull import Nozzle, ShipPart
from autopilot.sim.parts.blueprint import Part
from autopilot.sim.ship import Ship
from autopilot.sim.vectors import unit
from frames import Quaternion, Vector3


def mass_kg(ship: Ship, part: ShipPart) -> float:
    """Parts that a part-built craft's file does not list weigh nothing."""
    if ship.built:
        index = _body_index(ship, part)
        return 0.0 if index is None else ship.dynamics.parts()[index].mass_kg
    shares = sum(each.mass_share for each in ship.parts)
    return ship.rocket.mass_kg * (part.mass_share / shares if shares else 1 / len(ship.parts))


def world_from_part(ship: Ship, part: ShipPart, ut: float) -> Quaternion:
    index = _body_index(ship, part)
    if index is None:
        attitude = _world_from_hull(ship) * part.hull_from_part
    else:
        attitude = ship.dynamics.world_from_part(index)
    motion = ship.part_motions.get(part)
    return attitude * motion.turn(ut) if motion else attitude


def world_arm_m(ship: Ship, part: ShipPart) -> Vector3:
    """From the vessel's centre of mass to the part."""
    index = _body_index(ship, part)
    if ship.built and index is not None:
        return ship.built.world_arm_m(index)
    return _world_from_hull(ship).rotate(part.arm_m)


def nozzles(ship: Ship, part: ShipPart) -> list[Nozzle]:
    """A part with any is an engine."""
    if isinstance(ship.craft, Craft):
        engine = next((each for each in ship.parts if each.name == "engine"), None)
        return [Nozzle(ship.rocket.stages[-1].thrust_n, ship.thrust_axis)] if part == engine else []
    entry = entry_in_file(ship, part)
    return [Nozzle(each.thrust, unit(each.way)) for each in entry.engines] if entry else []


def entry_in_file(ship: Ship, part: ShipPart) -> Part | None:
    """The part of a part-built craft's file that this is, or is a numbered copy of."""
    if isinstance(ship.craft, Craft) or not part.is_built:
        return None
    entries = {entry.name: entry for entry in ship.craft.parts}
    return entries.get(part.name) or entries.get(part.name.rpartition(" ")[0])


def _body_index(ship: Ship, part: ShipPart) -> int | None:
    return ship.body_indices.get(part.name) if part.is_built else None


def _world_from_hull(ship: Ship) -> Quaternion:
    return ship.dynamics.sensed_attitude() * ship.hull_from_body.inverse()
