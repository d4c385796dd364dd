import itertools

import pytest

from autopilot.link.tick_timing import BURSTS, SLOW_LINK, TickTiming

# Each read is (seconds since the last, ticks read, seconds waited for the inputs' answer).
STEADY = [(0.02, 1, 0.018)]


@pytest.mark.parametrize(
    ("reads", "warnings"),
    [
        (STEADY, ()),
        (STEADY * 30 + [(60.0, 1, 0.018)], ()),
        ([(0.1, 5, 0.099)], (SLOW_LINK,)),
        ([(0.077, 1, 0.075)] + [(0.001, 1, 0.0002)] * 3, (BURSTS,)),
        ([(0.08, 4, 0.0002)], (BURSTS,)),
    ],
)
def test_warnings_name_the_cause(reads, warnings):
    timing, now_s = TickTiming(), 0.0
    for gap_s, ticks, answer_s in itertools.islice(itertools.cycle(reads), 250):
        now_s += gap_s
        timing.add(now_s, ticks, answer_s)
    assert timing.warnings == warnings
    assert timing.ticks_per_s == pytest.approx(50, rel=0.05)
