"""`autopilot.Autopilot`, as a script uses it."""

import math
import re
import signal
import sys

import krpc
import pytest

from autopilot import Autopilot, FlightError, InputError
from autopilot.sim.vectors import Y, Z
from frames import Quaternion
from frames.algebra import dot
from support.cli import run_cli
from support.flying import (
    AT_REST,
    CHECKOUT,
    angle_deg,
    flying,
    game_of,
    last_written,
    nose_error_deg,
    ports,
    prograde_error_deg,
    python,
    run_in_game_time,
)
from support.sim import connect, serve, wait_until


def test_importing_the_package_is_light():
    heavy = "{'krpc', 'numpy', 'pydantic'} & set(sys.modules)"
    with python("-c", f"import sys, autopilot; sys.exit(bool({heavy}))") as process:
        assert process.wait(60) == 0


def test_wait_is_for_the_newest_target_and_can_time_out():
    with flying("capsule", "hold") as rig:
        rig.settle()
        rig.pilot.point("prograde")
        assert not rig.pilot.wait(timeout=0)
        assert rig.pilot.wait(0.5, 30)
        assert rig.look(prograde_error_deg) < 0.5


def test_status_shows_the_navball():
    with flying("probe") as rig:
        rig.pilot.point_rotation(Quaternion.from_euler("ZYX", map(math.radians, (250, 30, -15))))
        rig.settle()
        status = rig.pilot.status
    assert status.navball == pytest.approx((250, 30, -15), abs=0.1)
    assert (status.vessel, status.steering) == ("probe", True)
    assert "pitch 30°, roll -15°: On target" in str(status)


def test_it_can_be_pointed_far_more_often_than_the_game_ticks():
    with flying("probe") as rig:
        for step in range(3001):
            rig.pilot.point(heading=90, pitch=step * 0.03)
        rig.settle()
        assert rig.look(lambda game: nose_error_deg(game, game.vessel.path.up)) < 0.1


def test_misuse_is_a_clear_error():
    with serve("probe") as server:
        pilot = Autopilot(**ports(server))
        with pytest.raises(FlightError, match="not flying"):
            pilot.point("up")
        with pilot:
            with pytest.raises(InputError, match="heading"):
                pilot.point(yaw=1, heading=2)
            with pytest.raises(InputError, match="tolerance"):
                pilot.wait(math.nan)
            with pytest.raises(FlightError, match="already"), pilot:
                pass
            assert pilot.wait(timeout=30)
        with pytest.raises(FlightError, match="not flying"):
            pilot.wait()


@pytest.mark.parametrize("sas", [False, True])
def test_an_error_in_the_script_hands_the_vessel_back(sas):
    def script():
        with flying(game, "prograde") as rig:
            rig.has_steered()
            raise KeyError

    game = game_of("station", "turn_sas_on" if sas else "turn_sas_off")
    with pytest.raises(KeyError):
        script()
    assert (last_written(game), game.sas) == (AT_REST, sas)


@pytest.mark.parametrize("how", ["falls off its end", "is terminated"])
def test_a_script_that_never_leaves_the_block_hands_the_vessel_back(how):
    if how == "is terminated" and sys.platform == "win32":
        pytest.skip("needs POSIX signals")
    with serve(game_of("station", "turn_sas_on"), speed=1.0) as server:
        script = (
            "import autopilot, time\n"
            f"pilot = autopilot.Autopilot(**{ports(server)}).__enter__()\n"
            "pilot.point('prograde')\n"
            "while not any(pilot.status.inputs): time.sleep(0.01)\n"
            f"print(flush=True); time.sleep({60 if how == 'is terminated' else 0})"
        )
        with python("-c", script) as process:
            process.stdout.readline()
            if how == "is terminated":
                process.send_signal(signal.SIGTERM)
            assert process.wait(30) == (143 if how == "is terminated" else 0)
    assert (last_written(server.game), server.game.sas) == (AT_REST, True)


def test_saving_gains_that_cannot_be_stable_gets_a_warning(tmp_path):
    config = tmp_path / "config.yaml"
    config.write_text("{}")
    with flying("probe", config=config, speed=2.0) as rig:
        config.write_text("gains: {all: {rate: {kd: 3}}}")
        rig.warns("gains.all.rate.kd: 3 is too high")


def test_saving_the_config_applies_it_and_the_recording_still_replays(tmp_path):
    config, recording = tmp_path / "config.yaml", tmp_path / "flight.csv"
    config.write_text("target: {mode: retrograde}")
    with flying("probe", config=config, record=recording, speed=2.0) as rig:
        config.write_text("target: {mode: retro")
        rig.warns("last good config")
        config.write_text("target: {mode: prograde}\nlimits: {max_rate_deg_s: 77}")
        rig.warns("Applied")
        wait_until(lambda: rig.pilot.status.target == "prograde")
        rig.pilot.point("up")
        config.write_text("target: {mode: prograde}\nlimits: {max_rate_deg_s: 66}")
        wait_until(lambda: "66.0" in recording.read_text(encoding="utf-8").split("\n", 2)[2])
        assert rig.pilot.status.target == "up"
    assert '"max_command_difference": 0' in run_cli("replay", recording, "--json").out


@pytest.mark.parametrize(("page", "error_deg"), [("README.md", 180), ("docs/library.md", 0)])
def test_the_first_example_in_the_docs_flies(page, error_deg, monkeypatch):
    text = (CHECKOUT / page).read_text(encoding="utf-8")
    script = re.search(r"```python\n(from autopilot import Autopilot.*?)```", text, re.DOTALL)[1]
    with serve(game_of()) as server:
        # The script names no ports, so it is given this server's.
        monkeypatch.setattr("autopilot.Autopilot", lambda: Autopilot(**ports(server)))
        exec(script, {})
        assert server.call(prograde_error_deg) == pytest.approx(error_deg, abs=10)


def test_the_gravity_turn_in_the_docs_flies(monkeypatch):
    page = (CHECKOUT / "docs" / "library.md").read_text(encoding="utf-8")
    script = re.search(r"## A gravity turn.*?```python\n(.*?)```", page, re.DOTALL)[1]
    # Physics warp takes a quarter of the ticks to get there.
    with serve(game_of("capsule", "put_on_pad", "physics_warp")) as server:
        # The script names no ports, so it is given this server's.
        client = connect(server)
        monkeypatch.setattr(krpc, "connect", lambda **_: client)
        monkeypatch.setattr("autopilot.Autopilot", lambda: Autopilot(**ports(server)))
        run_in_game_time(script, server)
        path, attitude = server.call(lambda game: (game.vessel.path, game.attitude))
        assert path.conic.apoapsis_m - path.body.radius_m > 75_000
        east = path.world_from_surface().rotate((0, 0, 1))
        assert dot(path.surface_velocity_m_s, east) > 500
        assert dot(attitude.rotate(Y), east) > 0.7
        # The belly faced north on the pad, and the rocket has not rolled since.
        assert angle_deg(attitude.rotate(Z), path.world_from_surface().rotate(Y)) < 10
