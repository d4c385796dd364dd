"""Find an axis's effectiveness and delay from how it turned under a few pulses.

The angle is fitted, not the rate: the game's attitude has far less noise. Given a delay, a lag and
a bending mode, the angle is linear in all else, so only those are searched for.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import integrate, optimize, signal

from autopilot.control.actuators import Authority, move_surface

Array = NDArray[np.float64]

LONGEST_DELAY_S = 0.4
# Reported torque has been seen at four times the truth, so this is well under a quarter.
LEAST_EFFECTIVENESS = 0.02
_LAGS_S = (0.005, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3)
_BENDING_HZ = np.geomspace(0.6, 6.0, 20)
_USUAL_DAMPING = 0.04
_BOUNDS = ((0.001, 0.5), (0.55, 6.5), (0.0, 0.3))  # Lag, bending frequency and damping.
_SURFACE_TRAVEL_PER_S = 1 / 0.6
_WHEEL_LAG_S = 0.022
_LEAST_GIMBAL_SHARE = 0.05
_TINY = 1e-300
# A model with more in it always fits better, so it must cut the misfit to this share.
_WORTH_SHARE = 0.25
# It must also leave little doubt, or it may only be imitating a few late ticks.
_WORTH_CLARITY = 15.0
_FULL_CLARITY = 300.0


class Trace(NamedTuple):
    """One axis, at each tick that was seen."""

    time_s: Array
    angle_rad: Array
    inputs: Array
    gyroscopic_rad_s2: Array
    """What the other axes' rates would do to this one, if the vessel feels that."""
    authority: Authority
    gimbal_share: float


class Fit(NamedTuple):
    effectiveness: float
    """True torque over reported torque. Negative is the wrong way."""
    doubt: float
    """The effectiveness whose answer would be as large as all that is unexplained."""
    delay_s: float
    lag_s: float
    misfit_rad: float
    bends: bool

    @property
    def clarity(self) -> float:
        return abs(self.effectiveness) / max(self.doubt, 1e-12)

    @property
    def is_still(self) -> bool:
        return abs(self.effectiveness) + self.doubt < LEAST_EFFECTIVENESS


def fit_axis(trace: Trace, tick_s: float) -> Fit:
    """The plainest of four models that explains the trace."""
    alone, pushed = (_Problem(trace, tick_s, outside=each) for each in (False, True))
    best = alone.fit(bends=False)
    for problem, bends in ((pushed, False), (alone, True), (pushed, True)):
        if best.is_still or best.clarity > _FULL_CLARITY:
            break
        fit = problem.fit(bends=bends)
        is_sure = fit.is_still or fit.clarity > _WORTH_CLARITY
        if is_sure and fit.misfit_rad < _WORTH_SHARE * best.misfit_rad:
            best = fit
    return best


class _Problem:
    """With `outside`, the air and the turning of the other axes may push too."""

    def __init__(self, trace: Trace, tick_s: float, *, outside: bool) -> None:
        self._time_s = trace.time_s - trace.time_s[0]
        self._angle_rad = trace.angle_rad
        self._tick_s = tick_s
        self._ticks = np.rint(self._time_s / tick_s).astype(int)
        seen = np.searchsorted(self._ticks, np.arange(self._ticks[-1] + 1), side="right") - 1
        self._known_rad_s2, self._lagging_rad_s2 = _split(trace.inputs[seen], trace, tick_s)
        # The starting angle and rate, and a steady torque.
        self._drifts = [self._time_s**power for power in range(3)]
        if outside:
            # Air pushes back by the rate and by the angle.
            swept = self._summed(trace.angle_rad)
            coupled = self._summed(self._summed(trace.gyroscopic_rad_s2))
            self._drifts += [swept, self._summed(swept), coupled, self._time_s**3]

    def fit(self, *, bends: bool) -> Fit:
        """Search a coarse grid, then refine the best delay and its two neighbours."""
        delays = range(1, math.ceil(LONGEST_DELAY_S / self._tick_s) + 1)
        modes = [(hz, _USUAL_DAMPING) for hz in _BENDING_HZ] if bends else [()]
        rough, mode = min(
            ((self._solve(delays, _LAGS_S, mode)[0], mode) for mode in modes),
            key=lambda pair: pair[0].misfit_rad,
        )
        nearest = round(rough.delay_s / self._tick_s)
        fits = [
            self._refine(delay, [rough.lag_s + (nearest - delay) * self._tick_s, *mode])
            for delay in delays
            if abs(delay - nearest) <= 1
        ]
        return min(fits, key=lambda fit: fit.misfit_rad)

    def _refine(self, delay: int, guess: list[float]) -> Fit:
        """The guess is a lag, then a bending mode's frequency and damping if there is one."""
        least, most = np.transpose(_BOUNDS[: len(guess)])
        size_rad = float(np.ptp(self._angle_rad)) or 1.0
        lag_s, *mode = optimize.least_squares(
            lambda values: self._solve([delay], values[:1], tuple(values[1:]))[1] / size_rad,
            np.clip(guess, [self._tick_s / 4, *least[1:]], most),
            bounds=(least, most),
            x_scale=most,
            gtol=1e-14,
            ftol=1e-3,
            max_nfev=12,
        ).x
        return self._solve([delay], [lag_s], tuple(mode))[0]

    def _solve(
        self, delays: Sequence[int], lags_s: Sequence[float], mode: tuple[float, ...]
    ) -> tuple[Fit, Array]:
        """Least squares for all these delays and lags at once: the best, and what it leaves."""
        lagging = [_lagged(self._lagging_rad_s2, lag_s, self._tick_s) for lag_s in lags_s]
        pushes = self._known_rad_s2 + np.array(lagging)
        turns = self._seen(signal.lfilter([0, self._tick_s**2], [1, -2, 1], pushes), delays)
        if mode:
            bends, swings = self._bending(pushes, *mode)
            drifts = [*self._drifts, *swings]
            angle, turns, bends = _without(
                drifts, self._angle_rad, turns, self._seen(bends, delays)
            )
            angle, turns = (each - _share(each, bends) * bends for each in (angle, turns))
        else:
            angle, turns = _without(self._drifts, self._angle_rad, turns)
        gains = _share(angle, turns)
        left = angle - gains * turns
        misfits = np.einsum("ij,ij->i", left, left)
        best = int(np.argmin(misfits))
        fit = Fit(
            effectiveness=float(gains[best, 0]),
            doubt=math.sqrt(misfits[best] / max(turns[best] @ turns[best], _TINY)),
            delay_s=delays[best % len(delays)] * self._tick_s,
            lag_s=float(lags_s[best // len(delays)]),
            misfit_rad=math.sqrt(misfits[best] / len(self._time_s)),
            bends=bool(mode),
        )
        return fit, left[best]

    def _bending(self, pushes: Array, hz: float, damping: float) -> tuple[Array, list[Array]]:
        """The shape of the bend that the pushes cause, and of any swaying from before."""
        pole = math.tau * hz * complex(-damping, math.sqrt(1 - damping**2))
        step, swing = np.exp(pole * self._tick_s), np.exp(pole * self._time_s)
        bends = signal.lfilter([0, (step - 1) / pole], [1, -step], pushes).imag
        return bends, [swing.real, swing.imag]

    def _seen(self, per_lag: Array, delays: Sequence[int]) -> Array:
        """A row for each lag and delay, at the ticks that were seen."""
        ticks = np.maximum(self._ticks - np.array(delays)[:, None], 0)
        return per_lag[:, ticks].reshape(-1, len(self._ticks))

    def _summed(self, values: Array) -> Array:
        total: Array = integrate.cumulative_trapezoid(values, self._time_s, initial=0)
        return total


def _without(drifts: list[Array], *arrays: Array) -> list[Array]:
    """What no mix of the drifts can account for, row by row."""
    basis = np.linalg.qr(np.transpose(drifts))[0]
    return [values - values @ basis @ basis.T for values in arrays]


def _share(values: Array, rows: Array) -> Array:
    """How much of each row is in the values, as a column."""
    sizes = np.maximum(np.einsum("ij,ij->i", rows, rows), _TINY)
    share: Array = np.einsum("...j,...j->...", values, rows) / sizes
    return share[:, None]


def _lagged(values: Array, lag_s: float, tick_s: float) -> Array:
    kept = math.exp(-tick_s / lag_s)
    lagged: Array = signal.lfilter([1 - kept], [1, -kept], values)
    return lagged


def _split(inputs: Array, trace: Trace, tick_s: float) -> tuple[Array, Array]:
    """The acceleration whose timing is known, and that whose lag is to be found.

    Gimbals differ from engine to engine. Where they count, the rest is taken to be stock.
    """
    authority, gimbal_share = trace.authority, trace.gimbal_share
    position, deflections = 0.0, []
    for input_ in inputs:
        position = move_surface(position, input_, _SURFACE_TRAVEL_PER_S * tick_s)
        deflections.append(authority.deflection(input_, position))
    total = np.array(deflections)
    if gimbal_share < _LEAST_GIMBAL_SHARE:
        return np.zeros_like(total), authority.rad_s2 * total
    gimbals = gimbal_share * inputs
    wheels = (1 - gimbal_share - authority.rcs_share - authority.surface_share) * inputs
    known = total - gimbals - wheels + _lagged(wheels, _WHEEL_LAG_S, tick_s)
    return authority.rad_s2 * known, authority.rad_s2 * gimbals
