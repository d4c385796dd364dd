"""Notice a vessel that ignores its inputs. The game counts wheels that have no power."""

from autopilot.signals import Snapshot
from frames import Vector3

STRONG_INPUT = 0.5
PATIENCE_S = 2.0
# Reported torque has been seen at four times the truth, so this is well under a quarter.
LEAST_SHARE = 0.02


class Response:
    """Compares each axis's rate with what a strong, steady input should have made of it."""

    def __init__(self) -> None:
        self._pushed_since: list[tuple[bool, Snapshot] | None] = [None, None, None]

    def is_absent(self, snapshot: Snapshot, inputs: Vector3) -> bool:
        # A list, because every axis must be brought up to date.
        verdicts = [self._is_axis_dead(axis, snapshot, inputs[axis]) for axis in range(3)]
        return any(verdicts)

    def _is_axis_dead(self, axis: int, now: Snapshot, value: float) -> bool:
        since = self._pushed_since[axis]
        if abs(value) < STRONG_INPUT:
            self._pushed_since[axis] = None
            return False
        if since is None or since[0] != (value > 0):
            self._pushed_since[axis] = (value > 0, now)
            return False
        pushed_s = now.time_s - since[1].time_s
        reported_rad_s2 = sum(kind[axis] for kind in now.torque_n_m) / now.inertia_kg_m2[axis]
        gained_rad_s = abs(now.rate_rad_s[axis] - since[1].rate_rad_s[axis])
        return pushed_s > PATIENCE_S and gained_rad_s < LEAST_SHARE * reported_rad_s2 * pushed_s
