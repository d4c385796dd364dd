"""Cut a flight into manoeuvres, and judge each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from autopilot.figures import (
    SETTLED_DEG,
    Figures,
    drift_deg_s,
    error_size_deg,
    has_arrived,
    measure,
)
from autopilot.recording.flight import Array, Flight
from autopilot.signals import NOSE, Steer
from frames import QuaternionArray

JUMP_DEG = 1.0
"""A target that moves this far in one tick, beyond its own rate, is a new target."""
QUIET_S = 2.0
"""Changes of target that follow each other sooner than this are steering."""
_SHORTEST_S = 0.5
_MIN_HOLD_S = 2.0
_SCRIPTS_WAIT_FOR_DEG = 2.0
_NUMBER = re.compile(r"[-+−]?\d[\d.e+-]*")


@dataclass(frozen=True)
class Manoeuvre:
    rows: slice
    """Of the flight's arrays. None of them is in standby."""
    label: str
    figures: Figures
    """Effort, chatter and saturation are zero for a log without inputs."""
    start_s: float
    duration_s: float
    size_deg: float
    """The largest error."""
    is_steered: bool
    """Whether the target kept being moved, so that settling and overshoot mean little."""


def manoeuvres(flight: Flight) -> list[Manoeuvre]:
    """One for each new target and each return from standby. A flight without targets has none."""
    if flight.error_rad is None:
        return []
    usable = has_target(flight) & (abs(flight.error_rad) < 2 * np.pi).all(axis=1)
    labels = np.empty(len(flight), dtype=object)
    for (row, label), (stop, _) in pairwise([*flight.labels, (len(flight), "")]):
        labels[row:stop] = label
    is_new, is_moved = _target_changes(flight)
    return [
        _judge(flight, flight.error_rad[rows], rows, labels[rows], is_moved[rows])
        for run in runs(usable)
        for rows in _split(flight.time_s, run, is_new)
        if flight.time_s[rows.stop - 1] - flight.time_s[rows.start] >= _SHORTEST_S
    ]


def has_target(flight: Flight) -> NDArray[np.bool_]:
    """False in standby, and while a spin is only being damped. The error reads zero there."""
    return np.where(flight.active, [steer is not Steer.RATE for steer in flight.steer], False)


def runs(flags: NDArray[np.bool_]) -> list[slice]:
    """The stretches in which a flag stays true."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def rotations(wxyz: Array) -> QuaternionArray:
    """Recorded quaternions, with the identity in place of any nonsense."""
    return QuaternionArray(np.where(is_rotation(wxyz)[:, None], wxyz, (1.0, 0.0, 0.0, 0.0)))


def is_rotation(wxyz: Array) -> NDArray[np.bool_]:
    return np.asarray(np.isfinite(wxyz).all(axis=1) & wxyz.any(axis=1))


def _target_changes(flight: Flight) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The rows on which there is a new target, and those on which it was moved at all."""
    is_new = np.append(False, _jumps_deg(flight) > JUMP_DEG)
    is_moved = is_new.copy()
    for (_, before), (row, label) in pairwise(flight.labels):
        is_moved[row] = True
        is_new[row] |= _NUMBER.sub("", before) != _NUMBER.sub("", label)
    return is_new, is_moved


def _jumps_deg(flight: Flight) -> Array:
    """How far the target moved from each row to the next, beyond what its rate explains."""
    if flight.inertial_from_desired is None or flight.inertial_rate_rad_s is None:
        return np.zeros(len(flight) - 1)
    desired = rotations(flight.inertial_from_desired)
    turn_rad = flight.inertial_rate_rad_s[:-1] * np.diff(flight.time_s)[:, None]
    turn = QuaternionArray.from_rotation_vector(np.where(abs(turn_rad) < np.pi, turn_rad, 0.0))
    expected, found = turn * desired[:-1], desired[1:]
    nose_cosine = np.sum(expected.rotate(NOSE) * found.rotate(NOSE), axis=1)
    has_roll = np.array([steer is Steer.ATTITUDE for steer in flight.steer[1:]], dtype=bool)
    jumps_rad = np.where(has_roll, expected.angle_to(found), np.arccos(nose_cosine.clip(-1, 1)))
    return np.asarray(np.degrees(jumps_rad))


def _split(time_s: Array, run: slice, is_new: NDArray[np.bool_]) -> Iterator[slice]:
    """A burst of changes stays in one piece, and its last change begins the next."""
    changes = np.append(run.start, run.start + 1 + np.flatnonzero(is_new[run][1:]))
    is_quiet = np.diff(time_s[changes], prepend=-np.inf, append=time_s[run.stop - 1]) >= QUIET_S
    starts = changes[is_quiet[:-1] | is_quiet[1:]].tolist()
    return (slice(start, stop) for start, stop in pairwise([*starts, run.stop]))


def _judge(
    flight: Flight,
    error_rad: Array,
    rows: slice,
    labels: NDArray[np.object_],
    is_moved: NDArray[np.bool_],
) -> Manoeuvre:
    time_s = flight.time_s[rows]
    duration_s = float(time_s[-1] - time_s[0])
    inputs = np.zeros_like(error_rad) if flight.inputs is None else flight.inputs[rows]
    inputs = np.nan_to_num(inputs).clip(-1.0, 1.0)
    is_cut_short = _ends_on_arrival(flight, error_rad, rows)
    min_hold_s = 0.0 if is_cut_short else min(_MIN_HOLD_S, duration_s / 4)
    figures = measure(time_s, error_rad, inputs, min_hold_s)
    if figures.settle_s is not None:
        # A flight often ends soon after it settles, and the approach must not count as the hold.
        held = time_s - time_s[0] >= (figures.settle_s + duration_s) / 2
        hold = measure(time_s[held], error_rad[held], inputs[held])
        figures = replace(figures, hold_deg=hold.hold_deg, chatter=hold.chatter)
    first, last = labels[0], labels[-1]
    return Manoeuvre(
        rows,
        first if first == last else f"{first} … {last}",
        figures,
        start_s=float(time_s[0]),
        duration_s=duration_s,
        size_deg=float(error_size_deg(error_rad).max()),
        is_steered=bool(is_moved[1:].any()),
    )


def _ends_on_arrival(flight: Flight, error_rad: Array, rows: slice) -> bool:
    """A script that waits for each target moves on once it is there, leaving no time to hold."""
    row, error_deg = rows.stop - 1, error_size_deg(error_rad)
    if len(runs(error_deg <= SETTLED_DEG)) != 1:
        return False
    (attitude,) = rotations(flight.inertial_from_body[[row]])
    drift = drift_deg_s(attitude, flight.rate_rad_s[row].tolist(), flight.setpoint(row))
    return has_arrived(error_deg[-1], drift, _SCRIPTS_WAIT_FOR_DEG)
