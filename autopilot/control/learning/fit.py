"""Find the model that best explains a window of flight.

Delay, lag and bending frequency are searched on grids. At each point of a grid, the
effectiveness, the bend's gain and the outside forces enter linearly, so least squares gives them.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from autopilot.control.air import Air
from autopilot.control.learning.outside import Outside
from autopilot.control.learning.responses import forced_responses, free_swings
from autopilot.control.learning.window import Array, Window
from autopilot.control.model import AxisModel, Bending

_DELAYS_TICKS = (0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20)
_LAGS_S = (0.0, 0.012, 0.022, 0.035, 0.05, 0.075, 0.1, 0.13, 0.16, 0.2, 0.25, 0.32, 0.4)
_SURFACE_RATE_STEP = 1.3
_FREQUENCIES_RAD_S = (2 * np.pi * np.geomspace(0.5, 8.0, 48)).tolist()
_TYPICAL_DAMPING = 0.05
_DAMPING_RANGE = (0.015, 0.25)
_MOST_BENDING_GAIN = 2.0
_TINY = 1e-30


class Fit(NamedTuple):
    model: AxisModel
    variance: float
    """The mean square of the acceleration left unexplained, per degree of freedom."""
    unexplained: float
    """The share left unexplained of what the outside forces alone cannot account for."""
    doubt: float
    """The standard error of the effectiveness, as a share of it."""


class Fitter:
    """Fits models to one window. What is known of the air comes from the present model."""

    def __init__(self, window: Window, present: AxisModel) -> None:
        self._window = window
        self._air = present.air.at(window.inertial_from_body, 0, 0.0)
        self._deflections = cache(window.deflections)
        self._outside = Outside(window, present)
        self._measured = self._outside.sieve @ self._outside.measured_rad_s2
        self._sampler = self._outside.sieve @ window.sampler
        self._control_sampler = self._outside.sieve @ window.control_sampler
        self.samples = float(np.sum(self._outside.sieve**2))

    def check(self, model: AxisModel) -> Fit:
        """How well a model does as it stands."""
        return self._search(model, [model.delay_ticks], [model.lag_s], _own(model), fixed=True)

    def fit_rigid(self, start: AxisModel) -> Fit:
        return self.refine(self._search(start, _DELAYS_TICKS, _LAGS_S, []).model)

    def fit_bending(self, start: AxisModel) -> Fit:
        # Anything faster than half the tick rate would show as a slower wobble.
        modes = [
            Bending(frequency, _TYPICAL_DAMPING, 0.0)
            for frequency in _FREQUENCIES_RAD_S
            if frequency * self._window.tick_s < np.pi or frequency == _FREQUENCIES_RAD_S[0]
        ]
        best = self._search(start, range(1, 8), (0.02, 0.15), modes)
        best = self._search(best.model, _DELAYS_TICKS, _LAGS_S, _own(best.model))
        return self.refine(self._search_near(best.model, 0.02).model)

    def refine(self, start: AxisModel) -> Fit:
        """The best model close to this one."""
        best = self._search_near(start, 0.008)
        if self._window.has_surfaces:
            for factor in (_SURFACE_RATE_STEP, 1 / _SURFACE_RATE_STEP):
                other = start._replace(surface_rate_per_s=start.surface_rate_per_s * factor)
                fit = self._search(other, _around(start.delay_ticks), _LAGS_S, _own(best.model))
                best = fit if fit.variance < 0.8 * best.variance else best
        return best

    def with_air(self, model: AxisModel) -> AxisModel:
        """The model, with the stiffness and damping that explain what its controls do not."""
        window = self._window
        if not window.in_air:
            return model._replace(air=Air())
        rigid, bent = self._responses(
            model, [model.delay_ticks], [model.lag_s], _own(model), window.control_sampler
        )
        control = (rigid + bent * model.bending.gain if model.bending else rigid).ravel()
        # The slope stands for a slightly different delay, which must not be taken for air.
        columns = [np.column_stack((control, np.gradient(control)))]
        if model.bending:
            columns.extend(
                free_swings(_own(model), window.tick_s, window.ticks_from_start, window.sampler)
            )
        return model._replace(
            air=self._outside.fit_air(np.hstack(columns), rigid.ravel() * model.effectiveness)
        )

    def _search_near(self, model: AxisModel, frequency_step: float) -> Fit:
        lags_s = [min(model.lag_s * factor, 1.0) for factor in (1.0, 0.7, 0.87, 1.15, 1.4)]
        least, most = _DAMPING_RANGE
        modes = [
            Bending(frequency * (1 + step * frequency_step), min(max(zeta, least), most), 0.0)
            for frequency, damping, _ in _own(model)
            for step in (0, -2, -1, 1, 2)
            for zeta in (damping, 0.75 * damping, 1.3 * damping)
        ]
        return self._search(model, _around(model.delay_ticks), lags_s, modes)

    def _search(
        self,
        start: AxisModel,
        delays: Sequence[int],
        lags_s: Sequence[float],
        modes: Sequence[Bending],
        *,
        fixed: bool = False,
    ) -> Fit:
        """Try every combination. Arrays are indexed by mode, lag, delay and sample."""
        window = self._window
        rigid, bent = self._responses(start, delays, lags_s, modes, self._control_sampler)
        measured = self._measured[None, None, None]
        has_swings = bool(modes) and window.may_be_swinging
        if has_swings:
            swings = np.linalg.qr(
                free_swings(modes, window.tick_s, window.ticks_from_start, self._sampler)
            )[0]
            measured, rigid, bent = (_without(swings, each) for each in (measured, rigid, bent))

        # Solve measured ≈ effectiveness × (rigid + gain × bent). Names are initials of products.
        rr, rb, bb, rm, bm, mm = np.broadcast_arrays(
            *(_dot(rigid), _dot(rigid, bent), _dot(bent) + _TINY),
            *(_dot(rigid, measured), _dot(bent, measured), _dot(measured)),
        )
        if fixed:
            gain = np.full_like(rb, start.bending.gain if start.bending else 0.0)
        else:
            gain = (rr * bm - rb * rm) / np.maximum(bb * rm - rb * bm, _TINY)
            gain = np.clip(gain, -_MOST_BENDING_GAIN, _MOST_BENDING_GAIN)
        size, match = rr + 2 * gain * rb + gain**2 * bb + _TINY, rm + gain * bm
        strength = np.full_like(rb, start.effectiveness) if fixed else np.maximum(match / size, 0)
        misfit = np.maximum(mm - 2 * strength * match + strength**2 * size, 0.0)
        misfit += self.samples * window.noise_rad_s2**2

        # Among equally good fits, prefer the delay that was believed before.
        bias = 1 + 0.1 * np.abs(np.array(delays) - start.delay_ticks)
        best = mode, lag, delay = tuple(
            int(index) for index in np.unravel_index(np.argmin(misfit * bias), misfit.shape)
        )
        model = start._replace(
            effectiveness=float(strength[best]),
            delay_ticks=delays[delay],
            lag_s=lags_s[lag],
            bending=modes[mode]._replace(gain=float(gain[best])) if modes else None,
        )
        unknowns = 2 * has_swings + (0 if fixed else 4 if modes else 2)
        variance = float(misfit[best]) / max(self.samples - unknowns, 0.1)
        evidence = max(rr[best] - rb[best] ** 2 / bb[best], 0.0) * model.effectiveness**2
        return Fit(
            model,
            variance,
            unexplained=variance * self.samples / float(mm[best] + _TINY),
            doubt=float(np.sqrt(variance / (evidence + _TINY))),
        )

    def _responses(
        self,
        model: AxisModel,
        delays: Sequence[int],
        lags_s: Sequence[float],
        modes: Sequence[Bending],
        sampler: Array,
    ) -> tuple[Array, Array]:
        deflections = self._deflections(model.surface_rate_per_s)
        return forced_responses(
            self._air, deflections, sampler, self._window.tick_s, delays, lags_s, modes
        )


def _without(bases: Array, samples: Array) -> Array:
    """The samples less their part along each mode's orthonormal columns."""
    flat = samples.reshape(len(samples), -1, samples.shape[-1])
    rest: Array = flat - flat @ bases @ bases.transpose(0, 2, 1)
    return rest.reshape(len(bases), *samples.shape[1:])


def _dot(a: Array, b: Array | None = None) -> Array:
    product: Array = np.einsum("...i,...i", a, a if b is None else b)
    return product


def _own(model: AxisModel) -> list[Bending]:
    return [model.bending] if model.bending else []


def _around(delay_ticks: int) -> range:
    return range(max(0, delay_ticks - 1), delay_ticks + 2)
