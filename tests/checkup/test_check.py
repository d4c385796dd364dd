"""`autopilot check` through the simulator's server, judged from the simulator's own state."""

import json
import math
import signal
import sys

import pytest

from autopilot.checkup import doublets, visit
from autopilot.link.server_status import ServerStatus
from autopilot.sim import Game
from autopilot.sim.rpc.dispatch import Procedures
from autopilot.sim.services.remote import CallError
from support.cli import run_cli
from support.flying import AT_REST, RELEASE, game_of, last_written, port_flags, python
from support.sim import serve, wait_until

OPTIONAL = (
    "GetStatus",
    "Situation",
    "_Flight",
    "Name",
    "Parts",
    "Warp",
    "State",
    "CurrentStage",
    "WheelTorque",
    "RCSTorque",
    "EngineTorque",
    "SurfaceTorque",
)


@pytest.fixture(autouse=True)
def _short_watch(monkeypatch):
    monkeypatch.setattr(visit, "WINDOW_TICKS", 10)


def check(game, *flags, release=RELEASE):
    with serve(game, release=release) as server:
        return run_cli("check", *port_flags(server), *flags)


def check_json(game, *flags, release=RELEASE):
    result = check(game, "--json", *flags, release=release)
    found = json.loads(result.out)
    assert result.code == (0 if found["ok"] else 1)
    return found


def verdicts(found):
    return {name: axis["pulse"]["verdict"] for name, axis in found["axes"].items()}


def without_procedures(monkeypatch, *words):
    bind = Procedures.bind

    def bind_or_refuse(self, call, services):
        if any(word in call.procedure for word in words):
            raise CallError(f'Procedure "{call.procedure}" not found')
        return bind(self, call, services)

    monkeypatch.setattr(Procedures, "bind", bind_or_refuse)


def once_pulsing(game, event):
    def write_input(ship, axis, value):
        Game.write_input(game, ship, axis, value)
        if value:
            del game.write_input
            event(game)

    game.write_input = write_input
    return game


def test_a_plain_check_reports_and_touches_nothing():
    game = game_of("booster", "turn_sas_on")
    found = check_json(game)
    assert found["vessel"]["name"] == "booster"
    assert found["vessel"]["situation"] == "orbiting"
    assert found["axes"]["pitch"]["torque_n_m"]["gimbal"] == 300_000
    assert found["axes"]["roll"]["authority_rad_s2"] == 15_000 / 20_000
    assert found["axes"]["roll"]["pulse"] is None
    assert found["tick_s"] == 0.02
    assert min(found["ticks_per_s"], found["round_trip_s"]) > 0
    assert found["versions"]["krpc_server"]
    assert game.sas
    assert not game.received


def test_pulses_confirm_each_axis_and_hand_the_vessel_back():
    game = game_of("capsule", "turn_sas_on")
    result = check(game, "--pulse")
    assert result.code == 0
    assert "Every axis answers the right way" in result.out
    assert last_written(game) == AT_REST
    assert game.sas


def test_a_miswired_axis_exits_1_and_is_left_still():
    game = game_of("capsule", lambda game: game.miswire_axis("yaw"))
    found = check_json(game, "--pulse")
    assert verdicts(found) == {"roll": "ok", "pitch": "ok", "yaw": "reversed"}
    assert "wrong way in yaw." in found["error"]
    assert math.hypot(*game.body_rate_rad_s) < 0.001
    assert not game.sas


@pytest.mark.parametrize(
    ("fault", "verdict", "advice"),
    [
        ("lose_torque", "no_torque", "Turn RCS on"),
        (lambda game: game.misreport_torque(math.nan), "no_torque", "Turn RCS on"),
        ("lose_power", "no_answer", "batteries"),
    ],
)
def test_missing_torque_is_a_warning(fault, verdict, advice):
    found = check_json(game_of("capsule", fault), "--pulse")
    assert found["ok"]
    assert set(verdicts(found).values()) == {verdict}
    assert any(advice in warning for warning in found["warnings"])


def falling_fast(game):
    game.put_in_orbit("Mun", 3000.0)
    game.vessel.path.velocity_m_s = tuple(-150 * part for part in game.vessel.path.up)


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        ("put_on_pad", "on the ground"),
        ("land", "on the ground"),
        ("fly_low", "too low, 500 m up"),
        (falling_fast, "and falling at"),
        pytest.param(
            "lose_signal",
            "no signal",
            marks=pytest.mark.skipif(RELEASE < "0.7", reason="CommNet may just be off"),
        ),
        (lambda game: game.rails_warp(1), "time warp"),
    ],
)
def test_it_refuses_to_pulse_but_still_reports(event, reason):
    game = game_of("capsule", event)
    found = check_json(game, "--pulse")
    assert reason in found["error"]
    assert found["vessel"]["name"] == "capsule"
    assert not game.received


def test_it_refuses_in_the_air_if_the_server_has_no_heights(monkeypatch):
    without_procedures(monkeypatch, "_Flight")
    game = game_of("capsule", lambda game: game.fly_low(20_000))
    assert "unknown height" in check_json(game, "--pulse")["error"]


def test_a_sparse_server_is_enough_even_for_thrusters_that_it_does_not_name(monkeypatch):
    without_procedures(monkeypatch, *OPTIONAL)
    found = check_json(game_of("tug"), "--pulse")
    assert set(verdicts(found).values()) == {"ok"}
    assert found["versions"]["krpc_server"] is found["vessel"]["name"] is None
    assert "unnamed" in check(game_of("tug")).out


@pytest.mark.parametrize("event", [Game.stage, Game.rails_warp, Game.switch_vessel, Game.land])
def test_an_event_stops_the_pulses_and_hands_the_vessel_back(event):
    game = once_pulsing(game_of("capsule", "turn_sas_on"), event)
    ours = game.vessel
    assert "Stopped pulsing" in check_json(game, "--pulse")["error"]
    assert last_written(game) == AT_REST
    assert ours.controls.sas


def test_a_bug_of_ours_hands_the_vessel_back(monkeypatch):
    monkeypatch.setattr(doublets, "measure_axis", lambda *_: 1 / 0)
    game = game_of("capsule", "turn_sas_on")
    with pytest.raises(ZeroDivisionError):
        check(game, "--pulse")
    assert game.sas


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_in_mid_pulse_hands_the_vessel_back():
    game = once_pulsing(game_of("capsule", "turn_sas_on"), Game.pause)
    with (
        serve(game) as server,
        python("-m", "autopilot", "check", "--pulse", *port_flags(server)) as process,
    ):
        wait_until(lambda: game.paused, 60)
        process.send_signal(signal.SIGINT)
        out = process.communicate(timeout=30)[0]
    assert process.returncode == 130, out
    assert last_written(game) == AT_REST
    assert game.sas


def test_ticks_in_bursts_are_counted_singly():
    with serve(game_of("capsule", "tick_in_bursts"), speed=10.0) as server:
        found = json.loads(run_cli("check", "--json", *port_flags(server)).out)
    assert found["tick_s"] == 0.02


def test_no_vessel_exits_1_with_the_versions(monkeypatch):
    monkeypatch.setattr(visit, "BOARDING_S", 0.1)
    result = check(game_of("capsule", "leave_flight"))
    assert result.code == 1
    assert "kRPC" in result.out
    assert "No vessel is in flight" in result.err


def test_a_denied_connection_still_gives_json():
    assert "denied" in check_json(game_of("capsule", "deny_clients"))["error"]


def test_a_slow_link_is_a_warning():
    found = check_json(game_of("capsule", lambda game: game.slow_link(0.2)))
    assert any("is slow" in warning for warning in found["warnings"])


def test_it_reports_the_settings_of_a_server_before_0_8():
    found = check_json(game_of("capsule", "one_call_per_tick"), release="0.7.0")
    assert (found["versions"]["krpc_server"], found["protocol"]) == ("0.7.0", 1)
    assert found["server_settings"] == {
        "one_rpc_per_update": True,
        "max_time_per_update_us": 5000,
        "adaptive_rate_control": True,
        "blocking_receives": True,
        "receive_timeout_us": 1000,
    }
    assert found["warnings"] == []


def test_it_reports_the_settings_of_0_8():
    found = check_json(game_of("capsule", "one_call_per_tick"), release="0.8.0")
    assert (found["versions"]["krpc_server"], found["protocol"]) == ("0.8.0", 2)
    assert found["server_settings"] == {
        "adaptive_rate_control": True,
        "target_frame_rate": 60,
        "max_time_per_frame_us": 10_000,
        "max_call_wait_us": 0,
        "tick_hold_timeout_us": 1_000_000,
    }
    assert any("Max. call wait" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"blocking_receives": False}, "Blocking receives"),
        ({"blocking_receives": True, "receive_timeout_us": 100}, "Receive timeout"),
    ],
)
def test_it_names_old_settings_that_hurt(settings, advice):
    (warning,) = ServerStatus(1, "0.7.0", settings).advice
    assert advice in warning


def spinning(game):
    game.set_attitude(game.attitude, (0.0, 0.1, 0.0))


@pytest.mark.parametrize(("events", "agree"), [((), True), (("spin_rotor",), False)])
def test_it_compares_the_parts_rate_with_the_vessels(events, agree):
    found = check_json(game_of("capsule", spinning, *events))
    assert found["parts"]["vessel_rate_rad_s"] == pytest.approx(0.1, rel=0.02)
    assert (found["parts"]["rate_rad_s"] == pytest.approx(0.1, rel=0.02)) == agree
    assert found["parts"]["agree"] == agree
    assert any("measure_parts" in warning for warning in found["warnings"]) != agree


def test_a_vessel_name_stays_text():
    game = game_of("capsule")
    game.vessel.name = "[red]x\x1b[2J"
    assert r"[red]x\x1b[2J" in check(game).out


def test_sim_takes_no_ports():
    result = run_cli("check", "--sim", "capsule", "--rpc-port", "1")
    assert result.code == 2
    assert "--sim starts a server of its own" in result.err


def test_sim_speaks_protocol_2():
    assert json.loads(run_cli("check", "--sim", "capsule", "--json").out)["protocol"] == 2
