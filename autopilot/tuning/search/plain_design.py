"""Find one axis's plain gains: fly a grid of them on its model, and take the best that is safe."""

import itertools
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
from autopilot.tuning.search.design import SAFE, SPARE_DELAY_TICKS, terms_of, two_digits
from autopilot.tuning.search.goals import (
    CLEAR_SHARE,
    COSTLY_OVERSHOOT_DEG,
    MORE_OVERSHOOT_DEG,
    NO_SLOWER,
    NO_SLOWER_FOR_FUEL,
)
from autopilot.tuning.vessel_model import AxisFacts

# The plain law cannot back off, and a vessel has more bending modes than the one that was fitted.
# Over this crossover frequency, they start to ring. Surfaces are too slow to ring them as
# easily, and may have half as much again.
_MOST_CROSSOVER_RAD_S = 3.0
# A vessel that the air turns away at some rate needs a loop this many times as quick.
_QUICKER_THAN_THE_AIR = 3.0
# Full input at 1° of error. More would only answer jitter.
_MOST_KP = 60.0
_CROSSOVER_SHARES = 1.4 ** -np.arange(10)
_LEADS = 12
_FREQUENCIES = 400
_SHORTEST_LEAD_S = 0.12
_INTEGRAL_SHARES = (0.0, 0.01, 0.04, 0.1, 0.2, 0.4)
"""ki·kd/kp², which is ¼ by Ziegler and Nichols."""
_INTEGRAL_SHARES_IF_HELD = (0.8, 1.6)
"""Where the air holds the vessel back, the integral does most of the work."""
_SMALL_TURN_RAD = math.radians(5)
# Engines and air push a vessel about. Without either, little does.
_LEAST_TRIM, _LEAST_TRIM_UNDER_THRUST = 0.002, 0.02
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
# The fine for each turn that the start flies better.
_REGRET_WEIGHT = 0.5
_MOST_ANALYSED = 40
_TERMS = ("kp", "ki", "kd")

Gains = dict[str, float]


class _Trials:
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
        self.is_good = (flown.settle_s < duration_s - HOLD_WINDOW_S) & (
            flown.chatter < CALM_CHATTER
        )
        self.costs = _costs(flown, self.is_good)

    def best(self, costs: Array) -> int:
        """The column with the least cost and fine. Margins are slow to find, so few are seen."""
        bounds = costs + self._fines
        best, least = int(bounds.argmin()), math.inf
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


def plain_gains(axis: AxisFacts, boldness: float, start: Gains | None = None) -> Gains:
    """A `start` gives way only to gains that are clearly better, and spoil no turn of its own."""
    manner, flown_kd = axis.conduct
    if start is None or (manner in ("swinging", "ringing") and start["kd"] >= flown_kd):
        trials = _Trials(axis, _grid(axis, boldness), None)
        return _named(trials.gains[:, trials.best(trials.costs)])
    # Models of bending err on the safe side, so a kd that was calm in flight is not lowered.
    calm_kd = min(start["kd"], flown_kd) * (manner == "calm")
    was_calm, column = start["kd"] == calm_kd > 0, np.array([start[term] for term in _TERMS])
    is_stable = _is_stable(column, axis.plant)
    if was_calm and not is_stable and _is_stable(column, axis.plant._replace(bending=None)):
        return start
    trials = _Trials(axis, _grid(axis, boldness, calm_kd), column)
    _, _, hold_rad, chatter, _ = (each[:, -1:] for each in trials.flown)
    is_flown = (hold_rad < 2 * BAND_RAD) & ((chatter < MOST_CHATTER) | was_calm) & is_stable
    regrets = (is_flown & ~trials.is_within(-1, NO_SLOWER)).sum(axis=0)
    best = trials.best(trials.costs + _REGRET_WEIGHT * regrets)
    is_better = trials.costs[best] < trials.costs[-1] + math.log(CLEAR_SHARE)
    is_kept = is_stable and (not is_better or (is_flown.all() and regrets[best]))
    return start if is_kept else _named(trials.gains[:, best])


def thrifty_plain_gains(axis: AxisFacts, boldness: float) -> Gains:
    """The least effort, in not much more than the least time."""
    trials = _Trials(axis, _grid(axis, boldness), None)
    quick = trials.best(trials.costs)
    is_in_time = trials.is_within(quick, NO_SLOWER_FOR_FUEL) & trials.is_good
    is_in_time |= ~trials.is_good[:, [quick]]
    efforts = np.log(trials.flown.effort_s + 1e-6).mean(axis=0)
    return _named(trials.gains[:, trials.best(np.where(is_in_time.all(axis=0), efforts, math.inf))])


def _grid(axis: AxisFacts, boldness: float, least_kd: float = 0.0) -> Array:
    """Columns of kp, ki and kd, by crossover frequency, lead (kd/kp) and share of integral."""
    plant = axis.plant
    air_rad_s = math.sqrt(abs(plant.stiffness_per_s2))
    air_rad_s *= _QUICKER_THAN_THE_AIR if plant.stiffness_per_s2 < 0 else boldness
    most_rad_s = _MOST_CROSSOVER_RAD_S * (
        1 + plant.reported_rad_s2.surface / sum(plant.reported_rad_s2) / 2
    )
    most_kd = max(boldness * most_rad_s, air_rad_s) / plant.authority_rad_s2
    if axis.conduct.manner == "ringing" and axis.conduct.kd:
        most_kd = min(most_kd, axis.conduct.kd / SAFE.gain)
    # The input reverses where the angle left is kd/kp times the rate, which must be by half way.
    braking_s = math.sqrt(math.radians(reach_deg(axis)) / plant.authority_rad_s2) / 2
    leads_s = np.geomspace(max(_SHORTEST_LEAD_S, braking_s / 2), 2 + 2 * braking_s, _LEADS)
    is_held = plant.stiffness_per_s2 > 0 or plant.damping_per_s > 1
    integrals = _INTEGRAL_SHARES + _INTEGRAL_SHARES_IF_HELD * is_held
    columns = []
    for share, lead_s, integral in itertools.product(_CROSSOVER_SHARES, leads_s, integrals):
        kd = max(share * min(most_kd, _MOST_KP * lead_s), least_kd)
        columns.append(list(map(two_digits, (kd / lead_s, integral * kd / lead_s**2, kd))))
    return np.unique(columns, axis=0).T


def _cases(axis: AxisFacts) -> list[Case]:
    """The last is the longest."""
    plant, reach_rad = axis.plant, math.radians(reach_deg(axis))
    least_trim = _LEAST_TRIM_UNDER_THRUST if plant.reported_rad_s2.gimbal else _LEAST_TRIM
    trim = _TRIM_IN_AIR if axis.in_air else min(max(axis.trim, least_trim), _MOST_TRIM)
    small_rad = min(_SMALL_TURN_RAD, reach_rad)
    return [
        Case(0.0, trim),
        Case(small_rad, trim),
        Case(math.sqrt(small_rad * reach_rad), -trim),
        Case(reach_rad / 2, trim, torque_share=1.5, speed_share=0.5),
        Case(reach_rad, -trim),
        Case(reach_rad, trim, torque_share=_BRAKING_SHARE),
    ]


def _costs(flown: Flown, is_good: Mask) -> Array:
    """The mean logarithm of the time that a turn takes, with fines for overshoot and failure."""
    overshoots = 1 + np.degrees(flown.overshoot_rad.max(axis=0)) / COSTLY_OVERSHOOT_DEG
    failures = np.where(is_good, 1.0, 2 + flown.hold_rad / BAND_RAD + flown.chatter / MOST_CHATTER)
    return np.asarray(np.log((flown.settle_s + 1) * failures).mean(axis=0) + np.log(overshoots))


def _doubted(plant: AxisPlant) -> list[AxisPlant]:
    """The plant as it may also be: later, or with its bend elsewhere."""
    late = plant._replace(delay_ticks=plant.delay_ticks + SPARE_DELAY_TICKS)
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


def _is_stable(gains: Array, plant: AxisPlant) -> bool:
    return _loop(gains, plant).damping()[0] > 0


def _loop(gains: Array, plant: AxisPlant) -> Loop:
    settings = Settings.of(Config(law="plain"))._replace(angle_gains=terms_of(gains.tolist()))
    return Loop(settings, 0, plant)


def _named(gains: Array) -> Gains:
    return dict(zip(_TERMS, gains.tolist(), strict=True))
