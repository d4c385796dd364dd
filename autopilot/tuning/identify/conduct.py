"""How each axis behaved under the plain gains that flew it, which counts for more than a model."""

from typing import Literal, NamedTuple

import numpy as np

from autopilot.figures import HOLD_WINDOW_S, MOST_CHATTER, SATURATED_INPUT
from autopilot.plant import TICK_S
from autopilot.signals import AXES
from autopilot.tuning.identify.stretches import Log

CALM_CHATTER = MOST_CHATTER / len(AXES)
_MOST_SATURATED_SHARE = 0.3

Manner = Literal["calm", "swinging", "ringing", "unknown"]


class Conduct(NamedTuple):
    manner: Manner = "unknown"
    kd: float = 0.0
    """The one in force. It is the D term that sets a vessel ringing."""


def conduct_by_axis(log: Log, vessel: range) -> list[Conduct]:
    """From the inputs of the vessel's last seconds."""
    flight, rows = log.flight, np.array(vessel)[log.flown[vessel]]
    if not flight.format_version:
        return [Conduct()] * len(AXES)
    last = flight.snapshot(rows[-1])
    config = flight.config_at(rows[-1]).for_vessel(last.vessel_name, last.stage)
    if config.law != "plain":
        return [Conduct()] * len(AXES)
    inputs = log.inputs[rows[flight.time_s[rows] > flight.time_s[rows[-1]] - HOLD_WINDOW_S]]
    # A bend rings for a while after any push, so it is the quietest second that tells.
    seconds = np.array_split(np.abs(np.diff(inputs, axis=0)), round(HOLD_WINDOW_S))
    chatters = np.min([each.sum(axis=0) for each in seconds], axis=0) * TICK_S
    shares = (np.abs(inputs) >= SATURATED_INPUT).mean(axis=0)
    manners = map(_manner, chatters, shares, [last.in_air] * len(AXES))
    return [
        Conduct(each, config.plain_gains(axis).kd) for axis, each in zip(AXES, manners, strict=True)
    ]


def _manner(chatter: float, saturated_share: float, in_air: bool) -> Manner:
    is_saturated = saturated_share > _MOST_SATURATED_SHARE
    if chatter > MOST_CHATTER:
        return "ringing"
    if chatter > CALM_CHATTER:
        return "swinging" if is_saturated else "unknown"
    # In vacuum a long push is part of any turn. Slow surfaces can swing too slowly to chatter.
    return "unknown" if is_saturated and in_air else "calm"
