"""A piece of advice, and the change behind it in a form that a program can apply."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

from autopilot.config.model import Config

Settings: TypeAlias = Mapping[str, float | bool | None]
"""Values by their keys in a config, such as `gains.all.rate.kd`."""


class Advice(NamedTuple):
    kind: str
    finding: str
    fix: str
    """Settings stand between backticks."""
    settings: Settings = MappingProxyType({})
    """What to change in the config."""
    conditions: Mapping[str, float] = MappingProxyType({})
    """What to change outside it: `delay_ticks`, `missed_share`, `torque_factor` or `bending`."""

    def as_json(self) -> dict[str, Any]:
        changes = {"settings": dict(self.settings), "conditions": dict(self.conditions)}
        return self._asdict() | changes


def value_of(config: Config, key: str) -> Any:
    value: Any = config
    for name in key.split("."):
        value = getattr(value, name)
    return value


def with_settings(config: Config, settings: Settings) -> Config:
    """The config as it reads once these lines of its file are edited, and no others."""
    data = config.model_dump()
    for key, value in settings.items():
        *names, last = key.split(".")
        section = data
        for name in names:
            section = section[name]
        section[last] = value
    return Config.model_validate(data)


def describe_settings(config: Config, settings: Settings) -> str:
    """Such as "lower `gains.all.rate.kd` from 3 to 0"."""
    *others, last = (_change(key, value_of(config, key), new) for key, new in settings.items())
    return f"{', '.join(others)} and {last}" if others else last


def _change(key: str, old: float | bool | None, new: float | bool | None) -> str:
    if new is None or isinstance(new, bool):
        return f"set `{key}` to {'null' if new is None else str(new).lower()}"
    if old is None:
        return f"set `{key}` to {new:g}"
    return f"{'raise' if new > old else 'lower'} `{key}` from {old:g} to {new:g}"
