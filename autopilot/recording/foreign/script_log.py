"""The log of a player's own kRPC, kOS or Telemachus script, whose columns must be worked out."""

import math
import re

import numpy as np

from autopilot.recording.foreign import rates
from autopilot.recording.foreign.attitude_forms import FORMS, Attitudes, Convention, without_rolling
from autopilot.recording.foreign.column_search import find_columns, unit_vectors
from autopilot.recording.foreign.script_commands import ScriptCommands
from autopilot.recording.foreign.sheet import Array, Column, Sheet
from autopilot.recording.foreign.time_unit import seconds_of
from autopilot.recording.foreign.track import Track, usable_rows
from autopilot.recording.foreign.vocabulary import (
    ANGLES,
    BODY_RATES,
    CELLS,
    DIRECTION,
    QUATERNION,
    TARGET,
    VELOCITY,
)
from autopilot.recording.options import LogOptions
from frames import ksp

_ABOUT_ATTITUDE = re.compile("pitch|yaw|roll|heading|hdg|facing|quat|rotation|direction")
_MOST_NAMED = 30
_SAME_PITCH_DEG = 1.0


def read_script_log(sheet: Sheet, options: LogOptions) -> Track | None:
    """None if no row has a time and an attitude."""
    columns = find_columns(sheet, options.columns)
    form = _attitude_form(sheet, columns, options)
    if options.sample_rate_hz is not None:
        columns.pop("time", None)
    elif "time" not in columns:
        raise sheet.error(
            f"found no time among the columns {_listed(sheet)}.\n"
            "Give the rows per second with --sample-rate HZ, or add --column time=NAME."
        )
    # An attitude in a second form is not read, so damage there does not matter.
    spare = {signal for other in FORMS for signal in other} - set(form)
    columns = {signal: column for signal, column in columns.items() if signal not in spare}
    values = sheet.load(columns, form)
    if options.sample_rate_hz is None:
        time_s, time_words = seconds_of(sheet, columns["time"], values["time"])
    else:
        time_s = np.arange(len(sheet.lines)) / options.sample_rate_hz
        time_words = f"Time: counted from the rows, at {options.sample_rate_hz:g} a second."
    attitudes = Attitudes(sheet, columns, values)
    rows, blank_rows = usable_rows(time_s, attitudes.is_present(form))
    if not len(rows):
        for signal in ("time", *form):
            if signal in values and sheet.lines and not np.isfinite(values[signal]).any():
                raise sheet.error(
                    "there is no row with a number here. Delete this column, or use --column.",
                    columns[signal],
                )
        return None

    convention = attitudes.convention(form, options.frame)
    frame_from_body = attitudes.rotations(form, rows, convention)
    has_roll = len(form) > 2 and form != DIRECTION
    if not has_roll:
        frame_from_body = without_rolling(frame_from_body)
    derived = rates.derived_rates_rad_s(time_s[rows], frame_from_body)
    track = Track(
        rows, blank_rows, time_s[rows], convention.frame, frame_from_body, derived, has_roll
    )
    track.assumptions = [time_words, *attitudes.assumptions]
    track.assumptions += _caveats(sheet, columns, form, convention, options)
    used = {"time", *form, *_take_logged_rates(track, sheet, columns, values)}
    used |= ScriptCommands(sheet, columns, values, form, convention).add_to(track)
    _name_unused(track, sheet, {c.position for signal, c in columns.items() if signal in used})
    return track


def _attitude_form(
    sheet: Sheet, columns: dict[str, Column], options: LogOptions
) -> tuple[str, ...]:
    asked = {part for signal in options.columns for part in CELLS.get(signal, (signal,))}
    forms = [form for form in FORMS if asked.intersection(form)] or list(FORMS)
    whole = [form for form in forms if columns.keys() >= set(form)]
    # Targets on the navball can be compared only with an attitude that is surely there too.
    has_targets = any(TARGET + angle in columns for angle in ANGLES)
    is_doubtful = QUATERNION in whole and options.frame is None
    if ANGLES in whole and (has_targets or (is_doubtful and _is_elsewhere(sheet, columns))):
        return ANGLES
    if whole:
        return whole[0]
    if len(forms) < len(FORMS):
        missing = next(signal for signal in forms[0] if signal not in columns)
        raise sheet.error(f"no column holds {missing}. Add --column {missing}=NAME.")
    hints = "".join(f" {names}: of length 1, so perhaps this." for names in unit_vectors(sheet))
    raise sheet.error(
        f"found no attitude among the columns {_listed(sheet)}.{hints[:300]}\nSay where it is with "
        "--column: as heading, pitch and roll; as qx, qy, qz and qw; as dir_x, dir_y and dir_z; "
        "or, for one cell, as rotation, direction or facing. For example: --column pitch=NAME"
    )


def _is_elsewhere(sheet: Sheet, columns: dict[str, Column]) -> bool:
    """Whether the navball's pitch shows that the quaternion beside it is in another frame."""
    if "yaw" in sheet.keys[columns["heading"].position]:
        return False
    rows = sheet.preview([columns[signal] for signal in (*QUATERNION, "pitch")]).tolist()
    pairs = [(ksp.navball_from_ksp(row[:4]).pitch_deg, row[4]) for row in rows if any(row[:4])]
    return sum(abs(ours - logged) > _SAME_PITCH_DEG for ours, logged in pairs) > len(pairs) / 2


def _listed(sheet: Sheet) -> str:
    return ", ".join(name[:30] for name in sheet.table.names[:_MOST_NAMED])


def _caveats(
    sheet: Sheet,
    columns: dict[str, Column],
    form: tuple[str, ...],
    convention: Convention,
    options: LogOptions,
) -> list[str]:
    caveats = []
    if len(form) == 1:
        caveats.append(
            "There is no heading, so it is taken as 90°, and only the pitch counts. "
            "If the log has one, add --column heading=NAME."
        )
    if len(form) < 3 or form == DIRECTION:
        caveats.append("The roll is unknown, so the vessel is taken not to turn about its nose.")
    is_telemachus = form == ANGLES and sheet.keys[columns["roll"].position].startswith("n_roll")
    if is_telemachus and "roll" not in options.columns:
        caveats.append(
            "The roll is taken as positive to the right. Telemachus itself counts it to the "
            f"left; for that, add --column roll=-{sheet.name(columns['roll'])}."
        )
    if options.frame is None:
        frames = {"inertial": "one that does not turn", "raw": "kOS's raw frame, not the navball's"}
        assumed = frames.get(convention.frame, f"the {convention.frame} frame")
        rests = " Heading, pitch and roll rest on that." if form in (QUATERNION, DIRECTION) else ""
        caveats.append(f"Frame: assumed to be {assumed}.{rests} Name another with --log-frame.")
    return caveats


def _take_logged_rates(
    track: Track, sheet: Sheet, columns: dict[str, Column], values: dict[str, Array]
) -> tuple[str, ...]:
    """Put the log's own rates in the place of the derived ones, if they fit. Returns theirs."""
    signals = next((form for form in (VELOCITY, BODY_RATES) if columns.keys() >= set(form)), ())
    if not signals or not track.has_roll:
        track.assumptions.append("Rates: derived from the attitude.")
        return ()
    logged = np.column_stack([values[signal][track.rows] for signal in signals])
    meanings = (
        list(rates.velocity_readings(logged, track.frame_from_body, track.frame))
        if signals == VELOCITY
        else [("body rates with a pilot's signs", logged)]
    )
    scale = columns[signals[0]].scale
    units = {"": scale} if scale else {", in rad/s": 1.0, ", in °/s": math.radians(1)}
    readings = {words + unit: body * by for unit, by in units.items() for words, body in meanings}
    best = rates.best_reading(readings, track.time_s, track.frame_from_body)
    named = sheet.named(columns[signal] for signal in signals)
    if best is None:
        track.assumptions.append(
            f"Rates: derived from the attitude, which does not agree with {named}, "
            "or moves too little to tell."
        )
    else:
        track.rate_rad_s = np.where(np.isfinite(readings[best]), readings[best], track.rate_rad_s)
        track.assumptions.append(f"Rates: {named}, taken as {best}.")
    return signals


def _name_unused(track: Track, sheet: Sheet, used: set[int]) -> None:
    """So that a spelling which is not known never goes unnoticed."""
    unused = [
        Column(at)
        for at, key in enumerate(sheet.keys)
        if at not in used and _ABOUT_ATTITUDE.search(key)
    ]
    if unused:
        named = sheet.named(unused[:_MOST_NAMED])
        track.assumptions.append(f"Not used: {named}. To use one, add --column SIGNAL=NAME.")
