"""The `target` section of a config."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import AliasChoices, Field, model_validator

from autopilot.config.base import AnyCase, BadKeyError, Section
from autopilot.config.names import FRAMES, MODES, Frame, Mode

_NOSE_KEYS = ("frame", "yaw", "pitch")

Degrees = Annotated[float, Field(ge=-3600, le=3600)]


class Target(Section):
    """Where to point."""

    synonyms: ClassVar[Mapping[str, str]] = {"heading": "yaw"}

    mode: Annotated[Mode, AnyCase] | None = Field(default=None, description=f"{', '.join(MODES)}.")
    frame: Annotated[Frame, AnyCase] | None = Field(
        default=None, description=f"What the angles are measured in: {', '.join(FRAMES)}."
    )
    yaw: Degrees | None = Field(
        default=None,
        validation_alias=AliasChoices("yaw", "heading"),
        description="Degrees, nose right. Also written `heading`.",
    )
    pitch: Degrees | None = Field(default=None, description="Degrees, nose up.")
    roll: Degrees | None = Field(
        default=None, description="Degrees, right wing down. Without it, a mode only damps roll."
    )

    @model_validator(mode="after")
    def _aims_one_way(self) -> "Target":
        aims = [key for key in _NOSE_KEYS if getattr(self, key) is not None]
        if self.mode and aims:
            raise BadKeyError(
                "mode", f"'{self.mode}' and '{aims[0]}' both aim the nose. Keep one of the two."
            )
        return self


def forget_replaced_target(base: dict[str, Any], layer: Mapping[str, Any]) -> None:
    """A mode and angles are two ways to aim the nose, so the later one replaces the earlier."""
    gives_angles = any(layer.get(key) is not None for key in _NOSE_KEYS)
    if layer.get("mode") or (base["mode"] and gives_angles):
        base.update(dict.fromkeys(base))
