"""The `target` section of a config."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import AliasChoices, BeforeValidator, Field, TypeAdapter, model_validator

from autopilot import guidance
from autopilot.config.base import AnyCase, BadKeyError, Section
from autopilot.config.names import FRAMES, MODES
from autopilot.guidance.body_axis import BODY_AXES, THRUST
from autopilot.guidance.pointing_options import (
    FASTEST_DEG_S,
    FREE,
    body_axis,
    is_free,
    manual_axes,
)

_NOSE_KEYS = ("frame", "yaw", "pitch")

if TYPE_CHECKING:
    ModeName = str
    FrameName = str
else:
    ModeName, FrameName = Literal[MODES], Literal[FRAMES]

Degrees = Annotated[float, Field(ge=-3600, le=3600, allow_inf_nan=False)]
Rate = Annotated[float, Field(ge=-FASTEST_DEG_S, le=FASTEST_DEG_S)]
Cone = Annotated[float, Field(gt=0, le=180)]
_DEGREES: TypeAdapter[float] = TypeAdapter(Degrees)


def _as_roll(value: object) -> object:
    """Checked here, because a union would report one mistake for each of its members."""
    if is_free(value):
        return FREE
    if isinstance(value, str) and not any(map(str.isdigit, value)):
        raise ValueError(f"expected a number of degrees or 'free', but found '{value[:40]}'.")
    return _DEGREES.validate_python(value)


def _optional(description: str, *names: str) -> Any:
    aliases = AliasChoices(*names) if names else None
    return Field(default=None, description=description, validation_alias=aliases)


class Target(Section):
    """Where to point."""

    synonyms: ClassVar[Mapping[str, str]] = {"heading": "yaw", "heading_rate": "yaw_rate"}

    mode: Annotated[ModeName, AnyCase] | None = _optional(f"{', '.join(MODES)}.")
    frame: Annotated[FrameName, AnyCase] | None = _optional(
        f"What the angles are measured in: {', '.join(FRAMES)}."
    )
    yaw: Degrees | None = _optional(
        "Degrees, nose right. Also written `heading`.", "yaw", "heading"
    )
    pitch: Degrees | None = _optional("Degrees, nose up.")
    roll: Annotated[Degrees | Literal["free"], BeforeValidator(_as_roll)] | None = _optional(
        "Degrees, right wing down, or `free` to only damp it. Without it, roll is free for a "
        "mode and 0 for angles."
    )
    axis: Annotated[str | tuple[float, float, float], BeforeValidator(body_axis)] | None = (
        _optional(f"What is pointed: {', '.join(BODY_AXES)}, {THRUST}, or [right, forward, down].")
    )
    pitch_offset: Degrees | None = _optional("Degrees above the target's direction.")
    yaw_offset: Degrees | None = _optional("Degrees to the right of the target's direction.")
    bank: Degrees | None = _optional(
        "Degrees to the right about the target's direction, before the offsets."
    )
    max_aoa: Cone | None = _optional("The largest angle of attack, in degrees from the airflow.")
    max_lean: Cone | None = _optional("The largest lean, in degrees from straight up.")
    yaw_rate: Rate | None = _optional(
        "Degrees a second by which the yaw moves. Also written `heading_rate`.",
        "yaw_rate",
        "heading_rate",
    )
    pitch_rate: Rate | None = _optional("Degrees a second by which the pitch moves.")
    roll_rate: Rate | None = _optional("Degrees a second to spin at, while the direction holds.")
    manual: Annotated[tuple[str, ...] | str, BeforeValidator(manual_axes)] | None = _optional(
        "The axes that you fly by hand, such as [pitch, yaw]."
    )

    @model_validator(mode="after")
    def _can_be_flown(self) -> "Target":
        aims = [key for key in _NOSE_KEYS if getattr(self, key) is not None]
        if self.mode and aims:
            raise BadKeyError(
                "mode", f"'{self.mode}' and '{aims[0]}' both aim the nose. Keep one of the two."
            )
        guidance.Target.of(**dict(self))
        return self


def forget_replaced_target(base: dict[str, Any], layer: Mapping[str, Any]) -> None:
    """A mode and angles are two ways to aim, so the later one replaces the earlier target whole.

    Options that came with no direction, such as a lone `max_aoa`, are meant for any, and stay.
    """
    gives_angles = any(layer.get(key) is not None for key in _NOSE_KEYS)
    has_direction = any(base[key] not in (None, FREE) for key in ("mode", "roll", *_NOSE_KEYS))
    if has_direction and (layer.get("mode") or (base["mode"] and gives_angles)):
        base.update(dict.fromkeys(base))
