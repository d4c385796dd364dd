"""The figures by which a manoeuvre is judged, for the benchmark, reports and tuning alike."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from autopilot.signals import Setpoint
from frames import Vector3, algebra

SETTLED_DEG = 1.0
_ALWAYS_AT_REST_DEG_S = 0.5
HOLD_WINDOW_S = 5.0
SATURATED_INPUT = 0.999
MOST_CHATTER = 0.2
"""With more, a vessel on target is not calm."""


def is_good(settle_s: float | None, chatter: float | None) -> bool:
    """Settled and calm. A peer's score may lack the chatter."""
    return settle_s is not None and (chatter or 0.0) <= MOST_CHATTER


@dataclass(frozen=True)
class Figures:
    settle_s: float | None
    """Time from which the error stays within 1°, or None if it does not stay there."""
    overshoot_deg: float
    """How far the vessel went past the target, along the way it came."""
    hold_deg: float
    """RMS error over the last 5 s."""
    effort_s: float
    """Integral of the three inputs' magnitudes. On RCS it stands for fuel."""
    chatter: float
    """Mean change of the inputs per tick, summed over the axes, in the last 5 s."""
    saturated_s: float

    @property
    def is_good(self) -> bool:
        return is_good(self.settle_s, self.chatter)


class Settling:
    """The same test as `measure`'s, tick by tick, for a flight that is still going on."""

    def __init__(self, within_deg: float = SETTLED_DEG) -> None:
        self._within_deg = within_deg
        self.since_s: float | None = None
        """The time from which the error has stayed within the band."""
        self.held_s = 0.0

    def add(self, time_s: float, error_deg: float | None) -> None:
        """None is a tick without a target, which starts the count again."""
        if error_deg is None or not error_deg <= self._within_deg:
            self.since_s, self.held_s = None, 0.0
        else:
            self.since_s = time_s if self.since_s is None else self.since_s
            self.held_s = time_s - self.since_s


def drift_deg_s(
    inertial_from_body: algebra.Numbers, rate_rad_s: algebra.Numbers, setpoint: Setpoint
) -> float:
    """How far the vessel's rate is from the target's, with any spin that is asked for."""
    spin = zip(rate_rad_s, setpoint.pointing_axis, strict=True)
    unspun_rad_s = [rate - setpoint.spin_rad_s * share for rate, share in spin]
    inertial_rad_s = algebra.rotate(inertial_from_body, unspun_rad_s)
    return math.degrees(math.dist(inertial_rad_s, setpoint.inertial_rate_rad_s))


def has_arrived(error_deg: float, drift_deg_s: float, within_deg: float = SETTLED_DEG) -> bool:
    """Settled, as far as one tick can show: in the band, and too slow to cross it in a second."""
    return error_deg <= within_deg and drift_deg_s <= max(within_deg, _ALWAYS_AT_REST_DEG_S)


def off_target_deg(error_rad: Vector3) -> float:
    """`error_size_deg` for one tick."""
    roll, pitch, yaw = error_rad
    return math.degrees(max(math.hypot(pitch, yaw), abs(roll)))


def error_size_deg(error_rad: NDArray[np.float64]) -> NDArray[np.float64]:
    """The larger of nose angle and twist, for rows of swing-twist (roll, pitch, yaw) errors."""
    nose_rad = np.hypot(error_rad[..., 1], error_rad[..., 2])
    size_deg: NDArray[np.float64] = np.degrees(np.maximum(nose_rad, np.abs(error_rad[..., 0])))
    return size_deg


def measure(
    time_s: NDArray[np.float64],
    error_rad: NDArray[np.float64],
    inputs: NDArray[np.float64],
    min_hold_s: float = HOLD_WINDOW_S,
) -> Figures:
    """Judge one manoeuvre. It counts as settled only if it then holds for `min_hold_s`."""
    error_deg = error_size_deg(error_rad)
    step_s = np.diff(time_s, append=time_s[-1])
    last = time_s > time_s[-1] - HOLD_WINDOW_S
    changes = np.abs(np.diff(inputs, axis=0, prepend=inputs[:1])).sum(axis=1)
    return Figures(
        settle_s=_settle_s(time_s, error_deg, min_hold_s),
        overshoot_deg=_overshoot_deg(error_rad, error_deg),
        hold_deg=float(np.sqrt(np.mean(error_deg[last] ** 2))),
        effort_s=float(np.abs(inputs).sum(axis=1) @ step_s),
        chatter=float(changes[last].mean()),
        saturated_s=float((np.abs(inputs).max(axis=1) >= SATURATED_INPUT) @ step_s),
    )


def _settle_s(
    time_s: NDArray[np.float64], error_deg: NDArray[np.float64], min_hold_s: float
) -> float | None:
    outside = np.flatnonzero(~(error_deg <= SETTLED_DEG))
    first = outside[-1] + 1 if outside.size else 0
    if first == len(time_s) or time_s[-1] - time_s[first] < min_hold_s:
        return None
    return float(time_s[first] - time_s[0])


def _overshoot_deg(error_rad: NDArray[np.float64], error_deg: NDArray[np.float64]) -> float:
    # The approach is taken at half the largest error, since a half turn may go either way.
    peak = int(np.argmax(error_deg))
    closer = np.flatnonzero(error_deg[peak:] < error_deg[peak] / 2)
    if error_deg[peak] <= SETTLED_DEG or not closer.size:
        return 0.0
    approach = error_rad[peak + closer[0] - 1 :]
    along_rad = approach @ approach[0] / np.linalg.norm(approach[0])
    return max(0.0, float(np.degrees(-along_rad.min())))
