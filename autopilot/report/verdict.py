"""What a report says of a flight, for the page, the terminal and JSON alike."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from autopilot.recording.events import Event
from autopilot.recording.flight import Flight
from autopilot.recording.manoeuvres import Manoeuvre, manoeuvres
from autopilot.report.advice import Advice, advise
from autopilot.report.conditions import (
    BackoffSpell,
    MissedTicks,
    backoff_spells,
    missed_ticks,
    remarks,
    unstable_gains,
)
from autopilot.text import counted

HEADINGS = (
    "Target",
    "Start",
    "Turn",
    "Settled in",
    "Overshoot",
    "Hold error",
    "Saturated",
    "Effort",
)
_UNKNOWN = "–"
_MOST_BACKOFFS_SAID = 3


@dataclass(frozen=True)
class Verdict:
    name: str
    manoeuvres: list[Manoeuvre]
    advice: list[Advice]
    has_inputs: bool
    has_target: bool
    missed_ticks: MissedTicks | None
    """None for another program's log, which need not have a row for each tick."""
    backoffs: list[BackoffSpell]
    remarks: list[str]
    """On the gains in force, and the longest back-offs."""
    has_unstable_gains: bool
    events: list[Event]
    """The flight's own, and the start of each back-off."""

    @classmethod
    def of(cls, flight: Flight, name: str) -> "Verdict":
        found, backoffs = manoeuvres(flight), backoff_spells(flight)
        rows = np.searchsorted(flight.time_s, [each.start_s for each in backoffs]).tolist()
        events = [
            Event(row, each.start_s, "back-off", str(each))
            for row, each in zip(rows, backoffs, strict=True)
        ]
        warnings = unstable_gains(flight)
        return cls(
            name,
            found,
            advise(flight, found),
            has_inputs=flight.inputs is not None,
            has_target=flight.error_rad is not None,
            missed_ticks=missed_ticks(flight) if flight.format_version else None,
            backoffs=backoffs,
            remarks=[*warnings, *remarks(flight), *_longest(backoffs)],
            has_unstable_gains=bool(warnings),
            events=sorted(flight.events + events, key=lambda event: event.row),
        )

    @property
    def is_clean(self) -> bool:
        """Having no advice is not enough: the flight may have ended too soon to tell."""
        ends_on_target = self.manoeuvres and self.manoeuvres[-1].figures.settle_s is not None
        return bool(ends_on_target) and not (self.advice or self.has_unstable_gains)

    def headline(self) -> str:
        ticks = self.missed_ticks
        return f"{self._outcome()} {ticks}" if ticks and ticks.missed else self._outcome()

    def _outcome(self) -> str:
        if not self.has_target:
            return "No target to judge by. Give one with --mode, or --heading and --pitch."
        if not self.manoeuvres:
            return "No manoeuvre to judge: the vessel was hardly steered toward a target."
        turns = [each.figures for each in self.manoeuvres if not each.is_steered]
        times_s = [each.settle_s for each in turns if each.settle_s is not None]
        hold_deg = self.manoeuvres[-1].figures.hold_deg
        if not turns:
            return f"Followed a moving target, with a hold error of {hold_deg:.3f}°."
        if len(self.manoeuvres) > 1:
            slowest = f", the slowest in {max(times_s):.1f} s" if times_s else ""
            return f"{len(times_s):,} of {counted(len(turns), 'manoeuvre')} settled{slowest}."
        if times_s:
            return f"Settled in {times_s[0]:.1f} s, with a hold error of {hold_deg:.3f}°."
        return f"Not settled after {self.manoeuvres[0].duration_s:.1f} s."

    def cells(self, manoeuvre: Manoeuvre) -> tuple[str, ...]:
        """A manoeuvre's row of the table, under `HEADINGS`."""
        figures = manoeuvre.figures
        settled = "not settled" if figures.settle_s is None else f"{figures.settle_s:.2f} s"
        return (
            manoeuvre.label,
            f"{manoeuvre.start_s:.1f} s",
            f"{manoeuvre.size_deg:.1f}°",
            "steered" if manoeuvre.is_steered else settled,
            _UNKNOWN if manoeuvre.is_steered else f"{figures.overshoot_deg:.2f}°",
            f"{figures.hold_deg:.3f}°",
            f"{figures.saturated_s:.1f} s" if self.has_inputs else _UNKNOWN,
            f"{figures.effort_s:.1f} s" if self.has_inputs else _UNKNOWN,
        )

    def as_json(self) -> dict[str, Any]:
        unknown = {} if self.has_inputs else dict.fromkeys(("effort_s", "chatter", "saturated_s"))
        about = ("label", "start_s", "duration_s", "size_deg", "is_steered")
        return {
            "verdict": self.headline(),
            "manoeuvres": [
                {key: getattr(each, key) for key in about} | asdict(each.figures) | unknown
                for each in self.manoeuvres
            ],
            "advice": [each.as_json() for each in self.advice],
            "missed_ticks": self.missed_ticks and self.missed_ticks._asdict(),
            "backoffs": [
                each._asdict() | {"reason": each.reason.name.lower()} for each in self.backoffs
            ],
        }


def _longest(backoffs: list[BackoffSpell]) -> list[str]:
    longest = sorted(backoffs, key=lambda each: each.start_s - each.end_s)[:_MOST_BACKOFFS_SAID]
    said = [str(each) for each in sorted(longest, key=lambda each: each.start_s)]
    if more := len(backoffs) - len(longest):
        said.append(f"The report's events list {counted(more, 'shorter back-off')} as well.")
    return said
