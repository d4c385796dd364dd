"""The autopilot for scripts."""

from __future__ import annotations

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from autopilot.errors import FlightError, InputError
from autopilot.flight.config_changes import connection_changes
from autopilot.flight.edits import LiveConfig
from autopilot.flight.exits import signals_as_exceptions
from autopilot.flight.loop import Flight, require_reference
from autopilot.flight.news import log, log_news
from autopilot.guidance import HOW_TO_PROVIDE, Target
from autopilot.guidance.pointing_options import PointingOptions, Roll
from autopilot.recording.recorder import Recorder
from autopilot.signals import ZERO
from autopilot.status import Status, Tick

if TYPE_CHECKING:
    from typing_extensions import Unpack

# How long `point` waits to learn whether there is a node or a target. A paused game never says.
_LOOK_S = 2.0


class Autopilot:
    """Flies the active vessel in the background, on a connection of its own.

        with Autopilot() as pilot:
            pilot.point("prograde")
            pilot.wait(tolerance=0.5, timeout=60)

    It starts with the config's target, which is `hold` by default. Leaving the block, however
    that happens, zeroes the inputs and puts SAS back. Whatever ends the flight early is raised
    by the next call, or on leaving. Angles are in degrees.
    """

    def __init__(
        self,
        config: str | Path | None = None,
        *,
        address: str | None = None,
        rpc_port: int | None = None,
        stream_port: int | None = None,
        reconnect: bool | None = None,
        record: str | Path | None = None,
        force: bool = False,
    ) -> None:
        """`config` is a YAML file or a profile; the other arguments are `autopilot fly`'s flags."""
        changes = connection_changes(address, rpc_port, stream_port, reconnect)
        self._live_config = LiveConfig(config, changes)
        self._record, self._force = record, force
        self._flight: Flight | None = None
        self._exits = contextlib.ExitStack()
        self._target_lock = threading.Lock()
        self._warned_of: set[str] = set()

    def __enter__(self) -> Autopilot:
        """Connect and take over. Raises FlightError if the game cannot be reached."""
        if self._flight and not self._flight.ended:
            raise FlightError("This Autopilot is flying already. Enter it only once at a time.")
        config = self._live_config.config
        target = Target.from_config(config)
        with contextlib.ExitStack() as exits:
            exits.enter_context(signals_as_exceptions())
            recorder = None
            if self._record is not None:
                recorder = exits.enter_context(Recorder(self._record, config, self._force))
            self._flight = flight = exits.enter_context(Flight(config, target, recorder))
            exits.enter_context(self._live_config.applied_to(flight))
            log_news(flight)
            self._wait_until(lambda _: True, None)
            self._exits = exits.pop_all()
        return self

    def __exit__(
        self,
        error_type: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._exits.__exit__(error_type, error, traceback)
        if self._flight and self._flight.parting_warning:
            log(self._flight.parting_warning)

    def point(
        self,
        mode: str | None = None,
        *,
        frame: str | None = None,
        yaw: float | None = None,
        pitch: float | None = None,
        roll: Roll = None,
        heading: float | None = None,
        **options: Unpack[PointingOptions],
    ) -> None:
        """Point at a mode, or at angles in a frame, just as `autopilot fly` would.

        The options are its flags: axis, pitch_offset, yaw_offset, bank, max_aoa, max_lean,
        yaw_rate or heading_rate, pitch_rate, roll_rate and manual. Each call gives a whole target.
        Raises FlightError, and keeps the last target, if the node or target is missing.
        """
        if yaw is not None and heading is not None:
            raise InputError("The heading is another name for the yaw. Give one of the two.")
        target = Target.of(mode, frame, heading if yaw is None else yaw, pitch, roll, **options)
        before = self._set_target(target)
        if target.reference is before.reference or target.reference not in HOW_TO_PROVIDE:
            return
        if tick := self._wait_until(lambda tick: tick.target is target, _LOOK_S):
            try:
                require_reference(target, tick.snapshot, tick.aim)
            except FlightError:
                self._set_target(before)
                raise

    def point_direction(
        self,
        direction: Iterable[float],
        *,
        frame: str = "surface",
        roll: Roll = None,
        **options: Unpack[PointingOptions],
    ) -> None:
        """Point along a vector in kRPC's axes: (up, north, east) in the surface frame."""
        self._set_target(Target.from_direction(frame, direction, roll, **options))

    def point_rotation(
        self,
        rotation: Iterable[float],
        *,
        frame: str = "surface",
        **options: Unpack[PointingOptions],
    ) -> None:
        """Take an attitude: kRPC's (x, y, z, w), or a frames.Quaternion from all angles zero."""
        self._set_target(Target.from_rotation(frame, rotation, **options))

    def wait(self, tolerance: float = 1.0, timeout: float | None = None) -> bool:
        """Wait until steady within `tolerance` degrees. False if `timeout` real seconds pass."""
        if not tolerance > 0:
            raise InputError(f"The tolerance must be more than 0 degrees, not {tolerance}.")
        if timeout is not None and not timeout >= 0:
            raise InputError(f"The timeout must be 0 seconds or more, not {timeout}.")
        flight = self._flying()
        if timeout != 0:
            # A script that waits has stopped moving the target, so it is not carried further on.
            with self._target_lock:
                flight.target = flight.target.at_rest()

        def is_there(tick: Tick) -> bool:
            return (
                tick.target == flight.target and not tick.aim.missing and tick.is_settled(tolerance)
            )

        return self._wait_until(is_there, timeout) is not None

    @property
    def status(self) -> Status:
        """What it is doing now."""
        if self._flight is None:
            return Status("Not started")
        self._flight.raise_new_error()
        if self._flight.ended:
            message = f"Ended: {self._flight.error}" if self._flight.error else "Ended"
            return replace(self._flight.status, message=message, steering=False, inputs=ZERO)
        return self._flight.status

    def _set_target(self, target: Target) -> Target:
        """Returns the one before."""
        flight = self._flying()
        with self._target_lock:
            before, flight.target = flight.target, target
        for warning in target.warnings:
            # A script that sweeps an angle is told once, and not for each new value.
            if (subject := warning.partition(",")[0]) not in self._warned_of:
                self._warned_of.add(subject)
                log(warning)
        return before

    def _flying(self) -> Flight:
        if self._flight and not self._flight.ended:
            return self._flight
        if self._flight:
            self._flight.raise_new_error()
            if self._flight.error:
                raise FlightError(f"The flight has ended: {self._flight.error}")
        raise FlightError("The autopilot is not flying. Use it in a `with Autopilot()` block.")

    def _wait_until(self, is_met: Callable[[Tick], bool], timeout_s: float | None) -> Tick | None:
        deadline_s = time.monotonic() + (math.inf if timeout_s is None else timeout_s)
        while True:
            flight = self._flying()
            if (tick := flight.tick) and is_met(tick):
                return tick
            if (left_s := deadline_s - time.monotonic()) <= 0:
                return None
            flight.wait_for_change(left_s)
