"""Snapshots, read from the simulator through the link."""

import math

import pytest

from autopilot.config.model import Connection
from autopilot.link import Link
from support.flying import game_of, ports
from support.sim import serve, wait_until


def next_snapshot(link):
    return wait_until(link.read).snapshot


def test_reading_gives_the_craft_and_touches_nothing():
    with serve(game_of("booster", "turn_sas_on")) as server:
        with Link(Connection(**ports(server))) as link:
            snapshot = next_snapshot(link)
        craft = server.game.craft
    inertia = craft.inertia
    assert snapshot.inertia_kg_m2 == pytest.approx((inertia.roll, inertia.pitch, inertia.yaw))
    for actuator in craft.actuators:
        expected = (actuator.torque.roll, actuator.torque.pitch, actuator.torque.yaw)
        assert getattr(snapshot.torque_n_m, actuator.kind) == pytest.approx(expected)
    assert snapshot.torque_n_m.other == (0, 0, 0)
    assert (server.game.sas, len(server.game.received), snapshot.standby) == (True, 0, None)


@pytest.mark.parametrize(
    ("event", "is_new"),
    [
        ("stage", True),
        ("dock", True),
        ("control_from_here", True),
        ("change_sphere_of_influence", False),
        ("physics_warp", False),
    ],
)
def test_the_serial_changes_only_with_the_vessel(event, is_new):
    with serve("probe") as server, Link(Connection(**ports(server))) as link:
        server.call(lambda game: game.set_attitude(game.attitude, (1.0, 0.0, 0.0)))
        before = next_snapshot(link)
        time_s = server.call(lambda game: getattr(game, event)() or game.ut)
        while (after := next_snapshot(link)).time_s < time_s + 0.2 or after.standby:
            pass
    assert (after.vessel_serial != before.vessel_serial) == is_new


def test_wild_inputs_never_reach_the_game():
    with serve("probe") as server, Link(Connection(**ports(server))) as link:
        next_snapshot(link)
        link.send((math.nan, 7.0, -math.inf))
        link.server.collect()
        assert server.call(lambda game: (game.inputs, game.bad_inputs)) == ((1, 0, 0), 0)
