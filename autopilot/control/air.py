"""The air's torque on one axis, in units of acceleration."""

from typing import NamedTuple

from frames import Quaternion, Vector3, algebra


class AirNow(NamedTuple):
    """How the air's torque changes with motion, at the present attitude."""

    stiffness_per_s2: float = 0.0
    """The pull back per radian turned. Negative is unstable."""
    damping_per_s: float = 0.0
    drift_rad_s3: float = 0.0
    """Rolling carries the torque from pitch to yaw and back."""

    def advance(
        self, rate_rad_s: float, outside_rad_s2: float, control_rad_s2: float, step_s: float
    ) -> tuple[float, float]:
        """The rate and the outside acceleration one step later."""
        stiffness, damping, drift = self
        change_rad_s = (control_rad_s2 + outside_rad_s2) * step_s
        rate_rad_s += change_rad_s
        outside_rad_s2 += (drift - stiffness * rate_rad_s) * step_s - damping * change_rad_s
        return rate_rad_s, outside_rad_s2


NO_AIR = AirNow()


class Air(NamedTuple):
    inertial_pull_per_s2: Vector3 = (0.0, 0.0, 0.0)
    """Where the air turns the nose to, times how hard. It holds at any attitude."""
    damping_per_s: float = 0.0

    def at(self, inertial_from_body: Quaternion, axis: int, roll_rate_rad_s: float) -> AirNow:
        pull = algebra.rotate(algebra.inverse(inertial_from_body), self.inertial_pull_per_s2)
        return AirNow(pull[0], self.damping_per_s, pull[axis] * roll_rate_rad_s)
