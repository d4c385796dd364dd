"""What plain gains are tried against: the model as it is, and as the vessel may also be."""

import math

from autopilot.stability import AxisPlant
from autopilot.tuning.axis_facts import AxisFacts
from autopilot.tuning.search.axis_trials import Case
from autopilot.tuning.search.course import reach_deg
from autopilot.tuning.search.design import SPARE_DELAY_TICKS

LIKELY_CASES = 3
"""The first cases are the model as it is. The rest have something against the gains."""

_SMALL_TURN_RAD = math.radians(5)
_LIKELY_REACH_SHARE = 0.7
_LEAST_TRIM_UNDER_THRUST = 0.02
# With no push at all, a vessel could come to rest anywhere under the thrusters' threshold by luck.
_CREEP_SHARE = 0.04
_MOST_TRIM = 0.4
# A script's log may come from early in a climb, before the air has begun to push.
_UNSEEN_TRIM = 0.08
# The air's push changes all the time, so what it was in one flight tells little. It hardly rolls
# a rocket, but any sideslip rolls an aircraft.
_TRIM_IN_AIR, _ROCKET_ROLL_TRIM, _SIDESLIP_TRIM = 0.2, 0.05, 0.1
# A vessel that holds its attitude in air changes its speed and path, so its trim keeps changing.
_DRIFT_PER_S = 0.012
# In a turn about several axes, or from a tumble, only so much of the torque is left to brake with.
_BRAKING_SHARE = 0.6
# The game has been seen to report four times the true torque.
_UNPROVEN_SHARE = 0.25
_MORE_TORQUE = 1.5
_BEND_DOUBT = 1.15
# A fit can hardly tell the air's damping and lift from its spring and the actuators' lag.
_SURE_DAMPING_SHARE = 0.3
# Later in its climb, a rocket may need full input to hold this angle against the air.
# One that the air has flipped can hold far less.
_LEAST_HELD_RAD, _HELD_IF_FLIPPED_RAD = 0.7, 0.25


def cases_of(axis: AxisFacts) -> list[Case]:
    plant, reach_rad, (seen, feared) = axis.plant, math.radians(reach_deg(axis)), _trims(axis)
    small_rad = min(_SMALL_TURN_RAD, reach_rad)
    dense = plant._replace(
        stiffness_per_s2=_MORE_TORQUE * plant.stiffness_per_s2, path_per_s=2 * plant.path_per_s
    )
    drifts = axis.in_air and (axis.is_across or axis.has_wings)
    is_unproven = axis.fit == "none" and not axis.in_air
    return [
        Case(plant, small_rad, seen),
        Case(plant, math.sqrt(small_rad * reach_rad), seen),
        Case(plant, _LIKELY_REACH_SHARE * reach_rad, -seen),
        Case(_less_damped(plant), small_rad, -feared),
        Case(_less_stable(axis), small_rad, feared, _DRIFT_PER_S * drifts),
        Case(dense, reach_rad / 2, feared, torque_share=_MORE_TORQUE, speed_share=0.5),
        Case(
            plant, reach_rad, seen, torque_share=_UNPROVEN_SHARE if is_unproven else _BRAKING_SHARE
        ),
    ]


def patience_s(cases: list[Case]) -> float:
    """How long each case is flown."""
    quickest_s = max(2 * math.sqrt(each.turn_rad / each.plant.authority_rad_s2) for each in cases)
    return 22.0 + 2.5 * quickest_s


def doubted_plants(plant: AxisPlant) -> list[AxisPlant]:
    """For the margins: later and less damped, or with its bend elsewhere."""
    late = _less_damped(plant)._replace(delay_ticks=plant.delay_ticks + SPARE_DELAY_TICKS)
    if not (bending := plant.bending):
        return [late]
    higher, lower = (bending._replace(hz=bending.hz * by) for by in (_BEND_DOUBT, 1 / _BEND_DOUBT))
    return [late._replace(bending=higher), plant._replace(bending=lower)]


def may_tip(axis: AxisFacts) -> bool:
    """Whether it is a rocket in air that has not shown itself to be stable."""
    if not axis.has_report:
        return axis.is_across and not axis.has_wings
    gimbal_rad_s2 = axis.plant.reported_rad_s2.gimbal * axis.plant.effectiveness
    is_rocket = axis.in_air and axis.is_across and gimbal_rad_s2 > 0
    is_sure = axis.fit == "clear" or axis.plant.reported_rad_s2.surface > 0
    return is_rocket and not (is_sure and axis.plant.stiffness_per_s2 > gimbal_rad_s2 / 3)


def _trims(axis: AxisFacts) -> tuple[float, float]:
    """The steady input that the vessel is likely to need, and the most that it may."""
    seen = min(axis.trim, _MOST_TRIM)
    feared = [_CREEP_SHARE * min(each.threshold for each in axis.drives)]
    feared.append(_LEAST_TRIM_UNDER_THRUST * bool(axis.plant.reported_rad_s2.gimbal))
    feared.append(_UNSEEN_TRIM * (may_tip(axis) and not axis.has_report))
    if axis.in_air:
        seen = max(seen, _SIDESLIP_TRIM * (axis.has_wings and not axis.is_across))
        feared.append(_TRIM_IN_AIR if axis.is_across or axis.has_wings else _ROCKET_ROLL_TRIM)
    return seen, max(seen, *feared)


def _less_damped(plant: AxisPlant) -> AxisPlant:
    return plant._replace(
        damping_per_s=_SURE_DAMPING_SHARE * plant.damping_per_s,
        path_per_s=_SURE_DAMPING_SHARE * plant.path_per_s,
    )


def _less_stable(axis: AxisFacts) -> AxisPlant:
    plant = axis.plant
    if not may_tip(axis):
        return plant._replace(stiffness_per_s2=plant.stiffness_per_s2 / 2)
    held_rad = _HELD_IF_FLIPPED_RAD if axis.has_tumbled else _LEAST_HELD_RAD
    tipping_per_s2 = plant.reported_rad_s2.gimbal * plant.effectiveness / held_rad
    return _less_damped(plant)._replace(stiffness_per_s2=plant.stiffness_per_s2 - tipping_per_s2)
