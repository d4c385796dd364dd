"""The flight behind `auto_pilot`, from the first `engage` until the script or its connection ends.

It goes on while disengaged, writing nothing. So the game asks only once whether to accept the
connection, and there is one recording.
"""

import atexit
import contextlib
import math
import socket
import threading
import time
from pathlib import Path
from typing import Any

from autopilot.config.model import Config
from autopilot.errors import FlightError
from autopilot.files import check_output
from autopilot.flight.edits import LiveConfig
from autopilot.flight.exits import signals_as_exceptions
from autopilot.flight.loop import Flight
from autopilot.flight.news import log_news
from autopilot.flight.script_target import ScriptTarget
from autopilot.guidance import Reference, Target
from autopilot.recording.recorder import Recorder
from autopilot.signals import Steer
from autopilot.status import Tick
from frames import Quaternion

# How long `engage` and `disengage` wait for a game that is paused or loading.
PATIENCE_S = 1.0

_DISENGAGED = Target(
    "disengaged", Reference.HELD, Quaternion.identity(), Steer.RATE, manual_axes=(True,) * 3
)


class ScriptFlight:
    """The script's thread calls the methods. The flight's thread moves a smoothed target on."""

    def __init__(
        self, vessel: int, config: LiveConfig, record: Path | None, client: socket.socket | None
    ) -> None:
        if record is not None:
            check_output(record, force=False)
        self.client = client
        """The socket of the script's own connection."""
        self.smoothing_s = 0.0
        self.commanded = self.tracked = ScriptTarget()
        """`tracked` lags behind while a change is smoothed."""
        self._vessel = vessel
        self._live_config = config
        self._record = record
        self._frame = 0
        self._wants_control = False
        self._slew_rad_s = math.inf
        self._elapsed_s = 0.0
        self._max_rate_rad_s = math.inf
        self._config = config.config
        self._target = _DISENGAGED
        self._flight: Flight | None = None
        self._recorder: Recorder | None = None
        self._lock = threading.RLock()
        self._while_flying = contextlib.ExitStack()
        self._while_engaged = contextlib.ExitStack()

    @property
    def is_engaged(self) -> bool:
        return self._wants_control and self._flight is not None and not self._flight.ended

    def aim(self, target: ScriptTarget, frame: int) -> None:
        with self._lock:
            self.commanded, self._frame = target, frame
            if self.smoothing_s > 0 and self.is_engaged:
                now = self.tracked.ned_from_desired
                self._slew_rad_s = now.angle_to(target.ned_from_desired) / self.smoothing_s
                target = target.with_attitude(now)
            self._track(target)
        self.raise_new_error()

    def rest(self) -> None:
        """The script has stopped moving the target, so it must not be carried further on."""
        with self._lock:
            if self.tracked is self.commanded:
                self._set_target(self._target.at_rest())

    def limit_rate(self, max_rate_rad_s: float) -> None:
        with self._lock:
            self._max_rate_rad_s = max_rate_rad_s
            self._config = _limited(self._live_config.config, math.degrees(max_rate_rad_s))
            if self._flight:
                self._flight.config = self._config

    def engage(self) -> None:
        """Raises FlightError if the game cannot be reached."""
        if self.is_engaged:
            return
        with self._lock:
            self._wants_control = True
            self._track(self.commanded)
        flight = self._flight if self._flight and not self._flight.ended else self._start()
        self._while_engaged.enter_context(signals_as_exceptions())
        flight.wait_until_sent(PATIENCE_S)
        self.raise_new_error()

    def disengage(self) -> None:
        """Returns once the inputs are zero, so that the script can write its own."""
        with self._lock:
            was_engaged, self._wants_control = self.is_engaged, False
            self._track(self.commanded)
        if was_engaged and self._flight:
            self._flight.wait_until_sent(PATIENCE_S)
        if threading.current_thread() is threading.main_thread():
            self._while_engaged.close()

    def next_tick(self, timeout_s: float) -> Tick | None:
        """The newest tick, after a short wait for another."""
        assert self._flight is not None
        self._flight.wait_for_change(timeout_s)
        return self._flight.tick

    def raise_new_error(self) -> None:
        if self._flight:
            self._flight.raise_new_error()

    def close(self) -> None:
        atexit.unregister(self.close)
        self.disengage()
        self._end_flight()
        if self._recorder:
            self._recorder.close()

    def _start(self) -> Flight:
        self._end_flight()
        atexit.register(self.close)
        if self._record is not None and self._recorder is None:
            self._recorder = Recorder(self._record, self._config)
        flight = Flight(self._config, self._target, self._recorder, self._tick, vessel=self._vessel)
        self._flight, self._elapsed_s = flight, 0.0
        self._while_flying.enter_context(flight)
        self._while_flying.enter_context(self._live_config.applied_to(flight))
        log_news(flight, lambda: self._wants_control)
        while not (flight.rounds or flight.ended):
            flight.wait_for_change()
        give_up_at_s = time.monotonic() + PATIENCE_S
        while not (flight.tick or flight.ended) and time.monotonic() < give_up_at_s:
            flight.wait_for_change()
        flight.raise_new_error()
        return flight

    def _end_flight(self) -> None:
        # What ended it has been logged, and raised by any call that met it.
        with contextlib.suppress(FlightError):
            self._while_flying.close()

    def _tick(self, tick: Tick) -> bool:
        """On the flight's thread. True ends the flight, as kRPC does when its client leaves."""
        step_s, self._elapsed_s = tick.elapsed_s - self._elapsed_s, tick.elapsed_s
        with self._lock:
            if self._flight and self._flight.config is not self._config:
                self.limit_rate(self._max_rate_rad_s)  # The file was edited.
            if self.tracked is not self.commanded:
                self._slew(self._slew_rad_s * step_s)
        return self.client is not None and self.client.fileno() < 0

    def _slew(self, step_rad: float) -> None:
        now, goal = self.tracked.ned_from_desired, self.commanded.ned_from_desired
        if (left_rad := now.angle_to(goal)) > step_rad and self.smoothing_s > 0:
            self._track(self.commanded.with_attitude(now.slerp(goal, step_rad / left_rad)))
        else:
            self._track(self.commanded)

    def _track(self, target: ScriptTarget) -> None:
        self.tracked = target
        self._set_target(
            Target.from_custom_rotation(self._frame, target.rotation, holds_roll=target.holds_roll)
            if self._wants_control
            else _DISENGAGED
        )

    def _set_target(self, target: Target) -> None:
        self._target = target
        if self._flight:
            self._flight.target = target


def _limited(config: Config, max_rate_deg_s: float) -> Config:
    """The config with no rate limit above this one, in its overrides either."""

    def capped(limits: Any) -> Any:
        if limits.max_rate_deg_s <= max_rate_deg_s:
            return limits
        return limits.model_copy(update={"max_rate_deg_s": max_rate_deg_s})

    overrides = tuple(
        each.model_copy(update={"limits": capped(each.limits)})
        if "max_rate_deg_s" in each.limits.model_fields_set
        else each
        for each in config.overrides
    )
    return config.model_copy(update={"limits": capped(config.limits), "overrides": overrides})
