"""A vessel built from parts, tick by tick. Axes are KSP's, so triples are (pitch, roll, yaw)."""

import math
import random
from collections.abc import Iterator

import numpy as np

from autopilot.errors import FlightError
from autopilot.sim.bodies import SCALE_HEIGHT_M, SEA_LEVEL_DENSITY_KG_M3
from autopilot.sim.parts.blueprint import PartsCraft
from autopilot.sim.parts.fittings import (
    WHEEL_LAG_S,
    Mount,
    Pose,
    drag_n,
    mounts_on,
    past_threshold,
)
from autopilot.sim.parts.structure import Array, Structure
from autopilot.sim.readings import KINDS, SimPart, TorquePair
from autopilot.sim.vectors import ZERO, X, Y, Z, add, scale, subtract, unit
from autopilot.text import printable
from frames import Quaternion, Vector3
from frames.algebra import Matrix3, cross, dot

_EXHAUST_M_S = 2900.0
_TICKS_PER_REPORT = 5


class PartsVessel:
    """As in the game, the attitude is the control point's and the rate is the root part's."""

    def __init__(
        self,
        craft: PartsCraft,
        world_from_body: Quaternion | None = None,
        body_rate_rad_s: Vector3 = ZERO,
        seed: int = 0,
    ) -> None:
        self.throttle, self.rcs_on, self.torque_scale = craft.throttle, craft.rcs_on, 1.0
        self.world_push_m_s2 = ZERO
        """The acceleration of the last tick, gravity aside."""
        self._random = random.Random(seed)
        self._wheel_inputs = ZERO
        self._ticks = 0
        self._given_density_kg_m3: float | None = None
        self._build(craft)
        self._control_from(craft)
        self.world_from_body = world_from_body or Quaternion.identity()
        self.align_air()
        self.body_rate_rad_s = body_rate_rad_s

    @property
    def world_from_body(self) -> Quaternion:
        return self._world_from_body

    @world_from_body.setter
    def world_from_body(self, attitude: Quaternion) -> None:
        turn = attitude * self._control_point_attitude().inverse()
        self._structure.turn_to(turn * self._structure.world_from_part(0))
        self._moved()

    @property
    def body_rate_rad_s(self) -> Vector3:
        return self.world_from_body.inverse().rotate(self._structure.world_root_spin_rad_s)

    @body_rate_rad_s.setter
    def body_rate_rad_s(self, rate_rad_s: Vector3) -> None:
        self._structure.set_spin(self.world_from_body.rotate(rate_rad_s))
        self._moved()

    @property
    def inertia_tensor_kg_m2(self) -> Matrix3:
        return self._current_report()[0]

    @property
    def inertia_kg_m2(self) -> Vector3:
        x, y, z = self.inertia_tensor_kg_m2
        return (x[0], y[1], z[2])

    @property
    def mass_kg(self) -> float:
        return self._structure.mass_kg

    @property
    def fuel_kg(self) -> float:
        return float(self._structure.fuel_kg.sum())

    @property
    def is_in_air(self) -> bool:
        return self._density_kg_m3() > 0

    @property
    def dynamic_pressure_pa(self) -> float:
        density_kg_m3 = self._density_kg_m3()
        velocity_m_s = self._structure.world_velocity_m_s if density_kg_m3 else ZERO
        return float(density_kg_m3 * dot(velocity_m_s, velocity_m_s) / 2)

    def parts(self) -> list[SimPart]:
        bodies, masses_kg = self._structure.bodies, self._structure.masses_kg.tolist()
        return [SimPart(body.name, kg) for body, kg in zip(bodies, masses_kg, strict=True)]

    def world_from_part(self, index: int) -> Quaternion:
        return self._structure.world_from_part(index) * self._structure.bodies[index].turn

    def world_arm_m(self, index: int) -> Vector3:
        """From the centre of mass to one of `parts()`."""
        return self.world_from_body.rotate(self._current_poses()[index].arm_m)

    def reported_torque_pair_n_m(self, kind: str) -> TorquePair:
        return self._current_report()[1].get(kind, TorquePair(ZERO, ZERO))

    def reported_torque_n_m(self, kind: str) -> Vector3:
        return self.reported_torque_pair_n_m(kind).positive

    def sensed_attitude(self) -> Quaternion:
        return self.world_from_body

    def sense_world_rate_rad_s(self) -> Vector3:
        x, y, z = self._structure.world_root_spin_rad_s
        gauss, noise = self._random.gauss, self.craft.noise
        return (gauss(x, noise), gauss(y, noise), gauss(z, noise))

    def align_air(self) -> None:
        air, structure = self.craft.air, self._structure
        self._world_up = self.world_from_body.rotate(unit(air.up)) if air else ZERO
        # Altitude counts from where the root part starts.
        self._ground_m = dot(structure.world_root_m, self._world_up) - (air.altitude if air else 0)
        self._set_velocity(self.world_from_body.rotate(air.velocity) if air else ZERO)
        self._given_density_kg_m3 = None

    def fly_through(self, world_velocity_m_s: Vector3, density_kg_m3: float) -> None:
        self._set_velocity(world_velocity_m_s, is_new=False)
        self._given_density_kg_m3 = density_kg_m3

    def refit(self, craft: PartsCraft) -> None:
        """Become another craft. The root keeps its motion, and tanks their fuel, by name."""
        old, was = self._structure, self.craft
        if any(getattr(craft, k) != getattr(was, k) for k in ("parts", "first_mode_hz", "damping")):
            self._build(craft)
            self._structure.take_over(old)
        self._control_from(craft)

    def step(self, inputs: Vector3, tick_s: float) -> None:
        """Advance one tick under the inputs that are acting now."""
        pitch, roll, yaw = (max(-1.0, min(1.0, each)) * self.torque_scale for each in inputs)
        inputs, structure = (pitch, roll, yaw), self._structure
        kept = math.exp(-tick_s / WHEEL_LAG_S)
        self._wheel_inputs = add(scale(self._wheel_inputs, kept), inputs, 1 - kept)
        torques = [scale(self._wheel_inputs, -body.part.wheel) for body in structure.bodies]
        forces = self._drags_n()
        for mount, its_inputs in self._at_work(inputs):
            force_n = mount.move(its_inputs, tick_s)
            if force_n is not ZERO:
                owner = mount.owner
                forces[owner] = add(forces[owner], force_n)
                torques[owner] = add(torques[owner], cross(mount.offset_m, force_n))
        world_loads = np.array([forces, torques]).swapaxes(0, 1) @ self._world_axes.T
        x, y, z = world_loads[:, 0].sum(axis=0).tolist()
        self.world_push_m_s2 = scale((x, y, z), 1 / self.mass_kg)
        structure.advance(world_loads, self._gravity_m_s2(), self._burnt_kg(tick_s), tick_s)
        if not structure.is_sound:
            raise FlightError(
                f"The craft '{printable(self.craft.name)}' shook itself apart. Check its file: "
                "the forces are too large for its masses, or first_mode_hz is too low."
            )
        self._ticks += 1
        is_changing = self.is_in_air or self._burnt_kg(tick_s) > 0
        self._moved(is_new=is_changing and self._ticks % _TICKS_PER_REPORT == 0)

    def steady_load(self, inputs: Vector3) -> tuple[Vector3, Vector3]:
        """The whole force and torque, in body axes, if these inputs had been held for long."""
        wheels_n_m = sum(body.part.wheel for body in self._structure.bodies)
        force_n, torque_n_m = ZERO, scale(inputs, -wheels_n_m)
        pushes = [(mount.arm_m, mount.steady_force_n(u)) for mount, u in self._at_work(inputs)]
        pushes += zip((pose.arm_m for pose in self._current_poses()), self._drags_n(), strict=True)
        for arm_m, each_n in pushes:
            force_n, torque_n_m = add(force_n, each_n), add(torque_n_m, cross(arm_m, each_n))
        return force_n, torque_n_m

    def glide(self, force_n: Vector3, duration_s: float) -> None:
        """Move on under a force in body axes, as if something held the attitude perfectly."""
        push_m_s2 = self.world_from_body.rotate(scale(force_n, 1 / self.mass_kg))
        acceleration_m_s2 = add(push_m_s2, self._gravity_m_s2())
        self._structure.glide(acceleration_m_s2, self._burnt_kg(duration_s), duration_s)
        self._moved()

    def _build(self, craft: PartsCraft) -> None:
        self._structure = Structure(craft)
        bodies = self._structure.bodies
        self.available_thrust_n = sum(e.thrust for body in bodies for e in body.part.engines)
        mounts = [m for i, body in enumerate(bodies) for m in mounts_on(i, body.part, body.turn)]
        self._mounts = {kind: [m for m in mounts if m.kind == kind] for kind in KINDS}

    def _control_from(self, craft: PartsCraft) -> None:
        self.craft = craft
        names = [body.name for body in self._structure.bodies]
        self.control_index = names.index(craft.control_from or names[0])
        """The control point's place in `parts()`."""
        self._part_from_body = craft.control_turn.in_ksp_axes()
        self._part_axes = np.array(self._part_from_body.to_matrix())
        self._moved()

    def _control_point_attitude(self) -> Quaternion:
        return self._structure.world_from_part(self.control_index) * self._part_from_body

    def _set_velocity(self, world_velocity_m_s: Vector3, *, is_new: bool = True) -> None:
        structure = self._structure
        structure.add_velocity(subtract(world_velocity_m_s, structure.world_velocity_m_s))
        self._moved(is_new=is_new)

    def _moved(self, *, is_new: bool = True) -> None:
        """Forget what was worked out for the last pose and, if it is a new state, the report."""
        self._world_from_body = self._control_point_attitude()
        self._world_axes: Array = self._structure.world_axes(self.control_index) @ self._part_axes
        self._poses: list[Pose] = []
        if is_new:
            self._reported_for: tuple[float, bool] | None = None

    def _current_poses(self) -> list[Pose]:
        self._poses = self._poses or self._structure.poses(self._world_axes)
        return self._poses

    def _density_kg_m3(self) -> float:
        if self._given_density_kg_m3 is not None or self.craft.air is None:
            return self._given_density_kg_m3 or 0.0
        altitude_m = dot(self._structure.world_centre_m, self._world_up) - self._ground_m
        # There is no ground to hit, so the air must stop thickening somewhere below it.
        return SEA_LEVEL_DENSITY_KG_M3 * math.exp(min(1.0, -altitude_m / SCALE_HEIGHT_M))

    def _gravity_m_s2(self) -> Vector3:
        return scale(self._world_up, -self.craft.air.gravity) if self.craft.air else ZERO

    def _burnt_kg(self, duration_s: float) -> float:
        return self.throttle * self.available_thrust_n * duration_s / _EXHAUST_M_S

    def _drags_n(self) -> list[Vector3]:
        bodies, density_kg_m3 = self._structure.bodies, self._density_kg_m3()
        if not density_kg_m3:
            return [ZERO] * len(bodies)
        pairs = zip(bodies, self._current_poses(), strict=True)
        return [drag_n(body.part, pose, density_kg_m3) for body, pose in pairs]

    def _placed(self, kind: str) -> list[Mount]:
        """The actuators of one kind that can push now, ready to be asked for their forces."""
        density_kg_m3 = self._density_kg_m3()
        is_working = {"rcs": self.rcs_on, "gimbal": self.throttle, "surface": density_kg_m3}
        mounts = self._mounts[kind] if is_working.get(kind) else []
        poses = self._current_poses() if mounts else []
        for mount in mounts:
            mount.place(poses[mount.owner], density_kg_m3, self.throttle)
        return mounts

    def _at_work(self, inputs: Vector3) -> Iterator[tuple[Mount, Vector3]]:
        for kind, mounts in self._mounts.items():
            its_inputs = past_threshold(inputs) if kind == "rcs" else inputs
            if mounts and (kind != "rcs" or any(its_inputs)):
                for mount in self._placed(kind):
                    yield mount, its_inputs

    def _current_report(self) -> tuple[Matrix3, dict[str, TorquePair]]:
        """The game's figures. They change slowly, so they are kept for a few ticks."""
        if self._reported_for != (self.throttle, self.rcs_on):
            self._reported_for = (self.throttle, self.rcs_on)
            wheels_n_m = float(sum(body.part.wheel for body in self._structure.bodies))
            wheels = (wheels_n_m, wheels_n_m, wheels_n_m)
            torques = {kind: _torque_pair(self._placed(kind)) for kind in KINDS}
            torques["wheel"] = TorquePair(wheels, wheels)
            self._report = (self._structure.inertia_tensor_kg_m2(self._world_axes), torques)
        return self._report


def _torque_pair(mounts: list[Mount]) -> TorquePair:
    """What full input on each axis alone adds to the torque about that axis."""
    positive, negative = [0.0, 0.0, 0.0], [0.0, 0.0, 0.0]
    for mount in mounts:
        idle_n_m = cross(mount.arm_m, mount.steady_force_n(ZERO))
        for axis, full in enumerate((X, Y, Z)):
            for sign, sums in ((1, positive), (-1, negative)):
                torque_n_m = cross(mount.arm_m, mount.steady_force_n(scale(full, sign)))
                sums[axis] += sign * (idle_n_m[axis] - torque_n_m[axis])
    return TorquePair(
        *((max(0.0, x), max(0.0, y), max(0.0, z)) for x, y, z in (positive, negative))
    )
