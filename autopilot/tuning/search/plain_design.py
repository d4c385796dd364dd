"""Choose one axis's plain gains: the best that are safe, or else those that it has."""

import math

import numpy as np

from autopilot.figures import MOST_CHATTER
from autopilot.stability import Array, AxisPlant
from autopilot.tuning.search.axis_trials import SETTLED_RAD
from autopilot.tuning.search.goals import (
    CLEAR_SHARE,
    NO_SLOWER,
    NO_SLOWER_FOR_FUEL,
)
from autopilot.tuning.search.plain_grid import grid_of, retrimmed
from autopilot.tuning.search.plain_scores import Scores, is_stable
from autopilot.tuning.vessel_model import AxisFacts

# On a doubtful model, the kd of gains that fly every turn may rise by only this factor.
_MOST_RISE = 1.5
# And gains that were calm in flight give way only to those that cost this share.
_DOUBTFUL_SHARE = 0.5
# The fine for each turn that the start flies better.
_REGRET_WEIGHT = 0.5
_TERMS = ("kp", "ki", "kd")

Gains = dict[str, float]


def plain_gains(axis: AxisFacts, boldness: float, start: Gains | None = None) -> Gains:
    """A `start` gives way only to clearly better gains. If it settles, they must slow no turn."""
    manner, flown_kd = axis.conduct
    if start is None or (manner in ("swinging", "ringing") and start["kd"] >= flown_kd):
        scores = Scores(axis, grid_of(axis, boldness), None)
        return _named(scores.gains[:, scores.best(scores.costs)])
    # Models of bending err on the safe side, so a kd that was calm in flight is not lowered.
    calm_kd = min(start["kd"], flown_kd) * (manner == "calm")
    was_calm, column = start["kd"] == calm_kd > 0, np.array([start[term] for term in _TERMS])
    if was_calm and _rings_only_on_model(column, axis.plant):
        return start
    grid = np.hstack((grid_of(axis, boldness, calm_kd), retrimmed(column, calm_kd)))
    scores, holds = Scores(axis, grid, column), is_stable(column, axis.plant)
    settle_s, _, _, hold_rad, chatter, _ = scores.flown
    is_flown = (
        holds & (hold_rad[:, -1] < SETTLED_RAD) & ((chatter[:, -1] < MOST_CHATTER) | was_calm)
    )
    regrets = (is_flown[:, None] & ~scores.is_within(-1, NO_SLOWER)).sum(axis=0)
    is_doubtful = was_calm and axis.fit != "clear"
    is_rash = is_doubtful and is_flown.all() and scores.gains[2] > _MOST_RISE * calm_kd
    if was_calm and axis.in_air and axis.fit == "none" and not axis.plant.stiffness_per_s2:
        # A model that lacks the air asks for gains that are too low.
        is_rash = is_rash | (scores.gains < column[:, None]).any(axis=0)
    best = scores.best(np.where(is_rash, math.inf, scores.costs + _REGRET_WEIGHT * regrets))
    costs = np.log(settle_s + 1).mean(axis=0) if is_flown.all() else scores.costs
    is_better = costs[best] - costs[-1] < math.log(_DOUBTFUL_SHARE if is_doubtful else CLEAR_SHARE)
    is_kept = holds and (not is_better or (is_flown.all() and regrets[best]))
    return start if is_kept else _named(scores.gains[:, best])


def thrifty_plain_gains(axis: AxisFacts, boldness: float) -> Gains:
    """The least effort, in not much more than the least time."""
    scores = Scores(axis, grid_of(axis, boldness), None)
    quick = scores.best(scores.costs)
    is_in_time = scores.is_within(quick, NO_SLOWER_FOR_FUEL) & scores.is_good
    is_in_time |= ~scores.is_good[:, [quick]]
    efforts = np.log(scores.flown.effort_s + 1e-6).mean(axis=0)
    return _named(scores.gains[:, scores.best(np.where(is_in_time.all(axis=0), efforts, math.inf))])


def _rings_only_on_model(calm_gains: Array, plant: AxisPlant) -> bool:
    return is_stable(calm_gains, plant._replace(bending=None)) and not is_stable(calm_gains, plant)


def _named(gains: Array) -> Gains:
    return dict(zip(_TERMS, gains.tolist(), strict=True))
