"""The events that change which vessel is flown, or what it is made of."""

import copy
import math

from autopilot.sim.craft import Craft, PerAxis
from autopilot.sim.ship import Docking, Ship, ShipPart
from autopilot.sim.vectors import X, add
from autopilot.sim.world import World
from frames.quaternion import Quaternion

_QUARTER_TURN = Quaternion.from_axis_angle(X, math.pi / 2)


class Fleet(World):
    def stage(self, craft: Craft | None = None, *, new_vessel: bool = False) -> None:
        """Stage, and become `craft`, or else half as hard to turn.

        With `new_vessel` the root part is on what falls away, so that keeps the vessel's id.
        """
        ship = self.vessel
        ship.activate_next_stage()
        craft = craft or _with_inertia(ship.craft, 0.5)
        if new_vessel:
            self._split(ship.parts, craft)
            ship.refit(_with_inertia(ship.craft, 0.25))
        else:
            ship.refit(craft)

    def dock(self, craft: Craft | None = None, *, new_vessel: bool = True) -> None:
        """Join another vessel, and become `craft`, or else three times as hard to turn.

        With `new_vessel` the other vessel is the one that lives on, and ours is gone.
        """
        ours = self.vessel
        theirs = self.ships[self.target] if self.target in self.ships else self.add_neighbour()
        kept, lost = (theirs, ours) if new_vessel else (ours, theirs)
        if new_vessel:
            _take_motion(theirs, ours)
        kept.docking = Docking(ours.craft, theirs.craft, ours.parts)
        kept.parts, kept.controlling = kept.parts + lost.parts, ours.controlling
        kept.refit(craft or _with_inertia(ours.craft, 3.0))
        self.remove_ship(lost.id)
        self.active_id, self.target = kept.id, None

    def undock(self) -> None:
        """Undo the last docking. The side without the root part becomes a new vessel."""
        joined = self.vessel
        if joined.docking is None:
            raise ValueError("Nothing is docked. Call dock first.")
        (our_craft, their_craft, our_parts), joined.docking = joined.docking, None
        if joined.parts[0] in our_parts:
            self._split([part for part in joined.parts if part not in our_parts], their_craft)
            self.active_id = joined.id
            joined.refit(our_craft)
        else:
            self._split(our_parts, our_craft)
            joined.refit(their_craft)

    def _split(self, parts: list[ShipPart], craft: Craft) -> None:
        """Make some parts a new vessel, and make it active. The old one keeps its inputs."""
        old = self.vessel
        new = self.add_ship(craft, old.path, list(parts))
        _take_motion(new, old)
        old.parts = [part for part in old.parts if part not in parts] or [self.new_part("tank")]
        if old.controlling in parts:
            new.controlling, old.controlling = old.controlling, old.parts[0]
        new.path.position_m = add(new.path.position_m, new.nose, 5.0)
        self.active_id = new.id

    def switch_vessel(self, id: int | None = None) -> None:
        """Make another vessel active: by default a new and unrelated one."""
        self.active_id = self.add_neighbour().id if id is None else self.ships[id].id
        if self.target == self.active_id:
            self.target = None

    def control_from_here(
        self, old_from_new: Quaternion = _QUARTER_TURN, part: ShipPart | None = None
    ) -> None:
        """Control from another part, with its axes turned. The craft's figures keep their axes."""
        ship, dynamics = self.vessel, self.vessel.dynamics
        following = (ship.parts.index(ship.controlling) + 1) % len(ship.parts)
        ship.controlling = part or ship.parts[following]
        rate_rad_s = old_from_new.inverse().rotate(dynamics.body_rate_rad_s)
        self.set_attitude(dynamics.world_from_body * old_from_new, rate_rad_s)

    def destroy_vessel(self) -> None:
        """`revert` or `quickload` brings it back."""
        self.remove_ship(self.active_id)


def _with_inertia(craft: Craft, factor: float) -> Craft:
    inertia = PerAxis(**{axis: value * factor for axis, value in craft.inertia})
    return craft.model_copy(update={"inertia": inertia})


def _take_motion(ship: Ship, source: Ship) -> None:
    """Put a vessel where another is, moving as it does."""
    ship.path, ship.ground = copy.copy(source.path), source.ground
    ship.rocket, ship.nodes = copy.deepcopy((source.rocket, source.nodes))
    ship.controls.throttle = source.controls.throttle
    ship.dynamics.world_from_body = source.dynamics.world_from_body
    ship.dynamics.body_rate_rad_s = source.dynamics.body_rate_rad_s
    ship.dynamics.world_airflow = source.dynamics.world_airflow
