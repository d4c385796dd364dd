import math

import pytest

from autopilot.estimation.oscillation import OscillationDetector


def watched(input_at, duration_s, detector=None):
    """A pitch input that the observer sees come back as a disturbance."""
    detector = detector or OscillationDetector()
    for tick in range(round(duration_s / 0.02)):
        input_ = input_at(tick * 0.02)
        detector.axes[1].watch(input_, input_, 0.04, 0.0, 10 * detector.shares[1], 0.02)
    return detector


def swing(hz, size=0.5):
    return lambda time_s: size * math.sin(math.tau * hz * time_s)


@pytest.mark.parametrize("hz", [1, 2.5, 5])
def test_a_lasting_swing_slows_pitch_and_yaw_and_is_timed(hz):
    detector = watched(swing(hz), 6)
    roll, pitch, yaw = detector.shares
    assert 0 < pitch == yaw < 0.6
    assert roll == 1
    assert detector.frequency_hz == pytest.approx(hz, rel=0.15)


@pytest.mark.parametrize(
    "input_at",
    [
        pytest.param(swing(2, size=0.02), id="small"),
        pytest.param(lambda t: math.exp(-2 * t) * swing(2)(t), id="dying"),
        pytest.param(lambda t: 1 if t < 0.6 else -1 if t < 1.2 else 0, id="a turn"),
    ],
)
def test_an_innocent_swing_changes_nothing(input_at):
    detector = watched(input_at, 6)
    assert (detector.shares, detector.frequency_hz) == ((1, 1, 1), 0)


def test_the_bandwidth_returns_in_calm_flight():
    detector = watched(swing(2), 2)
    assert detector.shares[1] < 1
    assert watched(lambda _: 0.0, 200, detector).shares == (1, 1, 1)
