"""What the two kinds of simulated vessel have in common, and how to make either."""

from typing import Any, Protocol

from autopilot.sim.craft import AnyCraft, Craft
from autopilot.sim.parts import require_mujoco
from autopilot.sim.readings import SimPart, TorquePair
from autopilot.sim.vectors import ZERO
from autopilot.sim.vessel import SimVessel
from frames import Quaternion, Vector3
from frames.algebra import Matrix3


class Dynamics(Protocol):
    """How a vessel turns. Body axes are the control point's, and triples are (pitch, roll, yaw)."""

    world_from_body: Quaternion
    body_rate_rad_s: Vector3
    throttle: float
    rcs_on: bool
    torque_scale: float
    """Scales what the inputs do and not what is reported. A flat battery is 0."""

    @property
    def craft(self) -> AnyCraft: ...

    @property
    def inertia_kg_m2(self) -> Vector3: ...

    @property
    def inertia_tensor_kg_m2(self) -> Matrix3: ...

    @property
    def is_in_air(self) -> bool: ...

    @property
    def dynamic_pressure_pa(self) -> float: ...

    def parts(self) -> list[SimPart]:
        """The parts that move by themselves, with the root first. A simple craft has none."""

    def world_from_part(self, index: int) -> Quaternion:
        """The attitude of one of `parts()`."""

    def reported_torque_pair_n_m(self, kind: str) -> TorquePair:
        """What the game reports for one kind of actuator. The truth may differ."""

    def reported_torque_n_m(self, kind: str) -> Vector3:
        """The same, for a positive input alone."""

    def sensed_attitude(self) -> Quaternion:
        """The control point's attitude, bending included."""

    def sense_world_rate_rad_s(self) -> Vector3:
        """The angular velocity as the game reports it, with fresh noise on each call."""

    def align_air(self) -> None:
        """Meet the craft file's air afresh, from the present attitude."""

    def fly_through(self, world_velocity_m_s: Vector3, density_kg_m3: float) -> None:
        """Move through this air instead of the craft file's. Call it before each step."""

    def refit(self, craft: Any) -> None:
        """Become another craft of the same kind without changing the motion, as in staging."""

    def step(self, inputs: Vector3, tick_s: float) -> None:
        """Advance one tick under the inputs that are acting now."""


def make_dynamics(
    craft: AnyCraft,
    world_from_body: Quaternion | None = None,
    body_rate_rad_s: Vector3 = ZERO,
    seed: int = 0,
) -> Dynamics:
    if isinstance(craft, Craft):
        return SimVessel(craft, world_from_body, body_rate_rad_s, seed)
    require_mujoco()
    from autopilot.sim.parts.assembly import PartsVessel

    return PartsVessel(craft, world_from_body, body_rate_rad_s, seed)
