"""Facts from kRPC's source on warp, torque, EVA and parts, as the real client sees them."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from autopilot.sim import Game
from autopilot.sim.craft import Craft, load_craft
from autopilot.sim.server import installed_release
from autopilot.sim.vectors import Y, subtract, unit
from support.sim import advance, paused_client, served_client, wait_until

RELEASE = installed_release()


@pytest.fixture
def capsule():
    with paused_client() as three:
        yield three


@pytest.fixture(params=["capsule", "truss"])
def either(request):
    if request.param == "truss":
        pytest.importorskip("mujoco")
    with paused_client(request.param) as three:
        yield three


def turn_deg(before, after):
    return math.degrees((Rotation.from_quat(before).inv() * Rotation.from_quat(after)).magnitude())


def inertial(vessel):
    return vessel.orbit.body.non_rotating_reference_frame


@pytest.mark.parametrize("rails", [True, False])
def test_only_packed_tells_the_end_of_rails_warp_from_that_of_fast_physics_warp(capsule, rails):
    server, space_center, vessel = capsule
    server.call(Game.install_community_fixes)
    server.call(lambda game: game.rails_warp(2) if rails else game.physics_warp(10))
    advance(server, 160)
    server.call(Game.stop_warp)
    advance(server, 10)
    assert (space_center.warp_mode.name, 4 < space_center.warp_rate < 10) == ("none", True)
    assert RELEASE == "0.5.4" or vessel.packed == rails
    assert (vessel.moment_of_inertia == (0, 0, 0)) == rails
    assert vessel.inertia_tensor[0] == 13383


def test_the_total_torque_cancels_on_0_5_4_alone(capsule):
    server, _, vessel = capsule
    server.call(Game.cancel_total_torque)
    roll_n_m = 0 if RELEASE == "0.5.4" else 10_000
    assert tuple(vessel.available_torque) == ((1e4, roll_n_m, 1e4), (-1e4, -roll_n_m, -1e4))


def test_thrusters_give_the_negative_input_first_and_gimbals_the_positive():
    lopsided = [
        {"kind": kind, "torque": {"pitch": 100}, "back": 0.25} for kind in ("rcs", "gimbal")
    ]
    craft = Craft(inertia={"pitch": 1, "roll": 1, "yaw": 1}, actuators=lopsided)
    with paused_client(craft) as (_, _, vessel):
        assert [each[0] for each in vessel.available_rcs_torque] == [25, -100]
        assert [each[0] for each in vessel.available_engine_torque] == [100, -25]


def test_a_wheel_set_to_sas_only_is_counted_and_its_module_tells(either):
    server, _, vessel = either
    torque_n_m = vessel.available_reaction_wheel_torque[0]
    (module,) = vessel.parts.modules_with_name("ModuleReactionWheel")
    server.call(Game.set_wheels_to_sas_only)
    if RELEASE == "0.5.4":
        assert module.get_field_by_id("actuatorModeCycle") == "1"
    else:
        assert [(f.name, f.value) for f in module.field_list] == [("actuatorModeCycle", "1")]
    assert module.part.reaction_wheel.available_torque[0] == torque_n_m
    vessel.control.rcs, vessel.control.pitch = False, 1
    advance(server, 20)
    assert math.hypot(*server.game.body_rate_rad_s) < 1e-9 < torque_n_m[0]


def test_a_scene_change_pauses_a_stream_from_0_7_0_and_ends_it_before():
    with served_client() as (server, client):
        stream = client.add_stream(getattr, client.space_center.active_vessel.control, "sas")
        assert stream() is False
        server.call(lambda game: (game.leave_flight(), game.turn_sas_on()))
        server.wait_game_time(0.1)
        assert client.krpc.get_status().stream_rpcs == (RELEASE == "0.7.0")
        if RELEASE == "0.7.0":
            assert stream() is False
            server.call(Game.return_to_flight)
            wait_until(stream)


def test_a_kerbal_on_eva_is_a_new_active_vessel_and_the_ship_keeps_its_parts(either):
    server, space_center, ship = either
    pod, inertia = ship.parts.controlling, ship.moment_of_inertia[0]
    server.call(Game.go_on_eva)
    kerbal = space_center.active_vessel
    assert (kerbal.type.name, ship.type.name, pod.vessel) == ("eva", "ship", ship)
    assert ship.moment_of_inertia[0] == pytest.approx(0.97 * inertia)
    server.call(Game.board)
    assert space_center.active_vessel == ship
    assert kerbal not in space_center.vessels


def test_the_parts_add_up_to_the_vessel(either):
    _, _, vessel = either
    masses_kg = np.array([part.mass for part in vessel.parts.all])
    arms_m = np.array([part.position(vessel.reference_frame) for part in vessel.parts.all])
    assert masses_kg.sum() == pytest.approx(vessel.mass)
    assert masses_kg @ arms_m / vessel.mass == pytest.approx((0, 0, 0), abs=1e-4)
    assert np.diag(np.reshape(vessel.inertia_tensor, (3, 3))) == pytest.approx(
        vessel.moment_of_inertia
    )


def test_a_new_control_point_turns_the_vessel_and_no_part(either):
    server, _, vessel = either
    frame, parts = inertial(vessel), vessel.parts.all
    before = [each.rotation(frame) for each in (vessel, *parts)]
    server.call(Game.control_from_port)
    turns = map(turn_deg, before, [each.rotation(frame) for each in (vessel, *parts)])
    assert list(turns) == pytest.approx([90] + [0] * len(parts), abs=1e-3)
    port = vessel.parts.controlling.docking_port
    assert port.position(vessel.reference_frame) == pytest.approx((-1, 2, 0), abs=1e-4)
    assert port.direction(vessel.reference_frame) == pytest.approx((0, 1, 0))


@pytest.mark.parametrize(
    ("event", "expected_deg"),
    [("loosen_part", 5 * math.sin(0.7 * math.tau / 5)), ("turn_hinge", 1), ("spin_rotor", 72)],
)
def test_a_part_can_turn_by_itself(either, event, expected_deg):
    server, _, vessel = either
    frame, parts = vessel.reference_frame, vessel.parts.all
    before = [part.rotation(frame) for part in parts]
    server.call(getattr(Game, event))
    advance(server, 10)
    turns = sorted(map(turn_deg, before, [part.rotation(frame) for part in parts]))
    assert turns[-2:] == pytest.approx([0, expected_deg], abs=1e-3)


def test_a_dropped_part_tumbles_on_and_a_destroyed_one_is_gone(either):
    server, _, vessel = either
    before = vessel.parts.all
    server.call(lambda game: game.drop_part(game.vessel.parts[-1]))
    rotation = before[-1].rotation(inertial(vessel))
    advance(server, 10)
    assert (before[-1].vessel.type.name, before[-1] in vessel.parts.all) == ("debris", False)
    assert turn_deg(rotation, before[-1].rotation(inertial(vessel))) > 5
    doomed = vessel.parts.all[-1]
    server.call(lambda game: game.destroy_part(game.vessel.parts[-1]))
    with pytest.raises((ValueError, RuntimeError), match=r"No such part|no longer exists"):
        _ = doomed.mass


def test_500_light_parts_leave_the_heaviest_as_they_were(either):
    server, _, vessel = either
    heaviest = max(vessel.parts.all, key=lambda part: part.mass)
    server.call(Game.add_parts)
    parts = vessel.parts.all
    assert parts.index(heaviest) > 500 or heaviest == parts[0]
    assert parts[250].mass < heaviest.mass / 1000


@pytest.mark.parametrize("craft", ["capsule", "shuttle"])
def test_the_thrusters_tell_which_way_the_vessel_is_pushed(craft):
    if craft == "shuttle":
        pytest.importorskip("mujoco")
    with paused_client(craft) as (server, _, vessel):
        server.call(lambda game: (game.cant_engine(), game.control_from_here()))
        vessel.control.throttle = 1
        force_n = sum(
            np.array(thruster.thrust_direction(inertial(vessel))) * engine.thrust / len(thrusters)
            for engine in vessel.parts.engines
            for thrusters in [engine.thrusters]
            for thruster in thrusters
        )
        mass_kg = vessel.mass
        advance(server, 1)
        gained_m_s = server.game.vessel.nodes[0].burnt_m_s
    assert gained_m_s == pytest.approx(force_n / mass_kg * 0.02, abs=1e-3)
    assert math.hypot(*gained_m_s) > 0.05


def test_a_port_close_by_has_a_place_a_facing_and_a_drift(capsule):
    server, space_center, vessel = capsule
    server.call(lambda game: (game.approach_port(), game.control_from_port(facing=Y)))
    port, frame = space_center.target_docking_port, inertial(vessel)
    other = port.part.vessel
    sight_m = subtract(port.position(frame), vessel.parts.controlling.position(frame))
    assert sight_m == pytest.approx(server.game.toward_target_m(), abs=1e-4)
    assert port.direction(frame) == pytest.approx(
        unit(subtract(port.position(frame), other.position(frame))), abs=1e-4
    )
    drift_m_s = subtract(other.velocity(frame), vessel.velocity(frame))
    assert math.hypot(*drift_m_s) == pytest.approx(math.hypot(0.1, 0.3, 0.2))
    other.control.pitch = 1
    advance(server, 10)
    assert math.hypot(*other.angular_velocity(frame)) > 0.03
    assert server.game.body_rate_rad_s == (0, 0, 0)


def test_stage_2_holds_the_solid_fuel_that_the_launch_tutorial_watches(capsule):
    server, _, vessel = capsule
    server.call(lambda game: (game.put_on_pad(), game.release_clamps()))
    if RELEASE == "0.5.4":
        resources = vessel.resources_in_decouple_stage(2, cumulative=False)
    else:
        resources = vessel.decouple_stage_at(2).resources(cumulative=False)
    advance(server, 10)
    assert 0 < resources.amount("SolidFuel") < resources.max("SolidFuel")
    assert resources.amount("LiquidFuel") < vessel.resources.amount("LiquidFuel")
    vessel.control.activate_next_stage()
    assert (vessel.control.current_stage, resources.names) == (2, [])


@pytest.mark.parametrize("name", ["plane", "shuttle"])
def test_a_part_built_craft_moves_in_the_game_as_it_does_alone(name):
    pytest.importorskip("mujoco")
    from autopilot.sim.dynamics import make_dynamics

    craft, inputs = load_craft(name).model_copy(update={"delay": 1}), (0.1, 0.05, -0.05)
    game, alone = Game(craft), make_dynamics(craft)
    start, game.vessel.controls.inputs = game.attitude, inputs
    for _ in range(150):
        game.step()
        alone.step(inputs, craft.tick)
    assert math.degrees(start.angle_to(game.attitude)) > 3
    # Meanwhile the planet turns by 0.05°, and the plane flies 0.03° round it.
    assert math.degrees((start * alone.world_from_body).angle_to(game.attitude)) < 0.2
    assert game.vessel.dynamics.dynamic_pressure_pa == pytest.approx(
        alone.dynamic_pressure_pa, rel=0.01
    )


def test_a_part_built_rocket_waits_on_the_pad_and_then_climbs():
    pytest.importorskip("mujoco")
    with paused_client("dart") as (server, _, vessel):
        server.call(Game.put_on_pad)
        vessel.control.throttle = 1
        advance(server, 5)
        assert (vessel.thrust, vessel.available_engine_torque[0]) == (0, (0, 0, 0))
        mass_kg, flight = vessel.mass, vessel.flight(vessel.orbit.body.reference_frame)
        vessel.control.activate_next_stage()
        advance(server, 50)
        assert flight.vertical_speed == pytest.approx(vessel.thrust / mass_kg - 9.76, rel=0.03)
        assert flight.dynamic_pressure == pytest.approx(1.225 * flight.speed**2 / 2, rel=0.01)
        assert vessel.mass < mass_kg
