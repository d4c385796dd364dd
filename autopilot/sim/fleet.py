"""The events that change which vessel is flown, or what it is made of."""

import math

from autopilot.sim import part_readings
from autopilot.sim.craft import AnyCraft, Craft
from autopilot.sim.craft_variants import rigid_craft, with_inertia, without_part
from autopilot.sim.hull import PartMotion, ShipPart
from autopilot.sim.ship import Docking, Ship, VesselType
from autopilot.sim.vectors import X, Y, Z, add, unit
from autopilot.sim.world import World
from frames import Quaternion, Vector3

_QUARTER_TURN = Quaternion.from_axis_angle(X, math.pi / 2)
_DEBRIS = Craft.model_validate({"name": "Debris", "inertia": {"pitch": 90, "roll": 50, "yaw": 90}})
_DEBRIS_TUMBLE_RAD_S = (0.3, -0.2, 0.4)
_INERTIA_WITHOUT_KERBAL = 0.97


class Fleet(World):
    def stage(self, craft: AnyCraft | None = None, *, new_vessel: bool = False) -> None:
        """Stage, and become `craft`, or else half as hard to turn.

        With `new_vessel` the root part is on what falls away, so that keeps the vessel's id.
        """
        ship = self.vessel
        ship.activate_next_stage()
        craft = craft or with_inertia(ship.craft, 0.5)
        if new_vessel:
            self._split(ship.parts, craft)
            self._refit(ship, _DEBRIS if ship.built else with_inertia(ship.craft, 0.25))
        else:
            self._scatter(ship, self._refit(ship, craft))

    def dock(self, craft: AnyCraft | None = None, *, new_vessel: bool = True) -> None:
        """Join another vessel, and become `craft`, or else three times as hard to turn.

        With `new_vessel` the other vessel is the one that lives on, and ours is gone.
        """
        ours = self.vessel
        theirs = self.ships[self.target] if self.target in self.ships else self.add_neighbour()
        kept, lost = (theirs, ours) if new_vessel else (ours, theirs)
        if new_vessel:
            theirs.take_motion_of(ours)
        kept.docking = Docking(ours.craft, theirs.craft, ours.parts)
        kept.parts, kept.controlling = kept.parts + lost.parts, ours.controlling
        self._refit(kept, craft or with_inertia(ours.craft, 3.0))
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
            self._refit(joined, our_craft)
        else:
            self._split([part for part in joined.parts if part in our_parts], our_craft)
            self._refit(joined, their_craft)

    def switch_vessel(self, id: int | None = None) -> None:
        """Make another vessel active: by default a new and unrelated one."""
        self.active_id = self.add_neighbour().id if id is None else self.ships[id].id
        if self.target == self.active_id:
            self.target = None

    def go_on_eva(self) -> None:
        """A kerbal steps out and becomes the active vessel. The ship is a little lighter."""
        ship = self.vessel
        kerbal = self.add_ship(
            rigid_craft("Jebediah Kerman", (9.0, 4.0, 9.0), "rcs"),
            ship.path,
            [self.new_part("kerbalEVA", 1.0)],
        )
        kerbal.take_motion_of(ship)
        kerbal.type, kerbal.controls.throttle = VesselType.EVA, 0.0
        kerbal.path.position_m = add(kerbal.path.position_m, kerbal.path.up, 2.0)
        kerbal.fit_engines()
        self._refit(ship, with_inertia(ship.craft, _INERTIA_WITHOUT_KERBAL))
        self._left_ship_id, self.active_id = ship.id, kerbal.id

    def board(self) -> None:
        """The kerbal goes back in, and is a vessel no more."""
        if self.vessel.type != VesselType.EVA:
            raise ValueError("No kerbal is outside. Call go_on_eva first.")
        ship = self.ships[self._left_ship_id]
        self.remove_ship(self.active_id)
        self._refit(ship, with_inertia(ship.craft, 1 / _INERTIA_WITHOUT_KERBAL))
        self.active_id = ship.id

    def destroy_vessel(self) -> None:
        """`revert` or `quickload` brings it back."""
        self.remove_ship(self.active_id)

    # Parts. Where none is given, an event takes the heaviest that is not root or control point.

    def control_from_here(
        self, old_from_new: Quaternion = _QUARTER_TURN, part: ShipPart | None = None
    ) -> None:
        """Control from another part, by default the next, with the axes turned."""
        ship = self.vessel
        choices = [each for each in ship.parts if self._can_control(each)]
        part = part or choices[(choices.index(ship.controlling) + 1) % len(choices)]
        ship.control_from(part, ship.hull_from_body * old_from_new)
        self._align_air_before_start()

    def control_from_port(self, arm_m: Vector3 = (2.0, 1.0, 0.0), facing: Vector3 = X) -> None:
        """Control from a new docking port. Its place and facing are in the craft file's axes."""
        port = self.new_part("dockingPort")._replace(
            arm_m=arm_m, hull_from_part=Quaternion.between(Y, facing)
        )
        self.vessel.parts = [*self.vessel.parts, port]
        self.vessel.control_from(port, port.hull_from_part)
        self._align_air_before_start()

    def cant_engine(self, direction: Vector3 = (0.0, 1.0, -0.3)) -> None:
        """Make a simple craft's engine push this way, through the centre of mass."""
        self.vessel.thrust_axis = unit(direction)

    def add_parts(self, count: int = 500) -> None:
        """Add light parts, ahead of all but the root in the vessel's list."""
        struts = (self.new_part("strut", 1e-4) for _ in range(count))
        self.vessel.parts = [self.vessel.parts[0], *struts, *self.vessel.parts[1:]]

    def drop_part(self, part: ShipPart | None = None) -> None:
        """It tumbles away as debris. On a part-built craft, so does all that hangs on it."""
        self._scatter(self.vessel, self._lose(part or self._heaviest_part()))

    def destroy_part(self, part: ShipPart | None = None) -> None:
        self._lose(part or self._heaviest_part())

    def loosen_part(
        self, part: ShipPart | None = None, swing_deg: float = 5.0, hz: float = 0.7
    ) -> None:
        self._move_part(part, PartMotion(X, self.ut, 0.0, 0.0, math.radians(swing_deg), hz))

    def turn_hinge(
        self, part: ShipPart | None = None, rate_deg_s: float = 5.0, travel_deg: float = 90.0
    ) -> None:
        motion = PartMotion(Z, self.ut, math.radians(rate_deg_s), math.radians(travel_deg))
        self._move_part(part, motion)

    def spin_rotor(self, part: ShipPart | None = None, rate_deg_s: float = 360.0) -> None:
        self._move_part(part, PartMotion(Y, self.ut, math.radians(rate_deg_s)))

    def _move_part(self, part: ShipPart | None, motion: PartMotion) -> None:
        self.vessel.part_motions[part or self._heaviest_part()] = motion

    def _heaviest_part(self) -> ShipPart:
        ship = self.vessel
        spare = [part for part in ship.parts[1:] if part != ship.controlling]
        if not spare:
            raise ValueError("The vessel has no part but its root and its control point.")
        return max(spare, key=lambda part: part_readings.mass_kg(ship, part))

    def _can_control(self, part: ShipPart) -> bool:
        """A craft file cannot name a numbered copy as its control point."""
        entry = part_readings.entry_in_file(self.vessel, part)
        return entry is None or entry.name == part.name

    def _lose(self, part: ShipPart) -> list[ShipPart]:
        ship = self.vessel
        if part in (ship.parts[0], ship.controlling):
            raise ValueError("A vessel cannot lose its root or its control point.")
        entry = part_readings.entry_in_file(ship, part)
        if entry is not None and not isinstance(ship.craft, Craft):
            return self._refit(ship, without_part(ship.craft, entry.name))
        ship.parts = [each for each in ship.parts if each != part]
        return [part]

    def _refit(self, ship: Ship, craft: AnyCraft) -> list[ShipPart]:
        """Returns the parts that the new craft has no place for."""
        ship.refit(craft)
        return self.match_parts_to_craft(ship)

    def _scatter(self, ship: Ship, parts: list[ShipPart]) -> None:
        if not parts:
            return
        debris = self.add_ship(_DEBRIS, ship.path, parts)
        debris.take_motion_of(ship)
        debris.type, debris.nodes, debris.controls.throttle = VesselType.DEBRIS, [], 0.0
        debris.dynamics.body_rate_rad_s = add(debris.dynamics.body_rate_rad_s, _DEBRIS_TUMBLE_RAD_S)

    def _split(self, parts: list[ShipPart], craft: AnyCraft) -> None:
        """Make some parts a new vessel, and make it active. The old one keeps its inputs."""
        old = self.vessel
        new = self.add_ship(craft, old.path, list(parts))
        new.take_motion_of(old)
        old.parts = [part for part in old.parts if part not in parts] or [self.new_part("tank")]
        if old.controlling in new.parts:
            new.controlling = old.controlling
        if old.controlling in parts:
            old.controlling = old.parts[0]
        new.path.position_m = add(new.path.position_m, new.nose, 5.0)
        self.active_id = new.id
