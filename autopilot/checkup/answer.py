"""What a doublet showed about one axis."""

from enum import Enum
from typing import NamedTuple

from autopilot.checkup.measurement import Measurement

# How many times larger than the residual the answer must be.
_LEAST_CLARITY = 4.0
_SURE_CLARITY = 10.0
_ALARM_CLARITY = 50.0


class Verdict(Enum):
    """JSON has the name in lower case; people read the value."""

    OK = "right way"
    REVERSED = "WRONG WAY"
    NO_TORQUE = "no torque"
    NO_ANSWER = "no answer"
    UNCLEAR = "unclear"
    TOO_STRONG = "not pulsed"


class Answer(NamedTuple):
    verdict: Verdict
    fit: Measurement | None = None
    """Only where the axis answered clearly."""

    @property
    def needs_second_look(self) -> bool:
        """Late ticks can spoil a doublet, and a false alarm would ground a good vessel."""
        if self.fit is None:
            return self.verdict is Verdict.UNCLEAR
        least = _SURE_CLARITY if self.verdict is Verdict.OK else _ALARM_CLARITY
        return self.fit.clarity < least


def judge(fit: Measurement) -> Answer:
    if fit.is_still:
        return Answer(Verdict.NO_ANSWER)
    if not fit.clarity > _LEAST_CLARITY:
        return Answer(Verdict.UNCLEAR)
    return Answer(Verdict.OK if fit.effectiveness > 0 else Verdict.REVERSED, fit)


def combined(first: Answer, second: Answer) -> Answer:
    """The clearer of two looks, if it is beyond doubt or the other bears it out."""
    best = max(second, first, key=lambda answer: answer.fit.clarity if answer.fit else 0.0)
    is_agreed = first.verdict is second.verdict
    return best if is_agreed or not best.needs_second_look else Answer(Verdict.UNCLEAR)
