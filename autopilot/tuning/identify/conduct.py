"""How each axis behaved under the plain gains that flew it, which counts for more than a model."""

import math
from typing import Literal, NamedTuple

import numpy as np

from autopilot.config.gains import PlainPid
from autopilot.config.model import Config
from autopilot.figures import HOLD_WINDOW_S, MOST_CHATTER, SATURATED_INPUT, SETTLED_DEG
from autopilot.plant import TICK_S
from autopilot.recording.flight import Array
from autopilot.signals import AXES
from autopilot.tuning.identify.stretches import Log

_WINDOW_S = 2.0
# Of the input, to and fro in one window: too little to count, and enough to judge a trend by.
_CALM_TRAVEL, _TELLING_TRAVEL = 0.3, 1.0
# An oscillation fades or grows if each window differs by this factor from the one a second earlier.
_TREND = 1.09
# Pitch and yaw swing together, and then leave the band in which a vessel counts as settled.
_SPOILING_SWING_DEG = SETTLED_DEG / math.sqrt(2)
# In a tumble, the errors go round quickly whatever the cause was.
_TUMBLING_DEG = 90.0

Manner = Literal["unknown", "calm", "restless", "swinging", "ringing"]
"""In rising order of concern."""


class Conduct(NamedTuple):
    manner: Manner = "unknown"
    """A restless axis oscillates, but harmlessly. If the oscillation spoils the flight, it is
    ringing where the D term drives it, and swinging where the other terms do."""
    kd: float = 0.0
    kp: float = 0.0
    """The gains in force."""

    def clears(self, kp: float, kd: float) -> bool:
        """Whether gains at least this high flew without harm."""
        return self.manner in ("calm", "restless") and kp <= self.kp and kd <= self.kd

    def faults(self, kd: float) -> bool:
        return self.manner in ("swinging", "ringing") and kd >= self.kd


def conduct_by_axis(log: Log, vessel: range, given: Config | None = None) -> list[Conduct]:
    """From the vessel's last seconds. A bend rings after any push, so the quietest window tells.

    A script's log does not hold its gains, so they are those `given`.
    """
    flight, rows = log.flight, np.array(vessel)[log.flown[vessel]]
    if flight.format_version and flight.error_rad is not None:
        last, error_rad = flight.snapshot(rows[-1]), flight.error_rad
        config = flight.config_at(rows[-1]).for_vessel(last.vessel_name, last.stage)
    elif given and given.plain != Config().plain:
        # Only the error's swing is needed, and that is the attitude's.
        turns_rad = np.nan_to_num(flight.rate_rad_s) * np.gradient(flight.time_s)[:, None]
        config, error_rad = given, turns_rad[: rows[-1]].sum(axis=0) - turns_rad.cumsum(axis=0)
    else:
        return [Conduct()] * len(AXES)
    ages_s = flight.time_s[rows[-1]] - flight.time_s[rows]
    windows = [
        rows[(ages_s >= from_s) & (ages_s <= from_s + _WINDOW_S)]
        for from_s in range(round(HOLD_WINDOW_S - _WINDOW_S) + 1)
    ]
    if config.law != "plain" or min(map(len, windows)) < 3:
        return [Conduct()] * len(AXES)
    inputs, errors_rad = (
        [each[window] for window in windows]
        for each in (log.inputs, np.nan_to_num(error_rad, posinf=0.0, neginf=0.0))
    )
    changes = [abs(np.diff(each, axis=0)).sum(axis=0) for each in inputs]
    chatters = np.min(changes, axis=0) * TICK_S / _WINDOW_S
    is_chattering = (chatters > MOST_CHATTER / len(AXES)) & (chatters.sum() > MOST_CHATTER)
    conducts = []
    for axis, gains in enumerate(map(config.plain_gains, AXES)):
        own_inputs, own_rad = ([part[:, axis] for part in each] for each in (inputs, errors_rad))
        manner = _manner(own_inputs, own_rad, gains, is_chattering=is_chattering[axis])
        conducts.append(Conduct(manner, gains.kd, gains.kp))
    return conducts


def _manner(
    inputs: list[Array], errors_rad: list[Array], gains: PlainPid, *, is_chattering: bool
) -> Manner:
    """From the input and the error in each window, the newest first."""
    last, before, earlier, *_ = travels = list(map(_travel, inputs))
    is_growing = last > _TREND * before > _TREND**2 * earlier and last > _TELLING_TRAVEL
    is_fading = _TREND**2 * last < _TREND * before < earlier
    # Quicker modes add reversals to the error, which an input at its limit does not show.
    swing_rad = min(
        _travel(error) / (2 * min(_reversals(error), _reversals(input_)) or 1)
        for error, input_ in zip(errors_rad, inputs, strict=True)
    )
    if is_chattering or is_growing or math.degrees(swing_rad) > _SPOILING_SWING_DEG:
        swing_rad_s = math.pi * _reversals(inputs[0]) / _WINDOW_S
        is_tumbling = math.degrees(abs(errors_rad[0]).max()) > _TUMBLING_DEG
        return "ringing" if gains.kd * swing_rad_s > gains.kp and not is_tumbling else "swinging"
    # At its limit, an input hides what it would do.
    is_hidden = np.median(abs(inputs[0])) >= SATURATED_INPUT
    is_hidden |= gains.kp * min(map(_travel, errors_rad)) > _CALM_TRAVEL
    return "calm" if (is_fading or min(travels) < _CALM_TRAVEL) and not is_hidden else "restless"


def _travel(values: Array) -> float:
    """To and fro, beyond the way from the first value to the last."""
    return float(abs(np.diff(values)).sum() - abs(values[-1] - values[0]))


def _reversals(values: Array) -> int:
    steps = np.diff(values)
    return int(np.count_nonzero(np.diff(np.sign(steps[steps != 0]))))
