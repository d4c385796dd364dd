"""Run a log through the controller, and compare its commands with those that were sent."""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.guidance import Aim
from autopilot.recording.layout import SPANS, Row, signals_of, surface_of
from autopilot.signals import AXES, Command, Setpoint, Snapshot
from autopilot.status import Tick
from frames import Vector3

EXACT = 1e-9
NOTICEABLE = 0.01
"""A difference in input, of which 1 is full."""
MAX_STRETCHES = 8
_LULL_S = 0.5
_INPUTS = SPANS["inputs"]


class Step(NamedTuple):
    """One row, and our answer to it."""

    row: Row
    snapshot: Snapshot
    setpoint: Setpoint
    command: Command
    sent: Vector3

    @property
    def time_s(self) -> float:
        return self.row.numbers[0]

    def tick(self) -> Tick:
        """As the live flight would have told it."""
        label, surface = self.row.words.label, surface_of(self.row)
        return Tick(self.snapshot, Aim(self.setpoint), self.command, label, self.time_s, surface)


def replay(rows: Iterable[Row], config: Config | None = None) -> Iterator[Step]:
    """Step through the rows, under one config or else under those that the rows hold."""
    controller = Controller(config) if config else None
    for row in rows:
        if controller is None:
            controller = Controller(row.config or Config())
        elif row.config and not config:
            controller.configure(row.config)
        snapshot, setpoint = signals_of(row)
        roll, pitch, yaw = row.numbers[_INPUTS]
        sent = (roll, pitch, yaw)
        # The vessel answered what was sent, so that is what the controller must estimate from.
        yield Step(row, snapshot, setpoint, controller.step(snapshot, setpoint, sent), sent)


@dataclass(order=True)
class Stretch:
    """A time during which the commands differ noticeably, and the worst moment in it."""

    difference: float
    start_s: float
    end_s: float
    axis: str
    sent: float
    replayed: float


class Comparison:
    """Our commands against those that were sent, in constant memory."""

    def __init__(self) -> None:
        self.largest = [0.0, 0.0, 0.0]
        self.differing_rows = self.stretch_count = 0
        self._rows = 0
        self._squares = [0.0, 0.0, 0.0]
        self._worst: list[Stretch] = []
        self._open: Stretch | None = None

    def add(self, step: Step) -> None:
        self._rows += 1
        if step.command.inputs == step.sent:
            return
        gaps = [abs(ours - sent) for ours, sent in zip(step.command.inputs, step.sent, strict=True)]
        for axis, gap in enumerate(gaps):
            self.largest[axis] = max(self.largest[axis], gap)
            self._squares[axis] += gap * gap
        if (gap := max(gaps)) > NOTICEABLE:
            self.differing_rows += 1
            self._extend_stretch(step, gaps.index(gap), gap)

    def rms(self) -> list[float]:
        return [math.sqrt(total / self._rows) for total in self._squares]

    def stretches(self) -> list[Stretch]:
        """The worst few, in order of time."""
        worst = heapq.nlargest(MAX_STRETCHES, [*self._worst, *filter(None, [self._open])])
        return sorted(worst, key=lambda stretch: stretch.start_s)

    def _extend_stretch(self, step: Step, axis: int, gap: float) -> None:
        stretch, time_s = self._open, step.time_s
        if stretch is None or time_s - stretch.end_s > _LULL_S:
            self._worst = self.stretches()
            self.stretch_count += 1
            stretch = self._open = Stretch(0.0, time_s, time_s, "", 0.0, 0.0)
        stretch.end_s = time_s
        if gap > stretch.difference:
            stretch.difference, stretch.axis = gap, AXES[axis]
            stretch.sent, stretch.replayed = step.sent[axis], step.command.inputs[axis]
