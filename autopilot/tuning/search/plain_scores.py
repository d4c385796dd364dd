"""Score many sets of plain gains on one axis, by their turns and by their margins."""

import math

import numpy as np

from autopilot.figures import HOLD_WINDOW_S, MOST_CHATTER
from autopilot.stability import Array, AxisPlant
from autopilot.tuning.axis_facts import AxisFacts
from autopilot.tuning.identify.stretches import Mask
from autopilot.tuning.search.axis_trials import BAND_RAD, SETTLED_RAD, Flown, fly_axis
from autopilot.tuning.search.design import SAFE, LeastMargins, is_stable, plain_loop
from autopilot.tuning.search.goals import CLEAR_SHARE, COSTLY_OVERSHOOT_DEG, MORE_OVERSHOOT_DEG
from autopilot.tuning.search.plain_cases import cases_of, doubted_plants, patience_s

# Twice the bandwidth must save a tenth of the time.
_BANDWIDTH_WEIGHT = 0.15
# Margins give way only where safe gains fail to settle. Those of the doubted plants count less.
_SHORTFALL_WEIGHT, _DOUBTED_WEIGHT = 3.0, 1.0
# Beyond `COSTLY_OVERSHOOT_DEG`, these shares of a turn double its cost and spoil it.
_COSTLY_SHARE, _OVERRUN_SHARE = 0.25, 0.35
_COSTLY_CHATTER = MOST_CHATTER / 10
# Gains are rounded to two digits, so those this little over calm ones count as calm too.
_PROVEN_RISE = 1.1
# Where safe gains take this share of the time that a turn is given, these margins may do instead.
_SLOW_SHARE, _THIN = 0.55, LeastMargins(gain=1.3, phase_deg=20.0, clearance=0.2)
_SHARED_BAND_RAD = SETTLED_RAD / math.sqrt(3)
_MOST_ANALYSED = 40
_FREQUENCIES = 400


class Scores:
    """A grid of gains, flown on the model. The start, if there is one, is the last column."""

    def __init__(self, axis: AxisFacts, grid: Array, start: Array | None = None) -> None:
        plant, bends = axis.plant, _may_ring(axis, grid)
        self._plants = [plant, *doubted_plants(plant)]
        clearances = np.array([_clearances(each, grid, bends) for each in self._plants])
        fines = _fine(1 - clearances / SAFE.clearance, _DOUBTED_WEIGHT)
        is_likely = fines <= fines.min() + _SHORTFALL_WEIGHT
        self.gains, self._bends = grid[:, is_likely], bends[is_likely]
        self._clearances = clearances[:, is_likely]
        bandwidths_rad_s = (
            self.gains[2] * plant.authority_rad_s2 + abs(plant.stiffness_per_s2) ** 0.5
        )
        self._fines = _BANDWIDTH_WEIGHT * np.log(bandwidths_rad_s)
        if start is not None:
            self.gains = np.column_stack((self.gains, start))
            self._bends = np.append(self._bends, not axis.conduct.clears(start[0], start[2]))
            self._fines = np.append(self._fines, math.inf)
            self._clearances = np.pad(self._clearances, ((0, 0), (0, 1)))

        cases = cases_of(axis)
        duration_s, turns_rad = patience_s(cases), np.array([[each.turn_rad] for each in cases])
        self.flown = flown = fly_axis(axis.drives, self.gains, cases, duration_s, self._bends)
        is_in_time = flown.settle_s < duration_s - HOLD_WINDOW_S
        # Thrusters let a vessel rest anywhere under their threshold, on every axis at once.
        rests_close = self.gains[0] * _SHARED_BAND_RAD >= min(d.threshold for d in axis.drives)
        self.has_settled = is_in_time & (flown.chatter < MOST_CHATTER) & rests_close
        costly_rad = math.radians(COSTLY_OVERSHOOT_DEG)
        self.is_overrun = flown.overshoot_rad > costly_rad + _OVERRUN_SHARE * turns_rad
        self.costs = _costs(flown, costly_rad + _COSTLY_SHARE * turns_rad)
        self._is_slow = flown.settle_s > _SLOW_SHARE * duration_s

    def best(self, costs: Array) -> int:
        """Margins give way only where safe gains are slow, and thinner ones are much quicker."""
        safe = self._best_within(costs, SAFE, _DOUBTED_WEIGHT)
        if not self._is_slow[:, safe].any():
            return safe
        thin = self._best_within(costs, _THIN, _DOUBTED_WEIGHT / 4)
        return thin if costs[thin] < costs[safe] + math.log(CLEAR_SHARE) else safe

    def _best_within(self, costs: Array, wanted: LeastMargins, doubted_weight: float) -> int:
        """The stable column with the least cost and fine. Margins are slow, so few are found.

        If there is none with a finite cost, it is the last.
        """
        bounds = (
            costs + self._fines + _fine(1 - self._clearances / wanted.clearance, doubted_weight)
        )
        best, least, analysed = len(bounds) - 1, math.inf, 0
        for column in bounds.argsort().tolist():
            if bounds[column] >= least or analysed == _MOST_ANALYSED:
                break
            gains, bends = self.gains[:, column], self._bends[column]
            plants = [each if bends else each._replace(bending=None) for each in self._plants]
            if not is_stable(gains, plants[0]):
                continue
            shortfalls = [wanted.shortfall(plain_loop(gains, each).margins()) for each in plants]
            total, analysed = (
                bounds[column] + _fine(np.array(shortfalls), doubted_weight),
                analysed + 1,
            )
            if total < least:
                best, least = column, total
        return best

    def is_within(self, other: int, bound: tuple[float, float]) -> Mask:
        (factor, extra_s), flown = bound, self.flown
        more_deg = np.degrees(flown.overshoot_rad - flown.overshoot_rad[:, [other]])
        is_in_time = flown.settle_s <= factor * flown.settle_s[:, [other]] + extra_s
        return np.asarray(is_in_time & (more_deg <= MORE_OVERSHOOT_DEG))


def _may_ring(axis: AxisFacts, gains: Array) -> Mask:
    """Models of bending err on the safe side, so gains no higher than calm ones are spared it."""
    (manner, flown_kd, flown_kp), bending = axis.conduct, axis.plant.bending
    if manner != "calm" or not bending:
        return np.full(gains.shape[1], True)
    (kp, _, kd), bend_rad_s = gains / _PROVEN_RISE, math.tau * bending.hz
    at_bend, proven = np.hypot(kp, kd * bend_rad_s), math.hypot(flown_kp, flown_kd * bend_rad_s)
    return np.asarray((kd > flown_kd) | (at_bend > proven))


def _costs(flown: Flown, costly_overshoots_rad: Array) -> Array:
    """The mean logarithm of the time that a turn takes, with fines for overshoot and failure."""
    overshoots = 1 + (flown.overshoot_rad / costly_overshoots_rad).max(axis=0)
    failures = np.maximum(1.0, flown.hold_rad / BAND_RAD) + flown.chatter / _COSTLY_CHATTER
    times = np.log(((flown.settle_s + flown.close_s) / 2 + 1) * failures).mean(axis=0)
    return np.asarray(times + np.log(overshoots) + np.log(failures).max(axis=0) / 4)


def _fine(shortfalls: Array, doubted_weight: float) -> Array:
    """From a row for the model, and one for each doubted plant."""
    own, *doubted = shortfalls.clip(min=0.0)
    return np.asarray(_SHORTFALL_WEIGHT * own + doubted_weight * np.max(doubted, axis=0))


def _clearances(plant: AxisPlant, gains: Array, bends: Mask) -> Array:
    """`Margins.clearance` for every column at once."""
    frequencies_rad_s = np.geomspace(0.01, math.pi / plant.tick_s, _FREQUENCIES)
    slope = (1 - np.exp(-1j * frequencies_rad_s * plant.tick_s)) / plant.tick_s
    bent, rigid = (
        plain_loop(np.array((1.0, 0.0, 0.0)), each).open_loop(frequencies_rad_s)
        for each in (plant, plant._replace(bending=None))
    )
    pids = gains.T @ np.array([slope**0, 1 / slope, slope])
    return np.asarray(abs(1 + pids * np.where(bends[:, None], bent, rigid)).min(axis=1))
