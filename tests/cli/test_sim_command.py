"""`autopilot sim`."""

import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import krpc
import pytest

from support.cli import run_cli


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_it_serves_until_ctrl_c():
    ports = ["--rpc-port", "0", "--stream-port", "0"]
    with subprocess.Popen(
        [sys.executable, "-m", "autopilot", "sim", "booster", "--pad", *ports],
        cwd=Path(__file__).parents[2],
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            banner = process.stdout.readline() + process.stdout.readline()
            rpc_port, stream_port = map(int, re.findall(r"port (\d+)", banner))
            with krpc.connect("test", "127.0.0.1", rpc_port, stream_port) as client:
                vessel = client.space_center.active_vessel
                assert (vessel.name, vessel.situation.name) == ("booster", "pre_launch")
                process.send_signal(signal.SIGINT)
                assert process.wait(20) == 0
        finally:
            process.kill()


def test_a_port_in_use_is_named_with_the_flag_that_changes_it():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run_cli("sim", "capsule", "--rpc-port", 0, "--stream-port", port)
    assert result.code == 1
    assert f"Port {port} is in use" in result.err
    assert "--stream-port" in result.err


@pytest.mark.parametrize(
    "command",
    [("sim", "--rpc-port", 0, "--stream-port", 0), ("fly", "--record", "flight.csv", "--sim")],
    ids=["sim", "fly"],
)
def test_a_craft_that_spins_out_of_all_bounds_is_named(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("wild.yaml").write_text(
        "{inertia: {pitch: 1, roll: 2, yaw: 4}, air: {stiffness: 1.0e+12, damping: {pitch: 9000}},"
        " disturbance: {pitch: 1}}"
    )
    result = run_cli(*command, "wild.yaml")
    assert result.code == 1
    assert "'wild' spun too fast" in result.err


def test_an_unknown_craft_gets_a_suggestion():
    result = run_cli("sim", "capsul", "--rpc-port", 0, "--stream-port", 0)
    assert result.code == 2
    assert "capsule" in result.err
