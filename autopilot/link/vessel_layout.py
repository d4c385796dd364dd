"""Where the control point is, and which way the engines push, both in body axes.

They change slowly and take several calls to find, so they are polled and not streamed.
"""

from collections.abc import Callable

from autopilot.guidance.geometry import added
from autopilot.link import procedure_table as table
from autopilot.link.calls import Job, Server, in_turns, or_none, skip
from autopilot.link.vessel_ids import VesselIds
from autopilot.signals import ZERO
from frames import Vector3, ksp

POLL_EVERY_TICKS = 10

Read = Callable[[int, int], Job[Vector3 | None]]
"""It takes the vessel's parts and the vessel's own reference frame."""


def read_control_point_m(parts: int, frame: int) -> Job[Vector3 | None]:
    """The vessel's frame has its origin at the centre of mass."""
    (part,) = yield [table.PARTS_CONTROLLING(parts)]
    if not or_none(part):
        return None
    (position,) = yield [table.PART_POSITION(part, frame)]
    return ksp.direction_from_ksp(position) if or_none(position) else None


def read_thrust_n(parts: int, frame: int) -> Job[Vector3 | None]:
    """At full throttle, so that a burn can be lined up before it starts."""
    (engines,) = yield [table.PARTS_ENGINES(parts)]
    engines = list(filter(None, or_none(engines) or ()))
    are_active = yield from in_turns(map(table.ENGINE_ACTIVE, engines))
    engines = [engine for engine, on in zip(engines, are_active, strict=True) if or_none(on)]
    thrusts_n = yield from in_turns(map(table.ENGINE_AVAILABLE_THRUST, engines))
    thrusters = yield from in_turns(map(table.ENGINE_THRUSTERS, engines))
    shares_n = [
        (thruster, thrust_n / len(own))
        for own, thrust_n in zip(thrusters, thrusts_n, strict=True)
        if or_none(own) and or_none(thrust_n)
        for thruster in filter(None, own)
    ]
    directions = yield from in_turns(table.THRUST_DIRECTION(each, frame) for each, _ in shares_n)
    total_n = ZERO
    for direction, (_, share_n) in zip(directions, shares_n, strict=True):
        if or_none(direction):
            total_n = added(total_n, ksp.direction_from_ksp(direction), share_n)
    return total_n


class Polled:
    """One of the readings above, kept fresh for as long as it is wanted."""

    def __init__(self, server: Server, ids: VesselIds, read: Read) -> None:
        self.value: Vector3 | None = None
        self._server = server
        self._ids = ids
        self._read = read
        self._is_wanted = False
        self._job: Job[None] | None = None

    def want(self, is_wanted: bool) -> None:
        """The first value is waited for, so that the vessel never starts off the wrong way."""
        if is_wanted == self._is_wanted:
            return
        if self._job:
            self._server.cancel(self._job)
        self._is_wanted, self._job, self.value = is_wanted, None, None
        server, parts = self._server, self._ids.parts
        if (
            is_wanted
            and parts
            and (frame := server.get_or_none(table.VESSEL_FRAME, self._ids.vessel))
        ):
            self.value = server.run(self._read(parts, frame))
            self._job = self._poll(parts, frame)
            server.start(self._job)

    def _poll(self, parts: int, frame: int) -> Job[None]:
        while True:
            yield from skip(POLL_EVERY_TICKS)
            self.value = yield from self._read(parts, frame)
