"""Tell from a recording whether the vessel bends."""

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from autopilot.plant import TICK_S
from autopilot.recording.flight import Array, Flight
from autopilot.recording.manoeuvres import rotations
from autopilot.report.advice.remedy import Advice
from autopilot.report.advice.stand_in import gyroscopic_rad_s2
from autopilot.signals import AXES, RateSource

_RESONANCE = 3.0
"""An answer to the inputs this many times a rigid body's is a resonance."""
_LEAST_SWING_DEG_S = 0.1
_SLOWEST_HZ = 0.5
# The air swings a rigid aircraft about as a spring would, but only slowly.
_SLOWEST_IN_AIR_HZ = 1.5
_WINDOW_ROWS = 256


def bending(flight: Flight, rows: slice) -> Advice | None:
    """At one frequency, the vessel swings by far more than the inputs could swing a rigid one."""
    assert flight.inputs is not None
    assert flight.torque_n_m is not None
    assert flight.inertia_kg_m2 is not None
    time_s, rate_rad_s = flight.time_s[rows], _steered_rate_rad_s(flight, rows)
    inertia_kg_m2 = flight.inertia_kg_m2[rows]
    torques_n_m = flight.inputs[rows] * flight.torque_n_m[rows].sum(axis=1)
    measured_rad_s2 = np.diff(rate_rad_s, axis=0) / np.diff(time_s)[:, None]
    measured_rad_s2 -= gyroscopic_rad_s2(rate_rad_s, inertia_kg_m2)[:-1]
    frequency_hz, measured = _power(time_s, measured_rad_s2)
    _, torque = _power(time_s, torques_n_m[:-1])
    # An input about one axis may well turn another, so each is set against all three.
    rigid = torque.sum(axis=1, keepdims=True) / np.median(inertia_kg_m2, axis=0) ** 2
    gain = measured / (rigid + np.finfo(float).tiny ** 0.5)
    # Torque that is stronger than reported shows at the lowest frequency too. Bending does not.
    slow_gain = gain[0].clip(1.0, _RESONANCE**2)
    slowest_hz = _SLOWEST_IN_AIR_HZ if flight.in_air[rows].any() else _SLOWEST_HZ
    is_resonant = (gain > _RESONANCE**2 * slow_gain) & (frequency_hz[:, None] >= slowest_hz)
    is_resonant &= _are_sharp_peaks(frequency_hz, measured)
    swing_deg_s = np.degrees(np.sqrt(2 * measured)) / (2 * np.pi * frequency_hz[:, None])
    peak, axis = np.unravel_index((swing_deg_s * is_resonant).argmax(), swing_deg_s.shape)
    if not (is_resonant[peak, axis] and swing_deg_s[peak, axis] >= _LEAST_SWING_DEG_S):
        return None
    # The inputs' own rhythm pulls the largest swing aside from the resonance.
    beside = slice(max(peak - 1, 0), peak + 2)
    bend_hz = frequency_hz[beside][gain[beside, axis].argmax()]
    return Advice(
        "wobble",
        f"The vessel bends in {AXES[axis]} at about {bend_hz:.1f} Hz.",
        "Stiffen it with struts or autostrut.",
        conditions={"bending": 0},
    )


def _steered_rate_rad_s(flight: Flight, rows: slice) -> Array:
    """Every vessel bends a little. It does harm only if it shows in the rate that is steered on."""
    if flight.rate_source_at(rows.stop - 1) is not RateSource.PARTS or flight.parts is None:
        return flight.rate_rad_s[rows]
    # The observer's own rate would hide the bend, so this is the mean turn that it is fed.
    parts, sums_rad = np.nan_to_num(flight.parts[rows]), np.zeros((rows.stop - rows.start - 1, 3))
    masses_kg = parts[1:, :, 1] * (parts[1:, :, 0] == parts[:-1, :, 0])
    for index, mass_kg in enumerate(masses_kg.T):
        attitudes = rotations(parts[:, index, 2:])
        sums_rad += (
            mass_kg[:, None] * (attitudes[1:] * attitudes[:-1].inverse()).to_rotation_vector()
        )
    weights = (masses_kg.sum(axis=1) * np.diff(flight.time_s[rows]))[:, None]
    body_rad = rotations(flight.inertial_from_body[rows][1:]).inverse().rotate(sums_rad)
    rate_rad_s = flight.rate_rad_s[rows].copy()
    np.divide(body_rad, weights, out=rate_rad_s[1:], where=weights > 0)
    return rate_rad_s


def _are_sharp_peaks(frequency_hz: Array, power: Array) -> NDArray[np.bool_]:
    """A knock, as from staging, is not in the inputs either, but is spread over all frequencies."""
    is_above = (frequency_hz >= 1.5 * frequency_hz[:, None]) & (
        frequency_hz <= 2.5 * frequency_hz[:, None]
    )
    above = np.where(is_above[:, :, None], power, 0.0).max(axis=1)
    is_peak = (power >= np.roll(power, 1, axis=0)) & (power >= np.roll(power, -1, axis=0))
    return np.asarray(
        is_peak & (power > _RESONANCE**2 * above) & is_above.any(axis=1, keepdims=True)
    )


def _power(time_s: Array, held: Array) -> tuple[Array, Array]:
    """The spectrum of values that each hold from one row to the next, across any missed ticks."""
    ticks_s = np.arange(time_s[0] + TICK_S / 2, time_s[-1], TICK_S)
    even = held[np.searchsorted(time_s, ticks_s) - 1]
    # Padded, and with this overlap, every tick weighs the same, so a delay changes nothing.
    padded = np.pad(even - even.mean(axis=0), ((_WINDOW_ROWS, _WINDOW_ROWS), (0, 0)))
    frequency_hz, power = signal.welch(
        padded,
        fs=1 / TICK_S,
        nperseg=_WINDOW_ROWS,
        noverlap=3 * _WINDOW_ROWS // 4,
        detrend=False,
        scaling="spectrum",
        axis=0,
    )
    return frequency_hz[1:], power[1:]
