"""Fly random draws, and say how each one ended."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from autopilot.config.model import Config
from autopilot.control import Controller
from autopilot.figures import SETTLED_DEG, Figures, error_size_deg
from autopilot.tuning.bench.draws import draw_trial, why_unflyable
from autopilot.tuning.offline import RUNAWAY_RAD_S, Moment, Track, Trial, moments, track_of

Ending = Literal["settled", "unsettled", "limit-cycle", "diverged"]

_LOOK_S = 10.0
_LOST_DEG = 30.0
_SUSTAINED_SHARE = 0.8
_THRASHING_CHATTER = 0.2


class Outcome(NamedTuple):
    number: int
    ending: Ending
    figures: Figures


def flyable_draws(count: int, seed: int) -> tuple[list[int], Counter[str]]:
    """The numbers of the first `count` draws to fly, and how many each rule left out meanwhile."""
    numbers: list[int] = []
    left_out: Counter[str] = Counter()
    for number in itertools.count():
        if len(numbers) == count:
            break
        if reason := why_unflyable(draw_trial(seed, number)):
            left_out[reason] += 1
        else:
            numbers.append(number)
    return numbers, left_out


def fly_draw(config: Config, seed: int, number: int) -> Outcome:
    trial = draw_trial(seed, number)
    track = track_of(_until_decided(trial, moments(trial, Controller(config))))
    figures = track.figures()
    return Outcome(number, ending_of(track, figures, trial.duration_s), figures)


def ending_of(track: Track, figures: Figures, duration_s: float) -> Ending:
    end_s = track.time_s[-1]
    if figures.settle_s is None and end_s < duration_s - 1:
        return "diverged"
    last = track.error_rad[track.time_s > end_s - _LOOK_S]
    before = track.error_rad[np.abs(track.time_s - (end_s - 1.5 * _LOOK_S)) <= _LOOK_S / 2]
    if error_size_deg(last).mean() > max(
        _LOST_DEG, _SUSTAINED_SHARE * error_size_deg(before).mean()
    ):
        return "diverged"
    is_swinging = _swing_deg(last) > max(SETTLED_DEG, _SUSTAINED_SHARE * _swing_deg(before))
    if is_swinging or figures.chatter > _THRASHING_CHATTER:
        return "limit-cycle"
    return "unsettled" if figures.settle_s is None else "settled"


def _swing_deg(error_rad: NDArray[np.float64]) -> float:
    """Peak to peak on the worst axis, about a straight line: a slow approach is no swing."""
    rows = np.arange(len(error_rad))
    slope, start = np.polyfit(rows, error_rad, 1)
    return math.degrees(np.ptp(error_rad - np.outer(rows, slope) - start, axis=0).max())


def _until_decided(trial: Trial, flight: Iterator[Moment]) -> Iterator[Moment]:
    """End a flight that has held its target for two looks, or that has spun out of all bounds."""
    quiet_since_s = max((at_s for at_s, _ in trial.refits), default=0.0)
    for moment in flight:
        yield moment
        now_s = moment.snapshot.time_s
        # Half the band, so that whatever swing is left is too small to need watching.
        if math.hypot(*moment.command.error_rad) > math.radians(SETTLED_DEG / 2):
            quiet_since_s = max(quiet_since_s, now_s)
        if now_s > quiet_since_s + 2 * _LOOK_S:
            return
        if math.hypot(*moment.snapshot.rate_rad_s) > RUNAWAY_RAD_S:
            return
