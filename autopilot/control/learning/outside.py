"""Keep the forces that do not come from the controls out of a fit, and measure the air's."""

import math

import numpy as np

from autopilot.control.air import Air
from autopilot.control.learning.window import Array, Window
from autopilot.control.model import AxisModel

# A model never explains everything. What it misses by less than this is not blamed on the air.
_MOTION_ERROR_SHARE = 0.05
_PUSH_ERROR_SHARE = 0.02
_LARGEST_PULL_STEP_PER_S2 = 8.0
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
        self._noise_rad_s2 = window.noise_rad_s2
        if not window.in_air:
            return

        # The air's unknowns are its damping, then its pull. Roll has only the first.
        air = window.air_columns()
        count = air.shape[1]
        self._known = np.array((present.air.damping_per_s, *present.air.inertial_pull_per_s2))
        self.measured_rad_s2 = window.measured_rad_s2 - air @ self._known[:count]
        # Air that a craft can fly in is not much stronger than its controls.
        pull = min(2 * window.authority_rad_s2 * present.effectiveness, _LARGEST_PULL_STEP_PER_S2)
        self._spreads = np.array((math.sqrt(pull) / 2, pull, pull, pull))[:count]
        self._air = self._vacuum_sieve @ air * self._spreads

        # A combination of samples counts the less, the more that such air could have caused it.
        tolerance = self._tolerance(self.measured_rad_s2, _MOTION_ERROR_SHARE)
        directions, strengths, _ = np.linalg.svd(self._air / tolerance)
        weights = np.ones(len(directions))
        weights[: len(strengths)] = 1 / np.hypot(1, strengths)
        self.sieve = (directions * weights).T @ self._vacuum_sieve

    def fit_air(self, other_columns: Array, push_rad_s2: Array) -> Air:
        """Move the air's damping and pull as far as the samples insist: a ridge regression."""
        design = np.hstack((self._air, self._vacuum_sieve @ other_columns))
        measured = self._vacuum_sieve @ self.measured_rad_s2
        misfit = np.linalg.norm(measured - design @ _solve(design, measured))
        ridge = np.hypot(self._tolerance(push_rad_s2, _PUSH_ERROR_SHARE), 2 * misfit)
        count = len(self._spreads)
        steps = _solve(
            np.vstack((design, ridge * np.eye(count, design.shape[1]))),
            np.concatenate((measured, np.zeros(count))),
        )
        moved = self._known + np.pad(steps[:count] * self._spreads, (0, len(self._known) - count))
        damping, x, y, z = moved.tolist()
        return Air((x, y, z), max(damping, 0.0))

    def _tolerance(self, samples_rad_s2: Array, share: float) -> float:
        size_rad_s2 = float(np.linalg.norm(self._vacuum_sieve @ samples_rad_s2))
        return share * size_rad_s2 + self._noise_rad_s2


def _solve(design: Array, measured: Array) -> Array:
    return np.asarray(np.linalg.lstsq(design, measured, rcond=None)[0], dtype=np.float64)
