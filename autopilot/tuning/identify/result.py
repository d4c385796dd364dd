"""From a recording to a craft, with what could and could not be told."""

from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from autopilot.control.actuators import RCS_THRESHOLD
from autopilot.errors import InputError
from autopilot.recording.flight import Array, Flight
from autopilot.signals import AXES
from autopilot.sim.craft import Actuator, Air, Craft, Flex, PerAxis
from autopilot.tuning.identify.fit import bending_gain, fit, held_out_shares
from autopilot.tuning.identify.motion import Motion
from autopilot.tuning.identify.regression import Regression, Solution
from autopilot.tuning.identify.response import KINDS, Timing
from autopilot.tuning.identify.stretches import LEAST_RATE_CHANGE_RAD_S, Log, Mask
from frames import Vector3

WHAT_TO_FLY = (
    "Record a turn of 10° or more about each axis, off the ground and with SAS off, or let "
    "`autopilot tune --live` fly one."
)

# Short spans show quick actuators and wobbles. Longer ones see through rounding and jitter.
_SPANS_S = (0.08, 0.3, 1.0)
_SPANS_PER_SLICE = 8
_LEAST_SAMPLES = 20
_GOOD_SHARE = 0.97
_POOR_SHARE = 0.8
# The controls must account for this many times the motion that is left unexplained.
_LEAST_CLARITY = 2.0
_EFFECTIVENESS_RANGE = (0.01, 1e3)
_FAINTEST_DISTURBANCE_SHARE = 5e-4
_NO_LAG_S = 0.006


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

    def craft_with(self, inertia_kg_m2: Array, torque_n_m: Array) -> Craft:
        """The craft at a moment when the game reported these, as `Log` holds them."""
        return self.craft.model_copy(update=_reported(self.timing, inertia_kg_m2, torque_n_m))


@dataclass(frozen=True)
class _Attempt:
    motion: Motion
    solution: Solution
    told: Mask
    shares: Array

    @property
    def merit(self) -> float:
        return float(self.shares[self.told].sum())


def identify(flight: Flight) -> Identified:
    """Fit the last vessel or stage that moved enough. Raises InputError if none did."""
    log = Log.of(flight)
    vessels = log.vessels()
    for vessel in reversed(vessels):
        if attempt := _best_attempt(log, vessel):
            return _identified(log, vessel, attempt)
    trouble = "motion that the inputs explain" if vessels else "motion"
    raise InputError(f"{flight.path} has too little {trouble} to fit a model. {WHAT_TO_FLY}")


def _best_attempt(log: Log, vessel: range) -> _Attempt | None:
    best = None
    for span_s in _SPANS_S:
        motion = Motion(log, vessel, span_s)
        if len(motion.sample_ticks) < _LEAST_SAMPLES or not motion.authority_rad_s2.any():
            break
        regression = Regression(motion)
        solution = fit(regression)
        slice_s = _SPANS_PER_SLICE * max(span_s, motion.tick_s)
        shares = held_out_shares(regression, solution, slice_s)
        attempt = _Attempt(motion, solution, _told_axes(motion, solution), shares)
        if attempt.merit > (best.merit + 1 - _GOOD_SHARE if best else 0):
            best = attempt
        if best and best.shares[_moved_axes(motion)].min(initial=1) > _GOOD_SHARE:
            break
    return best


def _moved_axes(motion: Motion) -> Mask:
    rates_rad_s = motion.rate_rad_s[motion.sample_ticks]
    moved: Mask = np.ptp(rates_rad_s, axis=0) > LEAST_RATE_CHANGE_RAD_S
    return moved


def _told_axes(motion: Motion, solution: Solution) -> Mask:
    least, most = _EFFECTIVENESS_RANGE
    effectiveness = solution.sizes["control"]
    push, misfit = solution.control_rad_s2.std(axis=0), solution.misfit_rad_s2.std(axis=0)
    is_clear = (push > _LEAST_CLARITY * misfit) & (least < effectiveness) & (effectiveness < most)
    told: Mask = _moved_axes(motion) & is_clear
    return told


def _identified(log: Log, vessel: range, attempt: _Attempt) -> Identified:
    held_out = {AXES[i]: float(attempt.shares[i]) for i in np.flatnonzero(attempt.told)}
    craft = _craft(log, attempt)
    airflow = None
    if craft.air and craft.air.stiffness:
        x, y, z = (attempt.solution.sizes["airflow"] / craft.air.stiffness).tolist()
        airflow = (x, y, z)
    notices = _notices(log.flight, vessel, attempt)
    return Identified(craft, held_out, vessel, airflow, attempt.solution.timing, notices)


def _notices(flight: Flight, vessel: range, attempt: _Attempt) -> list[str]:
    told, moved = attempt.told, _moved_axes(attempt.motion)
    notices = []
    if len(vessel) < len(flight):
        notices.append(
            f"The vessel changed in flight. The model is of the one flown from "
            f"{flight.time_s[vessel[0]]:.1f} s to {flight.time_s[vessel[-1]]:.1f} s."
        )
    if (astray := moved & ~told).any():
        notices.append(
            f"The motion in {_named(astray)} has too little to do with the inputs to tell the true "
            "torque there, so it is taken to be like the rest. `autopilot check --pulse` tests "
            "whether each axis answers."
        )
    if not moved.all():
        notices.append(
            f"Too little motion in {_named(~moved)} to tell the true torque there, so it "
            f"is taken to be like the rest. {WHAT_TO_FLY}"
        )
    if (poor := told & (attempt.shares < _POOR_SHARE)).any():
        notices.append(
            f"The model fits {_named(poor)} poorly, so treat what follows from it with care. "
            "Keys, trim, a changing airspeed or an uneven link can do that."
        )
    return notices


def _named(axes: Mask) -> str:
    return " and ".join(compress(AXES, axes))


def _craft(log: Log, attempt: _Attempt) -> Craft:
    motion, told = attempt.motion, attempt.told
    timing, sizes, *_ = attempt.solution
    row = _typical_row(motion)
    torque_n_m = log.torque_n_m[row]
    effectiveness = _filled_in(sizes["control"], told)
    # A steady torque that is lost in the misfit, or in the controls, is taken for none.
    faintest_n_m = np.maximum(
        attempt.solution.misfit_rad_s2.std(axis=0) * log.inertia_kg_m2[row] / 2,
        _FAINTEST_DISTURBANCE_SHARE * effectiveness * torque_n_m.sum(axis=0).max(),
    )
    return Craft(
        name=log.flight.snapshot(row).vessel_name[:256] or "craft",
        **_reported(timing, log.inertia_kg_m2[row], torque_n_m),
        flex=_flex(attempt.solution),
        air=_air(attempt),
        effectiveness=_per_axis(effectiveness),
        disturbance=_per_axis(sizes["steady"] * (np.abs(sizes["steady"]) > faintest_n_m)),
        noise=_rounded(min(motion.noise_rad_s, 1.0), digits=1),
        # With no sign of it either way, the laws of motion hold.
        gyroscopic=bool(abs(sizes["gyroscopic"][0]) > 0.5 or told.sum() < 2),
        tick=motion.tick_s,
        delay=timing.delay_ticks,
    )


def _reported(timing: Timing, inertia_kg_m2: Array, torque_n_m: Array) -> dict[str, Any]:
    actuators = [
        Actuator.model_validate(
            {
                "kind": kind,
                "torque": _per_axis(torque, digits=6),
                "lag": round(lag_s, 3) if (lag_s := timing.lag_s(kind)) > _NO_LAG_S else 0.0,
                "rate": (rate := timing.rate_per_s(kind)) and _rounded(rate),
                "threshold": RCS_THRESHOLD if kind == "rcs" else 0.0,
            }
        )
        for kind, torque in zip(KINDS, torque_n_m, strict=True)
        if torque.any()
    ]
    return {"inertia": _per_axis(inertia_kg_m2, digits=6), "actuators": tuple(actuators)}


def _typical_row(motion: Motion) -> int:
    """The row with the median torque, among those on which there was any."""
    totals = motion.authority_rad_s2[motion.sample_ticks].sum(axis=(1, 2))
    order = np.argsort(totals, kind="stable")[np.count_nonzero(totals == 0) :]
    return int(motion.rows[motion.sample_ticks[order[len(order) // 2]]])


def _flex(solution: Solution) -> Flex | None:
    timing = solution.timing
    if not timing.bending_hz:
        return None
    values = (timing.bending_hz, timing.bending_damping, bending_gain(solution))
    hz, damping, gain = map(_rounded, values)
    return Flex(hz=hz, damping=damping, gain=gain)


def _air(attempt: _Attempt) -> Air | None:
    sizes = attempt.solution.sizes
    if "airflow" not in sizes:
        return None
    # A vessel flies nose first, so a pull toward its tail is a push away from the airflow.
    nose = attempt.motion.inertial_from_body.rotate((1, 0, 0)).mean(axis=0)
    stiffness = np.copysign(np.linalg.norm(sizes["airflow"]), sizes["airflow"] @ nose)
    inertia_kg_m2 = np.median(attempt.motion.inertia_kg_m2, axis=0)
    damping_per_s = _filled_in(sizes["damping"].clip(min=0.0) / inertia_kg_m2, attempt.told)
    return Air(
        stiffness=_rounded(stiffness) if attempt.told[1:].any() else 0.0,
        damping=_per_axis(damping_per_s * inertia_kg_m2),
    )


def _filled_in(values: Array, told: Mask) -> Array:
    return np.where(told, values, np.median(values[told]))


def _per_axis(values: Array, digits: int = 4) -> PerAxis:
    return PerAxis(**{a: _rounded(value, digits) for a, value in zip(AXES, values, strict=True)})


def _rounded(value: float, digits: int = 4) -> float:
    return float(f"{np.clip(value, -1e15, 1e15):.{digits}g}") + 0.0
