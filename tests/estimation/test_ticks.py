import pytest

from autopilot.estimation.ticks import TickCounter


@pytest.mark.parametrize("tick_s", [0.02, 0.08])
def test_unevenly_skipped_ticks_are_not_taken_for_long_ones(tick_s):
    counter, skips = TickCounter(), [1, 2, 3, 2, 7, 4, 2, 2, 3, 10, 2, 4]
    assert [counter.count(ticks * tick_s) for ticks in skips] == skips
    assert counter.tick_s == tick_s


def test_a_gap_that_repeats_is_physics_warp():
    counter = TickCounter()
    for gap_s in [0.02] * 10 + [0.06] * 6:
        counter.count(gap_s)
    assert counter.tick_s == 0.06


def test_frames_of_three_and_four_ticks_hold_an_input_for_their_mean():
    counter, bursts = TickCounter(), [3, 3, 4] * 4
    assert [counter.count(ticks * 0.02) for ticks in bursts][2:] == bursts[2:]
    assert counter.mean_gap_s == pytest.approx(1 / 15, abs=1e-4)
