"""A first pass over another program's log, for what only the whole of it can tell."""

import math
from collections import Counter
from collections.abc import Iterator

from autopilot.flightlog.events import SAME_TIME_S
from autopilot.flightlog.foreign import names
from autopilot.flightlog.foreign.rates import RateCheck
from autopilot.flightlog.foreign.samples import Sample, Samples
from autopilot.text import counted

_LONG_STEP = 1.5
_FROZEN_ROWS = 10
_TURNING_RAD_S = 0.1
_LARGEST_INPUT = 3.0
"""The game reads back the sum of script, keyboard and SAS, which can pass 1."""


class Survey:
    """Reads every sample once and keeps only counts."""

    def __init__(self, samples: Samples) -> None:
        self.rows = 0
        self._blank_rows = self._repeats = self._rewinds = self._still_rows = 0
        self._steps_s: Counter[float] = Counter()
        self._longest_step = (0.0, 0)
        self._largest_inputs: dict[str, float] = {}
        self._last: Sample | None = None
        self._still_since: Sample | None = None
        rate_check = RateCheck(samples)
        for sample in samples:
            self.rows += 1
            if sample is None:
                self._blank_rows += 1
            else:
                self._add(sample)
                rate_check.add(sample)
        self.may_be_radians = samples.has_angles and 0 < samples.largest_angle_deg <= math.tau
        self.is_empty = self._last is None
        self.rate_reading = rate_check.best()
        self.usual_step_s = self._median_step_s()
        self.input_signals = [
            signal
            for signal in names.INPUTS
            if self._largest_inputs.get(signal, math.inf) <= _LARGEST_INPUT
        ]
        self.oversized_inputs = [s for s in self._largest_inputs if s not in self.input_signals]
        is_frozen = self._still_since is not None and self._still_rows >= _FROZEN_ROWS
        self.frozen_line = self._still_since.line if self._still_since and is_frozen else math.inf
        self.is_lost = is_frozen and self._last_rate_rad_s() > _TURNING_RAD_S
        """The attitude is frozen while the rate says otherwise, so those rows mean nothing."""

    def flaws(self) -> Iterator[str]:
        """A sentence for each thing that is wrong with the log."""
        if self._blank_rows:
            yield f"Skipped {counted(self._blank_rows, 'row')} with a blank attitude or time."
        if self._repeats:
            yield f"Skipped {counted(self._repeats, 'row')} with a repeated time."
        long_s = _LONG_STEP * self.usual_step_s
        if gaps := sum(count for step_s, count in self._steps_s.items() if step_s > long_s):
            longest_s, line = self._longest_step
            yield (
                f"Found {counted(gaps, 'gap')} longer than the usual step of "
                f"{self.usual_step_s:g} s. The longest is {longest_s:.2f} s, before line {line}."
            )
        if self._rewinds:
            yield (
                f"The time goes backwards {counted(self._rewinds, 'time')}, as after a quickload. "
                "The parts are joined end to end."
            )
        if self.frozen_line < math.inf:
            rate = f", while the rate reads {self._last_rate_rad_s():.1f} rad/s"
            yield (
                f"The attitude is frozen in the last {self._still_rows:,} rows, from line "
                f"{self.frozen_line}{rate if self.is_lost else ''}. "
                f"The vessel was {'probably lost' if self.is_lost else 'still, paused or lost'}."
            )

    def _add(self, sample: Sample) -> None:
        last, self._last = self._last, sample
        if last is None or sample.frame_from_body != last.frame_from_body:
            self._still_since, self._still_rows = sample, 0
        self._still_rows += 1
        for signal, value in zip(names.INPUTS, sample.inputs, strict=True):
            if value is not None:
                self._largest_inputs[signal] = max(self._largest_inputs.get(signal, 0), abs(value))
        if last is None:
            return
        step_s = sample.time_s - last.time_s
        if abs(step_s) <= SAME_TIME_S:
            self._repeats += 1
        elif step_s < 0:
            self._rewinds += 1
        else:
            # Three digits, so that the counts stay few however long the log is.
            self._steps_s[float(f"{step_s:.3g}")] += 1
            self._longest_step = max(self._longest_step, (round(step_s, 4), sample.line))

    def _median_step_s(self) -> float:
        left = self._steps_s.total() / 2
        for step_s, count in sorted(self._steps_s.items()):
            left -= count
            if left <= 0:
                return step_s
        return 0.0

    def _last_rate_rad_s(self) -> float:
        if self.rate_reading is None or self._last is None or self._last.rate is None:
            return 0.0
        return math.hypot(*self._last.rate) * self.rate_reading.scale
