"""The columns of a recording, and how one tick's signals map onto them."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from autopilot.config.model import Config
from autopilot.recording.events import Event
from autopilot.signals import (
    AXES,
    MEASURED_PARTS,
    Backoff,
    Command,
    PartAttitude,
    RateSource,
    Setpoint,
    Snapshot,
    Standby,
    Steer,
    Torques,
)
from frames import Quaternion

FORMAT_VERSION = 2
LAW_VERSION = 2
"""Raise it with any release whose controller answers the same snapshots with other commands."""

_PART_CELLS = ("serial", "mass_kg", "w", "x", "y", "z")
# Parts and frames that were not read are written as zeros, which no real one is.
_NO_PART = (0,) * len(_PART_CELLS)
_NO_FRAME = (0, 0, 0, 0)


def _per_axis(name: str, unit: str = "") -> list[str]:
    return [f"{name}_{axis}_{unit}".rstrip("_") for axis in AXES]


def _per_term(loop: str, unit: str) -> list[str]:
    return [name for term in "pid" for name in _per_axis(f"{loop}_{term}", unit)]


def _per_gain(loop: str) -> list[str]:
    return [name for gain in ("kp", "ki", "kd") for name in _per_axis(f"{loop}_{gain}")]


def _per_kind(name: str) -> list[str]:
    return [column for kind in Torques._fields for column in _per_axis(f"{name}_{kind}", "n_m")]


# The numeric columns of each signal, in the order of `numbers_of`.
_SIGNALS = {
    "time_s": ["time_s"],
    "game_time_s": ["game_time_s"],
    "clock_offset_s": ["clock_offset_s"],
    "inertial_from_body": [f"attitude_{part}" for part in "wxyz"],
    "rate_rad_s": _per_axis("rate", "rad_s"),
    "inertia_kg_m2": _per_axis("inertia", "kg_m2"),
    "torque_n_m": _per_kind("torque"),
    "in_air": ["in_air"],
    "grounded": ["grounded"],
    "vessel_serial": ["vessel_serial"],
    "stage": ["stage"],
    "has_negative_torque": ["has_negative_torque"],
    "negative_torque_n_m": _per_kind("negative_torque"),
    "inertia_products_kg_m2": [
        f"inertia_{pair}_kg_m2" for pair in ("roll_pitch", "roll_yaw", "pitch_yaw")
    ],
    "has_dynamic_pressure": ["has_dynamic_pressure"],
    "dynamic_pressure_pa": ["dynamic_pressure_pa"],
    "parts": [f"part{n + 1}_{cell}" for n in range(MEASURED_PARTS) for cell in _PART_CELLS],
    "inertial_from_surface": [f"surface_{part}" for part in "wxyz"],
    "inertial_from_desired": [f"desired_{part}" for part in "wxyz"],
    "inertial_rate_rad_s": [f"desired_rate_{axis}_rad_s" for axis in "xyz"],
    "pointing_axis": [f"pointing_axis_{axis}" for axis in ("forward", "right", "down")],
    "spin_rad_s": ["spin_rad_s"],
    "manual_axes": _per_axis("manual"),
    "inputs": _per_axis("input"),
    "error_rad": _per_axis("error", "rad"),
    "wanted_rate_rad_s": _per_axis("wanted_rate", "rad_s"),
    "angle_terms_rad_s": _per_term("angle", "rad_s"),
    "rate_terms_rad_s2": _per_term("rate", "rad_s2"),
    "feedforward_rad_s2": _per_axis("feedforward", "rad_s2"),
    "authority_rad_s2": _per_axis("authority", "rad_s2"),
    "effectiveness": _per_axis("effectiveness"),
    "delay_s": ["delay_s"],
    "tick_s": ["tick_s"],
    "wobble_hz": ["wobble_hz"],
    "estimated_rate_rad_s": _per_axis("estimated_rate", "rad_s"),
    "disturbance_rad_s2": _per_axis("disturbance", "rad_s2"),
    "angle_gains": _per_gain("angle"),
    "rate_gains": _per_gain("rate"),
    "bandwidth_share": _per_axis("bandwidth_share"),
    "is_unresponsive": ["unresponsive"],
}
SPANS = {
    signal: slice(end - len(names), end)
    for (signal, names), end in zip(
        _SIGNALS.items(), accumulate(map(len, _SIGNALS.values())), strict=True
    )
}
NUMBER_COLUMNS = tuple(name for names in _SIGNALS.values() for name in names)
WORD_COLUMNS = ("steer", "standby", "target", "vessel", *_per_axis("backoff"), "rate_source")
# The format's version comes last, so a line that has it is whole.
TEXT_COLUMNS = (*WORD_COLUMNS, "events", "config", "law_version", "format_version")
COLUMNS = NUMBER_COLUMNS + TEXT_COLUMNS


class Words(NamedTuple):
    """What a row holds besides numbers. It seldom changes, so rows share one."""

    steer: Steer
    standby: Standby | None
    label: str
    vessel_name: str
    backoff: tuple[Backoff | None, ...] = (None, None, None)
    rate_source: RateSource = RateSource.VESSEL


class Row(NamedTuple):
    """One tick, as read from a file."""

    numbers: list[float]
    """Laid out as `SPANS` says. A reader may stop after the inputs."""
    words: Words
    events: tuple[Event, ...] = ()
    config: Config | None = None
    """The config that takes effect on this row, if one does."""


def words_of(snapshot: Snapshot, setpoint: Setpoint, command: Command, label: str) -> Words:
    return Words(
        setpoint.steer,
        snapshot.standby,
        label,
        snapshot.vessel_name,
        command.backoff,
        command.rate_source,
    )


def numbers_of(
    time_s: float,
    clock_offset_s: float,
    snapshot: Snapshot,
    setpoint: Setpoint,
    command: Command,
    inertial_from_surface: Quaternion | None = None,
) -> list[float]:
    negative_torque_n_m, pressure_pa = snapshot.negative_torque_n_m, snapshot.dynamic_pressure_pa
    return [
        time_s,
        snapshot.time_s,
        clock_offset_s,
        *snapshot.inertial_from_body,
        *snapshot.rate_rad_s,
        *snapshot.inertia_kg_m2,
        *(value for kind in snapshot.torque_n_m for value in kind),
        int(snapshot.in_air),
        int(snapshot.grounded),
        snapshot.vessel_serial,
        snapshot.stage,
        int(negative_torque_n_m is not None),
        *(value for kind in negative_torque_n_m or snapshot.torque_n_m for value in kind),
        *snapshot.inertia_products_kg_m2,
        int(pressure_pa is not None),
        0 if pressure_pa is None else pressure_pa,
        *(value for serial, mass, wxyz in snapshot.parts for value in (serial, mass, *wxyz)),
        *_NO_PART * (MEASURED_PARTS - len(snapshot.parts)),
        *(inertial_from_surface or _NO_FRAME),
        *setpoint.inertial_from_desired,
        *setpoint.inertial_rate_rad_s,
        *setpoint.pointing_axis,
        setpoint.spin_rad_s,
        *map(int, setpoint.manual_axes),
        *command.inputs,
        *command.error_rad,
        *command.wanted_rate_rad_s,
        *(value for term in command.angle_terms_rad_s for value in term),
        *(value for term in command.rate_terms_rad_s2 for value in term),
        *command.feedforward_rad_s2,
        *command.authority_rad_s2,
        *command.effectiveness,
        command.delay_s,
        command.tick_s,
        command.wobble_hz,
        *command.estimated_rate_rad_s,
        *command.disturbance_rad_s2,
        *(value for gain in command.angle_gains for value in gain),
        *(value for gain in command.rate_gains for value in gain),
        *command.bandwidth_share,
        int(command.is_unresponsive),
    ]


def signals_of(row: Row) -> tuple[Snapshot, Setpoint]:
    """What the controller was given: the inverse of `numbers_of`."""
    n, words = tuple(row.numbers), row.words
    # Plain slices, since this runs for every row of a replay.
    snapshot = Snapshot(
        n[1],
        exact_quaternion(n[3:7]),
        n[7:10],  # type: ignore[arg-type]
        n[10:13],  # type: ignore[arg-type]
        Torques._make((n[13:16], n[16:19], n[19:22], n[22:25], n[25:28])),
        n[28] != 0,
        n[29] != 0,
        words.standby,
        int(n[30]),
        words.vessel_name,
        int(n[31]),
        Torques._make((n[33:36], n[36:39], n[39:42], n[42:45], n[45:48])) if n[32] else None,
        n[48:51],  # type: ignore[arg-type]
        n[52] if n[51] else None,
        parts_of(n[53:77]),
    )
    setpoint = Setpoint(
        exact_quaternion(n[81:85]),
        n[85:88],  # type: ignore[arg-type]
        words.steer,
        n[88:91],  # type: ignore[arg-type]
        n[91],
        (n[92] != 0, n[93] != 0, n[94] != 0),
    )
    return snapshot, setpoint


def parts_of(cells: Sequence[float]) -> tuple[PartAttitude, ...]:
    return tuple(
        PartAttitude(int(cells[at]), cells[at + 1], exact_quaternion(cells[at + 2 : at + 6]))
        for at in range(0, len(cells), len(_PART_CELLS))
        if cells[at]
    )


def surface_of(row: Row) -> Quaternion | None:
    """The surface frame, on a row that has it."""
    wxyz = row.numbers[SPANS["inertial_from_surface"]]
    return exact_quaternion(wxyz) if 0.5 < math.hypot(*wxyz) < 1.5 else None


def exact_quaternion(wxyz: Sequence[float]) -> Quaternion:
    """The very bits that were recorded, nonsense included, unless rounding changed the length."""
    if 1e-9 < abs(math.hypot(*wxyz) - 1.0) < 0.5:
        return Quaternion(*wxyz)
    return tuple.__new__(Quaternion, wxyz)
