"""How a simple craft turns.

Axes are KSP's: x right, y nose, z belly, so triples are (pitch, roll, yaw).
Quaternion algebra is the same in either handedness, so `Quaternion` serves unchanged.
"""

import cmath
import math
import random

from autopilot.errors import FlightError
from autopilot.sim.craft import Actuator, Craft, PerAxis
from autopilot.sim.readings import SimPart, TorquePair
from autopilot.sim.vectors import ZERO, Y, add, scale, unit
from autopilot.text import printable
from frames import Quaternion, Vector3
from frames.algebra import Matrix3

_BENDING_AXES = (0, 2)
_NO_TORQUE = TorquePair(ZERO, ZERO)
# From under this rate, no valid craft can overflow within one tick.
_WILDEST_RAD_S = 1e6
# The file gives the air's torques and not its pressure, so any steady value will do.
_AIRSTREAM_PA = 9000.0


def _triple(values: PerAxis) -> Vector3:
    return (values.pitch, values.roll, values.yaw)


class SimVessel:
    """A rigid body with actuators, and optionally air and a bending mode."""

    def __init__(
        self,
        craft: Craft,
        world_from_body: Quaternion | None = None,
        body_rate_rad_s: Vector3 = ZERO,
        seed: int = 0,
    ) -> None:
        self.world_from_body = world_from_body or Quaternion.identity()
        self.body_rate_rad_s = body_rate_rad_s
        self.world_airflow = self.world_from_body.rotate(Y)
        """The direction toward which the air turns the nose."""
        self.torque_scale = 1.0
        """Multiplies the true torque alone; 0 is a flat battery, which the game does not report."""
        self.rcs_on = True
        self.throttle = 0.0
        """Has no effect: a simple craft's gimbals have the torque that its file gives."""
        self._time_s = 0.0
        self._random = random.Random(seed)
        self._deflections: list[list[float]] = []
        self._bend_rad = [0.0, 0.0, 0.0]
        self._bend_rate_rad_s = [0.0, 0.0, 0.0]
        self.refit(craft)

    def refit(self, craft: Craft) -> None:
        """Become another craft without changing the motion, as in staging or throttling."""
        self._fitted_as = craft
        now_s = self._time_s + 1e-9
        self._next_event_s = min((e.at for e in craft.events if e.at > now_s), default=math.inf)
        self.craft = craft = craft.after(now_s)
        self.inertia_kg_m2 = x, y, z = _triple(craft.inertia)
        self.inertia_tensor_kg_m2: Matrix3 = ((x, 0.0, 0.0), (0.0, y, 0.0), (0.0, 0.0, z))
        self.is_in_air = craft.air is not None if craft.flying is None else craft.flying
        self.dynamic_pressure_pa = _AIRSTREAM_PA if craft.air else 0.0
        self._reported: dict[str, TorquePair] = {}
        for each in craft.actuators:
            positive, negative = self._reported.get(each.kind, (ZERO, ZERO))
            torque = scale(_triple(each.torque), craft.reported)
            self._reported[each.kind] = TorquePair(
                add(positive, torque), add(negative, torque, each.back)
            )
        if len(self._deflections) != len(craft.actuators):
            self._deflections = [[0.0, 0.0, 0.0] for _ in craft.actuators]
        if craft.flex is None:
            self._bend_rad = [0.0, 0.0, 0.0]
            self._bend_rate_rad_s = [0.0, 0.0, 0.0]

    def align_air(self) -> None:
        self.world_airflow = self.world_from_body.rotate(Y)

    def fly_through(self, world_velocity_m_s: Vector3, density_kg_m3: float) -> None:
        """Only the direction counts, since the file gives the air's strength."""
        self.world_airflow = unit(world_velocity_m_s)

    def parts(self) -> list[SimPart]:
        return []

    def world_from_part(self, index: int) -> Quaternion:
        """The file says only how the control point bends, so any part turns with that."""
        return self.sensed_attitude()

    def reported_torque_pair_n_m(self, kind: str) -> TorquePair:
        is_working = kind in self._reported and (kind != "rcs" or self.rcs_on)
        return self._reported[kind] if is_working else _NO_TORQUE

    def reported_torque_n_m(self, kind: str) -> Vector3:
        return self.reported_torque_pair_n_m(kind).positive

    def sensed_attitude(self) -> Quaternion:
        """The control point's attitude: that of the rigid body, plus the bend."""
        if self.craft.flex is None:
            return self.world_from_body
        x, y, z = self._bend_rad
        return self.world_from_body * Quaternion.from_rotation_vector((x, y, z))

    def sense_world_rate_rad_s(self) -> Vector3:
        """The angular velocity as the game reports it, with fresh noise on each call."""
        x, y, z = (
            rate + bend + self.craft.rate_bias + self._random.gauss(0.0, self.craft.noise)
            for rate, bend in zip(self.body_rate_rad_s, self._bend_rate_rad_s, strict=True)
        )
        return self.world_from_body.rotate((x, y, z))

    def step(self, inputs: Vector3, tick_s: float) -> None:
        """Advance one tick under the (pitch, roll, yaw) inputs that are acting now.

        Raises FlightError if the vessel spins absurdly. A caller always sees that rate first.
        """
        if math.hypot(*self.body_rate_rad_s) > _WILDEST_RAD_S:
            raise FlightError(
                f"The craft '{printable(self.craft.name)}' spun too fast to simulate. Check its "
                "file: the torque, disturbance, stiffness or damping is too large for the inertia."
            )
        control = self._control_torque_n_m(inputs, tick_s)
        disturbance = self._disturbance_n_m()
        x, y, z = (
            self.body_rate_rad_s[axis]
            + tick_s * (control[axis] + disturbance[axis]) / self.inertia_kg_m2[axis]
            for axis in range(3)
        )
        self.body_rate_rad_s = (x, y, z)
        turn = Quaternion.from_rotation_vector((x * tick_s, y * tick_s, z * tick_s))
        self.world_from_body = Quaternion(*(self.world_from_body * turn))
        self._bend(control, tick_s)
        self._turn_airflow(tick_s)
        self._time_s += tick_s
        if self._time_s + 1e-9 >= self._next_event_s:
            self.refit(self._fitted_as)

    def _control_torque_n_m(self, inputs: Vector3, tick_s: float) -> list[float]:
        total = [0.0, 0.0, 0.0]
        for actuator, deflections in zip(self.craft.actuators, self._deflections, strict=True):
            if actuator.kind == "rcs" and not self.rcs_on:
                continue
            for axis, torque in enumerate(_triple(actuator.torque)):
                deflections[axis] += _travel(actuator, deflections[axis], inputs[axis], tick_s)
                share = actuator.effectiveness * (actuator.back if deflections[axis] < 0 else 1.0)
                total[axis] += deflections[axis] * torque * share
        # A positive input is a negative torque about KSP's axes.
        return [
            -torque * effectiveness * self.torque_scale
            for torque, effectiveness in zip(total, _triple(self.craft.effectiveness), strict=True)
        ]

    def _disturbance_n_m(self) -> list[float]:
        craft = self.craft
        x, y, z = self.body_rate_rad_s
        torque = [-value for value in _triple(craft.disturbance)]
        if craft.air is not None:
            flow_x, _, flow_z = self.world_from_body.inverse().rotate(self.world_airflow)
            torque[0] += craft.air.stiffness * flow_z - craft.air.damping.pitch * x
            torque[1] -= craft.air.damping.roll * y
            torque[2] -= craft.air.stiffness_in_yaw * flow_x + craft.air.damping.yaw * z
        if craft.gyroscopic:
            inertia_x, inertia_y, inertia_z = self.inertia_kg_m2
            torque[0] -= (inertia_z - inertia_y) * y * z
            torque[1] -= (inertia_x - inertia_z) * z * x
            torque[2] -= (inertia_y - inertia_x) * x * y
        return torque

    def _turn_airflow(self, tick_s: float) -> None:
        if (air := self.craft.air) and (air.lift.pitch or air.lift.yaw):
            x, y, z = self.world_from_body.inverse().rotate(self.world_airflow)
            x, z = x * math.exp(-air.lift.yaw * tick_s), z * math.exp(-air.lift.pitch * tick_s)
            self.world_airflow = self.world_from_body.rotate(unit((x, y, z)))

    def _bend(self, control_n_m: list[float], tick_s: float) -> None:
        flex = self.craft.flex
        if flex is None:
            return
        natural_rad_s = math.tau * flex.hz
        pole = natural_rad_s * complex(-flex.damping, math.sqrt(1 - flex.damping**2))
        for axis in _BENDING_AXES:
            # The exact step: a damped swing about the bend that this torque would hold.
            rest_rad = flex.gain * control_n_m[axis] / self.inertia_kg_m2[axis] / natural_rad_s**2
            offset_rad = self._bend_rad[axis] - rest_rad
            phase_rad = (pole.real * offset_rad - self._bend_rate_rad_s[axis]) / pole.imag
            swing = complex(offset_rad, phase_rad) * cmath.exp(pole * tick_s)
            self._bend_rad[axis] = rest_rad + swing.real
            self._bend_rate_rad_s[axis] = (swing * pole).real


def _travel(actuator: Actuator, deflection: float, command: float, tick_s: float) -> float:
    """How far an actuator moves toward its command in one tick."""
    command = 0.0 if abs(command) < actuator.threshold else max(-1.0, min(1.0, command))
    travel = command - deflection
    if actuator.lag:
        travel *= 1 - math.exp(-tick_s / actuator.lag)
    if actuator.rate is not None:
        travel = max(-actuator.rate * tick_s, min(actuator.rate * tick_s, travel))
    return travel
