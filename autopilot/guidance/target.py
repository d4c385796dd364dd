"""What the user asked for, reduced to one form: an attitude in a reference."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from autopilot.config.names import FRAMES, MODES
from autopilot.errors import InputError
from autopilot.guidance.references import Reference
from autopilot.signals import Steer
from autopilot.text import suggestion
from frames import Quaternion, checks, ksp

if TYPE_CHECKING:
    from autopilot.config.model import Config

_IDENTITY = Quaternion.identity()

# Each frame is a reference and a fixed turn from it.
_FRAMES = {
    "surface": (Reference.SURFACE, _IDENTITY),
    "orbital": (Reference.ORBITAL, _IDENTITY),
    "lvlh": (Reference.ORBITAL, ksp.ORBITAL_FROM_LVLH),
    "inertial": (Reference.INERTIAL, _IDENTITY),
}

# Each mode is a yaw and a pitch from a reference, chosen so that roll 0 is belly to the planet.
_MODES = {
    "hold": (Reference.HELD, 0, 0),
    "prograde": (Reference.ORBITAL, 0, 0),
    "retrograde": (Reference.ORBITAL, 180, 0),
    "normal": (Reference.ORBITAL, -90, 0),
    "antinormal": (Reference.ORBITAL, 90, 0),
    "radial-out": (Reference.ORBITAL, 0, 90),
    "radial-in": (Reference.ORBITAL, 0, -90),
    "surface-prograde": (Reference.SURFACE_VELOCITY, 0, 0),
    "surface-retrograde": (Reference.SURFACE_VELOCITY, 180, 0),
    "up": (Reference.SURFACE, 0, 90),
    "node": (Reference.NODE, 0, 0),
    "target": (Reference.TARGET, 0, 0),
    "anti-target": (Reference.TARGET, 180, 0),
    "sun": (Reference.SUN, 0, 0),
}


@dataclass(frozen=True)
class Target:
    """Where to point. The constructors take degrees, and raise InputError for bad values."""

    label: str
    """The target in words."""
    reference: Reference
    reference_from_desired: Quaternion
    steer: Steer

    @classmethod
    def of(
        cls,
        mode: str | None = None,
        frame: str | None = None,
        yaw: float | None = None,
        pitch: float | None = None,
        roll: float | None = None,
    ) -> Target:
        """A mode, or angles in a frame, as on the command line. With nothing at all, `hold`."""
        aims_nose = any(value is not None for value in (frame, yaw, pitch))
        if mode is not None and aims_nose:
            raise InputError(
                f"The mode '{mode}' aims the nose by itself. Give either a mode, with a roll if "
                "you like, or a frame and angles."
            )
        with _as_input_error():
            if mode is None and (aims_nose or roll is not None):
                return cls._of_angles(frame or "surface", yaw, pitch, roll)
            return cls._of_mode("hold" if mode is None else mode, roll)

    @classmethod
    def from_config(cls, config: Config) -> Target:
        return cls.of(**config.target.model_dump())

    @classmethod
    def from_direction(cls, frame: str, xyz: Iterable[float], roll: float | None = None) -> Target:
        """The nose along a direction, which is in kRPC's axes for the frame."""
        frame = _choose("frame", frame, FRAMES)
        with _as_input_error():
            direction = checks.direction(xyz, "The direction")
            x, y, z = _frame_from_ksp(frame).rotate(ksp.direction_from_ksp(direction))
            level = math.hypot(x, y)
            yaw = math.degrees(math.atan2(y, x)) if level > 1e-9 else 0.0
            turn = _turn(yaw, math.degrees(math.atan2(-z, level)), roll)
        label = f"{frame} direction ({_listed(direction)}){_roll_words(roll)}"
        return cls._in_frame(label, frame, turn, Steer.NOSE if roll is None else Steer.ATTITUDE)

    @classmethod
    def from_rotation(cls, frame: str, rotation: Iterable[float]) -> Target:
        """A whole attitude: kRPC's (x, y, z, w), or a Quaternion from the frame's zero angles."""
        frame = _choose("frame", frame, FRAMES)
        if not isinstance(rotation, Quaternion):
            with _as_input_error():
                rotation = _frame_from_ksp(frame) * ksp.attitude_from_ksp(rotation)
        label = _angle_words(frame, *map(math.degrees, rotation.to_euler("ZYX")))
        return cls._in_frame(label, frame, rotation, Steer.ATTITUDE)

    @classmethod
    def _of_mode(cls, mode: str, roll: float | None) -> Target:
        mode = _choose("mode", mode, MODES)
        reference, yaw, pitch = _MODES[mode]
        turn = _turn(yaw, pitch, roll)
        if reference is Reference.ORBITAL:
            turn = ksp.ORBITAL_FROM_LVLH * turn
        steer = Steer.NOSE if roll is None else Steer.ATTITUDE
        return cls(mode + _roll_words(roll), reference, turn, steer)

    @classmethod
    def _of_angles(
        cls, frame: str, yaw: float | None, pitch: float | None, roll: float | None
    ) -> Target:
        frame = _choose("frame", frame, FRAMES)
        turn = _turn(yaw, pitch, roll)
        label = _angle_words(frame, yaw or 0, pitch or 0, roll or 0)
        return cls._in_frame(label, frame, turn, Steer.ATTITUDE)

    @classmethod
    def _in_frame(
        cls, label: str, frame: str, frame_from_desired: Quaternion, steer: Steer
    ) -> Target:
        reference, reference_from_frame = _FRAMES[frame]
        return cls(label, reference, reference_from_frame * frame_from_desired, steer)


@contextlib.contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(str(error)) from None


def _choose(kind: str, word: str, choices: tuple[str, ...]) -> str:
    name = str(word).strip().lower().replace("_", "-")
    if name not in choices:
        raise InputError(f"There is no {kind} '{word}'. {suggestion(name, choices)}")
    return name


def _frame_from_ksp(frame: str) -> Quaternion:
    """kRPC's surface frame is the only one whose axes are not those of zero angles."""
    return ksp.SURFACE_FROM_NED.inverse() if frame == "surface" else _IDENTITY


def _turn(yaw: float | None, pitch: float | None, roll: float | None) -> Quaternion:
    angles_deg = {"The yaw": yaw, "The pitch": pitch, "The roll": roll}
    angles_rad = [
        0.0 if angle is None else math.radians(checks.number(angle, name))
        for name, angle in angles_deg.items()
    ]
    return Quaternion.from_euler("ZYX", angles_rad)


def _angle_words(frame: str, yaw: float, pitch: float, roll: float) -> str:
    first = "heading" if frame == "surface" else "yaw"
    return f"{frame} {first} {_short(yaw)}°, pitch {_short(pitch)}°{_roll_words(roll)}"


def _roll_words(roll: float | None) -> str:
    return "" if roll is None else f", roll {_short(roll)}°"


def _listed(values: Iterable[float]) -> str:
    return ", ".join(map(_short, values))


def _short(value: float) -> str:
    return f"{round(value, 2) + 0.0:g}"
