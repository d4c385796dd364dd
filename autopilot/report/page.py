"""Put the page together. Every text that came from a file passes through `_text`."""

import json
import re
from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources
from string import Template

from plotly.offline import get_plotlyjs

from autopilot.recording.flight import Flight
from autopilot.report.data import page_data
from autopilot.report.verdict import HEADINGS, Verdict
from autopilot.text import counted, printable

MAX_TABLE_ROWS = 1000
_SCRIPTS = ("data.js", "navball.js", "plots.js", "vessel.js", "main.js")
_EVENT_MARGIN_S = 5.0


def report_page(
    flight: Flight, other: Flight | None = None, names: tuple[str, str] | None = None
) -> str:
    """The HTML for a flight, with another laid over it. `names` default to the files' names."""
    flights = [flight] if other is None else [flight, other]
    return render(flights, judge(flights, names))


def judge(flights: list[Flight], names: tuple[str, str] | None = None) -> list[Verdict]:
    are_alike = len({each.path.name for each in flights}) < len(flights)
    file_names = [str(each.path) if are_alike else each.path.name for each in flights]
    return [Verdict.of(*pair) for pair in zip(flights, names or file_names, strict=False)]


def render(flights: list[Flight], verdicts: list[Verdict]) -> str:
    numbered = list(enumerate(zip(flights, verdicts, strict=True)))
    return Template(_asset("page.html")).substitute(
        title=_text(flights[0].vessel_name or verdicts[0].name),
        style=_asset("page.css"),
        verdicts="".join(_verdict(index, *pair) for index, pair in numbered),
        events="".join(_events(index, verdict) for index, verdict in enumerate(verdicts)),
        # Without a "<", no name can end the script that holds it.
        data=json.dumps(page_data(flights, verdicts)).replace("<", "\\u003c"),
        plotly=get_plotlyjs(),
        scripts="\n".join(map(_asset, _SCRIPTS)),
    )


def _verdict(index: int, flight: Flight, verdict: Verdict) -> str:
    facts = (flight.vessel_name, f"{flight.time_s[-1]:,.1f} s", counted(len(flight), "row"))
    rows = [
        (each.start_s, each.start_s + each.duration_s, verdict.cells(each))
        for each in verdict.manoeuvres
    ]
    advice = [f"<b>{_text(each.finding)}</b> {_with_code(each.fix)}" for each in verdict.advice]
    is_clean = verdict.is_clean and flight.format_version is not None
    return (
        f'<section class="verdict flight-{index}">'
        f'<p class="facts">{_name(verdict)} {_text(" · ".join(filter(None, facts)))}</p>'
        f"<h2>{_text(verdict.headline())}</h2>"
        + _list("clean" if is_clean else "advice", ["Nothing to change."] if is_clean else advice)
        + _table(HEADINGS, rows)
        + _list("notices", map(_text, [*verdict.remarks, *flight.notices, *_lacks(flight)]))
        + "</section>"
    )


def _lacks(flight: Flight) -> list[str]:
    if flight.format_version is None or flight.inertial_from_surface is not None:
        return []
    return ["This recording does not hold the horizon, so the error is drawn without the navball."]


def _events(index: int, verdict: Verdict) -> str:
    rows = [
        (time_s - _EVENT_MARGIN_S, time_s + _EVENT_MARGIN_S, (f"{time_s:.2f} s", kind, text))
        for _, time_s, kind, text in verdict.events
    ]
    if not rows:
        return ""
    table = _table(("Time", "Kind", "Event"), rows)
    return f'<div class="events flight-{index}"><p class="facts">{_name(verdict)}</p>{table}</div>'


def _table(headings: Iterable[str], rows: Sequence[tuple[float, float, tuple[str, ...]]]) -> str:
    """Each row comes with the times to which a click on it zooms."""
    if not rows:
        return ""
    body = "".join(
        f'<tr tabindex="0" data-from="{from_s}" data-to="{to_s}">{_cells("td", cells)}</tr>'
        for from_s, to_s, cells in rows[:MAX_TABLE_ROWS]
    )
    left_out = len(rows) - MAX_TABLE_ROWS
    return (
        f'<div class="scroll"><table><thead><tr>{_cells("th", headings)}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
        + (f'<p class="note">Not listed: {counted(left_out, "row")}.</p>' if left_out > 0 else "")
    )


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{_text(text)}</{tag}>" for text in texts)


def _list(kind: str, items_html: Iterable[str]) -> str:
    items = "".join(f"<li>{item}</li>" for item in items_html)
    return items and f'<ul class="{kind}">{items}</ul>'


def _name(verdict: Verdict) -> str:
    return f'<span class="name">{_text(verdict.name)}</span>'


def _with_code(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", _text(text))


def _text(text: str) -> str:
    return escape(printable(text))


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")
