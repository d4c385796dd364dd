"""Fly configs on the course, and rank them against the default."""

import math
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean

from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.sim.craft import Craft
from autopilot.tuning.search.course import Attempt, Outcome, Turn, course_for, fly
from autopilot.tuning.search.goals import Goal

Mapper = Callable[[Callable[[Attempt], Outcome], Sequence[Attempt]], Iterable[Outcome]]
"""`map`, or a pool's."""

# Work is counted in ticks rather than seconds, so that every computer finds the same gains.
_TICKS_TO_LEARN_A_CRAFT = 800
_HOLD_S = 10.0
# Added to each figure, so that a turn which takes almost nothing does not decide the cost.
_SLIGHT_TIME_S = 0.2
_SLIGHT_EFFORT_S = 0.002
# A deadband is an error that stays, so it has to pay for itself.
_COST_PER_DEADBAND_DEG = 0.2
_ROUNDING = 1e-6


class Judge:
    def __init__(
        self, craft: Craft, goal: Goal, start: Config, mapper: Mapper, worked: Callable[[int], None]
    ) -> None:
        self.course = course_for(craft)
        self.work_ticks = 0
        self._goal, self._mapper, self._worked = goal, mapper, worked
        self._flown: dict[tuple[Turn, Config], Outcome] = {}
        self._limits_s: dict[Turn, float] = {}
        turns = self.course.search + self.course.check
        self._default = dict(zip(turns, self.outcomes(Config(), turns), strict=True))
        self.outcomes(start, self.course.search)
        factor, extra_s = goal.most_time
        limits_s = {
            turn: turn.patience_s if time_s is None else time_s * factor + extra_s
            for turn, (time_s, *_) in self._default.items()
        }
        # Whoever wants to save fuel can wait as long as under the profile for it, or as before.
        for config in (load_config("economy"), start) if goal.saves_fuel_first else ():
            for turn, outcome in zip(turns, self.outcomes(config, turns), strict=True):
                limits_s[turn] = max(limits_s[turn], outcome.settle_s or 0.0)
        self._limits_s = {turn: limit_s + _ROUNDING for turn, limit_s in limits_s.items()}

    def outcomes(self, config: Config, turns: Sequence[Turn]) -> list[Outcome]:
        self.fly_all([config], turns)
        return [self._flown[turn, config] for turn in turns]

    def fly_all(self, configs: Sequence[Config], turns: Sequence[Turn]) -> None:
        """Fly what has not been flown yet, all at once so that a pool is kept busy."""
        attempts = [
            Attempt(turn, config, self._limits_s.get(turn, turn.patience_s))
            for turn in dict.fromkeys(reversed(turns))
            for config in dict.fromkeys(configs)
            if (turn, config) not in self._flown
        ]
        for (turn, config, _), outcome in zip(attempts, self._mapper(fly, attempts), strict=True):
            self._flown[turn, config] = outcome
            self.work_ticks += round(outcome.flown_s / turn.craft.tick) + _TICKS_TO_LEARN_A_CRAFT
            self._worked(self.work_ticks)

    def effort_s(self, turn: Turn, outcome: Outcome) -> float:
        """Over the same time for every config, since holding may take effort too."""
        return outcome.effort_until(self._limits_s[turn] + _HOLD_S)

    def cost(self, config: Config) -> float:
        """1 for the default, less for better, and infinite if any turn is unacceptable."""
        turns = self.course.search
        if not self._is_acceptable(config, turns):
            return math.inf
        return (1 + _COST_PER_DEADBAND_DEG * config.limits.deadband_deg) * math.exp(
            fmean(
                self._log_cost(turn, outcome) - self._log_cost(turn, self._default[turn])
                for turn, outcome in zip(turns, self.outcomes(config, turns), strict=True)
            )
        )

    def passes_checks(self, config: Config) -> bool:
        return self._is_acceptable(config, self.course.check)

    def margin_failures(self, config: Config) -> int:
        return sum(each.settle_s is None for each in self.outcomes(config, self.course.margin))

    def _is_acceptable(self, config: Config, turns: Sequence[Turn]) -> bool:
        factor, extra_s = self._goal.most_effort
        return all(
            outcome.settle_s is not None
            and outcome.settle_s <= self._limits_s[turn]
            and self.effort_s(turn, outcome)
            <= self.effort_s(turn, self._default[turn]) * factor + extra_s
            for turn, outcome in zip(turns, self.outcomes(config, turns), strict=True)
            if self._default[turn].settle_s is not None
        )

    def _log_cost(self, turn: Turn, outcome: Outcome) -> float:
        time_s, effort_s = outcome.settle_s, self.effort_s(turn, outcome)
        if time_s is None:
            time_s = effort_s = 3 * turn.patience_s
        weight = self._goal.time_weight
        return weight * math.log(time_s + _SLIGHT_TIME_S) + (1 - weight) * math.log(
            effort_s + _SLIGHT_EFFORT_S
        )
