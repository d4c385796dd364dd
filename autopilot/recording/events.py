"""What happened during a flight, and the clock that goes forward through all of it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from autopilot.plant import TICK_S
from autopilot.signals import Snapshot, Standby

SAME_TIME_S = 1e-5
WARP_FACTORS = (1, 2, 3, 4)
STEADY_WARP_ROWS = 10
"""A longer step that lasts for this many rows is physics warp, and not a missed tick."""
_LONGEST_STEP_S = 60.0


class Event(NamedTuple):
    row: int
    time_s: float
    kind: str
    """config, staging, vessel, standby, warp, resume, time, gap, frozen or note."""
    text: str

    def __str__(self) -> str:
        return f"{self.time_s:8.2f} s  {self.kind}: {self.text}"


class FlightClock:
    """Game time since the first row, in which a quickload or a warp on rails takes one tick."""

    def __init__(self, longest_step_s: float = _LONGEST_STEP_S) -> None:
        self._longest_step_s = longest_step_s
        self.time_s = -TICK_S
        self.offset_s = math.nan
        """Game time less flight time. It changes only where the game's clock jumps."""

    def advance(self, game_time_s: float, *, on_rails: bool = False) -> None:
        time_s = game_time_s - self.offset_s
        if on_rails or not SAME_TIME_S < time_s - self.time_s <= self._longest_step_s:
            time_s = self.time_s + TICK_S
            self.offset_s = game_time_s - time_s
        self.time_s = round(time_s, 6)


def events_between(before: Snapshot | None, now: Snapshot) -> Iterator[tuple[str, str]]:
    """The kind and text of each event that shows in two snapshots in a row."""
    if now.standby is not (before.standby if before else None):
        if now.standby is None:
            yield "resume", "steering again"
        else:
            yield "warp" if now.standby is Standby.RAILS_WARP else "standby", now.standby.value
    if before is None:
        return
    if now.stage != before.stage:
        yield "staging", f"stage {before.stage} to {now.stage}"
    if now.vessel_name != before.vessel_name and now.vessel_name:
        yield "vessel", f"now flying {now.vessel_name}"
    elif now.vessel_serial != before.vessel_serial and now.stage == before.stage:
        yield "vessel", "the vessel or its control point changed"
    step_s = now.time_s - before.time_s
    if step_s < 0:
        yield "time", f"game time went back {-step_s:.2f} s"
    elif step_s > _LONGEST_STEP_S and Standby.RAILS_WARP not in (before.standby, now.standby):
        yield "time", f"game time jumped {step_s:.0f} s ahead"


class PhysicsWarp:
    """Tells physics warp from a skipped tick: its longer step lasts."""

    def __init__(self) -> None:
        self._announced = self._seen = 1
        self._rows = 0

    def change(self, step_s: float) -> str | None:
        """Words for a new rate, once it has held."""
        factor = next((n for n in WARP_FACTORS if abs(step_s - n * TICK_S) < 1e-3), 0)
        self._rows = self._rows + 1 if factor == self._seen else 1
        self._seen = factor
        if self._rows < STEADY_WARP_ROWS or factor in (0, self._announced):
            return None
        self._announced = factor
        if factor == 1:
            return "back to normal speed"
        return f"ticks of {factor * TICK_S:.2f} s, as in physics warp at {factor}×"
