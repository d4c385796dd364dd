"""Fly the fixed scenarios, and set the figures beside the peers'."""

import statistics
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from autopilot.bench.flights import BANG_BANG, PeerScore
from autopilot.config.model import Config
from autopilot.control import Controller
from autopilot.figures import Figures
from autopilot.signals import Command, Setpoint, Snapshot
from autopilot.tuning.offline import Trial, moments, track_of
from frames import Vector3


@dataclass(frozen=True)
class ScenarioResult:
    name: str
    figures: Figures
    peers: Mapping[str, PeerScore]
    bang_bang_s: float | None
    step_us: float
    """The median time of one control step."""
    learning_us: float
    """The time spent refitting the model between steps, averaged over all ticks."""

    @property
    def best_peer_s(self) -> float:
        return min(score.settle_s for score in self.peers.values() if score.settle_s is not None)

    @property
    def ratio(self) -> float | None:
        settle_s = self.figures.settle_s
        return None if settle_s is None else settle_s / self.best_peer_s


class _TimedController(Controller):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.step_times_s: list[float] = []
        self.learning_s = 0.0

    def step(
        self, snapshot: Snapshot, setpoint: Setpoint, applied: Vector3 | None = None
    ) -> Command:
        start_s = time.perf_counter()
        command = super().step(snapshot, setpoint, applied)
        stepped_s = time.perf_counter()
        # In flight, too, learning waits until the inputs have been sent.
        self.learn()
        self.step_times_s.append(stepped_s - start_s)
        self.learning_s += time.perf_counter() - stepped_s
        return command


def fly_scenario(
    name: str, trial: Trial, config: Config, scores: Mapping[str, PeerScore]
) -> ScenarioResult:
    controller = _TimedController(config)
    figures = track_of(moments(trial, controller)).figures()
    return ScenarioResult(
        name,
        figures,
        peers={peer: score for peer, score in scores.items() if peer != BANG_BANG},
        bang_bang_s=scores[BANG_BANG].settle_s if BANG_BANG in scores else None,
        step_us=1e6 * statistics.median(controller.step_times_s),
        learning_us=1e6 * controller.learning_s / len(controller.step_times_s),
    )


def mean_ratio(results: Sequence[ScenarioResult]) -> float | None:
    """Settling time over the best peer's, as a geometric mean. None unless all settled."""
    ratios = [result.ratio for result in results if result.ratio]
    return statistics.geometric_mean(ratios) if len(ratios) == len(results) else None
