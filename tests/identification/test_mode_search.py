import math

import numpy as np
import pytest
from scipy.signal import lsim

from autopilot.identification.fitter import Samples, fit
from autopilot.identification.mode_search import ModeSearch
from autopilot.plant import Corrections, Mode

TICK_S, TICKS = 0.02, 200
TORQUE = np.random.default_rng(0).uniform(-1, 1, (TICKS // 10, 3)).repeat(10, axis=0)


def samples(hz, gain, rigid=1.0, damping=0.05, seen_share=1.0, in_air=False):
    """A rigid body and a bend, as SciPy steps them, with two ticks of delay."""
    arriving, times_s = np.vstack([np.zeros((2, 3)), TORQUE[:-1]]), TICK_S * np.arange(TICKS + 1)
    turn_rad, frequency = rigid * TICK_S**2 * arriving[:-1].cumsum(0), math.tau * hz
    for axis in (1, 2):
        system = (gain, (1, 2 * damping * frequency, frequency**2))
        bend_rad = lsim(system, arriving[:, axis], times_s, X0=(0.02, 0), interp=False)[1]
        turn_rad[:, axis] += np.diff(bend_rad)
    seen = np.random.default_rng(1).random(TICKS) < seen_share
    return Samples(TICK_S, TORQUE, turn_rad, np.zeros_like(TORQUE), seen, in_air)


def searched(flight, oscillation_hz=None):
    search = ModeSearch()
    for _ in range(2):
        search.update(flight, Corrections(), oscillation_hz)
    return search


@pytest.mark.parametrize(
    ("hz", "gain", "seen_share"), [(0.8, -0.9, 1), (1.4, 0.5, 1), (3.1, -2, 1), (1.1, 0.7, 0.8)]
)
def test_finds_a_bends_frequency_and_gain(hz, gain, seen_share):
    found = searched(samples(hz, gain, seen_share=seen_share))
    assert found.mode.hz == pytest.approx(hz, rel=0.03)
    assert found.gain == pytest.approx(gain, rel=0.15)


@pytest.mark.parametrize(
    "flight",
    [
        pytest.param(samples(1.0, 1e-9), id="a rigid body"),
        pytest.param(samples(14.0, 5.0), id="a quick bend that would alias"),
        pytest.param(samples(0.9, 1.0, rigid=0.1, in_air=True), id="an aircraft's short period"),
        pytest.param(samples(1.0, 1.0, seen_share=0.05), id="too few ticks"),
    ],
)
def test_takes_nothing_else_for_a_bend(flight):
    assert searched(flight).mode is None


def test_an_aircraft_must_first_have_oscillated_near_that_frequency():
    found = [searched(samples(1.4, -0.5, in_air=True), hz).mode for hz in (0.0, 5.0, 1.2)]
    assert [mode is not None for mode in found] == [False, False, True]


def test_a_known_bend_no_longer_passes_for_torque():
    flight = samples(0.9, 0.9, rigid=0.5)
    blind, knowing = (
        fit(flight, 32, 8, Corrections(mode=mode)).axes[1].effectiveness[1].value
        for mode in (None, Mode(0.9, 0.05))
    )
    assert knowing == pytest.approx(0.5, abs=0.05)
    assert blind > 0.8
