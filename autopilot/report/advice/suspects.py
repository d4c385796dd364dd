"""The settings that may have spoilt a flight, each with a value to try instead."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from autopilot.config import load_config
from autopilot.config.model import Config, Limits
from autopilot.config.names import PROFILES
from autopilot.figures import SETTLED_DEG
from autopilot.plant import SURFACE_RATE_PER_S
from autopilot.recording.flight import Array
from autopilot.report.advice.remedy import Settings, value_of
from autopilot.report.advice.stand_in import StandIn
from autopilot.signals import AXES

_GAINS = ("kp", "ki", "kd")
_LARGEST_GAIN = 1e4
# The stand-in is rigid, but a quicker loop may ring a real vessel, so no flight is held to one.
_MOST_CROSSOVER_RAD_S = 4.0
_INTEGRAL_LEADS = 4
"""kp/ki over kd/kp, as Ziegler and Nichols have it."""


class Suspects(NamedTuple):
    sound: Settings
    """Changes after which the config is as good as we know how to make it."""
    smaller: list[Settings]
    """For the plain law, changes of fewer keys, which may be enough."""


def suspects(config: Config, stand_in: StandIn, turn_rad: float) -> Suspects:
    if config.law == "plain":
        return _of_plain_law(config, stand_in, turn_rad)
    return Suspects(dict(_beyond_the_profiles(config)), [])


def _beyond_the_profiles(config: Config) -> Iterator[tuple[str, float | bool | None]]:
    """The defaults suit any vessel. A value within the bundled profiles' range is a choice."""
    keys = {f"limits.{name}": f"limits.{name}" for name in Limits.model_fields} | {"adapt": "adapt"}
    for gain in (f"{loop}.{name}" for loop in ("angle", "rate") for name in _GAINS):
        keys |= dict.fromkeys(_axes_by_key(config, "gains", gain), f"gains.all.{gain}")
    for key, shared_key in keys.items():
        # No limit at all lies above every other.
        flown, *usual = (
            np.inf if value is None else value
            for value in (value_of(config, key), *(value_of(p, shared_key) for p in _profiles()))
        )
        if not min(usual) <= flown <= max(usual):
            yield key, value_of(Config(), shared_key)


@cache
def _profiles() -> list[Config]:
    return [load_config(name) for name in PROFILES]


def _axes_by_key(config: Config, section: str, gain: str) -> dict[str, list[int]]:
    """The keys that set a gain, each with the axes that take it from there."""
    axes: dict[str, list[int]] = {}
    for index, axis in enumerate(AXES):
        is_own = value_of(config, f"{section}.{axis}.{gain}") is not None
        axes.setdefault(f"{section}.{axis if is_own else 'all'}.{gain}", []).append(index)
    return axes


def _of_plain_law(config: Config, stand_in: StandIn, turn_rad: float) -> Suspects:
    """Each gain set to suit the others as they were flown, and then all three designed afresh."""
    kp, _, kd = np.array([[getattr(config.plain_gains(a), g) for a in AXES] for g in _GAINS])
    new_kp, new_ki, new_kd = design = _designed_gains(stand_in, turn_rad)
    lead_s, authority_rad_s2 = new_kd / new_kp, np.maximum(stand_in.authority_rad_s2, 1e-9)

    def shared(gain: str, values: Array, pick: Callable[[Array], float]) -> Settings:
        """A key that several axes share must suit the one that needs the most caution."""
        axes_by_key = _axes_by_key(config, "plain", gain)
        picked = {key: _rounded(pick(values[axes])) for key, axes in axes_by_key.items()}
        return {key: value for key, value in picked.items() if value != value_of(config, key)}

    # The damping ratio is ½·kd·√(authority/kp), and should be 0.7 or more.
    one_gain = [
        shared("kp", np.minimum(kd / lead_s, authority_rad_s2 * kd**2 / 2), min),
        shared("kd", np.maximum(kp * lead_s, np.sqrt(2 * kp / authority_rad_s2)), max),
        shared("kd", new_kd, min),
        shared("ki", np.zeros(3), min),
        shared("ki", kp / (_INTEGRAL_LEADS * lead_s), min) if new_ki.any() else {},
    ]
    all_gains = {
        **shared("kp", new_kp, min),
        **shared("ki", new_ki, max),
        **shared("kd", new_kd, min),
    }
    sound = {
        f"plain.{axis}.{gain}": _rounded(value)
        for axis, gains in zip(AXES, design.T, strict=True)
        for gain, value in zip(_GAINS, gains, strict=True)
        if _rounded(value) != getattr(config.plain_gains(axis), gain)
    }
    one_key = [{key: value} for each in one_gain if len(each) > 1 for key, value in each.items()]
    return Suspects(sound, [each for each in (*one_key, *one_gain, all_gains) if each])


def _designed_gains(stand_in: StandIn, turn_rad: float) -> Array:
    """Rows of kp, ki and kd for a double integrator with a delay and a limited input."""
    craft = stand_in.craft
    authority_rad_s2 = np.maximum(stand_in.authority_rad_s2, 1e-9)
    trim = np.minimum(abs(stand_in.disturbance_rad_s2) / authority_rad_s2, 0.9)
    lags_s = [
        each.lag + (0.25 / SURFACE_RATE_PER_S if each.rate else 0) for each in craft.actuators
    ]
    late_s = (craft.delay + 0.5) * craft.tick + max(lags_s, default=0.0)
    # The input changes sign at an error of kd/kp times the rate. In a turn at full torque that
    # must be by half way, which takes ½·√(turn/authority), and the delay comes on top.
    lead_s = 0.5 * np.sqrt(turn_rad / (authority_rad_s2 * (1 - trim))) + 4 * late_s
    # The delay then costs 0.4 rad of phase at most. Beyond 10/lead, more gain only adds noise.
    most_rad_s = min(0.4 / late_s, _MOST_CROSSOVER_RAD_S)
    lead_s = np.maximum(lead_s, 2 / most_rad_s)  # For a damping ratio of 0.7.
    crossover_rad_s = np.minimum(most_rad_s, 10 / lead_s)
    kd = crossover_rad_s / authority_rad_s2
    kp = kd / lead_s
    has_offset = np.degrees(trim / kp) > SETTLED_DEG / 2
    return np.array([kp, has_offset * kp / (_INTEGRAL_LEADS * lead_s), kd])


def _rounded(gain: float) -> float:
    return min(float(f"{gain:.2g}"), _LARGEST_GAIN)
