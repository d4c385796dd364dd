"""Finding the game, and losing it."""

import socket
import threading
from types import SimpleNamespace

import pytest

from autopilot import Autopilot, FlightError
from autopilot.flight import exits
from autopilot.link import link
from autopilot.sim.rpc.annotation_codecs import UnknownObjectError
from autopilot.sim.rpc.client_session import Session
from support.flying import (
    AT_REST,
    RELEASE,
    RELEASES,
    ZERO,
    flying,
    game_of,
    last_written,
    ports,
    prograde_error_deg,
)
from support.sim import serve, wait_until


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(link, "SILENT_S", 0.1)
    monkeypatch.setattr(link, "RECONNECT_EVERY_S", 0.05)


def enter(server, **options):
    with Autopilot(**ports(server) | options):
        pass


def test_no_server_says_what_to_start():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        port = unused.getsockname()[1]
        with (
            pytest.raises(FlightError, match="Start server"),
            Autopilot(rpc_port=port, stream_port=port),
        ):
            pass


def test_it_waits_for_the_accept_dialog_and_says_what_to_click(caplog):
    with serve(game_of("probe", "open_accept_dialog"), release=RELEASE) as server:

        def click_when_told():
            wait_until(lambda: 'click "Allow"' in caplog.text)
            server.call(lambda game: game.allow_clients())

        threading.Thread(target=click_when_told, daemon=True).start()
        with Autopilot(**ports(server)) as pilot:
            assert pilot.wait(timeout=30)


@pytest.mark.parametrize("release", ["0.7.0", "0.8.0"])
@pytest.mark.parametrize("reconnect", [False, True])
def test_a_denial_is_final(reconnect, release):
    with (
        serve(game_of("probe", "deny_clients"), release=release) as server,
        pytest.raises(FlightError, match="denied"),
    ):
        enter(server, reconnect=reconnect)


def test_mixed_up_ports_are_named():
    with serve("probe", release="0.7.0") as server:
        with pytest.raises(FlightError, match="Swap"):
            enter(server, rpc_port=server.stream_port, stream_port=server.rpc_port)
        with pytest.raises(FlightError, match="not this server's stream port"):
            enter(server, stream_port=server.rpc_port)


@pytest.mark.parametrize("release", RELEASES)
def test_each_release_flies_whichever_client_is_installed(release):
    with flying(game_of("probe", "turn_sas_on"), "prograde", release=release) as rig:
        assert rig.pilot.wait(0.1, 30)
        assert rig.look(prograde_error_deg) < 0.2
        assert [session.release for session in rig.server._hub.sessions] == [release]
    assert (rig.server.game.inputs, rig.server.game.sas) == (ZERO, True)


@pytest.mark.parametrize(
    ("event", "reconnect", "words"),
    [
        ("quit", False, "server was stopped, and"),
        ("crash", False, "quit or crashed"),
        ("remove_clients", True, "was removed from the clients"),
    ],
)
def test_each_way_of_losing_a_0_8_server_has_its_own_message(event, reconnect, words):
    with flying("probe", "prograde", release="0.8.0", reconnect=reconnect) as rig:
        rig.do(event)
        with pytest.raises(FlightError, match=words):
            rig.pilot.wait(1e-12, 20)


@pytest.mark.parametrize("release", RELEASES[2:])
def test_a_bad_frame_ends_the_flight_with_the_vessel_handed_back(release):
    game = game_of("capsule", "turn_sas_on")
    with flying(game, "prograde", release=release, reconnect=True) as rig:
        rig.has_steered()
        (session,) = rig.server._hub.sessions
        rig.look(lambda _: session.stream_channel.socket.sendall(b"\xff" * 9))
        with pytest.raises(FlightError, match="not in kRPC's protocol"):
            rig.pilot.wait(1e-12, 20)
        rig.until(lambda game: game.sas)
    assert last_written(game) == AT_REST


def test_closing_the_console_on_windows_waits_until_sas_is_back(monkeypatch):
    handlers = []
    kernel32 = SimpleNamespace(SetConsoleCtrlHandler=lambda *call: handlers.append(call))
    ctypes = SimpleNamespace(
        WINFUNCTYPE=lambda *_: lambda function: function,
        windll=SimpleNamespace(kernel32=kernel32),
        c_int=int,
        c_uint=int,
    )
    monkeypatch.setattr(exits, "ctypes", ctypes)
    monkeypatch.setattr(exits, "sys", SimpleNamespace(platform="win32"))
    with flying(game_of("capsule", "turn_sas_on"), "prograde") as rig:
        rig.has_steered()
        ((handle, _),) = handlers
        ctrl_c, close = 0, 2
        assert (handle(ctrl_c), rig.server.game.sas) == (False, False)
        handle(close)
        assert (rig.server.game.sas, last_written(rig.server.game)) == (True, AT_REST)
    assert handlers == [(handle, True), (handle, False)]


def test_the_game_quitting_is_raised_in_the_caller():
    with flying("probe", "prograde") as rig:
        rig.do("quit")
        with pytest.raises(FlightError, match="closed the connection"):
            rig.pilot.wait(1e-12, 20)
        assert not rig.pilot.status.steering
        with pytest.raises(FlightError, match="has ended"):
            rig.pilot.point("up")


def test_an_error_that_no_call_met_is_raised_on_leaving():
    def quit_unnoticed():
        with flying("probe") as rig:
            rig.do("quit")
            wait_until(lambda: all(each.name != "autopilot" for each in threading.enumerate()))

    with pytest.raises(FlightError, match="closed the connection"):
        quit_unnoticed()


def test_reconnect_waits_for_the_game_and_still_restores_sas(impatient):
    with flying(game_of("capsule", "turn_sas_on"), "prograde", reconnect=True) as rig:
        rig.has_steered()
        rig.do("quit")
        rig.says("Waiting for the game")
        rig.do("start_again")
        rig.reaches_prograde()
    assert rig.server.game.sas


def test_reconnect_leaves_another_vessel_alone_and_names_both(impatient):
    with flying("capsule", "prograde", reconnect=True) as rig:
        rig.has_steered()
        ours = rig.look(lambda game: game.vessel)
        rig.do("quit")
        rig.says("Waiting for the game")
        rig.do("switch_vessel")
        other = rig.look(lambda game: game.vessel)
        rig.do("start_again")
        rig.says("another vessel is active")
        rig.warns(f"the active vessel is '{other.name}' and not 'capsule'")
        assert rig.look(lambda game: {each.vessel_id for each in game.received}) == {ours.id}
        rig.do("switch_vessel", ours.id)
        rig.warns("flying 'capsule' as before")
        rig.reaches_prograde()


def test_silence_is_reported_and_waited_out(impatient):
    with flying("capsule", "prograde") as rig:
        rig.do("go_silent")
        rig.says("the game is silent")
        rig.do("end_silence")
        rig.reaches_prograde()


def test_silence_past_the_limit_ends_the_flight(impatient, tmp_path):
    config = tmp_path / "config.yaml"
    config.write_text("connection: {silence_timeout_s: 1}")

    with flying("probe", config=config) as rig:
        rig.do("go_silent")
        rig.pilot.point("prograde")
        with pytest.raises(FlightError, match="not answered for 1 s"):
            rig.pilot.wait(timeout=20)


def test_leaving_during_silence_does_not_wait_for_the_game(impatient, caplog, monkeypatch):
    monkeypatch.setattr(link, "HAND_BACK_S", 0.1)
    with flying("capsule", "prograde") as rig:
        rig.has_steered()
        rig.do("go_silent")
        rig.says("silent")
    assert "did not confirm" in caplog.text


def test_inputs_are_zeroed_if_updates_stop_while_the_game_runs(monkeypatch):
    monkeypatch.setattr(link, "QUIET_S", 0.1)
    with flying("station", "prograde", speed=1.0) as rig:
        rig.has_steered()
        with monkeypatch.context() as patch:
            patch.setattr(Session, "send_update", lambda _: None)
            rig.until(lambda game: game.inputs == ZERO)
        rig.until(lambda game: game.inputs != ZERO)


def test_a_stuck_connection_is_replaced(monkeypatch):
    bind, failures = Session.bind, [UnknownObjectError()]

    def fail_once(session, call):
        if failures:
            raise failures.pop()
        return bind(session, call)

    with flying("capsule", "prograde", release="0.6.0") as rig:
        monkeypatch.setattr(Session, "bind", fail_once)
        wait_until(lambda: not failures)
        rig.reaches_prograde()


def test_a_connection_that_takes_no_calls_while_the_game_runs_is_replaced(impatient):
    with flying("probe", "retrograde", speed=2.0) as rig:
        (session,) = rig.server._hub.sessions
        session.serve_one_request = lambda: False
        rig.pilot.point("prograde")
        rig.reaches_prograde()
