"""The available torque and the inertia tensor, which cost the game a walk over all the parts.

So they are asked for on every fifth tick, and not streamed: a stream's rate can only be limited in
real time, which is wrong whenever the game runs fast or slow.
"""

import math
from typing import Any

from autopilot.link import procedure_table as table
from autopilot.link.calls import Job, Server, or_none, required
from autopilot.link.failures import RefusedError
from autopilot.link.sas_only import SasOnlyWheels
from autopilot.signals import ZERO, Torques
from frames import Vector3, ksp

POLL_EVERY_TICKS = 5
# The game adds up in single precision.
_ROUNDING = 1e-4

# In the order of `Torques`, with the member of kRPC's pair that a positive input gives. Gimbals and
# surfaces come from the game, which goes by the sign of the input. kRPC works out RCS itself, by
# the sign of the torque, and a positive input is a negative torque in KSP's axes.
_KINDS = {
    table.WHEEL_TORQUE: 0,
    table.RCS_TORQUE: 1,
    table.GIMBAL_TORQUE: 0,
    table.SURFACE_TORQUE: 0,
    table.OTHER_TORQUE: 0,
}
_NAMED_KINDS = tuple(_KINDS)[:-1]


class TorqueReader:
    """Raises RefusedError if the game reports no torque in any way."""

    def __init__(self, server: Server, vessel: int, wheels: SasOnlyWheels) -> None:
        self.inertia_products_kg_m2 = ZERO
        self._wheels = wheels
        self._ticks_to_wait = 0
        procedures = (*_KINDS, table.TOTAL_TORQUE, table.VESSEL_INERTIA_TENSOR)
        values = server.ask([procedure(vessel) for procedure in procedures])
        self._reports = {k: v for k, v in zip(procedures, values, strict=True) if or_none(v)}
        # The total works all the kinds out again, and on 0.5.4 their signs can cancel in it. So it
        # is read only if the kinds leave something out.
        if not any(kind in self._reports for kind in _KINDS):
            required(values[len(_KINDS)], table.TOTAL_TORQUE)
        if _kinds_make_up_total(self._reports):
            self._reports.pop(table.TOTAL_TORQUE, None)
        self._calls = [procedure(vessel) for procedure in self._reports]
        self._trouble: RefusedError | None = None
        self._work_out()

    def read(self) -> tuple[Torques, Torques]:
        """For a positive and a negative input. Raises RefusedError once the vessel is gone."""
        if self._trouble:
            raise self._trouble
        return self._senses

    def refresh(self) -> None:
        """Ask at once, because the vessel has changed."""
        self._ticks_to_wait, self.inertia_products_kg_m2 = 0, ZERO

    def poll(self) -> Job[None]:
        while True:
            self._ticks_to_wait = POLL_EVERY_TICKS - 1
            while self._ticks_to_wait > 0:
                self._ticks_to_wait -= 1
                yield []
            values = yield self._calls
            if not any(map(or_none, values)):
                self._trouble = values[0] or RefusedError("the game gives no torque")
                return
            # One report that fails keeps its last value, which is better than letting go.
            self._reports |= {
                k: v for k, v in zip(self._reports, values, strict=True) if or_none(v)
            }
            self._work_out()

    def _work_out(self) -> None:
        positive, negative = _senses(self._reports)
        if self._wheels.count:
            wheel = _less(positive.wheel, self._wheels.torque_n_m)
            positive, negative = positive._replace(wheel=wheel), negative._replace(wheel=wheel)
        self._senses = positive, negative
        if tensor := self._reports.get(table.VESSEL_INERTIA_TENSOR):
            self.inertia_products_kg_m2 = ksp.inertia_products_from_ksp(tensor)


def _senses(reports: dict[Any, Any]) -> tuple[Torques, Torques]:
    positive, negative = (
        [_magnitudes(reports.get(kind), member ^ flip) for kind, member in _KINDS.items()]
        for flip in (0, 1)
    )
    if total := reports.get(table.TOTAL_TORQUE):
        # What the kinds leave is "other". Only RCS is lopsided by much, so its order is taken.
        for kinds, member in ((positive, 1), (negative, 0)):
            counted = _sum(_magnitudes(reports.get(kind), member) for kind in _NAMED_KINDS)
            kinds[-1] = _less(_magnitudes(total, member), counted)
    return Torques(*positive), Torques(*negative)


def _kinds_make_up_total(reports: dict[Any, Any]) -> bool:
    if not all(kind in reports for kind in _NAMED_KINDS):
        return False
    counted = _sum(_magnitudes(reports.get(kind), member) for kind in _KINDS for member in (0, 1))
    total = _sum(_magnitudes(reports.get(table.TOTAL_TORQUE), member) for member in (0, 1))
    return not any(_less(total, counted))


def _magnitudes(pair: Any, member: int) -> Vector3:
    """Old servers get the signs wrong."""
    return ZERO if pair is None else ksp.per_axis_from_ksp(map(abs, pair[member]))


def _sum(torques: Any) -> Vector3:
    roll, pitch, yaw = (sum(filter(math.isfinite, axis)) for axis in zip(*torques, strict=True))
    return (roll, pitch, yaw)


def _less(whole: Vector3, part: Vector3) -> Vector3:
    roll, pitch, yaw = (
        0.0 if a - b <= _ROUNDING * a else a - b for a, b in zip(whole, part, strict=True)
    )
    return (roll, pitch, yaw)
