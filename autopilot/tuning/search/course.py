"""The few turns on which a config is confirmed, limits and all, and the flying of one of them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.errors import InputError
from autopilot.figures import HOLD_WINDOW_S, Figures, Settling, off_target_deg
from autopilot.offline import Moment, Trial, moments, track_of
from autopilot.signals import AXES, Setpoint
from autopilot.sim.craft import Craft, PerAxis
from autopilot.text import printable
from autopilot.tuning.axis_facts import AxisFacts
from autopilot.tuning.search.design import SAFE, SPARE_DELAY_TICKS
from autopilot.tuning.vessel_model import VesselModel
from frames import Quaternion

# Each turn is a rotation vector, as (roll, pitch, yaw) in degrees.
_TURNS_DEG = ((0, 5, 0), (120, 0, 45), (0, 175, 0))
_MARGIN_DEG = (-20, 20, 15)
# Turns are cut down until full torque could fly them in this time, and hold them against the air.
_LONGEST_TURN_S = 30.0
_MOST_TORQUE_AGAINST_AIR = 0.3
_MOST_IN_AIR_DEG = 30.0
_LEAST_TURN_DEG = 2.0
_LOST_RAD_S = 30.0


class Turn(NamedTuple):
    craft: Craft
    angles_deg: tuple[float, ...]
    patience_s: float
    """A turn that takes longer has failed."""

    def __str__(self) -> str:
        parts = zip(AXES, self.angles_deg, strict=True)
        return ", ".join(f"{axis} {abs(angle):.0f}°" for axis, angle in parts if angle)

    def fly(self, config: Config) -> Figures:
        """From rest, with a controller that knows nothing yet, until the result is clear."""
        return track_of(self._moments(config)).figures()

    def _moments(self, config: Config) -> Iterator[Moment]:
        setpoint = Setpoint(Quaternion.from_rotation_vector(map(math.radians, self.angles_deg)))
        settling = Settling()
        for moment in moments(Trial(self.craft, math.inf, lambda _: setpoint), Controller(config)):
            yield moment
            time_s = moment.snapshot.time_s
            settling.add(time_s, off_target_deg(moment.command.error_rad))
            has_failed = settling.since_s is None and time_s > self.patience_s
            is_lost = math.hypot(*moment.snapshot.rate_rad_s) > _LOST_RAD_S
            if settling.held_s > HOLD_WINDOW_S or has_failed or is_lost:
                return


def course_for(model: VesselModel) -> list[Turn]:
    turns = [_within_reach(model, angles_deg) for angles_deg in _TURNS_DEG]
    return list({turn.angles_deg: turn for turn in turns}.values())


def margin_course_for(model: VesselModel) -> list[Turn]:
    """A turn with half and with twice the torque, and more delay."""
    craft, angles_deg, usual_s = _within_reach(model, _MARGIN_DEG)
    changes = [
        {
            "effectiveness": PerAxis(**{axis: value * by for axis, value in craft.effectiveness}),
            "delay": craft.delay + SPARE_DELAY_TICKS,
        }
        for by in (1 / SAFE.gain, SAFE.gain)
    ]
    return [Turn(craft.model_copy(update=each), angles_deg, 2 * usual_s) for each in changes]


def reach_deg(axis: AxisFacts) -> float:
    plant = axis.plant
    reach_rad = min(math.pi, plant.authority_rad_s2 * _LONGEST_TURN_S**2 / 4)
    if not axis.in_air:
        return math.degrees(reach_rad)
    held_rad_s2 = _MOST_TORQUE_AGAINST_AIR * plant.authority_rad_s2
    reach_rad = min(reach_rad, held_rad_s2 / (abs(plant.stiffness_per_s2) or 1e-9))
    return min(max(math.degrees(reach_rad), _LEAST_TURN_DEG), _MOST_IN_AIR_DEG)


def _within_reach(model: VesselModel, angles_deg: tuple[float, ...]) -> Turn:
    plants = {axis: each.plant for axis, each in model.axes.items()}
    reaches_deg = [reach_deg(model.axes[axis]) if axis in plants else 0.0 for axis in range(3)]
    if max(reaches_deg) < _LEAST_TURN_DEG:
        raise InputError(
            f"{printable(model.craft.name)} has too little torque to turn by {_LEAST_TURN_DEG:g}°, "
            "so there is nothing to tune. It needs more wheels, RCS, gimbals or control surfaces."
        )
    if min(reaches_deg) < _LEAST_TURN_DEG:
        # With an axis missing, only a turn about a single other one is sure to be possible.
        best = max((1, 2, 0), key=lambda axis: reaches_deg[axis])
        angles_deg = tuple(math.hypot(*angles_deg) * (axis == best) for axis in range(3))
    angles_deg = tuple(
        math.copysign(min(abs(angle), reach), angle)
        for angle, reach in zip(angles_deg, reaches_deg, strict=True)
    )
    quickest_s = max(
        2 * math.sqrt(math.radians(abs(angles_deg[axis])) / plant.authority_rad_s2)
        for axis, plant in plants.items()
    )
    return Turn(model.craft, angles_deg, 25.0 + 4 * quickest_s)
