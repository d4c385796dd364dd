"""How hard and how long to push an axis, for a small change of rate on any craft."""

from typing import NamedTuple

from autopilot.plant import RCS_THRESHOLD, Authority

FIRING_INPUT = 1.2 * RCS_THRESHOLD
_SILENT_INPUT = 0.8 * RCS_THRESHOLD
# A shorter pulse is only a few ticks, so one late tick would change it too much.
_SHORTEST_S = 0.1


class Pulse(NamedTuple):
    input: float
    duration_s: float
    change_rad_s: float
    """What it does to the rate, if the authority is true."""


def plan_pulse(authority: Authority, change_rad_s: float, longest_s: float, step_s: float) -> Pulse:
    """The pulse nearest to the change. Inputs can change every `step_s`."""
    longest_s = max(longest_s, step_s)
    input_ = min(1.0, change_rad_s / (authority.mean_rad_s2 * longest_s))
    if input_ >= FIRING_INPUT or not authority.shares.rcs:
        return Pulse(input_, longest_s, input_ * authority.mean_rad_s2 * longest_s)
    firing = firing_pulse(authority, change_rad_s, step_s)
    others_rad_s2 = authority.mean_rad_s2 * (1 - authority.shares.rcs)
    if (
        firing.duration_s >= max(_SHORTEST_S, 2 * step_s)
        or others_rad_s2 < 1e-4 * authority.mean_rad_s2
    ):
        return firing
    # The thrusters are too strong, so stay under their threshold and use the rest.
    input_ = min(_SILENT_INPUT, change_rad_s / (others_rad_s2 * longest_s))
    return Pulse(input_, longest_s, input_ * others_rad_s2 * longest_s)


def firing_pulse(authority: Authority, change_rad_s: float, step_s: float) -> Pulse:
    """The weakest input that fires thrusters, for a whole number of steps."""
    per_step_rad_s = FIRING_INPUT * authority.mean_rad_s2 * step_s
    steps = max(1, round(change_rad_s / per_step_rad_s))
    return Pulse(FIRING_INPUT, steps * step_s, steps * per_step_rad_s)
