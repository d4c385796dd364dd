"""`auto_pilot(vessel)`, used as scripts use kRPC's, through the installed client."""

import contextlib
import math
import re

import krpc
import pytest

from autopilot import FlightError, InputError, auto_pilot
from autopilot.sim.vectors import Y
from support.flying import (
    AT_REST,
    CHECKOUT,
    ZERO,
    Rig,
    angle_deg,
    game_of,
    last_written,
    nose_error_deg,
    prograde_error_deg,
    python,
    run_in_game_time,
)
from support.sim import connect, serve, wait_until


@contextlib.contextmanager
def scripted(game="probe", **options):
    """The server, the script's connection, its vessel, and that vessel's autopilot."""
    game = game_of(game) if isinstance(game, str) else game
    with serve(game) as server, connect(server) as client:
        vessel = client.space_center.active_vessel
        ap = auto_pilot(vessel, **options)
        yield Rig(server, None), client.space_center, vessel, ap
        ap.disengage()


def attitude_of(ship):
    return ship.dynamics.world_from_body


def settle(ap):
    ap.stopping_angle_threshold, ap.stopping_velocity_threshold = 0.1, 0.01
    ap.engage()
    ap.wait(30)


def test_it_points_by_the_navball_and_lets_go(tmp_path):
    with scripted(game_of("probe", "turn_sas_on"), record=tmp_path / "f.csv") as (
        rig,
        sc,
        vessel,
        ap,
    ):
        assert auto_pilot(sc.active_vessel) is ap
        ap.target_pitch_and_heading(20, 100)
        ap.target_roll = 30
        settle(ap)
        flight = vessel.flight()
        assert (flight.pitch, flight.heading, flight.roll) == pytest.approx((20, 100, 30), abs=0.2)
        ap.target_pitch = 50
        ap.engaged = False
        assert last_written(rig.server.game) == AT_REST
        assert not ap.sas
        ap.sas, vessel.control.pitch = True, 0.25
        rig.run(0.3)
        assert rig.look(lambda game: (game.sas, last_written(game)["pitch"])) == (True, 0.25)
        settle(ap)
        assert (flight.pitch, flight.heading, ap.sas) == pytest.approx((50, 100, False), abs=0.2)
    assert "script's target" in (tmp_path / "f.csv").read_text(encoding="utf-8")


def test_it_holds_sas_off_while_engaged():
    with scripted() as (rig, _, vessel, ap):
        ap.engage()
        with pytest.raises(RuntimeError, match="SAS cannot be enabled"):
            ap.sas = True
        vessel.control.sas = True
        rig.until(lambda game: not game.sas)


def test_any_reference_frame_is_followed():
    with scripted() as (_, sc, vessel, ap):
        body, frames = vessel.orbit.body, sc.ReferenceFrame
        for frame in (
            vessel.control.nodes[0].reference_frame,
            body.reference_frame,
            frames.create_hybrid(body.reference_frame, vessel.orbital_reference_frame),
            frames.create_relative(vessel.orbital_reference_frame, rotation=(0, 0, 0.6, 0.8)),
        ):
            ap.reference_frame, ap.target_direction = frame, (0, 2, 0)
            settle(ap)
            assert angle_deg(vessel.direction(frame), Y) < 0.2


def test_a_frame_that_turns_is_followed_without_lag():
    with scripted() as (rig, sc, _, ap):
        neighbour = rig.do("add_neighbour")
        rig.look(lambda _: setattr(neighbour.dynamics, "body_rate_rad_s", (0.04, 0.0, 0.0)))
        ap.reference_frame = sc.vessels[-1].reference_frame
        ap.target_rotation = (0, 0, 0, 1)
        ap.engage()
        ap.wait(30)
        rig.run(2)
        assert rig.worst(lambda game: game.attitude.angle_to(attitude_of(neighbour)), 1) < 0.001


def test_a_frame_of_the_vessel_itself_is_refused():
    with scripted() as (_, _, vessel, ap):
        for owner in (vessel, vessel.parts.all[-1], vessel.parts.docking_ports[0]):
            with pytest.raises(ValueError, match="must not rotate with the vessel"):
                ap.reference_frame = owner.reference_frame
        assert ap.reference_frame == vessel.surface_reference_frame


def test_it_steers_its_own_vessel_when_another_is_active():
    with scripted() as (rig, sc, vessel, ap):
        ours = rig.look(lambda game: game.vessel)
        rig.do("switch_vessel")
        assert auto_pilot(sc.active_vessel) is not ap
        ap.reference_frame, ap.target_direction = vessel.orbital_reference_frame, Y
        settle(ap)
        assert (
            rig.look(lambda _: angle_deg(attitude_of(ours).rotate(Y), ours.path.velocity_m_s)) < 0.2
        )
        assert rig.look(lambda game: {each.vessel_id for each in game.received}) == {ours.id}


def test_the_errors_are_krpcs():
    with scripted(game_of("probe", "lose_torque")) as (_, _, vessel, ap):
        for name in ("error", "pitch_error", "attitude_error", "current_error"):
            with pytest.raises(RuntimeError, match="not engaged"):
                getattr(ap, name)
        with pytest.raises(RuntimeError, match="not engaged"):
            ap.wait()
        ap.reference_frame = frame = vessel.orbit.body.non_rotating_reference_frame
        ap.engage()
        with pytest.raises(RuntimeError, match="No target roll"):
            _ = ap.roll_error
        ap.target_rotation = vessel.rotation(frame)
        ap.target_roll += 30
        errors = (ap.error, ap.roll_error, ap.pitch_error, ap.heading_error)
        assert errors == pytest.approx((30, 30, 0, 0), abs=0.1)
        with pytest.raises(TimeoutError):
            ap.wait(0.05)


def test_max_angular_velocity_is_obeyed():
    with scripted() as (rig, _, vessel, ap):
        ap.reference_frame, ap.target_direction = vessel.orbital_reference_frame, (0, 0, 1)
        ap.max_angular_velocity = (0.1, 0.1, 0.1)
        ap.engage()
        assert 0.08 < rig.worst(lambda game: math.hypot(*game.body_rate_rad_s), 3) < 0.11


def test_a_smoothed_change_takes_that_long():
    with scripted() as (rig, _, vessel, ap):
        ap.target_pitch_and_heading(0, 90)
        settle(ap)
        ap.target_smoothing_time = 4
        rig.do("pause")
        ap.target_pitch = 20
        assert (ap.target_pitch, ap.current_target_pitch) == pytest.approx((20, 0), abs=0.2)
        began_s = rig.look(lambda game: game.resume() or game.ut)
        rig.run(2)
        passed_s = rig.look(lambda game: game.pause() or game.ut) - began_s
        assert ap.current_target_pitch == pytest.approx(min(5 * passed_s, 20), abs=1)
        assert vessel.flight().pitch == pytest.approx(min(5 * passed_s, 20), abs=3)
        rig.do("resume")
        ap.wait(30)
        assert (ap.current_target_pitch, vessel.flight().pitch) == pytest.approx((20, 20), abs=0.2)


def test_it_has_every_member_of_the_installed_clients_autopilot(caplog):
    with scripted() as (_, sc, _, ap):
        assert {name for name in dir(sc.AutoPilot) if name[0] != "_"} <= set(dir(ap))
        ap.stopping_time, ap.auto_tune = (1, 1, 1), False
        assert (ap.stopping_time, ap.overshoot) == ((1, 1, 1), (0.01, 0.01, 0.01))
        (notice,) = [text for text in caplog.messages if "means nothing here" in text]
        assert "stopping_time" in notice
        with pytest.raises(AttributeError, match=r"'target_pich'. Did you mean 'target_pitch'"):
            ap.target_pich = 10
        with pytest.raises(AttributeError, match="'error' cannot be set"):
            ap.error = 0
        with pytest.raises(InputError, match="pitch must be a finite number"):
            ap.target_pitch = math.nan
        with pytest.raises(InputError, match="Vessel is needed"):
            auto_pilot(sc)
        ap.target_pitch = 10
        ap.reset()
        assert (ap.target_pitch, ap.auto_tune) == (0, True)


def test_disengaging_in_a_pause_zeroes_the_inputs():
    with scripted("capsule") as (rig, _, _, ap):
        ap.engage()
        rig.has_steered()
        rig.do("pause")
        ap.disengage()
        assert rig.look(last_written) == AT_REST


def test_closing_the_scripts_connection_disengages():
    with serve(game_of("capsule")) as server:
        with connect(server) as client:
            ap = auto_pilot(client.space_center.active_vessel)
            ap.engage()
        wait_until(lambda: not ap.engaged)
        assert server.call(last_written) == AT_REST


def test_a_game_that_was_restarted_gets_a_new_autopilot():
    with scripted() as (rig, _, _, ap):
        rig.do("quit")
        rig.do("start_again")
        with connect(rig.server) as client:
            again = auto_pilot(client.space_center.active_vessel)
            again.engage()
            assert (again is ap, again.engaged) == (False, True)
            again.disengage()


def test_a_lost_game_is_raised_in_the_script():
    with scripted(game_of("probe", "lose_torque")) as (rig, _, _, ap):
        ap.stopping_velocity_threshold = -1
        ap.engage()
        rig.do("quit")
        with pytest.raises(FlightError, match="closed the connection"):
            ap.wait(20)
        assert not ap.engaged


CRASH = """
import sys, krpc
from autopilot import auto_pilot
conn = krpc.connect(rpc_port=int(sys.argv[1]), stream_port=int(sys.argv[2]))
ap = auto_pilot(conn.space_center.active_vessel)
ap.engage()
ap.wait(0.2)
"""


def test_a_script_that_crashes_leaves_no_input():
    game = game_of("station", "lose_power")
    with serve(game) as server, python("-c", CRASH, server.rpc_port, server.stream_port) as process:
        assert "did not reach the target" in process.communicate(timeout=60)[0]
    assert any(each.value for each in game.received)
    assert (last_written(game), game.inputs) == (AT_REST, ZERO)


def run_example(heading, game, monkeypatch):
    """Run a script from the docs. It names no ports, so it is given this server's."""
    page = (CHECKOUT / "docs" / "auto-pilot.md").read_text(encoding="utf-8")
    script = re.search(rf"### {heading}.*?```python\n(.*?)```", page, re.DOTALL)[1]
    with serve(game) as server, connect(server) as client:
        monkeypatch.setattr(krpc, "connect", lambda **_: client)
        run_in_game_time(script, server)


def test_the_navball_example(monkeypatch, capsys):
    run_example("Pointing by the navball", game := game_of(), monkeypatch)
    assert prograde_error_deg(game) < 2
    assert capsys.readouterr().out == "heading 90, pitch 30, roll 0\n"


def test_the_node_example(monkeypatch):
    game = game_of("capsule", "delete_node")
    before_m = game.vessel.path.conic.apoapsis_m
    run_example("Burning a node", game, monkeypatch)
    # From the vis-viva equation, 50 m/s at 100 km over Kerbin raises the far side by 66 km.
    assert game.vessel.path.conic.apoapsis_m - before_m == pytest.approx(66_000, rel=0.05)
    assert nose_error_deg(game, game.vessel.path.velocity_m_s) < 3


def test_the_launch_example(monkeypatch):
    run_example(
        "Launching to orbit", game := game_of("capsule", "put_on_pad", "physics_warp"), monkeypatch
    )
    path = game.vessel.path
    assert path.conic.periapsis_m - path.body.radius_m > 70_000
