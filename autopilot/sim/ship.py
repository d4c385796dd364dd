"""One vessel in the game: its turning, path, engines, parts and faults together."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple, cast

from autopilot.sim.controls import Controls, clamp
from autopilot.sim.craft import AnyCraft, Craft
from autopilot.sim.craft_variants import controlled_from, without_wheels
from autopilot.sim.dynamics import make_dynamics
from autopilot.sim.hull import PartMotion, ShipPart
from autopilot.sim.manoeuvre import Manoeuvre
from autopilot.sim.path import Path
from autopilot.sim.readings import TorquePair
from autopilot.sim.rocket import BuiltEngines, Propulsion, Rocket
from autopilot.sim.vectors import IDENTITY, ZERO, Y, add, length, scale
from frames.algebra import Vector3, dot
from frames.quaternion import Quaternion

if TYPE_CHECKING:
    from autopilot.sim.parts.assembly import PartsVessel

# A simple craft with `air` meets its airstream even in orbit. This makes that about 9 kPa.
_LEAST_AIRSTREAM_DENSITY_KG_M3 = 0.004


class VesselSituation(Enum):
    PRE_LAUNCH = 0
    ORBITING = 1
    SUB_ORBITAL = 2
    ESCAPING = 3
    FLYING = 4
    LANDED = 5


class VesselType(Enum):
    DEBRIS = 1
    SHIP = 7
    EVA = 11


class Docking(NamedTuple):
    """What it takes to part two docked vessels again."""

    our_craft: AnyCraft
    their_craft: AnyCraft
    our_parts: list[ShipPart]


@dataclass
class Faults:
    no_torque: bool = False
    no_power: bool = False
    no_signal: bool = False
    wheels_sas_only: bool = False
    reported_torque_factor: float = 1.0
    wiring: Vector3 = (1.0, 1.0, 1.0)


class Ship:
    """Body axes are those of the control point. Triples are (pitch, roll, yaw)."""

    controlling: ShipPart

    def __init__(self, id: int, craft: AnyCraft, path: Path, seed: int) -> None:
        self.id = id
        self.name = craft.name
        self.type = VesselType.SHIP
        self.craft = craft
        self.path = path
        self.parts: list[ShipPart] = []
        """The root comes first."""
        self.part_motions: dict[ShipPart, PartMotion] = {}
        self.hull_from_body = IDENTITY
        self.thrust_axis = Y
        """The way that a simple craft's engine pushes, in hull axes."""
        self.dynamics = make_dynamics(craft, seed=seed)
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
        self._idle_wheels_n_m: TorquePair | None = None
        """What the game reports for wheels that are waiting for SAS."""
        if not isinstance(craft, Craft):
            self.controls.throttle, self.controls.rcs = craft.throttle, craft.rcs_on
        self.fit_engines()
        self.refit()

    @property
    def built(self) -> PartsVessel | None:
        """The dynamics, if the craft is built from parts."""
        return None if isinstance(self.craft, Craft) else cast("PartsVessel", self.dynamics)

    @property
    def situation(self) -> VesselSituation:
        if self.ground is not None:
            return self.ground
        body, conic, craft = self.path.body, self.path.conic, self.dynamics.craft
        if self.path.altitude_m < body.atmosphere_m or (isinstance(craft, Craft) and craft.flying):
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
        density, craft = self.path.body.density_kg_m3(self.path.altitude_m), self.dynamics.craft
        has_airstream = isinstance(craft, Craft) and craft.air
        return max(density, _LEAST_AIRSTREAM_DENSITY_KG_M3) if has_airstream else density

    def sensed_world_rate_rad_s(self) -> Vector3:
        """The noisy angular velocity. It reads the same until the attitude is next replaced."""
        if self._sensed_at is not self.dynamics.world_from_body:
            self._sensed_at = self.dynamics.world_from_body
            self._sensed_rate_rad_s = self.dynamics.sense_world_rate_rad_s()
        return self._sensed_rate_rad_s

    def reported_torque_pair_n_m(self, kind: str) -> TorquePair:
        pair = self.dynamics.reported_torque_pair_n_m(kind)
        if kind == "wheel" and self._idle_wheels_n_m:
            pair = self._idle_wheels_n_m
        factor = 0.0 if self.faults.no_torque else self.faults.reported_torque_factor
        return TorquePair(scale(pair.positive, factor), scale(pair.negative, factor))

    def reported_torque_n_m(self, kind: str) -> Vector3:
        return self.reported_torque_pair_n_m(kind).positive

    def fit_engines(self, *, for_launch: bool = False) -> None:
        self.rocket: Propulsion = (
            BuiltEngines(self.built, for_launch=for_launch)
            if self.built
            else Rocket(cast(Craft, self.craft), for_launch=for_launch)
        )

    def refit(self, craft: AnyCraft | None = None) -> None:
        """Bring the dynamics into line with a new craft, the RCS switch and the faults."""
        was, self.craft = self.dynamics, craft or self.craft
        if type(self.craft) is type(was.craft):
            was.refit(self.craft)
        else:
            self.dynamics = make_dynamics(self.craft, was.world_from_body, was.body_rate_rad_s)
            self.fit_engines()
        if not isinstance(self.craft, Craft):
            self.hull_from_body = self.craft.control_turn.in_ksp_axes()
        self._idle_wheels_n_m = None
        if self._wheels_are_idle():
            self._idle_wheels_n_m = self.dynamics.reported_torque_pair_n_m("wheel")
            self.dynamics.refit(without_wheels(self.craft))
        self.dynamics.rcs_on = self.controls.rcs
        self.dynamics.torque_scale = 0.0 if self.faults.no_power or self.faults.no_torque else 1.0
        self.body_indices = {part.name: i for i, part in enumerate(self.dynamics.parts())}
        """Where each part that moves by itself is among those of the dynamics."""

    def control_from(self, part: ShipPart, hull_from_body: Quaternion) -> None:
        """A simple craft's figures keep their axes, whichever way the control point turns."""
        self.controlling, dynamics = part, self.dynamics
        if not isinstance(self.craft, Craft):
            name = part.name if part.is_built else None
            self.refit(controlled_from(self.craft, name, hull_from_body))
            return
        old_from_new = self.hull_from_body.inverse() * hull_from_body
        dynamics.world_from_body = dynamics.world_from_body * old_from_new
        dynamics.body_rate_rad_s = old_from_new.inverse().rotate(dynamics.body_rate_rad_s)
        self.hull_from_body = hull_from_body

    def take_motion_of(self, source: Ship) -> None:
        """Be where another vessel is, moving as it does."""
        self.path, self.ground = copy.copy(source.path), source.ground
        self.nodes = copy.deepcopy(source.nodes)
        self.controls.throttle = source.controls.throttle
        self.dynamics.world_from_body = source.dynamics.world_from_body
        self.dynamics.body_rate_rad_s = source.dynamics.body_rate_rad_s
        if not self.built and not source.built:
            self.rocket, self.hull_from_body = copy.deepcopy(source.rocket), source.hull_from_body
            self.dynamics.fly_through(source.dynamics.world_airflow, 0.0)  # type: ignore[attr-defined]

    def activate_next_stage(self) -> None:
        self.rocket.activate_next_stage()
        self.clamped = False

    def stand(self, situation: VesselSituation) -> None:
        """Come to rest on the ground below."""
        self.ground = situation
        self.path = Path.level(self.path.body, 0.0, self.path.up)

    def step(self, tick_s: float, sas_direction: Vector3 | None = None) -> None:
        """One physics tick."""
        if self._wheels_are_idle() != (self._idle_wheels_n_m is not None):
            self.refit()
        inputs = self._gather_inputs(sas_direction)
        push_m_s2 = self._burn(tick_s)
        self.meet_air()
        if self.ground is not None and not self._lifts_off(push_m_s2):
            self.coast(tick_s)
            return
        self.ground = None
        self.dynamics.step(inputs, tick_s)
        if self.built:
            push_m_s2 = self.built.world_push_m_s2
        for node in self.nodes[:1]:
            node.burnt_m_s = add(node.burnt_m_s, push_m_s2, tick_s)
        # A part-built craft's push includes the air's.
        self.path.fly(push_m_s2, tick_s, with_drag=not self.built)

    def meet_air(self) -> None:
        """Tell the dynamics of the air that the path leads through."""
        density_kg_m3 = self.path.body.density_kg_m3(self.path.altitude_m)
        if density_kg_m3 or (self.built and self.built.is_in_air):
            self.dynamics.fly_through(self.path.surface_velocity_m_s, density_kg_m3)

    def coast(self, duration_s: float) -> None:
        """Move with no physics, as on rails: nothing turns the vessel but the ground."""
        self.path.coast(duration_s)
        spin_rad_s = ZERO if self.ground is None else self.path.body.spin_rad_s
        turn = Quaternion.from_rotation_vector(scale(spin_rad_s, duration_s))
        self.dynamics.world_from_body = turn * self.dynamics.world_from_body
        self.dynamics.body_rate_rad_s = self.dynamics.world_from_body.inverse().rotate(spin_rad_s)

    def _wheels_are_idle(self) -> bool:
        return self.faults.wheels_sas_only and not self.controls.sas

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
        """The engines are fixed to the hull, wherever the control point faces."""
        push_m_s2 = self.rocket.burn(self.controls.throttle, tick_s)
        if not push_m_s2:
            return ZERO
        world_from_hull = self.dynamics.world_from_body * self.hull_from_body.inverse()
        return scale(world_from_hull.rotate(self.thrust_axis), push_m_s2)

    def _lifts_off(self, push_m_s2: Vector3) -> bool:
        if self.clamped or dot(push_m_s2, self.path.up) <= length(self.path.gravity_m_s2):
            return False
        self.path.carried_rad_s = None
        return True
