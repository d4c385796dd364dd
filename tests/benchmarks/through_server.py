"""The benchmark through kRPC: python tests/benchmarks/through_server.py [SCENARIO ... | latency]

Each scenario is flown by the whole autopilot, through the real client and the simulator's server
in lockstep, and judged from the simulator's own state. Then a server in another process runs in
real time, for the latency. Exits 1 if a limit is missed. Use a quiet machine: a client that is
kept waiting misses ticks, which the table counts.
"""

import dataclasses
import math
import multiprocessing
import os
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np

from autopilot.bench.flights import load_scenarios
from autopilot.config import load_config
from autopilot.control import attitude_error_rad
from autopilot.flight.loop import Flight
from autopilot.flight.settings import connection_changes
from autopilot.guidance import Reference, Target
from autopilot.signals import Steer
from autopilot.sim import Game
from autopilot.sim.craft import load_craft
from autopilot.sim.path import Path as Orbit
from autopilot.tuning.offline import Track, fly_offline
from frames import Quaternion, ksp
from support.sim import serve

SETTLE_SHARE, SETTLE_S = 0.05, 0.1
HOLD_DEG, LOOSE_HOLD_DEG, LOOSE_CRAFT = 0.01, 0.05, ("tug", "noodle")
CHATTER = 0.02
OVERSHOOT_DEG = 0.5
LATENCY_SHARE_OF_TICK = 0.1
LATENCY_FLIGHT_S = 30.0
NEW_TARGET_TICKS = 250


def attitude_of(world_from_body):
    w, x, y, z = world_from_body
    return ksp.attitude_from_ksp((x, y, z, w))


class Scenario(Game):
    """A game whose time starts with the tick that the autopilot first answers."""

    def __init__(self, trial):
        super().__init__(trial.craft, trial.seed)
        self.trial, self.missed_ticks = trial, 0
        self._attitudes, self._inputs, self._is_answered = [], [], False
        desired, (_, _, frame_rate_rad_s), _ = trial.setpoint_at(0.0)
        reference, start = Reference.INERTIAL, Quaternion.identity()
        if frame_rate_rad_s:
            # Level flight along an orbit, so that the orbital frame turns about the yaw axis.
            self._orbit_at(frame_rate_rad_s)
            reference, start = Reference.ORBITAL, self.vessel.path.world_from_orbital()
        self.set_attitude(start, ksp.angular_velocity_to_ksp(trial.start_rate_rad_s))
        self._inertial_from_start = attitude_of(start)
        self.aim = Target("scenario", reference, desired, Steer.ATTITUDE)

    def _orbit_at(self, rate_rad_s):
        """A planet so dense that the orbital frame turns as the scenario's target does."""
        path = self.vessel.path
        radius_m = math.hypot(*path.position_m)
        body = dataclasses.replace(path.body, gravity_m3_s2=rate_rad_s**2 * radius_m**3)
        self.vessel.path = Orbit.circular(body, path.altitude_m, path.up, path.velocity_m_s)

    def write_input(self, ship, axis, value):
        if not self.ticks:
            self._advance()
        self._is_answered = True
        super().write_input(ship, axis, value)

    def step(self):
        if self.ticks and len(self._inputs) < round(self.trial.duration_s / self.craft.tick):
            self._inputs.append(ksp.per_axis_from_ksp(self.inputs))
            self.missed_ticks += not self._is_answered
        if self.ticks:
            self._advance()

    def _advance(self):
        self._attitudes.append(self.attitude)
        self._is_answered = False
        super().step()

    def track(self):
        time_s = np.arange(len(self._inputs)) * self.craft.tick
        start_from_inertial = self._inertial_from_start.inverse()
        error_rad = [
            attitude_error_rad(start_from_inertial * attitude_of(q), self.trial.setpoint_at(t))
            for t, q in zip(time_s, self._attitudes, strict=False)
        ]
        return Track(time_s, np.array(error_rad), np.array(self._inputs))


def fly(config, ports, target, is_over):
    config = config.updated(connection_changes("127.0.0.1", *ports))
    flight = Flight(config, target, is_over=lambda tick: is_over(flight, tick))
    with flight:
        while not flight.ended:
            time.sleep(0.05)


def fly_through_server(trial, config):
    game = Scenario(trial)
    with serve(game) as server:
        ports = (server.rpc_port, server.stream_port)
        fly(config, ports, game.aim, lambda _, tick: tick.elapsed_s > trial.duration_s)
    return game.track().figures(), game.missed_ticks


def misses(craft, direct, served):
    """The names of the figures that are out of bounds."""
    is_plain = not (craft.flex or craft.air) and all(v == 1 for _, v in craft.effectiveness)
    has_settled = None not in (direct.settle_s, served.settle_s)
    passed = {
        "settling": has_settled
        and abs(served.settle_s - direct.settle_s)
        <= max(SETTLE_SHARE * direct.settle_s, SETTLE_S) + 1e-9,
        "hold": served.hold_deg <= (LOOSE_HOLD_DEG if craft.name in LOOSE_CRAFT else HOLD_DEG),
        "chatter": served.chatter <= CHATTER,
        "overshoot": served.overshoot_deg <= OVERSHOOT_DEG or not is_plain,
    }
    return [name for name, is_met in passed.items() if not is_met]


def pair(direct, served, name, digits):
    values = (getattr(figures, name) for figures in (direct, served))
    return "".join(f"{'never':>8}" if v is None else f"{v:8.{digits}f}" for v in values)


def compare(trials, config):
    columns = {"settle_s": 2, "hold_deg": 4, "chatter": 4, "overshoot_deg": 2}
    print(f"{'':15}{''.join(f'{name:>16}' for name in columns)}  missed")
    print(f"{'':15}{'  direct    kRPC' * len(columns)}   ticks")
    passed = 0
    for name, trial in trials.items():
        direct = fly_offline(trial, config).figures()
        served, missed_ticks = fly_through_server(trial, config)
        wrong = misses(trial.craft, direct, served)
        passed += not wrong
        cells = "".join(pair(direct, served, *column) for column in columns.items())
        verdict = f"MISSES {', '.join(wrong)}" if wrong else "ok"
        print(f"{name:15}{cells}{missed_ticks:8}  {verdict}", flush=True)
    print(
        f"{passed} of {len(trials)} settle within {SETTLE_SHARE:.0%} or {SETTLE_S} s of the direct "
        "flight, with hold, chatter and overshoot within their limits."
    )
    return passed == len(trials)


def keep_to_core(index):
    """On a shared core the server wakes inside our send, and its work would count as ours."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [sorted(os.sched_getaffinity(0))[index]])


def serve_in_real_time(pipe):
    keep_to_core(0)
    game = Game(load_craft("capsule"))
    with serve(game, speed=1.0) as server:
        pipe.send(((server.rpc_port, server.stream_port), game.craft.tick))
        pipe.recv()


def time_the_loop(config):
    spawn = multiprocessing.get_context("spawn")
    pipe, their_end = spawn.Pipe()
    server = spawn.Process(target=serve_in_real_time, args=(their_end,), daemon=True)
    server.start()
    their_end.close()
    ports, tick_s = pipe.recv()
    keep_to_core(-1)
    targets, latencies_s = (Target.of("prograde"), Target.of("normal")), []

    def is_over(flight, tick):
        if tick.latency_s is not None:
            latencies_s.append(tick.latency_s)
        flight.target = targets[len(latencies_s) // NEW_TARGET_TICKS % 2]
        return tick.elapsed_s > LATENCY_FLIGHT_S

    fly(config, ports, targets[0], is_over)
    pipe.send(None)
    server.join()
    median_s, slow_s = np.percentile(latencies_s, (50, 99))
    is_met = slow_s <= LATENCY_SHARE_OF_TICK * tick_s
    print(
        f"From reading a stream update to the last input sent, over {len(latencies_s)} ticks: "
        f"median {median_s * 1e3:.2f} ms, 99th percentile {slow_s * 1e3:.2f} ms, or "
        f"{slow_s / tick_s:.1%} of a tick: {'ok' if is_met else 'MISSES the limit'}"
    )
    return is_met


def main(names):
    config, scenarios = load_config(None), load_scenarios()
    known = [*scenarios, "latency"]
    if unknown := set(names) - set(known):
        sys.exit(f"No such part: {', '.join(sorted(unknown))}. Use any of: {', '.join(known)}")
    names = names or known
    trials = {name: scenarios[name] for name in names if name in scenarios}
    verdicts = [compare(trials, config)] if trials else []
    if "latency" in names:
        verdicts.append(time_the_loop(config))
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
