"""Turn the models of the axes into a craft, which the simulator can fly."""

import math
from collections.abc import Mapping
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from autopilot.identification.record import KINDS
from autopilot.identification.refinement import AxisModel
from autopilot.plant import GIMBAL_LAG_S, RCS_THRESHOLD, SURFACE_RATE_PER_S, WHEEL_LAG_S
from autopilot.recording.flight import Array
from autopilot.signals import AXES
from autopilot.sim.craft import Actuator, Air, Craft, Flex, PerAxis
from autopilot.tuning.identify.motion import Motion
from autopilot.tuning.identify.stretches import Log
from frames import Vector3

Models = Mapping[int, AxisModel]
"""By axis, for those that the flight could tell."""

_FAINTEST_DISTURBANCE_SHARE = 5e-4
_NO_LAG_S = 0.006
# A slower turn of the airflow cannot be told from drift in the few seconds of a window.
_FAINTEST_LIFT_PER_S = 0.1
# A steady torque in air is put down to the airflow, unless that would have to lie further off.
_FURTHEST_AIRFLOW_RAD = math.radians(30)


class Timing(NamedTuple):
    """What shapes the answer to an input, as opposed to its size. Defaults are the game's."""

    delay_ticks: int = 2
    wheel_lag_s: float = WHEEL_LAG_S
    rcs_lag_s: float = 0.0
    gimbal_lag_s: float = GIMBAL_LAG_S
    surface_lag_s: float = 0.0
    wheel_rate_per_s: float | None = None
    rcs_rate_per_s: float | None = None
    gimbal_rate_per_s: float | None = None
    surface_rate_per_s: float | None = SURFACE_RATE_PER_S
    bending_hz: float = 0.0
    bending_damping: float = 0.05

    def lag_s(self, kind: str) -> float:
        return float(getattr(self, f"{kind}_lag_s"))

    def rate_per_s(self, kind: str) -> float | None:
        """The most deflection per second, or None for no limit."""
        rate_per_s: float | None = getattr(self, f"{kind}_rate_per_s")
        return rate_per_s

    def changed(self, **values: Any) -> "Timing":
        """`_replace`, for names that are put together at run time."""
        return self._replace(**values)


def timing_of(models: Models) -> Timing:
    """A craft has one timing for each kind of actuator, so the axis with the best fit gives it."""
    timing = Timing()
    for model in sorted(models.values(), key=lambda model: model.clarity):
        kind, delay_ticks, lag_s, rate_per_s, *_ = model.response
        own = {f"{kind}_lag_s": lag_s, f"{kind}_rate_per_s": rate_per_s}
        timing = timing.changed(delay_ticks=delay_ticks, **own)
    if flex := _flex(models):
        return timing._replace(bending_hz=flex.hz, bending_damping=flex.damping)
    return timing


def fitted_craft(log: Log, motion: Motion, models: Models) -> tuple[Craft, Vector3 | None]:
    """The craft, and where the airflow turns its nose, in inertial axes."""
    row, timing = _typical_row(motion), timing_of(models)
    inertia_kg_m2, torque_n_m = log.inertia_kg_m2[row], log.torque_n_m[row]
    effectiveness = _filled_in({axis: each.effectiveness.value for axis, each in models.items()})
    if not log.knows_torque:
        torque_n_m = torque_n_m * _told_or_twin(models) * log.steered
        effectiveness = np.ones(3)
    air = _air(models, inertia_kg_m2) if motion.record.in_air else None
    airflow = (
        _inertial_airflow(motion, models)
        if air and air.stiffness and air.lift == PerAxis()
        else None
    )
    steady_n_m = np.zeros(3)
    faintest_n_m = _FAINTEST_DISTURBANCE_SHARE * (effectiveness * torque_n_m[0].sum(axis=0)).max()
    for axis, model in models.items():
        steady_rad_s2 = median(model.disturbances_rad_s2)
        # A steady torque that is lost in the residual, or in the controls, is taken for none.
        faintest_rad_s2 = max(model.residual_rad_s2 / 2, faintest_n_m / inertia_kg_m2[axis])
        if abs(steady_rad_s2) > faintest_rad_s2 and not (axis and airflow):
            steady_n_m[axis] = steady_rad_s2 * inertia_kg_m2[axis]
    gyroscopic_share = median(model.gyroscopic_share for model in models.values())
    craft = Craft(
        name=craft_name(log, row),
        **reported_keys(timing, inertia_kg_m2, torque_n_m),
        flex=_flex(models),
        air=air,
        effectiveness=_per_axis(effectiveness),
        disturbance=_per_axis(steady_n_m),
        noise=rounded(min(motion.noise_rad_s, 1.0), digits=1),
        # With no sign of it either way, the laws of motion hold.
        gyroscopic=log.has_report and (abs(gyroscopic_share) > 0.2 or len(models) < 3),
        tick=motion.record.tick_s,
        delay=max(timing.delay_ticks, 1),
    )
    return craft, airflow


def craft_name(log: Log, row: int) -> str:
    return (log.flight.snapshot(row).vessel_name[:256] if log.has_report else "") or "craft"


def reported_keys(timing: Timing, inertia_kg_m2: Array, torque_n_m: Array) -> dict[str, Any]:
    """The keys of a craft that follow from one row of a `Log`."""
    actuators = [
        Actuator.model_validate(
            {
                "kind": kind,
                "torque": _per_axis(positive, digits=6),
                "back": rounded(min(negative.sum() / positive.sum(), 1e3)),
                "lag": round(lag_s, 3) if (lag_s := timing.lag_s(kind)) > _NO_LAG_S else 0.0,
                "rate": (rate := timing.rate_per_s(kind)) and rounded(rate),
                "threshold": RCS_THRESHOLD if kind == "rcs" else 0.0,
            }
        )
        for kind, positive, negative in zip(KINDS, *torque_n_m, strict=True)
        if positive.any()
    ]
    return {"inertia": _per_axis(inertia_kg_m2, digits=6), "actuators": tuple(actuators)}


def _typical_row(motion: Motion) -> int:
    """The row with the median torque, among those on which there was any."""
    ticks = np.concatenate(motion.record.windows)
    totals = motion.record.reported_rad_s2[ticks].sum(axis=(1, 2, 3))
    order = np.argsort(totals, kind="stable")[np.count_nonzero(totals == 0) :]
    return int(motion.rows[ticks[order[len(order) // 2]]])


def _flex(models: Models) -> Flex | None:
    """A craft has one mode for pitch and yaw together."""
    bent = [model for axis, model in models.items() if axis and model.response.bending]
    if not bent:
        return None
    bending = max(bent, key=lambda model: model.clarity).response.bending
    hz, damping, gain = map(rounded, bending or ())
    return Flex(hz=hz, damping=damping, gain=gain)


def _air(models: Models, inertia_kg_m2: Array) -> Air:
    damping_per_s = _filled_in({a: max(m.damping_per_s.value, 0.0) for a, m in models.items()})
    damping = _per_axis(damping_per_s * inertia_kg_m2)
    if not (across := {axis: each for axis, each in models.items() if axis}):
        return Air(damping=damping)
    stiffness_per_s2 = _filled_in({a: m.stiffness_per_s2.value for a, m in across.items()})
    _, pitch_n_m, yaw_n_m = map(rounded, stiffness_per_s2 * inertia_kg_m2)
    lift_per_s = _filled_in({a: m.response.path_per_s for a, m in across.items()}) * (0, 1, 1)
    lift = _per_axis(lift_per_s * (lift_per_s > _FAINTEST_LIFT_PER_S))
    return Air(stiffness=pitch_n_m, yaw_stiffness=yaw_n_m, damping=damping, lift=lift)


def _inertial_airflow(motion: Motion, models: Models) -> Vector3 | None:
    """The air pulls the nose toward the airflow, so each window's disturbance points at it."""
    directions = []
    for index, ticks in enumerate(motion.record.windows):
        pitch, yaw = (
            models[axis].disturbances_rad_s2[index] / models[axis].stiffness_per_s2.value
            if axis in models and models[axis].stiffness_per_s2.value
            else 0.0
            for axis in (1, 2)
        )
        if (sine := math.hypot(pitch, yaw)) < math.sin(_FURTHEST_AIRFLOW_RAD):
            body = (math.sqrt(1 - sine**2), yaw, -pitch)
            directions.append(motion.inertial_from_body[ticks[:1]].rotate(body)[0])
    if not directions:
        return None
    x, y, z = np.median(directions, axis=0).tolist()
    size = math.hypot(x, y, z) or 1.0
    return (x / size, y / size, z / size)


def _told_or_twin(models: Models) -> list[float]:
    """The effectiveness by axis. Most vessels without wings are alike in pitch and yaw."""
    found = (models.get(0), models.get(1) or models.get(2), models.get(2) or models.get(1))
    return [each.effectiveness.value if each else 0.0 for each in found]


def _filled_in(values: Mapping[int, float]) -> Array:
    return np.array([values.get(axis, median(values.values())) for axis in range(3)])


def _per_axis(values: Array, digits: int = 4) -> PerAxis:
    return PerAxis(**{a: rounded(value, digits) for a, value in zip(AXES, values, strict=True)})


def rounded(value: float, digits: int = 4) -> float:
    return float(f"{np.clip(value, -1e15, 1e15):.{digits}g}") + 0.0
