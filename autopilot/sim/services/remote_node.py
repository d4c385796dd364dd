"""kRPC's Node, and its frames."""

from dataclasses import dataclass

from autopilot.sim.kepler import Conic
from autopilot.sim.manoeuvre import Manoeuvre
from autopilot.sim.services.reference_frames import (
    OrbitalFrame,
    Placed,
    ReferenceFrame,
    direction_in,
    orbital_spin,
)
from autopilot.sim.services.remote import CallError, OfShip
from autopilot.sim.services.remote_orbit import Orbit, ShipOrbit
from autopilot.sim.vectors import Y, Z, add, axes_along, length, unit
from frames.algebra import Vector3
from frames.quaternion import Quaternion


@dataclass(frozen=True)
class _OfNode(OfShip):
    _manoeuvre: Manoeuvre

    @property
    def _node(self) -> Manoeuvre:
        context = self._context
        # 0.5.4 goes on answering for a node that has been deleted.
        if self._manoeuvre in self._flying.nodes or context.release == "0.5.4":
            return self._manoeuvre
        name = "ObjectDestroyedException" if context.since("0.7.0") else "InvalidOperationException"
        raise CallError("Maneuver node has been removed", name)


class _NodeOrbitalFrame(_OfNode, ReferenceFrame):
    def _origin(self) -> Vector3:
        centre_m = self._ship.path.body.world_position_m(self._context.game.ut)
        return add(centre_m, self._node.orbit.position_m)

    def _velocity(self) -> Vector3:
        centre_m_s = self._ship.path.body.world_velocity_m_s(self._context.game.ut)
        return add(centre_m_s, self._node.orbit.velocity_m_s)

    def _axes(self) -> Quaternion:
        return axes_along(self._node.orbit.prograde, self._node.orbit.normal)

    def _spin(self) -> Vector3:
        return orbital_spin(self._context, *self._node.orbit[:2])


class _BurnFrame(_NodeOrbitalFrame):
    def _axes(self) -> Quaternion:
        burn = unit(self._node.remaining_m_s)
        return axes_along(burn, Y if abs(burn[2]) > 0.9 else Z)


class _PlannedOrbit(_OfNode, ShipOrbit):
    def _conic(self) -> Conic:
        node = self._node
        burnt = node.orbit._replace(velocity_m_s=add(node.orbit.velocity_m_s, node.burn_m_s))
        return burnt.after(self._context.game.ut - node.ut)


class Node(_OfNode, Placed):
    def _frame(self) -> ReferenceFrame:
        return _BurnFrame(self._context, self._ship_id, self._node)

    @property
    def orbital_reference_frame(self) -> ReferenceFrame:
        return _NodeOrbitalFrame(self._context, self._ship_id, self._node)

    @property
    def orbit(self) -> Orbit:
        return _PlannedOrbit(self._context, self._ship_id, self._node)

    @property
    def ut(self) -> float:
        return self._node.ut

    @property
    def time_to(self) -> float:
        return self._node.ut - self._context.game.ut

    @property
    def prograde(self) -> float:
        return self._node.prograde_m_s

    @property
    def normal(self) -> float:
        return self._node.normal_m_s

    @property
    def radial(self) -> float:
        return self._node.radial_m_s

    @property
    def delta_v(self) -> float:
        return length(self._node.burn_m_s)

    @property
    def remaining_delta_v(self) -> float:
        return length(self._node.remaining_m_s)

    def burn_vector(self, reference_frame: ReferenceFrame | None = None) -> Vector3:
        return direction_in(reference_frame or self._default_frame(), self._node.burn_m_s)

    def remaining_burn_vector(self, reference_frame: ReferenceFrame | None = None) -> Vector3:
        return direction_in(reference_frame or self._default_frame(), self._node.remaining_m_s)

    def direction(self, reference_frame: ReferenceFrame) -> Vector3:
        """That of the whole burn, not of what remains."""
        return unit(self.burn_vector(reference_frame))

    def remove(self) -> None:
        removed = self._node
        self._ship.nodes = [node for node in self._ship.nodes if node is not removed]

    def _default_frame(self) -> ReferenceFrame:
        return OrbitalFrame(self._context, self._ship_id)
