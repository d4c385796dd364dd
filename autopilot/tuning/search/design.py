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
from autopilot.tuning.vessel_model import AxisFacts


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

# The plain law cannot back off, and a vessel has more bending modes than the one that was fitted.
# Over this crossover frequency, they start to ring.
_PLAIN_CROSSOVER_RAD_S = 3.5
# A vessel that the air turns away at some rate needs a loop this many times as quick.
_QUICKER_THAN_THE_AIR = 3.0
# Full input at 1° of error. More would only answer jitter.
_MOST_PLAIN_KP = 60.0
# Crossover times kd/kp is 4 for critical damping. Much more makes a turn no quicker.
_DAMPED_CROSSOVER = 5.0
_AIRCRAFT_PATH_PER_S = 1.0
_BEND_DOUBT = 1.15
# A swing of the input this large is what the actuators' top speed is judged at.
_SWING = 0.3
_STEP_RAD = math.radians(5)
# Engines and air push a vessel about. Without either, little does.
_LEAST_TRIM, _LEAST_TRIM_IF_PUSHED = 0.005, 0.05
# Twice the bandwidth must save a tenth of the time.
_BANDWIDTH_WEIGHT = 0.15
_SAMPLES = 256
_SHORTFALL_WEIGHT = 20.0
_MOST_TRIES = 60


def plain_gains(axis: AxisFacts, turn_rad: float, boldness: float) -> dict[str, float]:
    """Gains that brake in time for a turn of this size at full input."""
    plant, authority_rad_s2 = axis.plant, axis.plant.authority_rad_s2
    # The input reverses where the angle left is kd/kp times the rate, which must be by half way.
    least_lead_s = math.sqrt(turn_rad / authority_rad_s2) / 2 + axis.travel_s / 2
    air_rad_s = math.sqrt(abs(plant.stiffness_per_s2))
    air_rad_s *= _QUICKER_THAN_THE_AIR if plant.stiffness_per_s2 < 0 else boldness
    crossover_rad_s = max(boldness * _PLAIN_CROSSOVER_RAD_S, air_rad_s)
    blank = Settings.of(Config(law="plain"))

    def gains_of(values: Array) -> tuple[float, float, float]:
        wanted_rad_s, lead_s, integral_share = values.tolist()
        useful_rad_s = max(boldness * _DAMPED_CROSSOVER / lead_s, air_rad_s)
        kd = min(min(wanted_rad_s, useful_rad_s) / authority_rad_s2, _MOST_PLAIN_KP * lead_s)
        return kd / lead_s, integral_share * kd / lead_s**2, kd

    def settings_of(values: Array) -> Settings:
        return blank._replace(angle_gains=_terms(gains_of(values)))

    bounds = [(0.05, crossover_rad_s), (least_lead_s, 10 + least_lead_s), (1e-3, 5.0)]
    starts = [
        (each, max(least_lead_s, 3 / each), integral_share)
        for each in min(crossover_rad_s, max(5 / least_lead_s, air_rad_s)) / 2.0 ** np.arange(4)
        for integral_share in (1e-3, 0.15, 1.0)
    ]
    if plant.stiffness_per_s2 > 0:
        # Against the air's spring, the integral does most of the work.
        starts += [(crossover_rad_s / by, least_lead_s, 3.0) for by in (2, 4, 8, 16)]
    # The integral runs from the time that the input leaves its limit, which is about half way.
    step_rad, horizon_s = max(_STEP_RAD, turn_rad / 2), 30 + 20 * least_lead_s
    cost = _cost(settings_of, axis, _doubted(axis), SAFE, step_rad, horizon_s)
    best = _lowest(lambda each: cost(each) + _BANDWIDTH_WEIGHT * math.log(each[0]), starts, bounds)
    gains = gains_of(best)
    return dict(zip(("kp", "ki", "kd"), map(_two_digits, gains), strict=True))


def cascade_gains(
    axis: AxisFacts, config: Config, boldness: float, least: LeastMargins
) -> dict[str, dict[str, float]]:
    """Only each loop's kp. The observer does the work of ki, and the prediction that of kd."""
    given, usual = Settings.of(config), Config().gains.all

    def settings_of(values: Array) -> Settings:
        angle_kp, rate_kp = values[0] * values[1], values[1]
        return given._replace(
            angle_gains=_terms((angle_kp, 0, 0)), rate_gains=_terms((rate_kp, 0, 0))
        )

    ratio, most_rate_kp = usual.angle.kp / usual.rate.kp, boldness * usual.rate.kp
    starts = [(ratio, each) for each in most_rate_kp / 1.6 ** np.arange(8)]
    cost = _cost(settings_of, axis, [axis.plant], least, _STEP_RAD, horizon_s=20.0)
    ratio, rate_kp = _lowest(cost, starts, [(0.1, boldness * ratio), (0.2, most_rate_kp)])
    return {
        loop: {"kp": _two_digits(kp), "ki": 0.0, "kd": 0.0}
        for loop, kp in (("angle", ratio * rate_kp), ("rate", rate_kp))
    }


def _doubted(axis: AxisFacts) -> list[AxisPlant]:
    """The plant as it may also be: later, with its bend elsewhere, or with a path that bends."""
    late = axis.plant._replace(
        delay_ticks=axis.plant.delay_ticks + SPARE_DELAY_TICKS,
        lag_s=axis.plant.lag_s + _SWING * axis.travel_s,
    )
    plants = [late._replace(path_per_s=_AIRCRAFT_PATH_PER_S)] if late.stiffness_per_s2 > 0 else []
    if bending := late.bending:
        higher, lower = (
            bending._replace(hz=bending.hz * by) for by in (_BEND_DOUBT, 1 / _BEND_DOUBT)
        )
        return [*plants, late._replace(bending=higher), axis.plant._replace(bending=lower)]
    return [*plants, late]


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


def _terms(gains: Sequence[float]) -> Terms:
    return Terms(*[triple([gain] * 3) if gain else ZERO for gain in gains])


def _two_digits(value: float) -> float:
    """As many as matter, and easy to read."""
    return float(f"{min(value, 1e4):.2g}")
