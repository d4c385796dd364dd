"""The settings that the search moves, and how a tuned set goes back into a user's config."""

from typing import Any

from autopilot.config.model import Config
from autopilot.signals import AXES

_FLYING_KEYS = {"gains", "limits", "error_angles"}
_KP_RANGE = (0.05, 40.0)
_LIMIT_RANGES = {
    "braking": (0.1, 0.97),
    # A higher rate than the default's is a risk to the vessel that the model cannot see.
    "max_rate_deg_s": (0.1, Config().limits.max_rate_deg_s),
    "max_spin_up_s": (0.005, 100.0),
}
_DEADBANDS_DEG = (0.0, 0.3)


def flying_part(config: Config, name: str, stage: int | None) -> Config:
    """Only what decides how this vessel turns, with its overrides applied."""
    return Config.model_validate(config.for_vessel(name, stage).model_dump(include=_FLYING_KEYS))


def with_flying_part(config: Config, tuned: Config, name: str, stage: int | None) -> Config:
    """The config with the tuned settings in effect for this vessel, and all else as it was."""
    if tuned == flying_part(config, name, stage):
        return config
    if not any(override.applies_to(name, stage) for override in config.overrides):
        return config.model_copy(update={key: getattr(tuned, key) for key in _FLYING_KEYS})
    # The overrides would win over anything but a later one.
    last = {"vessel": name, "stage": stage} | tuned.model_dump(include={"gains", "limits"})
    return config.updated(
        {"error_angles": tuned.error_angles, "overrides": (*config.overrides, last)}
    )


def turned(config: Config, knob: str, factor: float, free_spin_up_s: float) -> Config:
    """The config with one setting scaled. `kp` is both loops'.

    A spin-up without a limit counts as `free_spin_up_s`.
    """
    data = config.model_dump()
    limits = data["limits"]
    if knob == "deadband_deg":
        limits[knob] = _DEADBANDS_DEG[factor > 1]
    elif knob not in _LIMIT_RANGES:
        for loops in data["gains"].values():
            for loop, gains in loops.items():
                if f"{loop}.kp".endswith(knob) and gains["kp"] is not None:
                    gains["kp"] = _scaled(gains["kp"], factor, _KP_RANGE)
    elif limits[knob] is not None or factor < 1:
        limits[knob] = _scaled(limits[knob] or free_spin_up_s, factor, _LIMIT_RANGES[knob])
    return Config.model_validate(data)


def differences(before: Config, after: Config) -> dict[str, tuple[Any, Any]]:
    """Each setting that differs, by its key in a file, with its two values."""
    old, new = _settings(before), _settings(after)
    changed = {key: (old[key], new[key]) for key in old if old[key] != new[key]}
    for key in [key for key in changed if key.startswith(f"gains.{AXES[0]}.")]:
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
    limits = {f"limits.{key}": value for key, value in config.limits}
    return gains | limits | {"error_angles": config.error_angles}


def _scaled(value: float, factor: float, bounds: tuple[float, float]) -> float:
    """Two digits are as many as matter, and easy to read."""
    return float(f"{min(max(value * factor, bounds[0]), bounds[1]):.2g}")
