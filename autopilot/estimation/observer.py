"""Estimate the rigid body's attitude, rate and disturbance, and predict them through the delay.

Each axis has an extended state observer with all three poles at one bandwidth (Gao, 2003). The
inputs that are still on their way are flown through the same model, as in a Smith predictor.
"""

import math
from collections.abc import Sequence

from autopilot.estimation.rigid_body import Turn
from autopilot.matrices import triple
from autopilot.plant import State
from frames import Vector3, algebra

# The estimate is drawn to the control point's own attitude at this share of the bandwidth: slowly
# enough to keep its bending out.
ANCHOR_SHARE = 0.04


def observer_gains(bandwidth_rad_s: float, step_s: float) -> Vector3:
    """What one radian of innovation adds to the angle, the rate and the disturbance."""
    pole = math.exp(-bandwidth_rad_s * step_s)
    rest = (1 - pole) / step_s
    return (1 - pole * pole * pole, rest * (1 - pole) * (1 + 2 * pole), rest * rest * (1 - pole))


class Observer:
    def __init__(self, rate_rad_s: Vector3) -> None:
        self.rate_rad_s = list(rate_rad_s)
        self.disturbance_rad_s2 = [0.0, 0.0, 0.0]
        self.innovation_rad = [0.0, 0.0, 0.0]
        """How far the measured rigid body is ahead of the estimate."""
        self.bend_rad = [0.0, 0.0, 0.0]
        """How far the control point is ahead of the measured rigid body."""

    def advance(self, push_rad_s2: Vector3, tick_s: float) -> None:
        """Fly the model through one tick, with the acceleration that the inputs give."""
        rate_rad_s, disturbance_rad_s2 = self.rate_rad_s, self.disturbance_rad_s2
        for axis in (0, 1, 2):
            rate_rad_s[axis] += (push_rad_s2[axis] + disturbance_rad_s2[axis]) * tick_s
            self.innovation_rad[axis] -= rate_rad_s[axis] * tick_s

    def correct(self, turn: Turn, bandwidths_rad_s: Vector3, gap_s: float) -> None:
        """Take in the turn that was measured over the ticks just flown."""
        rigid_rad, control_point_rad = turn
        for axis in (0, 1, 2):
            bandwidth_rad_s = bandwidths_rad_s[axis]
            bend_rad = self.bend_rad[axis] + control_point_rad[axis] - rigid_rad[axis]
            self.bend_rad[axis] = bend_rad / (1 + ANCHOR_SHARE * bandwidth_rad_s * gap_s)
            self.innovation_rad[axis] += rigid_rad[axis] + bend_rad - self.bend_rad[axis]
            innovation_rad = self.innovation_rad[axis]
            angle_gain, rate_gain, disturbance_gain = observer_gains(bandwidth_rad_s, gap_s)
            self.innovation_rad[axis] -= angle_gain * innovation_rad
            self.rate_rad_s[axis] += rate_gain * innovation_rad
            self.disturbance_rad_s2[axis] += disturbance_gain * innovation_rad

    def predict(
        self,
        inertial_from_body: algebra.Numbers,
        pending_rad_s2: Sequence[Vector3],
        tick_s: float,
        release_s: Sequence[float],
    ) -> State:
        """The state when a new command takes hold.

        A slow actuator goes on pushing for `release_s` after that. Counting it now leaves the
        loops a plain double integrator.
        """
        turn_rad, rates_rad_s = [], []
        for axis in (0, 1, 2):
            angle = -self.innovation_rad[axis] - self.bend_rad[axis]
            rate, disturbance, net = self.rate_rad_s[axis], self.disturbance_rad_s2[axis], 0.0
            for push_rad_s2 in pending_rad_s2:
                net = push_rad_s2[axis] + disturbance
                rate += net * tick_s
                angle += rate * tick_s
            turn_rad.append(angle + rate * release_s[axis])
            rates_rad_s.append(rate + net * release_s[axis])
        turn = algebra.from_rotation_vector(turn_rad, algebra.FLOATS)
        return State(
            algebra.product(inertial_from_body, turn),
            triple(rates_rad_s),
            triple(self.disturbance_rad_s2),
            len(pending_rad_s2) * tick_s + release_s[1],
        )
