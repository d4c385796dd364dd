"""What tuning knows of a vessel: a craft to fly, and a linear plant for each axis."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from autopilot.config.model import Config
from autopilot.identification.bending_mode import Bending
from autopilot.identification.record import KINDS
from autopilot.plant import Authority, ByKind
from autopilot.recording.flight import flight_of
from autopilot.signals import AXES
from autopilot.sim.craft import AnyCraft, Craft
from autopilot.stability import AxisPlant
from autopilot.tuning.identify import Identified
from autopilot.tuning.identify.identified import GOOD_FIT, POOR_FIT, identify_or_trust_report
from autopilot.tuning.pattern import pattern_config, simulated_pattern

_POOR_CLARITY, _GOOD_CLARITY = 3.0, 6.0


class AxisFacts(NamedTuple):
    plant: AxisPlant
    travel_s: float
    """The time to full deflection at the actuators' top speed, by their shares of the torque."""
    trim: float
    """The input that cancels the steady disturbance."""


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
        if worst < POOR_FIT or self.clarity < _POOR_CLARITY:
            return "poor"
        is_whole = len(self.held_out) == len(self.axes)
        return (
            "good" if worst >= GOOD_FIT and self.clarity >= _GOOD_CLARITY and is_whole else "fair"
        )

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
    model = model_of_fit(identify_or_trust_report(flight, config), config)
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
        found, (plant, travel_s, trim) = fitted.axes[axis], axes[axis]
        # A stack that bends in pitch bends in yaw too, though the flight may not have shown it.
        plant = plant._replace(bending=found.response.bending or plant.bending)
        if craft.air:
            plant = plant._replace(stiffness_per_s2=found.stiffness_per_s2.value * (axis > 0))
        steady_rad_s2 = max(map(abs, found.disturbances_rad_s2))
        trim = min(max(trim, steady_rad_s2 / plant.authority_rad_s2), 1.0)
        axes[axis] = AxisFacts(plant, travel_s, trim)
    clarity = min((each.clarity for each in fitted.axes.values()), default=math.inf)
    notices = tuple(fitted.notices)
    return VesselModel(craft, axes, fitted.held_out, clarity, notices, fitted.has_report)


def _axes_of(craft: Craft) -> dict[int, AxisFacts]:
    return {axis: facts for axis in range(3) if (facts := _axis_of(craft, axis))}


def _axis_of(craft: Craft, axis: int) -> AxisFacts | None:
    name = AXES[axis]
    inertia_kg_m2 = getattr(craft.inertia, name)
    reported = dict.fromkeys(KINDS, 0.0)
    true_rad_s2 = lagging = travelling = 0.0
    for each in craft.actuators:
        mean_rad_s2 = getattr(each.torque, name) * (1 + each.back) / 2 / inertia_kg_m2
        reported[each.kind] += mean_rad_s2 * craft.reported
        own_rad_s2 = mean_rad_s2 * each.effectiveness * getattr(craft.effectiveness, name)
        true_rad_s2 += own_rad_s2
        lagging += own_rad_s2 * each.lag
        travelling += own_rad_s2 / each.rate if each.rate else 0.0
    by_kind = ByKind(**reported)
    if not (true_rad_s2 > 0 and sum(by_kind) > 0):
        return None
    air, flex = craft.air, craft.flex
    plant = AxisPlant(
        by_kind,
        true_rad_s2 / sum(by_kind),
        craft.delay,
        max(0.0, lagging / true_rad_s2 - Authority.of(by_kind, by_kind).lag_s),
        craft.tick,
        air.stiffness / inertia_kg_m2 if air and axis else 0.0,
        getattr(air.damping, name) / inertia_kg_m2 if air else 0.0,
        Bending(flex.hz, flex.damping, flex.gain) if flex and axis else None,
    )
    trim = abs(getattr(craft.disturbance, name)) / inertia_kg_m2 / true_rad_s2
    return AxisFacts(plant, max(0.0, travelling / true_rad_s2), min(trim, 1.0))
