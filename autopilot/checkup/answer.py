"""What a nudge showed about one axis."""

from enum import Enum
from typing import NamedTuple

from autopilot.checkup.fit import Fit

_CLEAR_OVER_DOUBT = 4.0


class Verdict(Enum):
    """JSON has the name in lower case; people read the value."""

    OK = "right way"
    REVERSED = "WRONG WAY"
    NO_TORQUE = "no torque"
    NO_ANSWER = "no answer"
    UNCLEAR = "unclear"
    TOO_STRONG = "not nudged"


class Answer(NamedTuple):
    verdict: Verdict
    fit: Fit | None = None
    """Only where the axis answered clearly."""


def judge(fit: Fit) -> Answer:
    if fit.is_still:
        return Answer(Verdict.NO_ANSWER)
    if not abs(fit.effectiveness) > _CLEAR_OVER_DOUBT * fit.doubt:
        return Answer(Verdict.UNCLEAR)
    return Answer(Verdict.OK if fit.effectiveness > 0 else Verdict.REVERSED, fit)
