import math

import numpy as np
import pytest

from autopilot.estimation.blending import MOST_CORRECTION, Blend
from autopilot.estimation.rigid_body import PartTurn, Turn
from autopilot.signals import ZERO

TICK_S, TIMES_S = 0.02, 0.02 * np.arange(600)
BENDS_RAD = 1e-3 * np.sin(math.tau * np.outer(TIMES_S, (1.0, 2.7)))
PUSHES_RAD_S2 = np.random.default_rng(0).uniform(-0.3, 0.3, 40).repeat(15)


def bend_left(shapes):
    """The share of two bends that is left, and the blend. The control point's shape comes first."""
    blend, left_rad = Blend((0.0, 0.1, 0.0)), []
    rigid_rad = TICK_S * (0.1 + TICK_S * PUSHES_RAD_S2.cumsum())
    for push, rigid, bends in zip(PUSHES_RAD_S2, rigid_rad, BENDS_RAD, strict=True):
        own, *turns = [(0.0, rigid + bends @ shape, 0.0) for shape in shapes]
        parts = tuple(PartTurn(i, 1.0, turn, ZERO, ZERO, 0.0) for i, turn in enumerate(turns))
        turn = Turn(tuple(np.mean(turns, axis=0)), own, parts)
        left_rad.append(blend.blended(turn, (0.0, push, 0.0), TICK_S).rigid_rad[1] - rigid)
    unblended_rad = BENDS_RAD @ np.mean(shapes[1:], axis=0)
    return np.std(left_rad[-200:]) / np.std(unblended_rad), blend


@pytest.mark.parametrize(
    "shapes",
    [
        [(-1, 1), (0.1, -0.6), (0.4, -0.3), (0.7, 0.2), (0.8, 0.9)],
        [(1, 1), (0.6, -0.2), (0.2, -0.5), (-0.1, 0.1)],
        [(0, 0), (1, 1), (1, -0.4)],
    ],
)
def test_two_bends_that_the_parts_show_differently_cancel_and_the_turn_is_kept(shapes):
    assert bend_left(shapes)[0] < 0.05


def test_what_all_agree_on_is_kept():
    assert bend_left([(1, 1)] * 4)[0] == pytest.approx(1, rel=0.02)


def test_the_corrections_are_bounded():
    _, blend = bend_left([(1.1, 0), (1, 0), (1, 0)])
    assert max(map(abs, blend.corrections)) == MOST_CORRECTION
