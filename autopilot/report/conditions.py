"""What the controller had to fly with: the ticks that it missed, and the gains left in force."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autopilot.gain_warnings import gain_warnings
from autopilot.plant import TICK_S
from autopilot.recording.events import STEADY_WARP_ROWS, WARP_FACTORS
from autopilot.recording.flight import Flight
from autopilot.recording.manoeuvres import runs
from autopilot.signals import AXES, Backoff, RateSource
from autopilot.text import counted

_LULL_S = 1.0
"""A back-off that returns sooner than this is listed as one."""


class MissedTicks(NamedTuple):
    missed: int
    total: int

    @property
    def share(self) -> float:
        return self.missed / max(self.total, 1)

    def __str__(self) -> str:
        return f"Missed {self.missed:,} of {counted(self.total, 'tick')} ({self.share:.1%})."


class BackoffSpell(NamedTuple):
    """A time during which the gains in force were under the config's, for one reason."""

    reason: Backoff
    axes: tuple[str, ...]
    start_s: float
    end_s: float
    lowest_share: float

    def __str__(self) -> str:
        *others, last = self.axes
        axes = f"{', '.join(others)} and {last}" if others else last
        return (
            f"From {self.start_s:.1f} to {self.end_s:.1f} s, the {axes} gains were as low as "
            f"{self.lowest_share:.0%} of the config's, because {self.reason.value}."
        )


def missed_ticks(flight: Flight, rows: slice = slice(None)) -> MissedTicks:
    """The game's ticks that passed between rows while the vessel was being steered."""
    steps = np.maximum(np.round(np.diff(flight.time_s) / TICK_S), 1).astype(int)
    ticks = steps.copy()
    # In physics warp the game's own ticks are longer, so every step is a multiple of the factor.
    for factor in WARP_FACTORS:
        for run in runs(steps % factor == 0):
            if run.stop - run.start >= STEADY_WARP_ROWS:
                ticks[run] = steps[run] // factor
    is_counted = flight.active[:-1] & flight.active[1:]
    # Rows that a slow disk lost were flown all the same.
    is_counted[[event.row - 1 for event in flight.events if event.kind == "gap" and event.row]] = 0
    first, stop, _ = rows.indices(len(flight))
    counted_ticks = ticks[first : stop - 1][is_counted[first : stop - 1]]
    return MissedTicks(int((counted_ticks - 1).sum()), int(counted_ticks.sum()))


def backoff_flags(flight: Flight) -> dict[Backoff, NDArray[np.bool_]]:
    """For each reason that occurs, an N×3 array of where it lowered the gains."""
    flags: dict[Backoff, NDArray[np.bool_]] = {}
    for (row, reasons), (stop, _) in pairwise([*flight.backoffs, (len(flight), ())]):
        for axis, reason in enumerate(reasons):
            if reason and flight.bandwidth_share is not None:
                if reason not in flags:
                    flags[reason] = np.zeros((len(flight), 3), dtype=bool)
                flags[reason][row:stop, axis] = flight.active[row:stop]
    return flags


def backoff_spells(flight: Flight) -> list[BackoffSpell]:
    """Each back-off, in order of time."""
    spells = []
    for reason, flags in backoff_flags(flight).items():
        assert flight.bandwidth_share is not None
        rows = np.flatnonzero(flags.any(axis=1))
        lulls = np.flatnonzero(np.diff(flight.time_s[rows]) > _LULL_S) + 1
        for spell in np.split(rows, lulls) if rows.size else ():
            axes = tuple(AXES[axis] for axis in np.flatnonzero(flags[spell].any(axis=0)))
            start_s, end_s = flight.time_s[spell[[0, -1]]].tolist()
            lowest_share = float(flight.bandwidth_share[spell][flags[spell]].min())
            spells.append(BackoffSpell(reason, axes, start_s, end_s, lowest_share))
    return sorted(spells, key=lambda spell: spell.start_s)


def unstable_gains(flight: Flight) -> list[str]:
    """Of the last config flown. A back-off can hide them so well that the flight is not spoilt."""
    if not (flight.format_version and flight.active.any()):
        return []
    last = flight.snapshot(row := int(np.flatnonzero(flight.active)[-1]))
    return gain_warnings(flight.config_at(row).for_vessel(last.vessel_name, last.stage))


def remarks(flight: Flight) -> Iterator[str]:
    """Sentences on the gains in force at the end, and on parts that could not be measured."""
    steered = np.flatnonzero(flight.active)
    if steered.size and flight.angle_gains is not None and flight.rate_gains is not None:
        row = int(steered[-1])
        loops = {"angle ": flight.angle_gains[row], "rate ": flight.rate_gains[row]}
        if flight.config_at(row).law == "plain":
            loops = {"": flight.angle_gains[row]}
        gains = [
            f"{loop}{name} {' / '.join(f'{value:.3g}' for value in values)}"
            for loop, terms in loops.items()
            for name, values in zip(("kp", "ki", "kd"), terms, strict=True)
            if values.any()
        ]
        if gains:
            yield f"Gains in force at the end (roll / pitch / yaw): {'; '.join(gains)}."
    for row, source in flight.rate_sources:
        if source is RateSource.PARTS_REJECTED:
            yield f"At {flight.time_s[row]:.1f} s the autopilot fell back on {source.value}."
            return
