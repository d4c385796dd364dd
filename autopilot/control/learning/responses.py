"""What a window's samples would have been, for many candidate models at once."""

from collections.abc import Sequence

import numpy as np

from autopilot.control.air import AirNow
from autopilot.control.learning.window import Array
from autopilot.control.model import Bending, lag_remainder


def forced_responses(
    air: AirNow,
    deflections: Array,
    sampler: Array,
    tick_s: float,
    delays: Sequence[int],
    lags_s: Sequence[float],
    modes: Sequence[Bending],
) -> tuple[Array, Array]:
    """The samples of a rigid body, and what a bend of gain 1 would add to them.

    Both are indexed by mode, lag, delay and sample.
    """
    samples, count = sampler.shape
    ticks = np.arange(count)
    remainders = np.array([[lag_remainder(lag_s, tick_s)] for lag_s in lags_s])
    kernels = (
        np.vstack((ticks == 0, _bend_kernels(air, modes, tick_s, count))) if modes else [[1.0]]
    )

    # Long enough that three series convolve without wrapping round.
    length = 64 * (3 * count // 64 + 1)
    lags = np.fft.rfft((1 - remainders) * remainders**ticks, length)
    spectra = np.fft.rfft(kernels, length)[:, None] * lags * np.fft.rfft(deflections, length)
    series = np.fft.irfft(spectra, length)[..., :count].reshape(-1, count)

    # Delaying the inputs is the same as sampling earlier.
    padded = np.hstack((sampler, np.zeros((samples, max(delays)))))
    shifted = np.vstack([padded[:, delay : delay + count] for delay in delays])
    responses = (series @ shifted.T).reshape(-1, len(lags_s), len(delays), samples)
    return responses[:1], responses[1:] if modes else np.zeros_like(responses)


def free_swings(modes: Sequence[Bending], tick_s: float, ticks: Array, sampler: Array) -> Array:
    """For each mode, two columns: the samples of a swing that was already under way."""
    swings = _swings(modes, tick_s, ticks)
    return np.stack((swings.real @ sampler.T, swings.imag @ sampler.T), axis=-1)


def _bend_kernels(air: AirNow, modes: Sequence[Bending], tick_s: float, count: int) -> Array:
    """The acceleration that each bend adds, tick by tick, after one tick of torque."""
    frequency, damping, _ = np.array(modes).T[:, :, None]
    swings = _swings(modes, tick_s, np.arange(1.0, count + 1))
    left = swings.real + swings.imag * damping / np.sqrt(1 - damping**2)
    bend_after_step = (1 - left) / (frequency * tick_s) ** 2
    bend = np.diff(bend_after_step, prepend=np.zeros((len(modes), 3)))
    before, earlier = bend[:, 1:-1], bend[:, :-2]
    # The air is fitted to the attitude seen, but acts on the rigid body: give the bend's part back.
    kernels: Array = (
        np.diff(bend, n=2)
        + air.stiffness_per_s2 * tick_s**2 * before
        + air.damping_per_s * tick_s * (before - earlier)
    )
    return kernels


def _swings(modes: Sequence[Bending], tick_s: float, ticks: Array) -> Array:
    swings: Array = np.exp(np.log([[mode.pole_per_tick(tick_s)] for mode in modes]) * ticks)
    return swings
