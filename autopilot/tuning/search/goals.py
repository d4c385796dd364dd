"""What each goal asks of the search."""

from typing import NamedTuple

from autopilot.errors import InputError
from autopilot.text import printable, suggestion

CLEAR_SHARE = 0.85
"""The model is not the vessel, so a config gives way only to one that costs at most this share."""
# A turn may take this many times as long as another, plus these seconds, and be no worse.
NO_SLOWER = (1.15, 0.3)
NO_SLOWER_FOR_FUEL = (2.0, 2.0)
# This much overshoot costs as much as the whole turn's time, and this much more is worse.
COSTLY_OVERSHOOT_DEG, MORE_OVERSHOOT_DEG = 10.0, 3.0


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
