"""What tuning knows of a vessel: a craft to fly, and a linear plant for each axis."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from autopilot.config.model import Config
from autopilot.identification.bending_mode import Bending
from autopilot.identification.record import KINDS
from autopilot.identification.refinement import AxisModel
from autopilot.plant import Authority, ByKind
from autopilot.recording.flight import flight_of
from autopilot.signals import AXES
from autopilot.sim.craft import AnyCraft, Craft
from autopilot.stability import AxisPlant
from autopilot.tuning.identify import Identified
from autopilot.tuning.identify.conduct import Conduct
from autopilot.tuning.identify.identified import (
    GOOD_CLARITY,
    GOOD_FIT,
    POOR_CLARITY,
    POOR_FIT,
    identify_or_use_report,
)
from autopilot.tuning.pattern import pattern_config, simulated_pattern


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
    fit: Literal["clear", "doubtful", "none"] = "clear"
    conduct: Conduct = Conduct()


class VesselModel(NamedTuple):
    craft: Craft
    axes: Mapping[int, AxisFacts]
    """Those that have torque."""
    held_out: Mapping[str, float] | None = None
    """None for a craft file, which needs no fit."""
    clarity: float = math.inf
    """The least of the axes'. A steady swing is predicted well by many models, and has little."""
    notices: tuple[str, ...] = ()
    has_report: bool = True
    """False if the craft's inertia is a stand-in, so that only its accelerations are true."""

    @property
    def confidence(self) -> str:
        """One of "exact", "good", "fair" and "poor"."""
        if self.held_out is None:
            return "exact"
        worst = min(self.held_out.values(), default=0.0)
        if worst < POOR_FIT or self.clarity < POOR_CLARITY:
            return "poor"
        is_whole = len(self.held_out) == len(self.axes)
        return "good" if worst >= GOOD_FIT and self.clarity >= GOOD_CLARITY and is_whole else "fair"

    @property
    def burns_fuel(self) -> bool:
        """Another program's log does not say, so it may."""
        return not self.has_report or any(
            each.plant.reported_rad_s2.rcs for each in self.axes.values()
        )


def model_of_craft(craft: AnyCraft, config: Config) -> VesselModel:
    """A craft that is built from parts first flies the test pattern, as it would in the game."""
    if isinstance(craft, Craft):
        return VesselModel(craft, _axes_of(craft))
    gentle = pattern_config(Config())
    flight = flight_of(simulated_pattern(craft, gentle), gentle)
    model = model_of_fit(identify_or_use_report(flight, config), config)
    return model._replace(craft=model.craft.model_copy(update={"name": craft.name}))


def model_of_fit(fitted: Identified, config: Config | None = None) -> VesselModel:
    """For the law of `config` to fly."""
    craft = fitted.craft
    if config and config.law == "plain":
        # A PID that runs only every few ticks sees and acts late, and has no prediction.
        more_ticks = max(0, round(fitted.step_s / craft.tick) - 1)
        craft = craft.model_copy(update={"delay": min(craft.delay + more_ticks, 1000)})
    axes = _axes_of(craft)
    for axis in axes.keys() & fitted.axes.keys():
        found, plant = fitted.axes[axis], axes[axis].plant
        # A stack that bends in pitch bends in yaw too, though the flight may not have shown it.
        plant = plant._replace(bending=found.response.bending or plant.bending)
        steady = max(map(abs, found.disturbances_rad_s2)) / plant.authority_rad_s2
        axes[axis] = axes[axis]._replace(plant=plant, trim=min(max(axes[axis].trim, steady), 1.0))
    for axis, facts in axes.items():
        axes[axis] = facts._replace(
            fit=_fit_of(fitted.axes.get(axis)), conduct=fitted.conduct[axis]
        )
    clarity = min((each.clarity for each in fitted.axes.values()), default=math.inf)
    notices = tuple(fitted.notices)
    return VesselModel(craft, axes, fitted.held_out, clarity, notices, fitted.has_report)


def _fit_of(found: AxisModel | None) -> Literal["clear", "doubtful", "none"]:
    if found is None:
        return "none"
    return (
        "clear" if found.held_out_fit >= GOOD_FIT and found.clarity >= GOOD_CLARITY else "doubtful"
    )


def _axes_of(craft: Craft) -> dict[int, AxisFacts]:
    return {axis: facts for axis in range(3) if (facts := _axis_of(craft, axis))}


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
    return AxisFacts(plant, tuple(drives), min(trim, 1.0), bool(air or craft.flying))
