"""The game and its events, with no sockets."""

import gc
import math
import random

import pytest

from autopilot.sim import Game
from autopilot.sim.bodies import KERBIN, MUN
from autopilot.sim.controls import SASMode
from autopilot.sim.craft import load_craft
from autopilot.sim.path import Path
from autopilot.sim.ship import Ship, VesselSituation
from autopilot.sim.vectors import X, Y, add, axes_along, length, scale
from frames import Quaternion

CAPSULE = load_craft("capsule")


@pytest.fixture
def game():
    return Game(CAPSULE)


def run(game, ticks):
    for _ in range(ticks):
        game.step()


def pitch_rate_gained(game):
    game.write_input(game.vessel, "pitch", 1.0)
    before = game.body_rate_rad_s[0]
    run(game, 20)
    return before - game.body_rate_rad_s[0]


def test_it_starts_far_from_all_that_there_is_to_point_at(game):
    path, ship = game.vessel.path, game.vessel
    north, sun = path.world_from_surface().rotate(Y), path.world_position_m(game.ut)
    directions = (path.conic.prograde, path.conic.normal, path.up, north, sun)
    for direction in (*directions, game.toward_target_m(), ship.nodes[0].burn_m_s):
        assert 30 < math.degrees(Quaternion.between(ship.nose, direction).to_axis_angle()[1]) < 150


def test_a_plane_starts_at_rest_in_its_airstream():
    game = Game(load_craft("jet"))
    run(game, 50)
    assert length(game.body_rate_rad_s) < 1e-9
    prograde = game.attitude.inverse().rotate(game.vessel.path.conic.prograde)
    assert prograde == pytest.approx((0, 0.966, -0.259), abs=0.005)


def test_sas_stops_a_spin_then_holds_against_an_input(game):
    game.set_attitude(Quaternion.identity(), (0.3, -0.5, 0.2))
    game.turn_sas_on()
    run(game, 400)
    held = game.attitude
    assert length(game.body_rate_rad_s) < 1e-4
    game.write_input(game.vessel, "yaw", 0.2)
    run(game, 400)
    assert 0.1 < math.degrees(game.attitude.angle_to(held)) < 2
    assert game.vessel.controls.applied[2] == pytest.approx(0, abs=0.01)


def test_sas_follows_a_mode(game):
    game.turn_sas_on()
    game.vessel.controls.sas_mode = SASMode.ANTI_NORMAL
    run(game, 800)
    assert game.vessel.nose == pytest.approx(scale(game.vessel.path.conic.normal, -1), abs=0.01)


@pytest.mark.parametrize(
    ("event", "gain", "reported"),
    [
        (Game.lose_torque, 0, 0),
        (Game.lose_power, 0, 5000),
        (Game.lose_signal, 0, 5000),
        (Game.set_wheels_to_sas_only, 0, 5000),
        (lambda game: game.misreport_torque(-1), 1, -5000),
        (lambda game: game.misreport_torque(math.nan), 1, math.nan),
        (lambda game: game.miswire_axis("pitch"), -1, 5000),
        (lambda game: game.miswire_axis("yaw"), 1, 5000),
    ],
)
def test_faults_and_their_repair(game, event, gain, reported):
    healthy = pitch_rate_gained(Game(CAPSULE))
    event(game)
    assert pitch_rate_gained(game) == pytest.approx(gain * healthy)
    assert game.vessel.reported_torque_n_m("wheel")[0] == pytest.approx(reported, nan_ok=True)
    game.repair()
    assert pitch_rate_gained(game) == pytest.approx(healthy, rel=0.15)


def test_rails_warp_jumps_time_and_ignores_inputs(game):
    game.rails_warp(5)
    ut = game.ut
    assert pitch_rate_gained(game) == 0
    assert game.ut - ut == pytest.approx(400)
    assert game.vessel.path.altitude_m == pytest.approx(100_000)
    game.stop_warp()
    assert pitch_rate_gained(game) == 0
    assert (game.warp.rails_factor, game.on_rails, 1 < game.warp.rate < 1000) == (0, True, True)
    run(game, 30)
    assert (game.on_rails, game.warp.rate) == (False, pytest.approx(1))
    assert pitch_rate_gained(game) > 0.1


def test_physics_warp_ramps(game):
    game.physics_warp(4)
    ticks_s = []
    for _ in range(60):
        ut = game.ut
        game.step()
        ticks_s.append(round(game.ut - ut, 9))
    assert ticks_s == sorted(ticks_s)
    assert len(set(ticks_s)) > 20
    assert ticks_s[-1] == 0.08


def test_clamps_hold_until_released(game):
    game.put_on_pad()
    assert abs(pitch_rate_gained(game)) < 1e-3
    assert length(game.vessel.path.surface_velocity_m_s) < 1e-6
    assert game.vessel.situation == VesselSituation.PRE_LAUNCH
    game.release_clamps()
    assert pitch_rate_gained(game) > 0.1
    assert game.vessel.situation == VesselSituation.FLYING


def test_a_gravity_turn_reaches_orbit(game):
    game.put_on_pad()
    game.release_clamps()
    game.physics_warp(4)
    ship = game.vessel
    while ship.situation != VesselSituation.ORBITING:
        path = ship.path
        pitch = math.radians(90 - 90 * min(path.altitude_m / 45_000, 1) ** 0.6)
        nose = path.world_from_surface().rotate((math.sin(pitch), 0, math.cos(pitch)))
        game.set_attitude(axes_along(nose, Y))
        coasting = path.conic.apoapsis_m > 680_000 and path.altitude_m < 78_000
        ship.controls.throttle = 0.0 if coasting else 1.0
        if not ship.rocket.available_thrust_n:
            assert len(ship.rocket.stages) == 2, "out of fuel"
            ship.activate_next_stage()
        game.step()
        assert game.elapsed_s < 600
    assert len(ship.rocket.stages) == 1
    assert ship.path.conic.normal[1] > 0.99


@pytest.mark.parametrize(("height_m", "survives"), [(2, True), (30, False)])
def test_a_fall_lands_or_destroys(game, height_m, survives):
    game.fly_low(height_m, 0)
    game.vessel.path.carried_rad_s = None
    run(game, 150)
    assert (game.active_id in game.ships) == survives


def test_a_slow_touchdown_drifts_bounces_and_stands(game):
    game.descend(height_m=20, sink_m_s=6, drift_m_s=1, touchdown_m_s=2)
    climbs_m_s = []
    while game.vessel.ground is None:
        path = game.vessel.path
        climb_m_s, _, east_m_s = (
            path.world_from_surface().inverse().rotate(path.surface_velocity_m_s)
        )
        climbs_m_s.append(climb_m_s)
        assert 0.4 < east_m_s < 1.1
        game.step()
    bounce = climbs_m_s.index(max(climbs_m_s))
    assert climbs_m_s[bounce - 1 : bounce + 1] == pytest.approx([-2, 0.9], abs=0.05)
    assert game.vessel.situation == VesselSituation.LANDED


def test_wheels_set_to_sas_only_work_for_sas(game):
    game.set_wheels_to_sas_only()
    game.set_attitude(Quaternion.identity(), (0.1, 0, 0))
    game.turn_sas_on()
    run(game, 200)
    assert length(game.body_rate_rad_s) < 1e-3


def test_level_flight_and_hover_keep_their_height(game):
    game.fly_low(500, 150)
    run(game, 200)
    path = game.vessel.path
    assert path.altitude_m == pytest.approx(500)
    east = path.world_from_surface().inverse().rotate(path.surface_velocity_m_s)
    assert east == pytest.approx((0, 0, 150), abs=0.1)
    game.hover()
    assert pitch_rate_gained(game) > 0.1
    assert length(game.vessel.path.surface_velocity_m_s) < 1e-6


def test_coasting_into_the_moons_sphere_keeps_the_world_position(game):
    moon = MUN.orbit(game.ut)
    outside_m = add(moon.position_m, Y, MUN.influence_m + 1)
    game.vessel.path = Path(KERBIN, outside_m, add(moon.velocity_m_s, Y, -100))
    path, ut = game.vessel.path, game.ut
    expected_m = add(path.world_position_m(ut), path.world_velocity_m_s(ut), 0.02)
    game.step()
    assert path.body is MUN
    assert math.dist(path.world_position_m(game.ut), expected_m) < 0.01


def test_a_burn_uses_up_the_node(game):
    node = game.vessel.nodes[0]
    game.set_attitude(Quaternion.between(Y, node.burn_m_s))
    game.vessel.controls.throttle = 1.0
    run(game, 50)
    assert length(node.burn_m_s) - length(node.remaining_m_s) == pytest.approx(14.3, abs=0.1)
    game.burn_node_down(0.03, 0.04)
    assert length(node.remaining_m_s) == pytest.approx(0.05)


@pytest.mark.parametrize("new_vessel", [False, True])
def test_our_parts_stay_on_the_active_vessel(game, new_vessel):
    pod = game.vessel.controlling
    game.set_attitude(Quaternion(1, 2, 3, 4), (0.1, 0, 0))
    steps = [
        (lambda: game.dock(new_vessel=new_vessel), 3),
        (game.undock, 1),
        (lambda: game.stage(new_vessel=new_vessel), 0.5),
    ]
    for event, inertia_factor in steps:
        id = game.active_id
        event()
        assert (game.active_id != id) == new_vessel
        assert game.owner_of(pod) is game.vessel
        assert game.vessel.controlling == pod
        assert game.vessel.dynamics.inertia_kg_m2[0] == 13383 * inertia_factor
        assert game.attitude.angle_to(Quaternion(1, 2, 3, 4)) < 1e-12
        assert game.body_rate_rad_s == (0.1, 0, 0)


def test_an_input_keeps_turning_a_vessel_that_was_switched_from(game):
    old = game.vessel
    game.write_input(old, "roll", 0.5)
    game.switch_vessel()
    run(game, 10)
    assert old.controls.applied == (0, 0.5, 0)
    assert game.body_rate_rad_s == (0, 0, 0)


def test_control_from_here_turns_the_axes_but_not_the_motion(game):
    game.set_attitude(Quaternion.identity(), (0.0, 0.1, 0.0))
    game.control_from_here()
    assert game.attitude.angle_to(Quaternion.from_axis_angle(X, math.pi / 2)) < 1e-12
    assert game.attitude.rotate(game.body_rate_rad_s) == pytest.approx((0, 0.1, 0))


def test_quickload_and_revert_go_back(game):
    start = (game.ut, game.attitude)
    pitch_rate_gained(game)
    game.quicksave()
    saved = (game.ut, game.attitude)
    run(game, 20)
    game.destroy_vessel()
    game.quickload()
    assert (game.ut, game.attitude) == saved
    assert game.inputs == (0, 0, 0)
    game.revert()
    assert (game.ut, game.attitude) == start


def test_bad_inputs_are_counted_and_do_no_harm(game):
    for value in (math.nan, 7.0, -1.0):
        game.write_input(game.vessel, "yaw", value)
        run(game, 3)
    assert game.bad_inputs == 2
    assert game.received[1].value == 7
    assert length(game.body_rate_rad_s) < 0.03


@pytest.mark.parametrize(("craft", "count"), [("capsule", 400), ("orbiter", 150)])
def test_any_order_of_events_runs_and_leaves_few_vessels(craft, count):
    if craft == "orbiter":
        pytest.importorskip("mujoco")
    game = Game(load_craft(craft))
    names = (
        "stage dock switch_vessel control_from_here quicksave quickload revert put_on_pad land "
        "release_clamps fly_low hover put_in_orbit change_sphere_of_influence rails_warp "
        "physics_warp stop_warp add_node delete_node target_vessel target_body clear_target "
        "target_docking_port leave_flight return_to_flight turn_sas_on lose_torque repair "
        "destroy_vessel descend approach_port control_from_port go_on_eva set_wheels_to_sas_only"
    )
    gc.collect()
    before = sum(isinstance(each, Ship) for each in gc.get_objects())
    for name in random.Random(1).choices(names.split(), k=count):
        getattr(game, name)()
        run(game, 4)
        if game.active_id not in game.ships:
            game.revert()
        assert all(map(math.isfinite, game.vessel.path.position_m + game.body_rate_rad_s))
    assert sum(isinstance(each, Ship) for each in gc.get_objects()) - before < 20
