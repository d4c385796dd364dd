"""Find one axis's gains on its linear model, with the margins as constraints."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from autopilot.config.model import Config
from autopilot.control.settings import Settings
from autopilot.figures import SETTLED_DEG
from autopilot.matrices import triple
from autopilot.signals import ZERO, Terms
from autopilot.stability import Array, AxisPlant, Loop, Margins
from autopilot.tuning.axis_facts import AxisFacts


class LeastMargins(NamedTuple):
    gain: float
    phase_deg: float
    clearance: float

    def shortfall(self, found: Margins) -> float:
        """0 if the margins are met. It grows as they shrink, and on as the loop runs away."""
        if not found.is_stable:
            return 3.0 - 10 * found.damping
        shares = (
            math.log(min(found.gain_up, found.gain_down)) / math.log(self.gain),
            found.phase_deg / self.phase_deg,
            found.clearance / self.clearance,
        )
        return sum(max(0.0, 1 - share) for share in shares)


SAFE = LeastMargins(gain=2.0, phase_deg=30.0, clearance=0.4)
"""The usual 6 dB and 30°."""
SPARE_DELAY_TICKS = 2

_STEP_RAD = math.radians(5)
# Engines and air push a vessel about. Without either, little does.
_LEAST_TRIM, _LEAST_TRIM_IF_PUSHED = 0.005, 0.05
_SAMPLES = 256
_SHORTFALL_WEIGHT = 20.0
_MOST_TRIES = 60


def cascade_gains(
    axis: AxisFacts, config: Config, boldness: float, least: LeastMargins
) -> dict[str, dict[str, float]]:
    """Only each loop's kp. The observer does the work of ki, and the prediction that of kd."""
    given, usual = Settings.of(config), Config().gains.all

    def settings_of(values: Array) -> Settings:
        angle_kp, rate_kp = values[0] * values[1], values[1]
        return given._replace(
            angle_gains=terms_of((angle_kp, 0, 0)), rate_gains=terms_of((rate_kp, 0, 0))
        )

    ratio, most_rate_kp = usual.angle.kp / usual.rate.kp, boldness * usual.rate.kp
    starts = [(ratio, each) for each in most_rate_kp / 1.6 ** np.arange(8)]
    cost = _cost(settings_of, axis, [axis.plant], least, _STEP_RAD, horizon_s=20.0)
    ratio, rate_kp = _lowest(cost, starts, [(0.1, boldness * ratio), (0.2, most_rate_kp)])
    return {
        loop: {"kp": two_digits(kp), "ki": 0.0, "kd": 0.0}
        for loop, kp in (("angle", ratio * rate_kp), ("rate", rate_kp))
    }


def _cost(
    settings_of: Callable[[Array], Settings],
    axis: AxisFacts,
    plants: Sequence[AxisPlant],
    least: LeastMargins,
    step_rad: float,
    horizon_s: float,
) -> Callable[[Array], float]:
    """The time off target after a step and after a disturbance, and a fine for the margins."""
    stride_ticks = math.ceil(horizon_s / _SAMPLES / axis.plant.tick_s)
    is_pushed = axis.plant.reported_rad_s2.gimbal or axis.plant.reported_rad_s2.surface
    trim = max(axis.trim, _LEAST_TRIM_IF_PUSHED if is_pushed else _LEAST_TRIM)
    sizes = (step_rad, trim * axis.plant.authority_rad_s2)
    band_rad = math.radians(SETTLED_DEG) / 2

    def cost(values: Array) -> float:
        settings = settings_of(values)
        nominal = Loop(settings, 0, axis.plant)
        loops = [nominal if each is axis.plant else Loop(settings, 0, each) for each in plants]
        shortfall = max(least.shortfall(loop.margins()) for loop in loops)
        off_samples = 30.0 * _SAMPLES
        if nominal.damping()[0] > 0:
            errors_rad = (nominal.step_responses(stride_ticks, _SAMPLES)[:, 0] - (1, 0)) * sizes
            off_samples = float(np.log1p((errors_rad / band_rad) ** 2).sum())
        return math.log(off_samples) + _SHORTFALL_WEIGHT * shortfall

    return cost


def _lowest(
    cost: Callable[[Array], float],
    starts: Sequence[Sequence[float]],
    bounds: Sequence[tuple[float, float]],
) -> Array:
    """Gains differ by factors, so the search is over their logarithms."""
    least, most = np.log(bounds).T
    start = min(np.log(starts).clip(least, most), key=lambda logs: cost(np.exp(logs)))
    inward = np.where(start < (least + most) / 2, 0.5, -0.5)
    found = minimize(
        lambda logs: cost(np.exp(logs)),
        start,
        method="Nelder-Mead",
        bounds=list(zip(least, most, strict=True)),
        options={
            "initial_simplex": np.vstack([start, start + np.diag(inward)]).clip(least, most),
            "maxfev": _MOST_TRIES,
            "xatol": 0.05,
            "fatol": 0.01,
        },
    )
    values: Array = np.exp(found.x)
    return values


def plain_loop(gains: Array, plant: AxisPlant) -> Loop:
    """Under the plain law, with this kp, ki and kd."""
    settings = Settings.of(Config(law="plain"))._replace(angle_gains=terms_of(gains.tolist()))
    return Loop(settings, 0, plant)


def is_stable(plain_gains: Array, plant: AxisPlant) -> bool:
    return plain_loop(plain_gains, plant).damping()[0] > 0


def terms_of(gains: Sequence[float]) -> Terms:
    return Terms(*[triple([gain] * 3) if gain else ZERO for gain in gains])


def two_digits(value: float) -> float:
    """As many as matter, and easy to read."""
    return float(f"{min(value, 1e4):.2g}")
