"""The flight loop, on a thread of its own so that no screen or script can hold it up."""

import atexit
import contextlib
import dataclasses
import sys
import threading
import time
from collections.abc import Callable

from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.errors import FlightError
from autopilot.flight.exits import on_console_close
from autopilot.guidance import HOW_TO_PROVIDE, Aim, Guidance, Target
from autopilot.link import NO_VESSEL, Link, Reading, Server, StoppedError
from autopilot.link.tick_timing import SLOW_LINK
from autopilot.recording.recorder import Recorder
from autopilot.signals import ZERO, Snapshot, Standby
from autopilot.status import Status, Tick
from autopilot.text import printable

SLOW_LOOP_TICKS = 6
# On Windows, Ctrl-C cannot interrupt a wait, so no wait is longer than this.
WAKE_S = 0.1
# By default a busy thread, such as the user's script, keeps ours waiting 5 ms at every socket call.
THREAD_SWITCH_S = 0.0005

CONNECTING = "Connecting"
NOT_HANDED_BACK = (
    "The game did not confirm the end of the flight. It zeroes the inputs by itself once no "
    "script is connected; check SAS."
)


class Flight:
    """A context manager. Leaving it ends the flight, then raises what went wrong in it.

    Any thread may set `target` and `config`; they apply from the next tick. `is_over` sees each
    tick on the flight's thread, after the inputs are sent. `clear` can refuse the flight, by
    raising, before anything is sent. `vessel` is the id of one to fly even if it is not active.
    """

    def __init__(
        self,
        config: Config,
        target: Target,
        recorder: Recorder | None = None,
        is_over: Callable[[Tick], bool] = lambda _: False,
        clear: Callable[[Server, Snapshot], None] = lambda *_: None,
        vessel: int | None = None,
    ) -> None:
        self.config = config
        self.target = target
        self.news = ""
        """A notice from outside the loop, such as that of a config which was edited."""
        self.tick: Tick | None = None
        self.rounds = 0
        """How often the loop has gone round, with a tick or without. Zero until it connects."""
        self.ended = False
        self.error: BaseException | None = None
        self._recorder = recorder
        self._is_over = is_over
        self._clear = clear
        self._applied_config = config
        self._controller = Controller(config)
        self._guidance = Guidance()
        self._has_flown = False
        self._waiting = CONNECTING
        self._warnings: tuple[str, ...] = ()
        self.has_raised = False
        self._usual_switch_s = sys.getswitchinterval()
        self._stop = threading.Event()
        self._changed = threading.Condition()
        self._link = Link(config.connection, self._wait_because, self._stop, vessel)
        self._thread = threading.Thread(target=self._run, name="autopilot", daemon=True)

    def __enter__(self) -> "Flight":
        atexit.register(self._end)
        sys.setswitchinterval(min(self._usual_switch_s, THREAD_SWITCH_S))
        self._thread.start()
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        self._end()
        atexit.unregister(self._end)
        sys.setswitchinterval(self._usual_switch_s)
        if error_type is None:
            self.raise_new_error()

    def raise_new_error(self) -> None:
        """Raise what ended the flight, if anything did and it has not been raised yet."""
        if self.error is not None and not self.has_raised:
            self.has_raised = True
            raise self.error

    def wait_for_change(self, timeout_s: float = WAKE_S) -> None:
        """Return just after a tick, which is when other work is least in the flight's way."""
        with self._changed:
            if not self.ended:
                self._changed.wait(min(timeout_s, WAKE_S))

    def wait_until_sent(self, timeout_s: float) -> None:
        """Return once the game has the inputs for the target as it is now."""
        # One round may be under way, the next sends the inputs, and the third has the answer.
        enough, give_up_at_s = self.rounds + 3, time.monotonic() + timeout_s
        while self.rounds < enough and not self.ended and time.monotonic() < give_up_at_s:
            self.wait_for_change(WAKE_S / 10)

    @property
    def status(self) -> Status:
        problem = self._recorder and self._recorder.problem
        notices = (*self._warnings, problem, self.news)
        tick, waiting = self.tick, self._waiting
        status = tick.status() if tick else Status("", self.target.label)
        if waiting:
            status = dataclasses.replace(status, message=waiting, steering=False, error_deg=None)
        return dataclasses.replace(status, notices=tuple(text for text in notices if text))

    @property
    def parting_warning(self) -> str:
        """What the player must check once the flight has ended, or nothing."""
        is_unsure = self.ended and not self._link.handed_back and self.error is None
        return NOT_HANDED_BACK if is_unsure else ""

    def _end(self) -> None:
        self._stop.set()
        while self._thread.is_alive():
            self._thread.join(WAKE_S)

    def _run(self) -> None:
        try:
            with contextlib.suppress(StoppedError), on_console_close(self._stop), self._link:
                while not self._stop.is_set():
                    target, measure_parts = self.target, self.config.measure_parts
                    if reading := self._link.read(target, measure_parts=measure_parts):
                        self._fly(target, reading)
                    elif all(target.manual_axes):
                        self._link.send(ZERO, target.manual_axes)  # Let go in a paused game too.
                    self.rounds += 1
        except BaseException as error:
            self.error = error
        with self._changed:
            self.ended = True
            self._changed.notify_all()

    def _fly(self, target: Target, reading: Reading) -> None:
        snapshot, surroundings, received_at_s, _ = reading
        aim = self._guidance.aim(target, snapshot, surroundings)
        if not self._has_flown:
            require_reference(target, snapshot, aim)
            self._clear(self._link.server, snapshot)
            self._has_flown = snapshot.standby not in NO_VESSEL
        command = self._controller.step(snapshot, aim.setpoint)
        self._link.send(command.inputs, aim.setpoint.manual_axes)
        latency_s = time.perf_counter() - received_at_s if received_at_s else None

        # The rest has until the next tick.
        last = self.tick
        elapsed_s = last.elapsed_s + _step_s(last, reading) if last else 0.0
        tick = Tick(
            snapshot,
            aim,
            command,
            target.label,
            elapsed_s,
            surroundings.inertial_from_surface,
            latency_s,
            target,
        )
        if self._recorder:
            label, surface = _recorded_label(tick), surroundings.inertial_from_surface
            self._recorder.write(snapshot, aim.setpoint, command, label, surface)
        self._apply_config()
        self._note_warnings(tick)
        if self._is_over(tick):
            self._stop.set()
        with self._changed:
            self.tick, self._waiting = tick, ""
            self._changed.notify_all()

    def _apply_config(self) -> None:
        if (config := self.config) is not self._applied_config:
            self._applied_config = config
            self._controller.configure(config)
            if self._recorder:
                self._recorder.config_changed(config)

    def _note_warnings(self, tick: Tick) -> None:
        warnings = self._link.warnings
        if not warnings and tick.command.delay_s > SLOW_LOOP_TICKS * tick.command.tick_s:
            warnings = (SLOW_LINK,)
        if tick.snapshot.standby is Standby.NO_FLIGHT and self._link.trouble:
            warnings = (f"The game says: {printable(self._link.trouble)}",)
        self._warnings = warnings + self._link.vessel_warnings + tick.aim.notices

    def _wait_because(self, reason: str) -> None:
        if reason and reason != self._waiting and self._recorder and self.tick:
            self._recorder.note(reason)
        self._waiting = reason


def require_reference(target: Target, snapshot: Snapshot, aim: Aim) -> None:
    """A node or a target that is missing from the start is a mistake, not an event."""
    if aim.missing and target.reference in HOW_TO_PROVIDE and snapshot.standby not in NO_VESSEL:
        raise FlightError(
            f"There is no {target.reference.value} to point at. {HOW_TO_PROVIDE[target.reference]}"
        )


def _step_s(last: Tick, reading: Reading) -> float:
    """The game time that has passed, not counting the jump to a saved game."""
    if Standby.NO_FLIGHT in (last.snapshot.standby, reading.snapshot.standby):
        return 0.0
    return max(0.0, reading.snapshot.time_s - last.snapshot.time_s)


def _recorded_label(tick: Tick) -> str:
    is_holding = tick.aim.holding and not tick.snapshot.standby
    return f"hold ({tick.aim.holding})" if is_holding else tick.label
