"""Measure how far the vessel as a whole has turned between two snapshots.

A light nose bends and twists far more than the vessel does. In the mass-weighted mean turn of the
heaviest parts, those motions all but cancel.
"""

import math
import operator
from typing import NamedTuple

from autopilot.plant import lag_share
from autopilot.signals import ZERO, RateSource, Snapshot
from frames import Vector3, algebra

# A part's drift is its turn against the control point over about this long. Bending swings back,
# so it shows in the drift's recent peak, and hardly in its mean over the second time.
_DRIFT_MEMORY_S, _STEADY_S = 3.0, 0.5
# A part is left out when it drifts this many times as far as the typical one, within these bounds.
# The far end of a soft stack bends up to 15 times as far as the typical part, and up to 25°.
_OUTLIER_RATIO = 20.0
_DRIFT_RANGE_RAD = (math.radians(0.3), math.radians(30.0))
# All parts are rejected when the typical one's mean drift reaches this. They are used again once it
# has followed the vessel, to within the second angle, through a turn of the third.
_REJECTED_RAD, _FOLLOWING_RAD, _PROOF_RAD = map(math.radians, (8.0, 2.0, 20.0))
# Parts that drift no more than this, which is some tens of roundings, move as one body.
_RIGID_RAD = 1e-5
# A thousand times the rounding of an attitude. In such a turn, live parts cannot all be unchanged.
_FROZEN_RAD = 1e-4
# The attitude may turn this much more than the reported rate accounts for, short of a jump.
_JUMP_RAD = 0.02


class PartTurn(NamedTuple):
    serial: int
    mass_kg: float
    turn_rad: Vector3
    drift_rad: Vector3
    steady_drift_rad: Vector3
    peak_drift_rad: float


_NEW_PART = PartTurn(0, 0.0, ZERO, ZERO, ZERO, 0.0)
_peak_drift_rad = operator.attrgetter("peak_drift_rad")


class Turn(NamedTuple):
    """Rotation vectors in body axes."""

    rigid_rad: Vector3
    control_point_rad: Vector3
    parts: tuple[PartTurn, ...] = ()
    """Those that the rigid body's turn is the mean of."""

    @property
    def shows_bending(self) -> bool:
        return any(part.peak_drift_rad > _RIGID_RAD for part in self.parts)


class TurnMeter:
    def __init__(self) -> None:
        self.source = RateSource.VESSEL
        self._parts: dict[int, PartTurn] = {}
        self._followed_rad = 0.0

    def measure(self, before: Snapshot, now: Snapshot, *, use_parts: bool) -> Turn | None:
        """None if the estimate must start afresh: the attitude jumped, or the parts misled it."""
        own_rad = _control_point_turn_rad(before, now)
        if own_rad is None:
            return None
        self._parts = self._part_turns(before, now, own_rad) if use_parts else {}
        if not self._parts:
            self.source = RateSource.VESSEL
            return Turn(own_rad, own_rad)
        was_used = self.source is RateSource.PARTS
        parts = self._following(math.hypot(*own_rad), is_unchanged=now.parts == before.parts)
        if not parts:
            return None if was_used else Turn(own_rad, own_rad)
        total_kg = sum_x = sum_y = sum_z = 0.0
        for _, mass_kg, (x, y, z), _, _, _ in parts:
            total_kg += mass_kg
            sum_x, sum_y, sum_z = sum_x + mass_kg * x, sum_y + mass_kg * y, sum_z + mass_kg * z
        return Turn((sum_x / total_kg, sum_y / total_kg, sum_z / total_kg), own_rad, parts)

    def _part_turns(self, before: Snapshot, now: Snapshot, own_rad: Vector3) -> dict[int, PartTurn]:
        """Of each part that both snapshots have, in the order of their serials."""
        earlier = {serial: attitude for serial, _, attitude in before.parts}
        body_from_inertial = algebra.inverse(now.inertial_from_body)
        kept = math.exp((before.time_s - now.time_s) / _DRIFT_MEMORY_S)
        share = lag_share(_STEADY_S, now.time_s - before.time_s)
        (own_x, own_y, own_z), parts = own_rad, {}
        for serial, mass_kg, attitude in sorted(now.parts):
            if serial not in earlier:
                continue
            change = algebra.product(attitude, algebra.inverse(earlier[serial]))
            turn_rad = x, y, z = algebra.rotate(
                body_from_inertial, algebra.to_rotation_vector(change, algebra.FLOATS)
            )
            _, _, _, (a, b, c), (p, q, r), peak_rad = self._parts.get(serial, _NEW_PART)
            a, b, c = a * kept + x - own_x, b * kept + y - own_y, c * kept + z - own_z
            steady_rad = (p + share * (a - p), q + share * (b - q), r + share * (c - r))
            size_rad = math.hypot(a, b, c)
            if mass_kg > 0 and math.isfinite(size_rad + mass_kg):
                peak_rad = max(size_rad, peak_rad * kept)
                parts[serial] = PartTurn(serial, mass_kg, turn_rad, (a, b, c), steady_rad, peak_rad)
        return parts

    def _following(self, turn_rad: float, *, is_unchanged: bool) -> tuple[PartTurn, ...]:
        """Leaves out a part that is loose, dropped, or on a hinge or rotor, and sets `source`."""
        parts, (least_rad, most_rad) = self._parts.values(), _DRIFT_RANGE_RAD
        typical = sorted(parts, key=_peak_drift_rad)[(len(parts) - 1) // 2]
        typical_rad, is_frozen = typical.peak_drift_rad, is_unchanged and turn_rad > _FROZEN_RAD
        is_drifting = math.hypot(*typical.steady_drift_rad) > _REJECTED_RAD
        if is_drifting or typical_rad > most_rad or is_frozen:
            self.source, self._followed_rad = RateSource.PARTS_REJECTED, 0.0
        if self.source is RateSource.PARTS_REJECTED:
            is_following = typical_rad < _FOLLOWING_RAD
            self._followed_rad = self._followed_rad + turn_rad if is_following else 0.0
            if self._followed_rad < _PROOF_RAD:
                return ()
        self.source = RateSource.PARTS
        limit_rad = min(max(_OUTLIER_RATIO * typical_rad, least_rad), most_rad)
        return tuple([part for part in parts if part.peak_drift_rad <= limit_rad])


def _control_point_turn_rad(before: Snapshot, now: Snapshot) -> Vector3 | None:
    """From the two attitudes, which have far less noise than the reported rate, and no bias."""
    gap_s = now.time_s - before.time_s
    reported_rad = gap_s * max(math.hypot(*before.rate_rad_s), math.hypot(*now.rate_rad_s))
    if math.pi / 2 < reported_rad < math.inf:
        # At such a spin, two attitudes cannot tell which way round the vessel went.
        x, y, z = now.usable_rate_rad_s
        return (x * gap_s, y * gap_s, z * gap_s)
    change = algebra.product(algebra.inverse(before.inertial_from_body), now.inertial_from_body)
    turn_rad = algebra.to_rotation_vector(change, algebra.FLOATS)
    return None if math.hypot(*turn_rad) > 2 * reported_rad + _JUMP_RAD else turn_rad
