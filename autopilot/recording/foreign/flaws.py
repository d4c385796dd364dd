"""What is wrong with another program's log, as notices and as events."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from autopilot.recording.foreign.rates import follows
from autopilot.recording.foreign.sheet import Sheet
from autopilot.recording.foreign.track import Track, usual_step_s
from autopilot.text import counted

_LONG_STEP = 1.5
_FROZEN_ROWS = 10
_TURNING_RAD_S = 0.1


class Flaws:
    def __init__(self, sheet: Sheet, track: Track) -> None:
        self._sheet, self._track = sheet, track
        self.events: dict[int, list[tuple[str, str]]] = defaultdict(list)
        """The kind and text of the events on each of the track's rows."""
        self.lost_row = math.inf
        """From here the attitude is frozen while the rate says otherwise, so rows mean nothing."""
        self.notices = [*self._other_lines(), *self._breaks(), *self._frozen_end()]

    def _line(self, row: int) -> int:
        return self._sheet.lines[int(self._track.rows[row])]

    def _other_lines(self) -> Iterator[str]:
        sheet, track = self._sheet, self._track
        for rows_before, text in sheet.messages:
            row = min(int(np.searchsorted(track.rows, rows_before)), len(track.rows) - 1)
            self.events[row].append(("note", text))
        if sheet.messages:
            yield f"Kept {counted(len(sheet.messages), 'message')} between the rows as events."
        if sheet.repeated_headers:
            yield f"Skipped {counted(sheet.repeated_headers, 'repeated header')}."
        if track.blank_rows:
            yield f"Skipped {counted(track.blank_rows, 'row')} with a blank attitude or time."
        if repeats := len(sheet.lines) - track.blank_rows - len(track.rows):
            yield f"Skipped {counted(repeats, 'row')} with a repeated time."

    def _breaks(self) -> Iterator[str]:
        time_s = self._track.time_s
        steps_s, usual_s = np.diff(time_s), usual_step_s(time_s)
        for step in np.flatnonzero(~follows(time_s)).tolist():
            if steps_s[step] < 0:
                self.events[step + 1].append(("time", f"the time went back {-steps_s[step]:.2f} s"))
            else:
                self.events[step + 1].append(("gap", f"no rows for {steps_s[step]:.2f} s"))
        if gaps := int((steps_s > _LONG_STEP * usual_s).sum()):
            line = self._line(int(steps_s.argmax()) + 1)
            yield (
                f"Found {counted(gaps, 'gap')} longer than the usual step of {usual_s:.3g} s. The "
                f"longest is {steps_s.max():.2f} s, before line {line}."
            )
        if rewinds := int((steps_s < 0).sum()):
            yield (
                f"The time goes backwards {counted(rewinds, 'time')}, as after a quickload. "
                "The parts are joined end to end."
            )

    def _frozen_end(self) -> Iterator[str]:
        track = self._track
        wxyz = np.asarray(track.frame_from_body)
        first = int(np.flatnonzero((wxyz != wxyz[-1]).any(axis=1)).max(initial=-1)) + 1
        if len(wxyz) - first < _FROZEN_ROWS:
            return
        self.events[first].append(("frozen", "the attitude does not change from here on"))
        rate_rad_s = math.hypot(*track.rate_rad_s[-1])
        verdict = ". The vessel was still, paused or lost"
        if rate_rad_s > _TURNING_RAD_S:
            self.lost_row = first
            verdict = f", while the rate reads {rate_rad_s:.1f} rad/s. The vessel was probably lost"
        yield (
            f"The attitude is frozen in the last {track.rows[-1] - track.rows[first] + 1:,} rows, "
            f"from line {self._line(first)}{verdict}."
        )
