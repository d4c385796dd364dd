"""Fit the plant's equation to a stretch of flight, by least squares. For each axis:

    acceleration = Σ effectiveness · torque(delayed, lagged) − stiffness · angle − damping · rate
                   + a share of the gyroscopic term + a disturbance that may drift
                   + the acceleration of a bending mode, once one is known

For a given delay and lag that is linear, so each pair on a grid is tried. Both sides go through
the same wide second difference, on the ticks that were seen, which averages bending out.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autopilot.plant import Corrections, Mode, lag_share

Array = NDArray[np.float64]

LAGS_S = (0.0, 0.02, 0.05, 0.1, 0.2)
DELAYS_TICKS = (1, 2, 3, 4, 5, 6, 7, 8)

# No real vessel follows the equation better than this share of its motion. It keeps a perfect fit
# to a smooth curve from counting as proof.
MODEL_ERROR = 0.03
# The usual sizes of the other terms: drift, gyroscopic share, damping, stiffness and the two
# couplings. A fit pays for going beyond them (ridge regression), as if this share were noise.
PRIORS_IN_VACUUM = (0.3, 5.0, 0.03, 0.03, 1.0, 1.0)
PRIORS_IN_AIR = (30.0, 5.0, 10.0, 30.0, 1.0, 1.0)
PRIOR_NOISE = 0.1
# And of a mode's terms: its gain in two phases, and its free swing over the motion's size.
MODE_PRIORS = (3.0, 1.0, 10.0, 10.0)
# Another delay or lag must lower the logarithm of the residual's square by this much.
DELAY_PENALTY = 0.25
LAG_PENALTY = 0.3
# A swing at one frequency fits any gain with some delay, and may be bending. If the motion changes
# sign this often, and is such a swing but for this share, nothing is concluded from it until
# the mode is known.
RINGING_REVERSALS = 3
LEAST_BROADBAND_SHARE = 0.1

_TINY = 1e-24
OTHER_AXES = [[1, 2], [2, 0], [0, 1]]


class Samples(NamedTuple):
    """Consecutive ticks. Each array has a row per tick, and then a column per axis."""

    tick_s: float
    torque_rad_s2: Array
    """What the input of that tick gives by the game's report, before the delay."""
    turn_rad: Array
    """The turn during that tick, through the inertia tensor. Over missed ticks, the sum counts."""
    gyroscopic_rad_s2: Array
    seen: NDArray[np.bool_]
    """Whether a snapshot came at the end of that tick."""
    in_air: bool


class Estimate(NamedTuple):
    value: float
    doubt: float
    """How far off the value would be if all that the fit leaves over belonged to it."""


class AxisFit(NamedTuple):
    effectiveness: tuple[Estimate, ...]
    """Of the roll, pitch and yaw inputs, on this axis."""
    stiffness_per_s2: Estimate
    damping_per_s: Estimate
    lag_s: float
    excitation_rad_s2: float
    """The RMS of the part of this axis's torque that no other term could stand in for."""


class Fit(NamedTuple):
    delay_ticks: int
    axes: tuple[AxisFit, ...]


class SecondDifference:
    """Turns angles into accelerations less their mean, each averaged over twice `span` samples."""

    def __init__(self, rows: NDArray[np.intp], span: int, tick_s: float) -> None:
        self.rows, self._span, self._tick_s = rows, span, tick_s
        self._spans_s = (rows[span:] - rows[:-span]) * tick_s
        self._widths_s = (self._spans_s[span:] + self._spans_s[:-span]) / 2
        self.size = len(self._widths_s)

    def of_angles(self, angles: Array) -> Array:
        rates = (angles[..., self._span :] - angles[..., : -self._span]) / self._spans_s
        result: Array = (rates[..., self._span :] - rates[..., : -self._span]) / self._widths_s
        result -= result.sum(-1, keepdims=True) / self.size
        return result

    def of_accelerations(self, accelerations: Array, rows: NDArray[np.intp]) -> Array:
        return self.of_angles((accelerations.cumsum(-1).cumsum(-1) * self._tick_s**2)[..., rows])


def fit(
    samples: Samples,
    first: int,
    span: int,
    guess: Corrections,
    delays_ticks: Sequence[int] = DELAYS_TICKS,
    lags_s: Sequence[float] = LAGS_S,
) -> Fit | None:
    """Fit the ticks from `first` on; the earlier ones only lead in. None if too few were seen.

    The delay of `guess` must be on the grid. It and the lags are kept unless others fit better.
    """
    rows = first + np.flatnonzero(samples.seen[first:])
    if len(rows) < 2 * span + 8:
        return None
    smooth = SecondDifference(rows, span, samples.tick_s)
    measured = smooth.of_angles(samples.turn_rad.T.cumsum(-1)[:, rows])
    spread = np.sqrt((measured * measured).sum(-1) / smooth.size) + _TINY**0.5
    pushes = _pushes(samples, smooth, delays_ticks, lags_s)
    usual_lags = np.abs(np.subtract.outer(guess.lag_s, lags_s)).argmin(1)
    usual_pushes = pushes[[0, 1, 2], usual_lags, delays_ticks.index(guess.delay_ticks)]
    others = np.concatenate([motion_terms(samples, smooth), usual_pushes[OTHER_AXES]], axis=1)
    if guess.mode:
        bend = mode_terms(arriving_rad_s2(samples, guess), [guess.mode], smooth, samples.tick_s)[
            :, 0
        ]
        bend[:, 2:] *= spread[:, None, None] / np.abs(bend[0, 2:]).max()
        bend[0] = 0.0
        others = np.concatenate([others, bend * np.array(MODE_PRIORS)[:, None]], axis=1)
    candidates = pushes.reshape(3, -1, smooth.size)
    solution = Regression(measured, spread, candidates, others, samples.in_air)

    cost = np.log(solution.left + (MODEL_ERROR * spread[:, None] / 3) ** 2).reshape(
        pushes.shape[:3]
    )
    cost += DELAY_PENALTY * np.sqrt(np.abs(np.subtract(delays_ticks, guess.delay_ticks)))
    cost += LAG_PENALTY * (np.arange(len(lags_s)) != usual_lags[:, None])[..., None]
    delay = int(cost.min(1).sum(0).argmin())
    lags = cost[:, :, delay].argmin(1).tolist()
    best = [lag * len(delays_ticks) + delay for lag in lags]
    if lags != usual_lags.tolist() or delays_ticks[delay] != guess.delay_ticks:
        # Where two inputs move together, one at the old timing and one at the new would share the
        # credit. So the result is that of a second regression, with all three at the new timing.
        chosen, best = pushes[[0, 1, 2], lags, delay], [0, 0, 0]
        others[:, 4:6] = chosen[OTHER_AXES]
        solution = Regression(measured, spread, chosen[:, None], others, samples.in_air)
    axes = [
        solution.axis_fit(axis, best[axis], lags_s[lag], knows_mode=bool(axis and guess.mode))
        for axis, lag in enumerate(lags)
    ]
    return Fit(delays_ticks[delay], tuple(axes))


def _pushes(
    samples: Samples,
    smooth: SecondDifference,
    delays_ticks: Sequence[int],
    lags_s: Sequence[float],
) -> Array:
    """The torque as it would arrive, by axis, lag and delay."""
    count, most = len(samples.seen), max(delays_ticks)
    lagged = np.zeros((3, len(lags_s), most + count))
    for index, lag_s in enumerate(lags_s):
        kernel = _lag_kernel(lag_s, samples.tick_s)
        for axis in range(3):
            lagged[axis, index, most:] = np.convolve(samples.torque_rad_s2[:, axis], kernel)[:count]
    return smooth.of_accelerations(lagged, np.subtract(most, delays_ticks)[:, None] + smooth.rows)


def arriving_rad_s2(samples: Samples, guess: Corrections) -> Array:
    """By axis, the torque as it arrives after the delay and lag that are believed."""
    count = len(samples.seen)
    arriving = np.zeros((3, guess.delay_ticks + count))
    for axis, lag_s in enumerate(guess.lag_s):
        lagged = np.convolve(samples.torque_rad_s2[:, axis], _lag_kernel(lag_s, samples.tick_s))
        arriving[axis, guess.delay_ticks :] = lagged[:count]
    return arriving[:, :count]


@functools.lru_cache(maxsize=32)
def _lag_kernel(lag_s: float, tick_s: float) -> Array:
    share = lag_share(lag_s, tick_s)
    return share * (1 - share) ** np.arange(1.0 + round(8 * lag_s / tick_s))


def mode_terms(
    arriving: Array, modes: Sequence[Mode], smooth: SecondDifference, tick_s: float
) -> Array:
    """By axis and mode: the bend's answer to the torque and its free swing, each in two phases."""
    poles, weights = np.array([mode.step(tick_s) for mode in modes]).T[..., None]
    powers = np.tile(poles, arriving.shape[-1]).cumprod(-1)
    sums = (arriving[:, None] * (weights / powers)).cumsum(-1)[..., smooth.rows]
    forced = smooth.of_angles(sums * powers[:, smooth.rows])
    free = np.broadcast_to(smooth.of_angles(powers[:, smooth.rows]), forced.shape)
    return np.stack([forced.real, forced.imag, free.real, free.imag], axis=2)


def motion_terms(samples: Samples, smooth: SecondDifference) -> Array:
    """By axis: drift, the gyroscopic term, and minus the rate and the angle before each tick."""
    turn_rad, count = samples.turn_rad.T, len(samples.seen)
    terms = np.zeros((3, 4, count))
    terms[:, 0] = np.arange(count) / count
    terms[:, 1] = samples.gyroscopic_rad_s2.T
    terms[:, 2, 1:] = -turn_rad[:, :-1] / samples.tick_s
    terms[:, 3, 1:] = -turn_rad[:, :-1].cumsum(-1)
    return smooth.of_accelerations(terms, smooth.rows)


class Regression:
    """Regress on each candidate beside the other terms, which are solved for only once.

    By the Frisch-Waugh-Lovell theorem, it is enough to take out of both sides what they can fit.
    """

    def __init__(
        self, measured: Array, spread: Array, candidates: Array, others: Array, in_air: bool
    ) -> None:
        self._measured, self._size, self._spread = measured, measured.shape[1], spread
        priors = np.ones((3, others.shape[1]))
        priors[:, :6] = PRIORS_IN_AIR if in_air else PRIORS_IN_VACUUM
        priors[:, 0] *= spread
        ridge = self._size * (PRIOR_NOISE * spread[:, None] / priors) ** 2
        gram = others @ others.transpose(0, 2, 1)
        self._inverse = np.linalg.inv(
            gram + np.eye(others.shape[1]) * (1e-9 * gram + ridge[:, None])
        )
        both = np.concatenate([measured[:, None], candidates], axis=1)
        overlaps = both @ others.transpose(0, 2, 1)
        self._weights = overlaps @ self._inverse
        squares = (both * both).sum(-1) - (self._weights * overlaps).sum(-1)
        self._squares = np.maximum(squares / self._size, _TINY)
        products = candidates @ measured[..., None] - self._weights[:, 1:] @ overlaps[:, 0, :, None]
        self._slopes = products[..., 0] / self._size / self._squares[:, 1:]
        self.left = np.maximum(self._squares[:, :1] - self._slopes**2 * self._squares[:, 1:], _TINY)
        """The mean square of the residual, by axis and candidate."""

    def axis_fit(
        self, axis: int, candidate: int, lag_s: float, *, knows_mode: bool = False
    ) -> AxisFit:
        slope, square = self._slopes[axis, candidate], self._squares[axis, 1 + candidate]
        is_ringing = not knows_mode and _is_ringing(self._measured[axis])
        unsure_share = 1.0 if is_ringing else MODEL_ERROR
        residual = self.left[axis, candidate] ** 0.5 + unsure_share * self._spread[axis]
        weights = self._weights[axis, 1 + candidate]
        values = self._weights[axis, 0] - slope * weights
        variances = self._size * np.abs(self._inverse[axis].diagonal()) + weights**2 / square
        doubts = residual * np.sqrt(variances)
        _, _, damping, stiffness, *coupled = map(Estimate, values.tolist(), doubts.tolist())
        row = [Estimate(float(slope), float(residual / square**0.5)), *coupled[:2]]
        by_input = tuple(row[(column - axis) % 3] for column in range(3))
        return AxisFit(by_input, stiffness, damping, lag_s, float(square**0.5))


def _is_ringing(values: Array) -> bool:
    """Each value of a single swing follows from two earlier ones (Prony's method)."""
    if (reversals := int(np.count_nonzero(values[1:] * values[:-1] < 0))) < RINGING_REVERSALS:
        return False
    quarter = max(1, len(values) // (2 * reversals))
    shifted = np.array([values[: -2 * quarter], values[quarter:-quarter], values[2 * quarter :]])
    (aa, ab, ay), (_, bb, by), (_, _, yy) = (shifted @ shifted.T).tolist()
    fitted = (bb * ay * ay - 2 * ab * ay * by + aa * by * by) / (aa * bb - ab * ab or 1.0)
    return bool(fitted > (1 - LEAST_BROADBAND_SHARE) * yy)
