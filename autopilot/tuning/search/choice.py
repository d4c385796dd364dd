"""Design a few configs on the linear model, fly each on the course, and keep the best."""

import functools
import math
from collections.abc import Iterator
from statistics import geometric_mean
from typing import NamedTuple

from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.figures import Figures
from autopilot.gain_warnings import gain_warnings
from autopilot.signals import AXES
from autopilot.stability import Margins, margins
from autopilot.tuning.axis_facts import AxisFacts
from autopilot.tuning.search.course import Turn, course_for, margin_course_for
from autopilot.tuning.search.design import SAFE, LeastMargins, cascade_gains, two_digits
from autopilot.tuning.search.goals import (
    CLEAR_SHARE,
    COSTLY_OVERSHOOT_DEG,
    MORE_OVERSHOOT_DEG,
    NO_SLOWER,
    NO_SLOWER_FOR_FUEL,
    Goal,
)
from autopilot.tuning.search.knobs import usual_config
from autopilot.tuning.search.plain_design import (
    bettered_plain_gains,
    plain_gains,
    thrifty_plain_gains,
)
from autopilot.tuning.vessel_model import VesselModel

# The cascade adapts in flight, so it may have this share of the default's margins.
_DEFAULT_MARGIN_SHARE = 0.9
# Rounding a gain to two digits costs this much margin.
_ROUNDING_SHORTFALL = 0.1
# Gains that take over twice as long as others, fines for overshoot included, do not fly well.
_SLUGGISH_SHARE = 0.5
_SPIN_UP_SHARES = (0.3, 0.15, 0.07)
_FUEL_DEADBAND_DEG = 0.3
# Each tick of delay is a state of the linear model, whose cost goes with their number cubed.
_LONGEST_DELAY_TICKS = 40
# With under 3 dB, a small error in the model hides a loop that is in truth unstable.
_BARELY_STABLE_GAIN = math.sqrt(2)


class Candidate(NamedTuple):
    config: Config
    margins: dict[str, Margins]
    is_safe: bool
    flown: list[Figures]

    @property
    def failures(self) -> int:
        return sum(not each.is_good for each in self.flown)


class Tuned(NamedTuple):
    turns: list[Turn]
    before: Candidate
    after: Candidate
    keeps_margin: bool
    """Whether it still settles on the margin course."""


def search(model: VesselModel, start: Config, goal: Goal, *, may_keep: bool = True) -> Tuned:
    """`start` holds only the flying part of a config. If it `may_keep` that, it does in doubt."""
    chooser = Chooser(model, start)
    best = chooser.best(goal, may_keep=may_keep)
    keeps_margin = all(turn.fly(best).is_good for turn in margin_course_for(model))
    return Tuned(chooser.turns, chooser.tried(start), chooser.tried(best), keeps_margin)


class Chooser:
    def __init__(self, model: VesselModel, start: Config) -> None:
        if model.craft.delay > _LONGEST_DELAY_TICKS:
            raise InputError(
                f"The inputs act {model.craft.delay} ticks late, and tuning takes up to "
                f"{_LONGEST_DELAY_TICKS}. Shorten the delay, or run and log the loop more often."
            )
        self._model, self._start, self._usual = model, start, usual_config(start)
        self._least = {a: _least_margins(self._usual, a, each) for a, each in model.axes.items()}
        self.turns = course_for(model)
        self.tried = functools.cache(self._try)

    def best(self, goal: Goal, *, may_keep: bool = True) -> Config:
        model, start, tried = self._model, self._start, self.tried
        boldness = min(goal.boldness, 1.0) if model.confidence == "poor" else goal.boldness
        is_plain = start.law == "plain"
        quick = self._plain(boldness, may_keep=may_keep) if is_plain else self._cascade(boldness)
        if goal.saves_fuel and model.burns_fuel:
            others = [quick, *self._thrifty(quick, boldness)]
            return _thriftiest(tried(start), list(map(tried, others)), self.turns).config
        if is_plain or not may_keep or gain_warnings(start) or quick == start:
            return quick
        return _kept_or(tried(start), tried(quick), self.turns).config

    def _try(self, config: Config) -> Candidate:
        axes, least = self._model.axes, self._least
        found = {AXES[a]: margins(config, AXES[a], each.plant) for a, each in axes.items()}
        is_safe = config == self._usual and config.law == "cascade"
        is_safe |= all(least[a].shortfall(found[AXES[a]]) <= _ROUNDING_SHORTFALL for a in least)
        return Candidate(config, found, is_safe, [turn.fly(config) for turn in self.turns])

    def _cascade(self, boldness: float) -> Config:
        usual, axes = self._usual, self._model.axes
        if not _may_design_cascade(self._model):
            return usual
        gains = {AXES[a]: cascade_gains(axes[a], usual, boldness, self._least[a]) for a in axes}
        designed = usual.updated({"gains": gains})
        return _kept_or(self.tried(usual), self.tried(designed), self.turns).config

    def _plain(self, boldness: float, *, may_keep: bool) -> Config:
        start, axes = self._start, self._model.axes
        own = {a: dict(start.plain_gains(AXES[a])) for a in axes}
        if may_keep:
            gains = bettered_plain_gains(self._model, boldness, start)
        else:
            gains = {a: plain_gains(axes[a], boldness) for a in axes}
        return (
            start if gains == own else start.updated({"plain": {AXES[a]: gains[a] for a in axes}})
        )

    def _thrifty(self, quick: Config, boldness: float) -> Iterator[Config]:
        """Fuel goes with the rate that a turn reaches, so these turn more slowly."""
        if quick.law == "plain":
            axes = self._model.axes
            yield quick.updated(
                {"plain": {AXES[a]: thrifty_plain_gains(axes[a], boldness) for a in axes}}
            )
            return
        longest_s = max(each.settle_s or 1.0 for each in self.tried(quick).flown)
        for share in _SPIN_UP_SHARES:
            limits = {
                "max_spin_up_s": two_digits(share * longest_s),
                "deadband_deg": _FUEL_DEADBAND_DEG,
            }
            yield quick.updated({"limits": limits})
        yield quick.model_copy(update={"limits": load_config("economy").limits})


def _may_design_cascade(model: VesselModel) -> bool:
    """The defaults need no model, so they are safer than anything designed on a doubtful one.

    A fit in air holds for one airspeed, and gains too low for the next can lose the vessel.
    """
    return model.confidence == "exact" or (model.confidence == "good" and not model.craft.air)


def _least_margins(usual: Config, axis: int, facts: AxisFacts) -> LeastMargins:
    found = margins(usual, AXES[axis], facts.plant._replace(bending=None))
    if usual.law == "plain" or not found.is_stable:
        return SAFE
    gain = min(found.gain_up, found.gain_down) ** _DEFAULT_MARGIN_SHARE
    others = (_DEFAULT_MARGIN_SHARE * each for each in (found.phase_deg, found.clearance))
    return LeastMargins(*map(min, (gain, *others), SAFE))


def _kept_or(kept: Candidate, rival: Candidate, turns: list[Turn]) -> Candidate:
    """What already flies well gives way only to what is nowhere slower, and safer or quicker."""
    (*old, old_s), (*new, new_s) = _rank(kept, turns), _rank(rival, turns)
    if rival.failures == len(turns):
        return kept
    least_gain = min(min(each.gain_up, each.gain_down) for each in kept.margins.values())
    if kept.failures or least_gain < _BARELY_STABLE_GAIN:
        is_no_worse = rival.failures <= kept.failures and new_s <= old_s
        is_better = rival.failures < kept.failures or new < old or new_s < CLEAR_SHARE * old_s
        return rival if is_better and (is_no_worse or not rival.failures) else kept
    if new <= old and new_s < _SLUGGISH_SHARE * old_s:
        return rival
    is_better = new < old or (new == old and new_s < CLEAR_SHARE * old_s)
    return rival if is_better and _is_within(rival, kept, NO_SLOWER) else kept


def _thriftiest(start: Candidate, others: list[Candidate], turns: list[Turn]) -> Candidate:
    quick = others[0]

    def effort_s(each: Candidate) -> float:
        share = CLEAR_SHARE if each is start else 1.0
        return share * geometric_mean(figures.effort_s + 1e-6 for figures in each.flown)

    in_time = [each for each in (start, *others) if _is_within(each, quick, NO_SLOWER_FOR_FUEL)]
    return min(in_time, key=lambda each: (*_rank(each, turns)[:2], effort_s(each)))


def _rank(candidate: Candidate, turns: list[Turn]) -> tuple[bool, int, float]:
    """Lower is better."""
    times_s = [
        (1 + each.hold_deg) * turn.patience_s
        if each.settle_s is None
        else (each.settle_s + NO_SLOWER[1]) * (1 + each.overshoot_deg / COSTLY_OVERSHOOT_DEG)
        for turn, each in zip(turns, candidate.flown, strict=True)
    ]
    return not candidate.is_safe, candidate.failures, geometric_mean(times_s)


def _is_within(one: Candidate, other: Candidate, bound: tuple[float, float]) -> bool:
    factor, extra_s = bound
    return all(
        theirs.settle_s is None
        or (
            ours.settle_s is not None
            and ours.settle_s <= factor * theirs.settle_s + extra_s
            and ours.overshoot_deg <= theirs.overshoot_deg + MORE_OVERSHOOT_DEG
        )
        for ours, theirs in zip(one.flown, other.flown, strict=True)
    )
