"""What a replay found, in words."""

from collections.abc import Iterator
from typing import Any

from autopilot.recording.events import Event
from autopilot.recording.replayer import EXACT, NOTICEABLE
from autopilot.text import SHOWN_AXES, counted, printable

_SHOWN_EVENTS = 20


def describe(result: dict[str, Any]) -> str:
    """Text for a terminal, from the result of `summarise` with `file` and `config` added."""
    vessel = f"{result['vessel']}, " if result["vessel"] else ""
    size = f"{counted(result['rows'], 'row')} over {result['duration_s']:.1f} s"
    blocks = (
        [f"{result['file']}: {vessel}{size}", *(f"  {notice}" for notice in result["notices"])],
        list(_events(result)),
        list(_verdict(result) if result["format_version"] else _foreign_verdict(result)),
    )
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)


def _events(result: dict[str, Any]) -> Iterator[str]:
    for event in result["events"][:_SHOWN_EVENTS]:
        yield str(Event(**event))
    if result["event_count"] > _SHOWN_EVENTS:
        yield f"and {result['event_count'] - _SHOWN_EVENTS:,} more events"


def _verdict(result: dict[str, Any]) -> Iterator[str]:
    largest, config = result["max_command_difference"], result["config"]
    subject = "The recorded config" if config is None else f"The config {config}"
    if result["law"] != "current":
        law = "an earlier" if result["law"] == "earlier" else "a later"
        yield f"This flight was flown by {law} control law than the one in this release."
        yield "The two give different commands, which is no fault, so they are not compared."
        yield "To see what the vessel did, use: autopilot report FILE"
        return
    if largest <= EXACT:
        yield f"{subject} reproduces every command (largest difference {largest:.2g})."
    else:
        rows = result["differences"]["rows"]
        yield f"{subject} gives commands that differ by up to {largest:.3g} (full input is 1)."
        if config is None:
            yield "The file was rounded or edited, or it was made on another kind of computer."
        if rows:
            yield f"They differ by more than {NOTICEABLE:g} on {counted(rows, 'row')}."
            yield from ("", *_stretches(result["differences"]))
    if config is not None:
        yield from ("", *_caveat())


def _stretches(differences: dict[str, Any]) -> Iterator[str]:
    yield f"{'from':>10}{'to':>11}   {'worst axis':<10}{'recorded':>10}{'replayed':>10}"
    for stretch in differences["stretches"]:
        yield ("{start_s:8.2f} s {end_s:8.2f} s   {axis:<10}{sent:+10.3f}{replayed:+10.3f}").format(
            **stretch
        )
    if more := differences["stretch_count"] - len(differences["stretches"]):
        yield f"and {counted(more, 'time')} by less"


def _foreign_verdict(result: dict[str, Any]) -> Iterator[str]:
    yield f"The fastest turn is {result['max_rate_deg_s']:.1f}°/s."
    if result["timeline"] is None:
        yield "To see the error and our commands, give a target: hold, or --heading 90 --pitch 45."
        return
    yield f"Target: {result['target']}."
    if result["max_error_deg"] is not None:
        yield (
            f"The error is {result['max_error_deg']:.1f}° at most, "
            f"and {result['final_error_deg']:.1f}° at the end."
        )
    yield from ("", *_timeline(result), "", *_caveat())


def _timeline(result: dict[str, Any]) -> Iterator[str]:
    groups = {"our_inputs": "we would have sent"}
    if result["differences"]:
        groups["logged_inputs"] = "the log has"
    yield " " * 19 + "".join(f"{title:>24}" for title in groups.values())
    axes = "   " + "".join(f"{axis:>7}" for axis in SHOWN_AXES)
    yield f"{'time':>10}{'error':>9}{axes * len(groups)}"
    for moment in result["timeline"]:
        error = "-" if moment["error_deg"] is None else f"{moment['error_deg']:.1f}°"
        yield f"{moment['time_s']:8.2f} s{error:>9}" + "".join(
            "   " + "".join(f"{moment[group][axis]:+7.2f}" for axis in SHOWN_AXES)
            for group in groups
        )


def _caveat() -> Iterator[str]:
    yield "This does not predict the motion: each command answers the flight as it was recorded,"
    yield "and other commands would have moved the vessel differently."
