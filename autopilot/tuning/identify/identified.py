"""From a recording to a craft, with what could and could not be told."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.identification.record import KINDS, Indices, Record
from autopilot.identification.refinement import AxisFitter, AxisModel
from autopilot.matrices import triple
from autopilot.recording.flight import Array, Flight
from autopilot.signals import AXES, ZERO
from autopilot.sim.craft import Craft
from autopilot.tuning.identify.conduct import Conduct, conduct_by_axis
from autopilot.tuning.identify.fitted_craft import (
    Models,
    Timing,
    fitted_craft,
    reported_keys,
    timing_of,
)
from autopilot.tuning.identify.motion import Motion
from autopilot.tuning.identify.stretches import LEAST_RATE_CHANGE_RAD_S, Log, tumbling_rows
from autopilot.tuning.identify.usual_air import weighed_air
from frames import Vector3

WHAT_TO_FLY = (
    "Record a turn of 10° or more about each axis, off the ground and with SAS off, or let "
    "`autopilot tune --live` fly one."
)
GOOD_FIT = 0.95
POOR_FIT = 0.8
GOOD_CLARITY = 6.0
POOR_CLARITY = 3.0

# Short spans show quick actuators and bending. Longer ones see through rounding and jitter.
_SPANS_S = (0.08, 0.3, 1.0)
# A longer span hides detail, so it must predict this much more of the motion.
_WORTHWHILE_FIT = 0.05
_LEAST_CLARITY = 2.0
_AGREEING_FACTOR, _LEAST_AGREEING_FIT, _LEAST_DISAGREEING_CLARITY = 2.0, 0.5, 15.0
_STEADY_FACTOR = 1.4
_EFFECTIVENESS_RANGE = (1e-3, 1e3)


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
    """The one to tune for: as it was when its surfaces were strongest, and with the usual air
    where the fit is in doubt."""

    def craft_with(self, inertia_kg_m2: Array, torque_n_m: Array) -> Craft:
        """The craft at a moment when the game reported these, as `Log` holds them."""
        senses_n_m = np.broadcast_to(torque_n_m, (2, 4, 3))
        return self.craft.model_copy(update=reported_keys(self.timing, inertia_kg_m2, senses_n_m))


def identify(flight: Flight, config: Config | None = None) -> Identified:
    """Fit the last vessel or stage that moved enough. Raises InputError if none did.

    The vessel is fitted as the law of `config`, or else of the recording, sees it: the plain law
    sees the control point bend, and the cascade only the mean of the heaviest parts.
    """
    log = Log.of(flight).without_tumbles()
    vessels = log.vessels()
    for vessel in reversed(vessels):
        law = config or (flight.config_at(vessel[-1]) if flight.configs else Config())
        motion = Motion(log, vessel, on_parts=law.law == "cascade" and law.measure_parts)
        moved = _moved_axes(log, motion)
        models = _models(motion, moved, log.has_report)
        if not log.has_report:
            # Such a log does not say whether there is air, whose terms can mimic much else.
            in_air = Motion(log, vessel, on_parts=False, in_air=True)
            if _shows_air(with_air := _models(in_air, moved, has_report=False), models):
                motion, models = in_air, with_air
        if models:
            craft, airflow = fitted_craft(log, motion, models)
            held_out = {AXES[axis]: model.held_out_fit for axis, model in models.items()}
            notices = _notices(log, vessel, moved, models)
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
        if not (log.has_report and (vessels := log.vessels() or log.off_target())):
            raise
    vessel = vessels[-1]
    row = vessel[int(log.follows[vessel].argmax())]
    keys = reported_keys(Timing(), log.inertia_kg_m2[row], log.torque_n_m[row])
    craft = Craft(
        name=flight.snapshot(row).vessel_name[:256] or "craft",
        flying=bool(flight.in_air[row]) or None,
        **keys,
    )
    notice = (
        "The motion has too little to do with the inputs to fit a model, so the torque that the "
        "game reports is taken as true. `autopilot check --pulse` tests whether each axis answers."
    )
    reported = Identified(craft, {}, vessel, None, Timing(), [notice])
    return _with_what_flight_showed(reported, log, config)


def _with_what_flight_showed(fitted: Identified, log: Log, config: Config | None) -> Identified:
    rows = np.array(fitted.rows)[log.flown[fitted.rows]]
    in_air = log.has_report and (fitted.craft.air or fitted.craft.flying)
    return replace(
        fitted,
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


def _moved_axes(log: Log, motion: Motion) -> list[int]:
    if not motion.record.windows:
        return []
    rates_rad_s = log.flight.rate_rad_s[motion.rows[np.concatenate(motion.record.windows)]]
    return [axis for axis in range(3) if np.ptp(rates_rad_s[:, axis]) > LEAST_RATE_CHANGE_RAD_S]


def _models(motion: Motion, axes: list[int], has_report: bool) -> Models:
    found = {axis: best for axis in axes if (best := _fitted(motion, axis, has_report))}
    if not found:
        return {}
    # The delay belongs to the link. A lag can stand in for a delay, so the least clear one counts.
    clearest = max(model.clarity for _, model in found.values())
    delay_ticks = min(m.response.delay_ticks for _, m in found.values() if m.clarity > clearest / 2)
    models = {}
    for axis, (fitter, model) in found.items():
        models[axis], response = model, model.response
        if late_ticks := response.delay_ticks - delay_ticks:
            lag_s = max(0.0, response.lag_s + late_ticks * motion.record.tick_s)
            start = response._replace(delay_ticks=delay_ticks, lag_s=lag_s)
            models[axis] = fitter.model(fitter.polished(start))
    is_told = partial(_is_told, has_report=has_report, in_air=motion.record.in_air)
    return {axis: each for axis, each in models.items() if is_told(each)}


def _shows_air(with_air: Models, without: Models) -> bool:
    """Air has a clear spring and feeds no swing. With like torque, it halves what was left over."""

    def betters(one: AxisModel, other: AxisModel) -> bool:
        share = one.effectiveness.value / other.effectiveness.value
        is_alike = 1 / _AGREEING_FACTOR < share < _AGREEING_FACTOR
        return is_alike and 1 - one.held_out_fit < (1 - other.held_out_fit) / 2

    return not without or any(
        abs(each.stiffness_per_s2.value) > each.stiffness_per_s2.doubt
        and each.damping_per_s.value > -each.damping_per_s.doubt
        and (axis not in without or betters(each, without[axis]))
        for axis, each in with_air.items()
        if axis
    )


def _fitted(motion: Motion, axis: int, has_report: bool) -> tuple[AxisFitter, AxisModel] | None:
    """None if the axis's motion has too little to do with its input."""
    record, best = motion.record, None
    steady = None if has_report or record.in_air else _steady_effectiveness(record, axis)
    for span_s in _SPANS_S:
        if best and best[1].held_out_fit > 1 - _WORTHWHILE_FIT:
            break
        # A script may set its input before the very tick that it logged.
        fitter = AxisFitter(
            record,
            axis,
            span_s,
            least_delay=int(has_report),
            expected=1.0 if has_report else steady,
        )
        model = fitter.model(fitter.search())
        is_told = _is_told(model, has_report=has_report, in_air=record.in_air)
        if steady:
            is_told &= 1 / _STEADY_FACTOR < model.effectiveness.value / steady < _STEADY_FACTOR
        if is_told and (not best or model.held_out_fit > best[1].held_out_fit + _WORTHWHILE_FIT):
            best = fitter, model
    return best


def _steady_effectiveness(record: Record, axis: int) -> float | None:
    """Over the longer spans, where bending averages out. It stands in for the game's report."""
    fitters = [AxisFitter(record, axis, span_s, least_delay=0) for span_s in _SPANS_S[1:]]
    models = [fitter.model(fitter.search()) for fitter in fitters]
    told = [each for each in models if _is_told(each, has_report=False, in_air=False)]
    return max(told, key=lambda each: each.clarity).effectiveness.value if told else None


def _is_told(model: AxisModel, *, has_report: bool, in_air: bool) -> bool:
    """In air the input mostly balances the airflow, so the torque seldom stands out by itself.

    There a fair fit is enough if it agrees with the game's report, and must be very clear if not.
    """
    effectiveness, (least, most) = model.effectiveness.value, _EFFECTIVENESS_RANGE
    may_agree = has_report and in_air
    if may_agree and 1 / _AGREEING_FACTOR < effectiveness < _AGREEING_FACTOR:
        return model.held_out_fit > _LEAST_AGREEING_FIT
    least_clarity = _LEAST_DISAGREEING_CLARITY if may_agree else _LEAST_CLARITY
    if has_report and effectiveness > _AGREEING_FACTOR:
        # A ringing bend can pass for many times the torque.
        least_clarity = max(least_clarity, GOOD_CLARITY)
    if not (has_report or in_air):
        least_clarity = POOR_CLARITY
    return model.clarity > least_clarity and least < effectiveness < most


def _notices(log: Log, vessel: range, moved: list[int], models: Models) -> list[str]:
    flight, notices = log.flight, []
    then = "it is taken to be like the rest" if log.has_report else "it gets no gains"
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
            f"torque there, so {then}. `autopilot check --pulse` tests whether each axis answers."
        )
    if still := [axis for axis in range(3) if axis not in moved]:
        notices.append(
            f"Too little motion in {_named(still)} to tell the true torque there, so {then}. "
            f"{WHAT_TO_FLY}"
        )
    if poor := [axis for axis, model in models.items() if model.held_out_fit < POOR_FIT]:
        notices.append(
            f"The model fits {_named(poor)} poorly, so treat what follows from it with care. "
            "Keys, trim, a changing airspeed or an uneven link can do that."
        )
    return notices


def _named(axes: list[int]) -> str:
    return " and ".join(AXES[axis] for axis in axes)
