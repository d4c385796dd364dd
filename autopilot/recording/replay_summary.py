"""What a replay found, as the data that `replay --json` prints."""

import math
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from autopilot.recording.events import Event
from autopilot.recording.layout import LAW_VERSION
from autopilot.recording.reader import Recording
from autopilot.recording.replayer import Comparison, Step
from autopilot.recording.source import Log
from autopilot.signals import AXES

MAX_EVENTS = 100
_TIMELINE_ROWS = 12


def summarise(log: Log, steps: Iterable[Step]) -> dict[str, Any]:
    """Go through the steps of this log. What cannot be known for it is None."""
    comparison = Comparison()
    motion = None if log.format_version else _Motion(log)
    events: list[Event] = []
    rows = event_count = 0
    vessel_name = ""
    for step in steps:
        rows += 1
        comparison.add(step)
        vessel_name = vessel_name or step.row.words.vessel_name
        if step.row.events:
            event_count += len(step.row.events)
            events += step.row.events[: MAX_EVENTS - len(events)]
        if motion:
            motion.add(step)
    is_compared = log.has_target and log.has_inputs
    return {
        "format_version": log.format_version,
        "law": _law(log.law_version) if isinstance(log, Recording) else None,
        "vessel": vessel_name,
        "rows": log.row_count,
        "rows_used": rows,
        "duration_s": step.time_s,
        "max_command_difference": max(comparison.largest) if is_compared else None,
        "differences": _differences(comparison) if is_compared else None,
        **(motion.results() if motion else {}),
        "event_count": event_count,
        "events": [event._asdict() for event in events],
        "notices": log.notices,
    }


def _law(version: int) -> str:
    """How the control law that flew a recording stands to this release's."""
    return "current" if version == LAW_VERSION else "earlier" if version < LAW_VERSION else "later"


def _differences(comparison: Comparison) -> dict[str, Any]:
    return {
        "max": _by_axis(comparison.largest),
        "rms": _by_axis(comparison.rms()),
        "rows": comparison.differing_rows,
        "stretch_count": comparison.stretch_count,
        "stretches": [asdict(stretch) for stretch in comparison.stretches()],
    }


class _Motion:
    """How the vessel in another program's log moved, and what we would have done about it."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._every = max(1, log.row_count // _TIMELINE_ROWS)
        self._rows = 0
        self._label = ""
        self._peak_rate_rad_s = 0.0
        self._largest_error_deg: float | None = None
        self._last_error_deg: float | None = None
        self._timeline: list[dict[str, Any]] = []

    def add(self, step: Step) -> None:
        if step.snapshot.standby:
            return
        self._label = step.row.words.label
        self._peak_rate_rad_s = max(self._peak_rate_rad_s, math.hypot(*step.snapshot.rate_rad_s))
        if (error_deg := step.tick().error_deg) is not None:
            self._last_error_deg = error_deg
            self._largest_error_deg = max(self._largest_error_deg or 0.0, error_deg)
        if self._rows % self._every == 0:
            self._timeline.append(
                {
                    "time_s": step.time_s,
                    "error_deg": error_deg,
                    "our_inputs": _by_axis(step.command.inputs),
                    "logged_inputs": _by_axis(step.sent) if self._log.has_inputs else None,
                }
            )
        self._rows += 1

    def results(self) -> dict[str, Any]:
        return {
            "max_rate_deg_s": math.degrees(self._peak_rate_rad_s),
            "target": self._label or None,
            "max_error_deg": self._largest_error_deg,
            "final_error_deg": self._last_error_deg,
            "timeline": self._timeline if self._log.has_target else None,
        }


def _by_axis(values: Iterable[float]) -> dict[str, float]:
    return dict(zip(AXES, values, strict=True))
