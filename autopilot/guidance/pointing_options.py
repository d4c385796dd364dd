"""The words and numbers that a user gives for a target: their checks, and how they read back."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict

from autopilot.errors import InputError
from autopilot.guidance.body_axis import BODY_AXES, THRUST
from autopilot.signals import AXES
from autopilot.text import printable, suggestion
from frames import Vector3, checks

FREE: Literal["free"] = "free"
Roll: TypeAlias = float | Literal["free"] | None

FASTEST_DEG_S = 720.0
# Past these, an angle has surely been mistyped or given under the wrong name.
_USUAL_DEG = {
    "yaw": 360,
    "pitch": 90,
    "roll": 360,
    "bank": 360,
    "yaw_offset": 360,
    "pitch_offset": 180,
}


class PointingOptions(TypedDict, total=False):
    """What may be added to any target. Angles are in degrees, and rates in degrees a second."""

    axis: str | Iterable[float] | None
    """What is pointed: a side of the vessel, "thrust", or a vector in kRPC's vessel frame."""
    pitch_offset: float | None
    yaw_offset: float | None
    bank: float | None
    """A turn about the target's direction, made before the offsets."""
    max_aoa: float | None
    """The largest angle from the airflow."""
    max_lean: float | None
    """The largest angle from straight up."""
    yaw_rate: float | None
    heading_rate: float | None
    """Another name for the yaw rate."""
    pitch_rate: float | None
    roll_rate: float | None
    manual: str | Iterable[str] | None
    """The axes, of "pitch", "yaw" and "roll", that are left to the player."""


def checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """The angles and options that have a value, each in one form. Raises InputError."""
    known = ("yaw", "pitch", "roll", *PointingOptions.__annotations__)
    values = {}
    for name, value in given.items():
        if name not in known:
            raise InputError(f"There is no option '{name}'. {suggestion(name, known)}")
        if value is not None:
            values[name] = _checked_value(name, value)
    if "heading_rate" in values:
        if "yaw_rate" in values:
            raise InputError("The heading rate is another name for the yaw rate. Give only one.")
        values["yaw_rate"] = values.pop("heading_rate")
    return values


def _checked_value(name: str, value: Any) -> Any:
    if name == "axis":
        return body_axis(value)
    if name == "manual":
        return manual_axes(value)
    if name in AXES and is_free(value):
        if name == "roll":
            return FREE
        raise InputError(f"Only the roll can be 'free'. To fly {name} by hand, make it 'manual'.")
    try:
        number = checks.number(value, f"The {_spaced(name)}")
    except ValueError as error:
        raise InputError(
            f"{error} It may also be 'free'." if name == "roll" else str(error)
        ) from None
    if name.startswith("max_") and not 0 < number <= 180:
        raise InputError(f"The {_spaced(name)} must be over 0° and at most 180°, not {number:g}.")
    if name.endswith("_rate") and abs(number) > FASTEST_DEG_S:
        raise InputError(
            f"The {_spaced(name)} must be within ±{FASTEST_DEG_S:g}° a second, not {number:g}."
        )
    return number


def is_free(value: object) -> bool:
    return isinstance(value, str) and value.strip().lower() == FREE


def one_of(kind: str, word: object, choices: Collection[str]) -> str:
    name = str(word).strip().lower().replace("_", "-")
    if name not in choices:
        shown = printable(str(word)[:40])
        raise InputError(f"There is no {kind} '{shown}'. {suggestion(name[:40], choices)}")
    return name


def body_axis(value: Any) -> str | Vector3:
    """A name, or three numbers, which text may give as "0, 1, 0.2"."""
    if isinstance(value, str) and not any(map(str.isdigit, value)):
        return one_of("body axis", value, (*BODY_AXES, THRUST))
    try:
        x, y, z = map(float, _items(value))
        checks.direction((x, y, z), "The axis")
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            "The axis must be a name such as 'top', or three numbers that are not all zero: "
            "right, forward and down, such as 0,1,0.2."
        ) from None
    return (x, y, z)


def manual_axes(value: Any) -> tuple[str, ...]:
    """Names of axes, which text may give as "pitch, yaw"."""
    if isinstance(value, Mapping):
        raise InputError("Give the manual axes as a list of names, such as [pitch, yaw].")
    names = {one_of("axis", item, AXES) for item in _items(value)}
    return tuple(axis for axis in AXES if axis in names)


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        return value.strip("()[] ").replace(",", " ").split()
    return list(value) if isinstance(value, Iterable) else [value]


def slips(values: Mapping[str, Any]) -> tuple[str, ...]:
    """A warning for each angle that is far outside its usual range."""
    return tuple(
        f"The {'heading or yaw' if name == 'yaw' else _spaced(name)} is usually within ±{most}°, "
        f"so {angle:g}° may be a slip. It is flown as {_equivalent(name, angle)}."
        for name, most in _USUAL_DEG.items()
        if (angle := values.get(name, 0.0)) != FREE and abs(angle) > most
    )


def _equivalent(name: str, angle_deg: float) -> str:
    wrapped = angle_deg % 360 if name == "yaw" else math.remainder(angle_deg, 360)
    if name == "pitch" and abs(wrapped) > 90:
        pitch = math.copysign(180, wrapped) - wrapped
        return f"{short(pitch)}° on the opposite heading, upside down"
    return f"{short(wrapped)}°"


def in_words(values: Mapping[str, Any]) -> list[str]:
    """The roll and the options, such as "pitch offset 40°"."""
    words = []
    for name in ("roll", *PointingOptions.__annotations__):
        value = values.get(name)
        if isinstance(value, float):
            words.append(f"{_spaced(name)} {short(value)}°{'/s' if name.endswith('_rate') else ''}")
        elif name == "manual" and value:
            words.append(f"manual {' and '.join(value)}")
        elif value:
            words.append(f"{name} {value if isinstance(value, str) else listed(value)}")
    return words


def listed(values: Iterable[float]) -> str:
    return f"({', '.join(map(short, values))})"


def short(value: float) -> str:
    return f"{round(value, 2) + 0.0:g}"


def _spaced(name: str) -> str:
    return name.replace("_", " ").replace("aoa", "angle of attack")
