"""A config as the laws use it: plain floats in radians, eased in when they change."""

import math
from typing import NamedTuple

from autopilot.config.model import Config
from autopilot.matrices import triple
from autopilot.signals import AXES, Snapshot, Terms

_EASING_S = 0.6


class Settings(NamedTuple):
    is_plain: bool
    angle_gains: Terms
    """Under the plain law, its gains."""
    rate_gains: Terms
    max_rate_rad_s: float
    max_acceleration_rad_s2: float
    max_spin_up_s: float
    braking: float
    deadband_rad: float
    min_pulse: float
    tait_bryan: bool
    adapt: bool
    measure_parts: bool

    @classmethod
    def of(cls, config: Config) -> "Settings":
        is_plain, limits = config.law == "plain", config.limits
        loops = [config.axis_gains(axis) for axis in AXES]
        first = [config.plain_gains(a) for a in AXES] if is_plain else [x.angle for x in loops]
        return cls(
            is_plain=is_plain,
            angle_gains=Terms(*zip(*[(pid.kp, pid.ki, pid.kd) for pid in first], strict=True)),
            rate_gains=Terms(
                *zip(*[(x.rate.kp, x.rate.ki, x.rate.kd) for x in loops], strict=True)
            ),
            max_rate_rad_s=math.radians(limits.max_rate_deg_s),
            max_acceleration_rad_s2=math.radians(limits.max_acceleration_deg_s2),
            max_spin_up_s=limits.max_spin_up_s or math.inf,
            braking=limits.braking,
            deadband_rad=math.radians(limits.deadband_deg),
            min_pulse=limits.min_pulse,
            tait_bryan=config.error_angles == "tait-bryan",
            adapt=config.adapt,
            measure_parts=config.measure_parts,
        )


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
            self._goal = Settings.of(self._config.for_vessel(*vessel))
            self._easing_left_s = _EASING_S
        now, goal = self._now, self._goal
        # The plain law is the config's numbers and nothing else, from the first tick.
        if now is None or now.is_plain or goal.is_plain or self._easing_left_s <= step_s:
            self._now, self._easing_left_s = goal, 0.0
        else:
            share = step_s / self._easing_left_s
            self._easing_left_s -= step_s
            self._now = goal._replace(
                angle_gains=_toward(now.angle_gains, goal.angle_gains, share),
                rate_gains=_toward(now.rate_gains, goal.rate_gains, share),
            )
        return self._now


def _toward(now: Terms, goal: Terms, share: float) -> Terms:
    return Terms._make(
        triple([a + share * (b - a) for a, b in zip(*term, strict=True)])
        for term in zip(now, goal, strict=True)
    )
