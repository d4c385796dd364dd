"""Look for the sudden changes of an input in the motion that follows them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from autopilot.control.air import NO_AIR
from autopilot.control.learning.outside import Outside
from autopilot.control.learning.responses import forced_responses, free_swings
from autopilot.control.learning.window import Array, Window
from autopilot.control.model import AxisModel
from autopilot.control.motion import Tick

ECHO_TICKS = 20
_WARM_UP_TICKS = 25
_LEAST_SAMPLES = 10
_LATE_TICKS = 2
_SLOWEST_LAG_S = 0.25
# Of the expected size: less is silence. Of a perfect match in shape: more is an answer.
_SILENT_SHARE = 0.1
_LEAST_LIKENESS = 0.7
# Thrusters may work on when far stronger wheels are flat. So weak an answer must match closely.
_LEAST_LIKENESS_IF_SILENT = 0.9
_TINY = 1e-30


class Echo(NamedTuple):
    """The part of the acceleration that is too sudden for an outside force, as an RMS."""

    expected_rad_s2: float = 0.0
    seen_rad_s2: float = 0.0
    likeness: float = 0.0
    """The correlation between the two."""

    @property
    def is_silent(self) -> bool:
        return self.seen_rad_s2 < _SILENT_SHARE * self.expected_rad_s2

    @property
    def is_faint(self) -> bool:
        return self.seen_rad_s2 < self.expected_rad_s2

    @property
    def is_answer(self) -> bool:
        return self.likeness > (_LEAST_LIKENESS_IF_SILENT if self.is_silent else _LEAST_LIKENESS)


def find_echo(history: Sequence[Tick], axis: int, model: AxisModel, *, tested: bool) -> Echo:
    # Skipped ticks give no sample, so the window reaches back past them.
    seen_at = [at for at, tick in enumerate(history) if tick.seen]
    length = len(history) - min(seen_at[-ECHO_TICKS:], default=0)
    window = Window(history[-length - _WARM_UP_TICKS - model.delay_ticks :], axis, length)
    if len(window.measured_rad_s2) < _LEAST_SAMPLES:
        return Echo()
    outside = Outside(window, model)
    sieve = _sudden_sieve(window, outside, model)
    seen = outside.measured_rad_s2 @ sieve
    seen_rad_s2 = float(np.sqrt(np.mean(seen**2))) + window.noise_rad_s2
    # Until the lag is known, the faintest answer is all that can be counted on.
    lags_s = [model.lag_s] if tested else [model.lag_s, _SLOWEST_LAG_S]
    expected = _pushes_rad_s2(window, model, lags_s) @ sieve
    sizes_rad_s2 = np.sqrt(np.mean(expected**2, axis=-1))
    likenesses = np.mean(expected * seen, axis=-1) / (sizes_rad_s2 * seen_rad_s2 + _TINY)
    return Echo(float(sizes_rad_s2.min()), seen_rad_s2, float(likenesses.max()))


def _sudden_sieve(window: Window, outside: Outside, model: AxisModel) -> Array:
    """Its columns are the combinations of samples that no smooth force or free swing reaches."""
    columns = [window.drift_columns()]
    if model.bending:
        ticks = window.ticks_from_start
        columns.extend(free_swings([model.bending], window.tick_s, ticks, window.sampler))
    smooth = outside.sieve @ np.hstack(columns)
    sieve: Array = outside.sieve.T @ np.linalg.qr(smooth, mode="complete")[0][:, smooth.shape[1] :]
    return sieve


def _pushes_rad_s2(window: Window, model: AxisModel, lags_s: Sequence[float]) -> Array:
    """The samples that the inputs should have given, on time or a little late."""
    rigid, bent = forced_responses(
        NO_AIR,
        window.deflections(model.surface_rate_per_s),
        window.control_sampler,
        window.tick_s,
        range(model.delay_ticks, model.delay_ticks + _LATE_TICKS + 1),
        lags_s,
        [model.bending] if model.bending else [],
    )
    # A fit can overrate the torque, so no more is counted on than the game reports.
    effectiveness = min(model.effectiveness, 1.0)
    # A bend can all but cancel the first answer to a push.
    return effectiveness * (rigid + bent * (model.bending.gain if model.bending else 0.0))
