"""An evening of play, in which one thing after another happens to the game.

The autopilot flies and records in this process, and the simulator serves in lockstep from another.
"""

import math
import random
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from autopilot.bench.request import Request, Scorecard, shown
from autopilot.bench.served import connected_to, game_process
from autopilot.bench.usage import computer, peak_mb
from autopilot.config.model import Config
from autopilot.flight.loop import Flight
from autopilot.guidance import Target
from autopilot.guidance.modes import MODES
from autopilot.recording.recorder import Recorder
from autopilot.sim import Game, SimServer
from autopilot.sim.craft import load_craft
from autopilot.sim.ship import Ship
from autopilot.status import Tick

_Change = Callable[[Game], object]

_MOST_GROWTH_MB = 10.0
_WARM_UP_S = 30.0
_RECOVERY_WALL_S = 10.0
_NEW_TARGET_TICKS = 1500
_CRAFT = ("booster", "capsule", "jet", "noodle", "probe", "station", "tug")


def soak(request: Request) -> Scorecard:
    with (
        game_process(_play, 60 * request.count, request.seed) as pipe,
        tempfile.TemporaryDirectory() as folder,
    ):
        config = connected_to(request.config, pipe.recv(), reconnect=True)
        with Recorder(Path(folder, "soak.csv"), config) as recorder:
            pilot = _Pilot(config, recorder, request.seed)
            with pilot.flight:
                pipe.send("The autopilot is flying.")
                pilot.wait_for(pipe)
                warm_mb = peak_mb()
                data = pilot.wait_for(pipe)
                data["memory_growth_mb"] = _growth_mb(warm_mb)
    data |= {"ticks": pilot.ticks, "bad_commands": pilot.bad_commands}
    ours_mb, servers_mb = (
        shown(data[key], 1, "unknown") for key in ("memory_growth_mb", "server_growth_mb")
    )
    lines = [
        f"Flew {data['flown_s'] / 60:.1f} min of game time, answering {pilot.ticks:,} ticks.",
        f"Events: {sum(data['events'].values())}, of {len(data['events'])} kinds.",
        f"Events after which it did not steer again: {', '.join(data['unrecovered']) or 'none'}.",
        f"Inputs not finite or beyond ±1: {data['bad_inputs']} of {data['inputs']:,}, and "
        f"{pilot.bad_commands} before the link's own clamp.",
        f"Memory growth after the first {_WARM_UP_S:g} s, in MB: {ours_mb} for the autopilot and "
        f"{servers_mb} for the simulator.",
        f"The simulator's CPU time per tick: {data['server_tick_us']:.0f} µs. {computer()}",
        *filter(None, [recorder.problem]),
    ]
    faults = (data["bad_inputs"], pilot.bad_commands, data["unrecovered"], recorder.problem)
    has_leaked = (data["memory_growth_mb"] or 0) >= _MOST_GROWTH_MB
    return Scorecard(data, lines=lines, has_failed=has_leaked or any(faults))


def _events(luck: random.Random, game: Game) -> dict[str, tuple[_Change, _Change]]:
    """For each event, what starts it and what ends it."""
    craft, is_new, ours = load_craft(luck.choice(_CRAFT)), luck.random() < 0.5, game.active_id
    factor, round_trip_s = luck.choice((0.0, -1.0, math.nan, 0.01, 4.0)), luck.uniform(0.04, 0.2)

    def save_and_crash(game: Game) -> None:
        game.quicksave()
        game.destroy_vessel()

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
        "spacewalk": (Game.go_on_eva, Game.board),
        "control from here": (Game.control_from_here, Game.control_from_here),
        "quickload": (Game.quicksave, Game.quickload),
        "revert": (Game.revert, Game.quicksave),
        "scene change": (Game.leave_flight, Game.return_to_flight),
        "destruction": (save_and_crash, Game.quickload),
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


class _Evening(Game):
    """A game that counts the time flown off rails, and the inputs that steer the active vessel."""

    flown_s, writes, steering_writes = 0.0, 0, 0

    def step(self) -> None:
        before_s = self.elapsed_s
        super().step()
        self.flown_s += 0.0 if self.on_rails else self.elapsed_s - before_s

    def write_input(self, ship: Ship, axis: str, value: float) -> None:
        super().write_input(ship, axis, value)
        self.writes += 1
        self.steering_writes += ship.id == self.active_id and value != 0


def _play(pipe: Connection, duration_s: float, seed: int) -> None:
    """The game's process. It sends its ports, a word when it has warmed up, and its counts."""
    luck, game = random.Random(seed), _Evening(load_craft("capsule"), seed)
    happened: Counter[str] = Counter()
    unrecovered = []
    with SimServer(game, speed=None) as server:
        pipe.send((server.rpc_port, server.stream_port))
        pipe.recv()
        start_s = time.process_time()
        server.wait_game_time(_WARM_UP_S)
        tick_us, warm_mb = 1e6 * (time.process_time() - start_s) / game.ticks, peak_mb()
        pipe.send("Warmed up.")
        while game.flown_s < duration_s:
            name, (start, end) = luck.choice(list(_events(luck, game).items()))
            happened[name] += 1
            _live_through(server, luck, start, end)
            if not _steers_again(server, game):
                unrecovered.append(f"{name} at {game.flown_s:.0f} s")
            server.wait_game_time(luck.uniform(1.0, 20.0))
        counts = {"flown_s": game.flown_s, "events": happened, "unrecovered": unrecovered}
        counts |= {"inputs": game.writes, "bad_inputs": game.bad_inputs}
        pipe.send(counts | {"server_tick_us": tick_us, "server_growth_mb": _growth_mb(warm_mb)})
        server.serve_forever()


def _live_through(server: SimServer, luck: random.Random, start: _Change, end: _Change) -> None:
    game = server.game
    server.call(start)
    if game.paused or game.network.silent or not game.network.running:
        time.sleep(luck.uniform(0.1, 3.0))
    else:
        server.wait_game_time(luck.uniform(0.1, 6.0))
    server.call(end)
    server.wait_game_time(1.0)


def _steers_again(server: SimServer, game: _Evening) -> bool:
    # A still vessel on target needs no input, so give it something to stop.
    server.call(lambda game: game.set_attitude(game.attitude, (0.02, 0.02, 0.02)))
    writes, deadline_s = game.steering_writes, time.monotonic() + _RECOVERY_WALL_S
    while game.steering_writes == writes and time.monotonic() < deadline_s:
        server.wait_game_time(0.1)
    return game.steering_writes > writes


def _growth_mb(earlier_mb: float | None) -> float | None:
    now_mb = peak_mb()
    return None if now_mb is None or earlier_mb is None else now_mb - earlier_mb


class _Pilot:
    """Changes the target now and then, and checks each command before the link can clamp it."""

    def __init__(self, config: Config, recorder: Recorder, seed: int) -> None:
        self.flight = Flight(config, Target.of("prograde"), recorder, self._see)
        self.ticks = self.bad_commands = 0
        self._luck = random.Random(seed)

    def wait_for(self, pipe: Connection) -> Any:
        while not pipe.poll(0.5):
            self.flight.raise_new_error()
        return pipe.recv()

    def _see(self, tick: Tick) -> bool:
        self.ticks += 1
        self.bad_commands += sum(not -1 <= value <= 1 for value in tick.command.inputs)
        if self.ticks % _NEW_TARGET_TICKS == 0:
            roll = self._luck.choice((None, 0.0, 90.0))
            self.flight.target = Target.of(self._luck.choice(list(MODES)), roll=roll)
        return False
