"""How fast a reference turns, from its attitude on each tick."""

from collections import deque

from autopilot.guidance.geometry import low_pass
from autopilot.signals import ZERO
from frames import Quaternion, Vector3

SMOOTHING_S = 0.3
LONGEST_STEP_S = 1.0


class TurnRate:
    """A median drops jumps, such as an edited node; a low-pass then drops rounding noise."""

    def __init__(self) -> None:
        self._last: tuple[float, Quaternion] | None = None
        self._samples: deque[Vector3] = deque([ZERO] * 5, maxlen=5)
        self._rate_rad_s = ZERO

    def update(self, time_s: float, inertial_from_reference: Quaternion) -> Vector3:
        """The rate in inertial axes."""
        last, self._last = self._last, (time_s, inertial_from_reference)
        if last is None or not 0 < (step_s := time_s - last[0]) < LONGEST_STEP_S:
            return self._rate_rad_s
        x, y, z = (inertial_from_reference * last[1].inverse()).to_rotation_vector()
        self._samples.append((x / step_s, y / step_s, z / step_s))
        x, y, z = (sorted(axis)[2] for axis in zip(*self._samples, strict=True))
        self._rate_rad_s = low_pass(self._rate_rad_s, (x, y, z), step_s, SMOOTHING_S)
        return self._rate_rad_s
