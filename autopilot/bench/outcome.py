"""Fly one flight in process, and say how it went."""

import contextlib
import math
import statistics
import time
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.errors import FlightError
from autopilot.figures import MOST_CHATTER, SETTLED_DEG, Figures, Settling, error_size_deg
from autopilot.offline import RUNAWAY_RAD_S, Moment, Track, Trial, moments, track_of
from autopilot.plant import RCS_THRESHOLD
from autopilot.signals import Command, Setpoint, Snapshot
from frames import Vector3

Ending = Literal["settled", "unsettled", "limit-cycle", "diverged"]

LOST_DEG = 30.0
_LOOK_S = 10.0
_SUSTAINED_SHARE = 0.8
_MID_TURN_DEG = 5.0


class Outcome(NamedTuple):
    figures: Figures
    ending: Ending
    start_deg: float
    peak_deg: float
    rebound_deg: float
    """The greatest error after the first approach."""
    reversals: int
    """How often an axis fired the other way than before, while over 5° from the target."""
    step_us: float | None = None
    """The median time of one control step."""

    def as_json(self) -> dict[str, Any]:
        return asdict(self.figures) | {"peak_deg": self.peak_deg, "ending": self.ending}


class TimedController(Controller):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.step_times_s: list[float] = []

    def step(
        self, snapshot: Snapshot, setpoint: Setpoint, applied: Vector3 | None = None
    ) -> Command:
        start_s = time.perf_counter()
        command = super().step(snapshot, setpoint, applied)
        self.step_times_s.append(time.perf_counter() - start_s)
        return command


def fly(trial: Trial, config: Config, *, ends_early: bool = False) -> Outcome:
    """With `ends_early`, the flight stops once it has stayed on target for 20 s."""
    controller = TimedController(config)
    flight = until_lost(moments(trial, controller))
    outcome = judge(track_of(_until_held(trial, flight) if ends_early else flight), trial)
    return outcome._replace(step_us=1e6 * statistics.median(controller.step_times_s))


def judge(track: Track, trial: Trial) -> Outcome:
    figures, error_deg = track.figures(), error_size_deg(track.error_rad)
    return Outcome(
        figures,
        ending_of(track, figures, trial.duration_s),
        start_deg=float(error_deg[0]),
        peak_deg=float(error_deg.max()),
        rebound_deg=rebound_deg(error_deg),
        reversals=count_reversals(track.inputs[error_deg > _MID_TURN_DEG]),
    )


def rebound_deg(error_deg: NDArray[np.float64]) -> float:
    """The first approach ends where the error, once halved, first grows again."""
    grows = np.flatnonzero((np.diff(error_deg) > 0) & (error_deg[:-1] < error_deg[0] / 2))
    return float(error_deg[grows[0] :].max() if grows.size else error_deg[-1])


def count_reversals(inputs: NDArray[np.float64]) -> int:
    """Summed over the axes. Inputs too small to fire a thruster do not count."""
    fired = (np.sign(axis[np.abs(axis) >= RCS_THRESHOLD]) for axis in inputs.T)
    return sum(int(np.count_nonzero(np.diff(senses))) for senses in fired)


def ending_of(track: Track, figures: Figures, duration_s: float) -> Ending:
    end_s = track.time_s[-1]
    if figures.settle_s is None and end_s < duration_s - 1:
        return "diverged"
    look_s = min(_LOOK_S, end_s / 2)
    last = track.error_rad[track.time_s > end_s - look_s]
    before = track.error_rad[np.abs(track.time_s - (end_s - 1.5 * look_s)) <= look_s / 2]
    if error_size_deg(last).mean() > max(
        LOST_DEG, _SUSTAINED_SHARE * error_size_deg(before).mean()
    ):
        return "diverged"
    is_swinging = _swing_deg(last) > max(SETTLED_DEG, _SUSTAINED_SHARE * _swing_deg(before))
    if is_swinging or figures.chatter > MOST_CHATTER:
        return "limit-cycle"
    return "unsettled" if figures.settle_s is None else "settled"


def _swing_deg(error_rad: NDArray[np.float64]) -> float:
    """Peak to peak on the worst axis, about a straight line: a slow approach is no swing."""
    rows = np.arange(len(error_rad))
    slope, start = np.polyfit(rows, error_rad, 1)
    return math.degrees(np.ptp(error_rad - np.outer(rows, slope) - start, axis=0).max())


def until_lost(flight: Iterator[Moment]) -> Iterator[Moment]:
    """End a flight whose vessel has spun out of all bounds, or broken up."""
    with contextlib.suppress(FlightError):
        for moment in flight:
            yield moment
            if math.hypot(*moment.snapshot.rate_rad_s) > RUNAWAY_RAD_S:
                return


def _until_held(trial: Trial, flight: Iterator[Moment]) -> Iterator[Moment]:
    last_refit_s = max((at_s for at_s, _ in trial.refits), default=0.0)
    # Half the band, so that whatever swing is left is too small to need watching.
    quiet = Settling(SETTLED_DEG / 2)
    for moment in flight:
        yield moment
        now_s = moment.snapshot.time_s
        quiet.add(now_s, math.degrees(math.hypot(*moment.command.error_rad)))
        if min(quiet.held_s, now_s - last_refit_s) > 2 * _LOOK_S:
            return
