"""What each goal values, what it may give up, and which settings can serve it."""

from typing import NamedTuple


class Goal(NamedTuple):
    name: str
    time_weight: float
    """The cost is settling time to this power, times effort to the power of the rest."""
    most_time: tuple[float, float]
    """No turn may take longer than the default's time × the first, plus the second in seconds."""
    most_effort: tuple[float, float]
    """The same for effort."""
    knobs: tuple[str, ...]
    """In the order in which they are tried."""

    @property
    def saves_fuel_first(self) -> bool:
        return self.time_weight < 0.5


_QUICK_KNOBS = ("kp", "braking", "angle.kp", "rate.kp")

GOALS = {
    goal.name: goal
    for goal in (
        # The effort is bounded only to rule out inputs that never come to rest.
        Goal("speed", 1.0, (1.0, 0.0), (2.0, 0.5), _QUICK_KNOBS),
        Goal("balanced", 0.6, (1.0, 0.0), (1.0, 0.0), _QUICK_KNOBS),
        Goal(
            "fuel",
            0.3,
            (2.0, 2.0),
            (1.0, 0.0),
            ("max_spin_up_s", "max_rate_deg_s", "kp", "braking", "angle.kp", "deadband_deg"),
        ),
    )
}
