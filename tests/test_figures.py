import numpy as np
import pytest

from autopilot.figures import Settling, measure, off_target_deg

TIME_S = np.arange(0, 20, 0.02)


@pytest.mark.parametrize("seed", range(5))
def test_tick_by_tick_settling_is_the_whole_flights(seed):
    luck = np.random.default_rng(seed)
    error_rad = luck.normal(size=(len(TIME_S), 3)) * np.exp(-TIME_S / 2)[:, None]
    settling = Settling()
    for time_s, row in zip(TIME_S, error_rad, strict=True):
        settling.add(time_s, off_target_deg(row))
    assert 5 < settling.since_s == measure(TIME_S, error_rad, error_rad).settle_s
    assert settling.held_s == TIME_S[-1] - settling.since_s
