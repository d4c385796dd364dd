"""Apply a config file to a flight each time that it is saved."""

import contextlib
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from autopilot.config.model import Config
from autopilot.config.watch import ConfigWatcher
from autopilot.errors import InputError
from autopilot.flight.loop import Flight
from autopilot.gain_warnings import gain_warnings
from autopilot.guidance import Target

POLL_S = 0.1


class LiveConfig:
    """A config file with the flags laid over it. `config` is the last good one."""

    def __init__(self, source: str | Path | None, changes: Mapping[str, Any]) -> None:
        self._watcher = ConfigWatcher(source)
        self._changes = changes
        self.config = self._watcher.config.updated(changes)

    @contextlib.contextmanager
    def applied_to(self, flight: Flight) -> Iterator[None]:
        """Watch the file on a thread of its own, since a disk can be slow."""
        stop = threading.Event()
        flight.news = " ".join([*self._slips_in_file(self.config), *gain_warnings(self.config)])

        def watch() -> None:
            while not stop.wait(POLL_S):
                self._apply_edit(flight)

        threading.Thread(target=watch, name="config", daemon=True).start()
        try:
            yield
        finally:
            stop.set()

    def _apply_edit(self, flight: Flight) -> None:
        target_in_file = self._watcher.config.target
        try:
            if (saved := self._watcher.poll()) is None:
                return
            config = saved.updated(self._changes)
            target = Target.from_config(config)
        except InputError as error:
            flight.news = f"{error}\nFlying on with the last good config."
            return
        news = f"Applied the edited config at {flight.status.time_s:.1f} s."
        # A script may have pointed elsewhere since, which a change of gains must not undo.
        if config.target != self.config.target:
            flight.target = target
            news = " ".join([news, *self._slips_in_file(config)])
        elif saved.target != target_in_file:
            news += " Its target is not used, because the command line gives one."
        flight.config = self.config = config
        flight.news = " ".join([news, *gain_warnings(config)])

    def _slips_in_file(self, config: Config) -> list[str]:
        """The warnings about angles that are flown, and that the file gave and not a flag."""
        in_file = Target.from_config(self._watcher.config).warnings
        return [text for text in Target.from_config(config).warnings if text in in_file]
