"""The parts' motion under given forces. MuJoCo holds the state, in the world's axes."""

import math
from typing import Any

import mujoco
import numpy as np
from numpy.typing import NDArray

from autopilot.sim.parts.blueprint import PartsCraft
from autopilot.sim.parts.fittings import Pose
from autopilot.sim.parts.joints import FREE_DOFS, bodies_of, build_model, substeps_in
from frames import Quaternion, Vector3
from frames.algebra import Matrix3

Array = NDArray[np.float64]


class Structure:
    """MuJoCo's body 0 is the world, so its arrays are read from 1 on. The root is body 1."""

    def __init__(self, craft: PartsCraft) -> None:
        self._craft = craft
        self.bodies = bodies_of(craft)
        self.fuel_kg: Array = np.array([body.part.fuel for body in self.bodies])
        self._model = build_model(craft, self.bodies)
        self._data = mujoco.MjData(self._model)
        self._carries = _subtree_matrix(self._model)
        self._update()

    @property
    def masses_kg(self) -> Array:
        return self._model.body_mass[1:]  # type: ignore[no-any-return]

    @property
    def mass_kg(self) -> float:
        return float(self._model.body_subtreemass[1])

    @property
    def world_centre_m(self) -> Vector3:
        return _vector(self._data.subtree_com[1])

    @property
    def world_root_m(self) -> Vector3:
        return _vector(self._data.qpos[:3])

    @property
    def world_root_spin_rad_s(self) -> Vector3:
        return _vector(self._data.cvel[1, :3])

    @property
    def world_velocity_m_s(self) -> Vector3:
        """That of the centre of mass."""
        mujoco.mj_subtreeVel(self._model, self._data)
        return _vector(self._data.subtree_linvel[1])

    @property
    def is_sound(self) -> bool:
        """False once the motion has outgrown what can be computed."""
        return math.hypot(*self._data.qvel.tolist()) < 1e6

    def world_from_part(self, index: int) -> Quaternion:
        return Quaternion(*self._data.xquat[index + 1].tolist())

    def world_axes(self, index: int) -> Array:
        return self._data.xmat[index + 1].reshape(3, 3)  # type: ignore[no-any-return]

    def poses(self, world_from_view: Array) -> list[Pose]:
        """Each part's pose in the given axes."""
        axes, arms_m = self._axes_and_arms(world_from_view)
        spins, drifts = self._data.cvel[1:].reshape(-1, 2, 3).swapaxes(0, 1) @ world_from_view
        return list(map(Pose, axes.tolist(), arms_m.tolist(), spins.tolist(), drifts.tolist()))

    def inertia_tensor_kg_m2(self, world_from_view: Array) -> Matrix3:
        """About the centre of mass, by the parallel axis theorem."""
        axes, arms_m = self._axes_and_arms(world_from_view)
        own = (axes * self._model.body_inertia[1:, None, :]) @ axes.swapaxes(1, 2)
        spread = (self.masses_kg * arms_m.T) @ arms_m
        x, y, z = own.sum(axis=0) + spread.trace() * np.eye(3) - spread
        return (_vector(x), _vector(y), _vector(z))

    def turn_to(self, world_from_root: Quaternion) -> None:
        self._data.qpos[3:7] = world_from_root
        self._update()

    def set_spin(self, world_rate_rad_s: Vector3) -> None:
        """Turn as one body."""
        self._data.qvel[3:FREE_DOFS] = np.array(world_rate_rad_s) @ self.world_axes(0)
        self._data.qvel[FREE_DOFS:] = 0
        self._update()

    def add_velocity(self, world_change_m_s: Vector3) -> None:
        self._data.qvel[:3] += world_change_m_s
        self._update()

    def take_over(self, old: "Structure") -> None:
        """Move as the old root did, with the fuel that was left in parts of the same name."""
        self._data.qpos[:7] = old._data.qpos[:7]
        self._data.qvel[:FREE_DOFS] = old._data.qvel[:FREE_DOFS]
        left_kg = {body.name: kg for body, kg in zip(old.bodies, old.fuel_kg, strict=True)}
        kept_kg = [left_kg.get(body.name, math.inf) for body in self.bodies]
        self._burn(np.maximum(0, self.fuel_kg - kept_kg))
        self._update()

    def _burn(self, burnt_kg: Array) -> None:
        """Take this much fuel from each part."""
        model = self._model
        model.body_inertia[1:] *= (1 - burnt_kg / self.masses_kg)[:, None]
        model.body_mass[1:] -= burnt_kg
        model.body_subtreemass[:] = self._carries @ model.body_mass
        self.fuel_kg = self.fuel_kg - burnt_kg

    def advance(
        self, world_loads: Array, world_gravity_m_s2: Vector3, burnt_kg: float, tick_s: float
    ) -> None:
        """Move for a tick under each part's force and torque, and then burn fuel."""
        substeps = substeps_in(tick_s, self._craft)
        self._model.opt.timestep = tick_s / substeps
        self._model.opt.gravity = world_gravity_m_s2
        self._data.xfrc_applied[1:] = world_loads.reshape(-1, 6)
        mujoco.mj_step(self._model, self._data, substeps)
        self._burn_evenly(burnt_kg)
        self._update()

    def glide(self, world_acceleration_m_s2: Vector3, burnt_kg: float, duration_s: float) -> None:
        """Move without turning or bending."""
        self._data.qvel[:3] += np.array(world_acceleration_m_s2) * duration_s
        self._data.qpos[:3] += self._data.qvel[:3] * duration_s
        self._burn_evenly(burnt_kg)
        self._update()

    def _burn_evenly(self, burnt_kg: float) -> None:
        if burnt_kg and (fuel_kg := self.fuel_kg.sum()) > 1:
            self._burn(self.fuel_kg * min(1.0, burnt_kg / fuel_kg))

    def _update(self) -> None:
        mujoco.mj_kinematics(self._model, self._data)
        mujoco.mj_comPos(self._model, self._data)
        mujoco.mj_comVel(self._model, self._data)

    def _axes_and_arms(self, world_from_view: Array) -> tuple[Array, Array]:
        data = self._data
        axes = world_from_view.T @ data.xmat[1:].reshape(-1, 3, 3)
        return axes, (data.xipos[1:] - data.subtree_com[1]) @ world_from_view


def _subtree_matrix(model: Any) -> Array:
    """Row i has a 1 for body i and for each body that hangs on it, however indirectly."""
    carries = np.eye(model.nbody)
    for body in range(model.nbody - 1, 0, -1):
        carries[model.body_parentid[body]] += carries[body]
    return carries


def _vector(array: Array) -> Vector3:
    x, y, z = array.tolist()
    return (x, y, z)
