"""Score many sets of plain gains on one axis, by their turns and by their margins."""

import math

import numpy as np

from autopilot.config.model import Config
from autopilot.control.settings import Settings
from autopilot.figures import HOLD_WINDOW_S, MOST_CHATTER
from autopilot.stability import Array, AxisPlant, Loop
from autopilot.tuning.identify.conduct import CALM_CHATTER
from autopilot.tuning.identify.stretches import Mask
from autopilot.tuning.search.axis_trials import BAND_RAD, Case, Flown, fly_axis
from autopilot.tuning.search.course import patience_s, reach_deg
from autopilot.tuning.search.design import SAFE, SPARE_DELAY_TICKS, terms_of
from autopilot.tuning.search.goals import (
    COSTLY_OVERSHOOT_DEG,
    MORE_OVERSHOOT_DEG,
)
from autopilot.tuning.search.plain_grid import is_held
from autopilot.tuning.vessel_model import AxisFacts

_SMALL_TURN_RAD = math.radians(5)
_LEAST_TRIM_UNDER_THRUST = 0.02
# With no push at all, a vessel could come to rest anywhere under the thrusters' threshold by luck.
_CREEP_SHARE = 0.04
_MOST_TRIM = 0.4
# The air's push changes all the time, so what it was in one flight tells little.
_TRIM_IN_AIR = 0.15
# In a turn about several axes, or from a tumble, only so much of the torque is left to brake with.
_BRAKING_SHARE = 0.6
_BEND_DOUBT = 1.15
# Twice the bandwidth must save a tenth of the time.
_BANDWIDTH_WEIGHT = 0.15
# Margins give way only where safe gains fail to settle. Those of the doubted plants count less.
_SHORTFALL_WEIGHT, _DOUBTED_WEIGHT = 3.0, 1.0
_MOST_ANALYSED = 40
_FREQUENCIES = 400


class Scores:
    """A grid of gains, flown on the model. The start, if there is one, is the last column."""

    def __init__(self, axis: AxisFacts, grid: Array, start: Array | None) -> None:
        self._plants = [axis.plant, *_doubted(axis.plant)]
        clearances = np.array([_clearances(each, grid) for each in self._plants])
        fines = _fine(1 - clearances / SAFE.clearance)
        is_likely = fines <= fines.min() + _SHORTFALL_WEIGHT
        self.gains, self._fines = grid[:, is_likely], fines[is_likely]
        self._fines += _BANDWIDTH_WEIGHT * np.log(self.gains[2])
        if start is not None:
            self.gains = np.column_stack((self.gains, start))
            self._fines = np.append(self._fines, math.inf)
        cases = _cases(axis)
        duration_s = patience_s(2 * math.sqrt(cases[-1].turn_rad / axis.plant.authority_rad_s2))
        self.flown = flown = fly_axis(axis, self.gains, cases, duration_s)
        has_settled = flown.close_s < duration_s - HOLD_WINDOW_S
        self.is_good = has_settled & (flown.chatter < CALM_CHATTER)
        self.costs = _costs(flown, self.is_good)

    def best(self, costs: Array) -> int:
        """The column with the least cost and fine. Margins are slow to find, so few are seen.

        If every cost is infinite, it is the last.
        """
        bounds = costs + self._fines
        best, least = len(bounds) - 1, math.inf
        for column in bounds.argsort()[:_MOST_ANALYSED].tolist():
            if bounds[column] >= least:
                break
            found = [_loop(self.gains[:, column], each).margins() for each in self._plants]
            total = bounds[column] + _fine(np.array(list(map(SAFE.shortfall, found))))
            if total < least:
                best, least = column, total
        return best

    def is_within(self, other: int, bound: tuple[float, float]) -> Mask:
        (factor, extra_s), flown = bound, self.flown
        more_deg = np.degrees(flown.overshoot_rad - flown.overshoot_rad[:, [other]])
        is_in_time = flown.settle_s <= factor * flown.settle_s[:, [other]] + extra_s
        return np.asarray(is_in_time & (more_deg <= MORE_OVERSHOOT_DEG))


def _cases(axis: AxisFacts) -> list[Case]:
    """The last is the longest."""
    plant, reach_rad = axis.plant, math.radians(reach_deg(axis))
    least_trim = _LEAST_TRIM_UNDER_THRUST if plant.reported_rad_s2.gimbal else 0.0
    least_trim = max(least_trim, _CREEP_SHARE * min(each.threshold for each in axis.drives))
    is_pushed = plant.stiffness_per_s2 or is_held(plant) or (axis.in_air and axis.fit != "clear")
    trim = _TRIM_IN_AIR if is_pushed else min(max(axis.trim, least_trim), _MOST_TRIM)
    small_rad = min(_SMALL_TURN_RAD, reach_rad)
    return [
        Case(0.0, trim),
        Case(small_rad, trim),
        Case(math.sqrt(small_rad * reach_rad), -trim),
        Case(reach_rad / 2, trim, torque_share=1.5, speed_share=0.5, damping_share=0.0),
        Case(reach_rad, -trim),
        Case(reach_rad, trim, torque_share=_BRAKING_SHARE),
    ]


def _costs(flown: Flown, is_good: Mask) -> Array:
    """The mean logarithm of the time that a turn takes, with fines for overshoot and failure."""
    overshoots = 1 + np.degrees(flown.overshoot_rad.max(axis=0)) / COSTLY_OVERSHOOT_DEG
    failures = np.where(is_good, 1.0, 2 + flown.hold_rad / BAND_RAD + flown.chatter / MOST_CHATTER)
    times = np.log((flown.close_s + 1) * failures).mean(axis=0)
    return np.asarray(times + np.log(overshoots) + np.log(failures).max(axis=0) / 4)


def _doubted(plant: AxisPlant) -> list[AxisPlant]:
    """The plant as it may also be: later and undamped, or with its bend elsewhere."""
    late = plant._replace(delay_ticks=plant.delay_ticks + SPARE_DELAY_TICKS)
    if plant.stiffness_per_s2:
        # A fit can hardly tell the air's damping from its spring and the actuators' lag.
        late = late._replace(damping_per_s=0.0)
    if not (bending := plant.bending):
        return [late]
    higher, lower = (bending._replace(hz=bending.hz * by) for by in (_BEND_DOUBT, 1 / _BEND_DOUBT))
    return [late._replace(bending=higher), plant._replace(bending=lower)]


def _fine(shortfalls: Array) -> Array:
    """From a row for the model, and one for each doubted plant."""
    own, *doubted = shortfalls.clip(min=0.0)
    return np.asarray(_SHORTFALL_WEIGHT * own + _DOUBTED_WEIGHT * np.max(doubted, axis=0))


def _clearances(plant: AxisPlant, gains: Array) -> Array:
    """`Margins.clearance` for every column at once."""
    unit = _loop(np.array((1.0, 0.0, 0.0)), plant)
    frequencies_rad_s = np.geomspace(0.01, math.pi / plant.tick_s, _FREQUENCIES)
    slope = (1 - np.exp(-1j * frequencies_rad_s * plant.tick_s)) / plant.tick_s
    terms = np.array([slope**0, 1 / slope, slope]) * unit.open_loop(frequencies_rad_s)
    return np.asarray(abs(1 + gains.T @ terms).min(axis=1))


def is_stable(gains: Array, plant: AxisPlant) -> bool:
    return _loop(gains, plant).damping()[0] > 0


def _loop(gains: Array, plant: AxisPlant) -> Loop:
    settings = Settings.of(Config(law="plain"))._replace(angle_gains=terms_of(gains.tolist()))
    return Loop(settings, 0, plant)
