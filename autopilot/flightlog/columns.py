"""The columns of a recording, and how one tick's signals map onto them."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from autopilot.config.model import Config
from autopilot.flightlog.events import Event
from autopilot.signals import AXES, Command, Setpoint, Snapshot, Standby, Steer, Torques
from frames import Quaternion

FORMAT_VERSION = 1


def _per_axis(name: str, unit: str = "") -> list[str]:
    return [f"{name}_{axis}_{unit}".rstrip("_") for axis in AXES]


def _per_term(loop: str, unit: str) -> list[str]:
    return [name for term in "pid" for name in _per_axis(f"{loop}_{term}", unit)]


# The numeric columns of each signal, in the order of `numbers_of`.
_SIGNALS = {
    "time_s": ["time_s"],
    "game_time_s": ["game_time_s"],
    "clock_offset_s": ["clock_offset_s"],
    "inertial_from_body": [f"attitude_{part}" for part in "wxyz"],
    "rate_rad_s": _per_axis("rate", "rad_s"),
    "inertia_kg_m2": _per_axis("inertia", "kg_m2"),
    "torque_n_m": [name for kind in Torques._fields for name in _per_axis(f"torque_{kind}", "n_m")],
    "in_air": ["in_air"],
    "grounded": ["grounded"],
    "vessel_serial": ["vessel_serial"],
    "stage": ["stage"],
    "inertial_from_desired": [f"desired_{part}" for part in "wxyz"],
    "inertial_rate_rad_s": [f"desired_rate_{axis}_rad_s" for axis in "xyz"],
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
}
SPANS = {
    signal: slice(end - len(names), end)
    for (signal, names), end in zip(
        _SIGNALS.items(), accumulate(map(len, _SIGNALS.values())), strict=True
    )
}
NUMBER_COLUMNS = tuple(name for names in _SIGNALS.values() for name in names)
# The version comes last, so a line that has it is whole.
TEXT_COLUMNS = ("steer", "standby", "target", "vessel", "events", "config", "format_version")
COLUMNS = NUMBER_COLUMNS + TEXT_COLUMNS


class Words(NamedTuple):
    """What a row holds besides numbers. It seldom changes, so rows share one."""

    steer: Steer
    standby: Standby | None
    label: str
    vessel_name: str


class Row(NamedTuple):
    """One tick, as read from a file."""

    numbers: list[float]
    """Laid out as `SPANS` says. A reader may stop after the inputs."""
    words: Words
    events: tuple[Event, ...] = ()
    config: Config | None = None
    """The config that takes effect on this row, if one does."""


def numbers_of(
    time_s: float, clock_offset_s: float, snapshot: Snapshot, setpoint: Setpoint, command: Command
) -> list[float]:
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
        *setpoint.inertial_from_desired,
        *setpoint.inertial_rate_rad_s,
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
    )
    return snapshot, Setpoint(exact_quaternion(n[32:36]), (n[36], n[37], n[38]), words.steer)


def exact_quaternion(wxyz: Sequence[float]) -> Quaternion:
    """The very bits that were recorded, nonsense included, unless rounding changed the length."""
    if 1e-9 < abs(math.hypot(*wxyz) - 1.0) < 0.5:
        return Quaternion(*wxyz)
    return tuple.__new__(Quaternion, wxyz)
