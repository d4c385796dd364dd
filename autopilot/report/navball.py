"""Heading, pitch and roll as the navball shows them, laid out to be read on a plot."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autopilot.recording.flight import Array, Flight
from autopilot.recording.manoeuvres import has_target, is_rotation, rotations
from autopilot.signals import NOSE, Steer

NEAR_VERTICAL_DEG = 2.0
"""Closer to the vertical, a hair's movement of the nose swings heading and roll right round."""
_LEAST_GAP_DEG = 20.0
"""An unused stretch of the circle that is this wide can take the plot's edge."""
_ROLL, _PITCH, _HEADING = range(3)
_LOWEST_DEG = {_ROLL: -180.0, _HEADING: 0.0}


class Angles(NamedTuple):
    """Rows of (roll, pitch, heading) in degrees, with NaN where an angle has no meaning.

    A heading on both sides of north is given as -10° and 10°, so that its line is unbroken, and the
    page labels the first 350°. The same goes for a roll on both sides of 180°.
    """

    actual_deg: Array
    target_deg: Array
    is_vertical: NDArray[np.bool_]


def navball_angles(flight: Flight, inertial_from_frame: Array) -> Angles:
    """The vessel's and the target's angles in a north-east-down frame, given for each row."""
    actual_deg = _angles_deg(inertial_from_frame, flight.inertial_from_body)
    target_deg = np.full_like(actual_deg, np.nan)
    if flight.inertial_from_desired is not None:
        target_deg = _angles_deg(inertial_from_frame, flight.inertial_from_desired)
        target_deg[~_steered_angles(flight)] = np.nan
    if not flight.has_roll:
        actual_deg[:, _ROLL] = np.nan
    cut_open([actual_deg, target_deg])
    return Angles(actual_deg, target_deg, _is_vertical(actual_deg))


def cut_open(curves_deg: list[Array]) -> None:
    """Lay the rolls and headings of one plot's curves along the same 360°, in place."""
    for column, lowest_deg in _LOWEST_DEG.items():
        all_deg = np.concatenate([[], *(curve[:, column] for curve in curves_deg)])
        edge_deg = _edge_deg(all_deg[np.isfinite(all_deg)], lowest_deg)
        for curve in curves_deg:
            curve[:, column] = (curve[:, column] - edge_deg) % 360 + edge_deg


def _angles_deg(inertial_from_frame: Array, inertial_from_body: Array) -> Array:
    frame_from_body = rotations(inertial_from_frame).inverse() * rotations(inertial_from_body)
    angles_deg = np.degrees(frame_from_body.to_euler("ZYX")[:, ::-1])
    for column in (_ROLL, _HEADING):
        angles_deg[_is_vertical(angles_deg), column] = np.nan
    angles_deg[~(is_rotation(inertial_from_frame) & is_rotation(inertial_from_body))] = np.nan
    return np.asarray(angles_deg)


def _is_vertical(angles_deg: Array) -> NDArray[np.bool_]:
    return np.asarray(abs(angles_deg[:, _PITCH]) > 90 - NEAR_VERTICAL_DEG)


def _steered_angles(flight: Flight) -> NDArray[np.bool_]:
    """Where the turn about the pointing axis is free, the target fixes that axis alone."""
    has_roll = has_target(flight) & np.array([steer is Steer.ATTITUDE for steer in flight.steer])
    has_nose = has_roll | (has_target(flight) & (flight.pointing_axis == NOSE).all(axis=1))
    return np.stack([has_roll, has_nose, has_nose], axis=1)


def _edge_deg(angles_deg: Array, lowest_deg: float) -> float:
    """Where to cut the circle open: where the navball does, unless the flight goes near there."""
    around_deg = np.sort((angles_deg - lowest_deg) % 360)
    if not around_deg.size or min(around_deg[0], 360 - around_deg[-1]) > _LEAST_GAP_DEG / 2:
        return lowest_deg
    gaps_deg = np.diff(around_deg, append=around_deg[0] + 360)
    widest = gaps_deg.argmax()
    if gaps_deg[widest] < _LEAST_GAP_DEG:
        return lowest_deg
    return float(lowest_deg + (around_deg[widest] + gaps_deg[widest] / 2) % 360 - 360)
