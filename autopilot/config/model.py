"""What a config holds, its defaults, and how one is laid over another. No I/O."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
    model_validator,
)

from autopilot.config.base import AnyCase, Document, Name, Section, single_spaced
from autopilot.config.gains import GainChanges, Gains, LoopGains, PlainChanges, PlainGains, PlainPid
from autopilot.config.mistakes import list_mistakes
from autopilot.config.names import ErrorAngles
from autopilot.config.target_keys import Target, forget_replaced_target
from autopilot.errors import InputError
from autopilot.signals import AXES

__all__ = ["Config", "Connection", "Limits", "LoopGains", "Override", "Target"]

Port = Annotated[int, Field(ge=1, le=65535)]
Limit = Annotated[float, Field(ge=1e-3, le=1e6)]


class Limits(Section):
    """Bounds on turning and on the use of RCS."""

    max_rate_deg_s: Limit = Field(default=90.0, description="The fastest turn.")
    max_acceleration_deg_s2: Limit = Field(
        default=360.0, description="The hardest start or stop of a turn."
    )
    max_spin_up_s: Limit | None = Field(
        default=None,
        description="Coast once at the rate that full torque reaches in this time, which saves "
        "fuel. null is no limit.",
    )
    braking: float = Field(
        default=0.9,
        ge=1e-3,
        le=1,
        description="The share of the torque that a turn plans to brake with, up to 1. "
        "Lower it if turns overshoot.",
    )
    deadband_deg: float = Field(
        default=0.0, ge=0, le=180, description="Errors under this are left alone."
    )
    min_pulse: float = Field(
        default=0.05,
        ge=0.05,
        le=1,
        description="RCS is fired in pulses of at least this input, from 0.05 to 1. "
        "The game ignores less.",
    )


class LimitChanges(Limits):
    """The limits that an override changes."""

    # Null is itself a value of max_spin_up_s, so what counts is which keys were written.
    @model_serializer(mode="wrap")
    def _written_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if key in self.model_fields_set}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LimitChanges) and self.model_dump() == other.model_dump()

    def __hash__(self) -> int:
        return hash(frozenset(self.model_dump().items()))


class Override(Section):
    """Gains and limits for one vessel, one stage, or one stage of one vessel."""

    vessel: Name | None = Field(
        default=None, description="The vessel's name in the game, in any case."
    )
    stage: int | None = Field(
        default=None, ge=-1, le=9999, description="The vessel's current stage."
    )
    gains: GainChanges = GainChanges()
    plain: PlainChanges = PlainChanges()
    limits: LimitChanges = LimitChanges()

    @model_validator(mode="after")
    def _has_condition(self) -> "Override":
        if self.vessel is None and self.stage is None:
            raise ValueError("say when this applies, with 'vessel', 'stage' or both.")
        return self

    def applies_to(self, name: str | None, stage: int | None) -> bool:
        return self.stage in (None, stage) and (
            self.vessel is None or self.vessel.casefold() == single_spaced(name or "").casefold()
        )


class Connection(Section):
    """How to reach the kRPC server."""

    address: str = Field(
        default="127.0.0.1",
        min_length=1,
        max_length=253,
        description="The computer that runs the game.",
    )
    rpc_port: Port = Field(default=50000, description="The RPC port in the game's kRPC window.")
    stream_port: Port = Field(
        default=50001, description="The stream port in the same window. kRPC 0.8 has none."
    )
    reconnect: bool = Field(default=False, description="Connect again when the connection is lost.")
    silence_timeout_s: float = Field(
        default=120.0,
        ge=1e-3,
        le=1e6,
        description="Count the connection as lost when the game does not answer this long.",
    )


class Config(Document):
    """Everything that a user can set. Every key is optional."""

    law: Annotated[Literal["cascade", "plain"], AnyCase] = Field(
        default="cascade",
        description="cascade flies any craft, with `gains` and `limits`. plain is one PID per axis "
        "from the angle to the input, with the gains under `plain` and nothing else.",
    )
    gains: Gains = Field(
        default=Gains(),
        description="Two PID loops per axis. They are scaled by the vessel's torque and inertia, "
        "so the same gains suit most craft.",
    )
    limits: Limits = Field(default=Limits(), description="How hard the vessel may be flown.")
    plain: PlainGains = Field(default=PlainGains(), description="The gains of `law: plain`.")
    adapt: bool = Field(
        default=True,
        description="Measure the true torque and the delay in flight, and lower the gains while "
        "the inputs oscillate. false flies on the game's figures alone.",
    )
    measure_parts: bool = Field(
        default=True,
        description="Steer on the mean turn of the heaviest parts, which hardly shows bending. "
        "false uses the rate that the game gives for the vessel.",
    )
    error_angles: Annotated[ErrorAngles, AnyCase] = Field(
        default="swing-twist",
        description="How the error becomes yaw, pitch and roll. swing-twist moves the nose along "
        "a great circle; tait-bryan curves the path of a large turn.",
    )
    target: Target = Field(
        default=Target(),
        description="Where to point: a mode, or angles in a frame. With neither, the vessel "
        "holds still. Flags win over these keys.",
    )
    connection: Connection = Field(
        default=Connection(), description="How to reach the kRPC server. Flags win over these keys."
    )
    overrides: tuple[Override, ...] = Field(
        default=(),
        description="Gains and limits that switch by themselves with the vessel's name, its stage "
        "or both. Later entries win. For example:\n"
        "  overrides:\n"
        "  - vessel: Kerbal X\n"
        "    stage: 2\n"
        "    limits: {max_rate_deg_s: 10}",
    )

    def axis_gains(self, axis: str) -> LoopGains:
        """The gains in effect for "pitch", "yaw" or "roll"."""
        own = getattr(self.gains, axis).model_dump(exclude_none=True)
        return LoopGains.model_validate(_deep_merge(self.gains.all.model_dump(), own))

    def plain_gains(self, axis: str) -> PlainPid:
        """The plain law's gains in effect for "pitch", "yaw" or "roll"."""
        own = getattr(self.plain, axis).model_dump(exclude_none=True)
        return self.plain.all.model_copy(update=own)

    def for_vessel(self, name: str | None, stage: int | None) -> "Config":
        """The matching overrides applied, and none left: ask the original again after staging."""
        config = self.model_copy(update={"overrides": ()})
        for override in self.overrides:
            if override.applies_to(name, stage):
                gains = override.model_dump(include={"gains", "plain"}, exclude_none=True)
                config = config.updated(gains | {"limits": override.limits.model_dump()})
        return config

    def updated(self, changes: Mapping[str, Any]) -> "Config":
        """A copy with these keys, nested as in a file, laid over it. A list replaces a list."""
        try:
            layer = Config.model_validate(changes).model_dump(exclude_unset=True)
            base = self.model_dump()
            for section in ("gains", "plain"):
                for axis in AXES:
                    _forget_replaced(base[section][axis], layer.get(section, {}).get("all", {}))
            forget_replaced_target(base["target"], layer.get("target", {}))
            return Config.model_validate(_deep_merge(base, layer))
        except ValidationError as error:
            raise InputError("\n".join(map(str, list_mistakes(error, Config)))) from None


def _forget_replaced(axis: dict[str, Any], for_all: Mapping[str, Any]) -> None:
    """A later `all` means every axis, even one that had its own value for that gain."""
    for key, value in for_all.items():
        if isinstance(value, dict):
            _forget_replaced(axis[key], value)
        else:
            axis[key] = None


def _deep_merge(base: Mapping[str, Any], layer: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in layer.items():
        merged[key] = _deep_merge(base[key], value) if isinstance(value, dict) else value
    return merged
