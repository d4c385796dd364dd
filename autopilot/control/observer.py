"""Estimate what the game does not report: the outside forces, and the bend within the attitude."""

import math
from functools import lru_cache

import numpy as np

from autopilot.control.air import AirNow
from autopilot.control.model import AxisModel, Bending

# How quickly each estimate follows what is measured, at full pace.
_RATE_BANDWIDTH_RAD_S = 30.0
_OUTSIDE_BANDWIDTH_RAD_S = 7.0
_BEND_WEIGHT = 2.0
_SETTLING_TICKS = 50


class Observer:
    """A Kalman filter for one axis. Its bend states are what notches a wobble out of the loop."""

    def __init__(self, rate_rad_s: float, outside_rad_s2: float = 0.0) -> None:
        self.rate_rad_s = rate_rad_s
        """The rigid body's, without the bend."""
        self.outside_rad_s2 = outside_rad_s2
        """From everything but the controls: air, offset thrust, gyroscopic torque."""
        self.bend_rad = 0.0
        self._bend_rate_rad_s = 0.0
        self._corrections = 0
        self._expected_rates_rad_s: list[float] = []

    def predict(self, model: AxisModel, air: AirNow, control_rad_s2: float, tick_s: float) -> None:
        """Pass one tick."""
        self.rate_rad_s, self.outside_rad_s2 = air.advance(
            self.rate_rad_s, self.outside_rad_s2, control_rad_s2, tick_s
        )
        self._expected_rates_rad_s.append(self.rate_rad_s)
        if model.bending:
            (a, b), (c, d) = _bend_motion(model.bending, tick_s)
            rest_rad = model.bending.gain * control_rad_s2 / model.bending.frequency_rad_s**2
            # At first, the best guess is the bend that the present push would hold.
            before_rad = self.bend_rad if self._corrections else rest_rad
            self.bend_rad = rest_rad + a * (before_rad - rest_rad) + b * self._bend_rate_rad_s
            self._bend_rate_rad_s = c * (before_rad - rest_rad) + d * self._bend_rate_rad_s
            self._expected_rates_rad_s[-1] += (self.bend_rad - before_rad) / tick_s

    def correct(self, model: AxisModel, seen_rad_s: float, tick_s: float, pace: float) -> float:
        """Take in the mean rate since the last correction. Returns how far off it was expected."""
        expected_rad_s = self._expected_rates_rad_s
        surprise_rad_s = seen_rad_s - sum(expected_rad_s) / len(expected_rad_s)
        expected_rad_s.clear()
        schedule = gain_schedule(model.bending, tick_s, pace)
        rate, outside, bend, bend_rate = schedule[min(self._corrections, _SETTLING_TICKS - 1)]
        self._corrections += 1
        self.rate_rad_s += rate * surprise_rad_s
        self.outside_rad_s2 += outside * surprise_rad_s
        self.bend_rad += bend * surprise_rad_s
        self._bend_rate_rad_s += bend_rate * surprise_rad_s
        return surprise_rad_s


@lru_cache(maxsize=16)
def _bend_motion(bending: Bending, tick_s: float) -> tuple[tuple[float, float], ...]:
    """The matrix that carries a free bend and its rate through one tick."""
    frequency, damping, _ = bending
    pole = bending.pole_per_tick(tick_s)
    sine = pole.imag / math.sqrt(1 - damping**2)
    return (
        (pole.real + damping * sine, sine / frequency),
        (-sine * frequency, pole.real - damping * sine),
    )


@lru_cache(maxsize=64)
def gain_schedule(bending: Bending | None, tick_s: float, pace: float) -> list[list[float]]:
    """The Kalman gains from a fresh start until they settle. They do not depend on the data."""
    rate_drift = pace * _RATE_BANDWIDTH_RAD_S * tick_s
    outside_drift = pace * _OUTSIDE_BANDWIDTH_RAD_S * rate_drift
    drift = np.diag((rate_drift, outside_drift, 0.0, 0.0)) ** 2
    covariance = np.diag((100.0, 1000.0, 0.0, 0.0))
    motion = np.eye(4)
    motion[0, 1] = tick_s
    sensed = motion[0].copy()
    if bending:
        motion[2:, 2:] = _bend_motion(bending, tick_s)
        sensed[2:] = (motion[2, 2:] - (1, 0)) / tick_s
        drift[3, 3] = (_BEND_WEIGHT * max(rate_drift, bending.frequency_rad_s * tick_s)) ** 2
        covariance[2:, 2:] = np.diag((1.0, 100.0))
    schedule = []
    for _ in range(_SETTLING_TICKS):
        spread = covariance @ sensed
        gain = spread / (sensed @ spread + 1)
        covariance = motion @ (covariance - gain[:, None] * spread) @ motion.T + drift
        schedule.append((motion @ gain).tolist())
    return schedule
