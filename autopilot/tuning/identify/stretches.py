"""Choose the part of a recording to fit."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autopilot.errors import InputError
from autopilot.figures import SETTLED_DEG, error_size_deg
from autopilot.identification.record import Indices
from autopilot.recording.flight import Array, Flight

LEAST_RATE_CHANGE_RAD_S = 0.002
"""An axis whose rate changed by less, about 0.1°/s, has not moved."""

_LEAST_ROWS = 40
_LONGEST_SKIP_S = 1.0
_STRAYED_DEG, _FLIPPED_DEG, _RECOVERED_S = 30.0, 90.0, 5.0
_BLOCK_ROWS = 500
_BLOCKS_PER_AXIS = 3
# Another program's log is fitted against a wheel that gives 1 rad/s².
_ASSUMED_KG_M2 = 1000.0

Mask = NDArray[np.bool_]


class Log(NamedTuple):
    """What a fit needs of a recording, with nonsense taken out."""

    flight: Flight
    inputs: Array
    inertia_kg_m2: Array
    torque_n_m: Array
    """By row, sense, kind and axis, as in `Record`. Other actuators count as wheels."""
    flown: Mask
    """The rows on which the vessel was steered and free to turn."""
    follows: Mask
    """The flown rows that carry straight on from a flown row."""
    has_wings: bool = False
    """True for another program's log that shows an aircraft, whose torque has been estimated."""

    @property
    def has_report(self) -> bool:
        """Whether the game's torque and inertia are known. Another program's log lacks them."""
        return self.flight.torque_n_m is not None

    @property
    def knows_torque(self) -> bool:
        """At least roughly, so that a fit may stay near it."""
        return self.has_report or self.has_wings

    @property
    def steered(self) -> Mask:
        """By axis, whether there was any input. A script may leave an axis alone."""
        return np.asarray(self.inputs.any(axis=0))

    @classmethod
    def of(cls, flight: Flight) -> "Log":
        if flight.inputs is None:
            raise InputError(
                f"{flight.path} has no inputs, and a model needs them beside the attitude. Log the "
                "pitch, yaw and roll controls too, or name their columns with --column."
            )
        if flight.torque_n_m is None or flight.inertia_kg_m2 is None:
            inertia_kg_m2 = np.full((len(flight), 3), _ASSUMED_KG_M2)
            torque_n_m = np.zeros((len(flight), 2, 4, 3))
            torque_n_m[:, :, 0] = _ASSUMED_KG_M2
        else:
            negative_n_m = flight.negative_torque_n_m
            senses = flight.torque_n_m, flight.torque_n_m if negative_n_m is None else negative_n_m
            torque_n_m = np.nan_to_num(np.stack(senses, axis=1), posinf=0.0).clip(min=0.0)
            torque_n_m[:, :, 0] += torque_n_m[:, :, 4]
            inertia_kg_m2 = np.nan_to_num(flight.inertia_kg_m2, posinf=0.0)
        flown = flight.active & ~flight.grounded & (inertia_kg_m2 >= 1e-3).all(axis=1)
        flown &= np.isfinite(flight.rate_rad_s).all(axis=1)
        flown &= np.abs(np.linalg.norm(flight.inertial_from_body, axis=1) - 1) < 0.1
        follows = flown & np.append(False, flown[:-1] & (np.diff(flight.time_s) < _LONGEST_SKIP_S))
        follows[[event.row for event in flight.events if event.kind in ("time", "gap")]] = False
        inertia_kg_m2[~flown] = 1.0
        inputs = np.nan_to_num(flight.inputs).clip(-1, 1)
        return cls(flight, inputs, inertia_kg_m2, torque_n_m[:, :, :4], flown, follows)

    def without_tumbles(self) -> "Log":
        """A tumble is so lively that it would rule the fit, and the model does not hold in it."""
        kept = ~tumbling_rows(self.flight)
        rest = self._replace(flown=self.flown & kept, follows=self.follows & kept)
        return rest if rest.vessels() else self

    def vessels(self) -> list[range]:
        """The rows of each vessel or stage that flew for long enough and moved, in order."""
        return [
            rows
            for rows in self._long_enough()
            if self._rate_change_rad_s(rows).max() > LEAST_RATE_CHANGE_RAD_S
        ]

    def off_target(self) -> list[range]:
        """The same, for those mostly off target. Gains that are far too low hardly move one."""
        if (error_rad := self.flight.error_rad) is None:
            return []
        return [
            rows
            for rows in self._long_enough()
            if np.median(error_size_deg(error_rad[rows][self.flown[rows]])) > SETTLED_DEG
        ]

    def _long_enough(self) -> list[range]:
        flight = self.flight
        changed = (np.diff(flight.vessel_serial) != 0) | (np.diff(flight.stage) != 0)
        edges = [0, *(np.flatnonzero(changed) + 1).tolist(), len(flight)]
        vessels = (range(*pair) for pair in pairwise(edges))
        return [rows for rows in vessels if self.follows[rows].sum() >= _LEAST_ROWS]

    def liveliest(self, vessel: range) -> tuple[Indices, Mask]:
        """A bounded number of rows that hold each axis's most motion, and which of them to fit.

        The others lead in, so that lags and bending are under way when the fit begins.
        """
        blocks = [vessel[at : at + _BLOCK_ROWS] for at in range(0, len(vessel), _BLOCK_ROWS)]
        motion = np.array([self._rate_change_rad_s(block) for block in blocks])
        best = set(np.argsort(-motion, axis=0, kind="stable")[:_BLOCKS_PER_AXIS].ravel().tolist())
        chosen = sorted(best | {index - 1 for index in best if index})
        rows = np.concatenate([blocks[index] for index in chosen])
        return rows, np.concatenate([np.full(len(blocks[i]), i in best) for i in chosen])

    def _rate_change_rad_s(self, rows: range) -> Array:
        rates_rad_s = self.flight.rate_rad_s[rows][self.flown[rows]]
        return np.ptp(rates_rad_s, axis=0) if len(rates_rad_s) else np.zeros(3)


def tumbling_rows(flight: Flight) -> Mask:
    """Where the nose strayed from its target and went round, until it had been back for a while."""
    tumbling = np.full(len(flight), False)
    if flight.error_rad is None:
        return tumbling
    nose_deg = error_size_deg(np.nan_to_num(flight.error_rad, posinf=0.0, neginf=0.0) * (0, 1, 1))
    # A new target makes the error jump, and a tumble makes it grow.
    rises_deg = np.diff(nose_deg, prepend=0.0)
    flips = (nose_deg > _FLIPPED_DEG) & (nose_deg - rises_deg <= _FLIPPED_DEG)
    flips &= (rises_deg < _STRAYED_DEG) & flight.active
    strayed = np.flatnonzero(nose_deg > _STRAYED_DEG)
    recoveries = np.flatnonzero(np.diff(flight.time_s[strayed]) > _RECOVERED_S) + 1
    for rows in np.split(strayed, recoveries):
        if flips[rows].any():
            until = np.searchsorted(flight.time_s, flight.time_s[rows[-1]] + _RECOVERED_S)
            tumbling[rows[0] : until] = True
    return tumbling
