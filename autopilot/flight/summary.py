"""Running figures of a flight, in constant memory, and the words that end a run."""

import math
from collections import Counter

from autopilot.status import ON_TARGET_DEG, Tick

SETTLED_DEG = 0.1
SETTLED_FOR_S = 3.0
_LATENCY_STEP_S = 5e-5


class Summary:
    def __init__(self, deadband_deg: float = 0.0) -> None:
        self.last: Tick | None = None
        self._tolerance_deg = SETTLED_DEG + deadband_deg
        self._on_target_since_s: float | None = None
        self._settled_since_s: float | None = None
        self._latencies: Counter[int] = Counter()

    def add(self, tick: Tick) -> None:
        self.last = tick
        self._on_target_since_s = _since(self._on_target_since_s, tick, ON_TARGET_DEG)
        self._settled_since_s = _since(self._settled_since_s, tick, self._tolerance_deg)
        if tick.latency_s is not None:
            self._latencies[math.ceil(min(tick.latency_s, 1.0) / _LATENCY_STEP_S)] += 1

    @property
    def has_settled(self) -> bool:
        if self.last is None or self._settled_since_s is None:
            return False
        return self.last.elapsed_s - self._settled_since_s >= SETTLED_FOR_S

    def latency_s(self, share: float) -> float:
        """The time within which this share of the ticks were answered."""
        ticks_left = share * self._latencies.total()
        for steps, ticks in sorted(self._latencies.items()):
            if (ticks_left := ticks_left - ticks) <= 0:
                return steps * _LATENCY_STEP_S
        return 0.0

    def lines(self) -> list[str]:
        if self.last is None or not self._latencies:
            return ["Stopped before any vessel was flown."]
        return [
            f"Flew for {self.last.elapsed_s:.1f} s. Target: {self.last.label}.",
            self._verdict(self.last),
            f"Loop delay {self.last.command.delay_s * 1000:.0f} ms. Ticks answered: "
            f"{self._latencies.total()}, half in {self.latency_s(0.5) * 1000:.2f} ms "
            f"and 99% in {self.latency_s(0.99) * 1000:.2f} ms.",
        ]

    def _verdict(self, last: Tick) -> str:
        if last.error_deg is None or last.aim.holding:
            return f"At the end: {last.message}."
        if self._on_target_since_s is None:
            return f"Not settled: the final error is {last.error_deg:.3f}°."
        return (
            f"Settled: within {ON_TARGET_DEG:g}° from {self._on_target_since_s:.1f} s on, with a "
            f"final error of {last.error_deg:.3f}°."
        )


def _since(since_s: float | None, tick: Tick, tolerance_deg: float) -> float | None:
    if tick.error_deg is None or tick.error_deg > tolerance_deg:
        return None
    return tick.elapsed_s if since_s is None else since_s
