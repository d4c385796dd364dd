"""Advice from what the controller learned of the vessel and the link."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from autopilot.recording.flight import Array, Flight
from autopilot.report.advice.fixes import Advice, config_at
from autopilot.signals import AXES

LONG_DELAY_TICKS = 4
TORQUE_MISMATCH = 1.4
_LASTING_S = 1.0
_LEAST_SWING_RAD_S = 0.01
_LEAST_SWING_SHARE = 0.2
_MANY_TIMES = {2.0: "twofold", 3.0: "threefold", 4.0: "fourfold", 5.0: "fivefold"}


def wobble(flight: Flight) -> Iterator[Advice]:
    if (frequency_hz := wobble_hz(flight)) is not None:
        yield Advice(
            "wobble",
            f"Wobble at {frequency_hz:.1f} Hz.",
            "The vessel bends, so the autopilot steers more softly. Struts or autostrut stiffen "
            "it. If it still shakes, lower `limits.max_acceleration_deg_s2`.",
        )


def wobble_hz(flight: Flight) -> float | None:
    assert flight.wobble_hz is not None
    is_bending = flight.wobble_hz > 0
    if np.diff(flight.time_s)[is_bending[1:]].sum() < _LASTING_S:
        return None
    return float(np.median(flight.wobble_hz[is_bending]))


def torque(flight: Flight) -> Iterator[Advice]:
    cases = [case for case in _effectiveness_by_stage(flight) if case[0] > 0]
    if not cases:
        return
    share, axis, row = max(cases, key=lambda case: max(case[0], 1 / case[0]))
    if (factor := max(share, 1 / share)) < TORQUE_MISMATCH:
        return
    times = _MANY_TIMES.get(round(factor, 1), f"{factor:.1f} times")
    limits = config_at(flight, row).limits
    fix = (
        "Look for wheels without power and blocked thrusters. If a first turn overshoots, lower "
        f"`limits.braking` from {limits.braking:g} to {limits.braking * share:.2g}."
        if share < 1
        else "If a first turn starts with a jerk, lower `limits.max_acceleration_deg_s2`."
    )
    yield Advice(
        "torque",
        f"Torque {'overstated' if share < 1 else 'understated'} {times}.",
        f"In {AXES[axis]} the vessel gave {share:.0%} of what the game reports, and the autopilot "
        f"adapted. {fix}",
    )


def _effectiveness_by_stage(flight: Flight) -> Iterator[tuple[float, int, int]]:
    """The value, axis and last row. The later half of a stage holds the better estimates."""
    assert flight.effectiveness is not None
    active = np.flatnonzero(flight.active)
    edges = np.flatnonzero(np.diff(flight.vessel_serial[active])) + 1
    for start, stop in pairwise([0, *edges, len(active)]):
        rows = active[(start + stop) // 2 : stop]
        if rows.size and np.ptp(flight.time_s[rows]) >= _LASTING_S:
            shares = np.median(flight.effectiveness[rows], axis=0).round(2)
            for axis in _exercised_axes(flight.rate_rad_s[active[start:stop]]):
                yield float(shares[axis]), axis, int(rows[-1])


def _exercised_axes(rate_rad_s: Array) -> list[int]:
    """The estimate for an axis that hardly moved rests on too little to be reported."""
    swing_rad_s = np.ptp(np.where(np.isfinite(rate_rad_s), rate_rad_s, 0.0), axis=0)
    least_rad_s = max(_LEAST_SWING_RAD_S, _LEAST_SWING_SHARE * swing_rad_s.max())
    return [axis for axis in range(3) if swing_rad_s[axis] >= least_rad_s]


def delay(flight: Flight) -> Iterator[Advice]:
    assert flight.delay_s is not None
    assert flight.tick_s is not None
    known = flight.active & (flight.tick_s > 0) & np.isfinite(flight.delay_s)
    if not known.any():
        return
    ticks = round(float(np.median(flight.delay_s[known] / flight.tick_s[known])))
    if ticks >= LONG_DELAY_TICKS:
        yield Advice(
            "delay",
            f"Delay of {ticks} ticks ({1000 * np.median(flight.delay_s[known]):.0f} ms).",
            "One to three is usual, and the autopilot slows down for more. Run it on the game's "
            "computer. In kRPC's window, raise `Max. time per update` and tick "
            "`Blocking receives`.",
        )
