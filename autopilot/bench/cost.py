"""How long the computer takes over a tick."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from autopilot.bench.flights import PROVING_GROUND, load_entries, trial_of
from autopilot.bench.outcome import TimedController
from autopilot.bench.request import Request, Scorecard
from autopilot.bench.served import tick_latencies_s
from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.offline import moments

_REPEATS = 3


def cost(request: Request) -> Scorecard:
    names = request.chosen(load_entries(PROVING_GROUND), ("orbiter-90",))
    times_us = 1e6 * np.concatenate(request.in_turn(partial(_step_times_s, request.config), names))
    median_us, slow_us, worst_us = np.percentile(times_us, (50, 99, 100)).tolist()
    latencies_ms = 1e3 * np.array(tick_latencies_s(request.config, 2 if request.is_brief else 30))
    median_ms, slow_ms, worst_ms = np.percentile(latencies_ms, (50, 99, 100)).tolist()
    data = {
        "steps": len(times_us),
        "step_us": median_us,
        "step_99_us": slow_us,
        "worst_step_us": worst_us,
        "ticks": len(latencies_ms),
        "latency_ms": median_ms,
        "latency_99_ms": slow_ms,
        "worst_latency_ms": worst_ms,
    }
    lines = [
        f"One control step, over {len(times_us)} on the proving ground: {median_us:.0f} µs at the "
        f"median, {slow_us:.0f} at the 99th percentile and {worst_us:.0f} at worst.",
        f"From reading an update to sending its inputs, over {len(latencies_ms)} ticks in real "
        f"time: {median_ms:.2f} ms at the median, {slow_ms:.2f} at the 99th percentile and "
        f"{worst_ms:.2f} at worst.",
    ]
    return Scorecard(data, lines=lines)


def _step_times_s(config: Config, name: str) -> NDArray[np.float64]:
    """Each step's quickest of a few replays. The system's pauses differ, and the work does not."""
    flight = list(moments(trial_of(load_entries(PROVING_GROUND)[name]), Controller(config)))
    replays = [TimedController(config) for _ in range(_REPEATS)]
    for controller in replays:
        for snapshot, setpoint, _ in flight:
            controller.step(snapshot, setpoint)
    times_s: NDArray[np.float64] = np.min([each.step_times_s for each in replays], axis=0)
    return times_s
