"""Open a file of either kind: our own recording, or another program's log."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from autopilot.errors import InputError
from autopilot.recording.foreign.column_search import split_mapping
from autopilot.recording.foreign.krpc_diagnostic import MARKER, is_echoed
from autopilot.recording.foreign.log import ForeignLog
from autopilot.recording.foreign.vocabulary import is_usual
from autopilot.recording.layout import COLUMNS
from autopilot.recording.options import LogOptions
from autopilot.recording.reader import Recording, is_recording
from autopilot.recording.table import column_key, open_table

Log: TypeAlias = Recording | ForeignLog


@contextmanager
def open_log(path: Path, options: LogOptions, *, whole: bool) -> Iterator[Log]:
    """Rows to read once, after which the notices are complete. See `Recording` for `whole`."""
    named = {*COLUMNS, *(column_key(split_mapping(name)[0]) for name in options.columns.values())}

    def is_known(key: str) -> bool:
        return key in named or is_usual(key)

    marker = MARKER if is_echoed(path) else ""
    with open_table(path, is_known, marker) as table:
        if is_recording(table):
            if options.columns or options.sample_rate_hz or options.frame or options.target:
                table.notices.append(
                    "A recording has its own columns, time, frame and targets, so the options "
                    "for those were ignored."
                )
            yield Recording(table, whole=whole)
        elif path.is_file():
            with open_table(path, is_known, marker) as second_pass:
                yield ForeignLog(table, second_pass, options)
        else:
            raise InputError(f"{path} cannot be read twice, as a log must be. Save it to a file.")
