"""Craft files: what the simulator needs to know about a vessel.

Units are SI. Signs are a pilot's: nose up, right wing down, nose right.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from autopilot.config.base import AnyCase, BadKeyError, Document, Name, Section
from autopilot.config.read import Source, locate, read_model
from autopilot.config.write import model_to_yaml
from autopilot.files import BUNDLED_CONFIGS

AXES = ("pitch", "roll", "yaw")
_LARGEST = 1e15
_LEAST_INERTIA = 1e-3

Amount = Annotated[float, Field(ge=-_LARGEST, le=_LARGEST)]


class PerAxis(Section):
    """One number for each axis."""

    pitch: Amount = 0.0
    roll: Amount = 0.0
    yaw: Amount = 0.0


def _within(values: PerAxis, least: float, most: float = _LARGEST) -> PerAxis:
    for axis, value in values:
        if not least <= value <= most:
            bound = f"at least {least:g}" if value < least else f"at most {most:g}"
            found = f"{value:g}" if axis in values.model_fields_set else "missing"
            raise BadKeyError(axis, f"must be {bound}, but is {found}.")
    return values


class Actuator(Section):
    """A source of control torque."""

    kind: Annotated[Literal["wheel", "rcs", "gimbal", "surface"], AnyCase]
    torque: PerAxis
    lag: float = Field(default=0.0, ge=0, le=1e3)
    rate: float | None = Field(default=None, gt=0, le=1e6)
    threshold: float = Field(default=0.0, ge=0, le=1)

    @field_validator("torque")
    @classmethod
    def _check_torque(cls, torque: PerAxis) -> PerAxis:
        return _within(torque, 0)


class Flex(Section):
    """A bending mode in pitch and yaw."""

    hz: float = Field(ge=1e-3, le=1e3, description="Its frequency.")
    damping: float = Field(ge=0, lt=1, description="Its damping ratio, under 1 so that it swings.")
    gain: float = Field(ge=-1e3, le=1e3, description="How strongly control torque bends it.")


class Air(Section):
    """The airstream."""

    stiffness: Amount = Field(
        default=0.0,
        description="N m times the sine of the angle off the airstream. Negative is unstable.",
    )
    damping: PerAxis = Field(default=PerAxis(), description="N m per rad/s of turning.")


class Craft(Document):
    """A vessel as the simulator flies it."""

    name: Name = Field(
        default="craft", description="The vessel's name, which config overrides can match."
    )
    inertia: PerAxis = Field(description="Moments of inertia, in kg m^2.")
    actuators: tuple[Actuator, ...] = Field(
        default=(),
        max_length=64,
        description="torque is in N m at full input, lag in seconds and rate in full deflections "
        "per second. Inputs under threshold count as 0.",
    )
    flex: Flex | None = Field(default=None, description="A bending mode in pitch and yaw.")
    air: Air | None = Field(default=None, description="The airstream.")
    effectiveness: PerAxis = Field(
        default=PerAxis(pitch=1, roll=1, yaw=1), description="True torque over reported torque."
    )
    disturbance: PerAxis = Field(default=PerAxis(), description="A steady torque, in N m.")
    noise: float = Field(
        default=0.00002, ge=0, le=10, description="Noise on the reported rate, in rad/s."
    )
    rate_bias: float = Field(
        default=0.0, ge=-10, le=10, description="Bias of the reported rate, in rad/s."
    )
    gyroscopic: bool = Field(
        default=True, description="Whether turning about one axis couples to others."
    )
    tick: float = Field(default=0.02, ge=1e-3, le=1, description="Seconds per physics tick.")
    delay: int = Field(default=2, ge=1, le=1000, description="Ticks until a command takes effect.")

    @field_validator("inertia")
    @classmethod
    def _check_inertia(cls, inertia: PerAxis) -> PerAxis:
        return _within(inertia, _LEAST_INERTIA)

    @field_validator("effectiveness", mode="before")
    @classmethod
    def _spread_one_number(cls, value: Any) -> Any:
        return value if isinstance(value, Mapping | PerAxis) else dict.fromkeys(AXES, value)

    @field_validator("effectiveness")
    @classmethod
    def _complete_effectiveness(cls, given: PerAxis) -> PerAxis:
        complete = dict.fromkeys(AXES, 1.0) | given.model_dump(exclude_unset=True)
        return _within(PerAxis(**complete), -1e3, 1e3)


def load_craft(source: Source) -> Craft:
    """A bundled craft by name, or the craft in a file."""
    bundled = {path.stem: path for path in sorted((BUNDLED_CONFIGS / "craft").glob("*.yaml"))}
    path = locate(source, bundled, "bundled craft")
    craft = read_model(path, Craft)
    if "name" in craft.model_fields_set:
        return craft
    return Craft.model_validate(dict(craft) | {"name": path.stem})


def craft_to_yaml(craft: Craft, header_comment: str = "") -> str:
    """A commented file that `load_craft` reads back as an equal craft."""
    return model_to_yaml(craft, craft.model_dump(mode="json", exclude_none=True), header_comment)
