"""Which axis of the vessel is pointed: a fixed one, the line of thrust, or a line of aim."""

import math

from autopilot.guidance.geometry import across, added, finite, low_pass, normalised
from autopilot.signals import NOSE
from frames import Quaternion, Vector3
from frames.algebra import dot

THRUST = "thrust"
BODY_AXES: dict[str, Vector3] = {
    "nose": NOSE,
    "tail": (-1.0, 0.0, 0.0),
    "right": (0.0, 1.0, 0.0),
    "left": (0.0, -1.0, 0.0),
    "top": (0.0, 0.0, -1.0),
    "belly": (0.0, 0.0, 1.0),
}
THRUST_SMOOTHING_S = 2.0
# No gimbal swings this far, so a larger change means other engines or another control point.
OTHER_ENGINES_RAD = math.radians(25.0)

_HALF_TURN_OF_YAW = Quaternion(0.0, 0.0, 0.0, 1.0)


def body_from_pointing(axis: Vector3) -> Quaternion:
    """The turn that puts a unit body axis in the nose's place, with as little roll as can be."""
    if axis[0] > -math.sqrt(0.5):
        return Quaternion.between(NOSE, axis)
    # Near the tail, the shortest turn could leave the vessel any way up.
    return Quaternion.between(BODY_AXES["tail"], axis) * _HALF_TURN_OF_YAW


def parallax(line_of_aim: Vector3, control_point_m: Vector3, distance_m: float) -> Quaternion:
    """From a line of aim that starts at the control point, to the same from the centre of mass.

    Both are in body axes, and meet at `distance_m` from the centre of mass. Simply measuring
    from the control point would not do: it moves as the vessel turns, which close to the target
    multiplies the loop's gain until it oscillates.
    """
    aside_m = across(control_point_m, line_of_aim)
    ahead_m = math.sqrt(max(distance_m**2 - math.hypot(*aside_m) ** 2, 0.0))
    return Quaternion.between(line_of_aim, added(aside_m, line_of_aim, ahead_m))


class ThrustLine:
    """The steady direction of thrust.

    A gimbal swings the thrust in order to steer, and following that would feed the autopilot's
    own inputs back to it. Two low-pass filters in series leave only the gimbal's trim.
    """

    def __init__(self) -> None:
        self._filtered: tuple[Vector3, Vector3] | None = None

    def update(self, thrust_n: Vector3 | None, step_s: float) -> Vector3 | None:
        """A unit vector in body axes, or None while no engine has been active."""
        if (thrust_n := finite(thrust_n)) and any(thrust_n):
            sample = normalised(thrust_n)
            once, twice = self._filtered or (sample, sample)
            if dot(sample, normalised(twice)) < math.cos(OTHER_ENGINES_RAD):
                once = twice = sample
            once = low_pass(once, sample, step_s, THRUST_SMOOTHING_S)
            self._filtered = (once, low_pass(twice, once, step_s, THRUST_SMOOTHING_S))
        return normalised(self._filtered[1]) if self._filtered else None
