"""Whether the heaviest parts turn as the vessel does, since the autopilot steers on their rate."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from autopilot.signals import Snapshot

# Bending is at 1.4 Hz and up, and shows only in the vessel's rate. This averages most of it out.
WINDOW_S = 1.0
# What is left of bending, and of ticks that were skipped while the rate changed.
AGREE_RAD_S, AGREE_SHARE = math.radians(0.3), 0.2


class PartRates(NamedTuple):
    """Each rate is a root mean square of the windows' means."""

    measured: int
    parts_rad_s: float
    vessel_rad_s: float
    difference_rad_s: float

    @property
    def agree(self) -> bool:
        return self.difference_rad_s <= AGREE_RAD_S + AGREE_SHARE * self.vessel_rad_s


def compare_rates(snapshots: list[Snapshot]) -> PartRates | None:
    """None if the same parts were never read on two ticks running."""
    steps = [step for pair in itertools.pairwise(snapshots) if (step := _step(*pair))]
    if not steps:
        return None
    table = np.array(steps)
    windows = np.array_split(table, min(max(int(table[:, 0].sum() / WINDOW_S), 1), len(table)))
    means = np.array([window[:, 1:].sum(axis=0) / window[:, 0].sum() for window in windows])
    parts, vessel = means[:, :3], means[:, 3:]
    count = max(len(snapshot.parts) for snapshot in snapshots)
    return PartRates(count, _rms(parts), _rms(vessel), _rms(parts - vessel))


def _rms(vectors: np.ndarray) -> float:
    return float(np.linalg.norm(vectors)) / math.sqrt(len(vectors))


def _step(before: Snapshot, after: Snapshot) -> list[float]:
    """The time, then how far the parts and the vessel turned in it, in inertial axes."""
    earlier = {part.serial: part.inertial_from_part for part in before.parts}
    parts = [part for part in after.parts if part.serial in earlier]
    step_s = after.time_s - before.time_s
    if not parts or step_s <= 0 or before.standby or after.standby:
        return []
    if not all(map(math.isfinite, before.rate_rad_s + after.rate_rad_s)):
        return []
    turns = [
        (p.inertial_from_part * earlier[p.serial].inverse()).to_rotation_vector() for p in parts
    ]
    rates = [each.inertial_from_body.rotate(each.rate_rad_s) for each in (before, after)]
    parts_turn = np.average(turns, axis=0, weights=[part.mass_kg for part in parts])
    return [step_s, *parts_turn, *np.mean(rates, axis=0) * step_s]
