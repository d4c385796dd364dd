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
TURNS = ((ROLL,), (PITCH, YAW))
"""Roll is one turn and the swing of the nose another, in which pitch and yaw arrive together."""

_WILD_SPIN_RAD_S = 4.0


class Demand(NamedTuple):
    acceleration_rad_s2: list[float]
    """What the controls should supply."""
    wanted_rate_rad_s: Vector3
    angle_terms_rad_s: Terms
    rate_terms_rad_s2: Terms
    feedforward_rad_s2: Vector3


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

        # Angle → wanted rate. The feedforward is how fast that rate changes as the angle closes.
        wanted, feedforward = [], []
        for axis, pid in enumerate(self._angle_pids):
            kp, ki, pid.Kd = settings.angle_gains[axis]
            _, _, _, pace, reversal_s = envelopes[axis]
            pid.Kp = kp * pace / (1 + kp * pace * reversal_s)
            pid.Ki = 0.0 if self._at_limit[axis] else ki * pace**2
            wanted.append(pid(-error_rad[axis], step_s) or 0.0)
            feedforward.append(-pid.Kp * closing[axis])
        self._at_limit = [False, False, False]

        # Hold each turn under the braking curve, whose deceleration becomes the feedforward.
        for axes in TURNS:
            angle = math.hypot(*[error_rad[axis] for axis in axes])
            speed = math.hypot(*[wanted[axis] for axis in axes])
            if not (angle and speed):
                continue
            direction = [(axis, error_rad[axis] / angle) for axis in axes]
            along = sum([closing[axis] * share for axis, share in direction])
            limit, slope = speed_limit(
                angle, speed, along, direction, outlooks, envelopes, settings
            )
            for axis, share in direction if limit < speed else ():
                self._at_limit[axis] = True
                wanted[axis] *= limit / speed
                across = closing[axis] - along * share
                feedforward[axis] = -slope * along * share - limit / angle * across

        if (speed := math.hypot(*wanted)) > settings.max_rate_rad_s:
            wanted = [each * settings.max_rate_rad_s / speed for each in wanted]
        # Rolling carries the swing's direction round in body axes.
        feedforward[PITCH] += closing[ROLL] * wanted[YAW]
        feedforward[YAW] -= closing[ROLL] * wanted[PITCH]

        # Rate → acceleration. In a wild spin, forces turn too fast to foresee: only damp it.
        spin_rad_s = math.hypot(*closing)
        foresight = 1 / (1 + (spin_rad_s / max(_WILD_SPIN_RAD_S, 2 * settings.max_rate_rad_s)) ** 8)
        accelerations = []
        for axis, pid in enumerate(self._rate_pids):
            kp, ki, pid.Kd = settings.rate_gains[axis]
            authority, _, allowed, pace, _ = envelopes[axis]
            _, _, rate_rad_s, outside_rad_s2 = outlooks[axis]
            pid.Kp = kp * pace
            pid.Ki = 0.0 if self._at_limit[axis] or not authority else ki * pace**2
            pid.setpoint = wanted[axis] = wanted[axis] + target_rate_rad_s[axis]
            net = (pid(rate_rad_s, step_s) or 0.0) + foresight * feedforward[axis]
            # Stopping a spin, or answering a large outside force, comes before caution.
            urgent = max(spin_rad_s * pace, 2 * abs(outside_rad_s2))
            allowed = max(allowed, min(urgent, settings.max_acceleration_rad_s2 / foresight))
            self._at_limit[axis] |= abs(net) > min(allowed, authority)
            accelerations.append(clamp(net, allowed) - foresight * outside_rad_s2)

        return Demand(
            accelerations,
            (wanted[0], wanted[1], wanted[2]),
            _terms(self._angle_pids),
            _terms(self._rate_pids),
            (feedforward[0], feedforward[1], feedforward[2]),
        )


def _terms(pids: list[PID]) -> Terms:
    roll, pitch, yaw = pids
    return Terms(*zip(roll.components, pitch.components, yaw.components, strict=True))
