"""Measure how far the vessel as a whole has turned between two snapshots.

A light nose bends and twists far more than the vessel does. In the mass-weighted mean turn of the
heaviest parts, those motions all but cancel.
"""

import math
from typing import NamedTuple

from autopilot.signals import ZERO, RateSource, Snapshot
from frames import Vector3, algebra

# A part's drift is its turn against the control point over about this long. Bending swings back.
_DRIFT_MEMORY_S = 3.0
# A part is left out when it drifts this many times as far as the typical one, within these bounds.
_OUTLIER_RATIO = 4.0
_DRIFT_RANGE_RAD = (math.radians(0.3), math.radians(8.0))
# Rejected parts are used again once they have followed the vessel through such a turn.
_PROOF_RAD = math.radians(20.0)
# A thousand times the rounding of an attitude. In such a turn, live parts cannot all be unchanged.
_FROZEN_RAD = 1e-4
# The attitude may turn this much more than the reported rate accounts for, short of a jump.
_JUMP_RAD = 0.02


class Turn(NamedTuple):
    """Rotation vectors in body axes."""

    rigid_rad: Vector3
    control_point_rad: Vector3


class TurnMeter:
    def __init__(self) -> None:
        self.source = RateSource.VESSEL
        self._drifts_rad: dict[int, Vector3] = {}
        self._followed_rad = 0.0

    def measure(self, before: Snapshot, now: Snapshot, *, use_parts: bool) -> Turn | None:
        """None if the estimate must start afresh: the attitude jumped, or the parts misled it."""
        own_rad = _control_point_turn_rad(before, now)
        if own_rad is None:
            return None
        parts = self._part_turns(before, now, own_rad) if use_parts else []
        if not parts:
            self.source = RateSource.VESSEL
            return Turn(own_rad, own_rad)
        was_used = self.source is RateSource.PARTS
        if math.hypot(*own_rad) > _FROZEN_RAD and now.parts == before.parts:
            self.source, self._followed_rad = RateSource.PARTS_REJECTED, 0.0
        rigid_rad = self._mean_turn_rad(parts, own_rad)
        if was_used and self.source is RateSource.PARTS_REJECTED:
            return None
        return Turn(rigid_rad, own_rad)

    def _part_turns(
        self, before: Snapshot, now: Snapshot, own_rad: Vector3
    ) -> list[tuple[float, float, Vector3]]:
        """The drift, mass and turn of each part that both snapshots have."""
        earlier = {serial: attitude for serial, _, attitude in before.parts}
        body_from_inertial = algebra.inverse(now.inertial_from_body)
        kept = math.exp((before.time_s - now.time_s) / _DRIFT_MEMORY_S)
        own_x, own_y, own_z = own_rad
        parts, drifts_rad = [], {}
        for serial, mass_kg, attitude in now.parts:
            if serial not in earlier:
                continue
            change = algebra.product(attitude, algebra.inverse(earlier[serial]))
            x, y, z = algebra.rotate(
                body_from_inertial, algebra.to_rotation_vector(change, algebra.FLOATS)
            )
            a, b, c = self._drifts_rad.get(serial, ZERO)
            drift = (a * kept + x - own_x, b * kept + y - own_y, c * kept + z - own_z)
            size_rad = math.hypot(*drift)
            if mass_kg > 0 and math.isfinite(size_rad + mass_kg):
                drifts_rad[serial] = drift
                parts.append((size_rad, mass_kg, (x, y, z)))
        self._drifts_rad = drifts_rad
        return parts

    def _mean_turn_rad(
        self, parts: list[tuple[float, float, Vector3]], own_rad: Vector3
    ) -> Vector3:
        """Leaves out a part that is loose, dropped, or on a hinge or rotor."""
        parts.sort()
        typical_rad, (least_rad, most_rad) = parts[(len(parts) - 1) // 2][0], _DRIFT_RANGE_RAD
        if typical_rad > most_rad:
            self.source, self._followed_rad = RateSource.PARTS_REJECTED, 0.0
        if self.source is RateSource.PARTS_REJECTED:
            is_following = typical_rad < most_rad / _OUTLIER_RATIO
            self._followed_rad = self._followed_rad + math.hypot(*own_rad) if is_following else 0.0
            if self._followed_rad < _PROOF_RAD:
                return own_rad
        self.source = RateSource.PARTS
        limit_rad = min(max(_OUTLIER_RATIO * typical_rad, least_rad), most_rad)
        total_kg = sum_x = sum_y = sum_z = 0.0
        for drift_rad, mass_kg, (x, y, z) in parts:
            if drift_rad <= limit_rad:
                total_kg += mass_kg
                sum_x, sum_y, sum_z = sum_x + mass_kg * x, sum_y + mass_kg * y, sum_z + mass_kg * z
        return (sum_x / total_kg, sum_y / total_kg, sum_z / total_kg)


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
