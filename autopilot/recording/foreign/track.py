"""What every kind of log is reduced to: arrays with a row for each row of the file."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from autopilot.recording.events import SAME_TIME_S
from autopilot.recording.foreign.sheet import Array
from frames import Quaternion, QuaternionArray, ksp

FRAME_FROM_KSP = {
    "surface": ksp.SURFACE_FROM_NED.inverse(),
    "orbital": Quaternion.identity(),
    "inertial": Quaternion.identity(),
    # kOS's zero rotation has the nose along z and the top along y.
    "raw": Quaternion.from_axis_angle((0.0, 1.0, 0.0), np.pi / 2),
}
"""From each frame's axes, as `frames.ksp` maps them, to the axes of its zero angles."""


@dataclass(frozen=True)
class OwnTargets:
    """Where the script that wrote the log wanted the vessel."""

    frame_from_desired: QuaternionArray
    has_nose: NDArray[np.bool_]
    """False on the rows that have no target."""
    has_roll: NDArray[np.bool_]


@dataclass
class Track:
    """The rows that have an attitude and a new time. Triples are (roll, pitch, yaw)."""

    rows: NDArray[np.intp]
    """Which of the sheet's rows these are."""
    blank_rows: int
    time_s: Array
    frame: str
    frame_from_body: QuaternionArray
    rate_rad_s: Array
    has_roll: bool = True
    inputs: Array | None = None
    targets: OwnTargets | None = None
    inertia_kg_m2: Array | None = None
    torque_n_m: Array | None = None
    assumptions: list[str] = field(default_factory=list)
    """Sentences on how the columns were read."""


def usable_rows(time_s: Array, has_attitude: NDArray[np.bool_]) -> tuple[NDArray[np.intp], int]:
    """The rows to use, and how many are blank. Of several with one time, the first is kept."""
    rows = np.flatnonzero(has_attitude & np.isfinite(time_s))
    return rows[abs(np.diff(time_s[rows], prepend=-np.inf)) > SAME_TIME_S], len(time_s) - len(rows)


def usual_step_s(time_s: Array) -> float:
    steps_s = np.diff(time_s)
    forward_s = steps_s[steps_s > SAME_TIME_S]
    return float(np.percentile(forward_s, 50, method="lower")) if len(forward_s) else 0.0


def held(values: NDArray[Any]) -> Array:
    """Each blank filled from the row before, as a value that is logged only when it changes."""
    last = np.maximum.accumulate(np.where(np.isfinite(values), np.arange(len(values)), 0))
    return np.asarray(values[last])
