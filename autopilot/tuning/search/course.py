"""The turns on which a config is tried, and the flying of one of them."""

import math
from collections import deque
from typing import NamedTuple

from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.errors import InputError
from autopilot.figures import SETTLED_DEG
from autopilot.offline import RUNAWAY_RAD_S, Trial, moments
from autopilot.signals import AXES, Setpoint
from autopilot.sim.craft import Craft, PerAxis
from frames import Quaternion

MARGIN_TORQUE_FACTOR = 2.0
MARGIN_DELAY_TICKS = 2

# Each turn is a rotation vector, as (roll, pitch, yaw) in degrees.
_SEARCH_DEG = ((0, 5, 0), (30, 0, 45), (0, 175, 0))
_CHECK_DEG = ((0, -25, 0), (0, 0, 90), (-110, -20, 80))
_CHECK_IF_MISJUDGED_DEG = ((0, 0, -10), (45, 8, 0), (0, 90, 0))
_MARGIN_DEG = ((0, 20, 0), (-40, 0, 60))
_MISJUDGED_TORQUE_FACTOR = 0.9
_LATE_SHARE = 0.2

# Turns are cut down until full torque could fly them in this time, and hold them against air.
_LONGEST_TURN_S = 40.0
_MOST_TORQUE_AGAINST_AIR = 0.3
_LEAST_TURN_DEG = 2.0

# A flight ends once it has stayed this close for so long, or has failed to for much longer.
_CALM_DEG = 0.25
_CALM_FOR_S = 2.0
_RESTLESS_FOR_S = 15.0
_IDLE_WINDOW_S = 1.0


class Turn(NamedTuple):
    craft: Craft
    angles_deg: tuple[float, ...]
    late_share: float = 0.0
    """The share of commands that land a tick late."""

    def __str__(self) -> str:
        parts = zip(AXES, self.angles_deg, strict=True)
        return ", ".join(f"{axis} {abs(angle):.0f}°" for axis, angle in parts if angle)

    @property
    def patience_s(self) -> float:
        """A turn that takes longer has failed."""
        return 30.0 + 4 * _quickest_s(self.craft, self.angles_deg)


class Course(NamedTuple):
    search: list[Turn]
    """What the search tries to do well."""
    check: list[Turn]
    """Other turns, half on a slightly different craft and link, which the search must not spoil."""
    margin: list[Turn]
    """Turns on far different craft, which must still settle."""


class Attempt(NamedTuple):
    turn: Turn
    config: Config
    limit_s: float


class Outcome(NamedTuple):
    settle_s: float | None
    """None if it was not within 1° by the time limit, or never came to rest there."""
    flown_s: float
    effort_s: float
    idle_effort: float
    """The effort per second with which the flight ended."""

    def effort_until(self, time_s: float) -> float:
        return self.effort_s + self.idle_effort * max(time_s - self.flown_s, 0.0)


def course_for(craft: Craft) -> Course:
    def turns(flown: Craft, all_angles_deg: tuple[tuple[int, int, int], ...]) -> list[Turn]:
        return [Turn(flown, _within_reach(craft, angles_deg)) for angles_deg in all_angles_deg]

    misjudged = turns(_altered(craft, _MISJUDGED_TORQUE_FACTOR, 1), _CHECK_IF_MISJUDGED_DEG)
    weak = _altered(craft, 1 / MARGIN_TORQUE_FACTOR, MARGIN_DELAY_TICKS)
    strong = _altered(craft, MARGIN_TORQUE_FACTOR, MARGIN_DELAY_TICKS)
    return Course(
        turns(craft, _SEARCH_DEG),
        turns(craft, _CHECK_DEG) + [turn._replace(late_share=_LATE_SHARE) for turn in misjudged],
        turns(weak, _MARGIN_DEG) + turns(strong, _MARGIN_DEG),
    )


def fly(attempt: Attempt) -> Outcome:
    """Fly from rest with a controller that knows nothing yet, until the result is clear."""
    (craft, angles_deg, late_share), config, limit_s = attempt
    setpoint = Setpoint(Quaternion.from_rotation_vector(map(math.radians, angles_deg)))
    calm_deg = _CALM_DEG + config.limits.deadband_deg
    efforts: deque[float] = deque(maxlen=math.ceil(_IDLE_WINDOW_S / craft.tick))
    settle_s = calm_from_s = time_s = effort_s = 0.0
    trial = Trial(craft, math.inf, lambda _: setpoint, late_share=late_share)
    for snapshot, _, command in moments(trial, Controller(config)):
        time_s = snapshot.time_s + craft.tick
        roll, pitch, yaw = command.error_rad
        error_deg = math.degrees(max(abs(roll), math.hypot(pitch, yaw)))
        efforts.append(sum(map(abs, command.inputs)))
        effort_s += efforts[-1] * craft.tick
        if error_deg > SETTLED_DEG:
            settle_s = time_s
        if error_deg > min(calm_deg, SETTLED_DEG):
            calm_from_s = time_s
        if time_s - calm_from_s >= _CALM_FOR_S:
            return Outcome(settle_s, time_s, effort_s, sum(efforts) / len(efforts))
        if settle_s > limit_s or time_s - settle_s > _RESTLESS_FOR_S:
            break
        if math.hypot(*snapshot.rate_rad_s) > RUNAWAY_RAD_S:
            break
    return Outcome(None, time_s, effort_s, 0.0)


def _altered(craft: Craft, torque_factor: float, more_ticks: int) -> Craft:
    effectiveness = PerAxis(**{axis: value * torque_factor for axis, value in craft.effectiveness})
    changes = {"effectiveness": effectiveness, "delay": craft.delay + more_ticks}
    return craft.model_copy(update=changes)


def _within_reach(craft: Craft, angles_deg: tuple[float, ...]) -> tuple[float, ...]:
    reach_deg = [_reach_deg(craft, axis) for axis in AXES]
    if max(reach_deg) < _LEAST_TURN_DEG:
        raise InputError(
            f"{craft.name} has too little torque to turn by {_LEAST_TURN_DEG:g}°, so there is "
            "nothing to tune. It needs more wheels, RCS, gimbals or control surfaces."
        )
    if min(reach_deg) < _LEAST_TURN_DEG:
        # With an axis missing, only a turn about a single other one is sure to be possible.
        best = max((1, 2, 0), key=lambda axis: reach_deg[axis])
        angles_deg = tuple(math.hypot(*angles_deg) * (axis == best) for axis in range(3))
    # In air, a large roll would turn the rest of the way into another axis's.
    if craft.air and craft.air.stiffness:
        reach_deg[0] = min(reach_deg[0], 45.0)
    return tuple(
        math.copysign(min(abs(angle), reach), angle)
        for angle, reach in zip(angles_deg, reach_deg, strict=True)
    )


def _reach_deg(craft: Craft, axis: str) -> float:
    reach_rad = _authority_rad_s2(craft, axis) * _LONGEST_TURN_S**2 / 4
    if craft.air and craft.air.stiffness and axis != "roll":
        sine = _MOST_TORQUE_AGAINST_AIR * _torque_n_m(craft, axis) / abs(craft.air.stiffness)
        reach_rad = min(reach_rad, math.asin(sine) if sine < 1 else math.pi)
    return math.degrees(reach_rad)


def _quickest_s(craft: Craft, angles_deg: tuple[float, ...]) -> float:
    return max(
        2 * math.sqrt(math.radians(abs(angle)) / _authority_rad_s2(craft, axis))
        for axis, angle in zip(AXES, angles_deg, strict=True)
        if angle
    )


def _authority_rad_s2(craft: Craft, axis: str) -> float:
    return _torque_n_m(craft, axis) / float(getattr(craft.inertia, axis))


def _torque_n_m(craft: Craft, axis: str) -> float:
    reported_n_m = sum(getattr(actuator.torque, axis) for actuator in craft.actuators)
    return max(float(reported_n_m * getattr(craft.effectiveness, axis)), 0.0)
