"""From a spoilt manoeuvre to its cause: a setting, the link, or the vessel."""

import contextlib
import math
from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from autopilot.config.model import Config
from autopilot.errors import FlightError
from autopilot.figures import MOST_CHATTER, SETTLED_DEG, Figures
from autopilot.recording.flight import Flight
from autopilot.recording.manoeuvres import Manoeuvre
from autopilot.report.advice.bending import bending
from autopilot.report.advice.remedy import (
    Advice,
    Settings,
    describe_settings,
    value_of,
    with_settings,
)
from autopilot.report.advice.stand_in import (
    USUAL_DELAY_TICKS,
    StandIn,
    has_sensible_figures,
    stand_in_for,
)
from autopilot.report.advice.suspects import Suspects, suspects
from autopilot.report.advice.symptoms import (
    describe_oscillation,
    describe_symptom,
    ideal_figures,
    patience_s,
    strongest_oscillation,
    worst_symptom,
)
from autopilot.report.advice.vessel_faults import PATIENCE_S, cannot_turn, too_little_torque
from autopilot.signals import AXES

MANOEUVRES_EXAMINED = 3
"""Rehearsals take time, so only the worst few of a long flight are examined."""
_SHOWS = 0.5
"""The stand-in is not the vessel, so half of a spoilt flight's severity counts as its trouble."""
_GAIN_MARGIN = 1.5
_RINGING_DAMPING = 0.3


def advise(flight: Flight, manoeuvres: list[Manoeuvre]) -> list[Advice]:
    """Advice on the worst manoeuvre whose cause can be shown, with the chief cause first."""
    if flight.format_version is None:
        return list(_for_other_program(flight))

    def severity(manoeuvre: Manoeuvre) -> float:
        return worst_symptom(manoeuvre, ideal_figures(flight, manoeuvre)).severity

    def is_doubtful(each: Manoeuvre) -> bool:
        # The player's own inputs are not recorded, so a manoeuvre with any cannot be rehearsed.
        return (
            (severity(each) >= 1 or _stayed_off_target(each))
            and not flight.manual_axes[each.rows].any()
            and has_sensible_figures(flight, each.rows)
        )

    doubtful = sorted(filter(is_doubtful, manoeuvres), key=severity, reverse=True)
    for manoeuvre in doubtful[:MANOEUVRES_EXAMINED]:
        # Absurd reports from the game make a stand-in that the simulator cannot fly.
        with contextlib.suppress(FlightError):
            if advice := list(_causes(flight, manoeuvre)):
                return advice
    return []


def _stayed_off_target(manoeuvre: Manoeuvre) -> bool:
    return manoeuvre.figures.settle_s is None and manoeuvre.duration_s >= PATIENCE_S


def _causes(flight: Flight, manoeuvre: Manoeuvre) -> Iterator[Advice]:
    bends = bending(flight, manoeuvre.rows)
    if (as_flown := stand_in_for(flight, manoeuvre, bends=bool(bends))) is None:
        return
    stand_in, last = as_flown.with_good_link(), flight.snapshot(manoeuvre.rows.stop - 1)
    written = flight.config_at(manoeuvre.rows.stop - 1)
    config = written.for_vessel(last.vessel_name, last.stage)
    turn_rad = math.radians(manoeuvre.size_deg)
    if manoeuvre.figures.settle_s is None and not bends:
        stuck = cannot_turn(flight, manoeuvre, stand_in)
        if stuck and _stayed_off_target(manoeuvre):
            yield stuck
            return
        if not stuck and (weak := too_little_torque(flight, manoeuvre, stand_in)):
            yield _with_gains_to_match(weak, config, stand_in, turn_rad)
            return

    if config.law == "plain" and flight.in_air[manoeuvre.rows].any():
        yield from _for_plain_law_in_air(flight, manoeuvre, as_flown, bends)
        return

    changes = suspects(config, stand_in, turn_rad)
    good = stand_in.rehearse(with_settings(config, changes.sound), 2 * manoeuvre.duration_s).figures
    symptom = worst_symptom(manoeuvre, good)
    if symptom.severity < 1 or (good.settle_s is None and not manoeuvre.is_steered):
        return
    kind, finding = describe_symptom(flight, manoeuvre, symptom.kind)
    mends = _fit_for(kind, _mending_changes(stand_in, config, changes, good), config)
    if bends and not mends and config.law == "cascade":
        # The stand-in is rigid, so it cannot show that a high gain feeds the bending.
        mends = [each for each in [_softening(config, changes.sound)] if each]
    found = (
        [Advice(kind, finding, _settings_fix(written, config, mends), mends[0])] if mends else []
    )
    if bends:
        # The plain law never backs off, so higher gains are safe only once the vessel is stiff.
        is_urgent = config.law == "plain" and mends and mends[0] != _softening(config, mends[0])
        found.insert(0 if is_urgent else len(found), bends)
    yield from found
    if as_flown.has_poor_link:
        yield _link_advice(as_flown, finding)


def _for_plain_law_in_air(
    flight: Flight, manoeuvre: Manoeuvre, stand_in: StandIn, bends: Advice | None
) -> Iterator[Advice]:
    """Plain gains must suit the air, which the stand-in lacks. Only `tune` has a model of it."""
    figures = manoeuvre.figures
    chatters = figures.chatter > MOST_CHATTER
    if not (chatters or (_stayed_off_target(manoeuvre) and figures.hold_deg > SETTLED_DEG)):
        return
    kind, finding = describe_symptom(flight, manoeuvre, "chatter" if chatters else "unsettled")
    fix = (
        "In air, the `plain` gains must suit the airflow too. To find them, run `autopilot tune` "
        "on this recording."
    )
    yield Advice(kind, finding, fix)
    if bends:
        yield bends
    if stand_in.has_poor_link:
        yield _link_advice(stand_in, finding)


def _with_gains_to_match(
    weak: Advice, config: Config, stand_in: StandIn, turn_rad: float
) -> Advice:
    """The plain law's gains are not scaled by the torque, so more of it needs others."""
    if config.law != "plain":
        return weak
    stronger = stand_in.with_torque(weak.conditions["torque_factor"])
    gains = suspects(config, stronger, turn_rad).sound
    fix = f"{weak.fix} With that torque, {describe_settings(config, gains)}."
    return weak._replace(fix=fix, settings=gains)


def _mending_changes(
    stand_in: StandIn, config: Config, changes: Suspects, good: Figures
) -> list[Settings]:
    """Changes that each mend the stand-in's flight, best first. None if it needs no mending."""

    def severity_after(settings: Settings) -> float:
        flown = stand_in.rehearse(with_settings(config, settings), patience_s(good))
        return worst_symptom(flown, good).severity

    def least(margin: str, settings: Settings) -> float:
        axes = stand_in.margins(with_settings(config, settings))
        return min((getattr(axis, margin) for axis in axes), default=1.0)

    if not changes.sound or severity_after({}) < _SHOWS:
        return []
    if len(changes.sound) == 1:
        return [changes.sound]
    if config.law == "plain":
        # Gains that barely hold the stand-in may not hold the vessel.
        safe = [each for each in changes.smaller if least("gain_up", each) >= _GAIN_MARGIN]
        tried = sorted(
            ((len(each), severity_after(each), each) for each in safe), key=itemgetter(0, 1)
        )
        return [each for _, severity, each in tried if severity < _SHOWS] or [changes.sound]

    # A key is named if its change alone stops the loop ringing, or no mend can do without it.
    needed = {**_softening(config, changes.sound), **changes.sound}
    rings = least("damping", {}) < _RINGING_DAMPING
    for key, value in changes.sound.items():
        others = {other: needed[other] for other in needed if other != key}
        calms = rings and least("damping", {key: value}) >= _RINGING_DAMPING
        if others and not calms and severity_after(others) < _SHOWS:
            needed = others
    return [needed]


def _softening(config: Config, settings: Settings) -> Settings:
    """The changes that lower a gain."""
    return {
        key: value
        for key, value in settings.items()
        if key.endswith(("kp", "ki", "kd")) and value < value_of(config, key)
    }


def _fit_for(kind: str, mends: list[Settings], config: Config) -> list[Settings]:
    """A tumble can pass for a steady push, but more integral never mends a swing."""
    if kind not in ("oscillation", "overshoot"):
        return mends
    return [
        each
        for each in mends
        if _softening(config, each) or not all(key.endswith("ki") for key in each)
    ]


def _settings_fix(written: Config, config: Config, mends: list[Settings]) -> str:
    first, *others = mends
    words = describe_settings(config, first)
    sentences = [f"{words[0].upper()}{words[1:]}."]
    if other := next((each for each in others if first.keys().isdisjoint(each)), None):
        sentences.append(f"Or else {describe_settings(config, other)}.")
    if any(value_of(written, key) != value_of(config, key) for key in first):
        sentences.append("For this vessel, make the change in its entry under `overrides`.")
    return " ".join(sentences)


def _link_advice(stand_in: StandIn, finding: str) -> Advice:
    craft, missed_share = stand_in.craft, stand_in.trial.skipped_share
    faults = [f"{missed_share:.0%} of the ticks were missed"] if missed_share >= 0.01 else []
    if craft.delay > USUAL_DELAY_TICKS:
        faults.append(f"inputs acted at least {craft.delay} ticks late")
    return Advice(
        "delay",
        finding,
        f"The link is too slow: {', and '.join(faults)}. Run the autopilot on the game's computer, "
        "and close other busy programs. In kRPC's window, raise `Max. time per update` and tick "
        "`Blocking receives`.",
        conditions={"delay_ticks": USUAL_DELAY_TICKS, "missed_share": 0},
    )


def _for_other_program(flight: Flight) -> Iterator[Advice]:
    """None of our settings flew it, and a spinning body nods by itself, so inputs must show."""
    swing = strongest_oscillation(flight, slice(0, len(flight)))
    if swing and flight.inputs is not None and np.ptp(flight.inputs[swing.rows, swing.axis]) > 0.1:
        fix = (
            f"The {AXES[swing.axis]} input swings with it. To find better gains for the script "
            "that flew it, run `autopilot tune` on this log."
        )
        yield Advice("oscillation", describe_oscillation(flight, swing), fix)
