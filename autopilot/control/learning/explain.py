"""Choose among the models that could explain one axis's recent motion."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from autopilot.control.learning.fit import Fit, Fitter
from autopilot.control.learning.window import Window
from autopilot.control.model import AxisModel

# Shares of the motion left unexplained: close enough to look no further, good enough that no
# better fit matters, and too poor to believe.
_CLOSE = 0.003
_FAIR = 0.02
_POOR = 0.25
_MOST_DOUBT = 0.12

_EFFECTIVENESS_RANGE = (0.12, 8.0)
# Flat wheels still count, and kRPC 0.5.4 can report a hundredth of the true torque. Either takes a
# close fit to believe.
_EFFECTIVENESS_RANGE_IF_CLOSE = (0.01, 200.0)
_LONG_WINDOW_S = 1.5
_BENDING_GAIN_RANGE = (0.06, 1.6)
_LOWEST_BENDING_RAD_S = math.tau * 0.55
_LEAST_SWING_SEEN_RAD = 2.5

# How many times better a model must fit to replace an established one, and to earn a bend.
_CHANGE_COST = 2.0
_DISTANCE_COST = 20.0
_BENDING_COST = 4.0
_VETO_RATIO = 30.0

_LEAST_SAMPLES = 5
_LEAST_SAMPLES_FOR_BENDING = 8


class Explanation(NamedTuple):
    model: AxisModel
    unexplained: float


def explain(window: Window, present: AxisModel, *, established: bool) -> Explanation | None:
    """The simplest model that explains the window, or None if it is too quiet or too strange."""
    if len(window.measured_rad_s2) < _LEAST_SAMPLES:
        return None
    noise_variance = window.noise_rad_s2**2
    if window.measured_rad_s2.var() * _POOR < noise_variance:
        return None
    fitter = Fitter(window, present)
    fits = []
    for fit in _attempts(fitter, window, present):
        fits.append(fit)
        if fit.unexplained < _CLOSE or fit.variance < 2 * noise_variance:
            break

    # A model that explains less than no model at all has lost its standing.
    established &= not fits or fits[0].unexplained <= 1

    def score(fit: Fit) -> float:
        cost = _BENDING_COST if fit.model.bending and not present.bending else 1.0
        if established and fit.model != present:
            cost *= _CHANGE_COST + _DISTANCE_COST * distance(fit.model, present) ** 2
        return cost * fit.variance

    plausible = [
        fit for fit in fits if fit.model == present or _is_plausible(fit, window, established)
    ]
    best = min(plausible, key=score, default=None)
    if best is None or best.unexplained > _POOR or best.doubt > _MOST_DOUBT:
        return None
    # If something implausible fits far better, the truth is none of these.
    if best.unexplained > _FAIR and any(_VETO_RATIO * f.variance < best.variance for f in fits):
        return None
    return Explanation(fitter.with_air(best.model), best.unexplained)


def distance(new: AxisModel, old: AxisModel) -> float:
    """How far apart two models are, where 1 is quite another vessel."""
    apart = abs(math.log(new.effectiveness / old.effectiveness))
    if new.bending and old.bending:
        return apart + abs(math.log(new.bending.frequency_rad_s / old.bending.frequency_rad_s))
    return apart + (0.5 if old.bending else 0.0)


def _attempts(fitter: Fitter, window: Window, present: AxisModel) -> Iterator[Fit]:
    """Fits from the cheapest to the dearest, as far as there are samples for them."""
    enough_for_bending = fitter.samples >= _LEAST_SAMPLES_FOR_BENDING
    if present.bending and not enough_for_bending:
        return
    yield fitter.check(present)
    if present.bending:
        yield fitter.refine(present)
    yield (rigid := fitter.fit_rigid(present))
    if window.can_bend and enough_for_bending and rigid.unexplained > _CLOSE * 3:
        yield fitter.fit_bending(present)


def _is_plausible(fit: Fit, window: Window, established: bool) -> bool:
    least, most = _EFFECTIVENESS_RANGE
    if bending := fit.model.bending:
        # Part of a faint, slow swing looks like any other small fault of the model.
        seen_rad = bending.frequency_rad_s * window.span_s * min(2 * abs(bending.gain), 1) ** 0.5
        # At first, stable air looks just like a bend of positive gain.
        seen_rad /= 2.5 if window.in_air and bending.gain > 0 else 1.0
        if not (
            _BENDING_GAIN_RANGE[0] < abs(bending.gain) < _BENDING_GAIN_RANGE[1]
            and bending.frequency_rad_s > _LOWEST_BENDING_RAD_S
            and seen_rad > _LEAST_SWING_SEEN_RAD
        ):
            return False
    elif fit.unexplained < _CLOSE and (not established or window.span_s > _LONG_WINDOW_S):
        least, most = _EFFECTIVENESS_RANGE_IF_CLOSE
    return least <= fit.model.effectiveness <= most
