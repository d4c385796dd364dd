"""What the real client reads from the server."""

import csv
import math
import struct
from pathlib import Path

import krpc
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from autopilot.sim import Game
from autopilot.sim.server import installed_release
from frames import Quaternion
from support.sim import advance, paused_client, served_client, wait_until

with (Path(__file__).parents[1] / "data" / "surface_attitudes.csv").open() as file:
    ATTITUDES = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]


@pytest.fixture
def paused():
    with paused_client() as three:
        yield three


def unit(vector):
    return np.asarray(vector) / np.linalg.norm(vector)


def test_the_surface_frame_matches_the_table(paused):
    server, _, vessel = paused
    body, flight = vessel.orbit.body, vessel.flight()
    inertial = body.non_rotating_reference_frame
    # Up, north and east, found without the simulator's own surface frame.
    up = unit(vessel.position(inertial))
    north = unit(np.array([0, 1, 0]) - up * up[1])
    east = unit(np.cross(body.angular_velocity(inertial), up))
    world_from_surface = Rotation.from_matrix(np.column_stack([up, north, east]))
    for row in ATTITUDES:
        expected = Rotation.from_quat([row[key] for key in ("qx", "qy", "qz", "qw")])
        x, y, z, w = (world_from_surface * expected).as_quat()
        server.call(lambda game, q=(w, x, y, z): game.set_attitude(Quaternion(*q)))
        rotation = Rotation.from_quat(vessel.rotation(vessel.surface_reference_frame))
        assert (rotation.inv() * expected).magnitude() < 1e-6
        nose = [row[key] for key in ("nose_up", "nose_north", "nose_east")]
        assert flight.direction == pytest.approx(nose, abs=1e-9)
        assert flight.pitch == pytest.approx(row["pitch_deg"], abs=1e-4)
        if abs(row["pitch_deg"]) < 90:
            misses = (flight.heading - row["heading_deg"], flight.roll - row["roll_deg"])
            assert [math.remainder(miss, 360) for miss in misses] == pytest.approx([0, 0], abs=1e-3)


def test_the_orbital_frame_is_anti_radial_prograde_normal(paused):
    _, space_center, vessel = paused
    orbital, body = vessel.orbital_reference_frame, vessel.orbit.body
    inertial = body.non_rotating_reference_frame
    assert unit(body.position(orbital)) == pytest.approx((1, 0, 0), abs=1e-6)
    velocity = space_center.transform_direction(vessel.velocity(inertial), inertial, orbital)
    assert velocity == pytest.approx((0, math.sqrt(3.5316e12 / 700e3), 0), abs=1e-3)
    assert space_center.transform_direction((0, 0, 1), orbital, inertial)[1] > 0.9
    assert vessel.flight(orbital).radial == pytest.approx((-1, 0, 0))
    assert vessel.orbit.apoapsis_altitude == pytest.approx(100e3, abs=1)


@pytest.mark.parametrize("name", ["orbital", "surface", "surface_velocity", "planet", "inertial"])
def test_velocities_are_the_rates_of_change_in_their_frame(paused, name):
    server, _, vessel = paused
    body = vessel.orbit.body
    frames = {"planet": body.reference_frame, "inertial": body.non_rotating_reference_frame}
    frame = frames.get(name) or getattr(vessel, f"{name}_reference_frame")
    server.call(lambda game: game.set_attitude(Quaternion(1, 2, 3, 4), (0.0, 0.02, 0.0)))
    before, start_m = Rotation.from_quat(vessel.rotation(frame)), vessel.position(frame)
    advance(server, 10)
    rate, velocity = vessel.angular_velocity(frame), vessel.velocity(frame)
    advance(server, 10)
    assert np.subtract(vessel.position(frame), start_m) / 0.4 == pytest.approx(velocity, abs=0.01)
    turned = (Rotation.from_quat(vessel.rotation(frame)) * before.inv()).as_rotvec() / 0.4
    ignores_spin = installed_release() == "0.5.4" and name not in frames
    # kRPC leaves out the surface velocity frame's roll, which is under 0.0005 rad/s here.
    tolerance = 5e-4 if name == "surface_velocity" else 1e-4
    assert (np.linalg.norm(turned - rate) < tolerance) != ignores_spin
    assert vessel.angular_velocity(vessel.reference_frame) == (0, 0, 0)


def test_quaternions_are_single_precision_of_either_sign(paused):
    server, _, vessel = paused
    signs = set()
    for _ in range(4):
        advance(server, 5)
        rotation = vessel.rotation(vessel.surface_reference_frame)
        assert struct.unpack("4f", struct.pack("4f", *rotation)) == rotation
        signs.add(rotation[3] > 0)
    assert signs == {True, False}


def test_relative_and_hybrid_frames(paused):
    _, space_center, vessel = paused
    ground, surface = vessel.orbit.body.reference_frame, vessel.surface_reference_frame
    hybrid = space_center.ReferenceFrame.create_hybrid(position=ground, rotation=surface)
    up, *level = vessel.velocity(hybrid)
    flight = vessel.flight(ground)
    assert up == pytest.approx(flight.vertical_speed, abs=1e-3)
    assert math.hypot(*level) == pytest.approx(flight.horizontal_speed)
    above = space_center.ReferenceFrame.create_relative(surface, position=(10, 0, 0))
    assert vessel.position(above) == pytest.approx((-10, 0, 0), abs=1e-4)


def test_frames_nest_only_so_deep(paused):
    _, space_center, vessel = paused
    frame = vessel.reference_frame
    for _ in range(6):
        frame = space_center.ReferenceFrame.create_hybrid(frame)
    with pytest.raises(ValueError, match="at most 6 deep"):
        space_center.ReferenceFrame.create_relative(frame)
    assert vessel.position(frame) == (0, 0, 0)


def test_nodes_and_targets(paused):
    server, space_center, vessel = paused
    vessel.control.remove_nodes()
    node = vessel.control.add_node(space_center.ut + 60, prograde=30, radial=40)
    assert vessel.control.nodes == [node]
    assert node.burn_vector(node.orbital_reference_frame) == pytest.approx((-40, 30, 0))
    assert node.remaining_burn_vector(node.reference_frame) == pytest.approx((0, 50, 0), abs=1e-9)
    assert node.orbit.apoapsis > vessel.orbit.apoapsis + 10_000
    server.call(Game.delete_node)
    assert vessel.control.nodes == []

    assert space_center.target_vessel.name == "Neighbour"
    space_center.target_body = space_center.bodies["Mun"]
    assert (space_center.target_vessel, space_center.target_body.name) == (None, "Mun")
    server.call(Game.target_docking_port)
    assert np.linalg.norm(space_center.target_docking_port.position(vessel.reference_frame)) > 1000
    space_center.target_vessel = None
    assert space_center.target_docking_port is None


def test_torque_is_reported_by_kind_and_rcs_can_be_switched_off():
    with served_client("tug") as (server, client):
        vessel = client.space_center.active_vessel
        rcs = next(each.torque for each in server.game.craft.actuators if each.kind == "rcs")
        positive, negative = vessel.available_rcs_torque
        assert positive == (rcs.pitch, rcs.roll, rcs.yaw) == tuple(-value for value in negative)
        vessel.control.rcs = False
        assert vessel.available_rcs_torque[0] == (0, 0, 0)
        assert vessel.available_torque == vessel.available_reaction_wheel_torque


def test_a_launch_from_the_pad(paused):
    server, _, vessel = paused
    server.call(Game.put_on_pad)
    flight, control = vessel.flight(vessel.orbit.body.reference_frame), vessel.control
    assert vessel.situation.name == "pre_launch"
    assert (flight.latitude, flight.longitude) == pytest.approx((-0.0972, -74.5577))
    assert vessel.flight().pitch == pytest.approx(90)
    control.throttle, fuel = 1, vessel.resources.amount("LiquidFuel")
    control.activate_next_stage()
    advance(server, 100)
    assert (vessel.situation.name, control.current_stage) == ("flying", 3)
    climb_m_s2 = vessel.thrust / vessel.mass - vessel.orbit.body.surface_gravity
    assert flight.vertical_speed == pytest.approx(2 * climb_m_s2, rel=0.03)
    assert flight.dynamic_pressure == pytest.approx(1.225 * flight.speed**2 / 2, rel=0.01)
    assert vessel.resources.amount("LiquidFuel") < fuel


def test_warp_to_returns_when_the_time_has_come():
    with served_client() as (_, client):
        space_center = client.space_center
        goal = space_center.ut + space_center.active_vessel.orbit.period
        space_center.warp_to(goal)
        assert space_center.warp_mode.name == "none"
        assert goal <= space_center.ut < goal + 60


def test_a_new_sphere_of_influence_changes_the_frame_but_not_the_attitude(paused):
    server, _, vessel = paused
    kerbin = vessel.orbit.body.non_rotating_reference_frame
    rotation = vessel.rotation(kerbin)
    server.call(Game.change_sphere_of_influence)
    mun = vessel.orbit.body.non_rotating_reference_frame
    assert (vessel.orbit.body.name, mun != kerbin) == ("Mun", True)
    assert vessel.rotation(mun) == rotation


def test_a_quickload_gives_placeholders_and_then_the_same_vessel(paused):
    server, _, vessel = paused
    server.call(lambda game: (game.quickload(placeholder_s=0.2), game.pause()))
    with pytest.raises((ValueError, RuntimeError), match=r"No such vessel|not loaded"):
        _ = vessel.moment_of_inertia
    advance(server, 3)
    assert vessel.moment_of_inertia == vessel.available_torque[0] == (0, 0, 0)
    advance(server, 10)
    assert vessel.moment_of_inertia == (13383, 2221, 13338)


def test_outside_flight_the_controls_are_not_available():
    with served_client() as (server, client):
        control = client.space_center.active_vessel.control
        server.call(Game.leave_flight)
        name = "current_game_scene" if installed_release() == "0.5.4" else "game_scene"
        assert getattr(client.krpc, name).name == "space_center"
        with pytest.raises(RuntimeError, match="not available in game scene 'SpaceCenter'"):
            control.pitch = 1
        server.call(lambda game: game.return_to_flight(placeholder_s=0))
        server.wait_game_time(0.1)
        control.pitch = 1
        assert wait_until(lambda: control.pitch) == 1


def test_what_is_not_served_says_so_and_the_client_carries_on(paused):
    _, _, vessel = paused
    with pytest.raises(krpc.error.RPCError, match=r"Vessel_get_AutoPilot.*serves only part"):
        _ = vessel.auto_pilot
    with pytest.raises(ValueError, match="finite"):
        vessel.control.add_node(math.nan)
    assert vessel.name == "capsule"


def test_every_served_procedure_is_one_that_the_client_has():
    with served_client() as (_, client):
        for service in client.krpc.get_services().services:
            path = Path(krpc.__file__).parent / "services" / f"{service.name.lower()}.py"
            stubs = set(path.read_text(encoding="utf-8").split('"'))
            assert len(service.procedures) > 5
            assert {procedure.name for procedure in service.procedures} - stubs == set()
