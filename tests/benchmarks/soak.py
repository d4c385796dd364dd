"""An evening of play, with random events: python tests/benchmarks/soak.py [MINUTES] [SEED]

The autopilot flies and records in this process. The simulator serves in lockstep from another, for
that much game time (60 by default), not counting on-rails warp. Memory is this process's peak
resident size: Linux or macOS. Exits 1 if a limit is missed.
"""

import math
import multiprocessing
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from simulator import peak_mb

from autopilot.config import load_config
from autopilot.config.names import MODES
from autopilot.flight.loop import Flight
from autopilot.flight.settings import connection_changes
from autopilot.flightlog.recorder import Recorder
from autopilot.guidance import Target
from autopilot.sim import Game
from autopilot.sim.craft import load_craft
from support.sim import serve

MOST_GROWTH_MB = 10.0
FIRST_MINUTE_S = 60.0
RECOVERY_WALL_S = 10.0
NEW_TARGET_TICKS = 1500
CRAFT = ("booster", "capsule", "jet", "noodle", "probe", "station", "tug")


def events(luck, game):
    """For each event, what starts it and what ends it."""
    craft, is_new, ours = load_craft(luck.choice(CRAFT)), luck.random() < 0.5, game.active_id
    factor, round_trip_s = luck.choice((0.0, -1.0, math.nan, 0.01, 4.0)), luck.uniform(0.04, 0.2)
    return {
        "pause": (Game.pause, Game.resume),
        "rails warp": (Game.rails_warp, Game.stop_warp),
        "physics warp": (Game.physics_warp, Game.stop_warp),
        "clamps": (Game.put_on_pad, Game.put_in_orbit),
        "landing": (Game.land, Game.put_in_orbit),
        "hovering": (Game.hover, Game.put_in_orbit),
        "sphere of influence": (Game.change_sphere_of_influence, Game.put_in_orbit),
        "staging": (lambda game: game.stage(craft, new_vessel=is_new), Game.quicksave),
        "docking": (lambda game: game.dock(new_vessel=is_new), Game.undock),
        "vessel switch": (Game.switch_vessel, lambda game: game.switch_vessel(ours)),
        "control from here": (Game.control_from_here, Game.control_from_here),
        "quickload": (Game.quicksave, Game.quickload),
        "revert": (Game.revert, Game.quicksave),
        "scene change": (Game.leave_flight, Game.return_to_flight),
        "destruction": (lambda game: (game.quicksave(), game.destroy_vessel()), Game.quickload),
        "node deleted": (Game.delete_node, Game.add_node),
        "target cleared": (Game.clear_target, Game.target_body),
        "SAS": (Game.turn_sas_on, Game.turn_sas_off),
        "no torque": (Game.lose_torque, Game.repair),
        "no power": (Game.lose_power, Game.repair),
        "no signal": (Game.lose_signal, Game.repair),
        "false torque": (lambda game: game.misreport_torque(factor), Game.repair),
        "one call": (Game.one_call_per_tick, lambda game: game.one_call_per_tick(False)),
        "bursts": (Game.tick_in_bursts, lambda game: game.tick_in_bursts(1)),
        "slow link": (lambda game: game.slow_link(round_trip_s), lambda game: game.slow_link(0)),
        "silence": (Game.go_silent, Game.end_silence),
        "quit": (Game.quit, Game.start_again),
    }


class Evening(Game):
    """A game that counts the time flown, and the inputs that steer the active vessel."""

    flown_s, writes, steering_writes = 0.0, 0, 0

    def step(self):
        before_s = self.elapsed_s
        super().step()
        self.flown_s += 0.0 if self.on_rails else self.elapsed_s - before_s

    def write_input(self, ship, axis, value):
        super().write_input(ship, axis, value)
        self.writes += 1
        self.steering_writes += ship.id == self.active_id and value != 0


def live_through(server, luck, start, end):
    """Whether the autopilot steers again afterwards."""
    game = server.game
    server.call(start)
    if game.paused or game.network.silent or not game.network.running:
        time.sleep(luck.uniform(0.1, 3.0))
    else:
        server.wait_game_time(luck.uniform(0.1, 6.0))
    server.call(end)
    server.wait_game_time(1.0)
    # A still vessel on target needs no input, so give it something to stop.
    server.call(lambda game: game.set_attitude(game.attitude, (0.02, 0.02, 0.02)))
    writes, deadline_s = game.steering_writes, time.monotonic() + RECOVERY_WALL_S
    while game.steering_writes == writes and time.monotonic() < deadline_s:
        server.wait_game_time(0.1)
    return game.steering_writes > writes


def play(pipe, duration_s, seed):
    """The game's process. It sends its ports, a word after the first minute, and its counts."""
    luck, game = random.Random(seed), Evening(load_craft("capsule"), seed)
    happened, unrecovered = Counter(), []
    with serve(game) as server:
        pipe.send((server.rpc_port, server.stream_port))
        pipe.recv()
        server.wait_game_time(FIRST_MINUTE_S)
        pipe.send(None)
        while game.flown_s < duration_s:
            name, (start, end) = luck.choice(list(events(luck, game).items()))
            happened[name] += 1
            if not live_through(server, luck, start, end):
                unrecovered.append(f"{name} at {game.flown_s:.0f} s")
            server.wait_game_time(luck.uniform(1.0, 20.0))
        pipe.send((game.flown_s, happened, unrecovered, game.writes, game.bad_inputs))
        pipe.recv()


class Pilot:
    """Changes the target now and then, and checks each command before the link can clamp it."""

    def __init__(self, config, recorder, seed):
        self.flight = Flight(config, Target.of("prograde"), recorder, self._see)
        self.ticks = self.bad_commands = 0
        self._luck = random.Random(seed)

    def _see(self, tick):
        self.ticks += 1
        self.bad_commands += sum(not -1 <= value <= 1 for value in tick.command.inputs)
        if self.ticks % NEW_TARGET_TICKS == 0:
            roll = self._luck.choice((None, 0.0, 90.0))
            self.flight.target = Target.of(self._luck.choice(MODES), roll=roll)
        return False

    def wait_for(self, pipe):
        while not pipe.poll(0.5):
            self.flight.raise_new_error()
        return pipe.recv()


def main(minutes=60, seed=0):
    spawn = multiprocessing.get_context("spawn")
    pipe, their_end = spawn.Pipe()
    game = spawn.Process(target=play, args=(their_end, 60 * minutes, seed), daemon=True)
    game.start()
    their_end.close()
    config = load_config(None).updated(connection_changes("127.0.0.1", *pipe.recv(), True))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "soak.csv"
        with Recorder(path, config, False) as recorder:
            pilot = Pilot(config, recorder, seed)
            with pilot.flight:
                pipe.send(None)
                pilot.wait_for(pipe)
                first_minute_mb = peak_mb()
                flown_s, happened, unrecovered, writes, bad_inputs = pilot.wait_for(pipe)
                growth_mb = peak_mb() - first_minute_mb
        recorded_mb = path.stat().st_size / 1e6
    pipe.send(None)
    game.join()

    print(f"Flew {flown_s / 60:.1f} min: {pilot.ticks:,} ticks, {recorded_mb:.0f} MB recorded")
    print(f"Events: {happened.total()} of {len(happened)} kinds")
    print(f"Events after which it did not steer again: {', '.join(unrecovered) or 0}")
    print(f"Memory growth after the first minute: {growth_mb:.1f} MB, from {first_minute_mb:.0f}")
    print(f"Inputs not finite or beyond ±1: {bad_inputs} of {writes:,}")
    print(f"The same, before the link's own clamp: {pilot.bad_commands}")
    if recorder.problem:
        print(recorder.problem)
    faults = (bad_inputs, pilot.bad_commands, unrecovered, recorder.problem)
    return int(growth_mb >= MOST_GROWTH_MB or any(faults))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3])))
