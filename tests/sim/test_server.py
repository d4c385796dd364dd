"""The server's timing and streams, through the real client."""

import csv
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from krpc.schema import KRPC_pb2

from autopilot.sim import Game
from autopilot.sim.craft import load_craft
from autopilot.sim.server import installed_release
from frames import Quaternion
from support.sim import ask_at_once, connect, serve, served_client, wait_until

MODERN = installed_release() == "0.7.0"


@pytest.fixture
def pair():
    with served_client() as both:
        yield both


def record(client, *call):
    """A stream, and the list of all the values that it is sent from now on."""
    stream, values = client.add_stream(*call), []
    stream.add_callback(values.append)
    if not MODERN:
        stream.start(wait=False)
    return stream, values


def fly(server, client, inputs_at, ticks):
    """Answer each update with three writes. Returns (rotation, rate) by tick."""
    space_center = client.space_center
    vessel = space_center.active_vessel
    frame, control, seen = vessel.orbit.body.non_rotating_reference_frame, vessel.control, {}
    server.call(lambda game: (game.set_attitude(Quaternion.identity()), game.pause()))
    start_ut = space_center.ut
    ut = client.add_stream(getattr, space_center, "ut")
    state = [client.add_stream(call, frame) for call in (vessel.rotation, vessel.angular_velocity)]
    for stream in (ut, *state):
        stream()

    def answer():
        tick = round((ut() - start_ut) / 0.02)
        if tick <= ticks:
            values = [stream() for stream in state]
            control.pitch, control.roll, control.yaw = inputs_at(tick)
            seen[tick] = values

    client.add_stream_update_callback(answer)
    server.call(Game.resume)
    wait_until(lambda: ticks in seen)
    client.remove_stream_update_callback(answer)
    return seen


def test_a_client_in_lockstep_flies_the_benchmarks_open_loop():
    with (Path(__file__).parents[1] / "data" / "open_loop.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["scenario"] == "capsule-90"][:3]
    lead = 150  # Ticks for the client to fall into step, on a nudge too small to show.

    def inputs_at(tick):
        if tick < lead:
            return (1e-12, 0, 0)
        return (0.8, -0.3, 0.03) if tick < lead + 40 else (-0.5, 0.2, 0.6)

    with served_client(load_craft("capsule").model_copy(update={"noise": 0.0})) as pair:
        seen = fly(*pair, inputs_at, lead + 75)
    for row in rows:
        rotation, rate = seen[lead + round(float(row["time_s"]) / 0.02)]
        sign = 1 if rotation[3] > 0 else -1
        expected = [sign * float(row[key]) for key in ("qx", "qy", "qz", "qw")]
        assert rotation == pytest.approx(expected, abs=1e-6)
        assert rate == pytest.approx([float(row[key]) for key in ("wx", "wy", "wz")], abs=1e-6)


@pytest.mark.parametrize("delay", [1, 4])
def test_an_answer_acts_after_exactly_the_crafts_delay(delay):
    craft = load_craft("capsule").model_copy(update={"noise": 0.0, "delay": delay})
    with served_client(craft) as pair:
        seen = fly(*pair, lambda tick: (1 if tick >= 100 else 1e-12, 0, 0), 110)
    # Step 100 + delay is the first to feel it, and the update after that the first to show it.
    assert min(tick for tick, (_, rate) in seen.items() if rate[0] < -1e-3) == 101 + delay


def test_lockstep_waits_for_a_client_that_stalls_between_two_axes(monkeypatch):
    craft = load_craft("capsule").model_copy(update={"noise": 0.0, "delay": 1})
    with served_client(craft) as (server, client):
        control_class = type(client.space_center.active_vessel.control)
        yaw = control_class.yaw

        def write_yaw_late(control, value):
            time.sleep(0.06 * (value == 1))
            yaw.fset(control, value)

        monkeypatch.setattr(control_class, "yaw", yaw.setter(write_yaw_late))
        seen = fly(server, client, lambda tick: (1e-12, 0, float(tick == 100)), 104)
    assert min(tick for tick, (_, rate) in seen.items() if rate[2] < -1e-3) == 102


def test_real_time_does_not_run_ahead_of_the_clock():
    started_s = time.monotonic()
    with serve(speed=5.0) as server:
        server.wait_game_time(0.5)
        assert 0.5 <= server.game.elapsed_s + 1e-6 <= 5 * (time.monotonic() - started_s) + 0.04


def test_streams_send_only_changes_and_a_pause_is_silent(pair):
    server, client = pair
    _, times = record(client, getattr, client.space_center, "ut")
    control = client.space_center.active_vessel.control
    _, switches = record(client, getattr, control, "sas")
    server.wait_game_time(0.2)
    server.call(Game.pause)
    control.sas = True
    wait_until(lambda: True in switches)
    count = len(times)
    control.sas = False
    wait_until(lambda: switches[-1] is False)
    assert len(times) == count
    assert switches in ([False, True, False], [True, False])


def test_a_streams_rate_is_by_the_wall_clock(pair):
    server, client = pair
    stream, _ = record(client, getattr, client.space_center, "ut")
    started_s, stream.rate = time.monotonic(), 20
    limited_ut, times = client.space_center.ut, []
    stream.add_callback(times.append)
    server.wait_game_time(1.5)
    wait_until(lambda: times and times[-1] > limited_ut)
    assert sum(ut > limited_ut for ut in times) <= 1 + 20 * (time.monotonic() - started_s)


def test_a_failing_stream_sends_its_error_once_and_is_deleted(pair):
    server, client = pair
    stream = client.add_stream(getattr, client.space_center.active_vessel, "mass")
    assert stream() > 0
    server.call(Game.destroy_vessel)
    wait_until(lambda: client.krpc.get_status().stream_rpcs == 0)
    gone = client.krpc.ObjectDestroyedException if MODERN else ValueError
    with pytest.raises(gone):
        wait_until(lambda: stream() is None)


def test_inputs_stay_until_every_writer_has_gone(pair):
    server, onlooker = pair
    with connect(server) as script:
        script.space_center.active_vessel.control.throttle = 0.5
        with connect(server) as pilot:
            pilot.space_center.active_vessel.control.yaw = 3.0
        server.wait_game_time(0.2)
        assert server.game.inputs == (0, 0, 1)
    wait_until(lambda: server.game.inputs == (0, 0, 0))
    assert onlooker.space_center.active_vessel.control.throttle == 0.5


def test_one_call_per_tick_counts_a_request_as_one(pair):
    server, client = pair
    server.call(Game.one_call_per_tick)
    assert client.krpc.get_status().one_rpc_per_update
    assert len({client.space_center.ut for _ in range(10)}) == 10
    ut = client.get_call(getattr, client.space_center, "ut")
    unknown = KRPC_pb2.ProcedureCall(service="SpaceCenter", procedure="Nothing")
    first, failed, last = ask_at_once(client, [ut, unknown, ut]).results
    assert first.value == last.value != b""
    assert "not found" in failed.error.description


def test_a_slow_link_delays_every_reply(pair):
    server, client = pair
    server.call(lambda game: game.slow_link(0.1))
    first, second = client.space_center.ut, client.space_center.ut
    assert second - first > 0.1 - 1e-6


def test_calls_run_only_between_bursts(pair):
    server, client = pair
    server.call(lambda game: game.tick_in_bursts(5))
    _, times = record(client, getattr, client.space_center, "ut")
    start_ut = client.space_center.ut
    server.wait_game_time(0.3)
    assert round((client.space_center.ut - start_ut) / 0.02) % 5 == 0
    wait_until(lambda: len(times) > 10)
    assert times[10] - times[0] == pytest.approx(0.2)


def test_a_silent_game_answers_when_it_wakes(pair):
    server, client = pair
    server.call(Game.go_silent)
    ut = server.game.ut
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(lambda: client.space_center.ut)
        time.sleep(0.05)
        waited = not answer.done() and server.game.ut == ut
        server.call(Game.end_silence)
    assert waited
    assert answer.result() >= ut
