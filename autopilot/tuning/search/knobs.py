"""The settings that the search moves, and how a tuned set goes back into a user's config."""

from typing import Any

from autopilot.config.model import Config
from autopilot.signals import AXES

_FLYING_KEYS = {"law", "gains", "plain", "limits", "adapt", "measure_parts", "error_angles"}


def flying_part(config: Config, name: str, stage: int | None) -> Config:
    """Only what decides how this vessel turns, with its overrides applied."""
    return Config.model_validate(config.for_vessel(name, stage).model_dump(include=_FLYING_KEYS))


def usual_config(config: Config) -> Config:
    """The config with the cascade's default gains and limits."""
    return config.model_copy(update={"gains": Config().gains, "limits": Config().limits})


def with_flying_part(config: Config, tuned: Config, name: str, stage: int | None) -> Config:
    """The config with the tuned settings in effect for this vessel, and all else as it was."""
    if tuned == flying_part(config, name, stage):
        return config
    if not any(override.applies_to(name, stage) for override in config.overrides):
        return config.model_copy(update={key: getattr(tuned, key) for key in _FLYING_KEYS})
    # The overrides would win over anything but a later one.
    sections = {"plain"} if tuned.law == "plain" else {"gains", "limits"}
    last = {"vessel": name, "stage": stage} | tuned.model_dump(include=sections)
    return config.updated({"overrides": (*config.overrides, last)})


def differences(before: Config, after: Config) -> dict[str, tuple[Any, Any]]:
    """Each setting that differs, by its key in a file, with its two values."""
    old, new = _settings(before), _settings(after)
    changed = {key: (old[key], new[key]) for key in old if old[key] != new[key]}
    for key in [key for key in changed if f".{AXES[0]}." in key]:
        keys = [key.replace(AXES[0], axis) for axis in AXES]
        if all(changed.get(each) == changed[key] for each in keys):
            changed[key.replace(AXES[0], "all")] = changed[key]
            changed = {each: values for each, values in changed.items() if each not in keys}
    return dict(sorted(changed.items()))


def _settings(config: Config) -> dict[str, Any]:
    gains = {
        f"gains.{axis}.{loop}.{term}": value
        for axis in AXES
        for loop, terms in config.axis_gains(axis)
        for term, value in terms
    }
    plain = {
        f"plain.{axis}.{term}": value for axis in AXES for term, value in config.plain_gains(axis)
    }
    return gains | plain | {f"limits.{key}": value for key, value in config.limits}
