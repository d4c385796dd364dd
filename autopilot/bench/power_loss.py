"""A loss of power that the game does not report.

Random craft hold an attitude, lose their torque for six seconds, and are given a new target
meanwhile. Each flies twice: once told of the loss, and once not. The kick is how much farther off
target the second flight gets after the power returns.
"""

import itertools
import math
from dataclasses import replace
from functools import partial

from autopilot.bench.outcome import until_lost
from autopilot.bench.request import Request, Scorecard, Table
from autopilot.bench.simple_draws import (
    draw_trial,
    true_authorities_rad_s2,
    why_unflyable,
    with_torque,
)
from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.figures import error_size_deg
from autopilot.offline import Trial, moments, track_of
from autopilot.signals import AXES, ZERO, Setpoint
from autopilot.sim.craft import Air, Craft, PerAxis
from frames import Quaternion

_LOST_S, _NEW_TARGET_S, _BACK_S, _END_S = 15.0, 16.0, 21.0, 31.0
_BEFORE, _AFTER = (
    Setpoint(Quaternion.from_euler("ZYX", (math.radians(deg),) * 3)) for deg in (2.0, 3.0)
)
# A weaker craft is still on its first turn when the power fails.
_LEAST_AUTHORITY_RAD_S2 = 0.1
_LARGE_KICK_DEG = 2.0
_SPUN_OUT_DEG = 180.0
# The most stiffness per inertia. Air that is more unstable flips any craft left alone so long.
_AIRS_PER_S2 = {"vacuum": None, "thin": 1e-4, "stable": 20.0, "unstable": -0.05}


def power_loss(request: Request) -> Scorecard:
    airs, rows = {}, []
    for air in _AIRS_PER_S2:
        flown = (n for n in itertools.count() if _is_flown(*_trial(request.seed, air, n)))
        numbers = list(itertools.islice(flown, request.count))
        kicks_deg = request.each(partial(_kick_deg, request.config, request.seed, air), numbers)
        large = sum(kick > _LARGE_KICK_DEG for kick in kicks_deg)
        airs[air] = {"flights": len(numbers), "large_kicks": large, "largest_deg": max(kicks_deg)}
        rows.append([air, str(len(numbers)), str(large), f"{max(kicks_deg):.1f}"])
    headings = ["Air", "Flights", f"Kicks over {_LARGE_KICK_DEG:g}°", "Largest kick °"]
    table = Table("The kick after an unreported loss of power", headings, rows)
    return Scorecard({"seed": request.seed, "airs": airs}, [table])


def _trial(seed: int, air: str, number: int) -> tuple[Trial, Craft]:
    drawn = draw_trial(seed, number)
    assert isinstance(drawn.craft, Craft)
    craft = _in_air(drawn.craft, _AIRS_PER_S2[air])
    trial = replace(
        drawn,
        craft=craft,
        duration_s=_END_S,
        setpoint_at=lambda time_s: _AFTER if time_s > _NEW_TARGET_S else _BEFORE,
        start_rate_rad_s=ZERO,
        refits=(),
    )
    return trial, craft


def _in_air(craft: Craft, most_per_s2: float | None) -> Craft:
    if most_per_s2 is None:
        return craft.model_copy(update={"air": None})
    per_s2 = min(abs(most_per_s2), 0.4 * min(true_authorities_rad_s2(craft)[1:]))
    damping = {axis: 0.3 * math.sqrt(per_s2) * getattr(craft.inertia, axis) for axis in AXES}
    stiffness = math.copysign(per_s2, most_per_s2) * min(craft.inertia.pitch, craft.inertia.yaw)
    return craft.model_copy(update={"air": Air(stiffness=stiffness, damping=PerAxis(**damping))})


def _is_flown(trial: Trial, craft: Craft) -> bool:
    is_strong = min(true_authorities_rad_s2(craft)) >= _LEAST_AUTHORITY_RAD_S2
    return is_strong and not why_unflyable(trial)


def _kick_deg(config: Config, seed: int, air: str, number: int) -> float:
    trial, craft = _trial(seed, air, number)

    def worst_after_deg(dead: Craft) -> float:
        outage = replace(trial, refits=((_LOST_S, dead), (_BACK_S, craft)))
        track = track_of(until_lost(moments(outage, Controller(config))))
        if track.time_s[-1] < _END_S - 1:
            return _SPUN_OUT_DEG
        return float(error_size_deg(track.error_rad[track.time_s >= _BACK_S]).max())

    unreported = craft.model_copy(update={"effectiveness": PerAxis()})
    return worst_after_deg(unreported) - worst_after_deg(with_torque(craft, 0))
