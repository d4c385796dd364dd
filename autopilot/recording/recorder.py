"""Write a flight to a CSV file, on a thread of its own so that the disk cannot hold it up."""

import contextlib
import queue
import threading
import time
from collections import deque
from pathlib import Path

from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.files import check_output
from autopilot.recording.lines import HEADER, Entry, LineMaker
from autopilot.signals import Command, Setpoint, Snapshot
from frames import Quaternion

MAX_WAITING_ROWS = 15_000
"""Five minutes of flight. Rows that would wait behind this many are lost."""
CLOSE_PATIENCE_S = 3.0
_MAX_BATCH_ROWS = 500
_MAX_WAITING_NOTES = 50


class Recorder:
    """Records one row per tick. Once it is open it never raises: see `problem`.

    A loop that outruns real time sets `wait_for_disk`, to be slowed down instead of losing rows.
    """

    def __init__(
        self, path: Path | str, config: Config, force: bool = False, *, wait_for_disk: bool = False
    ) -> None:
        self.path = Path(path)
        self.problem: str | None = None
        """A sentence for the user, if the disk was too slow or failed."""
        check_output(self.path, force=force)
        self._is_new = not self.path.exists()
        try:
            # An old file is emptied only when there is a row to put in its place.
            self._file = self.path.open("ab" if force else "xb")
        except OSError as error:
            raise InputError(
                f"Cannot write {self.path}: {error.strerror}. Choose another file."
            ) from None
        self._config = config
        self._wait_for_disk = wait_for_disk
        self._notes: deque[str] = deque(maxlen=_MAX_WAITING_NOTES)
        self._queue: queue.SimpleQueue[Entry | None] = queue.SimpleQueue()
        self._lost_rows = self._saved_rows = 0
        self._is_open = True
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    def write(
        self,
        snapshot: Snapshot,
        setpoint: Setpoint,
        command: Command,
        label: str,
        inertial_from_surface: Quaternion | None = None,
    ) -> None:
        """Add one tick.

        `label` is the target in words. The surface frame (north, east, down) lets a report draw
        the navball.
        """
        while self._is_open and self._queue.qsize() >= MAX_WAITING_ROWS:
            if not self._wait_for_disk:
                self._lost_rows += 1
                self.problem = f"The disk is too slow, so rows are missing from {self.path}."
                return
            time.sleep(0.01)
        if self._is_open:
            notes = self._take_notes() if self._notes else ()
            tick = (snapshot, setpoint, command, label, inertial_from_surface)
            self._queue.put(Entry(*tick, self._config, notes, self._lost_rows))
            self._lost_rows = 0

    def note(self, text: str) -> None:
        """Add an event to the next row, or to the last if no other follows."""
        self._notes.append(text)

    def config_changed(self, config: Config) -> None:
        """Call it with `Controller.configure`: the next row is the first under this config."""
        # A new object, which is how the writer tells a change even to an equal config.
        self._config = config.model_copy()

    def close(self) -> None:
        """Write what is waiting, for as long as the disk makes progress."""
        self._is_open = False
        self._queue.put(None)
        saved_rows = -1
        while self._thread.is_alive() and saved_rows != self._saved_rows:
            saved_rows = self._saved_rows
            self._thread.join(CLOSE_PATIENCE_S)
        if self._thread.is_alive():
            self.problem = f"The disk does not answer, so the end of {self.path} is missing."

    def __enter__(self) -> "Recorder":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _take_notes(self) -> tuple[str, ...]:
        return tuple(self._notes.popleft() for _ in range(len(self._notes)))

    def _run(self) -> None:
        try:
            with self._file:
                self._save_until_closed()
        except Exception as error:  # Whatever goes wrong here, the flight must go on.
            self._is_open = False
            reason = getattr(error, "strerror", None) or repr(error)
            self.problem = f"Recording to {self.path} stopped: {reason}. What was written is kept."
        if self._is_new and not self._saved_rows:
            # An empty file would only stand in the way of the next try.
            with contextlib.suppress(OSError):
                if not self.path.stat().st_size:
                    self.path.unlink()

    def _save_until_closed(self) -> None:
        maker, last_line, is_last = LineMaker(), "", False
        while not is_last:
            ticks, is_last = self._next_batch()
            if ticks:
                lines = [maker.line(tick) for tick in ticks]
                self._save(lines)
                last_line = lines[-1]
        if self._notes and last_line and self.path.is_file():
            self._file.seek(self._file.tell() - len(last_line.encode()))
            self._file.truncate()
            self._save([maker.last_line(self._take_notes())])

    def _next_batch(self) -> tuple[list[Entry], bool]:
        """The ticks that are waiting, and whether they are the last."""
        ticks: list[Entry] = []
        while (tick := self._queue.get()) is not None:
            ticks.append(tick)
            if self._queue.empty() or len(ticks) == _MAX_BATCH_ROWS:
                return ticks, False
        return ticks, True

    def _save(self, lines: list[str]) -> None:
        if not self._saved_rows:
            if self.path.is_file():
                self._file.truncate(0)
            self._file.write(HEADER.encode())
        self._file.write("".join(lines).encode())
        # Once the system has the rows, they outlive this process.
        self._file.flush()
        self._saved_rows += len(lines)
