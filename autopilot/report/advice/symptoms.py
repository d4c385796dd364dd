"""How much worse a manoeuvre went than it could have, and in what way."""

import math
from typing import NamedTuple

import numpy as np

from autopilot.figures import HOLD_WINDOW_S, SETTLED_DEG, Figures
from autopilot.recording.flight import Flight
from autopilot.recording.manoeuvres import Manoeuvre
from autopilot.report.rhythm import Oscillation, oscillations
from autopilot.signals import AXES

# What a player would notice, beyond the figures of a good flight.
EXTRA_TIME_S = 2.0
"""On top of twice the time."""
EXTRA_OVERSHOOT_DEG = 3.0
EXTRA_CHATTER = 0.1


class Symptom(NamedTuple):
    severity: float
    """From 1 upward, the manoeuvre is spoilt."""
    kind: str


def patience_s(good: Figures) -> float:
    """A manoeuvre that has not settled by this time is spoilt."""
    return math.inf if good.settle_s is None else 2 * good.settle_s + EXTRA_TIME_S


def worst_symptom(manoeuvre: Manoeuvre, good: Figures) -> Symptom:
    figures = manoeuvre.figures
    chatter = Symptom((figures.chatter - good.chatter) / EXTRA_CHATTER, "chatter")
    if manoeuvre.is_steered:
        return max(
            chatter, Symptom((figures.hold_deg - 2 * good.hold_deg) / SETTLED_DEG, "unsettled")
        )
    overshoot_deg = figures.overshoot_deg - good.overshoot_deg
    symptoms = [Symptom(overshoot_deg / EXTRA_OVERSHOOT_DEG, "overshoot")]
    if good.settle_s is not None:
        taken_s = manoeuvre.duration_s if figures.settle_s is None else figures.settle_s
        lateness = (taken_s - good.settle_s) / (patience_s(good) - good.settle_s)
        symptoms.append(Symptom(lateness, "unsettled" if figures.settle_s is None else "slow"))
        if figures.settle_s is None and taken_s > good.settle_s + HOLD_WINDOW_S:
            symptoms.append(Symptom(figures.hold_deg / EXTRA_OVERSHOOT_DEG, "unsettled"))
    return max(chatter, *symptoms)


def ideal_figures(flight: Flight, manoeuvre: Manoeuvre) -> Figures:
    """A calm turn at the strongest axis's full torque, which no real flight betters by much."""
    assert flight.torque_n_m is not None
    assert flight.inertia_kg_m2 is not None
    row = manoeuvre.rows.start
    with np.errstate(all="ignore"):
        authority_rad_s2 = (flight.torque_n_m[row].sum(axis=0) / flight.inertia_kg_m2[row]).max()
        least_s = float(2 * np.sqrt(math.radians(manoeuvre.size_deg) / authority_rad_s2))
    return Figures(least_s if math.isfinite(least_s) else 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


def describe_symptom(flight: Flight, manoeuvre: Manoeuvre, kind: str) -> tuple[str, str]:
    """The kind and the sentence."""
    figures, when = manoeuvre.figures, f"in the turn at {manoeuvre.start_s:.1f} s"
    swing = strongest_oscillation(flight, manoeuvre.rows)
    # Thrusters' pulses make a small, even swing that is no part of the trouble.
    if swing and (
        kind == "chatter"
        or swing.amplitude_deg_s / (math.tau * swing.frequency_hz) > SETTLED_DEG / 2
    ):
        return "oscillation", describe_oscillation(flight, swing)
    if kind == "chatter":
        return kind, f"The inputs chatter, by {figures.chatter:.2f} per tick."
    if not manoeuvre.is_steered and figures.overshoot_deg > EXTRA_OVERSHOOT_DEG:
        return "overshoot", f"The vessel overshot by {figures.overshoot_deg:.1f}° {when}."
    if kind == "unsettled" or figures.settle_s is None:
        return "unsettled", describe_miss(manoeuvre)
    return "slow", f"The vessel took {figures.settle_s:.1f} s to settle {when}."


def describe_miss(manoeuvre: Manoeuvre) -> str:
    end_s = manoeuvre.start_s + manoeuvre.duration_s
    return f"The vessel was still about {manoeuvre.figures.hold_deg:.1f}° off at {end_s:.1f} s."


def strongest_oscillation(flight: Flight, rows: slice) -> Oscillation | None:
    found = oscillations(flight, rows)
    return max(found, key=lambda each: each.amplitude_deg_s * each.cycles, default=None)


def describe_oscillation(flight: Flight, found: Oscillation) -> str:
    return (
        f"The {AXES[found.axis]} rate swings by ±{found.amplitude_deg_s:.1f}°/s at "
        f"{found.frequency_hz:.2g} Hz, from {flight.time_s[found.rows.start]:.1f} s."
    )
