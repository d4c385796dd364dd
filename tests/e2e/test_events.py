"""What players do in an evening, and what the autopilot must do about it."""

import math
import time

import pytest

from autopilot import FlightError
from autopilot.sim.rpc.client_session import Session
from autopilot.sim.vectors import Y
from support.flying import (
    ZERO,
    flying,
    game_of,
    largest_input,
    nose_error_deg,
    prograde_error_deg,
)


def turned_deg(before):
    return lambda game: math.degrees(game.attitude.angle_to(before))


def test_pause_is_waited_out_and_ends_with_no_kick(tmp_path):
    config = tmp_path / "config.yaml"
    config.write_text("connection: {silence_timeout_s: 1}")
    with flying("probe", "prograde", config=config) as rig:
        rig.reaches_prograde()
        rig.run(1)
        rig.do("pause")
        rig.says("paused")
        time.sleep(0.6)
        assert rig.worst(largest_input, 1, lambda game: game.resume()) < 0.01
        rig.says("On target")


def test_rails_warp_zeroes_the_inputs_and_nothing_winds_up():
    with flying("capsule", "prograde") as rig:
        rig.has_steered()
        rig.do("rails_warp", 3)
        rig.says("time warp")
        rig.until(lambda game: game.inputs == ZERO)
        assert rig.worst(largest_input, 100) == 0
        on_rails_input = rig.worst(
            lambda game: game.on_rails * largest_input(game), 30, lambda game: game.stop_warp()
        )
        assert on_rails_input == 0
        rig.reaches_prograde()


@pytest.mark.parametrize("craft", ["probe", "capsule"])
def test_physics_warp_does_not_wiggle(craft):
    with flying(craft, "prograde") as rig:
        rig.reaches_prograde()
        assert rig.worst(prograde_error_deg, 12, lambda game: game.physics_warp(4)) < 0.2
        assert rig.worst(largest_input, 3) < 0.05
        assert rig.worst(prograde_error_deg, 4, lambda game: game.stop_warp()) < 0.2


def test_clamps_wind_nothing_up():
    def lean_deg(game):
        return nose_error_deg(game, game.vessel.path.up)

    with flying(game_of("capsule", "put_on_pad")) as rig:
        rig.pilot.point_direction((1, 0, math.tan(math.radians(2))))
        rig.says("waiting for launch")
        assert rig.worst(largest_input, 3) == 0
        assert rig.worst(lean_deg, 4, lambda game: game.release_clamps()) < 2.4
        assert rig.look(lean_deg) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("new_vessel", [False, True])
@pytest.mark.parametrize("event", ["stage", "dock"])
def test_it_follows_through_staging_and_docking(event, new_vessel):
    with flying("capsule", "prograde") as rig:
        rig.has_steered()
        old = rig.look(lambda game: game.vessel)
        rig.do(event, new_vessel=new_vessel)
        rig.reaches_prograde(0.3)
        if new_vessel and event == "stage":
            assert old.controls.inputs == ZERO


def test_it_follows_through_undocking():
    with flying(game_of("probe", "dock"), "hold") as rig:
        rig.settle()
        station = rig.look(lambda game: game.vessel)
        rig.do("undock")
        rig.pilot.point("prograde")
        rig.reaches_prograde()
        assert station is not rig.server.game.vessel
        assert station.controls.inputs == ZERO


def test_an_unrelated_vessel_is_left_alone_until_the_player_switches_back():
    with flying(game_of("capsule", "turn_sas_on"), "prograde") as rig:
        rig.has_steered()
        ours = rig.look(lambda game: game.vessel)
        rig.do("switch_vessel")
        rig.says("another vessel is active")
        rig.run(0.5)
        assert (ours.controls.inputs, ours.controls.sas) == (ZERO, True)
        assert rig.look(lambda game: {each.vessel_id for each in game.received}) == {ours.id}
        rig.do("switch_vessel", ours.id)
        rig.reaches_prograde()
        assert not ours.controls.sas
    assert ours.controls.sas


def test_switching_back_while_the_link_looks_never_gives_it_the_other_vessel(monkeypatch):
    with flying("probe", "prograde") as rig:
        ours, respond = rig.look(lambda game: game.vessel), Session._respond

        def switch_back_once_asked(session, response):
            if session._exchange[0].calls[0].procedure == "get_ActiveVessel":
                rig.server.game.switch_vessel(ours.id)
            respond(session, response)

        rig.do("switch_vessel")
        rig.says("another vessel is active")
        monkeypatch.setattr(Session, "_respond", switch_back_once_asked)
        rig.says("On target")
        assert rig.look(lambda game: {each.vessel_id for each in game.received}) == {ours.id}


def test_a_kerbal_on_eva_is_not_taken_for_a_stage():
    with flying(game_of("capsule", "turn_sas_on"), "prograde") as rig:
        rig.has_steered()
        ship = rig.look(lambda game: game.vessel)
        rig.do("go_on_eva")
        rig.says("another vessel is active")
        rig.run(0.3)
        assert rig.look(lambda game: {each.vessel_id for each in game.received}) == {ship.id}
        assert (ship.controls.inputs, ship.controls.sas) == (ZERO, True)
        rig.do("board")
        rig.reaches_prograde()


def test_wheels_set_to_sas_only_are_named():
    with flying(game_of("capsule", "set_wheels_to_sas_only"), "prograde") as rig:
        rig.warns('1 reaction wheel is set to "SAS only"')
        rig.says("No torque")


@pytest.mark.parametrize("event", ["drop_part", "destroy_part"])
def test_losing_a_part_does_not_interrupt_the_flight(event):
    with flying("probe", "prograde") as rig:
        rig.reaches_prograde()
        assert rig.worst(prograde_error_deg, 1, lambda game: getattr(game, event)()) < 0.3
        rig.says("On target")


def test_control_from_here_is_not_taken_for_a_spin():
    with flying("capsule", "hold") as rig:
        rig.settle()
        assert rig.worst(largest_input, 2, lambda game: game.control_from_here()) < 0.02
        rig.pilot.point("prograde")
        rig.reaches_prograde()


@pytest.mark.parametrize(
    ("leave", "come_back"),
    [
        ("quickload", None),
        ("revert", None),
        ("leave_flight", "return_to_flight"),
        ("destroy_vessel", "revert"),
    ],
)
def test_it_stands_by_until_flight_returns(leave, come_back):
    with flying(game_of("probe", "turn_sas_on", "quicksave"), "hold") as rig:
        rig.settle()
        rig.do(leave)
        rig.pilot.point("prograde")
        if come_back:
            rig.says("no vessel is in flight")
            rig.do(come_back)
        rig.until(lambda game: not game.on_rails)
        rig.reaches_prograde()
        assert not rig.server.game.sas
    assert rig.server.game.sas


def test_it_warns_if_the_game_would_not_take_sas_back(caplog):
    with flying(game_of("probe", "turn_sas_on")) as rig:
        rig.until(lambda game: not game.sas)
        rig.do("leave_flight")
        rig.says("no vessel is in flight")
    assert "check SAS" in caplog.text


def test_it_waits_for_a_flight_that_has_not_begun():
    with flying(game_of("probe", "leave_flight"), "prograde") as rig:
        rig.says("no vessel is in flight")
        rig.do("return_to_flight")
        rig.reaches_prograde()


def test_a_new_sphere_of_influence_is_no_jump():
    with flying("probe", "hold") as rig:
        rig.settle()
        held = rig.look(lambda game: game.attitude)
        assert rig.worst(turned_deg(held), 1, lambda game: game.change_sphere_of_influence()) < 0.1
        rig.pilot.point("surface-prograde")
        rig.settle()
        rig.do("change_sphere_of_influence")
        rig.run(0.2)
        rig.settle()
        assert rig.look(lambda g: nose_error_deg(g, g.vessel.path.surface_velocity_m_s)) < 0.1


@pytest.mark.parametrize(
    ("mode", "event", "reason", "remedy"),
    [
        ("node", "delete_node", "there is no manoeuvre node", "add_node"),
        ("node", "burn_node_down", "the burn is nearly done", "add_node_sooner"),
        ("target", "clear_target", "there is no target", "target_body"),
        ("surface-prograde", "hover", "the surface speed is near zero", "fly_low"),
    ],
)
def test_with_nothing_to_point_at_it_holds_and_says_so(mode, event, reason, remedy):
    with flying("probe", mode) as rig:
        rig.settle()
        nose = rig.look(lambda game: game.attitude.rotate(Y))
        moved_deg = rig.worst(lambda g: nose_error_deg(g, nose), 2, lambda g: getattr(g, event)())
        assert moved_deg < 0.5
        rig.says(f"Holding attitude: {reason}")
        rig.do("add_node", in_s=10) if remedy == "add_node_sooner" else rig.do(remedy)
        rig.says("On target")


@pytest.mark.parametrize(("mode", "event"), [("node", "delete_node"), ("target", "clear_target")])
def test_pointing_at_what_is_missing_is_an_error_and_the_flight_goes_on(mode, event):
    with flying(game_of("probe", event), "prograde") as rig:
        with pytest.raises(FlightError, match=f"no .*{mode} to point at"):
            rig.pilot.point(mode)
        rig.reaches_prograde()


def test_it_does_not_fight_the_players_sas():
    with flying("capsule", "prograde") as rig:
        rig.has_steered()
        rig.do("turn_sas_on")
        rig.says("SAS is on")
        rig.until(lambda game: game.inputs == ZERO)
        assert rig.worst(largest_input, 1, lambda game: game.stage(new_vessel=False)) == 0
        assert rig.server.game.sas
        rig.do("turn_sas_off")
        rig.reaches_prograde()


@pytest.mark.parametrize(
    ("event", "setting"),
    [
        ("tick_in_bursts", "Max Physics Delta-Time per Frame"),
        ("slow_link", "The link is slow"),
    ],
)
def test_a_slow_server_is_warned_of(event, setting):
    # The cause is told from real time, which means nothing in lockstep.
    with flying(game_of("capsule", event), "prograde", speed=1.0) as rig:
        rig.warns(setting)


@pytest.mark.parametrize("event", ["tick_in_bursts", "slow_link"])
def test_a_slow_server_is_flown(event):
    with flying(game_of("capsule", event), "prograde") as rig:
        # Which ticks of a burst are answered is up to the computer, and so is the last overshoot.
        rig.until(lambda game: prograde_error_deg(game) < 0.3)
        rig.run(3)
        assert rig.worst(prograde_error_deg, 3) < 0.2


def test_one_request_per_tick_is_enough():
    with flying(game_of("capsule", "one_call_per_tick"), "prograde") as rig:
        rig.reaches_prograde()
        assert rig.pilot.status.notices == ()
