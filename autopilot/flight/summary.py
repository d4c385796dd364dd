"""Running figures of a flight, in constant memory, and the words that end a run."""

import math
from collections import Counter

from autopilot.figures import SETTLED_DEG, Settling
from autopilot.status import Tick

# A simulated flight ends once it has stayed this close for this long.
ARRIVED_DEG = 0.1
ARRIVED_FOR_S = 3.0
_LATENCY_STEP_S = 5e-5


class Summary:
    def __init__(self, deadband_deg: float = 0.0) -> None:
        self.last: Tick | None = None
        self._settling, self._arriving = Settling(), Settling(ARRIVED_DEG + deadband_deg)
        self._latencies: Counter[int] = Counter()

    def add(self, tick: Tick) -> None:
        self.last = tick
        for settling in (self._settling, self._arriving):
            settling.add(tick.elapsed_s, tick.error_deg)
        if tick.latency_s is not None:
            self._latencies[math.ceil(min(tick.latency_s, 1.0) / _LATENCY_STEP_S)] += 1

    @property
    def has_settled(self) -> bool:
        return self._arriving.held_s >= ARRIVED_FOR_S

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
        # The plain law does not measure the delay.
        delay_s = self.last.command.delay_s
        delay = f"Loop delay {delay_s * 1000:.0f} ms. " if delay_s else ""
        return [
            f"Flew for {self.last.elapsed_s:.1f} s. Target: {self.last.label}.",
            self._verdict(self.last),
            f"{delay}Ticks answered: "
            f"{self._latencies.total()}, half in {self.latency_s(0.5) * 1000:.2f} ms "
            f"and 99% in {self.latency_s(0.99) * 1000:.2f} ms.",
        ]

    def _verdict(self, last: Tick) -> str:
        if last.error_deg is None or last.aim.holding:
            return f"At the end: {last.message}."
        if self._settling.since_s is None:
            return f"Not settled: the final error is {last.error_deg:.3f}°."
        return (
            f"Settled: within {SETTLED_DEG:g}° from {self._settling.since_s:.1f} s on, with a "
            f"final error of {last.error_deg:.3f}°."
        )
