"""Estimate the rigid body's attitude, rate and disturbance, and predict them through the delay.

Each axis has an extended state observer with all three poles at one bandwidth (Gao, 2003). The
inputs that are still on their way are flown through the same model, as in a Smith predictor. Where
a bend is known, it is a state too, which keeps it out of the others as a notch filter would.
"""

import functools
import math
from collections.abc import Sequence

from autopilot.estimation.rigid_body import Turn
from autopilot.matrices import triple
from autopilot.plant import Mode, State
from autopilot.signals import ZERO
from frames import Vector3, algebra

# The estimate is drawn to the control point's own attitude at this share of the bandwidth: slowly
# enough to keep its bending out.
ANCHOR_SHARE = 0.04
# What the disturbance has gained within about this time may be only a swing.
RECENT_S = 1.0
# A smaller fall of the bandwidth is only the schedule following the link or the torque.
CUT_SHARE = 0.75
# An error in the estimate of a bend dies away with this damping, which is also the notch's width.
NOTCH_DAMPING = 0.4
# Snapshots that lie nearly half a cycle apart cannot tell where in its swing a bend is.
MOST_CYCLES_PER_GAP = 0.4


@functools.lru_cache(maxsize=32)
def observer_gains(
    bandwidth_rad_s: float, step_s: float, mode: Mode | None = None
) -> tuple[float, float, float, complex]:
    """What one radian of innovation adds to the angle, the rate, the disturbance and the bend.

    They follow from the partial fractions of the wanted poles' polynomial over the model's own.
    """
    rest = 1 - math.exp(-bandwidth_rad_s * step_s)
    # Of 1 ÷ (z - 1), and of its square and cube.
    first, second, third, bend_gain = 3 * rest, 3 * rest**2, rest**3, 0j
    if mode and mode.hz * step_s < MOST_CYCLES_PER_GAP:
        own, wanted = (each.step(step_s)[0] for each in (mode, Mode(mode.hz, NOTCH_DAMPING)))
        residue, near = (own - wanted) * (own - wanted.conjugate()) / (1j * own.imag), 1 / (1 - own)
        bend_gain = residue * (1 - rest * near) ** 3 / own
        # The bend's factor of that fraction, as a series about z = 1.
        a, b, c = 1 + (residue * near).real, -(residue * near**2).real, (residue * near**3).real
        first, second, third = a * first + b * second + c * third, a * second + b * third, a * third
    return first - second + third, (second - 2 * third) / step_s, third / step_s**2, bend_gain


class Observer:
    def __init__(self, rate_rad_s: Vector3) -> None:
        self.rate_rad_s = list(rate_rad_s)
        self.disturbance_rad_s2 = [0.0, 0.0, 0.0]
        self.innovation_rad = [0.0, 0.0, 0.0]
        """How far the measured rigid body is ahead of the estimate."""
        self.bend_rad = [0.0, 0.0, 0.0]
        """How far the control point is ahead of the rigid body."""
        self._swings_rad = [0j, 0j, 0j]
        self._recent_rad_s2, self._bandwidths_rad_s = [0.0, 0.0, 0.0], ZERO

    def advance(self, push_rad_s2: Vector3, tick_s: float) -> None:
        """Fly the model through one tick, with the acceleration that the inputs give."""
        rate_rad_s, disturbance_rad_s2 = self.rate_rad_s, self.disturbance_rad_s2
        for axis in (0, 1, 2):
            rate_rad_s[axis] += (push_rad_s2[axis] + disturbance_rad_s2[axis]) * tick_s
            self.innovation_rad[axis] -= rate_rad_s[axis] * tick_s

    def advance_bend(self, mode: Mode, gain: float, torque_rad_s2: Vector3, tick_s: float) -> None:
        pole, weight = mode.step(tick_s)
        for axis in (1, 2):
            pushed_rad = weight * gain * torque_rad_s2[axis]
            self._bend(axis, (pole - 1) * self._swings_rad[axis] + pushed_rad)

    def _bend(self, axis: int, change_rad: complex) -> None:
        """Count so much of the measured turn as a bend, and not as the rigid body's."""
        self._swings_rad[axis] += change_rad
        self.innovation_rad[axis] -= change_rad.real
        self.bend_rad[axis] += change_rad.real

    def correct(
        self, turn: Turn, bandwidths_rad_s: Vector3, gap_s: float, mode: Mode | None = None
    ) -> None:
        """Take in the turn that was measured over the ticks just flown."""
        rigid_rad, control_point_rad, _ = turn
        for axis in (0, 1, 2):
            bandwidth_rad_s = bandwidths_rad_s[axis]
            self._shrink_swing(axis, bandwidth_rad_s, gap_s)
            bend_rad = self.bend_rad[axis] + control_point_rad[axis] - rigid_rad[axis]
            self.bend_rad[axis] = bend_rad / (1 + ANCHOR_SHARE * bandwidth_rad_s * gap_s)
            self.innovation_rad[axis] += rigid_rad[axis] + bend_rad - self.bend_rad[axis]
            innovation_rad = self.innovation_rad[axis]
            angle_gain, rate_gain, disturbance_gain, bend_gain = observer_gains(
                bandwidth_rad_s, round(gap_s, 6), mode if axis else None
            )
            if bend_gain:
                self._bend(axis, bend_gain * innovation_rad)
            self.innovation_rad[axis] -= angle_gain * innovation_rad
            self.rate_rad_s[axis] += rate_gain * innovation_rad
            self.disturbance_rad_s2[axis] += disturbance_gain * innovation_rad
            self._recent_rad_s2[axis] += disturbance_gain * innovation_rad
        self._bandwidths_rad_s = bandwidths_rad_s

    def _shrink_swing(self, axis: int, bandwidth_rad_s: float, gap_s: float) -> None:
        """After a cut in the bandwidth, a swing of the disturbance would linger as false trim.

        So it shrinks as the disturbance's gain does, with the cube of the bandwidth.
        """
        self._recent_rad_s2[axis] /= 1 + gap_s / RECENT_S
        if bandwidth_rad_s < CUT_SHARE * (was_rad_s := self._bandwidths_rad_s[axis]):
            change_rad_s2 = ((bandwidth_rad_s / was_rad_s) ** 3 - 1) * self._recent_rad_s2[axis]
            self.disturbance_rad_s2[axis] += change_rad_s2
            self._recent_rad_s2[axis] += change_rad_s2

    def predict(
        self,
        inertial_from_body: algebra.Numbers,
        pending_rad_s2: Sequence[Vector3],
        tick_s: float,
        release_s: Sequence[float],
        target_rad_s: Vector3 = ZERO,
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
            # The target is led by one time, so an axis that looks further ahead must allow for it.
            angle -= target_rad_s[axis] * (release_s[axis] - release_s[1])
            turn_rad.append(angle + rate * release_s[axis])
            rates_rad_s.append(rate + net * release_s[axis])
        turn = algebra.from_rotation_vector(turn_rad, algebra.FLOATS)
        return State(
            algebra.product(inertial_from_body, turn),
            triple(rates_rad_s),
            triple(self.disturbance_rad_s2),
            len(pending_rad_s2) * tick_s + release_s[1],
        )
