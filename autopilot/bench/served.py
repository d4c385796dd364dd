"""Flights of the whole autopilot, through the kRPC protocol and the simulator's server."""

import multiprocessing
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from autopilot.config.model import Config
from autopilot.control import attitude_error_rad
from autopilot.errors import FlightError
from autopilot.flight.config_changes import connection_changes
from autopilot.flight.loop import Flight
from autopilot.guidance import Reference, Target
from autopilot.offline import Track, Trial
from autopilot.signals import Steer
from autopilot.sim import Game, SimServer
from autopilot.sim.craft import load_craft
from autopilot.sim.ship import Ship
from autopilot.status import Tick
from autopilot.tuning.pool import follow_parent
from frames import Quaternion, Vector3, ksp

_NEW_TARGET_TICKS = 250


class _TrialGame(Game):
    """A game that stands still until the autopilot first answers, and keeps its own track."""

    def __init__(self, trial: Trial) -> None:
        super().__init__(trial.craft, trial.seed)
        self._trial, self.start_ut = trial, self.ut
        self._attitudes: list[Quaternion] = []
        self._inputs: list[Vector3] = []
        if self.vessel.built:
            # The peers flew in the craft file's flat air, and not in Kerbin's.
            self.vessel.dynamics.align_air()
            self.vessel.meet_air = lambda: None  # type: ignore[method-assign]
        self.set_attitude(self.attitude, ksp.angular_velocity_to_ksp(trial.start_rate_rad_s))
        self.inertial_from_start = self._right_handed_attitude()

    def write_input(self, ship: Ship, axis: str, value: float) -> None:
        if not self.ticks:
            self._advance()
        super().write_input(ship, axis, value)

    def step(self) -> None:
        if self.ticks:
            self._inputs.append(ksp.controls_from_ksp(self.inputs))
            self._advance()

    def track(self) -> Track:
        """From the simulator's own state, so that a fault in the link cannot hide itself."""
        count = min(len(self._inputs), round(self._trial.duration_s / self.craft.tick))
        times_s = [tick * self.craft.tick for tick in range(count)]
        start_from_inertial = self.inertial_from_start.inverse()
        error_rad = [
            attitude_error_rad(start_from_inertial * attitude, self._trial.setpoint_at(time_s))
            for time_s, attitude in zip(times_s, self._attitudes, strict=False)
        ]
        return Track(np.array(times_s), np.array(error_rad), np.array(self._inputs[:count]))

    def _advance(self) -> None:
        self._attitudes.append(self._right_handed_attitude())
        super().step()

    def _right_handed_attitude(self) -> Quaternion:
        w, x, y, z = self.attitude
        return ksp.attitude_from_ksp((x, y, z, w))


def fly_served(trial: Trial, config: Config) -> Track:
    """In lockstep. A moving target is set anew on each tick, as a script would set it."""
    game = _TrialGame(trial)

    def target_at(time_s: float) -> Target:
        desired = game.inertial_from_start * trial.setpoint_at(time_s).inertial_from_desired
        return Target("benchmark", Reference.INERTIAL, desired, Steer.ATTITUDE)

    def is_over(flight: Flight, tick: Tick) -> bool:
        time_s = tick.snapshot.time_s - game.start_ut
        if (target := target_at(time_s + trial.craft.tick)) != flight.target:
            flight.target = target
        return time_s > trial.duration_s

    if trial.root_rate_only:
        config = config.updated({"measure_parts": False})
    with SimServer(game, speed=None) as server:
        _fly(config, (server.rpc_port, server.stream_port), target_at(0.0), is_over)
    return game.track()


def tick_latencies_s(config: Config, duration_s: float) -> list[float]:
    """From reading each update until its inputs are sent, with the game running in real time."""
    targets, latencies_s = (Target.of("prograde"), Target.of("normal")), []

    def is_over(flight: Flight, tick: Tick) -> bool:
        if tick.latency_s is not None:
            latencies_s.append(tick.latency_s)
        flight.target = targets[len(latencies_s) // _NEW_TARGET_TICKS % 2]
        return tick.elapsed_s > duration_s

    with game_process(_serve_in_real_time) as pipe, _kept_to_core(-1):
        _fly(config, pipe.recv(), targets[0], is_over)
    return latencies_s


def connected_to(config: Config, ports: tuple[int, int], *, reconnect: bool = False) -> Config:
    """Whatever the user's config says, a benchmark only ever reaches its own server."""
    return config.updated(connection_changes("127.0.0.1", *ports, reconnect))


@contextmanager
def game_process(play: Callable[..., None], *arguments: Any) -> Iterator[Connection]:
    """Run `play(pipe, *arguments)` in another process, and give our end of the pipe."""
    spawn = multiprocessing.get_context("spawn")
    ours, theirs = spawn.Pipe()
    process = spawn.Process(target=_play, args=(play, theirs, *arguments), daemon=True)
    process.start()
    theirs.close()
    try:
        yield ours
    except EOFError:
        raise FlightError("The simulator's process ended early. Try again.") from None
    finally:
        process.kill()
        process.join()


def _play(play: Callable[..., None], *arguments: Any) -> None:
    follow_parent()
    play(*arguments)


def _serve_in_real_time(pipe: Connection) -> None:
    with _kept_to_core(0), SimServer(Game(load_craft("orbiter"))) as server:
        pipe.send((server.rpc_port, server.stream_port))
        server.serve_forever()


@contextmanager
def _kept_to_core(index: int) -> Iterator[None]:
    """On a shared core the server wakes inside our send, and its work would count as ours."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [sorted(cores)[index]])
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def _fly(
    config: Config, ports: tuple[int, int], target: Target, is_over: Callable[[Flight, Tick], bool]
) -> None:
    flight: Flight = Flight(
        connected_to(config, ports), target, is_over=lambda tick: is_over(flight, tick)
    )
    with flight:
        while not flight.ended:
            flight.wait_for_change()
