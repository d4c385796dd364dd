"""One vessel in the game: its turning, path, engines, parts and faults together."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from autopilot.sim.controls import Controls, clamp
from autopilot.sim.craft import Craft
from autopilot.sim.manoeuvre import Manoeuvre
from autopilot.sim.path import Path
from autopilot.sim.rocket import Rocket
from autopilot.sim.vectors import ZERO, Y, add, length, scale, unit
from autopilot.sim.vessel import SimVessel
from frames.algebra import Vector3, dot
from frames.quaternion import Quaternion

# A craft file with `air` meets its airstream even in orbit. This makes that about 9 kPa.
_LEAST_AIRSTREAM_DENSITY_KG_M3 = 0.004


class VesselSituation(Enum):
    PRE_LAUNCH = 0
    ORBITING = 1
    SUB_ORBITAL = 2
    ESCAPING = 3
    FLYING = 4
    LANDED = 5


@dataclass(frozen=True)
class ShipPart:
    """A part keeps its identity as it passes between vessels in docking and staging."""

    id: int
    name: str


class Docking(NamedTuple):
    """What it takes to part two docked vessels again."""

    our_craft: Craft
    their_craft: Craft
    our_parts: list[ShipPart]


@dataclass
class Faults:
    no_torque: bool = False
    no_power: bool = False
    no_signal: bool = False
    reported_torque_factor: float = 1.0
    wiring: Vector3 = (1.0, 1.0, 1.0)


class Ship:
    """Body axes are those of the control point. Triples are (pitch, roll, yaw)."""

    def __init__(self, id: int, craft: Craft, path: Path, parts: list[ShipPart], seed: int) -> None:
        self.id = id
        self.name = craft.name
        self.craft = craft
        self.path = path
        self.parts = parts
        """The root comes first."""
        self.controlling = parts[0]
        self.dynamics = SimVessel(craft, seed=seed)
        self.rocket = Rocket(craft)
        self.controls = Controls()
        self.faults = Faults()
        self.nodes: list[Manoeuvre] = []
        self.ground: VesselSituation | None = None
        """How the vessel stands on the ground, if it does."""
        self.clamped = False
        self.docking: Docking | None = None
        self.launch_ut = 0.0
        self._sensed_at: Quaternion | None = None
        self._sensed_rate_rad_s = ZERO

    @property
    def situation(self) -> VesselSituation:
        if self.ground is not None:
            return self.ground
        body, conic = self.path.body, self.path.conic
        if self.path.altitude_m < body.atmosphere_m:
            return VesselSituation.FLYING
        if not 0 < conic.apoapsis_m < body.influence_m:
            return VesselSituation.ESCAPING
        if conic.periapsis_m < body.radius_m + body.atmosphere_m:
            return VesselSituation.SUB_ORBITAL
        return VesselSituation.ORBITING

    @property
    def nose(self) -> Vector3:
        return self.dynamics.world_from_body.rotate(Y)

    @property
    def thrust_n(self) -> float:
        return self.controls.throttle * self.rocket.available_thrust_n

    @property
    def air_density_kg_m3(self) -> float:
        density = self.path.body.density_kg_m3(self.path.altitude_m)
        return max(density, _LEAST_AIRSTREAM_DENSITY_KG_M3) if self.craft.air else density

    def sensed_world_rate_rad_s(self) -> Vector3:
        """The noisy angular velocity. It reads the same until the attitude is next replaced."""
        if self._sensed_at is not self.dynamics.world_from_body:
            self._sensed_at = self.dynamics.world_from_body
            self._sensed_rate_rad_s = self.dynamics.sense_world_rate_rad_s()
        return self._sensed_rate_rad_s

    def reported_torque_n_m(self, kind: str) -> Vector3:
        return scale(self.dynamics.reported_torque_n_m(kind), self.faults.reported_torque_factor)

    def refit(self, craft: Craft | None = None) -> None:
        """Bring the dynamics into line with a new craft, the RCS switch and the faults."""
        self.craft = craft or self.craft
        working = tuple(
            actuator
            for actuator in self.craft.actuators
            if not self.faults.no_torque and (actuator.kind != "rcs" or self.controls.rcs)
        )
        self.dynamics.refit(self.craft.model_copy(update={"actuators": working}))
        self.dynamics.torque_scale = 0.0 if self.faults.no_power else 1.0

    def activate_next_stage(self) -> None:
        self.rocket.activate_next_stage()
        self.clamped = False

    def stand(self, situation: VesselSituation) -> None:
        """Come to rest on the ground below."""
        self.ground = situation
        self.path = Path.level(self.path.body, 0.0, self.path.up)

    def step(self, tick_s: float, sas_direction: Vector3 | None = None) -> None:
        """One physics tick."""
        inputs = self._gather_inputs(sas_direction)
        push_m_s2 = self._burn(tick_s)
        if self.ground is not None and not self._lifts_off(push_m_s2):
            self.coast(tick_s)
            return
        self.ground = None
        if self.craft.air and self.path.altitude_m < self.path.body.atmosphere_m:
            self.dynamics.world_airflow = unit(self.path.surface_velocity_m_s)
        self.dynamics.step(inputs, tick_s)
        self.path.fly(push_m_s2, tick_s)

    def coast(self, duration_s: float) -> None:
        """Move with no physics, as on rails: nothing turns the vessel but the ground."""
        self.path.coast(duration_s)
        spin_rad_s = ZERO if self.ground is None else self.path.body.spin_rad_s
        turn = Quaternion.from_rotation_vector(scale(spin_rad_s, duration_s))
        self.dynamics.world_from_body = turn * self.dynamics.world_from_body
        self.dynamics.body_rate_rad_s = self.dynamics.world_from_body.inverse().rotate(spin_rad_s)

    def _gather_inputs(self, sas_direction: Vector3 | None) -> Vector3:
        controls = self.controls
        pitch, roll, yaw = controls.take_delayed_inputs(self.craft.delay)
        if controls.sas:
            summed = add((pitch, roll, yaw), controls.sas_inputs(self.dynamics, sas_direction))
            pitch, roll, yaw = map(clamp, summed)
        if self.faults.no_signal:
            pitch, roll, yaw = ZERO
        controls.applied = (pitch, roll, yaw)
        wiring = self.faults.wiring
        return (pitch * wiring[0], roll * wiring[1], yaw * wiring[2])

    def _burn(self, tick_s: float) -> Vector3:
        if not self.controls.throttle:
            return ZERO
        push_m_s2 = scale(self.nose, self.rocket.burn(self.controls.throttle, tick_s))
        for node in self.nodes[:1]:
            node.burnt_m_s = add(node.burnt_m_s, push_m_s2, tick_s)
        return push_m_s2

    def _lifts_off(self, push_m_s2: Vector3) -> bool:
        if self.clamped or dot(push_m_s2, self.path.up) <= length(self.path.gravity_m_s2):
            return False
        self.path.carried_rad_s = None
        return True
