"""A compass search: move one setting at a time, and keep each move that is a clear gain."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.config.names import PROFILES
from autopilot.sim.craft import Craft
from autopilot.tuning.search.course import Turn
from autopilot.tuning.search.goals import Goal
from autopilot.tuning.search.judge import Judge, Mapper
from autopilot.tuning.search.knobs import turned

BUDGET_TICKS = 170_000
_STEPS = (1.6, 1.25, 1.12)
# The cost must fall by these shares for a move to be kept, and for a user's config to be changed.
_LEAST_STEP_GAIN = 0.01
_LEAST_GAIN = 0.03


class Score(NamedTuple):
    settle_s: float | None
    effort_s: float


class Compared(NamedTuple):
    turn: Turn
    before: Score
    after: Score


class Tuned(NamedTuple):
    config: Config
    keeps_margin: bool
    turns: list[Compared]


def search(
    craft: Craft,
    start: Config,
    goal: Goal,
    mapper: Mapper = map,
    progress: Callable[[float], None] = lambda _: None,
    budget_ticks: int = BUDGET_TICKS,
) -> Tuned:
    """The best config found. It is `start` itself unless another is clearly better."""
    judge = Judge(craft, goal, start, mapper, lambda ticks: progress(min(ticks / budget_ticks, 1)))
    climb = _Climb(judge, budget_ticks)
    climb.offer([start], least_gain=-_LEAST_GAIN)
    settled_for = climb.best
    # Often only the gains are at fault, or only the limits, and the other half can stay.
    halves = [start.model_copy(update={key: getattr(Config(), key)}) for key in ("gains", "limits")]
    climb.offer([*halves, *map(load_config, PROFILES)])
    for step in _STEPS:
        for knob in goal.knobs:
            climb.follow(knob, step)

    best = climb.best
    if judge.margin_failures(best) == judge.margin_failures(settled_for) and (
        judge.cost(best) > (1 - _LEAST_GAIN) * judge.cost(settled_for)
    ):
        best = settled_for
    turns = [
        Compared(turn, _score(judge, turn, start), _score(judge, turn, best))
        for turn in judge.course.search
    ]
    return Tuned(best, not judge.margin_failures(best), turns)


class _Climb:
    """Starts from the default. The best is always a config that has passed every check."""

    def __init__(self, judge: Judge, budget_ticks: int) -> None:
        self.best = Config()
        self._judge, self._budget_ticks = judge, budget_ticks
        # Without a limit, a vessel spins up for about half of its longest turn.
        longest = judge.outcomes(self.best, judge.course.search)[-1]
        self._free_spin_up_s = (longest.settle_s or longest.flown_s) / 2

    def follow(self, knob: str, step: float) -> None:
        """Try a setting both ways, and go on in the better one for as long as that pays."""
        factors = [step, 1 / step]
        while self._judge.work_ticks < self._budget_ticks:
            moves = {turned(self.best, knob, each, self._free_spin_up_s): each for each in factors}
            if not self.offer(list(moves)):
                return
            factors = [moves[self.best]]

    def offer(self, configs: Sequence[Config], least_gain: float = _LEAST_STEP_GAIN) -> bool:
        """Take the cheapest of these that beats the best, if any does. Margin comes first."""
        judge = self._judge
        judge.fly_all(configs, judge.course.search)
        failures = judge.margin_failures(self.best)
        for config in sorted(configs, key=judge.cost):
            cost = judge.cost(config)
            is_cheaper = cost < (1 - least_gain) * judge.cost(self.best)
            if config == self.best or cost == math.inf or not (is_cheaper or failures):
                continue
            most_failures = failures if is_cheaper else failures - 1
            if judge.passes_checks(config) and judge.margin_failures(config) <= most_failures:
                self.best = config
                return True
        return False


def _score(judge: Judge, turn: Turn, config: Config) -> Score:
    (outcome,) = judge.outcomes(config, [turn])
    return Score(outcome.settle_s, judge.effort_s(turn, outcome))
