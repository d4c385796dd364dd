"""What each goal asks of the search."""

from typing import NamedTuple

from autopilot.errors import InputError
from autopilot.text import printable, suggestion


class Goal(NamedTuple):
    name: str
    boldness: float
    """Scales the highest bandwidth that the search may try."""
    saves_fuel: bool = False


GOALS = {
    goal.name: goal
    for goal in (Goal("speed", 1.5), Goal("balanced", 1.0), Goal("fuel", 1.0, saves_fuel=True))
}


def goal_named(name: str) -> Goal:
    if (goal := GOALS.get(name.strip().lower())) is None:
        raise InputError(printable(f"There is no goal '{name}'. {suggestion(name, GOALS)}"))
    return goal
