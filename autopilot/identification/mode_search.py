"""Find a bend in the measured pitch and yaw, where no parts can be read that would cancel it.

The rigid body's terms are fitted first. Each mode on a grid is then tried on what they leave over,
with its answer to the inputs and its free swing. A coarse grid and a fine one take turns, so that
no tick has much to do.
"""

import math
from typing import NamedTuple

import numpy as np

from autopilot.identification.fitter import (
    OTHER_AXES,
    Array,
    Samples,
    SecondDifference,
    arriving_rad_s2,
    mode_terms,
    motion_terms,
)
from autopilot.plant import Corrections, Mode

# A quicker bend needs no model, since a little less bandwidth stops the loops from feeding it.
COARSE_MODES = [Mode(hz, 0.06) for hz in np.geomspace(0.62, 4.5, 22).tolist()]
FINE_RATIOS = (0.95, 0.975, 1.0, 1.025, 1.05)
FINE_DAMPINGS = (0.03, 0.05, 0.08, 0.15)
# A fit at an end of either grid stands in for something else, such as the air's own swing.
HZ_RANGE = (0.65, 4.0)
# That swing also looks like a bend on a body that the inputs hardly turn. And the air's push
# follows the fitted line only within about this turn.
LEAST_RIGID_SHARE = 0.7
WIDEST_TURN_RAD = 1.5
# An aircraft can still fit a bend by chance. So its inputs must first have oscillated
# within this ratio of its frequency.
NEAR_RATIO = 1.5
# A sample is taken this often, and accelerations are averaged over twice the second time.
STRIDE_S, SPAN_S = 0.06, 0.12
LEAST_SAMPLES = 14
# With fewer snapshots to a cycle than five, a quicker bend could be what shows.
MOST_CYCLES_PER_GAP = 0.2
# There is something to find once the rigid body leaves this share of the motion over.
NOTABLE_SHARE = 0.05
# A mode is worth a closer look if it cuts that to the first share. It is taken if it cuts it to
# the second, over so many cycles, with a gain of so many times its doubt.
PROMISING_SHARE, CONVINCING_SHARE = 0.7, 0.3
LEAST_CYCLES, LEAST_CLARITY = 1.5, 2.5
MOST_GAIN = 20.0


class ModeFit(NamedTuple):
    mode: Mode
    gain: float
    gain_doubt: float
    effectiveness: float
    """Of the input on the rigid body, beside this mode."""
    left_share: float
    """The size of the residual, over that of the rigid body alone."""


class ModeSearch:
    def __init__(self) -> None:
        self.mode: Mode | None = None
        self.gain = 0.0
        self._promising: Mode | None = None

    def update(self, samples: Samples, guess: Corrections, oscillation_hz: float | None) -> None:
        """`oscillation_hz` is that of the inputs, or zero. None means that it need not agree."""
        promising, self._promising = self._promising, None
        widest_rad = np.ptp(samples.turn_rad[:, 1:].cumsum(0), axis=0).max()
        if samples.in_air and widest_rad > WIDEST_TURN_RAD:
            return
        found = fit_mode(samples, guess, _near(promising) if promising else COARSE_MODES)
        if found is None:
            return
        if promising is None:
            self._promising = found.mode if found.left_share < PROMISING_SHARE else None
        elif _is_convincing(found, samples) and (self.mode or _agrees(found.mode, oscillation_hz)):
            self.mode, self.gain = found.mode, round(found.gain, 2)


def _near(mode: Mode) -> list[Mode]:
    return [Mode(round(mode.hz * k, 3), damping) for k in FINE_RATIOS for damping in FINE_DAMPINGS]


def _agrees(mode: Mode, oscillation_hz: float | None) -> bool:
    return oscillation_hz is None or 1 / NEAR_RATIO < oscillation_hz / mode.hz < NEAR_RATIO


def _is_convincing(found: ModeFit, samples: Samples) -> bool:
    (hz, damping), gain = found.mode, found.gain
    return (
        found.left_share < CONVINCING_SHARE
        and HZ_RANGE[0] < hz < HZ_RANGE[1]
        and hz * len(samples.seen) * samples.tick_s > LEAST_CYCLES
        and damping < FINE_DAMPINGS[-1]
        and LEAST_CLARITY * found.gain_doubt < abs(gain) < MOST_GAIN
        and found.effectiveness > (LEAST_RIGID_SHARE * gain if samples.in_air else 0.0)
    )


def fit_mode(samples: Samples, guess: Corrections, modes: list[Mode]) -> ModeFit | None:
    """The best of the modes. None if there are too few samples, or the vessel moves as one body."""
    gap_s = samples.tick_s / (float(samples.seen.mean()) or 1.0)
    modes = [mode for mode in modes if mode.hz * gap_s < MOST_CYCLES_PER_GAP]
    stride = max(1, round(STRIDE_S / gap_s))
    span, width = max(1, round(SPAN_S / stride / gap_s)), round(stride * gap_s / samples.tick_s)
    rows = np.flatnonzero(samples.seen)[::-stride][::-1]
    # The first ticks answer inputs from before the samples.
    rows = rows[rows >= guess.delay_ticks + 2 * width]
    if len(rows) < 2 * span + LEAST_SAMPLES or not modes:
        return None
    samples = _low_passed(samples, width)
    smooth = SecondDifference(rows, span, samples.tick_s)
    measured = smooth.of_angles(samples.turn_rad.T.cumsum(-1)[1:, None, rows])
    arriving = arriving_rad_s2(samples, guess)
    # The same push a tick later takes up an error in the delay or the lag.
    later = np.concatenate([np.zeros((3, 1)), arriving[:, :-1]], axis=1)
    now, late = smooth.of_accelerations(np.array([arriving, later]), rows)
    motion = motion_terms(samples, smooth)[:, : 4 if samples.in_air else 2]
    rigid = np.concatenate([now[:, None], late[:, None], now[OTHER_AXES], motion], axis=1)[1:]
    weigh_rigid = np.linalg.solve(_gram(rigid), rigid)
    left = measured - measured @ rigid.swapaxes(1, 2) @ weigh_rigid
    squares = (left * left).sum(-1)
    if not squares.sum() > NOTABLE_SHARE**2 * (measured * measured).sum():
        return None

    # By axis and mode. As in the fitter, the rigid body's terms are taken out of both sides.
    whole = mode_terms(arriving[1:], modes, smooth, samples.tick_s)
    terms = whole - whole @ rigid.swapaxes(1, 2)[:, None] @ weigh_rigid[:, None]
    inverses, overlaps = np.linalg.inv(_gram(terms)), terms @ left[..., None]
    weights = (inverses @ overlaps)[..., 0]
    lefts = np.maximum(squares - (weights * overlaps[..., 0]).sum(-1), 0.0)
    best = int(lefts.sum(0).argmin())
    doubts = np.sqrt(lefts[:, best] * np.abs(inverses[:, best, 0, 0]))
    axis = int(doubts.argmin())
    in_phase, out_of_phase, *_ = weights[axis, best].tolist()
    unbent = measured[axis, 0] - weights[axis, best] @ whole[axis, best]
    return ModeFit(
        modes[best],
        math.copysign(math.hypot(in_phase, out_of_phase), in_phase),
        float(doubts[axis]),
        float((weigh_rigid[axis, :2] @ unbent).sum()),
        math.sqrt(lefts[:, best].sum() / squares.sum()),
    )


def _low_passed(samples: Samples, ticks: int) -> Samples:
    """Or a quick bend would pass for a slow one, once most ticks are left out (aliasing)."""
    triangle, count = np.bartlett(2 * ticks + 1)[1:] / ticks, len(samples.seen)
    torque, turn, gyroscopic = (
        np.array([np.convolve(axis, triangle)[:count] for axis in each.T]).T
        for each in (samples.torque_rad_s2, samples.turn_rad, samples.gyroscopic_rad_s2)
    )
    return samples._replace(torque_rad_s2=torque, turn_rad=turn, gyroscopic_rad_s2=gyroscopic)


def _gram(terms: Array) -> Array:
    """With just enough added to its diagonal that it has an inverse."""
    gram = terms @ terms.swapaxes(-1, -2)
    return gram + np.eye(gram.shape[-1]) * (1e-6 * gram + 1e-30)
