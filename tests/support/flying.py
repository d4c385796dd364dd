"""Fly the simulator through its server, and judge the flight from the simulator's state."""

import contextlib
import math
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

from autopilot import Autopilot
from autopilot.sim import Game
from autopilot.sim.craft import load_craft
from autopilot.sim.vectors import Y
from frames import Quaternion
from support.sim import serve, wait_until

ZERO = (0.0, 0.0, 0.0)
AT_REST = {"pitch": 0, "roll": 0, "yaw": 0}
RELEASES = ("0.5.4", "0.6.0", "0.7.0", "0.8.0")
RELEASE = os.environ.get("KRPC_SERVER", RELEASES[-1])
"""The server that is flown where a test names none. CI goes through them all."""
CHECKOUT = Path(__file__).parents[2]


def game_of(craft="probe", *events):
    """A game in which these have happened: names of its methods, or functions of it.

    The vessel starts 20° from prograde, which keeps the flights short.
    """
    game = Game(load_craft(craft))
    aside = Quaternion.from_axis_angle((3, 0, 4), math.radians(20))
    game.set_attitude(game.vessel.path.world_from_orbital() * aside)
    for event in events:
        getattr(game, event)() if isinstance(event, str) else event(game)
    return game


def ports(server):
    return {"rpc_port": server.rpc_port, "stream_port": server.stream_port}


def port_flags(server):
    return ["--rpc-port", str(server.rpc_port), "--stream-port", str(server.stream_port)]


def angle_deg(a, b):
    return math.degrees(Quaternion.between(a, b).to_axis_angle()[1])


def nose_error_deg(game, direction):
    return angle_deg(game.attitude.rotate(Y), direction)


def prograde_error_deg(game):
    return nose_error_deg(game, game.vessel.path.velocity_m_s)


def largest_input(game):
    return max(map(abs, game.inputs))


class Rig:
    """A server, and an autopilot that is flying it."""

    def __init__(self, server, pilot):
        self.server, self.pilot = server, pilot
        self.look, self.run = server.call, server.wait_game_time

    def do(self, event, *args, **options):
        return self.look(lambda game: getattr(game, event)(*args, **options))

    def says(self, words):
        wait_until(lambda: words in self.pilot.status.message)

    def warns(self, words):
        wait_until(lambda: any(words in notice for notice in self.pilot.status.notices))

    def until(self, condition):
        wait_until(lambda: self.look(condition))

    def settle(self, tolerance_deg=0.05):
        assert self.pilot.wait(tolerance_deg, timeout=30), self.pilot.status

    def has_steered(self):
        self.until(lambda game: any(abs(each.value) > 0.5 for each in game.received))

    def reaches_prograde(self, tolerance_deg=0.1):
        self.until(
            lambda game: (
                prograde_error_deg(game) < tolerance_deg
                and math.hypot(*game.body_rate_rad_s) < 0.01
            )
        )
        self.run(0.3)
        assert self.look(prograde_error_deg) < 2 * tolerance_deg

    def worst(self, measure, duration_s, first=lambda game: None):
        """The largest value of `measure` on any tick for so long after `first` has happened."""
        values = []

        def begin(game):
            def step():
                Game.step(game)
                values.append(measure(game))

            game.step = step
            first(game)

        self.look(begin)
        self.run(duration_s)
        self.look(lambda game: delattr(game, "step"))
        return max(values)


@contextlib.contextmanager
def flying(game="probe", mode=None, speed=None, release=RELEASE, **options):
    game = game_of(game) if isinstance(game, str) else game
    with (
        serve(game, speed=speed, release=release) as server,
        Autopilot(**ports(server), **options) as pilot,
    ):
        if mode:
            pilot.point(mode)
        yield Rig(server, pilot)
    assert server.game.bad_inputs == 0
    assert release != "0.8.0" or server.game.network.second_port_visits == 0


@contextlib.contextmanager
def python(*args):
    """Another process, for what needs real signals. Its two outputs are joined."""
    process = subprocess.Popen(
        [sys.executable, *map(str, args)],
        cwd=CHECKOUT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    with process:
        try:
            yield process
        finally:
            process.kill()


def run_in_game_time(script, server):
    """A script's sleeps count game time, so the speed of the computer does not change it."""
    game_time = SimpleNamespace(sleep=server.wait_game_time)
    exec(script.replace("import time\n", ""), {"time": game_time})


def last_written(game):
    """What was last written to each axis, whatever the server did when the client left."""
    return {each.axis: each.value for each in game.received}
