"""What tuning knows of a vessel: a craft to fly, and a linear plant for each axis."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from autopilot.config.model import Config
from autopilot.recording.flight import flight_of
from autopilot.signals import AXES
from autopilot.sim.craft import AnyCraft, Craft
from autopilot.tuning.axis_facts import AxisFacts, axes_of_craft, axes_of_fit
from autopilot.tuning.identify import Identified
from autopilot.tuning.identify.axis_models import GOOD_CLARITY, GOOD_FIT, POOR_CLARITY, POOR_FIT
from autopilot.tuning.identify.identified import identify_or_use_report
from autopilot.tuning.pattern import pattern_config, simulated_pattern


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
        is_whole = len(self.held_out) == len(self.axes if self.has_report else AXES)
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
        return VesselModel(craft, axes_of_craft(craft))
    gentle = pattern_config(Config())
    flight = flight_of(simulated_pattern(craft, gentle), gentle)
    model = model_of_fit(identify_or_use_report(flight, config), config)
    return model._replace(craft=model.craft.model_copy(update={"name": craft.name}))


def model_of_fit(fitted: Identified, config: Config | None = None) -> VesselModel:
    """For the law of `config` to fly."""
    craft = fitted.craft_to_tune
    if config and config.law == "plain":
        # A PID that runs only every few ticks sees and acts late, and has no prediction.
        more_ticks = max(0, round(fitted.step_s / craft.tick) - 1)
        craft = craft.model_copy(update={"delay": min(craft.delay + more_ticks, 1000)})
    axes = axes_of_fit(craft, fitted)
    clarity = min((each.clarity for each in fitted.axes.values()), default=math.inf)
    notices = tuple(fitted.notices)
    return VesselModel(craft, axes, fitted.held_out, clarity, notices, fitted.has_report)
