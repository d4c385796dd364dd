"""Put the page together."""

from html import escape

from autopilot.flightlog.flight import Flight
from autopilot.flightlog.manoeuvres import manoeuvres


def report_page(
    flight: Flight, other: Flight | None = None, names: tuple[str, str] | None = None
) -> str:
    """The HTML for a flight, with another laid over it. `names` default to the files' names."""
    flights = [flight] if other is None else [flight, other]
    lines = [
        f"{name}: {each.label}: {each.figures}"
        for name, shown in zip(names or [f.path.name for f in flights], flights, strict=False)
        for each in manoeuvres(shown)
    ]
    return "<!doctype html><meta charset=utf-8>" + "".join(f"<p>{escape(x)}" for x in lines)
