"""Choose plain gains: the best that are safe, or else those that the vessel has."""

import functools
import math
from typing import NamedTuple

import numpy as np

from autopilot.config.model import Config
from autopilot.signals import AXES
from autopilot.stability import Array
from autopilot.tuning.axis_facts import AxisFacts
from autopilot.tuning.search.design import is_stable, plain_loop
from autopilot.tuning.search.goals import CLEAR_SHARE, NO_SLOWER, NO_SLOWER_FOR_FUEL
from autopilot.tuning.search.plain_cases import LIKELY_CASES, may_tip
from autopilot.tuning.search.plain_grid import grid_of
from autopilot.tuning.search.plain_scores import Scores
from autopilot.tuning.vessel_model import VesselModel

# Gains that work give way only to those that take this share of their time, by the confidence.
_CLEAR_SHARES = {"exact": CLEAR_SHARE, "good": 0.6, "fair": 0.5, "poor": 0.5}
# Without air, even a rough fit tells well how long a turn takes.
_CLEAR_SHARE_IN_VACUUM = 0.7
# Gains that do not work give way to anything quicker.
_QUICKER_SHARE = 0.95
# The fines for each turn that the start flies better, and for a kd under one that flew calmly.
_REGRET_WEIGHT, _LOWERING_WEIGHT = 0.25, 0.4
# Full input at 17° off. A softer rocket can be flipped by the air later in its climb.
_FIRM_KP = 3.3
# An oscillation this quick and this little damped would have shown in the flight.
_SHOWING_HZ, _SHOWING_DAMPING = 1.0, 0.05
_TORQUE_SHARES = 0.8 ** np.arange(9)

Gains = dict[str, float]


class _Offer(NamedTuple):
    """The best gains for one axis, beside those that it has."""

    gains: Gains
    start_works: bool
    settle_s: Array
    """By likely case, under the start and under `gains`."""


def plain_gains(axis: AxisFacts, boldness: float) -> Gains:
    scores = Scores(axis, grid_of(axis, boldness))
    return _named(scores.gains[:, scores.best(scores.costs)])


def bettered_plain_gains(model: VesselModel, boldness: float, start: Config) -> dict[int, Gains]:
    """Gains that work on every axis are kept, unless the vessel would be clearly quicker."""
    own = {axis: dict(start.plain_gains(AXES[axis])) for axis in model.axes}
    offer = functools.cache(_offer)  # Pitch and yaw are often alike.
    offers = {axis: offer(model.axes[axis], boldness, **gains) for axis, gains in own.items()}
    # A turn lasts until its slowest axis has settled.
    settle_s = np.max([each.settle_s for each in offers.values()], axis=0)
    works = all(each.start_works for each in offers.values())
    clear_share = _CLEAR_SHARES[model.confidence]
    if model.has_report and not any(a.in_air or a.fit == "none" for a in model.axes.values()):
        clear_share = max(clear_share, _CLEAR_SHARE_IN_VACUUM)
    if works and _share(settle_s) > clear_share:
        return own
    return {
        axis: own[axis] if each.start_works and _share(each.settle_s) > CLEAR_SHARE else each.gains
        for axis, each in offers.items()
    }


def thrifty_plain_gains(axis: AxisFacts, boldness: float) -> Gains:
    """The least effort, in not much more than the least time."""
    scores = Scores(axis, grid_of(axis, boldness))
    quick = scores.best(scores.costs)
    is_in_time = scores.is_within(quick, NO_SLOWER_FOR_FUEL) & scores.has_settled
    is_in_time |= ~scores.has_settled[:, [quick]]
    efforts = np.log(scores.flown.effort_s + 1e-6).mean(axis=0)
    return _named(scores.gains[:, scores.best(np.where(is_in_time.all(axis=0), efforts, math.inf))])


def _offer(axis: AxisFacts, boldness: float, kp: float, ki: float, kd: float) -> _Offer:
    """If the start works, the offer may slow no case that the start flies."""
    conduct, start = axis.conduct, np.array((kp, ki, kd))
    if conduct.manner == "calm" and conduct.clears(kp, kd):
        axis = _as_calm_as_flown(axis, start)
    scores = Scores(axis, _firm_enough(grid_of(axis, boldness), axis, kp), start)
    holds = conduct.clears(kp, kd) or (is_stable(start, axis.plant) and not conduct.faults(kd))
    is_flown = scores.has_settled[:, -1] & ~scores.is_overrun[:, -1]
    # A script's log may be of a rocket, which never makes the largest turn.
    judged = slice(LIKELY_CASES - (not axis.has_report and conduct.clears(kp, kd)))
    works = holds and bool(is_flown[judged].all())

    regrets = (is_flown[:, None] & ~scores.is_within(-1, NO_SLOWER)).sum(axis=0)
    settles = holds and scores.has_settled[judged, -1].all()
    fines = np.where(regrets, math.inf, 0.0) if settles else _REGRET_WEIGHT * regrets
    if conduct.manner == "calm":
        fines += _LOWERING_WEIGHT * np.log(np.maximum(conduct.kd / (scores.gains[2] + 1e-9), 1.0))
    best, likely_s = scores.best(scores.costs + fines), scores.flown.settle_s[:LIKELY_CASES]
    if holds and scores.costs[best] > scores.costs[-1] + math.log(_QUICKER_SHARE):
        best = -1
    return _Offer(_named(scores.gains[:, best]), works, likely_s[:, [-1, best]])


def _firm_enough(grid: Array, axis: AxisFacts, start_kp: float) -> Array:
    """A rocket keeps a high kp if its bend allows, and in any case if the air has flipped it."""
    if not may_tip(axis):
        return grid
    if axis.has_tumbled:
        return grid[:, grid[0] >= min(start_kp, grid[0].max())]
    firm = grid[:, grid[0] >= min(start_kp, _FIRM_KP)]
    return firm if any(is_stable(each, axis.plant) for each in firm.T) else grid


def _as_calm_as_flown(axis: AxisFacts, calm_gains: Array) -> AxisFacts:
    """A model that shakes under gains that flew calmly is taken to have too much torque."""
    for share in _TORQUE_SHARES.tolist():
        plant = axis.plant._replace(effectiveness=share * axis.plant.effectiveness)
        damping, swing_hz = plain_loop(calm_gains, plant._replace(bending=None)).damping()
        if damping > _SHOWING_DAMPING or swing_hz < _SHOWING_HZ:
            break
    drives = tuple(each._replace(rad_s2=share * each.rad_s2) for each in axis.drives)
    return axis._replace(plant=plant, drives=drives)


def _share(settle_s: Array) -> float:
    """Of the start's time that the offer takes, with a second added to each."""
    before, after = np.log(settle_s + 1).mean(axis=0)
    return math.exp(after - before)


def _named(gains: Array) -> Gains:
    return dict(zip(("kp", "ki", "kd"), gains.tolist(), strict=True))
