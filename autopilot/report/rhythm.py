"""What repeats in a flight's rates: their spectrum, and any lasting oscillation."""

from typing import NamedTuple

import numpy as np
from scipy import signal

from autopilot.recording.flight import Array, Flight
from autopilot.recording.manoeuvres import runs

_FEWEST_ROWS = 16
_WINDOW_ROWS = 512
_LONGEST_GAP_ROWS = 5
_QUIETEST_DEG_S = 1e-6
_FASTEST_RAD_S = 1e4

_LEAST_SWING_DEG_S = 1.0
_FEWEST_CYCLES = 5
_FEWEST_ROWS_PER_CYCLE = 5
_PERIOD_TOLERANCE = 0.2


class Oscillation(NamedTuple):
    axis: int
    rows: slice
    frequency_hz: float
    amplitude_deg_s: float
    cycles: int


def spectrum(flight: Flight) -> tuple[Array, Array] | None:
    """Frequencies in Hz, and the amplitude of each axis's rate in °/s. None if too short."""
    usable = flight.active & (np.abs(flight.rate_rad_s) < _FASTEST_RAD_S).all(axis=1)
    if usable.sum() < _FEWEST_ROWS:
        return None
    steps_s = np.diff(flight.time_s[usable])
    step_s = float(np.median(steps_s))
    # Skipped ticks are filled in, which keeps the frequencies true. Long gaps are closed up.
    time_s = np.append(0.0, np.minimum(steps_s, _LONGEST_GAP_ROWS * step_s).cumsum())
    even_s = np.arange(0.0, time_s[-1], step_s)
    rates_deg_s = [np.interp(even_s, time_s, np.degrees(r)) for r in flight.rate_rad_s[usable].T]
    frequency_hz, power = signal.welch(
        np.array(rates_deg_s),
        fs=1 / step_s,
        nperseg=min(_WINDOW_ROWS, len(even_s)),
        scaling="spectrum",
    )
    return frequency_hz[1:], np.maximum(np.sqrt(2 * power[:, 1:]), _QUIETEST_DEG_S).T


def oscillations(flight: Flight, rows: slice) -> list[Oscillation]:
    """Evenly spaced peaks of a rate. One turn fills the spectrum, but has a single peak."""
    found = []
    time_s = flight.time_s[rows]
    for axis, rate_rad_s in enumerate(flight.rate_rad_s[rows].T):
        rate_deg_s = np.degrees(np.where(np.abs(rate_rad_s) < _FASTEST_RAD_S, rate_rad_s, 0.0))
        peaks, shape = signal.find_peaks(rate_deg_s, prominence=_LEAST_SWING_DEG_S)
        periods_s = np.diff(time_s[peaks])
        is_even = np.abs(np.diff(periods_s)) <= _PERIOD_TOLERANCE * periods_s[1:]
        for run in runs(is_even & (np.diff(peaks)[1:] >= _FEWEST_ROWS_PER_CYCLE)):
            # Each flag compares two periods, which lie between three peaks.
            train = slice(run.start, run.stop + 2)
            first, *_, last = peaks[train].tolist()
            if (cycles := run.stop - run.start + 1) >= _FEWEST_CYCLES:
                found.append(
                    Oscillation(
                        axis,
                        slice(rows.start + first, rows.start + last + 1),
                        float(cycles / (time_s[last] - time_s[first])),
                        float(np.median(shape["prominences"][train])) / 2,
                        cycles,
                    )
                )
    return found
