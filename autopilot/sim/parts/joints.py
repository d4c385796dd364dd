"""From a list of parts to a MuJoCo model whose lowest bending mode is the one asked for."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import mujoco
import numpy as np
from scipy.linalg import eigh

from autopilot.sim.parts.blueprint import Part, PartsCraft
from autopilot.sim.vectors import ZERO, Y, length, scale, subtract, unit
from frames import Quaternion, Vector3

FREE_DOFS = 6
_LEAST_SUBSTEPS = 5

# MuJoCo would print its warnings and write them to a file. The caller checks the motion instead.
mujoco.set_mju_user_warning(lambda _: None)


class Body(NamedTuple):
    """One copy of a part."""

    part: Part
    copy: int
    turn: Quaternion
    """About the nose axis, from the place in the file to this copy's."""

    @property
    def name(self) -> str:
        return f"{self.part.name} {self.copy + 1}" if self.copy else self.part.name


def bodies_of(craft: PartsCraft) -> list[Body]:
    """Every copy of every part, depth first, which is how MuJoCo numbers them."""

    def branch(part: Part) -> Iterator[Body]:
        for copy in range(part.around):
            yield Body(part, copy, Quaternion.from_axis_angle(Y, math.tau * copy / part.around))
        for child in craft.parts:
            if child.parent == part.name:
                yield from branch(child)

    return list(branch(craft.parts[0]))


def build_model(craft: PartsCraft, bodies: list[Body]) -> Any:
    spec = mujoco.MjSpec()
    spec.option.gravity = ZERO
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    off = mujoco.mjtDisableBit
    spec.option.disableflags = int(off.mjDSBL_CONSTRAINT) | int(off.mjDSBL_AUTORESET)
    placed: dict[str | None, tuple[Any, Vector3]] = {None: (spec.worldbody, ZERO)}
    for part, _, turn in bodies:
        at = turn.rotate(part.at)
        parent, parent_at = placed[part.parent]
        body = parent.add_body(pos=subtract(at, parent_at), explicitinertial=True)
        radius, height = part.size
        across = part.mass * (3 * radius**2 + height**2) / 12
        body.mass, body.ipos = part.mass, ZERO
        body.inertia = (across, part.mass * radius**2 / 2, across)
        if part.parent is None:
            body.add_freejoint()
        else:
            to_parent = subtract(parent_at, at)
            anchor = scale(unit(to_parent), min(height, length(to_parent)) / 2)
            body.add_joint(type=mujoco.mjtJoint.mjJNT_BALL, pos=anchor)
        placed[part.name] = body, at
    model = spec.compile()
    _tune_springs(model, craft, [0.0, *(body.part.joint for body in bodies[1:])])
    return model


def substeps_in(tick_s: float, craft: PartsCraft) -> int:
    """The springs are stepped explicitly, which is stable only if their dampers keep up."""
    needed = tick_s * math.tau * craft.first_mode_hz / (3 * craft.damping)
    return max(_LEAST_SUBSTEPS, math.ceil(needed))


def _tune_springs(model: Any, craft: PartsCraft, joints: list[float]) -> None:
    """Scale all joints alike. With damping proportional to stiffness, the modes stay apart."""
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    mass_matrix = np.zeros((model.nv, model.nv))
    for row, basis in zip(mass_matrix, np.eye(model.nv), strict=True):
        mujoco.mj_mulM(model, data, row, basis)
    springs = np.concatenate([np.zeros(FREE_DOFS), np.repeat(joints[1:], 3)])
    lowest_rad2_s2 = abs(eigh(np.diag(springs), mass_matrix, eigvals_only=True)[FREE_DOFS])
    wanted_rad_s = math.tau * craft.first_mode_hz
    factor = wanted_rad_s**2 / lowest_rad2_s2
    model.jnt_stiffness[:] = np.array(joints) * factor
    model.dof_damping[:] = springs * factor * 2 * craft.damping / wanted_rad_s
