"""Lines of sight: when one is long enough to follow, and the frame that looks along it."""

import math

from autopilot.guidance.geometry import SOUTH, UP, looking_along, normalised
from autopilot.guidance.references import Reference
from frames import Quaternion, Vector3, algebra

# A velocity under the first is not followed until it passes the second.
SLOW_M_S, MOVING_M_S = 1.0, 2.0
# A burn is nearly done at a share of its size, within these bounds.
DONE_SHARE, DONE_LEAST_M_S, DONE_MOST_M_S = 0.1, 0.1, 2.0
# More than this is a new plan, not the overshoot of a burn that was done.
REPLANNED_M_S = 20.0
TOUCHING_M = 0.1
NEAR_VERTICAL_RAD = math.radians(3.0)

_SPEEDS = {
    Reference.SURFACE_VELOCITY: "the surface speed",
    Reference.ORBITAL: "the orbital speed",
    Reference.TARGET_VELOCITY: "the speed relative to the target",
}


class LineOfSight:
    """Follows one line. Make a new one for another line."""

    def __init__(self) -> None:
        self._longest = 0.0
        self._too_short = False
        self._top: Vector3 | None = None

    def why_too_short(self, reference: Reference, length: float) -> str:
        """Why the line's direction means nothing at this length, or nothing if it is usable."""
        self._longest = max(self._longest, length)
        if reference in _SPEEDS:
            reason, least, again = f"{_SPEEDS[reference]} is near zero", SLOW_M_S, MOVING_M_S
        elif reference is Reference.NODE:
            least = min(max(DONE_SHARE * self._longest, DONE_LEAST_M_S), DONE_MOST_M_S)
            # A node that has only just been placed is empty, not done.
            again = REPLANNED_M_S if self._longest > DONE_MOST_M_S else 2 * least
            reason = "the burn is nearly done"
        else:
            reason, least, again = "the target is too close", TOUCHING_M, 2 * TOUCHING_M
        self._too_short = length < (again if self._too_short else least)
        return reason if self._too_short else ""

    def frame(
        self, line: Vector3, inertial_from_surface: Quaternion | None, surface_up: Vector3
    ) -> Quaternion:
        """The attitude with its nose along the line and its top toward `surface_up`."""
        surface = inertial_from_surface or Quaternion.identity()
        nose = normalised(line)

        def is_across(up: Vector3) -> bool:
            return bool(abs(algebra.dot(up, nose)) < math.cos(NEAR_VERTICAL_RAD))

        up: Vector3 = algebra.rotate(surface, surface_up)
        if not is_across(up):
            # Straight up or down, any roll is level: keep the last, or the vessel would spin.
            others = (self._top, algebra.rotate(surface, SOUTH), algebra.rotate(surface, UP))
            up = next(other for other in others if other and is_across(other))
        attitude = looking_along(nose, up)
        self._top = algebra.rotate(attitude, UP)
        return attitude
