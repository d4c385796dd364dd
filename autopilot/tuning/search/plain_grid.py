"""The plain gains that are worth trying on an axis."""

import itertools
import math

import numpy as np

from autopilot.stability import Array, AxisPlant
from autopilot.tuning.axis_facts import AxisFacts
from autopilot.tuning.search.course import reach_deg
from autopilot.tuning.search.design import SAFE, is_stable, two_digits

# The plain law cannot back off, and a vessel has more bending modes than the one that was fitted.
# Over this crossover frequency, they start to ring. Surfaces are too slow to ring them as
# easily, and may have half as much again.
_MOST_CROSSOVER_RAD_S = 3.0
# What a fit leaves in doubt may be a bending mode. The crossover is then only this share of the
# above, and at most this many times the one that was flown, or else so low that little rings.
_DOUBTFUL_SHARE, _MOST_RISE, _QUIET_RAD_S = 0.7, 2.5, 0.5
# A vessel is far stiffer in twisting than in bending.
_QUIET_IN_ROLL_RAD_S = 1.5
# Ringing that the model does not explain is a mode of unknown size, so the crossover drops to this.
_UNEXPLAINED_RAD_S = 1.0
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


def grid_of(axis: AxisFacts, boldness: float) -> Array:
    """Columns of kp, ki and kd, by crossover frequency, lead (kd/kp) and share of integral."""
    plant, most_kd = axis.plant, _most_kd(axis, boldness)
    # The input reverses where the angle left is kd/kp times the rate, which must be by half way.
    braking_s = math.sqrt(math.radians(reach_deg(axis)) / plant.authority_rad_s2) / 2
    leads_s = np.geomspace(max(_SHORTEST_LEAD_S, braking_s / 2), 2 + 2 * braking_s, _LEADS)
    # The grid reaches down to where the softest vessel stops ringing.
    shares, bare = _CROSSOVER_SHARES, plant._replace(stiffness_per_s2=0.0)
    if plant.bending and not is_stable(
        most_kd * shares[-1] * np.array((1 / leads_s[-1], 0, 1)), bare
    ):
        shares = shares**2
    integrals = _INTEGRAL_SHARES + _INTEGRAL_SHARES_IF_HELD * _is_held(plant)
    columns = []
    for share, lead_s, integral in itertools.product(shares, leads_s, integrals):
        columns.append(_column(share * min(most_kd, _MOST_KP * lead_s), lead_s, integral))
    manner, kd, kp = axis.conduct
    if manner == "calm" and kd and kp:
        # What flew calmly may lack only the right kp or ki, and its kd may lie above the grid's.
        own_leads_s = [kd / kp, *leads_s[leads_s > kd / _MOST_KP]]
        columns += [_column(kd, *each) for each in itertools.product(own_leads_s, integrals)]
    return np.unique(columns, axis=0).T


def _is_held(plant: AxisPlant) -> bool:
    return plant.stiffness_per_s2 > 0 or plant.damping_per_s > _HOLDING_DAMPING_PER_S


def _column(kd: float, lead_s: float, integral_share: float) -> list[float]:
    return list(map(two_digits, (kd / lead_s, integral_share * kd / lead_s**2, kd)))


def _most_kd(axis: AxisFacts, boldness: float) -> float:
    plant = axis.plant
    air_rad_s = math.sqrt(abs(plant.stiffness_per_s2))
    air_rad_s *= _QUICKER_THAN_THE_AIR if plant.stiffness_per_s2 < 0 else boldness
    surface_share = plant.reported_rad_s2.surface / sum(plant.reported_rad_s2)
    most_rad_s = _MOST_CROSSOVER_RAD_S * (1 + surface_share / 2)
    if axis.fit != "clear":
        # In air, a doubtful fit can miss torque that the game reports rightly.
        most_rad_s *= _DOUBTFUL_SHARE * (min(plant.effectiveness, 1.0) if axis.in_air else 1.0)
    most_kd = max(boldness * most_rad_s, air_rad_s) / plant.authority_rad_s2
    manner, flown_kd, flown_kp = axis.conduct
    if manner == "ringing":
        most_kd = min(most_kd, flown_kd / SAFE.gain)
        if not axis.in_air and is_stable(np.array((flown_kp, 0.0, flown_kd)), plant):
            most_kd = min(most_kd, _UNEXPLAINED_RAD_S / plant.authority_rad_s2)
    if flown_kd and axis.fit != "clear":
        quiet_rad_s = _QUIET_RAD_S if axis.is_across else _QUIET_IN_ROLL_RAD_S
        proven_kd = max(_MOST_RISE * flown_kd, quiet_rad_s / plant.authority_rad_s2)
        most_kd = min(most_kd, proven_kd)
    return most_kd
