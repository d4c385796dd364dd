"""Find the gains in a config that cannot hold a vessel steady, before it flies."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

from autopilot.config.model import Config, Override
from autopilot.control.settings import Settings
from autopilot.matrices import triple
from autopilot.plant import ByKind
from autopilot.signals import AXES, Terms
from autopilot.stability import AxisPlant, Loop

# With less damping, each swing is over half the size of the last.
LEAST_DAMPING = 0.1
# The plain law's gains are for one vessel, so they are faulted only if they suit none of these.
_AUTHORITIES_RAD_S2 = [10 ** (power / 3) for power in range(-12, 10)]
_TERMS = ("kp", "ki", "kd")


class _Gain(NamedTuple):
    path: tuple[str, ...]
    """Below the axis, such as ("rate", "kd")."""
    value: float
    default: float


def gain_warnings(config: Config) -> list[str]:
    """One sentence for each fault, naming its keys. Only the law in use is looked at."""
    warnings = dict.fromkeys(_warnings(config, config, []))
    for override in config.overrides:
        vessel = override.vessel, override.stage
        applying = [(n, o) for n, o in enumerate(config.overrides) if o.applies_to(*vessel)]
        warnings |= dict.fromkeys(_warnings(config, config.for_vessel(*vessel), applying))
    return list(warnings)


def _warnings(
    written: Config, flown: Config, overrides: list[tuple[int, Override]]
) -> Iterator[str]:
    is_plain = flown.law == "plain"
    for axis in AXES:
        gains = _gains(flown, axis)
        values = tuple(gain.value for gain in gains)
        if (damping := _damping(values)) >= LEAST_DAMPING:
            continue
        changed = [gain for gain in gains if gain.value != gain.default]
        mending = [
            gain
            for gain in changed
            if _damping(tuple(g.default if g is gain else g.value for g in gains)) >= LEAST_DAMPING
        ]
        faults = [
            f"{_key(written, overrides, axis, gain.path)}: {gain.value:g} is too "
            + ("high" if gain.value > gain.default else "low")
            + f" (the default is {gain.default:g})"
            for gain in mending or changed
        ]
        where = "any vessel outside the air" if is_plain else "a typical vessel"
        trouble = "cannot be stable" if damping <= 0 else "will swing for a long time"
        named = (", or " if mending else ", and ").join(faults)
        yield f"{named}. With these gains the loop {trouble} on {where}."


def _gains(config: Config, axis: str) -> list[_Gain]:
    if config.law == "plain":
        own, usual = config.plain_gains(axis), Config().plain.all
        return [_Gain((term,), getattr(own, term), getattr(usual, term)) for term in _TERMS]
    loops, defaults = config.axis_gains(axis).model_dump(), Config().gains.all.model_dump()
    return [
        _Gain((loop, term), loops[loop][term], defaults[loop][term])
        for loop in ("angle", "rate")
        for term in _TERMS
    ]


@functools.lru_cache(maxsize=256)
def _damping(values: tuple[float, ...]) -> float:
    """At best, for the plain law's three gains or the cascade's six."""
    terms = [triple([value] * 3) for value in values]
    settings = Settings.of(Config())._replace(angle_gains=Terms(*terms[:3]))
    if len(values) > 3:
        return Loop(settings._replace(rate_gains=Terms(*terms[3:])), 0, AxisPlant()).damping()[0]
    plants = [AxisPlant(ByKind(rcs=each)) for each in _AUTHORITIES_RAD_S2]
    return max(Loop(settings._replace(is_plain=True), 0, plant).damping()[0] for plant in plants)


def _key(
    config: Config, overrides: list[tuple[int, Override]], axis: str, path: tuple[str, ...]
) -> str:
    """Where the value in force was written. Later overrides win, and an axis wins over `all`."""
    section = "plain" if config.law == "plain" else "gains"
    layers = [(f"overrides[{number + 1}].", each) for number, each in reversed(overrides)]
    keys = [
        prefix + ".".join((section, group, *path))
        for prefix, layer in [*layers, ("", config)]
        for group in (axis, "all")
        if functools.reduce(getattr, (section, group, *path), layer) is not None
    ]
    return keys[0]
