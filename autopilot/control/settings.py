"""A config as the loops use it: plain floats in radians, eased in when they change."""

import math
from typing import NamedTuple

from autopilot.config.model import Config
from autopilot.signals import AXES, Snapshot

PidGains = tuple[float, ...]
_NO_LIMIT_S = 1e9
_EASING_S = 0.6


class Settings(NamedTuple):
    angle_gains: tuple[PidGains, ...]
    rate_gains: tuple[PidGains, ...]
    max_rate_rad_s: float
    max_acceleration_rad_s2: float
    max_spin_up_s: float
    braking: float
    deadband_rad: float
    min_pulse: float
    tait_bryan: bool


class SettingsInFlight:
    """Follows the config and the vessel's overrides. New gains slide in, to avoid a kick."""

    def __init__(self, config: Config) -> None:
        self._now: Settings | None = None
        self.configure(config)

    def configure(self, config: Config) -> None:
        self._config = config
        self._vessel: tuple[str, int] | None = None

    def advance(self, snapshot: Snapshot, step_s: float) -> Settings:
        if (vessel := (snapshot.vessel_name, snapshot.stage)) != self._vessel:
            self._vessel = vessel
            self._goal = _settings_of(self._config.for_vessel(*vessel))
            self._easing_left_s = _EASING_S
        if self._now is None or self._easing_left_s <= step_s:
            self._now, self._easing_left_s = self._goal, 0.0
        else:
            share = step_s / self._easing_left_s
            self._easing_left_s -= step_s
            self._now = self._goal._replace(
                angle_gains=_toward(self._now.angle_gains, self._goal.angle_gains, share),
                rate_gains=_toward(self._now.rate_gains, self._goal.rate_gains, share),
            )
        return self._now


def _toward(
    now: tuple[PidGains, ...], goal: tuple[PidGains, ...], share: float
) -> tuple[PidGains, ...]:
    return tuple(
        tuple(a + share * (b - a) for a, b in zip(axis_now, axis_goal, strict=True))
        for axis_now, axis_goal in zip(now, goal, strict=True)
    )


def _settings_of(config: Config) -> Settings:
    gains = [config.axis_gains(axis) for axis in AXES]
    limits = config.limits
    return Settings(
        angle_gains=tuple((each.angle.kp, each.angle.ki, each.angle.kd) for each in gains),
        rate_gains=tuple((each.rate.kp, each.rate.ki, each.rate.kd) for each in gains),
        max_rate_rad_s=math.radians(limits.max_rate_deg_s),
        max_acceleration_rad_s2=math.radians(limits.max_acceleration_deg_s2),
        max_spin_up_s=limits.max_spin_up_s or _NO_LIMIT_S,
        braking=limits.braking,
        deadband_rad=math.radians(limits.deadband_deg),
        min_pulse=limits.min_pulse,
        tait_bryan=config.error_angles == "tait-bryan",
    )
