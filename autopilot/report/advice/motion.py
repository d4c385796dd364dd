"""Advice from how the vessel moved."""

from collections.abc import Iterator

import numpy as np

from autopilot.config.gains import LoopGains
from autopilot.figures import SATURATED_INPUT, SETTLED_DEG, error_size_deg
from autopilot.recording.flight import Flight
from autopilot.recording.manoeuvres import QUIET_S, Manoeuvre, rotations
from autopilot.report.advice.estimates import wobble_hz
from autopilot.report.advice.fixes import (
    Advice,
    config_at,
    gain_mistake,
    gains_at,
    softer_gains,
)
from autopilot.report.rhythm import Oscillation, oscillations
from autopilot.signals import AXES

OVERSHOOT_DEG = 1.0
CHATTER = 0.3
_SAME_FREQUENCY = 0.25
_QUICK_HZ = 1.0
_PATIENCE_S = 10.0
_HELD_S = 0.5


def oscillation(flight: Flight, manoeuvres: list[Manoeuvre]) -> Iterator[Advice]:
    bend_hz = wobble_hz(flight) or 0.0
    found = [
        each
        for manoeuvre in manoeuvres
        for each in oscillations(flight, manoeuvre.rows)
        if abs(each.frequency_hz - bend_hz) > _SAME_FREQUENCY * bend_hz
        and not _follows_target(flight, each.rows)
    ]
    if found:
        worst = max(found, key=_severity)
        # A quick swing comes from too much gain for the delay, whatever the gains' ratio.
        is_slow = worst.frequency_hz < _QUICK_HZ
        fix = gain_mistake(flight, worst.rows.start, worst.axis) if is_slow else None
        yield Advice(
            "oscillation",
            _oscillation_words(flight, worst),
            fix or softer_gains(flight, worst.rows.start, worst.axis),
        )


def _follows_target(flight: Flight, rows: slice) -> bool:
    """A script that steers in steps or waves makes the rate swing, and rightly."""
    assert flight.inertial_from_desired is not None
    vessel, target = (
        rotations(each[rows]) for each in (flight.inertial_from_body, flight.inertial_from_desired)
    )
    vessel_rad, target_rad = (each[:-1].angle_to(each[1:]).sum() for each in (vessel, target))
    return bool(vessel_rad < 1.5 * target_rad)


def for_other_program(flight: Flight) -> Iterator[Advice]:
    """None of our settings flew it, and a spinning body nods by itself, so inputs must show."""
    if flight.inputs is None:
        return
    found = oscillations(flight, slice(0, len(flight)))
    if driven := [each for each in found if np.ptp(flight.inputs[each.rows, each.axis]) > 0.1]:
        worst = max(driven, key=_severity)
        fix = f"Lower the {AXES[worst.axis]} gains of the script that flew it."
        yield Advice("oscillation", _oscillation_words(flight, worst), fix)


def chatter(flight: Flight, turns: list[Manoeuvre]) -> Iterator[Advice]:
    held = [
        each
        for each in turns
        if (settle_s := each.figures.settle_s) is not None and each.duration_s - settle_s >= _HELD_S
    ]
    worst = max(held, key=lambda each: each.figures.chatter, default=None)
    if worst and worst.figures.chatter > CHATTER and worst.duration_s >= QUIET_S:
        assert flight.inputs is not None
        axis = int(np.abs(np.diff(flight.inputs[worst.rows], axis=0)).sum(axis=0).argmax())
        yield Advice(
            "chatter",
            f"The inputs chatter, by {worst.figures.chatter:.1f} per tick, while on target.",
            f"That wastes power or fuel. {softer_gains(flight, worst.rows.stop - 1, axis)}",
        )


def overshoot(flight: Flight, turns: list[Manoeuvre]) -> Iterator[Advice]:
    # A vessel that never arrives is lost or tumbling, which braking earlier would not cure.
    arrived = [each for each in turns if each.figures.settle_s is not None]
    worst = max(arrived, key=lambda each: each.figures.overshoot_deg, default=None)
    if worst and worst.figures.overshoot_deg > OVERSHOOT_DEG:
        row = worst.rows.start
        braking = config_at(flight, row).limits.braking
        overshoot_deg = worst.figures.overshoot_deg
        yield Advice(
            "overshoot",
            f"Overshoot of {overshoot_deg:.1f}° in the turn at {worst.start_s:.1f} s.",
            gain_mistake(flight, row, _worst_axis(flight, worst.rows))
            or f"Lower `limits.braking` from {braking:g} to {0.75 * braking:.2g}.",
        )


def unsettled(flight: Flight, manoeuvres: list[Manoeuvre]) -> Iterator[Advice]:
    missed = [
        each
        for each in manoeuvres
        if each.figures.settle_s is None
        and each.figures.hold_deg > SETTLED_DEG / 2
        and each.duration_s >= _PATIENCE_S
    ]
    for each in sorted(missed, key=lambda each: -each.figures.hold_deg):
        end_s = each.start_s + each.duration_s
        last = slice(int(np.searchsorted(flight.time_s, end_s - _PATIENCE_S / 2)), each.rows.stop)
        if fix := _why_off_target(flight, last, each):
            finding = f"Still {each.figures.hold_deg:.1f}° off the target at {end_s:.1f} s."
            yield Advice("unsettled", finding, fix)
            return


def _why_off_target(flight: Flight, last: slice, manoeuvre: Manoeuvre) -> str | None:
    """Judged by the last rows. None for a turn that was only cut short."""
    assert flight.error_rad is not None
    assert flight.inputs is not None
    assert flight.authority_rad_s2 is not None
    row, axis = last.stop - 1, _worst_axis(flight, last)
    limits, error_deg = config_at(flight, row).limits, error_size_deg(flight.error_rad[last])
    rates_deg_s = np.degrees(np.linalg.norm(flight.rate_rad_s[last], axis=1))
    is_closing = bool((np.diff(error_deg) <= 1e-3).all() and error_deg[-1] < 0.99 * error_deg[0])
    # A heavy vessel is slow to start, but under full input it keeps gaining speed.
    is_gaining = error_deg[-1] < 0.9 * error_deg[0] or rates_deg_s[-1] > 1.2 * rates_deg_s[0]
    is_saturated = np.mean(abs(flight.inputs[last, axis]) >= SATURATED_INPUT) > 0.5
    if flight.grounded[row]:
        return "The vessel was on the ground, which held it."
    if not flight.authority_rad_s2[row, axis]:
        return f"There was no {AXES[axis]} torque. Turn on wheels or RCS, or open the throttle."
    if limits.deadband_deg >= SETTLED_DEG / 2 and error_deg.max() <= 2 * limits.deadband_deg:
        return f"Lower `limits.deadband_deg` from {limits.deadband_deg:g} to come closer."
    if is_saturated and not (is_closing and is_gaining):
        return (
            f"Full {AXES[axis]} input was not enough, and no gain can change that. Add torque, "
            "check the batteries, or lessen what pushes the vessel: thrust or air."
        )
    if rates_deg_s[-1] > 0.95 * limits.max_rate_deg_s and not is_closing:
        return f"Raise `limits.max_rate_deg_s` from {limits.max_rate_deg_s:g}."
    key, gains = gains_at(flight, row, axis)
    if gains.angle.kp < LoopGains().angle.kp / 5:
        return f"It closes in slowly. Raise `{key}.angle.kp` from {gains.angle.kp:g} to 1 or more."
    if is_closing or manoeuvre.is_steered:
        return None
    return gain_mistake(flight, row, axis) or "Run `autopilot tune` on this file to find `gains`."


def _worst_axis(flight: Flight, rows: slice) -> int:
    assert flight.error_rad is not None
    return int(np.abs(flight.error_rad[rows]).sum(axis=0).argmax())


def _severity(oscillation: Oscillation) -> float:
    return oscillation.amplitude_deg_s * oscillation.cycles


def _oscillation_words(flight: Flight, found: Oscillation) -> str:
    return (
        f"The {AXES[found.axis]} rate swings by ±{found.amplitude_deg_s:.1f}°/s at "
        f"{found.frequency_hz:.2g} Hz, from {flight.time_s[found.rows.start]:.1f} s."
    )
