"""Craft files: what the simulator needs to know about a vessel.

A simple craft, defined here, is one rigid body. The other kind is in `parts/blueprint.py`.
Units are SI. Signs are a pilot's: nose up, right wing down, nose right.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from autopilot.config.base import AnyCase, BadKeyError, Document, Name, Section
from autopilot.config.parse import LineError, decode, parse
from autopilot.config.read import Source, locate, parse_model, read_bytes
from autopilot.config.write import model_to_yaml
from autopilot.files import BUNDLED_CONFIGS
from autopilot.sim.parts import require_mujoco
from autopilot.sim.parts.blueprint import PartsCraft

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


def _spread_one_number(value: Any) -> Any:
    return value if isinstance(value, Mapping | PerAxis) else dict.fromkeys(AXES, value)


def _complete_with_ones(given: PerAxis) -> PerAxis:
    complete = dict.fromkeys(AXES, 1.0) | given.model_dump(exclude_unset=True)
    return _within(PerAxis(**complete), -1e3, 1e3)


_Factor = Annotated[float, Field(ge=-1e3, le=1e3)]
_Inertia = Annotated[PerAxis, AfterValidator(lambda values: _within(values, _LEAST_INERTIA))]
_Effectiveness = Annotated[
    PerAxis, BeforeValidator(_spread_one_number), AfterValidator(_complete_with_ones)
]


class Actuator(Section):
    """A source of control torque."""

    kind: Annotated[Literal["wheel", "rcs", "gimbal", "surface"], AnyCase]
    torque: Annotated[PerAxis, AfterValidator(lambda values: _within(values, 0))]
    lag: float = Field(default=0.0, ge=0, le=1e3)
    rate: float | None = Field(default=None, gt=0, le=1e6)
    threshold: float = Field(default=0.0, ge=0, le=1)
    back: float = Field(default=1.0, ge=0, le=1e3)
    effectiveness: _Factor = 1.0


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
    yaw_stiffness: Amount | None = Field(default=None, description="If it differs from pitch's.")
    damping: PerAxis = Field(default=PerAxis(), description="N m per rad/s of turning.")
    lift: Annotated[PerAxis, AfterValidator(lambda values: _within(values, 0))] = Field(
        default=PerAxis(),
        description="How quickly the airstream turns after the nose, per second.",
    )

    @property
    def stiffness_in_yaw(self) -> float:
        return self.stiffness if self.yaw_stiffness is None else self.yaw_stiffness


class Event(Section):
    """New values for some of a craft's keys, from the time `at` on."""

    at: float = Field(ge=0, le=1e9)
    inertia: _Inertia | None = None
    actuators: tuple[Actuator, ...] | None = Field(default=None, max_length=64)
    effectiveness: _Effectiveness | None = None
    disturbance: PerAxis | None = None
    air: Air | None = None
    reported: _Factor | None = None
    flying: bool | None = None


class Craft(Document):
    """A vessel as one rigid body, with at most one bending mode."""

    name: Name = Field(
        default="craft", description="The vessel's name, which config overrides can match."
    )
    inertia: _Inertia = Field(description="Moments of inertia, in kg m^2.")
    actuators: tuple[Actuator, ...] = Field(
        default=(),
        max_length=64,
        description="torque is in N m at full input, lag in seconds and rate in full deflections "
        "per second. Inputs under threshold count as 0. back is the share of the torque "
        "that a negative input gets, and effectiveness is its true torque over the reported.",
    )
    flex: Flex | None = Field(default=None, description="A bending mode in pitch and yaw.")
    air: Air | None = Field(default=None, description="The airstream.")
    effectiveness: _Effectiveness = Field(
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
    reported: _Factor = Field(
        default=1.0, description="Scales the reported torque, and not the true one."
    )
    flying: bool | None = Field(
        default=None, description="Whether the game says that it is in the air."
    )
    events: tuple[Event, ...] = Field(
        default=(), max_length=256, description="Each changes keys, so many seconds in."
    )

    def after(self, time_s: float) -> "Craft":
        """The craft as its events have left it at this time."""
        changes: dict[str, Any] = {}
        for event in sorted(self.events, key=lambda event: event.at):
            if event.at <= time_s:
                changes |= {key: getattr(event, key) for key in event.model_fields_set - {"at"}}
        changes = {key: value for key, value in changes.items() if value is not None}
        return self.model_copy(update=changes) if changes else self


AnyCraft = Craft | PartsCraft


def load_craft(source: Source) -> AnyCraft:
    """A bundled craft by name, or the craft in a file. One with `parts` is built from them."""
    bundled = {path.stem: path for path in sorted((BUNDLED_CONFIGS / "craft").glob("*.yaml"))}
    path = locate(source, bundled, "bundled craft")
    content = read_bytes(path)
    kind: type[AnyCraft] = PartsCraft if _is_built_from_parts(content) else Craft
    craft = parse_model(content, path, kind)[0]
    if isinstance(craft, PartsCraft):
        require_mujoco()
    if "name" in craft.model_fields_set:
        return craft
    return kind.model_validate(dict(craft) | {"name": path.stem})


def _is_built_from_parts(content: bytes) -> bool:
    try:
        lines = parse(decode(content))[1]
    except LineError:
        return False  # Reading it as either kind reports the line.
    return ("parts",) in lines or ("first_mode_hz",) in lines


def craft_to_yaml(craft: AnyCraft, header_comment: str = "") -> str:
    """A commented file that `load_craft` reads back as an equal craft."""
    return model_to_yaml(craft, craft.model_dump(mode="json", exclude_none=True), header_comment)
