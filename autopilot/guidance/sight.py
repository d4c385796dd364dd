"""Lines of sight: when one is worth following, and the frame that looks along it."""

import math

from autopilot.guidance.references import Reference
from frames import Quaternion, Vector3
from frames.algebra import cross, dot

# A velocity under the first is not followed until it passes the second.
SLOW_M_S, MOVING_M_S = 1.0, 2.0
# A burn is nearly done at a share of its size, within these bounds.
DONE_SHARE, DONE_LEAST_M_S, DONE_MOST_M_S = 0.1, 0.1, 2.0
# More than this is a new plan, not the overshoot of a burn that was done.
REPLANNED_M_S = 20.0
TOUCHING_M = 0.1
NEAR_VERTICAL_RAD = math.radians(3.0)

_NORTH: Vector3 = (1.0, 0.0, 0.0)
_DOWN: Vector3 = (0.0, 0.0, 1.0)


class Sight:
    """Follows one line. Make a new one for another line."""

    def __init__(self) -> None:
        self._longest = 0.0
        self._too_short = False
        self._belly: Vector3 | None = None

    def objection(self, reference: Reference, line: Vector3) -> str:
        """Why the line is too short for its direction to mean anything, or nothing."""
        length = math.hypot(*line)
        self._longest = max(self._longest, length)
        if reference is Reference.SURFACE_VELOCITY:
            reason, least, again = "the surface speed is near zero", SLOW_M_S, MOVING_M_S
        elif reference is Reference.NODE:
            least = min(max(DONE_SHARE * self._longest, DONE_LEAST_M_S), DONE_MOST_M_S)
            # A node that has only just been placed is empty, not done.
            again = REPLANNED_M_S if self._longest > DONE_MOST_M_S else 2 * least
            reason = "the burn is nearly done"
        else:
            reason, least, again = "the target is too close", TOUCHING_M, 2 * TOUCHING_M
        self._too_short = length < (again if self._too_short else least)
        return reason if self._too_short else ""

    def frame(self, line: Vector3, inertial_from_surface: Quaternion | None) -> Quaternion:
        """The attitude with its nose along the line and its wings level."""
        surface = inertial_from_surface or Quaternion.identity()
        nose = _unit(line)
        # Straight up or down, any roll is level: keep the last, or the vessel would spin.
        hints = (surface.rotate(_DOWN), self._belly, surface.rotate(_NORTH))
        hint = next(h for h in hints if h and abs(dot(h, nose)) < math.cos(NEAR_VERTICAL_RAD))
        wing = _unit(cross(hint, nose))
        self._belly = cross(nose, wing)
        return Quaternion.from_matrix(zip(nose, wing, self._belly, strict=True))


def _unit(vector: Vector3) -> Vector3:
    length = math.hypot(*vector)
    return (vector[0] / length, vector[1] / length, vector[2] / length)
