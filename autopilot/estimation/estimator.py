"""Follow the vessel from snapshot to snapshot, and say where it will be when a command acts."""

from collections import deque

from autopilot.estimation.blending import Blend
from autopilot.estimation.observer import Observer
from autopilot.estimation.rigid_body import TurnMeter
from autopilot.estimation.ticks import TickCounter
from autopilot.estimation.torque_report import TorqueReport
from autopilot.matrices import product, times
from autopilot.plant import (
    Actuators,
    Corrections,
    Motion,
    Plant,
    State,
    lag_share,
)
from autopilot.signals import ZERO, Snapshot
from frames import Vector3, algebra

# After a longer gap, what was estimated says nothing about the present.
_LONGEST_GAP_S = 1.0
# More than any delay, and enough for the slowest actuator to have followed.
_KEPT_TICKS = 30


class Estimator:
    """Call `restart` with the first snapshot, and `follow` with each later one."""

    def __init__(self) -> None:
        self.ticks = TickCounter()
        self.meter = TurnMeter()
        self.corrections = Corrections()
        self._sent = deque([ZERO] * _KEPT_TICKS, _KEPT_TICKS)
        self._torques_rad_s2 = deque([ZERO], _KEPT_TICKS)
        self._mapped: object = None

    @property
    def plant(self) -> Plant:
        return self._report.plant

    def forget_inputs(self) -> None:
        """While the autopilot stands by, its inputs are zero."""
        self._sent.extend([ZERO] * _KEPT_TICKS)

    def restart(self, snapshot: Snapshot, applied: Vector3) -> None:
        """Forget the motion. The inputs on their way still act, on the vessel as it is now."""
        self._before = snapshot
        self._report = TorqueReport(snapshot, self.corrections.is_swapped)
        self.observer = Observer(snapshot.usable_rate_rad_s)
        self._blend = Blend(snapshot.usable_rate_rad_s)
        self._actuators = [Actuators() for _ in range(3)]
        for inputs in (*self._sent, applied):
            self._send(inputs)

    def follow(
        self,
        snapshot: Snapshot,
        applied: Vector3,
        bandwidths_rad_s: Vector3,
        *,
        use_parts: bool,
        adapt: bool,
    ) -> Motion | None:
        """None if time or the attitude has jumped, which calls for a `restart`."""
        before, self._before = self._before, snapshot
        gap_s = snapshot.time_s - before.time_s
        if not 0 < gap_s < _LONGEST_GAP_S:
            return None
        if (turn := self.meter.measure(before, snapshot, use_parts=use_parts)) is None:
            return None
        torques_rad_s2, push_rad_s2, mode = [], ZERO, self.corrections.mode
        for _ in range(self.ticks.count(gap_s)):
            torques_rad_s2.append(self._send(applied))
            push_rad_s2 = self._push_rad_s2(self.corrections.delay_ticks)
            self.observer.advance(push_rad_s2, self.ticks.tick_s)
            if mode:
                torque_rad_s2 = self._torques_rad_s2[-1 - self.corrections.delay_ticks]
                gain = self.corrections.mode_gain
                self.observer.advance_bend(mode, gain, torque_rad_s2, self.ticks.tick_s)
        if adapt:
            turn = self._blend.blended(turn, push_rad_s2, gap_s)
        self.observer.correct(turn, bandwidths_rad_s, gap_s, mode)
        self._report.update(snapshot, push_rad_s2, self.observer.disturbance_rad_s2, gap_s)
        return Motion(self.ticks.tick_s, torques_rad_s2, turn.rigid_rad, turn.shows_bending)

    def correct(self, corrections: Corrections) -> None:
        """Take new corrections. What they now account for is no longer a disturbance."""
        if corrections.is_swapped != self.corrections.is_swapped:
            self.corrections = corrections
            self.restart(self._before, self._sent.pop())
        elif corrections is not self.corrections:
            was_rad_s2 = self._push_rad_s2(corrections.delay_ticks)
            self.corrections = corrections
            for axis, push_rad_s2 in enumerate(self._push_rad_s2(corrections.delay_ticks)):
                self.observer.disturbance_rad_s2[axis] += was_rad_s2[axis] - push_rad_s2

    def predict(self, target_inertial_rad_s: Vector3) -> State:
        ages = range(self.corrections.delay_ticks - 1, -1, -1)
        pending = [self._push_rad_s2(age) for age in ages]
        release_s = [self._release_s(axis, pending[-1][axis]) for axis in (0, 1, 2)]
        attitude = self._before.inertial_from_body
        target_rad_s = algebra.rotate(algebra.inverse(attitude), target_inertial_rad_s)
        return self.observer.predict(attitude, pending, self.ticks.tick_s, release_s, target_rad_s)

    def _send(self, inputs: Vector3) -> Vector3:
        """Add one tick of input, and return its torque as reported."""
        self._sent.append(inputs)
        (roll, pitch, yaw), axes, tick_s = self._actuators, self.plant.axes, self.ticks.tick_s
        lagged = reported = (
            roll.step(inputs[0], axes[0], tick_s),
            pitch.step(inputs[1], axes[1], tick_s),
            yaw.step(inputs[2], axes[2], tick_s),
        )
        if (lags_s := self.corrections.lag_s) != ZERO:
            (x, y, z), (a, b, c) = self._torques_rad_s2[-1], reported
            lagged = (
                x + (a - x) * lag_share(lags_s[0], tick_s),
                y + (b - y) * lag_share(lags_s[1], tick_s),
                z + (c - z) * lag_share(lags_s[2], tick_s),
            )
        self._torques_rad_s2.append(lagged)
        return reported

    def _push_rad_s2(self, age_ticks: int) -> Vector3:
        """The acceleration from the input that was sent so many ticks before the last."""
        matrices = self._report.plant.acceleration_from_torque, self.corrections.effectiveness
        if matrices != self._mapped:
            self._mapped, self._push_from_torque = matrices, product(*matrices)
        return times(self._push_from_torque, self._torques_rad_s2[-1 - age_ticks])

    def _release_s(self, axis: int, push_rad_s2: float) -> float:
        """For how long, in effect, an acceleration goes on once the input stops asking for it."""
        authority, tick_s = self._report.plant.axes[axis], self.ticks.tick_s
        lag_s = authority.lag_s + self.corrections.lag_s[axis]
        release_s = tick_s / lag_share(lag_s, tick_s) - tick_s
        if authority.shares.surface:
            full_rad_s2 = authority.mean_rad_s2 * self.corrections.effectiveness[axis][axis]
            travel = abs((push_rad_s2 + self.observer.disturbance_rad_s2[axis]) / full_rad_s2)
            travel_s = min(travel, 1.0) / self._report.plant.surface_rate_per_s
            release_s += authority.shares.surface * travel_s / 2
        return release_s
