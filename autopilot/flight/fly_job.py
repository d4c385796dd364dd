"""The work of `autopilot fly`: one flight with its config, its recording and its end."""

import contextlib
import os
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from autopilot.errors import FlightError
from autopilot.flight.edits import LiveConfig
from autopilot.flight.exits import Terminated, signals_as_exceptions
from autopilot.flight.loop import Flight
from autopilot.flight.summary import Summary
from autopilot.guidance import Target
from autopilot.recording.recorder import Recorder
from autopilot.status import Tick

LONGEST_SIM_S = 300.0


class FlyJob:
    """A simulated flight is always recorded, and without a duration it ends once it has settled."""

    def __init__(
        self,
        config_source: str | None,
        changes: Mapping[str, Any],
        duration_s: float | None,
        record: Path | None,
        *,
        force: bool,
        is_sim: bool,
    ) -> None:
        self._live_config = LiveConfig(config_source, changes)
        self._duration_s = duration_s
        self._is_sim = is_sim
        self._gave_up = False
        config = self._live_config.config
        target = Target.from_config(config)
        if record is None and is_sim:
            record, force = _fresh_file(), True
        self.summary = Summary(config.limits.deadband_deg)
        self.recorder = None if record is None else Recorder(record, config, force)
        self.flight = Flight(config, target, self.recorder, self._is_over)

    def run(self, follow: Callable[[Flight], None]) -> None:
        """`follow` shows the flight until it ends. Ctrl-C is an ordinary way to end it."""
        with (
            contextlib.suppress(KeyboardInterrupt, Terminated),
            signals_as_exceptions(),
            self.recorder or contextlib.nullcontext(),
            self.flight,
            self._live_config.applied_to(self.flight),
        ):
            follow(self.flight)
        if self._gave_up:
            raise FlightError(
                f"The craft did not settle in {LONGEST_SIM_S:g} s. To see why, open the report."
            )

    def _is_over(self, tick: Tick) -> bool:
        self.summary.add(tick)
        if self._duration_s is not None:
            return tick.elapsed_s >= self._duration_s - 1e-6
        self._gave_up = self._is_sim and tick.elapsed_s >= LONGEST_SIM_S
        return self._gave_up or (self._is_sim and self.summary.has_settled)


def _fresh_file() -> Path:
    handle, name = tempfile.mkstemp(prefix="autopilot-", suffix=".csv")
    os.close(handle)
    return Path(name)
