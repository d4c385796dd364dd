"""The forces of actuators and of the air, in the control point's axes.

A positive input is a negative torque about its axis. Each actuator judges what to do by its own
lever arm, as in the game, so an input about one axis may also turn the vessel about another.
There are too few fittings for NumPy to pay, so all of this is in plain floats.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from autopilot.sim.parts.blueprint import Engine, Fin, Fitting, Part, Thruster
from autopilot.sim.vectors import ZERO, add, scale, unit
from frames import Quaternion, Vector3
from frames.algebra import cross, dot

RCS_THRESHOLD = 0.05
WHEEL_LAG_S = 0.022
# An actuator this near to an axis is not used to turn about it.
_SHORTEST_LEVER_M = 0.2
_CROSSFLOW_DRAG = 0.5


class Pose(NamedTuple):
    """Where a part is and how it moves."""

    axes: Sequence[Vector3]
    """The rows of the matrix that turns the part's axes into the control point's."""
    arm_m: Vector3
    """From the vessel's centre of mass."""
    spin_rad_s: Vector3
    drift_m_s: Vector3
    """The velocity that a point fixed to this part would have at the vessel's centre of mass."""


class Mount(ABC):
    """An actuator on a part. Its setting is a throttle, an angle or a sideways tilt."""

    kind: str

    def __init__(self, owner: int, fitting: Fitting, turn: Quaternion) -> None:
        self.owner = owner
        self._at, self._way = fitting.turned(turn)
        self.offset_m = self.arm_m = self.way = ZERO

    def place(self, pose: Pose, density_kg_m3: float, throttle: float) -> None:
        """Take up the part's pose, before any force is asked for."""
        self.offset_m = _turned(pose.axes, self._at)
        self.way = _turned(pose.axes, self._way)
        self.arm_m = add(pose.arm_m, self.offset_m)

    @abstractmethod
    def steady_force_n(self, inputs: Vector3) -> Vector3:
        """The force once it has got to where these inputs send it."""

    @abstractmethod
    def move(self, inputs: Vector3, tick_s: float) -> Vector3:
        """Follow the inputs for a tick, and give the force."""


class ThrusterMount(Mount):
    kind = "rcs"

    def __init__(self, owner: int, thruster: Thruster, turn: Quaternion) -> None:
        super().__init__(owner, thruster, turn)
        self._thrust_n = thruster.thrust

    def steady_force_n(self, inputs: Vector3) -> Vector3:
        """The inputs have been through `past_threshold`."""
        share = dot(self.way, unit(cross(self.arm_m, inputs))) * math.hypot(*inputs)
        return scale(self.way, min(share, 1.0) * self._thrust_n) if share > 0 else ZERO

    def move(self, inputs: Vector3, tick_s: float) -> Vector3:
        return self.steady_force_n(inputs)


class EngineMount(Mount):
    kind = "gimbal"

    def __init__(self, owner: int, engine: Engine, turn: Quaternion) -> None:
        super().__init__(owner, engine, turn)
        self._full_thrust_n, self._lag_s = engine.thrust, engine.lag
        self._range_rad = math.radians(engine.gimbal_deg)
        self._tilt = ZERO

    def place(self, pose: Pose, density_kg_m3: float, throttle: float) -> None:
        super().place(pose, density_kg_m3, throttle)
        self._axes, self._thrust_n = pose.axes, throttle * self._full_thrust_n
        self._pushes = _pushes(self.arm_m)

    def steady_force_n(self, inputs: Vector3) -> Vector3:
        return self._force_n(self._wanted_tilt(inputs))

    def move(self, inputs: Vector3, tick_s: float) -> Vector3:
        kept = math.exp(-tick_s / self._lag_s) if self._lag_s else 0.0
        self._tilt = add(scale(self._tilt, kept), self._wanted_tilt(inputs), 1 - kept)
        return self._force_n(self._tilt)

    def _wanted_tilt(self, inputs: Vector3) -> Vector3:
        """In the part's axes, about each of which the gimbal has its own stop."""
        if not self._range_rad:
            return ZERO
        side = _turned_back(self._pushes, inputs)
        x, y, z = _turned_back(self._axes, add(side, self.way, -dot(side, self.way)))
        return scale((_within(x), _within(y), _within(z)), self._range_rad)

    def _force_n(self, tilt: Vector3) -> Vector3:
        return scale(unit(add(self.way, _turned(self._axes, tilt))), self._thrust_n)


class FinMount(Mount):
    kind = "surface"

    def __init__(self, owner: int, fin: Fin, turn: Quaternion) -> None:
        super().__init__(owner, fin, turn)
        self._area_m2 = fin.area
        self._range_rad = math.radians(fin.control_deg)
        self._speed_rad_s = math.radians(fin.speed_deg_s)
        self._answers = [letter in fin.axes for letter in "pry"]
        self._angle_rad = 0.0
        self._shares = ZERO

    def place(self, pose: Pose, density_kg_m3: float, throttle: float) -> None:
        super().place(pose, density_kg_m3, throttle)
        velocity_m_s = add(pose.drift_m_s, cross(pose.spin_rad_s, self.arm_m))
        self._attack_rad = -math.asin(_within(dot(unit(velocity_m_s), self.way)))
        # A flat plate's lift coefficient, 2·sin(2α), peaks at 2.
        self._most_lift_n = density_kg_m3 * dot(velocity_m_s, velocity_m_s) * self._area_m2
        if self._range_rad:
            pitch, roll, yaw = _turned(_pushes(self.arm_m), self.way)
            answers = self._answers
            self._shares = (pitch * answers[0], roll * answers[1], yaw * answers[2])

    def steady_force_n(self, inputs: Vector3) -> Vector3:
        return self._force_n(self._wanted_rad(inputs))

    def move(self, inputs: Vector3, tick_s: float) -> Vector3:
        gap_rad = self._wanted_rad(inputs) - self._angle_rad
        self._angle_rad += _within(gap_rad, self._speed_rad_s * tick_s)
        return self._force_n(self._angle_rad)

    def _wanted_rad(self, inputs: Vector3) -> float:
        return _within(dot(self._shares, inputs)) * self._range_rad

    def _force_n(self, angle_rad: float) -> Vector3:
        return scale(self.way, self._most_lift_n * math.sin(2 * (self._attack_rad + angle_rad)))


def mounts_on(owner: int, part: Part, turn: Quaternion) -> list[Mount]:
    return [
        *(ThrusterMount(owner, each, turn) for each in part.rcs),
        *(EngineMount(owner, each, turn) for each in part.engines),
        *(FinMount(owner, each, turn) for each in part.fins),
    ]


def past_threshold(inputs: Vector3) -> Vector3:
    """The inputs as thrusters see them."""
    pitch, roll, yaw = (each if abs(each) >= RCS_THRESHOLD else 0.0 for each in inputs)
    return (pitch, roll, yaw)


def drag_n(part: Part, pose: Pose, density_kg_m3: float) -> Vector3:
    """The air's force on the cylinder itself, from the flow across it and along it."""
    velocity_m_s = add(pose.drift_m_s, cross(pose.spin_rad_s, pose.arm_m))
    nose = (pose.axes[0][1], pose.axes[1][1], pose.axes[2][1])
    side_m2 = _CROSSFLOW_DRAG * 2 * part.size[0] * part.size[1]
    swept = add(
        scale(velocity_m_s, side_m2), nose, (part.front - side_m2) * dot(velocity_m_s, nose)
    )
    return scale(swept, -density_kg_m3 / 2 * math.hypot(*velocity_m_s))


def _pushes(arm_m: Vector3) -> tuple[Vector3, Vector3, Vector3]:
    """For each axis, the unit force at this arm that best gives a positive input's torque."""
    x, y, z = arm_m
    a, b, c = (
        1 / lever_m if lever_m > _SHORTEST_LEVER_M else 0.0
        for lever_m in (math.hypot(y, z), math.hypot(x, z), math.hypot(x, y))
    )
    return ((0.0, a * z, -a * y), (-b * z, 0.0, b * x), (c * y, -c * x, 0.0))


def _turned(rows: Sequence[Vector3], vector: Vector3) -> Vector3:
    (a, b, c), (d, e, f), (g, h, i) = rows
    x, y, z = vector
    return (a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z)


def _turned_back(rows: Sequence[Vector3], vector: Vector3) -> Vector3:
    (a, b, c), (d, e, f), (g, h, i) = rows
    x, y, z = vector
    return (a * x + d * y + g * z, b * x + e * y + h * z, c * x + f * y + i * z)


def _within(value: float, most: float = 1.0) -> float:
    return most if value > most else -most if value < -most else value
