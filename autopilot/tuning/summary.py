"""A model, a prediction and a tuning as plain data, which is what `--json` prints."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from autopilot.recording.manoeuvres import Manoeuvre
from autopilot.sim.craft import Craft
from autopilot.tuning.search.climb import Compared

_AXES = ("pitch", "yaw", "roll")
_AXIS_KEYS = ("effectiveness", "lag_s", "disturbance_n_m", "held_out_fit")


def model_summary(craft: Craft, held_out: Mapping[str, float] | None = None) -> dict[str, Any]:
    """`held_out` is that of a fitted craft. An axis that it lacks has only nulls."""
    return {
        "vessel": craft.name,
        "axes": {axis: _axis_summary(craft, axis, held_out) for axis in _AXES},
        "delay_s": round(craft.delay * craft.tick, 4),
        "bending": craft.flex and craft.flex.model_dump(),
        "air": craft.air and craft.air.model_dump(),
    }


def manoeuvres_summary(pairs: Sequence[tuple[Manoeuvre, Manoeuvre]]) -> list[dict[str, Any]]:
    return [
        {
            "start_s": recorded.start_s,
            "target": recorded.label,
            "size_deg": recorded.size_deg,
            "recorded": asdict(recorded.figures),
            "predicted": asdict(predicted.figures),
        }
        for recorded, predicted in pairs
    ]


def turns_summary(turns: Sequence[Compared]) -> list[dict[str, Any]]:
    return [
        {"turn": str(turn), "before": before._asdict(), "after": after._asdict()}
        for turn, before, after in turns
    ]


def _axis_summary(craft: Craft, axis: str, held_out: Mapping[str, float] | None) -> dict[str, Any]:
    torques = [(getattr(each.torque, axis), each.lag) for each in craft.actuators]
    total_n_m = sum(torque for torque, _ in torques)
    if not total_n_m or (held_out is not None and axis not in held_out):
        return dict.fromkeys(_AXIS_KEYS)
    values = (
        getattr(craft.effectiveness, axis),
        round(sum(torque * lag_s for torque, lag_s in torques) / total_n_m, 3),
        getattr(craft.disturbance, axis),
        None if held_out is None else round(held_out[axis], 4),
    )
    return dict(zip(_AXIS_KEYS, values, strict=True))
