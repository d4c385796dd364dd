"""The law itself: an angle PID and a rate PID per axis, from an error to an acceleration."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from simple_pid import PID

from autopilot.control.actuators import clamp
from autopilot.control.approach import speed_limit
from autopilot.control.envelope import Envelope
from autopilot.control.predictor import Outlook
from autopilot.control.settings import Settings
from autopilot.signals import Terms
from frames import Vector3

ROLL, PITCH, YAW = range(3)
# Roll is one turn and the swing of the nose another, in which pitch and yaw arrive together.
_TURNS = ((ROLL,), (PITCH, YAW))

_WILD_SPIN_RAD_S = 4.0


class Demand(NamedTuple):
    acceleration_rad_s2: list[float]
    """What the controls should supply."""
    wanted_rate_rad_s: Vector3
    angle_terms_rad_s: Terms
    rate_terms_rad_s2: Terms
    feedforward_rad_s2: Vector3


class _Plan(NamedTuple):
    """What the angle loops want of each axis."""

    rate_rad_s: list[float]
    feedforward_rad_s2: list[float]
    """How fast that rate changes as the angle closes."""


class Loops:
    def __init__(self) -> None:
        # The loops run on game time, so they get no clock.
        self._angle_pids = [PID(sample_time=None, time_fn=float) for _ in range(3)]
        self._rate_pids = [PID(sample_time=None, time_fn=float) for _ in range(3)]
        # An integral rests while its loop is at a limit, or it would wind up in a long turn.
        self._at_limit = [True, True, True]

    def step(
        self,
        error_rad: Sequence[float],
        target_rate_rad_s: Vector3,
        outlooks: Sequence[Outlook],
        envelopes: Sequence[Envelope],
        settings: Settings,
        step_s: float,
    ) -> Demand:
        closing = [outlooks[axis].rate_rad_s - target_rate_rad_s[axis] for axis in range(3)]
        plan = self._run_angle_loops(error_rad, closing, envelopes, settings, step_s)
        for axes in _TURNS:
            is_limited = _limit_turn(plan, axes, error_rad, closing, outlooks, envelopes, settings)
            for axis in axes:
                self._at_limit[axis] = is_limited

        wanted, feedforward = plan
        share = settings.max_rate_rad_s / max(math.hypot(*wanted), settings.max_rate_rad_s)
        # Rolling carries the swing's direction round in body axes.
        feedforward[PITCH] += closing[ROLL] * wanted[YAW] * share
        feedforward[YAW] -= closing[ROLL] * wanted[PITCH] * share
        for axis in range(3):
            wanted[axis] = wanted[axis] * share + target_rate_rad_s[axis]

        spin_rad_s = math.hypot(*closing)
        return Demand(
            self._run_rate_loops(plan, spin_rad_s, outlooks, envelopes, settings, step_s),
            (wanted[0], wanted[1], wanted[2]),
            _terms(self._angle_pids),
            _terms(self._rate_pids),
            (feedforward[0], feedforward[1], feedforward[2]),
        )

    def _run_angle_loops(
        self,
        error_rad: Sequence[float],
        closing_rad_s: Sequence[float],
        envelopes: Sequence[Envelope],
        settings: Settings,
        step_s: float,
    ) -> _Plan:
        plan = _Plan([], [])
        for axis, pid in enumerate(self._angle_pids):
            kp, ki, pid.Kd = settings.angle_gains[axis]
            _, _, _, pace, reversal_s = envelopes[axis]
            pid.Kp = kp * pace / (1 + kp * pace * reversal_s)
            pid.Ki = 0.0 if self._at_limit[axis] else ki * pace**2
            plan.rate_rad_s.append(pid(-error_rad[axis], step_s) or 0.0)
            plan.feedforward_rad_s2.append(-pid.Kp * closing_rad_s[axis])
        return plan

    def _run_rate_loops(
        self,
        plan: _Plan,
        spin_rad_s: float,
        outlooks: Sequence[Outlook],
        envelopes: Sequence[Envelope],
        settings: Settings,
        step_s: float,
    ) -> list[float]:
        # In a wild spin, forces turn too fast to foresee: only damp it, and at any cost.
        foresight = 1 / (1 + (spin_rad_s / max(_WILD_SPIN_RAD_S, 2 * settings.max_rate_rad_s)) ** 8)
        accelerations = []
        for axis, pid in enumerate(self._rate_pids):
            kp, ki, pid.Kd = settings.rate_gains[axis]
            authority, _, allowed, pace, _ = envelopes[axis]
            _, _, rate_rad_s, outside_rad_s2, inputs_act = outlooks[axis]
            self._at_limit[axis] |= not inputs_act
            pid.Kp = kp * pace
            pid.Ki = 0.0 if self._at_limit[axis] else ki * pace**2
            pid.setpoint = plan.rate_rad_s[axis]
            net = (pid(rate_rad_s, step_s) or 0.0) + foresight * plan.feedforward_rad_s2[axis]
            # Stopping a spin, or answering a large outside force, comes before caution.
            urgent = max(spin_rad_s * pace, 2 * abs(outside_rad_s2))
            allowed = max(allowed, min(urgent, settings.max_acceleration_rad_s2 / foresight))
            self._at_limit[axis] |= abs(net) > min(allowed, authority)
            accelerations.append(clamp(net, allowed) - foresight * outside_rad_s2)
        return accelerations


def _limit_turn(
    plan: _Plan,
    axes: Sequence[int],
    error_rad: Sequence[float],
    closing_rad_s: Sequence[float],
    outlooks: Sequence[Outlook],
    envelopes: Sequence[Envelope],
    settings: Settings,
) -> bool:
    """Hold a turn under the braking curve, whose deceleration then becomes the feedforward."""
    angle = math.hypot(*[error_rad[axis] for axis in axes])
    speed = math.hypot(*[plan.rate_rad_s[axis] for axis in axes])
    if not (angle and speed):
        return False
    direction = [(axis, error_rad[axis] / angle) for axis in axes]
    along = sum([closing_rad_s[axis] * share for axis, share in direction])
    limit, slope = speed_limit(angle, speed, along, direction, outlooks, envelopes, settings)
    if limit >= speed:
        return False
    for axis, share in direction:
        plan.rate_rad_s[axis] *= limit / speed
        across = closing_rad_s[axis] - along * share
        plan.feedforward_rad_s2[axis] = -slope * along * share - limit / angle * across
    return True


def _terms(pids: list[PID]) -> Terms:
    roll, pitch, yaw = pids
    return Terms(*zip(roll.components, pitch.components, yaw.components, strict=True))
