"""What tuning knows of each axis: a linear plant, its actuators' limits, and how it flew."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple, get_args

from autopilot.identification.bending_mode import Bending
from autopilot.identification.record import KINDS
from autopilot.plant import Authority, ByKind
from autopilot.signals import AXES
from autopilot.sim.craft import Craft
from autopilot.stability import AxisPlant
from autopilot.tuning.identify import Identified
from autopilot.tuning.identify.axis_models import GOOD_CLARITY, GOOD_FIT
from autopilot.tuning.identify.conduct import Conduct, Manner
from autopilot.tuning.identify.usual_air import wing_share

_PITCH, _YAW = AXES.index("pitch"), AXES.index("yaw")
_ALIKE_SHARE = 0.12
_WINGED_SHARE = 0.5


class Drive(NamedTuple):
    """One actuator's part in turning an axis."""

    rad_s2: float
    """The true acceleration at full input."""
    lag_s: float
    rate_per_s: float | None
    threshold: float


class AxisFacts(NamedTuple):
    plant: AxisPlant
    drives: tuple[Drive, ...]
    trim: float
    """The input that cancels the steady disturbance."""
    in_air: bool
    is_across: bool
    """True for pitch and yaw."""
    has_wings: bool = False
    fit: Literal["clear", "doubtful", "none"] = "clear"
    conduct: Conduct = Conduct()
    has_tumbled: bool = False
    has_report: bool = True
    """False for a script's log, whose vessel may be a rocket in air though it does not show."""


def axes_of_craft(craft: Craft) -> dict[int, AxisFacts]:
    """Those that have torque."""
    return {axis: facts for axis in range(3) if (facts := _axis_of(craft, axis))}


def axes_of_fit(craft: Craft, fitted: Identified) -> dict[int, AxisFacts]:
    """With all that the flight showed and a craft cannot hold."""
    axes = {axis: _as_fitted(each, axis, fitted) for axis, each in axes_of_craft(craft).items()}
    if _is_round(axes):
        across = (_PITCH, _YAW)
        clearer = max(across, key=lambda a: fitted.axes[a].clarity if a in fitted.axes else 0.0)
        manner = max((axes[a].conduct.manner for a in across), key=get_args(Manner).index)
        shared = axes[clearer]._replace(trim=max(axes[a].trim for a in across))
        for axis in across:
            axes[axis] = shared._replace(conduct=axes[axis].conduct._replace(manner=manner))
    return axes


def _as_fitted(facts: AxisFacts, axis: int, fitted: Identified) -> AxisFacts:
    plant, trim, mean_input = facts.plant, facts.trim, abs(fitted.mean_inputs[axis])
    facts = facts._replace(
        fit="none",
        conduct=fitted.conduct[axis],
        has_tumbled=fitted.has_tumbled,
        has_report=fitted.has_report,
    )
    if found := fitted.axes.get(axis):
        # A stack that bends in pitch bends in yaw too, though the flight may not have shown it.
        plant = plant._replace(bending=found.response.bending or plant.bending)
        trim = max(trim, max(map(abs, found.disturbances_rad_s2)) / plant.authority_rad_s2)
        is_clear = found.held_out_fit >= GOOD_FIT and found.clarity >= GOOD_CLARITY
        facts = facts._replace(plant=plant, fit="clear" if is_clear else "doubtful")
    # A fit can take a slow swing for a steady push, which the mean input cannot.
    return facts._replace(trim=mean_input if facts.in_air else min(trim, mean_input))


def _is_round(axes: Mapping[int, AxisFacts]) -> bool:
    """Whether pitch and yaw are alike, as on most rockets, and flew on like gains."""
    if not {_PITCH, _YAW} <= axes.keys() or axes[_PITCH].has_wings:
        return False
    pitch, yaw = (
        (*each.plant.reported_rad_s2, each.conduct.kp, each.conduct.kd)
        for each in (axes[_PITCH], axes[_YAW])
    )
    return all(math.isclose(*pair, rel_tol=_ALIKE_SHARE) for pair in zip(pitch, yaw, strict=True))


def _axis_of(craft: Craft, axis: int) -> AxisFacts | None:
    name = AXES[axis]
    inertia_kg_m2 = getattr(craft.inertia, name)
    reported = dict.fromkeys(KINDS, 0.0)
    drives = []
    for each in craft.actuators:
        mean_rad_s2 = getattr(each.torque, name) * (1 + each.back) / 2 / inertia_kg_m2
        reported[each.kind] += mean_rad_s2 * craft.reported
        own_rad_s2 = mean_rad_s2 * each.effectiveness * getattr(craft.effectiveness, name)
        if own_rad_s2:
            drives.append(Drive(own_rad_s2, each.lag, each.rate, each.threshold))
    by_kind, true_rad_s2 = ByKind(**reported), sum(each.rad_s2 for each in drives)
    lagging = sum(each.rad_s2 * each.lag_s for each in drives)
    if not (true_rad_s2 > 0 and sum(by_kind) > 0):
        return None
    air, flex = craft.air, craft.flex
    plant = AxisPlant(
        by_kind,
        true_rad_s2 / sum(by_kind),
        craft.delay,
        max(0.0, lagging / true_rad_s2 - Authority.of(by_kind, by_kind).lag_s),
        craft.tick,
        (0.0, air.stiffness, air.stiffness_in_yaw)[axis] / inertia_kg_m2 if air else 0.0,
        getattr(air.damping, name) / inertia_kg_m2 if air else 0.0,
        Bending(flex.hz, flex.damping, flex.gain) if flex and axis else None,
        getattr(air.lift, name) if air else 0.0,
    )
    trim = abs(getattr(craft.disturbance, name)) / inertia_kg_m2 / true_rad_s2
    in_air, has_wings = bool(air or craft.flying), wing_share(craft) > _WINGED_SHARE
    return AxisFacts(plant, tuple(drives), min(trim, 1.0), in_air, bool(axis), has_wings)
