"""Fit each axis that moved, and keep the fits that can be believed."""

from functools import partial

import numpy as np

from autopilot.identification.record import Record
from autopilot.identification.refinement import AxisFitter, AxisModel
from autopilot.tuning.identify.fitted_craft import Models
from autopilot.tuning.identify.motion import Motion
from autopilot.tuning.identify.stretches import LEAST_RATE_CHANGE_RAD_S, Log

GOOD_FIT = 0.95
POOR_FIT = 0.8
GOOD_CLARITY = 6.0
POOR_CLARITY = 3.0

# Short spans show quick actuators and bending. Longer ones see through rounding and jitter.
SPANS_S = (0.08, 0.3, 1.0)
# A longer span hides detail, so it must predict this much more of the motion.
_WORTHWHILE_FIT = 0.05
_LEAST_CLARITY = 2.0
_AGREEING_FACTOR, _LEAST_AGREEING_FIT, _LEAST_DISAGREEING_CLARITY = 2.0, 0.5, 15.0
_STEADY_FACTOR = 1.4
_EFFECTIVENESS_RANGE = (1e-3, 1e3)


def axis_models(log: Log, vessel: range, *, on_parts: bool) -> tuple[Motion, Models]:
    motion = Motion(log, vessel, on_parts=on_parts)
    moved = moved_axes(log, motion)
    models = _models(motion, moved, log.knows_torque)
    if log.knows_torque:
        return motion, models
    # A script's log does not say whether there is air, whose terms can mimic much else.
    in_air = Motion(log, vessel, on_parts=False, in_air=True)
    with_air = _models(in_air, moved, knows_torque=False)
    return (in_air, with_air) if _shows_air(with_air, models) else (motion, models)


def moved_axes(log: Log, motion: Motion) -> list[int]:
    if not motion.record.windows:
        return []
    rates_rad_s = log.flight.rate_rad_s[motion.rows[np.concatenate(motion.record.windows)]]
    return [axis for axis in range(3) if np.ptp(rates_rad_s[:, axis]) > LEAST_RATE_CHANGE_RAD_S]


def _models(motion: Motion, axes: list[int], knows_torque: bool) -> Models:
    found = {axis: best for axis in axes if (best := _fitted(motion, axis, knows_torque))}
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
    is_told = partial(_is_told, knows_torque=knows_torque, in_air=motion.record.in_air)
    return {axis: each for axis, each in models.items() if is_told(each)}


def _shows_air(with_air: Models, without: Models) -> bool:
    """Air has a clear spring and feeds no swing. With like torque, it halves what was left over."""

    def betters(one: AxisModel, other: AxisModel) -> bool:
        is_alike = _agrees(one, other.effectiveness.value)
        return is_alike and 1 - one.held_out_fit < (1 - other.held_out_fit) / 2

    return not without or any(
        abs(each.stiffness_per_s2.value) > each.stiffness_per_s2.doubt
        and each.damping_per_s.value > -each.damping_per_s.doubt
        and (axis not in without or betters(each, without[axis]))
        for axis, each in with_air.items()
        if axis
    )


def _fitted(motion: Motion, axis: int, knows_torque: bool) -> tuple[AxisFitter, AxisModel] | None:
    """None if the axis's motion has too little to do with its input."""
    record, best = motion.record, None
    steady = None if knows_torque or record.in_air else _steady_effectiveness(record, axis)
    for span_s in SPANS_S:
        if best and best[1].held_out_fit > 1 - _WORTHWHILE_FIT:
            break
        # A script may set its input before the very tick that it logged.
        fitter = AxisFitter(
            record,
            axis,
            span_s,
            least_delay=int(knows_torque),
            expected=1.0 if knows_torque else steady,
        )
        model = fitter.model(fitter.search())
        is_told = _is_told(model, knows_torque=knows_torque, in_air=record.in_air)
        if steady:
            is_told &= _agrees(model, steady, _STEADY_FACTOR)
        if is_told and (not best or model.held_out_fit > best[1].held_out_fit + _WORTHWHILE_FIT):
            best = fitter, model
    return best


def _steady_effectiveness(record: Record, axis: int) -> float | None:
    """Over the longer spans, where bending averages out. It stands in for the game's report."""
    fitters = [AxisFitter(record, axis, span_s, least_delay=0) for span_s in SPANS_S[1:]]
    models = [fitter.model(fitter.search()) for fitter in fitters]
    told = [each for each in models if _is_told(each, knows_torque=False, in_air=False)]
    return max(told, key=lambda each: each.clarity).effectiveness.value if told else None


def _is_told(model: AxisModel, *, knows_torque: bool, in_air: bool) -> bool:
    """In air the input mostly balances the airflow, so the torque seldom stands out by itself.

    There a fair fit is enough if it agrees with the game's report, and must be very clear if not.
    """
    effectiveness, (least, most) = model.effectiveness.value, _EFFECTIVENESS_RANGE
    may_agree = knows_torque and in_air
    if may_agree and _agrees(model, 1.0):
        return model.held_out_fit > _LEAST_AGREEING_FIT
    least_clarity = _LEAST_DISAGREEING_CLARITY if may_agree else _LEAST_CLARITY
    if knows_torque and effectiveness > _AGREEING_FACTOR:
        # A ringing bend can pass for many times the torque.
        least_clarity = max(least_clarity, GOOD_CLARITY)
    if not (knows_torque or in_air):
        least_clarity = POOR_CLARITY
    return model.clarity > least_clarity and least < effectiveness < most


def _agrees(model: AxisModel, effectiveness: float, factor: float = _AGREEING_FACTOR) -> bool:
    return 1 / factor < model.effectiveness.value / effectiveness < factor
