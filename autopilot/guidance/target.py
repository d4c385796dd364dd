"""What the user asked for, reduced to one form.

Every target is made of the same independent parts:

- a direction, which is a yaw and a pitch from a reference;
- an offset from it: a bank about that direction, then a yaw and a pitch;
- a roll rule: an angle, free, or a spin;
- the body axis that is pointed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Protocol

from autopilot.errors import InputError, as_input_errors
from autopilot.guidance.body_axis import BODY_AXES, THRUST
from autopilot.guidance.geometry import nose_of, scaled
from autopilot.guidance.modes import FRAMES, MODES, Mode
from autopilot.guidance.pointing_options import (
    FREE,
    PointingOptions,
    Roll,
    checked,
    in_words,
    listed,
    one_of,
    short,
    slips,
)
from autopilot.guidance.references import Reference
from autopilot.signals import NOSE, ZERO, Steer
from frames import Quaternion, Vector3, checks, ksp

if TYPE_CHECKING:
    from typing_extensions import Unpack

_IDENTITY = Quaternion.identity()
_CUSTOM_LABEL = "script's target"


class _Config(Protocol):
    @property
    def target(self) -> Any: ...


@dataclass(frozen=True)
class Target:
    """Where to point. The constructors take degrees, and raise InputError for bad values."""

    label: str
    """The target in words."""
    reference: Reference
    reference_from_desired: Quaternion
    """The direction, offset and roll together, for a vessel that points with its nose."""
    steer: Steer
    axis: Vector3 | None = NOSE
    """The unit body axis that takes the nose's place. None is the line of thrust."""
    spin_rad_s: float = 0.0
    manual_axes: tuple[bool, bool, bool] = (False, False, False)
    given_rates_rad_s: tuple[Vector3, ...] = ()
    """Roll, pitch and yaw rates, as vectors in the reference. Without them, a rate is inferred."""
    max_aoa_rad: float | None = None
    max_lean_rad: float | None = None
    law: Callable[[Vector3], Vector3] | None = None
    """See `Mode.law`."""
    up: Vector3 | None = None
    """See `Mode.up`. Without it, a held attitude keeps the roll that it stopped at."""
    custom_frame: object = None
    """Tells the link which frame `Reference.CUSTOM` is. Guidance only compares it."""
    warnings: tuple[str, ...] = ()
    """About angles that are surely a slip."""

    @property
    def needs_airflow(self) -> bool:
        return self.max_aoa_rad is not None

    @property
    def needs_thrust(self) -> bool:
        return self.axis is None

    def at_rest(self) -> Target:
        """The same target, known to be the last of its steps, so that no rate is inferred."""
        return self if self.given_rates_rad_s else replace(self, given_rates_rad_s=(ZERO,))

    @classmethod
    def of(
        cls,
        mode: str | None = None,
        frame: str | None = None,
        yaw: float | None = None,
        pitch: float | None = None,
        roll: Roll = None,
        **options: Unpack[PointingOptions],
    ) -> Target:
        """A mode, or angles in a frame, as on the command line. With neither, `hold`."""
        has_angles = any(value is not None for value in (frame, yaw, pitch))
        if mode is not None and has_angles:
            raise InputError(
                f"The mode '{mode}' aims the nose by itself. Give either a mode, with a roll or "
                "a pitch offset and a yaw offset if you like, or a frame and angles."
            )
        values = checked({"yaw": yaw, "pitch": pitch, "roll": roll, **options})
        if mode is None and (has_angles or values.get("roll", FREE) != FREE):
            return _of_angles(one_of("frame", frame or "surface", FRAMES), values)
        return _of_mode(one_of("mode", "hold" if mode is None else mode, MODES), values)

    @classmethod
    def from_config(cls, config: _Config) -> Target:
        return cls.of(**config.target.model_dump())

    @classmethod
    def from_direction(
        cls, frame: str, xyz: Iterable[float], roll: Roll = None, **options: Unpack[PointingOptions]
    ) -> Target:
        """A direction, which is in kRPC's axes for the frame."""
        frame = one_of("frame", frame, FRAMES)
        with as_input_errors():
            direction = checks.direction(xyz, "The direction")
        x, y, z = _frame_from_ksp(frame).rotate(ksp.direction_from_ksp(direction))
        level = math.hypot(x, y)
        yaw = math.degrees(math.atan2(y, x)) if level > 1e-9 else 0.0
        reference, reference_from_frame = FRAMES[frame]
        mode = Mode(reference, yaw, math.degrees(math.atan2(-z, level)))
        values = checked({"roll": roll, **options})
        return _built(f"{frame} direction {listed(direction)}", mode, reference_from_frame, values)

    @classmethod
    def from_rotation(
        cls, frame: str, rotation: Iterable[float], **options: Unpack[PointingOptions]
    ) -> Target:
        """A whole attitude: kRPC's (x, y, z, w), or a Quaternion from the frame's zero angles."""
        frame = one_of("frame", frame, FRAMES)
        if not isinstance(rotation, Quaternion):
            with as_input_errors():
                rotation = _frame_from_ksp(frame) * ksp.attitude_from_ksp(rotation)
        yaw, pitch, roll = map(math.degrees, rotation.to_euler("ZYX"))
        return _of_angles(frame, checked({"yaw": yaw, "pitch": pitch, "roll": roll, **options}))

    @classmethod
    def from_custom_rotation(
        cls,
        custom_frame: object,
        xyzw: Iterable[float],
        *,
        holds_roll: bool = True,
        label: str = _CUSTOM_LABEL,
    ) -> Target:
        """kRPC's rotation in a frame of the caller's own."""
        with as_input_errors():
            attitude = ksp.attitude_from_ksp(xyzw)
        steer = Steer.ATTITUDE if holds_roll else Steer.NOSE
        return cls(label, Reference.CUSTOM, attitude, steer, custom_frame=custom_frame)


def _of_angles(frame: str, values: Mapping[str, Any]) -> Target:
    yaw, pitch = values.get("yaw", 0.0), values.get("pitch", 0.0)
    if "roll_rate" not in values:
        values = {"roll": 0.0, **values}
    name = f"{frame} {'heading' if frame == 'surface' else 'yaw'} {short(yaw)}°"
    reference, reference_from_frame = FRAMES[frame]
    mode = Mode(reference, yaw, pitch)
    return _built(f"{name}, pitch {short(pitch)}°", mode, reference_from_frame, values)


def _of_mode(name: str, values: Mapping[str, Any]) -> Target:
    mode = MODES[name]
    if mode.steer is Steer.RATE:
        for key, value in values.items():
            if key not in ("axis", "manual", "roll_rate", "max_aoa", "max_lean") and value != FREE:
                raise InputError(
                    f"The mode '{name}' points nowhere, so it takes no {key.replace('_', ' ')}. "
                    "Leave that out, or use 'hold'."
                )
    base = FRAMES["lvlh"][1] if mode.reference is Reference.ORBITAL else _IDENTITY
    return _built(name, mode, base, values, rates_move_offset=True)


def _built(
    name: str,
    mode: Mode,
    reference_from_frame: Quaternion,
    values: Mapping[str, Any],
    *,
    rates_move_offset: bool = False,
) -> Target:
    """Put the parts together. `values` have been checked."""
    roll_deg = values.get("roll", FREE)
    direction = reference_from_frame * _turn(mode.yaw_deg, mode.pitch_deg, values.get("bank", 0.0))
    yaw_offset_deg = values.get("yaw_offset", 0.0)
    desired = direction * _turn(
        yaw_offset_deg, values.get("pitch_offset", 0.0), 0.0 if roll_deg == FREE else roll_deg
    )
    steer = _roll_rule(mode, values)
    # A roll rate moves a roll that is held, and is otherwise a spin.
    is_spin = steer is not Steer.ATTITUDE
    spin_rad_s = math.radians(values.get("roll_rate", 0.0)) if is_spin else 0.0
    manual = values.get("manual", ())
    axis = _unit_axis(values.get("axis", "nose"))
    if spin_rad_s and axis == NOSE and "roll" in manual:
        raise InputError("Roll cannot both be manual and have a rate. Give one of the two.")
    zero_angles = direction if rates_move_offset else reference_from_frame
    yawed = zero_angles * _turn(yaw_offset_deg if rates_move_offset else mode.yaw_deg)
    is_levelled = mode.reference is not Reference.HELD or roll_deg != FREE or "bank" in values
    return Target(
        ", ".join([name, *in_words(values)]),
        mode.reference,
        desired,
        steer,
        axis,
        spin_rad_s,
        ("roll" in manual, "pitch" in manual, "yaw" in manual),
        _given_rates(values, yawed, ZERO if is_spin else nose_of(desired)),
        math.radians(values["max_aoa"]) if "max_aoa" in values else None,
        math.radians(values["max_lean"]) if "max_lean" in values else None,
        mode.law,
        mode.up if is_levelled else None,
        warnings=slips(values),
    )


def _roll_rule(mode: Mode, values: Mapping[str, Any]) -> Steer:
    if mode.steer is Steer.RATE:
        return Steer.RATE
    if "roll" in values:
        return Steer.NOSE if values["roll"] == FREE else Steer.ATTITUDE
    if "roll_rate" in values:
        return Steer.NOSE
    return Steer.ATTITUDE if "bank" in values else mode.steer


def _given_rates(
    values: Mapping[str, Any], yawed: Quaternion, roll_axis: Vector3
) -> tuple[Vector3, ...]:
    """Each angle's rate about its own axis. A spin alone leaves the direction's to be inferred."""
    if not (
        values.keys() & {"yaw_rate", "pitch_rate"} or (any(roll_axis) and "roll_rate" in values)
    ):
        return ()
    axes = {
        "roll_rate": roll_axis,
        "pitch_rate": yawed.rotate(BODY_AXES["right"]),
        "yaw_rate": yawed.rotate(BODY_AXES["belly"]),
    }
    return tuple(scaled(axes[name], math.radians(values[name])) for name in axes if name in values)


def _unit_axis(axis: str | Vector3) -> Vector3 | None:
    if isinstance(axis, str):
        return None if axis == THRUST else BODY_AXES[axis]
    return ksp.direction_from_ksp(checks.direction(axis, "The axis"))


def _turn(yaw: float = 0.0, pitch: float = 0.0, roll: float = 0.0) -> Quaternion:
    return Quaternion.from_euler("ZYX", map(math.radians, (yaw, pitch, roll)))


def _frame_from_ksp(frame: str) -> Quaternion:
    """kRPC's surface frame is the only one whose axes are not those of zero angles."""
    return ksp.SURFACE_FROM_NED.inverse() if frame == "surface" else _IDENTITY
