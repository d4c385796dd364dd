"""Turn snapshots into physics ticks: how many passed, and how the vessel moved in them."""

import math
from collections import deque
from typing import NamedTuple

from autopilot.control.actuators import Authority
from autopilot.signals import ZERO, Snapshot
from frames import Quaternion, Vector3, algebra

NORMAL_TICK_S = 0.02
_LONGEST_TICK_S = 0.081
_MOST_TICKS_SKIPPED = 50
_JUMP_RAD = 0.02
_MOST_RATE_RAD_S = 1e4
_ROUNDING_RAD_S = 3e-5
_SMOOTHING = 0.05


class Tick(NamedTuple):
    """One physics tick: the inputs sent at its start, and the motion during it."""

    duration_s: float
    inputs: Vector3
    authorities: tuple[Authority, ...]
    rate_rad_s: Vector3
    seen: bool
    """False if no snapshot came at its end. Its rate is then the mean over the gap."""
    inertial_from_body: Quaternion
    in_air: bool


class TickCounter:
    """Tells long ticks from skipped ones, using game time alone."""

    def __init__(self) -> None:
        self.tick_s = NORMAL_TICK_S
        self._recent_gaps_s: deque[float] = deque(maxlen=6)

    def count(self, gap_s: float) -> int:
        self._recent_gaps_s.append(gap_s)
        # Skipped ticks come unevenly, so a gap that repeats is the length of a tick.
        if max(self._recent_gaps_s) > 1.01 * min(self._recent_gaps_s):
            ticks = _whole(gap_s / self.tick_s) or _whole(gap_s / NORMAL_TICK_S)
        else:
            ticks = 1
        # While physics warp ramps, gaps are whole multiples of neither.
        ticks = max(ticks, math.ceil(gap_s / _LONGEST_TICK_S))
        # Rounded, so that whatever is worked out from it can be kept from tick to tick.
        self.tick_s = round(gap_s / ticks, 5)
        return ticks


def _whole(multiple: float) -> int:
    """The multiple if it is a whole number of ticks, or else 0."""
    is_whole = abs(multiple - round(multiple)) < 0.01 and multiple < _MOST_TICKS_SKIPPED
    return round(multiple) if is_whole else 0


class RateMeter:
    """Takes the rate from the change in attitude, or as reported, whichever is smoother.

    In a quiet vessel the attitude has far less noise, and no bias. In a rattling one it has more.
    """

    def __init__(self) -> None:
        self._derived_rad_s: Vector3 | None = None
        self._derived_roughness = self._reported_roughness = 0.0

    def mean_rate_rad_s(self, before: Snapshot, now: Snapshot) -> Vector3 | None:
        """The rate between two snapshots, or None if the attitude jumped without turning."""
        gap_s = now.time_s - before.time_s
        reported_rad = gap_s * max(math.hypot(*before.rate_rad_s), math.hypot(*now.rate_rad_s))
        if math.pi / 2 < reported_rad < math.inf:
            # At such a spin, attitudes cannot tell which way round the vessel went.
            return reported_rate_rad_s(now)
        turn = algebra.product(algebra.inverse(before.inertial_from_body), now.inertial_from_body)
        x, y, z = algebra.to_rotation_vector(turn, algebra.FLOATS)
        if math.hypot(x, y, z) > 2 * reported_rad + _JUMP_RAD:
            return None
        derived_rad_s = (x / gap_s, y / gap_s, z / gap_s)

        reported_change_rad_s = math.dist(now.rate_rad_s, before.rate_rad_s)
        if reported_change_rad_s < _MOST_RATE_RAD_S:
            derived_change_rad_s = math.dist(
                derived_rad_s, self._derived_rad_s or before.rate_rad_s
            )
            self._derived_roughness += _SMOOTHING * (derived_change_rad_s - self._derived_roughness)
            self._reported_roughness += _SMOOTHING * (
                reported_change_rad_s - self._reported_roughness
            )
            self._derived_rad_s = derived_rad_s
            if self._derived_roughness > 2 * self._reported_roughness + _ROUNDING_RAD_S:
                return now.rate_rad_s
        return derived_rad_s


def reported_rate_rad_s(snapshot: Snapshot) -> Vector3:
    return snapshot.rate_rad_s if math.hypot(*snapshot.rate_rad_s) < _MOST_RATE_RAD_S else ZERO
