"""Runs a game on a background thread, behind a kRPC server on loopback."""

import contextlib
import math
import queue
import select
import socket
import threading
import time
from collections.abc import Callable
from concurrent import futures
from importlib import metadata
from typing import Any, TypeVar

from autopilot.errors import FlightError, InputError
from autopilot.sim.game import Game
from autopilot.sim.pacing import Lockstep, WallClock
from autopilot.sim.rpc.hub import Hub
from autopilot.sim.services.remote import RELEASES
from autopilot.text import printable

Result = TypeVar("Result")

_LONGEST_SLEEP_S = 0.1
_STALL_S = 10.0


def installed_release() -> str:
    """The release whose protocol the installed client speaks."""
    minor = ".".join(metadata.version("krpc").split(".")[:2])
    return next((release for release in RELEASES if release.startswith(minor)), RELEASES[-1])


def _known_release(name: str) -> str:
    for release in RELEASES:
        if name in (release, release.rpartition(".")[0]):
            return release
    raise InputError(f"No kRPC release '{printable(name)}'. Choose from {', '.join(RELEASES)}.")


class SimServer:
    """A context manager. Port 0 takes any free port.

    `speed` is game seconds per wall second, before time warp. None is lockstep: as fast as a
    flying client answers. In lockstep the game starts with the first client or wait.

    With a `release`, the server is that release of kRPC and no other. Without one, it answers each
    client as the release that suits its handshake.
    """

    def __init__(
        self,
        game: Game,
        rpc_port: int = 0,
        stream_port: int = 0,
        speed: float | None = 1.0,
        release: str | None = None,
    ) -> None:
        self.release = _known_release(release) if release else installed_release()
        self._releases = (self.release,) if release else (self.release, *reversed(RELEASES))
        if speed is not None and not 0 < speed < math.inf:
            raise InputError(f"The speed must be above 0, but is {speed}.")
        if rpc_port and rpc_port == stream_port:
            raise InputError(f"The RPC and stream ports must differ, but both are {rpc_port}.")
        self.game = game
        self.rpc_port, self.stream_port = rpc_port, stream_port
        self._pace = Lockstep() if speed is None else WallClock(game.craft.tick / speed)
        self._begun = speed is not None
        self._hub: Hub | None = None
        self._jobs: queue.SimpleQueue[tuple[Callable[[Game], Any], futures.Future[Any]]]
        self._jobs = queue.SimpleQueue()
        self._alarms: list[tuple[float, futures.Future[None]]] = []
        self._stopping = False
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._run, name="simulator", daemon=True)

    def __enter__(self) -> "SimServer":
        # Writing to this pair wakes the thread from waiting on its sockets.
        self._wake_reader, self._wake_writer = socket.socketpair()
        self._wake_reader.setblocking(False)
        try:
            self._follow_network()
        except FlightError:
            self._wake_reader.close()
            self._wake_writer.close()
            raise
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping = True
        self._wake_writer.close()
        self._thread.join()
        self._wake_reader.close()
        # All that a client saw of it was a closed connection.
        if self._failure is not None:
            raise self._stopped() from self._failure

    def call(self, function: Callable[[Game], Result]) -> Result:
        """Run `function(game)` on the server's thread, between ticks."""
        done: futures.Future[Result] = futures.Future()
        self._jobs.put((function, done))
        with contextlib.suppress(OSError):  # Once the server has stopped, the wait says so.
            self._wake_writer.send(b"!")
        while not self._is_done(done):
            pass
        return done.result()

    def wait_game_time(self, duration_s: float) -> None:
        """Wait until this much more has been played. A game that stands still raises an error."""
        rung: futures.Future[None] = futures.Future()
        self.call(lambda game: self._alarms.append((game.elapsed_s + duration_s - 1e-9, rung)))
        ticks, since_s = self.game.ticks, time.perf_counter()
        while not self._is_done(rung):
            if self.game.ticks != ticks:
                ticks, since_s = self.game.ticks, time.perf_counter()
            elif time.perf_counter() - since_s > _STALL_S:
                raise FlightError("Game time stands still: the game is paused, silent or closed.")

    def serve_forever(self) -> None:
        """Block until Ctrl-C. Raises FlightError if the simulator fails."""
        never: futures.Future[None] = futures.Future()
        while not self._is_done(never):
            pass

    def _is_done(self, future: "futures.Future[Any]") -> bool:
        # Short waits, since on Windows Ctrl-C cannot end a long one.
        if futures.wait([future], _LONGEST_SLEEP_S).done:
            return True
        if not self._thread.is_alive():
            raise self._stopped() from self._failure
        return False

    def _stopped(self) -> FlightError:
        return FlightError(f"The simulator has stopped. {self._failure or ''}".strip())

    def _run(self) -> None:
        try:
            while not self._stopping:
                self._run_jobs()
                if self._hub is None or self.game.network.silent:
                    select.select([self._wake_reader], [], [], _LONGEST_SLEEP_S)
                else:
                    self._serve_or_tick(self._hub)
        except Exception as error:
            self._failure = error
        finally:
            if self._hub is not None:
                self._hub.close()

    def _run_jobs(self) -> None:
        with contextlib.suppress(BlockingIOError):
            self._wake_reader.recv(4096)
        while not self._jobs.empty():
            function, done = self._jobs.get()
            try:
                result = function(self.game)
                self._follow_network()
            except Exception as error:
                done.set_exception(error)
            else:
                done.set_result(result)

    def _follow_network(self) -> None:
        """Open or close the ports, and drop clients, as the game has asked."""
        if self.game.network.running and self._hub is None:
            ports = (self.rpc_port, self.stream_port)
            self._hub = Hub(self.game, self._releases, ports, self._wake_reader)
            self.rpc_port, self.stream_port = self._hub.ports
        elif not self.game.network.running and self._hub is not None:
            self._hub.close()
            self._hub = None
        if self._hub is not None:
            self._hub.remove_unwanted_clients()

    def _serve_or_tick(self, hub: Hub) -> None:
        hub.serve(min(max(self._time_to_tick_s(hub), 0.0), _LONGEST_SLEEP_S))
        if self._time_to_tick_s(hub) > 0:
            return
        self._pace.note_answers(hub.sessions)
        count = self.game.network.burst_ticks
        for _ in range(count):
            # kRPC's order: calls, then one update, and only then physics.
            for session in hub.sessions:
                session.send_update()
            self.game.step()
        self._pace.note_ticks(count, hub.sessions)
        for alarm in [each for each in self._alarms if each[0] <= self.game.elapsed_s]:
            self._alarms.remove(alarm)
            alarm[1].set_result(None)
        self._follow_network()

    def _time_to_tick_s(self, hub: Hub) -> float:
        self._begun = self._begun or bool(hub.sessions or self._alarms)
        if not self._begun:
            return math.inf
        unwatched = isinstance(self._pace, Lockstep) and not hub.sessions
        if unwatched and self._alarms and not self.game.paused:
            return 0.0
        return self._pace.due_s(hub.sessions) - time.perf_counter()
