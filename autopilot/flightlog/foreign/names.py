"""Which column holds which signal, in what unit."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from autopilot.errors import InputError
from autopilot.flightlog.table import Table, column_key
from autopilot.text import suggestion

QUATERNION = ("qx", "qy", "qz", "qw")
ANGLES = ("heading", "pitch", "roll")
VELOCITY = ("wx", "wy", "wz")
BODY_RATES = ("roll_rate", "pitch_rate", "yaw_rate")
INPUTS = ("roll_input", "pitch_input", "yaw_input")


def _each(signals: tuple[str, ...], parts: str, patterns: str) -> dict[str, list[str]]:
    return {
        signal: patterns.replace("*", part).split()
        for signal, part in zip(signals, parts.split(), strict=True)
    }


# Without case, punctuation or unit. Where a log has two, the earlier is used.
_USUAL_NAMES = {
    "time": [
        *("ut", "universaltime", "gametime", "met", "missiontime", "time", "t"),
        *("elapsed", "elapsedtime", "seconds", "timestamp"),
    ],
    **_each(QUATERNION, "x y z w", "q* quat* quaternion* rot* rotation* orientation*"),
    "rotation": ["rotation", "quaternion", "quat", "rot", "orientation", "attitude"],
    "heading": ["heading", "hdg", "compass", "head", "yaw"],
    "pitch": ["pitch", "pitchangle"],
    "roll": ["roll", "rollangle", "bank"],
    **_each(VELOCITY, "x y z", "w* omega* angvel* angularvelocity* angularvel* av*"),
    "angular_velocity": ["angularvelocity", "angularvel", "angvel", "omega"],
    **_each(BODY_RATES, "roll pitch yaw", "*rate rate*"),
    **_each(
        INPUTS,
        "roll pitch yaw",
        "*input input* control* *control con* ctrl* *ctrl *cmd cmd* *command",
    ),
}
SIGNALS = tuple(_USUAL_NAMES)

# To seconds, degrees and radians per second, which are kRPC's units.
_TIME_UNITS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0}
_ANGLE_UNITS = dict.fromkeys(("deg", "degrees"), 1.0) | dict.fromkeys(
    ("rad", "radians"), math.degrees(1)
)
_RATE_UNITS = dict.fromkeys(("rad_s", "radps"), 1.0) | dict.fromkeys(
    ("deg_s", "dps"), math.radians(1)
)
_UNITS = (
    {"time": _TIME_UNITS}
    | dict.fromkeys(ANGLES, _ANGLE_UNITS)
    | dict.fromkeys((*VELOCITY, *BODY_RATES, "angular_velocity"), _RATE_UNITS)
)
_OWNERS = ("vessel_", "ship_", "flight_")


class Column(NamedTuple):
    position: int
    scale: float | None
    """What the unit in its name or its mapping multiplies by, if there is one."""


def is_usual(key: str) -> bool:
    return _bare(key) in _ALL_NAMES or _bare(key.rpartition("_")[0]) in _ALL_NAMES


def find_columns(table: Table, mapping: Mapping[str, str]) -> dict[str, Column]:
    """The mapped columns, and those of the rest that have a usual name."""
    found = {signal: _mapped(table, signal, name) for signal, name in mapping.items()}
    taken = {column.position for column in found.values()}
    free = [key for position, key in enumerate(table.keys) if position not in taken]
    for signal, names in _USUAL_NAMES.items():
        by_name = {_bare(_split_unit(signal, key)[0]): key for key in reversed(free)}
        key = next((by_name[name] for name in names if name in by_name), None)
        if key is not None and signal not in found:
            found[signal] = Column(table.index(key), _split_unit(signal, key)[1])
    if not found.keys() & QUATERNION and set("xyzw") <= set(free):
        found |= {f"q{part}": Column(table.index(part), None) for part in "xyzw"}
    return found


def split_mapping(name: str) -> tuple[str, str]:
    """The column and the unit in `clock:ms`."""
    column, _, unit = name.rpartition(":")
    is_unit = any(column_key(unit) in units for units in _UNITS.values())
    return (column, column_key(unit)) if column and is_unit else (name, "")


def _mapped(table: Table, signal: str, written: str) -> Column:
    if signal not in SIGNALS:
        raise InputError(f"--column: '{signal}' is not a signal. {suggestion(signal, SIGNALS)}")
    name, unit = split_mapping(written)
    units = _UNITS.get(signal, {})
    if unit and unit not in units:
        raise InputError(f"--column: '{unit}' is not a unit of {signal}. Leave it out.")
    if column_key(name) in table.keys:
        position = table.index(column_key(name))
    elif name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(table.keys):
        position = int(name) - 1
    else:
        raise table.error(f"there is no column '{name}'. {suggestion(name, table.names[:40])}")
    return Column(position, units[unit] if unit else _split_unit(signal, table.keys[position])[1])


def _split_unit(signal: str, key: str) -> tuple[str, float | None]:
    for unit, scale in _UNITS.get(signal, {}).items():
        if key.endswith(f"_{unit}"):
            return key.removesuffix(f"_{unit}"), scale
    return key, None


def _bare(key: str) -> str:
    for owner in _OWNERS:
        key = key.removeprefix(owner)
    return key.replace("_", "")


_ALL_NAMES = {name for names in _USUAL_NAMES.values() for name in names} | set("xyzw")
