"""Which column holds which signal: as the user says, else by its name, else by its content."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from autopilot.errors import InputError
from autopilot.recording.foreign import vocabulary
from autopilot.recording.foreign.cell_values import clock_s, vector_in
from autopilot.recording.foreign.sheet import Column, Sheet
from autopilot.recording.foreign.vocabulary import CELLS, SIGNALS, TARGET
from autopilot.recording.table import column_key
from autopilot.text import suggestion

_PART_LAST = re.compile(r"(.*?)_?([xyzw0-4])")
_PART_FIRST = re.compile(r"([xyzw])_(.+)")
_ANGLE_WORD = re.compile("heading|hdg|yaw|pitch|roll")
_NOT_THE_NOSE = re.compile(
    "grade|up|top|right|star|north|east|normal|radial|sun|grav|vel|rate|acc|torque|thrust|inertia"
    "|err|diff|delta|dev|max|min|lim|trim|gain|term|pid|(?:^|_)k?[pid](?:_|$)(?=.)|_k?[pid]$|k[pid]$"
)
"""Words in the names of angles and vectors that are not the vessel's attitude."""
_LIKE_TIME = re.compile(r"(?<!delta_)(?<!delta)time(?!_?(to|step|left|warp))|clock|epoch|elapsed")
_SIZES = {"rotation": 4, "direction": 3, "angular_velocity": 3}
# These are taken whatever their length, so that a wrong one is an error and is not passed over.
_CERTAIN_NAMES = {"rotation": ("q", "quat", "quaternion", "rotation"), "direction": ("direction",)}
_UNIT_LENGTH_TOLERANCE = 0.02
"""Enough for parts that are rounded to two decimals."""


class _Vector(NamedTuple):
    """Three or four numbers that belong together, as x, y, z and perhaps w."""

    stem: str
    columns: tuple[Column, ...]
    is_numbered: bool = False


def find_columns(sheet: Sheet, mapping: Mapping[str, str]) -> dict[str, Column]:
    found: dict[str, Column] = {}
    for signal, written in mapping.items():
        found |= _mapped(sheet, signal, written)
    taken = {column.position for column in found.values()}
    free = {at: key for at, key in enumerate(sheet.keys) if at not in taken}
    cells = {at: key for at, key in free.items() if vector_in(sheet.first_cell(at))}
    plain = {at: key for at, key in free.items() if at not in cells and not sheet.holds_words(at)}
    vectors = [*_vectors_in_columns(plain), *_vectors_in_cells(sheet, cells)]
    for signal, column in (
        *_by_name(sheet, plain, mapping),
        *_angles_in_cells(sheet, cells),
        *_by_content(sheet, vectors, mapping),
        *_other_parts(plain, mapping),
        *_clocks(sheet, plain),
    ):
        found.setdefault(signal, column)
    if "facing_yaw" in found and re.search(
        "(?<!raw)head|compass", sheet.keys[found["facing_yaw"].position]
    ):
        # kOS's facing has a yaw, so one with a heading is the script's word for the navball.
        for facing, angle in zip(vocabulary.FACING, vocabulary.ANGLES, strict=True):
            if facing in found and facing not in mapping:
                found.setdefault(angle, found.pop(facing))
    if not found.keys() & {"pitch", "facing_pitch", "qx", "dir_x"}:
        found = (_angles_named_alike(plain) or _lone_direction(sheet, vectors)) | found
    return found


def _angles_named_alike(keys: Mapping[int, str]) -> dict[str, Column]:
    """Such as `lander.heading` and `lander.pitch`, if there is just one such set."""
    groups: dict[str, dict[str, Column]] = defaultdict(dict)
    for at, key in keys.items():
        name, scale = vocabulary.split_unit("pitch", key)
        is_other = vocabulary.meaning_of(key) or _NOT_THE_NOSE.search(key)
        if (word := _ANGLE_WORD.search(name)) and not is_other:
            groups[name.replace(word[0], "")][_angle_signal(word[0])] = Column(at, scale)
    whole = [group for group in groups.values() if group.keys() >= {"heading", "pitch"}]
    return whole[0] if len(whole) == 1 else {}


def _lone_direction(sheet: Sheet, vectors: list[_Vector]) -> dict[str, Column]:
    directions = [
        vector.columns
        for vector in vectors
        if len(vector.columns) == 3
        and not (_NOT_THE_NOSE.search(vector.stem) or vocabulary.split_target(vector.stem)[0])
        and _has_unit_length(sheet, vector)
    ]
    return (
        dict(zip(vocabulary.DIRECTION, directions[0], strict=True)) if len(directions) == 1 else {}
    )


def _angle_signal(word: str) -> str:
    return word if word in ("pitch", "roll") else "heading"


def split_mapping(written: str) -> tuple[str, str]:
    """The column and the unit in `clock:ms`."""
    column, _, unit = written.rpartition(":")
    is_unit = column and column_key(unit) in vocabulary.UNITS
    return (column, column_key(unit)) if is_unit else (written, "")


def unit_vectors(sheet: Sheet) -> Iterator[str]:
    """The columns that could be an attitude by their content, though their names do not say so."""
    keys = dict(enumerate(sheet.keys))
    for vector in (*_vectors_in_columns(keys), *_vectors_in_cells(sheet, keys)):
        if _has_unit_length(sheet, vector):
            yield sheet.named(vector.columns)


def _mapped(sheet: Sheet, signal: str, written: str) -> dict[str, Column]:
    if signal not in SIGNALS:
        raise InputError(f"--column: '{signal}' is not a signal. {suggestion(signal, SIGNALS)}")
    name, unit = split_mapping(written)
    units, table = vocabulary.units_of(signal), sheet.table
    if unit and unit not in units:
        raise InputError(f"--column: '{unit}' is not a unit of {signal}. Leave it out.")
    sign, key = -1.0 if name.startswith("-") else 1.0, column_key(name)
    if key in table.keys:
        position = table.index(key)
    elif key.isdecimal() and len(key) < 9 and 1 <= int(key) <= len(table.keys):
        position = int(key) - 1
    else:
        raise sheet.error(f"there is no column '{name}'. {suggestion(name, table.names[:40])}")
    scale = units[unit] if unit else vocabulary.split_unit(signal, sheet.keys[position])[1]
    if parts := CELLS.get(signal):
        return {s: Column(position, scale, at, len(parts), sign) for at, s in enumerate(parts)}
    return {signal: Column(position, scale, sign=sign)}


def _by_name(
    sheet: Sheet, keys: Mapping[int, str], mapping: Mapping[str, str]
) -> Iterator[tuple[str, Column]]:
    """Best first. A clock that stands still, as mission time does on the pad, comes last."""
    ranked = []
    for at, key in keys.items():
        if (meaning := vocabulary.meaning_of(key)) and meaning.signal not in mapping:
            sheet.table.index(sheet.table.keys[at])  # Refuses a name that stands twice.
            column = Column(at, meaning.scale)
            is_stopped = meaning.signal == "time" and len(np.unique(sheet.preview([column]))) < 2
            ranked.append(((is_stopped, meaning.rank, len(key)), meaning.signal, column))
    for _, signal, column in sorted(ranked, key=lambda each: each[0]):
        yield signal, column


def _other_parts(
    keys: Mapping[int, str], mapping: Mapping[str, str]
) -> Iterator[tuple[str, Column]]:
    """The rest of a vector of which only some parts are mapped."""
    for cell_signal in _SIZES:
        signals = {signal[-1]: signal for signal in CELLS[cell_signal]}
        if mapping.keys() & signals.values():
            for at, key in keys.items():
                if key[-1:] in signals and vocabulary.is_vector_name(
                    cell_signal, key[:-1].replace("_", "")
                ):
                    yield signals[key[-1]], Column(at)


def _clocks(sheet: Sheet, keys: Mapping[int, str]) -> Iterator[tuple[str, Column]]:
    """Columns that rise, and that read like a clock or have a word for time in their name."""
    for at, key in keys.items():
        if _LIKE_TIME.search(key) or clock_s(sheet.first_cell(at)) is not None:
            column = Column(at, vocabulary.split_unit("time", key)[1])
            steps = np.diff(sheet.preview([column]).ravel())
            if steps.any() and (steps >= 0).all():
                yield "time", column


def _vectors_in_columns(keys: Mapping[int, str]) -> Iterator[_Vector]:
    groups: dict[str, dict[str, Column]] = defaultdict(dict)
    for at, key in keys.items():
        name, scale = vocabulary.split_unit("wx", key)
        if last := _PART_LAST.fullmatch(name):
            groups[last[1]].setdefault(last[2], Column(at, scale))
        if first := _PART_FIRST.fullmatch(key):
            groups[first[2]].setdefault(first[1], Column(at, scale))
    for stem, parts in groups.items():
        for order in ("xyzw", "xyz", "0123", "1234", "012", "123"):
            if set(order) <= parts.keys():
                yield _Vector(stem, tuple(parts[part] for part in order), order.isdigit())
                break


def _vectors_in_cells(sheet: Sheet, keys: Mapping[int, str]) -> Iterator[_Vector]:
    for at, key in keys.items():
        cell, (name, scale) = sheet.first_cell(at), vocabulary.split_unit("wx", key)
        # A cell that is misshapen from the start is blamed when it is loaded.
        size = 4 if name in ("rotation", "quaternion") else len(vector_in(cell))
        if size and vector_in(cell) and not _is_kos_rotation(cell):
            parts = (1, 2, 3, 0) if size == 4 and "wxyz" in name else range(size)
            yield _Vector(name, tuple(Column(at, scale, part, size) for part in parts))


def _angles_in_cells(sheet: Sheet, keys: Mapping[int, str]) -> Iterator[tuple[str, Column]]:
    """kOS's `R(pitch, yaw, roll)`, and a cell whose name lists its three angles."""
    rotations = [at for at in keys if _is_kos_rotation(sheet.first_cell(at))]
    for at, key in keys.items():
        role, name = vocabulary.split_target(key)
        words = _ANGLE_WORD.findall(name)
        signals: tuple[str, ...] = ()
        if at in rotations:
            is_facing = any(vocabulary.is_vector_name(s, name) for s in ("rotation", "direction"))
            is_other = _NOT_THE_NOSE.search(name)
            signals = CELLS["facing"] if is_facing or (len(rotations) == 1 and not is_other) else ()
        elif len(set(words)) == 3 == len(words):
            signals = tuple(map(_angle_signal, words))
        scale = vocabulary.split_unit("pitch", key)[1]
        for part, signal in enumerate(signals):
            yield role + signal, Column(at, scale, part, 3)


def _by_content(
    sheet: Sheet, vectors: list[_Vector], mapping: Mapping[str, str]
) -> Iterator[tuple[str, Column]]:
    """Four numbers of length 1 are a quaternion by any name. Three must be named as the nose."""
    unnamed = []
    for vector in vectors:
        role, name = vocabulary.split_target(vector.stem)
        is_named = {signal: vocabulary.is_vector_name(signal, name) for signal in _SIZES}
        is_named["direction"] |= bool(role) and name in ("", "vec", "vector")
        for signal, size in _SIZES.items():
            if len(vector.columns) != size or role + signal not in CELLS:
                continue
            is_certain = name in _CERTAIN_NAMES.get(signal, (name,))
            if is_named[signal] and (is_certain or _has_unit_length(sheet, vector)):
                if vector.is_numbered and name in ("q", "quat", "quaternion"):
                    _refuse_numbered(sheet, vector, role, mapping)
                else:
                    yield from zip(CELLS[role + signal], vector.columns, strict=True)
            elif size == 4 and not role and _has_unit_length(sheet, vector):
                unnamed.append(vector)
    if len(unnamed) == 1 and not unnamed[0].is_numbered:
        yield from zip(vocabulary.QUATERNION, unnamed[0].columns, strict=True)


def _refuse_numbered(sheet: Sheet, vector: _Vector, role: str, mapping: Mapping[str, str]) -> None:
    has_angles = any((m := vocabulary.meaning_of(k)) and m.signal == "pitch" for k in sheet.keys)
    if role == TARGET or has_angles or mapping.keys() - {"time"}:
        return
    names = [sheet.name(column) for column in vector.columns]

    def flag(order: str) -> str:
        return "--column " + ",".join(f"q{p}={n}" for p, n in zip(order, names, strict=True))

    raise sheet.error(
        f"{', '.join(names)} are a quaternion, but their names do not say which is w. "
        f"For kRPC's order, add {flag('xyzw')}. If w comes first, add {flag('wxyz')}."
    )


def _has_unit_length(sheet: Sheet, vector: _Vector) -> bool:
    lengths = np.linalg.norm(sheet.preview(vector.columns), axis=1)
    lengths = lengths[lengths > 0]
    return bool(len(lengths) and np.median(abs(lengths - 1)) < _UNIT_LENGTH_TOLERANCE)


def _is_kos_rotation(cell: str) -> bool:
    return cell[:2].upper() == "R("
