"""From a recording to a craft, with what could and could not be told."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.identification.record import KINDS, Indices
from autopilot.matrices import triple
from autopilot.recording.flight import Array, Flight
from autopilot.signals import AXES, ZERO
from autopilot.sim.craft import Craft
from autopilot.tuning.identify.axis_models import POOR_FIT, axis_models, moved_axes
from autopilot.tuning.identify.conduct import Conduct, conduct_by_axis
from autopilot.tuning.identify.fitted_craft import (
    Models,
    Timing,
    craft_name,
    fitted_craft,
    reported_keys,
    timing_of,
)
from autopilot.tuning.identify.stretches import Log, tumbling_rows
from autopilot.tuning.identify.usual_air import weighed_air
from autopilot.tuning.identify.wings import with_wings_if_shown
from frames import Vector3

WHAT_TO_FLY = (
    "Record a turn of 10° or more about each axis, off the ground and with SAS off, or let "
    "`autopilot tune --live` fly one."
)
_HAS_WINGS = "This vessel moves as an aircraft does, so it is taken to steer with control surfaces."


@dataclass(frozen=True)
class Identified:
    craft: Craft
    held_out: dict[str, float]
    """For each axis that could be told, the share of its motion that the model predicts in
    data that it was not fitted on."""
    rows: range
    """The part of the recording in which this vessel flew."""
    inertial_airflow: Vector3 | None
    timing: Timing
    notices: list[str]
    axes: Models = field(default_factory=dict)
    """Each axis's own model, which holds more than a craft file can."""
    step_s: float = 0.0
    """The mean time from one row of the recording to the next."""
    has_report: bool = True
    """False for another program's log, which lacks the torque and the inertia."""
    conduct: Sequence[Conduct] = (Conduct(),) * len(AXES)
    mean_inputs: Vector3 = ZERO
    """Over a whole flight, these cancel the steady disturbance."""
    has_tumbled: bool = False
    craft_in_air: Craft | None = None
    """As it was when its surfaces were strongest, with the usual air where the fit is in doubt."""

    @property
    def craft_to_tune(self) -> Craft:
        return self.craft_in_air or self.craft

    def craft_with(self, inertia_kg_m2: Array, torque_n_m: Array) -> Craft:
        """The craft at a moment when the game reported these, as `Log` holds them."""
        senses_n_m = np.broadcast_to(torque_n_m, (2, 4, 3))
        return self.craft.model_copy(update=reported_keys(self.timing, inertia_kg_m2, senses_n_m))


def identify(flight: Flight, config: Config | None = None) -> Identified:
    """Fit the last vessel or stage that moved enough. Raises InputError if none did.

    The vessel is fitted as the law of `config`, or else of the recording, sees it: the plain law
    sees the control point bend, and the cascade only the mean of the heaviest parts.
    """
    whole = Log.of(flight).without_tumbles()
    vessels = whole.vessels()
    for vessel in reversed(vessels):
        log = with_wings_if_shown(whole, vessel)
        law = config or (flight.config_at(vessel[-1]) if flight.configs else Config())
        on_parts = law.law == "cascade" and law.measure_parts
        motion, models = axis_models(log, vessel, on_parts=on_parts)
        if models:
            craft, airflow = fitted_craft(log, motion, models)
            held_out = {AXES[axis]: model.held_out_fit for axis, model in models.items()}
            notices = _notices(log, vessel, moved_axes(log, motion), models, craft)
            timing = timing_of(models)
            fitted = Identified(
                craft,
                held_out,
                vessel,
                airflow,
                timing,
                notices,
                models,
                motion.step_s,
                log.has_report,
            )
            return _with_what_flight_showed(fitted, log, config)
    trouble = "motion that the inputs explain" if vessels else "motion"
    raise InputError(f"{flight.path} has too little {trouble} to fit a model. {WHAT_TO_FLY}")


def identify_or_use_report(flight: Flight, config: Config | None = None) -> Identified:
    """Gains that are far off can spoil a flight for fitting. The game's report then stands in."""
    try:
        return identify(flight, config)
    except InputError:
        log = Log.of(flight).without_tumbles()
        if vessels := log.vessels() or log.off_target():
            log = with_wings_if_shown(log, vessels[-1])
        if not (vessels and log.knows_torque):
            raise
    vessel = vessels[-1]
    row = vessel[int(log.follows[vessel].argmax())]
    keys = reported_keys(Timing(), log.inertia_kg_m2[row], log.torque_n_m[row])
    craft = Craft(
        name=craft_name(log, row),
        flying=bool(flight.in_air[row]) or log.has_wings or None,
        **keys,
    )
    source = "the game reports" if log.has_report else "is usual for such an aircraft"
    notice = (
        "The motion has too little to do with the inputs to fit a model, so the torque that "
        f"{source} is taken as true. `autopilot check --pulse` tests whether each axis answers."
    )
    step_s = float(np.median(np.diff(flight.time_s[vessel])))
    reported = Identified(craft, {}, vessel, None, Timing(), [notice], {}, step_s, log.has_report)
    return _with_what_flight_showed(reported, log, config)


def _with_what_flight_showed(fitted: Identified, log: Log, config: Config | None) -> Identified:
    rows = np.array(fitted.rows)[log.flown[fitted.rows]]
    in_air = log.knows_torque and (fitted.craft.air or fitted.craft.flying)
    return replace(
        fitted,
        notices=[_HAS_WINGS] * log.has_wings + fitted.notices,
        conduct=conduct_by_axis(log, fitted.rows, config),
        mean_inputs=triple(log.inputs[rows].mean(axis=0).tolist()),
        has_tumbled=bool(tumbling_rows(log.flight)[fitted.rows].any()),
        craft_in_air=_craft_in_air(fitted, log, rows) if in_air else None,
    )


def _craft_in_air(fitted: Identified, log: Log, rows: Indices) -> Craft:
    surface_n_m = log.torque_n_m[rows, :, KINDS.index("surface")]
    surface_rad_s2 = (surface_n_m / log.inertia_kg_m2[rows, None]).sum(axis=(1, 2))
    craft, pressure_share = fitted.craft, 1.0
    if surface_rad_s2.any():
        peak = int(surface_rad_s2.argmax())
        craft = fitted.craft_with(log.inertia_kg_m2[rows[peak]], log.torque_n_m[rows[peak]])
        if log.flight.dynamic_pressure_pa is not None:
            pressures_pa = np.nan_to_num(log.flight.dynamic_pressure_pa[rows], posinf=0.0)
            if pressures_pa.min() >= 0 < pressures_pa[peak]:
                pressure_share = pressures_pa[peak] / pressures_pa.mean()
    return craft.model_copy(update={"air": weighed_air(craft, fitted.axes, pressure_share)})


def _notices(log: Log, vessel: range, moved: list[int], models: Models, craft: Craft) -> list[str]:
    flight, notices = log.flight, []
    if len(vessel) < len(flight):
        notices.append(
            f"The vessel changed in flight. The model is of the one flown from "
            f"{flight.time_s[vessel[0]]:.1f} s to {flight.time_s[vessel[-1]]:.1f} s."
        )
    if (tumbling := tumbling_rows(flight)[vessel]).any():
        notices.append(
            f"The vessel tumbled from {flight.time_s[vessel[tumbling.argmax()]]:.1f} s, and the "
            "model says little of that. If the air flipped it, it may need fins or a gentler turn."
        )
    if astray := [axis for axis in moved if axis not in models]:
        notices.append(
            f"The motion in {_named(astray)} has too little to do with the inputs to tell the true "
            f"torque there, so {_fate(astray, craft)}. `autopilot check --pulse` tests whether "
            "each axis answers."
        )
    if still := [axis for axis in range(3) if axis not in moved]:
        notices.append(
            f"Too little motion in {_named(still)} to tell the true torque there, so "
            f"{_fate(still, craft)}. {WHAT_TO_FLY}"
        )
    if poor := [axis for axis, model in models.items() if model.held_out_fit < POOR_FIT]:
        notices.append(
            f"The model fits {_named(poor)} poorly, so treat what follows from it with care. "
            "Keys, trim, a changing airspeed or an uneven link can do that."
        )
    if not log.knows_torque:
        notices.append(
            "A script's log may not show how hard the air tips a rocket, and too low a kp lets it "
            "flip. Quicksave before you try new gains on a climb."
        )
    return notices


def _fate(untold: list[int], craft: Craft) -> str:
    """What becomes of the axes that were not fitted."""
    idle = [a for a in untold if not any(getattr(each.torque, AXES[a]) for each in craft.actuators)]
    if not idle:
        return "it is taken to be like the rest"
    if alike := [axis for axis in untold if axis not in idle]:
        return f"{_named(alike)} is taken to be like the rest, and {_named(idle)} gets no gains"
    return "it gets no gains"


def _named(axes: list[int]) -> str:
    return " and ".join(AXES[axis] for axis in axes)
