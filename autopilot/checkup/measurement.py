"""Measure an axis's effectiveness and delay from how it turned under a doublet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from autopilot.identification.evidence import LEAST_EFFECTIVENESS
from autopilot.identification.fitter import Array
from autopilot.identification.record import Record
from autopilot.identification.refinement import AxisFitter
from autopilot.plant import Plant
from autopilot.signals import Snapshot
from frames import QuaternionArray, Vector3

# Long enough to average out a late tick, and short enough to tell the pulses apart.
_SPAN_S = 0.3


class Measurement(NamedTuple):
    effectiveness: float
    """True torque over reported torque. Negative is the wrong way."""
    doubt: float
    """The effectiveness whose answer would be as large as the residual."""
    delay_s: float
    lag_s: float
    bends: bool

    @property
    def clarity(self) -> float:
        return abs(self.effectiveness) / self.doubt

    @property
    def is_still(self) -> bool:
        return abs(self.effectiveness) + self.doubt < LEAST_EFFECTIVENESS


def measure_axis(
    axis: int,
    snapshots: Sequence[Snapshot],
    angles_rad: Array,
    inputs: Sequence[Vector3],
    tick_s: float,
) -> Measurement:
    """There is an angle for each snapshot, and an input for each but the last."""
    first = snapshots[0]
    counts = np.rint(np.diff([each.time_s for each in snapshots]) / tick_s).astype(int).clip(min=1)
    reported = [(each.positive_rad_s2, each.negative_rad_s2) for each in Plant.reported(first).axes]
    record = Record.of(
        tick_s,
        counts,
        np.array(inputs),
        np.tile(np.transpose(reported, (1, 2, 0)), (len(counts), 1, 1, 1)),
        np.diff(angles_rad, axis=0),
        QuaternionArray(np.array([each.inertial_from_body for each in snapshots[:-1]])),
        np.array(first.inertia_kg_m2),
        # A sparse server names neither the situation nor the kinds, so air is allowed for.
        in_air=first.in_air or any(first.torque_n_m.surface) or any(first.torque_n_m.other),
        windows=[np.arange(len(counts))],
    )
    fitter = AxisFitter(record, axis, _SPAN_S)
    model = fitter.model(response := fitter.search())
    delay_s = response.delay_ticks * tick_s
    return Measurement(*model.effectiveness, delay_s, response.lag_s, bool(response.bending))
