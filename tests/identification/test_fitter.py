import math

import numpy as np
import pytest
from scipy.signal import lfilter

from autopilot.identification.fitter import Samples, fit
from autopilot.plant import Corrections

TICK_S, TICKS = 0.02, 232
EFFECTIVENESS = np.array([[1.6, 0, 0.3], [0, 0.5, 0], [-0.2, 0, -1.0]])


def samples(torque, delay_ticks=2, lag_s=0.0, seen_share=1.0):
    kept = math.exp(-TICK_S / lag_s) if lag_s else 0.0
    arriving = lfilter([0] * delay_ticks + [1 - kept], [1, -kept], torque, axis=0)
    rate = 0.05 + np.cumsum(arriving @ EFFECTIVENESS.T + [0.2, -0.1, 0], axis=0) * TICK_S
    seen = np.random.default_rng(1).random(TICKS) < seen_share
    return Samples(TICK_S, torque, rate * TICK_S, np.zeros_like(torque), seen, in_air=False)


def steps():
    return np.random.default_rng(0).uniform(-1, 1, (TICKS // 8, 3)).repeat(8, axis=0)


def values(found):
    return np.array([[each.value for each in axis.effectiveness] for axis in found.axes])


@pytest.mark.parametrize(
    ("delay_ticks", "lag_s", "seen_share"), [(2, 0, 1), (5, 0, 1), (1, 0.1, 1), (3, 0.05, 0.6)]
)
def test_recovers_the_effectiveness_coupling_delay_and_lag(delay_ticks, lag_s, seen_share):
    flight, guess = samples(steps(), delay_ticks, lag_s, seen_share), Corrections()
    # A lag far from the guess's comes right on the second fit.
    for _ in range(2):
        found = fit(flight, 32, 4, guess)
        guess = Corrections(delay_ticks=found.delay_ticks, lag_s=[a.lag_s for a in found.axes])
    assert (guess.delay_ticks, guess.lag_s) == (delay_ticks, [lag_s] * 3)
    assert values(found) == pytest.approx(EFFECTIVENESS, abs=0.02)


def test_two_inputs_that_move_together_do_not_share_the_credit():
    torque = np.outer(steps()[:, 0], (1, 0, -1))
    value, doubt = fit(samples(torque, 3), 32, 4, Corrections()).axes[0].effectiveness[0]
    assert abs(value - EFFECTIVENESS[0, 0]) < doubt


def test_a_swing_at_one_frequency_proves_nothing():
    swing = np.sin(np.outer(np.arange(TICKS) * TICK_S, [9, 13, 17]))
    value, doubt = fit(samples(swing), 32, 4, Corrections()).axes[1].effectiveness[1]
    assert doubt > 0.5 * abs(value)


def test_a_steady_input_excites_nothing():
    found = fit(samples(np.full((TICKS, 3), 0.4)), 32, 4, Corrections())
    assert max(axis.excitation_rad_s2 for axis in found.axes) < 1e-6


def test_too_few_ticks_give_no_fit():
    assert fit(samples(steps(), seen_share=0.02), 32, 4, Corrections()) is None
