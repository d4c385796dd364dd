"""Show a replay at the speed of the flight."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from autopilot.recording.events import Event
from autopilot.recording.replayer import Step
from autopilot.recording.source import Log
from autopilot.status import Status

_EVENT_SHOWN_S = 5.0
_EVENTS_SHOWN = 4


def played(
    log: Log, steps: Iterable[Step], speed: float, show: Callable[[Status], None], refresh_s: float
) -> Iterator[Step]:
    """The same steps, at `speed` times real time, with one shown every `refresh_s`."""
    start_s = time.monotonic()
    next_show_s = 0.0
    events: deque[Event] = deque(maxlen=_EVENTS_SHOWN)
    for step in steps:
        events += step.row.events
        due_s, now_s = step.time_s / speed, time.monotonic() - start_s
        # Where the computer cannot keep up, the clock decides, so that the panel still moves.
        if max(due_s, now_s) >= next_show_s:
            time.sleep(max(0.0, due_s - now_s))
            recent = [e for e in events if (step.time_s - e.time_s) / speed < _EVENT_SHOWN_S]
            show(_status(log, step, recent))
            next_show_s = max(due_s, now_s) + refresh_s
        yield step
    time.sleep(max(0.0, due_s - (time.monotonic() - start_s)))
    show(_status(log, step, []))


def _status(log: Log, step: Step, events: list[Event]) -> Status:
    tick = step.tick()
    if log.inertial_from_surface:
        tick = tick._replace(inertial_from_surface=log.inertial_from_surface)
    status = tick.status(tuple(map(str, events)))
    if log.has_target:
        return status
    return replace(status, message="Playing the log", target="none", inputs=step.sent, delay_s=0.0)
