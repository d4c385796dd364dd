"""The numbers that the page's scripts draw from."""

from typing import Any

import numpy as np

from autopilot.recording.flight import Array, Flight
from autopilot.recording.manoeuvres import has_target, is_rotation, rotations
from autopilot.report.curves import PLOTS, Curve, curves
from autopilot.report.navball import cut_open
from autopilot.report.rhythm import spectrum
from autopilot.report.series import extremes, kept_rows, packed
from autopilot.report.verdict import Verdict
from autopilot.text import printable

MAX_MARKS = 2000


def page_data(flights: list[Flight], verdicts: list[Verdict]) -> dict[str, Any]:
    drawn = [list(curves(flight)) for flight in flights]
    # Flights that are laid over each other must agree on where the circle is cut.
    lines = [curve for each in drawn for curve in each if curve.name in ("actual", "target")]
    cut_open([curve.values for curve in lines if PLOTS[curve.plot].is_navball])
    return {
        "plots": {key: plot._asdict() for key, plot in PLOTS.items()},
        "flights": [_flight(*each) for each in zip(flights, verdicts, drawn, strict=True)],
    }


def _flight(flight: Flight, verdict: Verdict, drawn: list[Curve]) -> dict[str, Any]:
    rows = kept_rows(len(flight))
    desired = flight.inertial_from_desired
    return {
        "name": printable(verdict.name),
        "time": packed(flight.time_s[rows], "<f8"),
        "curves": [
            {
                "plot": plot,
                "name": name,
                "style": style,
                "columns": [_column(extremes(column)) for column in values.T],
            }
            for plot, name, style, values in drawn
        ],
        "attitude": _unit_quaternions(flight.inertial_from_body[rows]),
        "desired": None
        if desired is None
        else _unit_quaternions(np.where(has_target(flight)[:, None], desired, np.nan)[rows]),
        "spectrum": _spectrum(flight),
        "marks": _marks(verdict),
    }


def _column(values: Array) -> str:
    """A curve that never changes, as on an idle axis, travels as one value."""
    return packed(values[:1] if (values == values[0]).all() else values)


def _unit_quaternions(wxyz: Array) -> str:
    return packed(np.where(is_rotation(wxyz)[:, None], np.asarray(rotations(wxyz)), np.nan))


def _spectrum(flight: Flight) -> dict[str, Any] | None:
    if (found := spectrum(flight)) is None:
        return None
    frequency_hz, amplitudes_deg_s = found
    return {"hz": packed(frequency_hz), "columns": [packed(each) for each in amplitudes_deg_s.T]}


def _marks(verdict: Verdict) -> list[tuple[float, str, str]]:
    """The time, kind and text of each new target and each event."""
    targets = [(each.start_s, "target", each.label) for each in verdict.manoeuvres[:MAX_MARKS]]
    events = [(each.time_s, each.kind, each.text) for each in verdict.events[:MAX_MARKS]]
    return [(time_s, printable(kind), printable(text)) for time_s, kind, text in targets + events]
