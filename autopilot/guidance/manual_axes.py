"""Axes that the player flies by hand: about those, the setpoint goes where the vessel goes."""

from autopilot.guidance.geometry import added
from autopilot.signals import Setpoint, Snapshot, Steer
from frames import Quaternion, Vector3
from frames.algebra import rotate

_UNIT_AXES: tuple[Vector3, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


def following_the_player(setpoint: Setpoint, snapshot: Snapshot) -> Setpoint:
    """The setpoint with no error about its manual axes.

    Ignoring that part of the error would not be enough, since a large turn about one axis
    distorts the error about the other two.
    """
    body, manual = snapshot.inertial_from_body, setpoint.manual_axes
    error = body.inverse() * setpoint.inertial_from_desired
    if setpoint.steer is not Steer.ATTITUDE:
        error, _ = error.swing_twist(setpoint.pointing_axis)
    if sum(manual) == 1:
        error, _ = error.swing_twist(_UNIT_AXES[manual.index(True)])
    elif sum(manual) == 2:
        _, error = error.swing_twist(_UNIT_AXES[manual.index(False)])
    else:
        error = Quaternion.identity()
    lead_rad_s = added(
        snapshot.rate_rad_s, rotate(body.inverse(), setpoint.inertial_rate_rad_s), -1
    )
    by_hand_rad_s = added(lead_rad_s, steered_part(lead_rad_s, manual), -1)
    return setpoint._replace(
        inertial_from_desired=body * error,
        inertial_rate_rad_s=added(setpoint.inertial_rate_rad_s, rotate(body, by_hand_rad_s)),
    )


def steered_part(vector: Vector3, manual_axes: tuple[bool, bool, bool]) -> Vector3:
    """A vector in body axes, with zeros for the manual ones."""
    x, y, z = (0.0 if manual else part for part, manual in zip(vector, manual_axes, strict=True))
    return (x, y, z)
