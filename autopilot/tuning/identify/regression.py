"""Given a timing, the sizes of all the forces follow by linear least squares."""

from typing import NamedTuple

import numpy as np

from autopilot.recording.flight import Array
from autopilot.tuning.identify.motion import Motion
from autopilot.tuning.identify.response import Response, Timing

# A quiet axis counts for no more than one with this share of the liveliest's motion.
_QUIET_SHARE = 0.1
# A slight pull toward zero decides between forces that look alike. In air, it puts a steady
# torque down to the airflow before a disturbance, and lets the airflow turn only if it must.
_PULL = 1e-9
_PULL_IF_DOUBTFUL = 1e-4
_ONE_AXIS_EACH = np.eye(3)[:, None, :]

Columns = dict[str, Array]
"""For each force, its samples per unit of size, indexed by unknown, sample and axis."""


class Solution(NamedTuple):
    timing: Timing
    sizes: dict[str, Array]
    """By force: control, bend, steady, gyroscopic, and in air damping, airflow and drift."""
    control_rad_s2: Array
    """The part of each sample that is put down to the controls, without the bend."""
    misfit_rad_s2: Array


class Regression:
    def __init__(self, motion: Motion) -> None:
        self.motion = motion
        self.response = Response(motion)
        self._outside = _outside_columns(motion)
        size_rad_s2 = motion.measured_rad_s2.std(axis=0)
        scale_rad_s2 = np.maximum(size_rad_s2, _QUIET_SHARE * size_rad_s2.max() + 1e-12)
        self.even_weights: Array = np.ones_like(motion.measured_rad_s2) / scale_rad_s2

    def solve(self, timing: Timing, weights: Array) -> Solution:
        """The best sizes. `weights` are per sample and axis; zero holds a sample out."""
        motion = self.motion
        push_rad_s2 = self.response.push_rad_s2(timing)
        columns = {"control": motion.sample(push_rad_s2) * _ONE_AXIS_EACH} | self._outside
        if timing.bending_hz:
            bend_rad_s2 = self.response.bend_rad_s2(push_rad_s2, timing)
            columns["bend"] = motion.sample(bend_rad_s2) * _ONE_AXIS_EACH[1:]
        design = np.concatenate(list(columns.values()))
        counts = [len(each) for each in columns.values()]
        doubtful = ("steady", "drift") if "airflow" in columns else ()
        pulls = np.repeat([_PULL_IF_DOUBTFUL if n in doubtful else _PULL for n in columns], counts)

        weighted = (design * weights).reshape(len(design), -1)
        normal = weighted @ weighted.T
        lengths = np.sqrt(np.diag(normal)) + 1e-100
        sizes = np.linalg.solve(
            normal / np.outer(lengths, lengths) + np.diag(pulls),
            weighted @ (motion.measured_rad_s2 * weights).ravel() / lengths,
        )
        sizes /= lengths
        return Solution(
            timing,
            dict(zip(columns, np.split(sizes, np.cumsum(counts)[:-1]), strict=True)),
            np.tensordot(sizes[:3], design[:3], 1),
            motion.measured_rad_s2 - np.tensordot(sizes, design, 1),
        )


def _outside_columns(motion: Motion) -> Columns:
    """Each is a torque over the inertia, so that sizes come out in a craft file's units."""
    inertia, rate = motion.inertia_kg_m2, motion.rate_rad_s
    torques = {
        "steady": np.ones_like(rate) * _ONE_AXIS_EACH,
        "gyroscopic": -np.cross(rate, inertia * rate)[None],
    }
    if motion.in_air.any():
        in_air = motion.in_air[:, None]
        # The air turns the nose toward the airflow. That direction times the stiffness is an
        # unknown vector, which drifts as the flight path bends.
        body_from_inertial = motion.inertial_from_body.inverse()
        vane = np.array([np.cross((1, 0, 0), body_from_inertial.rotate(a)) for a in np.eye(3)])
        torques["damping"] = -rate * in_air * _ONE_AXIS_EACH
        torques["airflow"] = vane * in_air
        torques["drift"] = vane * in_air * ((motion.rows - motion.rows[0]) * motion.tick_s)[:, None]
    return {
        name: np.array([motion.sample(torque / inertia) for torque in each])
        for name, each in torques.items()
    }
