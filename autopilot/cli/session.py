"""One run of `autopilot fly`: the flight, the panel beside it, and the words at the end."""

import contextlib
import itertools
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from autopilot.cli.output import quoted, warn
from autopilot.cli.panel import Panel
from autopilot.errors import FlightError, InputError
from autopilot.flight.edits import LiveConfig
from autopilot.flight.exits import Terminated, signals_as_exceptions
from autopilot.flight.loop import Flight
from autopilot.flight.summary import Summary
from autopilot.guidance import Target
from autopilot.recording.recorder import Recorder
from autopilot.status import Tick
from autopilot.text import printable

LONGEST_SIM_S = 300.0


def game_or_sim(
    connection: dict[str, Any], craft: str | None
) -> contextlib.AbstractContextManager[dict[str, Any]]:
    """The connection that the flags give or, with `--sim`, one to a simulated game."""
    if craft is None:
        return contextlib.nullcontext(connection)
    if connection:
        raise InputError(
            "--sim starts a server of its own. Leave out --address, the ports and --reconnect."
        )
    from autopilot.flight.simulated_game import simulated_game

    return simulated_game(craft)


class Session:
    def __init__(
        self,
        config: str | None,
        changes: Mapping[str, Any],
        duration_s: float | None,
        *,
        is_sim: bool,
    ) -> None:
        self._live_config = LiveConfig(config, changes)
        self._target = Target.from_config(self._live_config.config)
        self._duration_s = duration_s
        self._is_sim = is_sim
        self._summary = Summary(self._live_config.config.limits.deadband_deg)
        self._gave_up = False

    def fly(self, record: Path | None, force: bool) -> None:
        if record is None and self._is_sim:
            record, force = _fresh_file(), True
        config = self._live_config.config
        recorder = None if record is None else Recorder(record, config, force)
        flight = Flight(config, self._target, recorder, self._is_over)
        try:
            with (
                contextlib.suppress(KeyboardInterrupt, Terminated),
                signals_as_exceptions(),
                recorder or contextlib.nullcontext(),
                Panel() as panel,
                flight,
                self._live_config.applied_to(flight),
            ):
                panel.follow(flight)
        finally:
            # The terminal may be gone, if closing it is what ended the flight.
            with contextlib.suppress(OSError):
                self._sum_up(flight, recorder)
        if self._gave_up:
            raise FlightError(
                f"The craft did not settle in {LONGEST_SIM_S:g} s. To see why, open the report."
            )

    def _is_over(self, tick: Tick) -> bool:
        self._summary.add(tick)
        if self._duration_s is not None:
            return tick.elapsed_s >= self._duration_s - 1e-6
        self._gave_up = self._is_sim and tick.elapsed_s >= LONGEST_SIM_S
        return self._gave_up or (self._is_sim and self._summary.has_settled)

    def _sum_up(self, flight: Flight, recorder: Recorder | None) -> None:
        if flight.tick is None:
            return
        print("\n".join(map(printable, self._summary.lines())))
        for problem in (flight.parting_warning, recorder and recorder.problem):
            if problem:
                warn(problem)
        if recorder:
            path = printable(str(recorder.path))
            print(f"Recorded to {path}. Next, try:")
            print(f"  autopilot report {quoted(path)} -o {_unused_page()}")


def _unused_page() -> str:
    names = (f"flight{number if number > 1 else ''}.html" for number in itertools.count(1))
    return next(name for name in names if not Path(name).exists())


def _fresh_file() -> Path:
    handle, name = tempfile.mkstemp(prefix="autopilot-", suffix=".csv")
    os.close(handle)
    return Path(name)
