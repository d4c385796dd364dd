"""Flights that each look for one kind of trouble: faults, weak thrusters and a slow game."""

from collections.abc import Callable

from autopilot.bench.flights import FAULTS, FRAME_RATES, WEAK_RCS, load_entries
from autopilot.bench.named import fly_named
from autopilot.bench.outcome import Outcome
from autopilot.bench.request import Request, Scorecard, Table, shown

_FIGURES: dict[str, Callable[[Outcome], float | None]] = {
    "settle": lambda outcome: outcome.figures.settle_s,
    "overshoot": lambda outcome: outcome.rebound_deg,
    "peak": lambda outcome: outcome.peak_deg,
    "chatter": lambda outcome: outcome.figures.chatter,
}


def faults(request: Request) -> Scorecard:
    """Each flight's file gives the most that some of its figures may be."""
    entries, flights, rows = load_entries(FAULTS), {}, []
    for name, outcome in fly_named(request, FAULTS, ("report-dips",)).items():
        limits = entries[name]["right"]
        found = {figure: _FIGURES[figure](outcome) for figure in limits}
        missed = [key for key, value in found.items() if value is None or value > limits[key]]
        flights[name] = outcome.as_json() | {"found": found, "right": limits, "missed": missed}
        rows += [
            [name, key, shown(value, 3), f"{limits[key]:g}", "missed" if key in missed else "met"]
            for key, value in found.items()
        ]
    right = sum(not flight["missed"] for flight in flights.values())
    title = "Faults, in seconds and degrees"
    return Scorecard(
        {"scenarios": flights, "right": right},
        [Table(title, ["Flight", "Figure", "Ours", "At most", ""], rows)],
        [f"Every figure met: {right} of {len(flights)} flights."],
    )


def weak_rcs(request: Request) -> Scorecard:
    outcomes = fly_named(request, WEAK_RCS, ("tug",))
    data, table = _listing("Long turns about all three axes, on weak thrusters alone", outcomes)
    most = max(outcome.reversals for outcome in outcomes.values())
    return Scorecard(
        data | {"most_reversals": most},
        [table],
        [f"Most reversals in mid-turn: {most}. Speeding up and then braking makes one per axis."],
    )


def frame_rates(request: Request) -> Scorecard:
    outcomes = fly_named(request, FRAME_RATES, ("probe-15",))
    data, table = _listing("At 15 and 30 frames a second, with ticks in bursts", outcomes)
    line = f"Good, meaning settled and calm: {data['good']} of {len(outcomes)}."
    return Scorecard(data, [table], [line])


def _listing(title: str, outcomes: dict[str, Outcome]) -> tuple[dict[str, object], Table]:
    flights, rows = {}, []
    for name, outcome in outcomes.items():
        flights[name], ours = outcome.as_json() | {"reversals": outcome.reversals}, outcome.figures
        cells = (ours.settle_s, 2), (ours.hold_deg, 4), (ours.chatter, 4), (ours.effort_s, 1)
        rows.append([name, *(shown(*cell) for cell in cells), str(outcome.reversals)])
    good = sum(each.figures.is_good for each in outcomes.values())
    headings = ["Flight", "Settled s", "Hold °", "Chatter", "Effort s", "Reversals"]
    return {"scenarios": flights, "good": good}, Table(title, headings, rows)
