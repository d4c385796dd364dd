"""A whole flight laid out tick by tick, and the torque that its inputs would give."""

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from autopilot.identification.bending_mode import Bending
from autopilot.identification.fitter import Array
from autopilot.plant import (
    GIMBAL_LAG_S,
    RCS_THRESHOLD,
    SURFACE_RATE_PER_S,
    WHEEL_LAG_S,
    ByKind,
    clamp,
    lag_share,
)
from autopilot.signals import AXES, NOSE
from frames import QuaternionArray

Indices = NDArray[np.intp]

KINDS = ByKind._fields
# Gimbals and surfaces differ from part to part, so their timing is the one to find if they give
# this share of the torque. The other kinds are then taken to be stock.
_TELLING_SHARE = 0.05
_YAW = AXES.index("yaw")


class Response(NamedTuple):
    """How one axis answers an input, apart from how strongly."""

    kind: str
    """The kind of actuator that the lag and the top speed belong to."""
    delay_ticks: int
    lag_s: float
    rate_per_s: float | None
    """The most deflection per second, or None for no limit."""
    bending: Bending | None = None
    path_per_s: float = 0.0
    """How quickly lift turns the airflow after the nose."""

    @classmethod
    def stock(cls, kind: str, delay_ticks: int) -> "Response":
        lag_s = {"wheel": WHEEL_LAG_S, "gimbal": GIMBAL_LAG_S}.get(kind, 0.0)
        return cls(kind, delay_ticks, lag_s, SURFACE_RATE_PER_S if kind == "surface" else None)


class Record(NamedTuple):
    """Each array has a row for every tick, seen or missed, and ends in a column per axis."""

    tick_s: float
    inputs: Array
    """The newest that had been sent when the tick began."""
    reported_rad_s2: Array
    """By tick, sense (positive first), kind and axis."""
    turn_rad: Array
    """As in `fitter.Samples`."""
    gyroscopic_rad_s2: Array
    angle_rad: Array
    """The sine of how far the nose has swung since its window began, which the air pushes by."""
    in_air: bool
    windows: list[Indices]
    """The ticks to fit, at whose ends a snapshot came. Each window has its own disturbance."""

    @classmethod
    def of(
        cls,
        tick_s: float,
        counts: Indices,
        inputs: Array,
        reported_rad_s2: Array,
        turn_rad: Array,
        inertial_from_body: QuaternionArray,
        inertia_kg_m2: Array,
        *,
        in_air: bool,
        windows: list[Indices],
    ) -> "Record":
        """From a row for each step between two snapshots, which took `counts` ticks.

        The attitudes are those at the start of each step.
        """
        steps = np.repeat(np.arange(len(counts)), counts)
        rate_rad_s = turn_rad / (counts * tick_s)[:, None]
        inertia_kg_m2 = np.where(inertia_kg_m2 > 0, inertia_kg_m2, 1.0)
        gyroscopic_rad_s2 = np.cross(inertia_kg_m2 * rate_rad_s, rate_rad_s) / inertia_kg_m2
        firsts = np.zeros(len(counts), np.intp)
        for window in windows:
            firsts[window[0] :] = window[0]
        nose = inertial_from_body.inverse().rotate(inertial_from_body[firsts].rotate(NOSE))
        into_step = np.arange(len(steps)) - (counts.cumsum() - counts)[steps]
        swing_rad = rate_rad_s[steps] * (0, tick_s, tick_s) * into_step[:, None]
        return cls(
            tick_s,
            inputs[steps],
            reported_rad_s2[steps],
            rate_rad_s[steps] * tick_s,
            gyroscopic_rad_s2[steps],
            np.cross(nose, NOSE)[steps] + swing_rad,
            in_air,
            [(counts.cumsum() - 1)[window] for window in windows],
        )

    def attack_rad(self, axis: int, path_per_s: float) -> Array:
        """`angle_rad`, less the turn of the airflow. What rolls a vessel is its slip in yaw."""
        axis = axis or _YAW
        kept = math.exp(-path_per_s * self.tick_s)
        behind_rad = lfilter([0, 1], [1, -kept], self.turn_rad[:, axis])
        followed_rad = (1 - kept) * (behind_rad.cumsum() - behind_rad)
        # `angle_rad` starts again with each window, and so must this.
        firsts = np.zeros(len(followed_rad), np.intp)
        for window in self.windows:
            firsts[window[0] :] = window[0]
        return np.asarray(self.angle_rad[:, axis] - followed_rad + followed_rad[firsts])

    def stock_response(self, axis: int, delay_ticks: int) -> Response:
        totals = self.reported_rad_s2[..., axis].sum(axis=(0, 1))
        varying = totals * [kind in ("gimbal", "surface") for kind in KINDS]
        chief = varying if varying.max() > _TELLING_SHARE * totals.sum() else totals
        return Response.stock(KINDS[int(chief.argmax())], delay_ticks)


class AxisTorque:
    """`plant.Actuators` for a whole flight at once, and with any lag and top speed."""

    def __init__(self, record: Record, axis: int) -> None:
        self._tick_s, self._inputs = record.tick_s, record.inputs[:, axis]
        by_kind = zip(KINDS, record.reported_rad_s2[..., axis].T, strict=True)
        self._reported_rad_s2 = {kind: senses for kind, senses in by_kind if senses.any()}
        self._deflections: dict[tuple[str, float, float | None], Array] = {}

    def arriving_rad_s2(self, response: Response) -> Array:
        """On each tick, by the game's report."""
        total, delay = np.zeros(len(self._inputs)), response.delay_ticks
        for kind, (positive, negative) in self._reported_rad_s2.items():
            own = response if kind == response.kind else Response.stock(kind, delay)
            if (key := (kind, own.lag_s, own.rate_per_s)) not in self._deflections:
                self._deflections[key] = self._deflection(*key)
            landed = np.concatenate([np.zeros(delay), self._deflections[key]])[: len(total)]
            total += landed * np.where(landed > 0, positive, negative)
        return total

    def _deflection(self, kind: str, lag_s: float, rate_per_s: float | None) -> Array:
        inputs, share = self._inputs, lag_share(lag_s, self._tick_s)
        if kind == "rcs":
            inputs = np.where(np.abs(inputs) < RCS_THRESHOLD, 0.0, inputs)
        if rate_per_s is None:
            return np.asarray(lfilter([share], [1, share - 1], inputs))
        travel = rate_per_s * self._tick_s
        moved = accumulate(
            inputs.tolist(), lambda at, goal: at + clamp((goal - at) * share, travel), initial=0.0
        )
        return np.array(list(moved)[1:])


def bend_rad(arriving_rad_s2: Array, bending: Bending, tick_s: float) -> Array:
    """At the end of each tick."""
    return np.asarray(lfilter(*bending.filter(tick_s), arriving_rad_s2))
