"""`autopilot fly`, as a user runs it."""

import csv
import re
import signal
import sys
import tempfile
from pathlib import Path

import pytest

from autopilot.controller import Controller
from support.cli import run_cli
from support.flying import AT_REST, game_of, last_written, port_flags, prograde_error_deg, python
from support.sim import serve, wait_until

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def test_sim_settles_records_and_names_the_next_command(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    result = run_cli("fly", "prograde", "--sim", "probe")
    assert result.code == 0, result.err
    assert float(re.search(r"Settled.*final error of ([\d.]+)°", result.out)[1]) < 0.1
    recording = Path(re.search(r'autopilot report "?(.*?)"? -o flight\d*.html', result.out)[1])
    assert recording.parent == tmp_path
    assert len(recording.read_text(encoding="utf-8").splitlines()) > 50


def test_duration_is_game_time_and_the_recording_replays(tmp_path):
    path = tmp_path / "flight.csv"
    with serve(game_of("probe", "turn_sas_on")) as server:
        result = run_cli("fly", "prograde", *port_flags(server), "--duration", 5, "--record", path)
    assert result.code == 0, result.err
    assert "Flew for 5.0 s" in result.out
    assert prograde_error_deg(server.game) < 1
    assert server.game.sas
    with path.open(encoding="utf-8", newline="") as file:
        assert 200 < len(list(csv.DictReader(file))) <= 252
    assert '"max_command_difference": 0' in run_cli("replay", path, "--json").out


def test_flags_win_over_the_config(tmp_path):
    config = tmp_path / "config.yaml"
    with serve("probe") as server:
        config.write_text(
            "target: {heading: 10, pitch: 20}\n"
            f"connection: {{rpc_port: {server.rpc_port}, stream_port: {server.stream_port}}}"
        )
        result = run_cli("fly", "--config", config, "--pitch", 45, "--duration", 0.1)
    assert "surface heading 10°, pitch 45°, roll 0°" in result.out


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["progade"], "Did you mean 'prograde'?"),
        (["--frame", "orbit"], "Did you mean 'orbital'?"),
        (["prograde", "--pitch", 10], "either a mode"),
        (["--yaw", "nan"], "yaw"),
        (["--duration", 0], "--duration"),
        (["--reconnect"], "server of its own"),
        (["--config", "absent.yaml"], "absent.yaml"),
        (["--record", __file__], "--force"),
    ],
)
def test_bad_arguments_exit_2(args, words):
    result = run_cli("fly", "--sim", "probe", *args)
    assert result.code == 2
    assert words in result.err


def test_not_even_force_records_over_the_config(tmp_path):
    config = tmp_path / "mine.yaml"
    config.write_text("extends: gentle")
    result = run_cli("fly", "--sim", "probe", "--config", config, "--record", config, "--force")
    assert (result.code, config.read_text()) == (2, "extends: gentle")


@pytest.mark.parametrize(("mode", "event"), [("node", "delete_node"), ("target", "clear_target")])
def test_a_missing_node_or_target_is_an_error_that_touches_nothing(mode, event, tmp_path):
    with serve(game_of("probe", event, "turn_sas_on")) as server:
        result = run_cli("fly", mode, *port_flags(server), "--record", tmp_path / "flight.csv")
    assert result.code == 1
    assert f"{mode} to point at" in result.err
    assert server.game.sas
    assert not server.game.received
    assert not list(tmp_path.iterdir())


def test_a_bug_of_ours_zeroes_the_inputs_first(monkeypatch):
    step = Controller.step

    def fail_in_mid_turn(*arguments):
        if any(server.game.inputs):
            raise ZeroDivisionError
        return step(*arguments)

    monkeypatch.setattr(Controller, "step", fail_in_mid_turn)
    with serve(game_of("station", "turn_sas_on")) as server, pytest.raises(ZeroDivisionError):
        run_cli("fly", "prograde", *port_flags(server))
    assert last_written(server.game) == AT_REST
    assert server.game.sas


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_hands_the_vessel_back_and_exits_0(name):
    with (
        serve(game_of("station", "turn_sas_on"), speed=1.0) as server,
        python("-m", "autopilot", "fly", "prograde", *port_flags(server)) as process,
    ):
        wait_until(lambda: len(server.game.received) > 9, 60)
        assert not server.game.sas
        process.send_signal(getattr(signal, name))
        out = process.communicate(timeout=30)[0]
    assert process.returncode == 0, out
    assert "Flew for" in out
    assert last_written(server.game) == AT_REST
    assert server.game.sas


@posix_only
def test_ctrl_c_works_at_the_accept_dialog():
    with (
        serve(game_of("probe", "open_accept_dialog"), speed=1.0) as server,
        python("-m", "autopilot", "fly", *port_flags(server)) as process,
    ):
        assert any("Allow" in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0


def test_the_game_quitting_exits_1(monkeypatch):
    step = Controller.step

    def quit_and_step(*arguments):
        server.call(lambda game: game.quit())
        return step(*arguments)

    monkeypatch.setattr(Controller, "step", quit_and_step)
    with serve("probe") as server:
        result = run_cli("fly", *port_flags(server))
    assert result.code == 1
    assert "--reconnect" in result.err
