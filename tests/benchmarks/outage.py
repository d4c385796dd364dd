"""A loss of power that the game does not report: python tests/benchmarks/outage.py [COUNT] [SEED]

Random craft hold an attitude, lose their torque for six seconds, and are given a new target
meanwhile. Each flies twice: once told of the loss, and once not. The kick is how much farther off
target the second flight gets after the power returns.
"""

import dataclasses
import itertools
import math
import sys
from concurrent.futures import ProcessPoolExecutor

from autopilot.config.model import Config
from autopilot.figures import error_size_deg
from autopilot.signals import AXES, ZERO, Setpoint
from autopilot.sim.craft import Air, PerAxis
from autopilot.tuning.bench.draws import (
    draw_trial,
    true_authorities_rad_s2,
    why_unflyable,
    with_torque,
)
from autopilot.tuning.offline import fly_offline
from frames import Quaternion

LOST_S, NEW_TARGET_S, BACK_S, END_S = 15.0, 16.0, 21.0, 31.0
BEFORE, AFTER = (
    Setpoint(Quaternion.from_euler("ZYX", (math.radians(deg),) * 3)) for deg in (2.0, 3.0)
)
# A weaker craft is still on its first turn when the power fails.
LEAST_AUTHORITY_RAD_S2 = 0.1
MOST_KICK_DEG = 2.0
# The most stiffness per inertia. Air that is more unstable flips any craft left alone so long.
AIRS_PER_S2 = {"Vacuum": None, "Thin air": 1e-4, "Stable air": 20.0, "Unstable air": -0.05}


def in_air(craft, most_per_s2):
    if most_per_s2 is None:
        return craft.model_copy(update={"air": None})
    per_s2 = min(abs(most_per_s2), 0.4 * min(true_authorities_rad_s2(craft)[1:]))
    damping = {axis: 0.3 * math.sqrt(per_s2) * getattr(craft.inertia, axis) for axis in AXES}
    stiffness = math.copysign(per_s2, most_per_s2) * min(craft.inertia.pitch, craft.inertia.yaw)
    air = Air(stiffness=stiffness, damping=PerAxis(**damping))
    return craft.model_copy(update={"air": air})


def trial_of(seed, number, air):
    drawn = draw_trial(seed, number)
    return dataclasses.replace(
        drawn,
        craft=in_air(drawn.craft, AIRS_PER_S2[air]),
        duration_s=END_S,
        setpoint_at=lambda time_s: AFTER if time_s > NEW_TARGET_S else BEFORE,
        start_rate_rad_s=ZERO,
        refits=(),
    )


def is_flown(trial):
    is_strong = min(true_authorities_rad_s2(trial.craft)) >= LEAST_AUTHORITY_RAD_S2
    return is_strong and not why_unflyable(trial)


def worst_after_deg(trial, dead):
    refits = ((LOST_S, dead), (BACK_S, trial.craft))
    track = fly_offline(dataclasses.replace(trial, refits=refits), Config())
    return error_size_deg(track.error_rad[track.time_s >= BACK_S]).max()


def kick_deg(draw):
    trial = trial_of(*draw)
    unreported = trial.craft.model_copy(update={"effectiveness": PerAxis()})
    return worst_after_deg(trial, unreported) - worst_after_deg(trial, with_torque(trial.craft, 0))


def main(count=200, seed=0):
    with ProcessPoolExecutor() as pool:
        for air in AIRS_PER_S2:
            draws = ((seed, number, air) for number in itertools.count())
            flown = itertools.islice((d for d in draws if is_flown(trial_of(*d))), count)
            kicks_deg = sorted(pool.map(kick_deg, flown))
            large = [f"{each:.0f}°" for each in kicks_deg if each > MOST_KICK_DEG]
            print(f"{air}: {len(large)} of {count} kick over {MOST_KICK_DEG:.0f}°", *large[-8:])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]))
