"""The rotations of the vessel's heaviest parts, whose mean turn hardly shows bending."""

import heapq
import itertools
import math

from autopilot.link import procedure_table as table
from autopilot.link.calls import Job, in_turns, or_none, skip
from autopilot.link.stream_values import Streams
from autopilot.link.vessel_ids import VesselIds
from autopilot.signals import MEASURED_PARTS, PartAttitude
from frames import ksp

# A tank takes a minute or more to drain, so five seconds is often enough.
WEIGH_EVERY_TICKS = 250
# Another part must be this much heavier to take a place, or twin tanks would swap for ever.
TAKES_OVER_AT = 1.2

_SERIALS = itertools.count(1)


class HeavyParts:
    """Gives no parts until they are weighed, and none on a server that lacks what it takes."""

    def __init__(self, streams: Streams, ids: VesselIds) -> None:
        self.has_lost_one = False
        self._streams = streams
        self._ids = ids
        self._chosen: dict[int, tuple[int, float]] = {}
        """Each part's serial and mass, by its id."""

    def read(self, *, has_vessel_changed: bool) -> tuple[PartAttitude, ...]:
        found = []
        for part, (serial, mass_kg) in list(self._chosen.items()):
            owner, rotation = self._streams.get(("owner", part)), self._streams.get(("turn", part))
            # A part that has been decoupled goes on reporting its rotation.
            has_left = has_vessel_changed if owner is None else owner != self._ids.vessel
            if has_left or self._streams.has_failed(("turn", part)):
                del self._chosen[part]
                self.has_lost_one = True
            elif rotation and 0 < math.hypot(*rotation) < math.inf:
                found.append(PartAttitude(serial, mass_kg, ksp.attitude_from_ksp(rotation)))
        return tuple(found)

    def choose(self, parts: int) -> Job[None]:
        """Weigh all the parts, again and again."""
        while True:
            if masses_kg := (yield from self._weigh(parts)):
                self._take_heaviest(masses_kg)
            elif not self._chosen:
                return
            yield from skip(WEIGH_EVERY_TICKS)

    def _weigh(self, parts: int) -> Job[dict[int, float]]:
        (listed,) = yield [table.PARTS_ALL(parts)]
        if not (listed := list(filter(None, or_none(listed) or ()))):
            return {}
        # One part shows whether the server has all that it takes.
        probes = (table.PART_MASS(listed[0]), table.PART_VESSEL(listed[0]))
        mass_kg, owner, rotation = map(or_none, (yield [*probes, self._rotation(listed[0])]))
        if mass_kg is None or rotation is None or owner not in (None, self._ids.vessel):
            return {}
        masses_kg = yield from in_turns(map(table.PART_MASS, listed))
        return dict(zip(listed, map(or_none, masses_kg), strict=True))

    def _take_heaviest(self, masses_kg: dict[int, float]) -> None:
        def claim_kg(part: int) -> float:
            return masses_kg[part] * (TAKES_OVER_AT if part in self._chosen else 1.0)

        weighed = [part for part, mass_kg in masses_kg.items() if 0 < (mass_kg or 0) < math.inf]
        self._chosen = {
            part: (
                self._chosen[part][0] if part in self._chosen else next(_SERIALS),
                masses_kg[part],
            )
            for part in heapq.nlargest(MEASURED_PARTS, weighed, claim_kg)
        }
        calls = {("turn", part): self._rotation(part) for part in self._chosen}
        calls |= {("owner", part): table.PART_VESSEL(part) for part in self._chosen}
        self._streams.replace_later("parts", calls)

    def _rotation(self, part: int) -> table.Call:
        return table.PART_ROTATION(part, self._ids.inertial_frame)
