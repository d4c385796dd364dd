"""Every mode and frame. What is expected comes from the simulator, in KSP's own axes."""

import csv
import math
from pathlib import Path

import pytest

from autopilot.sim.bodies import SUN
from autopilot.sim.vectors import X, Y, Z, add, scale, subtract, unit
from frames import Quaternion
from frames.algebra import cross, dot
from support.flying import angle_deg, flying, game_of, nose_error_deg

DIRECTIONS = {
    "prograde": lambda game: game.vessel.path.velocity_m_s,
    # The cross product is in left-handed axes, where r × v points antinormal.
    "normal": lambda game: cross(game.vessel.path.velocity_m_s, game.vessel.path.position_m),
    "radial-out": lambda game: game.vessel.path.conic.radial,
    "surface-prograde": lambda game: game.vessel.path.surface_velocity_m_s,
    "up": lambda game: game.vessel.path.position_m,
    "node": lambda game: game.vessel.nodes[0].remaining_m_s,
    "target": lambda game: game.toward_target_m(),
    "sun": lambda game: subtract(
        SUN.world_position_m(game.ut), game.vessel.path.world_position_m(game.ut)
    ),
}
OPPOSITES = {
    "retrograde": "prograde",
    "antinormal": "normal",
    "radial-in": "radial-out",
    "surface-retrograde": "surface-prograde",
    "anti-target": "target",
}


def mode_error_deg(game, mode):
    direction = DIRECTIONS[OPPOSITES.get(mode, mode)](game)
    return nose_error_deg(game, scale(direction, -1 if mode in OPPOSITES else 1))


def attitude_error_deg(game, world_from_desired):
    return math.degrees(game.attitude.angle_to(world_from_desired))


def make_eccentric(game):
    """So that radial-out is not up."""
    path = game.vessel.path
    path.velocity_m_s = add(path.velocity_m_s, path.up, 400.0)


@pytest.fixture
def rig():
    with flying(game_of("probe", make_eccentric)) as rig:
        yield rig


@pytest.mark.parametrize("mode", [*DIRECTIONS, *OPPOSITES])
def test_mode(rig, mode):
    rig.pilot.point(mode)
    rig.settle()
    assert rig.look(lambda game: mode_error_deg(game, mode)) < 0.1


@pytest.mark.parametrize("mode", ["prograde", "surface-retrograde", "target", "hold"])
def test_roll_is_from_wings_level(rig, mode):
    def roll_deg(game):
        up = game.vessel.path.up
        right, belly = game.attitude.rotate(X), game.attitude.rotate(Z)
        return math.degrees(math.atan2(-dot(right, up), -dot(belly, up)))

    rig.pilot.point(mode, roll=40)
    rig.settle()
    assert rig.look(roll_deg) == pytest.approx(40, abs=0.2)


def known_attitudes():
    with (Path(__file__).parents[1] / "data" / "surface_attitudes.csv").open() as file:
        return [[float(cell) for cell in row] for row in list(csv.reader(file))[1:]]


@pytest.mark.parametrize("row", known_attitudes()[3::6], ids=lambda row: str(row[:3]))
def test_surface_angles_are_the_navballs(rig, row):
    heading, pitch, roll, x, y, z, w = row[:7]
    rig.pilot.point(heading=heading, pitch=pitch, roll=roll)
    rig.settle()

    def error_deg(game):
        world_from_surface = game.vessel.path.world_from_surface()
        return attitude_error_deg(game, world_from_surface * Quaternion(w, x, y, z))

    assert rig.look(error_deg) < 0.1


def world_from_lvlh(game):
    nose, belly = unit(game.vessel.path.velocity_m_s), scale(game.vessel.path.conic.radial, -1)
    return Quaternion.from_matrix(zip(cross(nose, belly), nose, belly, strict=True))


WORLD_FROM = {
    "orbital": lambda game: game.vessel.path.world_from_orbital(),
    "lvlh": world_from_lvlh,
    "inertial": lambda game: Quaternion.identity(),
    "surface": lambda game: game.vessel.path.world_from_surface(),
}


@pytest.mark.parametrize("frame", ["orbital", "lvlh", "inertial"])
def test_angles_in_a_frame(rig, frame):
    rig.pilot.point(frame=frame, yaw=50, pitch=-20, roll=110)
    rig.settle()
    # A pilot's turns are negative about KSP's z, x and y.
    turn = Quaternion.from_euler("ZXY", map(math.radians, (-50, 20, -110)))
    assert rig.look(lambda game: attitude_error_deg(game, WORLD_FROM[frame](game) * turn)) < 0.1


@pytest.mark.parametrize("frame", WORLD_FROM)
def test_direction_and_rotation_are_in_krpcs_axes(rig, frame):
    rig.pilot.point_direction((1, -2, 3), frame=frame)
    rig.settle()
    assert rig.look(lambda g: nose_error_deg(g, WORLD_FROM[frame](g).rotate((1, -2, 3)))) < 0.1
    rig.pilot.point_rotation((0.1, -0.5, 0.7, 0.5), frame=frame)
    rig.settle()
    turn = Quaternion(0.5, 0.1, -0.5, 0.7)
    assert rig.look(lambda game: attitude_error_deg(game, WORLD_FROM[frame](game) * turn)) < 0.1


@pytest.mark.parametrize("event", ["target_body", "target_docking_port", "target_vessel"])
def test_it_follows_each_kind_of_target(rig, event):
    rig.pilot.point("target")
    rig.do(event)
    rig.run(0.2)
    rig.settle()
    assert rig.look(lambda game: mode_error_deg(game, "target")) < 0.2


def test_hold_stops_a_tumble_and_does_not_turn_back():
    game = game_of("capsule", lambda game: game.set_attitude(game.attitude, (0.4, 0.3, -0.2)))
    with flying(game) as rig:
        began = rig.look(lambda game: game.attitude)
        rig.settle()
        held = rig.look(lambda game: game.attitude)
        assert rig.worst(lambda game: attitude_error_deg(game, held), 2) < 0.1
        assert angle_deg(began.rotate(Y), held.rotate(Y)) > 5


def test_a_mode_damps_roll_and_leaves_it_where_it_stops():
    def spin(game):
        game.set_attitude(game.attitude, (0.0, 1.0, 0.0))

    with flying("capsule", "prograde") as rig:
        rig.settle()
        began = rig.look(lambda game: game.attitude)
        rig.look(spin)
        rig.run(3)
        assert rig.look(lambda game: attitude_error_deg(game, began)) > 5
        assert rig.look(lambda game: abs(game.body_rate_rad_s[1])) < 0.002
