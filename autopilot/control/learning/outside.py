"""Keep the forces that do not come from the controls out of a fit, and measure the air's."""

import math

import numpy as np

from autopilot.control.air import Air
from autopilot.control.learning.window import Array, Window
from autopilot.control.model import AxisModel

# A model never explains everything. What it misses by less than this is not blamed on the air.
_MODEL_ERROR_SHARE = 0.05
_PUSH_ERROR_SHARE = 0.02
_LARGEST_STIFFNESS_STEP_PER_S2 = 8.0
_TINY = 1e-30


class Outside:
    """A steady or gyroscopic torque may be of any size. The air's is near the present model's."""

    def __init__(self, window: Window, present: AxisModel) -> None:
        vacuum = window.vacuum_columns()
        directions, strengths, _ = np.linalg.svd(vacuum / (np.linalg.norm(vacuum, axis=0) + _TINY))
        self._vacuum_sieve: Array = directions[:, int(np.sum(strengths > 1e-5)) :].T
        self.sieve = self._vacuum_sieve
        """Its rows are the combinations of samples that outside forces cannot reach."""
        self.measured_rad_s2 = window.measured_rad_s2
        """The window's samples, less the air that is already known."""
        if not window.in_air:
            return

        air = window.air_columns()
        count = air.shape[1]
        known = np.array((present.air.damping_per_s, *present.air.inertial_pull_per_s2))[:count]
        self._known = known
        self.measured_rad_s2 = window.measured_rad_s2 - air @ known
        # Air that a craft can fly in is not much stronger than its controls.
        stiffness = min(
            2 * window.authority_rad_s2 * present.effectiveness, _LARGEST_STIFFNESS_STEP_PER_S2
        )
        self._spreads = np.array((math.sqrt(stiffness) / 2, stiffness, stiffness, stiffness))[
            :count
        ]
        self._air = self._vacuum_sieve @ air * self._spreads
        motion = np.linalg.norm(self._vacuum_sieve @ self.measured_rad_s2)
        self._noise_rad_s2 = window.noise_rad_s2
        tolerance = _MODEL_ERROR_SHARE * float(motion) + window.noise_rad_s2
        directions, strengths, _ = np.linalg.svd(self._air / tolerance)
        weights = np.ones(len(directions))
        weights[: len(strengths)] = 1 / np.hypot(1, strengths)
        self.sieve = (directions * weights).T @ self._vacuum_sieve

    def fit_air(self, other_columns: Array, push: Array) -> Air:
        """Move the air's damping and pull as far as the samples insist."""
        design = np.hstack((self._air, self._vacuum_sieve @ other_columns))
        measured = self._vacuum_sieve @ self.measured_rad_s2
        misfit = measured - design @ np.linalg.lstsq(design, measured, rcond=None)[0]
        count = len(self._spreads)
        tolerance = (
            _PUSH_ERROR_SHARE * np.linalg.norm(self._vacuum_sieve @ push) + self._noise_rad_s2
        )
        restraint = np.hypot(tolerance, 2 * np.linalg.norm(misfit)) * np.eye(count, design.shape[1])
        solution = np.linalg.lstsq(
            np.vstack((design, restraint)), np.concatenate((measured, np.zeros(count))), rcond=None
        )[0]
        found = np.zeros(4)
        found[:count] = self._known + solution[:count] * self._spreads
        damping, x, y, z = found.tolist()
        return Air((x, y, z), max(damping, 0.0))
