import pytest

from autopilot.signals import Torques
from support.offline import Tampered, craft, fly, off_deg, turn


@pytest.mark.parametrize(
    ("name", "effectiveness", "delay", "tick_s"),
    [
        ("capsule", 0.25, 1, 0.02),
        ("capsule", 4, 5, 0.02),
        ("probe", 4, 4, 0.08),
        ("booster", 0.5, 3, 0.04),
        ("tug", 2, 4, 0.02),
        ("jet", 0.7, 3, 0.02),
    ],
)
def test_measures_the_true_torque_and_the_delay(name, effectiveness, delay, tick_s):
    vessel = craft(name, effectiveness=effectiveness, delay=delay, tick=tick_s)
    last = fly(turn(vessel, 12, pitch=10))[-1]
    assert last.command.effectiveness[1] == pytest.approx(effectiveness, rel=0.1)
    assert last.command.delay_s == pytest.approx(delay * tick_s)
    assert last.command.wobble_hz == 0
    assert off_deg(last) < 0.05


@pytest.mark.parametrize(("hz", "gain"), [(0.8, -1), (1.6, 0.5), (4.5, -0.6)])
def test_finds_a_wobble_and_stops_feeding_it(hz, gain):
    vessel = craft("noodle", flex={"hz": hz, "damping": 0.04, "gain": gain})
    flight = fly(turn(vessel, 20, pitch=20, yaw=10))
    assert flight[-1].command.wobble_hz == pytest.approx(hz, rel=0.05)
    assert max(map(off_deg, flight[-100:])) < 0.1


def test_copes_with_torque_reported_a_hundred_times_too_low():
    def understate(_, seen):
        return seen._replace(torque_n_m=Torques(tuple(t / 100 for t in seen.torque_n_m.wheel)))

    last = fly(turn("capsule", 12, pitch=30), Tampered(understate))[-1]
    assert last.command.effectiveness[1] == pytest.approx(100, rel=0.05)
    assert off_deg(last) < 0.01


def test_follows_a_change_that_the_game_does_not_report():
    refits = ((1.0, craft("capsule", effectiveness=3)),)
    last = fly(turn("capsule", 10, yaw=120, refits=refits))[-1]
    assert last.command.effectiveness[2] == pytest.approx(3, rel=0.1)
    assert off_deg(last) < 0.01


def test_starts_afresh_on_another_vessel():
    def stage(_, seen):
        return seen._replace(vessel_serial=int(seen.time_s > 0.99))

    flight = fly(turn(craft("capsule", effectiveness=2), 1.01, yaw=90), Tampered(stage))
    assert [m.command.effectiveness[2] for m in flight[-2:]] == pytest.approx([2, 1], rel=0.02)


def test_holds_a_rocket_that_the_air_would_flip():
    air = {"stiffness": -400000, "damping": {"pitch": 40000, "yaw": 40000}}
    flight = fly(turn(craft("booster", air=air), 10, pitch=15, roll=60))
    assert max(map(off_deg, flight[-100:])) < 0.01


def test_skipped_and_late_ticks_are_not_taken_for_another_vessel():
    last = fly(turn("capsule", 10, yaw=60, late_share=0.2, skipped_share=0.3))[-1]
    assert last.command.effectiveness[2] == pytest.approx(1, rel=0.1)
    assert off_deg(last) < 0.01
