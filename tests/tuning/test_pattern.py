import math

import pytest

from autopilot.config.model import Config
from autopilot.errors import FlightError
from autopilot.recording.flight import load_flight
from autopilot.recording.recorder import Recorder
from autopilot.tuning.identify import identify
from autopilot.tuning.pattern import STEP_DEG, Pattern, pattern_config
from frames import QuaternionArray
from support.flying import AT_REST, game_of, last_written, ports
from support.sim import serve, wait_until


def fly_pattern(game, path, event=lambda game: None, **changes):
    """`event` happens once, half a second after the first input."""
    step, ticks = game.step, iter(range(10**9))

    def step_with_event():
        if game.received and next(ticks) == 25:
            event(game)
        step()

    game.step = step_with_event
    with serve(game) as server:
        config = pattern_config(Config().updated({"connection": ports(server)})).updated(changes)
        with Recorder(path, config, wait_for_disk=True) as recorder:
            pattern = Pattern(config, recorder)
            with pattern.flight as flight:
                wait_until(lambda: flight.ended, timeout_s=120)
    pattern.check()


def test_is_gentle_returns_and_tells_every_axis(tmp_path):
    game = game_of("capsule", lambda game: game.misreport_torque(2))
    start = game.attitude
    fly_pattern(game, tmp_path / "flight.csv")
    flight = load_flight(tmp_path / "flight.csv")
    attitudes = QuaternionArray(flight.inertial_from_body)
    assert math.degrees(attitudes.angle_to(attitudes[0]).max()) < 2 * STEP_DEG
    assert math.degrees(game.attitude.angle_to(start)) < 0.3
    assert last_written(game) == AT_REST
    model = identify(flight)
    assert len(model.held_out) == 3
    assert [value for _, value in model.craft.effectiveness] == pytest.approx([0.5] * 3, rel=0.1)


@pytest.mark.parametrize(
    ("event", "words"),
    [
        ("put_on_pad", "on the ground"),
        ("fly_low", "too low"),
        (lambda game: game.set_attitude(game.attitude, (0.3, 0, 0)), "turning too fast"),
    ],
)
def test_refuses_without_touching_the_controls(tmp_path, event, words):
    game = game_of("capsule", event)
    with pytest.raises(FlightError, match=words):
        fly_pattern(game, tmp_path / "flight.csv")
    assert not game.received
    assert not list(tmp_path.iterdir())


def test_stops_and_goes_back_after_a_bump(tmp_path):
    game = game_of("capsule")
    start = game.attitude
    with pytest.raises(FlightError, match="strayed"):
        fly_pattern(game, tmp_path / "f.csv", lambda g: g.set_attitude(g.attitude, (0.3, 0, 0)))
    assert math.degrees(game.attitude.angle_to(start)) < 0.3
    assert last_written(game) == AT_REST


def test_lets_go_of_an_axis_that_turns_the_wrong_way(tmp_path):
    game = game_of("capsule", lambda game: game.miswire_axis("pitch"))
    # Adaptation would find the wrong sign, and the vessel would never stray.
    with pytest.raises(FlightError, match="strayed"):
        fly_pattern(game, tmp_path / "flight.csv", adapt=False)
    assert math.degrees(math.hypot(*game.body_rate_rad_s)) < 25
    assert last_written(game) == AT_REST


@pytest.mark.parametrize(
    ("event", "words"),
    [("turn_sas_on", "SAS is on"), ("lose_power", "no power"), ("lose_torque", "no torque")],
)
def test_lets_go_when_it_cannot_steer(tmp_path, event, words):
    game = game_of("station")
    with pytest.raises(FlightError, match=words):
        fly_pattern(game, tmp_path / "flight.csv", lambda game: getattr(game, event)())
    assert last_written(game) == AT_REST
