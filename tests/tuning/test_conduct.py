"""What a flight shows of the plain gains that flew it."""

import pytest

from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.offline import moments
from autopilot.recording.flight import flight_of
from autopilot.tuning.identify.conduct import Conduct, conduct_by_axis
from autopilot.tuning.identify.stretches import Log
from support.tuning import in_pitch_alone, tour


def conduct_in_pitch(name, config):
    trial = tour(in_pitch_alone(name, disturbance={}), [(0, 5, 0)], leg_s=12)
    flight = flight_of(moments(trial, Controller(config)), config)
    return conduct_by_axis(Log.of(flight), range(len(flight)))[1]


@pytest.mark.parametrize(
    ("name", "kp", "kd", "manner"),
    [
        ("booster", 4, 4, "calm"),
        ("probe", 4, 0.05, "swinging"),
        ("probe", 4, 20, "ringing"),
        ("noodle", 20, 60, "ringing"),
    ],
)
def test_an_oscillation_is_laid_to_the_term_that_drives_it(name, kp, kd, manner):
    config = Config(law="plain").updated({"plain": {"pitch": {"kp": kp, "ki": 0, "kd": kd}}})
    assert conduct_in_pitch(name, config) == Conduct(manner, kd, kp)


def test_the_cascade_shows_nothing_of_plain_gains():
    assert conduct_in_pitch("booster", Config()).manner == "unknown"
