"""Snapshots, read from the simulator through the link."""

import contextlib
import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from autopilot.config.model import Connection
from autopilot.link import Link
from autopilot.signals import MEASURED_PARTS, Standby
from autopilot.sim import Game
from autopilot.sim.craft import Craft, load_craft
from autopilot.sim.rpc.client_session import Session
from frames import ksp
from support.flying import RELEASE, RELEASES, game_of, ports
from support.sim import serve, wait_until


def next_snapshot(link):
    return wait_until(link.read).snapshot


@contextlib.contextmanager
def linked(game, release=RELEASE):
    """Gives the server, and its snapshots as read by a client that answers each with zeros."""

    def snapshots(link):
        for _ in range(3000):
            if reading := link.read():
                link.send((0.0, 0.0, 0.0))
                yield reading.snapshot
        pytest.fail("what the test waits for never came")

    with serve(game, release=release) as server, Link(Connection(**ports(server))) as link:
        yield server, snapshots(link)


def first(snapshots, condition):
    return next(filter(condition, snapshots))


def take(snapshots, count):
    return list(itertools.islice(snapshots, count))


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


@pytest.mark.parametrize("kind", ["rcs", "gimbal"])
def test_each_sense_of_a_torque_is_what_that_input_really_gives(kind):
    actuator = {"kind": kind, "torque": {"pitch": 100, "roll": 40}, "back": 0.25}
    with linked(Craft(inertia={"pitch": 1, "roll": 1, "yaw": 1}, actuators=[actuator])) as (
        _,
        ticks,
    ):
        snapshot = next(ticks)
    assert getattr(snapshot.torque_n_m, kind) == (40, 100, 0)
    assert getattr(snapshot.negative_torque_n_m, kind) == (10, 25, 0)


def test_a_total_that_cancels_on_0_5_4_hides_no_torque():
    with linked(game_of("capsule", "cancel_total_torque"), "0.5.4") as (_, ticks):
        snapshot = take(ticks, 10)[-1]
    assert sum(kind[0] for kind in snapshot.torque_n_m) == 10_000


def test_a_tick_is_one_request_and_torque_is_in_every_fifth(monkeypatch):
    bind, read, calls, reads = Session.bind, Link.read, Counter(), []
    with linked(game_of("capsule", "add_parts")) as (server, ticks):
        (session,) = server._hub.sessions
        next(ticks)
        served = session.requests_served
        monkeypatch.setattr(Session, "bind", lambda s, c: calls.update([c.procedure]) or bind(s, c))
        monkeypatch.setattr(Link, "read", lambda link: reads.append(read(link)) or reads[-1])
        last = take(ticks, 50)[-1]
        streamed = [call.name for call in session.streams.calls]
    # While an update is overdue, the jobs' calls go in a request of their own.
    most = 53 + reads.count(None)
    assert calls["Control_set_Yaw"] - 1 <= session.requests_served - served <= most
    assert len(last.parts) == MEASURED_PARTS
    assert calls["Part_get_Mass"] > 500
    assert calls["Vessel_get_AvailableRCSTorque"] == pytest.approx(10, abs=1)
    assert not calls["Vessel_get_AvailableTorque"]
    assert not any("Torque" in name for name in streamed)


@pytest.mark.parametrize("release", RELEASES[::3])
def test_wheels_set_to_sas_only_are_not_counted(release):
    with linked(game_of("capsule", "set_wheels_to_sas_only"), release) as (server, ticks):
        assert first(ticks, lambda each: each.torque_n_m.wheel == (0, 0, 0))
        server.call(Game.repair)
        assert first(ticks, lambda each: each.torque_n_m.wheel == (5000, 5000, 5000))


@pytest.mark.parametrize("release", RELEASES[::3])
def test_a_vessel_is_on_rails_until_the_warp_has_ramped_down_and_stays_itself(release):
    with linked(game_of("probe", "install_community_fixes"), release) as (server, ticks):
        before = next(ticks)
        server.call(lambda game: game.rails_warp(1))
        packed = first(ticks, lambda each: each.standby)
        server.call(Game.stop_warp)
        after = first(ticks, lambda each: each.standby is not Standby.RAILS_WARP)
        assert not server.call(lambda game: game.on_rails)
    assert (packed.inertia_kg_m2, after.standby) == (before.inertia_kg_m2, None)
    assert before.vessel_serial == packed.vessel_serial == after.vessel_serial


@pytest.mark.parametrize("release", RELEASES[::3])
def test_fast_physics_warp_and_its_end_are_not_rails(release):
    with linked("probe", release) as (server, ticks):
        server.call(lambda game: game.physics_warp(6))
        seen = take(ticks, 100)
        server.call(Game.stop_warp)
        seen += take(ticks, 30)
    assert max(b.time_s - a.time_s for a, b in itertools.pairwise(seen)) > 0.11
    assert {each.standby for each in seen} == {None}


@pytest.mark.parametrize("release", RELEASES[2:])
def test_streams_that_pause_in_silence_give_no_stale_snapshot(release):
    with linked("probe", release) as (server, ticks):
        take(ticks, 5)
        left_at_s = server.call(lambda game: game.leave_flight() or game.ut)
        later = first(ticks, lambda each: each.time_s > left_at_s + 0.03)
    assert later.standby is Standby.NO_FLIGHT


def test_the_inertia_products_give_the_momentum_that_ksps_tensor_does():
    tensor = np.array([[5.0, 1.0, 2.0], [1.0, 7.0, 3.0], [2.0, 3.0, 9.0]])
    ksp_rate = np.array([0.3, -0.5, 0.7])
    roll_pitch, roll_yaw, pitch_yaw = ksp.inertia_products_from_ksp(tensor.flat)
    upper = np.array([[0, roll_pitch, roll_yaw], [0, 0, pitch_yaw], [0, 0, 0]])
    ours = np.diag(ksp.per_axis_from_ksp(tensor.diagonal())) + upper + upper.T
    momentum = ours @ ksp.angular_velocity_from_ksp(ksp_rate)
    assert momentum == pytest.approx(ksp.angular_velocity_from_ksp(tensor @ ksp_rate))


def test_an_aircraft_has_dynamic_pressure_and_inertia_products():
    pytest.importorskip("mujoco")
    game, roll_yaw_kg_m2 = Game(load_craft("plane")), []

    def step():
        # The wings bend, so the tensor differs from tick to tick.
        roll_yaw_kg_m2.append(game.vessel.dynamics.inertia_tensor_kg_m2[1][2])
        Game.step(game)

    game.step = step
    with linked(game) as (_, ticks):
        snapshot = next(ticks)
    assert snapshot.dynamic_pressure_pa > 1000
    assert pytest.approx(snapshot.inertia_products_kg_m2[1], rel=1e-5) in roll_yaw_kg_m2


def test_the_parts_turn_as_the_vessel_does():
    game = game_of("probe", lambda game: game.set_attitude(game.attitude, (0.3, -0.2, 0.1)))
    with linked(game) as (_, ticks):
        before, after = first(ticks, lambda each: each.parts), next(ticks)

    def turn(a, b):
        a, b = (Rotation.from_quat([*each[1:], each[0]]) for each in (a, b))
        return (b * a.inv()).as_rotvec() / (after.time_s - before.time_s)

    for a, b in zip(before.parts, after.parts, strict=True):
        rate_rad_s = after.inertial_from_body.rotate(after.rate_rad_s)
        assert turn(a.inertial_from_part, b.inertial_from_part) == pytest.approx(
            rate_rad_s, abs=0.01
        )


@pytest.mark.parametrize("release", RELEASES[::3])
@pytest.mark.parametrize("event", [Game.drop_part, Game.destroy_part])
def test_a_part_that_is_gone_is_dropped_at_once_and_another_takes_its_place(event, release):
    with linked(game_of("capsule", lambda game: game.add_parts(5)), release) as (server, ticks):
        before = {part.serial for part in first(ticks, lambda each: each.parts).parts}
        gone_at_s = server.call(lambda game: event(game) or game.ut)
        seen = [first(ticks, lambda each: each.time_s >= gone_at_s + 0.01), *take(ticks, 12)]
    for snapshot in seen:
        assert len(before & {part.serial for part in snapshot.parts}) == MEASURED_PARTS - 1
        assert snapshot.standby is None
    assert len(seen[-1].parts) == MEASURED_PARTS


def test_parts_are_not_streamed_when_they_are_not_wanted():
    with serve("probe") as server, Link(Connection(**ports(server))) as link:
        wait_until(lambda: next_snapshot(link).parts)
        (session,) = server._hub.sessions
        for _ in range(5):
            assert not wait_until(lambda: link.read(measure_parts=False)).snapshot.parts
        assert not any(
            "Part_" in call.name for call in server.call(lambda _: session.streams.calls)
        )
