"""The fitter with time to spare, for `check`, `tune` and `--predict`.

In flight, `fitter.fit` tries a small grid of delays and lags. Here the same regression is given
any lag, a top speed and a bending mode to try, and SciPy searches among them. Flight never imports
this module, so it does not wait for SciPy to load.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from autopilot.identification.bending_mode import Bending
from autopilot.identification.fitter import (
    DELAY_PENALTY,
    LAG_PENALTY,
    LAGS_S,
    OTHER_AXES,
    PRIORS_IN_AIR,
    Array,
    Estimate,
    Regression,
    Samples,
    SecondDifference,
    motion_terms,
)
from autopilot.identification.record import AxisTorque, Record, Response, bend_rad
from autopilot.plant import Corrections

LONGEST_DELAY_S = 0.6
LEAST_SAMPLES = 8
_USUAL_DELAY_TICKS = Corrections().delay_ticks
_RATES_PER_S = (0.5, 1.0, 2.0, 4.0, 8.0)
_MODES = [Bending(hz, 0.04) for hz in np.geomspace(0.5, 12.0, 48).tolist()]
# The lag, the top speed, the airflow's turn, and a bend's frequency, damping and gain.
_LEAST = np.array((0.0, 0.1, 0.0, 0.4, 0.005, -20.0))
_MOST = np.array((2.0, 50.0, 10.0, 20.0, 0.3, 20.0))
_USUAL_PATH_PER_S = 0.5
# A vessel is built to fly, so full input can hold about this angle against the air.
_USUAL_HELD_RAD = 0.7
# Well under the 1.4 Hz that kRPC's source reports. A slower swing is the air's or the loop's.
_SLOWEST_BEND_HZ = 0.8
_FAINTEST_BEND = 0.02
_MOST_BEND_RAD = 0.1
_FAINTEST_SLOPE = 1e-3
# A model with more in it always fits better, so it must cut the mean square to this share.
_WORTHWHILE_SHARE = 0.5
_COUPLED_SHARE = 0.25
# A model that leaves under this share of the motion's mean square lacks nothing.
_CLOSE_SHARE = 1e-4
# Where the flight cannot tell, the lag stays near the stock one: a step of this size from it must
# lower the mean square by 1%.
_LAG_STEP_S = 0.03
# So does the top speed, for which a step is this factor.
_RATE_STEP = 1.3
# Surfaces have no lag in the game, and in a large swing their top speed can pass for one.
_SURFACE_LAG_STEP_S = 0.008
_SPANS_PER_SLICE = 8
# The finer model leaves less over than that of flight, so the priors need to pull less.
_NOISE_SHARE = 0.1


class AxisModel(NamedTuple):
    """The terms of the fitter's equation."""

    response: Response
    effectiveness: Estimate
    stiffness_per_s2: Estimate
    damping_per_s: Estimate
    gyroscopic_share: float
    """1 where the axes couple as a rigid body's do."""
    disturbances_rad_s2: list[float]
    """In each window, the steady acceleration at the attitude with which the window began."""
    residual_rad_s2: float
    held_out_fit: float
    """The share of the acceleration that is predicted in each half of the flight, when the sizes
    of the terms come from the other half."""

    @property
    def clarity(self) -> float:
        """How many times larger the answer to the inputs is than all that is left over."""
        return abs(self.effectiveness.value) / self.effectiveness.doubt


class _Detrended(SecondDifference):
    """In air, speed and path change, and the disturbance drifts anew in each window."""

    def of_angles(self, angles: Array) -> Array:
        result, ramp = super().of_angles(angles), np.linspace(-1, 1, self.size)
        return result - np.multiply.outer(result @ ramp / (ramp @ ramp), ramp)


class _Solution(Regression):
    """The regression for one axis alone."""

    def __init__(
        self, measured: Array, candidates: Array, others: Array, in_air: bool, priors: Array
    ) -> None:
        """`priors` are factors on the usual sizes of the other terms."""
        others = others * priors[:, None]
        spread = np.sqrt(np.mean(measured**2, keepdims=True)) + 1e-12
        super().__init__(
            measured[None], _NOISE_SHARE * spread, candidates[None], others[None], in_air
        )
        self.best = int(self.left[0].argmin())
        self.slope = float(self._slopes[0, self.best])
        weights = self._weights[0, 0] - self.slope * self._weights[0, 1 + self.best]
        self.sizes: Array = priors * weights
        """Of the other terms, beside the best candidate."""


class AxisFitter:
    def __init__(
        self,
        record: Record,
        axis: int,
        span_s: float,
        *,
        least_delay: int = 1,
        expected: float | None = None,
    ) -> None:
        """Accelerations are averaged over twice `span_s`, or over less if the windows are short.

        A flight under feedback may leave the torque in doubt. The effectiveness then stays near
        the `expected` one.
        """
        self._expected = expected
        self._record, self._axis, tick_s = record, axis, record.tick_s
        gap = float(np.mean(np.concatenate([np.diff(rows) for rows in record.windows])))
        longest = (min(map(len, record.windows)) - LEAST_SAMPLES) // 2
        self._span = max(1, min(round(span_s / tick_s / gap), longest))
        smoother = _Detrended if record.in_air else SecondDifference
        self._smoothers = [smoother(rows, self._span, tick_s) for rows in record.windows]
        self._delays = range(least_delay, math.ceil(LONGEST_DELAY_S / tick_s) + 1)
        self._torques = [AxisTorque(record, each) for each in range(3)]
        self._stock = record.stock_response(axis, _USUAL_DELAY_TICKS)._replace(
            path_per_s=_USUAL_PATH_PER_S * record.in_air
        )
        self._measured = self._of_angles(record.turn_rad[:, axis].cumsum())
        seen = np.ones(len(record.inputs), bool)
        samples = Samples(
            tick_s, record.inputs, record.turn_rad, record.gyroscopic_rad_s2, seen, record.in_air
        )
        self._motion = np.hstack([motion_terms(samples, each)[axis] for each in self._smoothers])
        self._air = functools.lru_cache(8)(self._air_terms)
        self._couplings = functools.cache(self._other_inputs)
        self._is_coupled = False
        reported_rad_s2 = float(record.reported_rad_s2[:, 0, :, axis].sum(axis=1).mean())
        self._full_rad_s2 = reported_rad_s2 * (expected or 1.0)
        self._priors = np.ones(len(PRIORS_IN_AIR))
        if expected and record.in_air and self._full_rad_s2:
            usual = (self._full_rad_s2**0.5, self._full_rad_s2 / _USUAL_HELD_RAD)
            self._priors[2:4] = np.divide(usual, PRIORS_IN_AIR[2:4])

    def search(self) -> Response:
        """A rigid body with stock kinds of actuator, and more only if that fits far better."""
        lagging = [self._stock._replace(lag_s=lag_s) for lag_s in (self._stock.lag_s, *LAGS_S)]
        best = self._from_grid(lagging)
        # In a turn about several axes the inputs look alike, so they may share the credit only if
        # that fits far better.
        alone = self._cost(best)
        self._is_coupled = True
        self._is_coupled = self._cost(best) < _COUPLED_SHARE * alone
        best = self._from_grid(lagging) if self._is_coupled else best
        if best.kind in ("gimbal", "surface") and not self._is_close(best):
            limited = self._from_grid(
                [best._replace(lag_s=0.0, rate_per_s=r) for r in _RATES_PER_S]
            )
            is_better = self._cost(limited) < self._cost(best)
            is_usual = best.rate_per_s is not None
            if is_better and (is_usual or self._is_worthwhile(limited, best)):
                best = limited
        stock = self._stock._replace(delay_ticks=best.delay_ticks, path_per_s=best.path_per_s)
        best = best if self._cost(best) * math.exp(LAG_PENALTY) < self._cost(stock) else stock
        if not self._is_close(best):
            # A bend can pass for any delay, so the rigid body's is not the only place to start.
            starts = [best, *(self._stock._replace(delay_ticks=d) for d in self._delays[:9:2])]
            bent = self._walked(min(map(self._with_bend, starts), key=self._cost))
            if self._is_a_mode(bent.bending) and self._is_worthwhile(bent, best):
                best = bent
        return best

    def polished(self, start: Response) -> Response:
        """The best response near this one, at the same delay and with the same parts to it."""
        is_free = np.array(
            [True, bool(start.rate_per_s), self._record.in_air, *[bool(start.bending)] * 3]
        )
        # A lag far under one tick has no effect, and so no slope for the search to follow.
        lag_s = max(start.lag_s, self._record.tick_s / 2)
        values = np.array(
            [lag_s, start.rate_per_s or 0, start.path_per_s, *(start.bending or (0, 0, 0))]
        )
        values = values.clip(_LEAST, _MOST)

        def response_of(free: Array) -> Response:
            values[is_free] = free
            lag_s, rate_per_s, path_per_s, *mode = values.tolist()
            return start._replace(
                lag_s=lag_s,
                rate_per_s=start.rate_per_s and rate_per_s,
                bending=start.bending and Bending(*mode),
                path_per_s=path_per_s,
            )

        size = float(np.linalg.norm(self._residuals(start))) or 1.0
        found = least_squares(
            lambda free: self._residuals(response_of(free)) / size,
            values[is_free],
            bounds=(_LEAST[is_free], _MOST[is_free]),
            x_scale=np.maximum(np.abs(values[is_free]), 0.05),
            ftol=3e-3,
            xtol=1e-3,
            max_nfev=15,
        )
        return min(response_of(found.x), start, key=self._cost)

    def model(self, response: Response) -> AxisModel:
        push, others = self._push(response), self._others(response)
        solution = self._solved(push[None], others)
        fitted = solution.axis_fit(0, 0, response.lag_s)
        residual = float(np.std(self._measured - solution.slope * push - solution.sizes @ others))
        slices = np.arange(len(push)) // min(_SPANS_PER_SLICE * self._span, len(push) // 2)
        missed = 0.0
        for is_fitted in (slices % 2 == 0, slices % 2 == 1):
            half = _Solution(
                self._measured[is_fitted],
                push[None, is_fitted],
                others[:, is_fitted],
                self._record.in_air,
                self._priors,
            )
            missed += np.sum(
                (self._measured - half.slope * push - half.sizes @ others)[~is_fitted] ** 2
            )
        return AxisModel(
            response,
            Estimate(solution.slope, (residual + 1e-12) / fitted.excitation_rad_s2),
            Estimate(*(self._priors[3] * np.array(fitted.stiffness_per_s2)).tolist()),
            Estimate(*(self._priors[2] * np.array(fitted.damping_per_s)).tolist()),
            float(solution.sizes[1]),
            self._disturbances_rad_s2(response, solution),
            residual,
            max(0.0, 1 - float(missed / (np.sum(self._measured**2) + 1e-30))),
        )

    def _from_grid(self, shapes: Sequence[Response]) -> Response:
        def best_at(delay: int) -> Response:
            responses = [shape._replace(delay_ticks=delay) for shape in shapes]
            pushes = np.array([self._push(response) for response in responses])
            return responses[self._solved(pushes, self._others(responses[0])).best]

        # The walk fills in between these.
        delays = [d for d in self._delays if d <= 4 or (d <= 12 and d % 2 == 0) or d % 4 == 0]
        return self._walked(min(map(best_at, delays), key=self._cost))

    def _with_bend(self, rigid: Response) -> Response:
        """Each mode is a candidate, and the rigid body's push takes the place of a coupling."""
        tick_s, arriving = self._record.tick_s, self._torques[self._axis].arriving_rad_s2(rigid)
        modes = [mode for mode in _MODES if mode.hz * tick_s < 0.45] or _MODES[:1]
        bends = self._of_angles(np.array([bend_rad(arriving, mode, tick_s) for mode in modes]))
        others = np.vstack([self._others(rigid)[:-1], self._push(rigid)])
        found = self._solved(bends, others)
        gain = float(np.clip(found.slope / (found.sizes[-1] or math.inf), _LEAST[-1], _MOST[-1]))
        return rigid._replace(bending=modes[found.best]._replace(gain=gain))

    def _walked(self, start: Response) -> Response:
        """Polish, and then trade delay against lag a tick at a time while that helps."""
        best = self.polished(start)
        for step in (-1, 1):
            while best.delay_ticks + step in self._delays and not self._is_exact(best):
                lag_s = max(0.0, best.lag_s - step * self._record.tick_s)
                other = self.polished(
                    best._replace(delay_ticks=best.delay_ticks + step, lag_s=lag_s)
                )
                if self._cost(other) >= self._cost(best):
                    break
                best = other
        return best

    def _is_a_mode(self, bending: Bending | None) -> bool:
        """One that is at a bound of the search, or would fold the vessel, is something else."""
        if bending is None:
            return False
        most_damping, most_gain = (0.9 * _MOST[-2:]).tolist()
        full_bend_rad = abs(bending.gain) * self._full_rad_s2 / (math.tau * bending.hz) ** 2
        return bool(
            bending.hz > _SLOWEST_BEND_HZ
            and bending.damping < most_damping
            and _FAINTEST_BEND < abs(bending.gain) < most_gain
            and full_bend_rad < _MOST_BEND_RAD
        )

    def _is_worthwhile(self, richer: Response, simpler: Response) -> bool:
        return self._cost(richer) < _WORTHWHILE_SHARE * self._cost(simpler)

    def _is_close(self, response: Response) -> bool:
        return bool(self._cost(response) <= _CLOSE_SHARE * np.sum(self._measured**2))

    def _is_exact(self, response: Response) -> bool:
        return bool(self._cost(response) <= _CLOSE_SHARE**2 * np.sum(self._measured**2))

    def _cost(self, response: Response) -> float:
        penalty = DELAY_PENALTY * abs(response.delay_ticks - _USUAL_DELAY_TICKS) ** 0.5
        return float(np.sum(self._residuals(response) ** 2)) * math.exp(penalty)

    def _residuals(self, response: Response) -> Array:
        push, others = self._push(response), self._others(response)
        found = self._solved(push[None], others)
        left = self._measured - found.slope * push - found.sizes @ others
        step_s = _SURFACE_LAG_STEP_S if response.kind == "surface" else _LAG_STEP_S
        steps = (response.lag_s - self._stock.lag_s) / step_s
        if response.rate_per_s and self._stock.rate_per_s:
            steps = math.hypot(
                steps, math.log(response.rate_per_s / self._stock.rate_per_s, _RATE_STEP)
            )
        # A steady swing fits any torque with some lag, bend and air, so the likeliest must win.
        oddity = min(1.0, max(0.0, -float(found.sizes[2])))
        if self._expected:
            oddity += abs(math.log(max(abs(found.slope) / self._expected, _FAINTEST_SLOPE)))
        return np.append(left, 0.1 * steps * np.linalg.norm(left)) * math.exp(oddity / 2)

    def _solved(self, candidates: Array, others: Array) -> _Solution:
        return _Solution(self._measured, candidates, others, self._record.in_air, self._priors)

    def _others(self, response: Response) -> Array:
        drift, attack = self._air(response.path_per_s)
        couplings = self._is_coupled * self._couplings(response.delay_ticks)
        return np.vstack([drift, self._motion[1:3], -attack, couplings])

    def _air_terms(self, path_per_s: float) -> Array:
        """The drift is the dying away of the angle of attack with which the flight began."""
        record = self._record
        times_s = np.arange(1, len(record.inputs) + 1) * record.tick_s
        drift = np.expm1(-path_per_s * times_s) if path_per_s else times_s
        terms = np.array([drift / drift[-1], record.attack_rad(self._axis, path_per_s)])
        terms[1] *= bool(self._axis or record.in_air)
        return np.hstack([each.of_accelerations(terms, each.rows) for each in self._smoothers])

    def _other_inputs(self, delay_ticks: int) -> Array:
        axes, stock = OTHER_AXES[self._axis], self._record.stock_response
        return self._of_angles(np.array([self._turn_rad(a, stock(a, delay_ticks)) for a in axes]))

    def _push(self, response: Response) -> Array:
        return self._of_angles(self._turn_rad(self._axis, response))

    def _turn_rad(self, axis: int, response: Response) -> Array:
        """The angle that the reported torque alone would turn the vessel through."""
        tick_s, arriving = self._record.tick_s, self._torques[axis].arriving_rad_s2(response)
        rigid_rad: Array = arriving.cumsum().cumsum() * tick_s**2
        if response.bending is None:
            return rigid_rad
        return rigid_rad + bend_rad(arriving, response.bending, tick_s)

    def _of_angles(self, angles_rad: Array) -> Array:
        return np.hstack([each.of_angles(angles_rad[..., each.rows]) for each in self._smoothers])

    def _disturbances_rad_s2(self, response: Response, found: _Solution) -> list[float]:
        record, axis, (_, gyroscopic, damping, stiffness, *_) = (
            self._record,
            self._axis,
            found.sizes,
        )
        turn_rad = record.turn_rad[:, axis]
        passive_rad_s2 = (
            gyroscopic * record.gyroscopic_rad_s2[:, axis]
            - damping * np.append(0.0, turn_rad[:-1]) / record.tick_s
            - stiffness * record.attack_rad(axis, response.path_per_s)
        )
        left_rad = (turn_rad - passive_rad_s2.cumsum() * record.tick_s**2).cumsum()
        left_rad -= found.slope * self._turn_rad(axis, response)
        return [
            2 * float(np.polyfit((rows - rows[0]) * record.tick_s, left_rad[rows], 2)[0])
            for rows in record.windows
        ]
