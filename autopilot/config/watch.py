"""Notice when a config file is saved, without acting on a save that is still under way."""

import time
from collections.abc import Callable
from pathlib import Path

from autopilot.config.load import load_file, locate_config
from autopilot.config.model import Config
from autopilot.config.parse import decode
from autopilot.config.read import Source, at_line, read_bytes
from autopilot.errors import InputError

# How long the files must stay the same before they are applied.
SETTLE_S = 0.3
# How long they must stay broken before that is reported, since a slow save may yet mend them.
PATIENCE_S = 0.7


class ConfigWatcher:
    """Watches a config and the files that it extends. Call `poll` a few times a second.

    It compares contents, because a file's time is too coarse on some disks to tell saves apart.
    `config` is the last good config.
    """

    def __init__(self, source: Source | None, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._path = None if source is None else locate_config(source).absolute()
        self._seen: dict[Path, bytes | None] = {}
        self._changed_at_s: float | None = None
        self.config = load_file(self._path, self._read) if self._path else Config()
        self._applied = dict(self._seen)

    def poll(self) -> Config | None:
        """The new config, once per good save. Raises InputError once per broken save."""
        contents = {path: _content_or_none(path) for path in self._seen}
        if contents != self._seen:
            self._seen, self._changed_at_s = contents, self._clock()
        if self._path is None or self._changed_at_s is None:
            return None
        still_s = self._clock() - self._changed_at_s
        if still_s < SETTLE_S:
            return None
        try:
            self.config = load_file(self._path, self._read_finished)
        except InputError:
            if still_s < PATIENCE_S:
                return None
            self._changed_at_s = None
            raise
        self._applied, self._changed_at_s = dict(self._seen), None
        return self.config

    def _read(self, path: Path) -> bytes:
        """The content that was seen to be still. A file that is new here joins the watch."""
        content = self._seen.setdefault(path, None)
        if content is None:
            content = self._seen[path] = read_bytes(path)
        return content

    def _read_finished(self, path: Path) -> bytes:
        content = self._read(path)
        return content


def _content_or_none(path: Path) -> bytes | None:
    try:
        return read_bytes(path)
    except InputError:
        return None
