"""A model, a prediction and a tuning as plain data, which is what `--json` prints."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from autopilot.figures import Figures, error_size_deg
from autopilot.recording.flight import Flight
from autopilot.recording.manoeuvres import Manoeuvre
from autopilot.signals import AXES
from autopilot.stability import Margins
from autopilot.tuning.predict import paired_manoeuvres
from autopilot.tuning.search.choice import Tuned
from autopilot.tuning.search.knobs import differences, usual_config
from autopilot.tuning.vessel_model import VesselModel

_PILOTS_ORDER = ("pitch", "yaw", "roll")
_AXIS_KEYS = ("effectiveness", "authority_rad_s2", "lag_s", "disturbance_n_m", "held_out_fit")


def model_summary(model: VesselModel) -> dict[str, Any]:
    """An axis that could not be told has only nulls."""
    craft = model.craft
    return {
        "vessel": craft.name,
        "axes": {axis: _axis_summary(model, axis) for axis in _PILOTS_ORDER},
        "delay_s": round(craft.delay * craft.tick, 4),
        "bending": craft.flex and craft.flex.model_dump(),
        "air": craft.air and craft.air.model_dump(),
        "confidence": model.confidence,
    }


def manoeuvres_summary(flight: Flight, prediction: Flight) -> list[dict[str, Any]]:
    return [
        {
            "start_s": recorded.start_s,
            "target": recorded.label,
            "size_deg": recorded.size_deg,
            "recorded": _manoeuvre_figures(flight, recorded),
            "predicted": _manoeuvre_figures(prediction, predicted),
        }
        for recorded, predicted in paired_manoeuvres(flight, prediction)
    ]


def tuning_summary(tuned: Tuned, *, knows_start: bool) -> dict[str, Any]:
    """Unless the starting gains are known, each `before` is null."""
    turns, before, after, keeps_margin = tuned
    changes = differences(before.config, after.config)
    axes = [axis for axis in _PILOTS_ORDER if axis in after.margins]

    def pair(old: Any, new: Any) -> dict[str, Any]:
        return {"before": old if knows_start else None, "after": new}

    is_plain = after.config.law == "plain"
    return {
        "law": after.config.law,
        "changed": bool(changes),
        "changes": {key: pair(*values) for key, values in changes.items()},
        "is_default": after.config == usual_config(after.config) and not is_plain,
        "is_safe": after.is_safe,
        "keeps_margin": keeps_margin,
        "margins": {
            axis: pair(*(_margins(each.margins[axis]) for each in (before, after))) for axis in axes
        },
        "turns": [
            {"turn": str(turn), **pair(_figures(old), _figures(new))}
            for turn, old, new in zip(turns, before.flown, after.flown, strict=True)
        ],
        "pid": {axis: dict(after.config.plain_gains(axis)) for axis in axes} if is_plain else None,
    }


def _manoeuvre_figures(flight: Flight, manoeuvre: Manoeuvre) -> dict[str, Any]:
    """A swing to the side of the target is no overshoot, but it does make the error grow again."""
    assert flight.error_rad is not None
    error_deg = error_size_deg(flight.error_rad[manoeuvre.rows])
    closing_deg = error_deg[error_deg.argmax() :]
    regrowth_deg = float((closing_deg - np.minimum.accumulate(closing_deg)).max())
    return asdict(manoeuvre.figures) | {"regrowth_deg": regrowth_deg}


def _figures(figures: Figures) -> dict[str, Any]:
    return {key: getattr(figures, key) for key in ("settle_s", "overshoot_deg", "effort_s")}


def _margins(found: Margins) -> dict[str, Any]:
    gain = min(found.gain_up, found.gain_down)
    return {
        "stable": found.is_stable,
        "gain_db": round(20 * math.log10(min(gain, 1e5)), 1),
        "phase_deg": round(found.phase_deg, 1),
    }


def _axis_summary(model: VesselModel, axis: str) -> dict[str, Any]:
    craft, held_out, facts = model.craft, model.held_out, model.axes.get(AXES.index(axis))
    if facts is None or (held_out is not None and axis not in held_out):
        return dict.fromkeys(_AXIS_KEYS)
    torques = [(getattr(each.torque, axis), each.lag) for each in craft.actuators]
    values = (
        getattr(craft.effectiveness, axis) if model.has_report else None,
        float(f"{facts.plant.authority_rad_s2:.4g}"),
        round(sum(torque * lag_s for torque, lag_s in torques) / sum(t for t, _ in torques), 3),
        getattr(craft.disturbance, axis) if model.has_report else None,
        None if held_out is None else round(held_out[axis], 4),
    )
    return dict(zip(_AXIS_KEYS, values, strict=True))
