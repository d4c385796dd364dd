"""Notice when a config file is saved, without acting on a save that is still under way."""

import re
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
# A broken config can mend with no change to a watched file, when a missing parent appears.
RETRY_S = 0.5


class ConfigWatcher:
    """Watches a config and the files that it extends. Call `poll` five or more times a second.

    It compares contents, because a file's time is too coarse on some disks to tell saves apart.
    `config` is the last good config.
    """

    def __init__(self, source: Source | None, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._path = None if source is None else locate_config(source).absolute()
        self._seen: dict[Path, bytes | None] = {}
        self._applied: dict[Path, bytes] = {}
        self._changed_at_s = 0.0
        self._load_at_s: float | None = None
        self._reported = False
        self.config = self._load()

    def poll(self) -> Config | None:
        """The new config, once per good save. Raises InputError once per broken save."""
        now_s = self._clock()
        contents = {path: _content_or_none(path) for path in self._seen}
        if contents != self._seen:
            self._seen, self._reported = contents, False
            self._changed_at_s, self._load_at_s = now_s, now_s + SETTLE_S
        if self._load_at_s is None or now_s < self._load_at_s:
            return None
        try:
            self.config = self._load()
        except InputError:
            if now_s < self._changed_at_s + PATIENCE_S:
                self._load_at_s = self._changed_at_s + PATIENCE_S
                return None
            self._load_at_s = now_s + RETRY_S
            if self._reported:
                return None
            self._reported = True
            raise
        self._load_at_s = None
        return self.config

    def _load(self) -> Config:
        used: dict[Path, bytes] = {}

        def read(path: Path) -> bytes:
            # Take the content that was seen to be still. A file that is new here joins the watch.
            content = self._seen.get(path)
            if content is None:
                content = self._seen[path] = read_bytes(path)
            if self._applied.get(path, content) != content:
                _refuse_half_written(path, decode(content), decode(self._applied[path]))
            used[path] = content
            return content

        config = Config() if self._path is None else load_file(self._path, read)
        self._applied, self._seen = used, dict(used)
        return config


def _refuse_half_written(path: Path, text: str, good_text: str) -> None:
    """The start of a config is often valid, and would put the lost keys back to the defaults."""
    last_line = _last_line(text)
    if not last_line:
        cause = "it is empty. For the defaults, write 'version: 1'."
    elif good_text.startswith(text) and _has_keys(good_text) and not _has_keys(text):
        cause = "it ends before its first key. Save it again."
    elif re.fullmatch(r"[^#]*:", last_line) and last_line != _last_line(good_text):
        cause = "it ends at a key with no value. Finish or remove that line."
    elif _stops_within_line(text, good_text):
        cause = "it stops in the middle of this line. If that is meant, add a line break."
    else:
        return
    line = text.rstrip().count("\n") + 1
    raise InputError(at_line(path, line, f"the file looks half-written: {cause}"))


def _last_line(text: str) -> str:
    return text.rstrip().rpartition("\n")[2]


def _has_keys(text: str) -> bool:
    return re.search(r"^[^#\n]*:", text, re.MULTILINE) is not None


def _stops_within_line(text: str, good_text: str) -> bool:
    """Whether the last line has lost both its end and its line break."""
    *whole_lines, stub = text.split("\n")
    good_rest = good_text.split("\n")[len(whole_lines) :]
    return bool(stub) and len(good_rest) > 1 and good_rest[0].rstrip()[:-1].startswith(stub)


def _content_or_none(path: Path) -> bytes | None:
    try:
        return read_bytes(path)
    except InputError:
        return None
