"""The plain gains that are worth trying on an axis."""

import itertools
import math

import numpy as np

from autopilot.stability import Array, AxisPlant
from autopilot.tuning.search.course import reach_deg
from autopilot.tuning.search.design import SAFE, two_digits
from autopilot.tuning.vessel_model import AxisFacts

# The plain law cannot back off, and a vessel has more bending modes than the one that was fitted.
# Over this crossover frequency, they start to ring. Surfaces are too slow to ring them as
# easily, and may have half as much again.
_MOST_CROSSOVER_RAD_S = 3.0
# What a fit leaves in doubt may be a bending mode. The crossover is then only this share of the
# above, and at most this many times the one that was flown, or else so low that little rings.
_DOUBTFUL_SHARE, _MOST_RISE, _QUIET_RAD_S = 0.7, 2.5, 0.5
# A vessel that the air turns away at some rate needs a loop this many times as quick.
_QUICKER_THAN_THE_AIR = 3.0
# Full input at 1° of error. More would only answer jitter.
_MOST_KP = 60.0
_CROSSOVER_SHARES = 1.4 ** -np.arange(10)
_LEADS = 12
_SHORTEST_LEAD_S = 0.12
_INTEGRAL_SHARES = (0.0, 0.01, 0.04, 0.1, 0.2, 0.4)
"""ki·kd/kp², which is ¼ by Ziegler and Nichols."""
_INTEGRAL_SHARES_IF_HELD = (0.8, 1.6)
"""Where the air holds the vessel back, the integral does most of the work."""
_HOLDING_DAMPING_PER_S = 1.0


def grid_of(axis: AxisFacts, boldness: float, least_kd: float = 0.0) -> Array:
    """Columns of kp, ki and kd, by crossover frequency, lead (kd/kp) and share of integral."""
    plant, most_kd = axis.plant, _most_kd(axis, boldness)
    # The input reverses where the angle left is kd/kp times the rate, which must be by half way.
    braking_s = math.sqrt(math.radians(reach_deg(axis)) / plant.authority_rad_s2) / 2
    leads_s = np.geomspace(max(_SHORTEST_LEAD_S, braking_s / 2), 2 + 2 * braking_s, _LEADS)
    integrals = _INTEGRAL_SHARES + _INTEGRAL_SHARES_IF_HELD * is_held(plant)
    columns = []
    for share, lead_s, integral in itertools.product(_CROSSOVER_SHARES, leads_s, integrals):
        kd = max(share * min(most_kd, _MOST_KP * lead_s), least_kd)
        columns.append(list(map(two_digits, (kd / lead_s, integral * kd / lead_s**2, kd))))
    return np.unique(columns, axis=0).T


def is_held(plant: AxisPlant) -> bool:
    return plant.stiffness_per_s2 > 0 or plant.damping_per_s > _HOLDING_DAMPING_PER_S


def retrimmed(start: Array, calm_kd: float) -> Array:
    """A calm start may lack only the right ki. The grid is too coarse to keep the rest."""
    kp, _, kd = start.tolist()
    shares = _INTEGRAL_SHARES if kd == calm_kd > 0 else ()
    return np.reshape([(kp, two_digits(each * kp**2 / kd), kd) for each in shares], (-1, 3)).T


def _most_kd(axis: AxisFacts, boldness: float) -> float:
    plant = axis.plant
    air_rad_s = math.sqrt(abs(plant.stiffness_per_s2))
    air_rad_s *= _QUICKER_THAN_THE_AIR if plant.stiffness_per_s2 < 0 else boldness
    surface_share = plant.reported_rad_s2.surface / sum(plant.reported_rad_s2)
    most_rad_s = _MOST_CROSSOVER_RAD_S * (1 + surface_share / 2)
    most_rad_s *= 1.0 if axis.fit == "clear" else _DOUBTFUL_SHARE * min(plant.effectiveness, 1.0)
    most_kd = max(boldness * most_rad_s, air_rad_s) / plant.authority_rad_s2
    if axis.conduct.manner == "ringing" and axis.conduct.kd:
        most_kd = min(most_kd, axis.conduct.kd / SAFE.gain)
    if axis.conduct.kd and axis.fit != "clear":
        proven_kd = max(_MOST_RISE * axis.conduct.kd, _QUIET_RAD_S / plant.authority_rad_s2)
        most_kd = min(most_kd, proven_kd)
    return most_kd
