"""Search for the timing that explains the motion best, and test it on samples held out."""

from collections.abc import Iterable

import numpy as np
from scipy.optimize import least_squares

from autopilot.recording.flight import Array
from autopilot.tuning.identify.regression import Regression, Solution
from autopilot.tuning.identify.response import Timing

_LONGEST_DELAY_TICKS = 30
_RANGES = {
    "lag_s": (0.0, 2.0),
    "rate_per_s": (0.1, 50.0),
    "hz": (0.25, 20.0),
    "damping": (0.002, 0.3),
}
_BENDING_GRID_HZ = np.geomspace(0.3, 12.0, 48).tolist()
_BENDING_GAIN_RANGE = (0.02, 20.0)
_RATE_GRID_PER_S = (1.0, 2.0, 4.0, 8.0)
# A bend or a limit of rate must leave at most this share of the misfit that there is without it.
_MISFIT_SHARE_TO_EARN = 0.5
# A model that leaves a smaller share of the motion unexplained lacks no limit of rate.
_CLOSE_SHARE = 0.002
# Where the flight cannot tell, a timing stays near the game's default. A step of this size from
# it must lower the misfit by 1%.
_USUAL_STEP = {"lag_s": 0.1, "rate_per_s": 3.0}
_OUTLIER_SIZES = 3.0


def fit(regression: Regression) -> Solution:
    """A rigid body with the game's kinds of actuator, and more only if that explains far more."""
    first = _Search(regression, regression.even_weights).from_scratch(Timing())
    search = _Search(regression, _without_outliers(first, regression.even_weights))
    best = _with_bending(search, search.walk(first.timing), regression.motion.tick_s)
    for kind in regression.response.kinds:
        if best.timing.rate_per_s(kind) is None and search.unexplained(best) > _CLOSE_SHARE:
            best = _with_rate_limit(search, best, kind)
    return best


def _with_bending(search: "_Search", rigid: Solution, tick_s: float) -> Solution:
    modes = [hz for hz in _BENDING_GRID_HZ if hz * tick_s < 0.45]
    if not modes:
        return rigid
    # A bend can pass for any delay, so the rigid body's is not the only place to start.
    starts = (start._replace(bending_hz=hz) for start in (rigid.timing, Timing()) for hz in modes)
    bent = search.from_scratch(search.best(starts))
    least, most = _BENDING_GAIN_RANGE
    return bent if search.earns(bent, rigid) and least < abs(bending_gain(bent)) < most else rigid


def _with_rate_limit(search: "_Search", free: Solution, kind: str) -> Solution:
    starts = (
        free.timing.changed(**{f"{kind}_lag_s": 0.0, f"{kind}_rate_per_s": rate_per_s})
        for rate_per_s in _RATE_GRID_PER_S
    )
    limited = search.from_scratch(search.best(starts))
    return limited if search.earns(limited, free) else free


def bending_gain(solution: Solution) -> float:
    """The bend per unit of true torque, on whichever of pitch and yaw was pushed more."""
    axis = int(np.argmax(solution.control_rad_s2[:, 1:].std(axis=0)))
    return float(solution.sizes["bend"][axis] / (solution.sizes["control"][axis + 1] or np.inf))


def held_out_shares(regression: Regression, solution: Solution, slice_s: float) -> Array:
    """Per axis, the share of the motion that is explained when each half predicts the other."""
    halves = regression.motion.halves(slice_s)
    weights = _without_outliers(solution, regression.even_weights)
    misfit = np.vstack(
        [
            _Search(regression, weights * fitted[:, None])
            .refine(solution.timing)
            .misfit_rad_s2[out]
            for fitted, out in (halves, halves[::-1])
        ]
    )
    measured = regression.motion.measured_rad_s2[halves[0] | halves[1]]
    shares: Array = 1 - np.sum(misfit**2, axis=0) / (np.sum(measured**2, axis=0) + 1e-30)
    return shares.clip(min=0.0)


class _Search:
    def __init__(self, regression: Regression, weights: Array) -> None:
        self._regression, self._weights = regression, weights

    def cost(self, solution: Solution) -> float:
        return float(np.sum(self._residuals(solution) ** 2))

    def unexplained(self, solution: Solution) -> float:
        measured = self._regression.motion.measured_rad_s2 * self._weights
        return self.cost(solution) / float(np.sum(measured**2) + 1e-30)

    def earns(self, richer: Solution, simpler: Solution) -> bool:
        return self.cost(richer) < _MISFIT_SHARE_TO_EARN * self.cost(simpler)

    def best(self, timings: Iterable[Timing]) -> Timing:
        return min(timings, key=lambda timing: self.cost(self._solve(timing)))

    def from_scratch(self, start: Timing) -> Solution:
        delays = range(1, _LONGEST_DELAY_TICKS + 1)
        return self.walk(self.best(start._replace(delay_ticks=ticks) for ticks in delays))

    def walk(self, start: Timing) -> Solution:
        """Refine, then trade delay against lag a tick at a time while that helps."""
        best = self.refine(start)
        for step in (-1, 1):
            while 1 <= (ticks := best.timing.delay_ticks + step) <= _LONGEST_DELAY_TICKS:
                other = self.refine(best.timing._replace(delay_ticks=ticks))
                if self.cost(other) >= self.cost(best):
                    break
                best = other
        return best

    def refine(self, start: Timing) -> Solution:
        """The best solution near this timing, at the same delay."""
        kinds = self._regression.response.kinds
        names = [f"{kind}_lag_s" for kind in kinds]
        names += [f"{kind}_rate_per_s" for kind in kinds if start.rate_per_s(kind)]
        names += ["bending_hz", "bending_damping"] if start.bending_hz else []

        def solve(values: Array) -> Solution:
            return self._solve(start.changed(**dict(zip(names, values.tolist(), strict=True))))

        # A lag far under one tick has no effect, and so no slope for the search to follow.
        least = {"lag_s": self._regression.motion.tick_s / 2}
        first = [max(getattr(start, name), least.get(_quantity(name), 0)) for name in names]
        found = least_squares(
            lambda values: self._residuals(solve(values)),
            first,
            bounds=np.transpose([_RANGES[_quantity(name)] for name in names]),
            x_scale=np.maximum(first, 0.05),
            ftol=3e-3,
            xtol=1e-3,
            max_nfev=15,
        )
        return solve(found.x)

    def _solve(self, timing: Timing) -> Solution:
        return self._regression.solve(timing, self._weights)

    def _residuals(self, solution: Solution) -> Array:
        misfit = (solution.misfit_rad_s2 * self._weights).ravel()
        steps = [
            (value - usual) / _USUAL_STEP[_quantity(name)]
            for name, value, usual in zip(Timing._fields, solution.timing, Timing(), strict=True)
            if value is not None and usual is not None and _quantity(name) in _USUAL_STEP
        ]
        return np.append(misfit, 0.1 * np.linalg.norm(misfit) * np.array(steps))


def _quantity(name: str) -> str:
    return name.partition("_")[2]


def _without_outliers(solution: Solution, weights: Array) -> Array:
    """Weights under which a bump or a late command counts for little."""
    misfit = np.abs(solution.misfit_rad_s2)
    usual = _OUTLIER_SIZES * np.sqrt(np.mean(misfit**2, axis=0)) + 1e-30
    damped: Array = weights / (1 + (misfit / usual) ** 2)
    return damped
