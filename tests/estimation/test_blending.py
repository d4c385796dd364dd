import math

import numpy as np
import pytest

from autopilot.estimation.blending import Blend
from autopilot.estimation.rigid_body import Turn


def blended_bend(parts_share, own_share):
    """How much of a 1 Hz bend is left, where each end shows it by its share."""
    blend, pitches_rad = Blend((0.0, 0.1, 0.0)), []
    for tick in range(500):
        bend_rad = 1e-3 * math.sin(math.tau * tick * 0.02)
        turn = Turn(*[(0.0, 0.002 + share * bend_rad, 0.0) for share in (parts_share, own_share)])
        pitches_rad.append(blend.blended(turn, (0.0, 0.0, 0.0), 0.02).rigid_rad[1])
    assert np.mean(pitches_rad[-100:]) == pytest.approx(0.002, rel=0.01)
    return np.ptp(pitches_rad[-100:]) / 2e-3


@pytest.mark.parametrize(("parts_share", "own_share"), [(0.3, -1), (0.2, 1), (0, 1), (1, 0)])
def test_a_bend_that_the_two_ends_show_differently_cancels(parts_share, own_share):
    assert blended_bend(parts_share, own_share) < 0.02


def test_what_both_ends_agree_on_is_kept():
    assert blended_bend(1, 1) == pytest.approx(1, rel=0.01)
