"""Find plain gains that fly a draw well, by trial and error on the true craft.

The tuner takes no part, so these gains can stand for a player's own.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from autopilot.bench.part_draws import PartDraw
from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.offline import moments
from autopilot.signals import AXES

MOST_GAIN = 1e4
_CROSSOVERS_RAD_S = (4.0, 2.0, 8.0, 1.0, 0.5)
# kd/kp in seconds, and ki·kd/kp². In vacuum, kd/kp is what brakes the longest turn in time.
_SHAPES_IN_AIR = ((1.0, 0.2), (0.4, 0.4), (0.4, 1.2), (2.0, 0.2))
_INTEGRAL_SHARES_IN_VACUUM = (0.0, 0.02, 0.15)
_LONGEST_PUSH_S = 8.0


def guesses(draw: PartDraw) -> Iterator[Config]:
    """Gains by rule of thumb from the torque that the game reports, the likeliest first."""
    snapshot = next(moments(draw.trial(), Controller(Config()))).snapshot
    authority_rad_s2 = np.sum(snapshot.torque_n_m, axis=0) / snapshot.inertia_kg_m2
    push_s = np.minimum(np.sqrt(np.pi / authority_rad_s2), _LONGEST_PUSH_S)
    in_vacuum = [(0.55 * push_s + 0.2, share) for share in _INTEGRAL_SHARES_IN_VACUUM]
    shapes = _SHAPES_IN_AIR if draw.craft.air else in_vacuum
    for crossover_rad_s, (lead_s, share) in itertools.product(_CROSSOVERS_RAD_S, shapes):
        kd = crossover_rad_s / authority_rad_s2
        rows = np.transpose([kd / lead_s, share * kd / lead_s**2, kd]).clip(max=MOST_GAIN).tolist()
        gains = [dict(zip(("kp", "ki", "kd"), row, strict=True)) for row in rows]
        yield Config(law="plain").updated({"plain": dict(zip(AXES, gains, strict=True))})
