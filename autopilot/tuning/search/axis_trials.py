"""Fly one axis under many sets of plain gains at once, with the limits that a linear model lacks.

Every array has a row for each case and a column for each set of gains.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from autopilot.figures import HOLD_WINDOW_S, SETTLED_DEG
from autopilot.plant import lag_share
from autopilot.stability import Array, AxisPlant
from autopilot.tuning.axis_facts import Drive
from autopilot.tuning.identify.stretches import Mask

SETTLED_RAD = math.radians(SETTLED_DEG)
# Pitch and yaw share the band, and the vessel is not the model.
BAND_RAD = SETTLED_RAD / 2


class Case(NamedTuple):
    """A turn from rest."""

    plant: AxisPlant
    """Only its air may differ from that of the first case."""
    turn_rad: float
    trim: float
    """The input that would cancel the steady disturbance."""
    drift_per_s: float = 0.0
    """Of the trim."""
    torque_share: float = 1.0
    speed_share: float = 1.0
    """Of the actuators' top speed."""


class Flown(NamedTuple):
    settle_s: Array
    """The whole duration, if it ended off target."""
    close_s: Array
    """The same, for the narrower band."""
    overshoot_rad: Array
    hold_rad: Array
    """The largest error of the last seconds."""
    chatter: Array
    effort_s: Array


def fly_axis(
    drives: Sequence[Drive],
    gains: Array,
    cases: Sequence[Case],
    duration_s: float,
    bends: Mask | bool = True,
) -> Flown:
    """`gains` has the rows kp, ki and kd. The law is `PlainLaw`, and the vessel `SimVessel`.

    Where `bends` is false, that column flies a rigid vessel.
    """
    plant, tick_s = cases[0].plant, cases[0].plant.tick_s
    columns = np.transpose([case[1:] for case in cases])[..., None]
    turn_rad, trim, drift_per_s, torque_share, speed_share = columns
    stiffness_per_s2, damping_per_s, path_per_s = np.transpose(
        [(c.plant.stiffness_per_s2, c.plant.damping_per_s, c.plant.path_per_s) for c in cases]
    )[..., None]
    has_air = stiffness_per_s2.any() or damping_per_s.any()
    kp, ki, kd = gains * np.array([[1], [tick_s], [1 / tick_s]])
    rest = np.zeros((len(cases), len(kp)))
    angle = rate = airflow = bend = carried = integral = input_ = rest
    settle_s = close_s = overshoot_rad = hold_rad = chatter = effort_s = rest
    last_error, sent = rest + turn_rad, [rest] * plant.delay_ticks
    deflections = [rest] * len(drives)
    following = -np.expm1(-path_per_s * tick_s)
    bending = plant.bending and np.concatenate(plant.bending.filter(tick_s)).tolist()
    ticks, hold_ticks = round(duration_s / tick_s), math.ceil(HOLD_WINDOW_S / tick_s)
    for tick in range(1, ticks + 1):
        error = turn_rad - angle - bend * bends
        integral = _within(integral + ki * error * (abs(input_) < 1), 1.0)
        input_ = _within(kp * error + integral + kd * (error - last_error), 1.0)
        last_error, size = error, abs(error)

        settle_s = np.where(size > SETTLED_RAD, tick * tick_s, settle_s)
        close_s = np.where(size > BAND_RAD, tick * tick_s, close_s)
        overshoot_rad, effort_s = np.maximum(overshoot_rad, -error), effort_s + abs(input_)
        if tick > ticks - hold_ticks:
            hold_rad, chatter = np.maximum(hold_rad, size), chatter + abs(input_ - sent[-1])

        acting, *sent = *sent, input_
        torque = rest
        for index, (rad_s2, lag_s, rate_per_s, threshold) in enumerate(drives):
            wanted = acting * (abs(acting) >= threshold) if threshold else acting
            travel = (wanted - deflections[index]) * lag_share(lag_s, tick_s)
            if rate_per_s:
                travel = _within(travel, rate_per_s * tick_s * speed_share)
            deflections[index] = deflections[index] + travel
            torque = torque + rad_s2 * torque_share * deflections[index]
        if has_air:
            airflow = airflow + following * (angle - airflow)
            air = stiffness_per_s2 * np.sin(angle - airflow) + damping_per_s * rate
            rate = rate - air * tick_s
        push_rad_s2 = (trim + drift_per_s * tick * tick_s) * plant.authority_rad_s2
        rate = rate + (torque - push_rad_s2) * tick_s
        angle = angle + rate * tick_s
        if bending:
            b0, b1, _, a1, a2 = bending
            bend, carried = b0 * torque - a1 * bend + carried, b1 * torque - a2 * bend
    return Flown(
        settle_s, close_s, overshoot_rad, hold_rad, chatter / hold_ticks, effort_s * tick_s
    )


def _within(values: Array, most: Array | float) -> Array:
    """`np.clip` takes several times as long on arrays as small as these."""
    return np.asarray(np.minimum(np.maximum(values, -most), most))
