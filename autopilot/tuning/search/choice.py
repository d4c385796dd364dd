"""Design a few configs on the linear model, fly each on the course, and keep the best."""

import functools
import math
from collections.abc import Callable, Iterator
from statistics import geometric_mean
from typing import Any, NamedTuple

from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.figures import MOST_CHATTER, Figures
from autopilot.gain_warnings import gain_warnings
from autopilot.signals import AXES
from autopilot.stability import Margins, margins
from autopilot.tuning.search.course import Turn, course_for, margin_course_for, reach_deg
from autopilot.tuning.search.design import SAFE, LeastMargins, cascade_gains, plain_gains
from autopilot.tuning.search.goals import Goal
from autopilot.tuning.search.knobs import usual_config
from autopilot.tuning.vessel_model import AxisFacts, VesselModel

CLEAR_SHARE = 0.85
"""The model is not the vessel, so a config gives way only to one that costs at most this share."""
# A turn may take this many times as long as another, plus these seconds, and be no worse.
_NO_SLOWER = (1.15, 0.3)
_NO_SLOWER_FOR_FUEL = (2.0, 2.0)
# The cascade adapts in flight, so it may have this share of the default's margins.
_DEFAULT_MARGIN_SHARE = 0.9
# Rounding a gain to two digits costs this much margin.
_ROUNDING_SHORTFALL = 0.1
# The plain law brakes in time only up to some size of turn. These shares of the reach are tried.
# The first is over 1, since a turn about several axes, or from a tumble, takes longer to stop.
_TURN_SHARES = (2.0, 0.8, 0.3)
_SPIN_UP_SHARES = (0.3, 0.15, 0.07)
_FUEL_DEADBAND_DEG = 0.3
# Each tick of delay is a state of the linear model, whose cost goes with their number cubed.
_LONGEST_DELAY_TICKS = 40
# This much overshoot costs as much as the whole turn's time, and this much more is worse.
_COSTLY_OVERSHOOT_DEG, _MORE_OVERSHOOT_DEG = 10.0, 3.0
# With under 3 dB, a small error in the model hides a loop that is in truth unstable.
_BARELY_STABLE_GAIN = math.sqrt(2)


class Candidate(NamedTuple):
    config: Config
    margins: dict[str, Margins]
    is_safe: bool
    flown: list[Figures]

    @property
    def failures(self) -> int:
        return sum(not _is_good(each) for each in self.flown)


class Tuned(NamedTuple):
    turns: list[Turn]
    before: Candidate
    after: Candidate
    keeps_margin: bool
    """Whether it still settles on the margin course."""


def search(model: VesselModel, start: Config, goal: Goal, *, may_keep: bool = True) -> Tuned:
    """`start` holds only the flying part of a config. If it `may_keep` that, it does in doubt."""
    if model.craft.delay > _LONGEST_DELAY_TICKS:
        raise InputError(
            f"The inputs act {model.craft.delay} ticks late, and tuning takes up to "
            f"{_LONGEST_DELAY_TICKS}. Shorten the delay, or run and log the loop more often."
        )
    turns = course_for(model)
    usual = usual_config(start)
    least = {axis: _least_margins(usual, axis, facts) for axis, facts in model.axes.items()}

    @functools.cache
    def tried(config: Config) -> Candidate:
        found = {AXES[a]: margins(config, AXES[a], each.plant) for a, each in model.axes.items()}
        is_safe = config == usual and start.law == "cascade"
        is_safe |= all(least[a].shortfall(found[AXES[a]]) <= _ROUNDING_SHORTFALL for a in least)
        return Candidate(config, found, is_safe, [turn.fly(config) for turn in turns])

    boldness = min(goal.boldness, 1.0) if model.confidence == "poor" else goal.boldness
    if start.law == "plain":
        designs = [_plain(model, start, share, boldness) for share in _TURN_SHARES]
        best = min(map(tried, designs), key=lambda each: _rank(each, turns))
        if best.failures:
            # The linear model knows no top speed, at which quick gains can start a swing.
            gentler = tried(_plain(model, start, _TURN_SHARES[1], boldness / 2))
            best = min(best, gentler, key=lambda each: _rank(each, turns))
    elif not _may_design_cascade(model):
        best = tried(usual)
    else:
        gains = _per_axis(model, lambda a: cascade_gains(model.axes[a], usual, boldness, least[a]))
        best = _kept_or(tried(usual), tried(usual.updated({"gains": gains})), turns)
    if goal.saves_fuel and model.burns_fuel:
        thrifty = map(tried, _thrifty(model, best))
        best = _thriftiest(tried(start), [best, *thrifty], turns)
    elif may_keep and not gain_warnings(start):
        best = _kept_or(tried(start), best, turns)
    keeps_margin = all(_is_good(turn.fly(best.config)) for turn in margin_course_for(model))
    return Tuned(turns, tried(start), best, keeps_margin)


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


def _per_axis(model: VesselModel, design: Callable[[int], Any]) -> dict[str, Any]:
    return {AXES[axis]: design(axis) for axis in model.axes}


def _plain(model: VesselModel, start: Config, turn_share: float, boldness: float) -> Config:
    def design(axis: int) -> dict[str, float]:
        facts = model.axes[axis]
        return plain_gains(facts, turn_share * math.radians(reach_deg(facts.plant)), boldness)

    return start.updated({"plain": _per_axis(model, design)})


def _thrifty(model: VesselModel, quick: Candidate) -> Iterator[Config]:
    """Fuel goes with the rate that a turn reaches, so these turn more slowly."""
    if quick.config.law == "plain":
        yield from (
            _plain(model, quick.config, _TURN_SHARES[0], boldness) for boldness in (0.5, 0.25)
        )
        return
    longest_s = max(each.settle_s or 1.0 for each in quick.flown)
    for share in _SPIN_UP_SHARES:
        spin_up_s = float(f"{share * longest_s:.2g}")
        limits = {"max_spin_up_s": spin_up_s, "deadband_deg": _FUEL_DEADBAND_DEG}
        yield quick.config.updated({"limits": limits})
    yield quick.config.model_copy(update={"limits": load_config("economy").limits})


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
    is_better = new < old or (new == old and new_s < CLEAR_SHARE * old_s)
    return rival if is_better and _is_within(rival, kept, _NO_SLOWER) else kept


def _thriftiest(start: Candidate, others: list[Candidate], turns: list[Turn]) -> Candidate:
    quick = others[0]

    def effort_s(each: Candidate) -> float:
        share = CLEAR_SHARE if each is start else 1.0
        return share * geometric_mean(figures.effort_s + 1e-6 for figures in each.flown)

    in_time = [each for each in (start, *others) if _is_within(each, quick, _NO_SLOWER_FOR_FUEL)]
    return min(in_time, key=lambda each: (*_rank(each, turns)[:2], effort_s(each)))


def _rank(candidate: Candidate, turns: list[Turn]) -> tuple[bool, int, float]:
    """Lower is better."""
    times_s = [
        (1 + each.hold_deg) * turn.patience_s
        if each.settle_s is None
        else (each.settle_s + _NO_SLOWER[1]) * (1 + each.overshoot_deg / _COSTLY_OVERSHOOT_DEG)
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
            and ours.overshoot_deg <= theirs.overshoot_deg + _MORE_OVERSHOOT_DEG
        )
        for ours, theirs in zip(one.flown, other.flown, strict=True)
    )


def _is_good(figures: Figures) -> bool:
    return figures.settle_s is not None and figures.chatter <= MOST_CHATTER
