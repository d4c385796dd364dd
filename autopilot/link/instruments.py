"""Stream one vessel's state, and make a snapshot of it on each tick.

Only the time, the attitude, the rate, the inertia and the total torque are required. The rest
refines the picture where the server has it.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any

from autopilot.link.server import Call, RefusedError, Server
from autopilot.link.streams import Streams
from autopilot.link.wire import PROTOCOL_VERSION
from autopilot.signals import ZERO, Snapshot, Standby, Torques
from frames import Vector3, algebra, ksp

_TORQUE_KINDS = (
    "available_reaction_wheel_torque",
    "available_rcs_torque",
    "available_engine_torque",
    "available_control_surface_torque",
)
TORQUES = ("available_torque", *_TORQUE_KINDS)

FASTEST_PHYSICS_WARP = 4.01
# Without word from the server, a tick this long can only be on rails.
RAILS_TICK_S = 0.5
# Fuel burns far slower than this share of the inertia per tick.
INERTIA_JUMP = 0.05
ATTITUDE_JUMP_RAD = math.radians(3.0)
LONGEST_COMPARED_STEP_S = 1.0
SPLIT_SHARE = 0.005
SPLIT_S = 0.2


class Instruments:
    """`serials` numbers the snapshots anew whenever the vessel is no longer what it was."""

    def __init__(
        self, server: Server, streams: Streams, vessel: Any, serials: Iterator[int]
    ) -> None:
        self.vessel = vessel
        self.control = server.get(vessel, "control")
        # Every body's non-rotating frame is inertial, so this one serves in the next sphere of
        # influence too, and nothing jumps on the way in.
        body = server.get(server.get(vessel, "orbit"), "body")
        self.inertial_frame = server.get(body, "non_rotating_reference_frame")
        self._streams = streams
        self._serials = serials
        self._last: Snapshot | None = None
        self._changed_at_s = -math.inf
        # Before 0.7.0 the control state is CommNet's, which means nothing where that is off.
        self._trusts_state = PROTOCOL_VERSION is not None
        streams.replace("instruments", self._calls(server))

    def read(self, ticks: int) -> Snapshot:
        """The newest of so many ticks. Raises RefusedError if the vessel is not in flight."""
        require, get = self._streams.require, self._streams.get
        try:
            attitude = ksp.attitude_from_ksp(require("rotation"))
        except ValueError:
            raise RefusedError("the game gives a placeholder for the attitude") from None
        inertia_kg_m2 = ksp.per_axis_from_ksp(require("moment_of_inertia"))
        if not all(0 < axis < math.inf for axis in inertia_kg_m2):
            raise RefusedError("the game gives a placeholder for the inertia")
        time_s, situation = require("ut"), _name(get("situation"))
        snapshot = Snapshot(
            time_s=time_s,
            inertial_from_body=attitude,
            rate_rad_s=algebra.rotate(
                attitude.inverse(), ksp.angular_velocity_from_ksp(require("angular_velocity"))
            ),
            inertia_kg_m2=inertia_kg_m2,
            torque_n_m=_share_out(require("available_torque"), *map(get, _TORQUE_KINDS)),
            in_air=situation == "flying",
            grounded=situation in ("pre_launch", "landed", "splashed"),
            standby=self._standby(situation, time_s, ticks),
            vessel_name=get("name") or "",
            stage=get("current_stage") or 0,
        )
        last = self._last
        serial = last.vessel_serial if last else next(self._serials)
        if last and _has_changed(last, snapshot):
            serial, self._changed_at_s = next(self._serials), time_s
        self._last = snapshot._replace(vessel_serial=serial)
        return self._last

    def has_just_split(self) -> bool:
        """Whether the vessel lost parts on the newest update, or changed a moment before it."""
        inertia, time_s = self._streams.get("moment_of_inertia"), self._streams.get("ut")
        if self._last is None or inertia is None or time_s is None:
            return False
        left_share = sum(inertia) / sum(self._last.inertia_kg_m2)
        has_staged = (self._streams.get("current_stage") or 0) != self._last.stage
        # A vessel that the game has unloaded reports no inertia at all.
        return left_share > 0 and (
            has_staged or left_share < 1 - SPLIT_SHARE or time_s - self._changed_at_s < SPLIT_S
        )

    def _calls(self, server: Server) -> dict[str, Call]:
        owners = (
            (server.client.space_center, ("ut", "active_vessel", "warp_mode", "warp_rate")),
            (self.vessel, ("moment_of_inertia", *TORQUES, "situation", "name")),
            (self.control, ("sas", "state", "current_stage")),
        )
        calls = {name: server.call(owner, name) for owner, names in owners for name in names}
        for name in ("rotation", "angular_velocity"):
            calls[name] = server.call(self.vessel, name, self.inertial_frame)
        return calls

    def _standby(self, situation: str | None, time_s: float, ticks: int) -> Standby | None:
        if self._is_on_rails(time_s, ticks):
            return Standby.RAILS_WARP
        if situation == "pre_launch":
            return Standby.CLAMPED
        has_control = _name(self._streams.get("state")) != "none"
        self._trusts_state |= has_control
        return Standby.NO_CONTROL if self._trusts_state and not has_control else None

    def _is_on_rails(self, time_s: float, ticks: int) -> bool:
        mode, rate = _name(self._streams.get("warp_mode")), self._streams.get("warp_rate")
        if mode is None and rate is None:
            return self._last is not None and time_s - self._last.time_s > RAILS_TICK_S * ticks
        # The mode is already "none" while the rate still ramps down.
        return mode == "rails" or (rate or 1.0) > FASTEST_PHYSICS_WARP


def _name(member: Any) -> str | None:
    return None if member is None else str(member.name)


def _magnitudes(pair: Any) -> Vector3:
    """The mean of a torque's two senses. Old servers get the signs wrong."""
    if pair is None:
        return ZERO
    return ksp.per_axis_from_ksp([(abs(a) + abs(b)) / 2 for a, b in zip(*pair, strict=True)])


@functools.lru_cache(maxsize=1)  # Torque is the same on most ticks.
def _share_out(total_pair: Any, *kind_pairs: Any) -> Torques:
    """The total is what counts. The kinds split it, and what they leave is "other"."""
    per_axis = []
    for total, *kinds in zip(_magnitudes(total_pair), *map(_magnitudes, kind_pairs), strict=True):
        known = [kind if math.isfinite(kind) else 0.0 for kind in kinds]
        counted = sum(known)
        if counted > 0 and not counted < total * (1 - 1e-6):
            per_axis.append((*(kind * (total / counted) for kind in known), 0.0))
        else:
            per_axis.append((*known, total - counted))
    return Torques(*zip(*per_axis, strict=True))


def _inertia_change(before: Vector3, after: Vector3) -> float:
    """The largest change of any axis, as a share of what it was."""
    return max(abs(b - a) / a for a, b in zip(before, after, strict=True))


def _has_changed(last: Snapshot, now: Snapshot) -> bool:
    """Whether it staged, docked or is controlled from somewhere else."""
    if now.stage != last.stage:
        return True
    step_s = now.time_s - last.time_s
    if step_s > LONGEST_COMPARED_STEP_S or Standby.RAILS_WARP in (last.standby, now.standby):
        return False
    if _inertia_change(last.inertia_kg_m2, now.inertia_kg_m2) > INERTIA_JUMP:
        return True
    # A new control point shows as a turn that the rate cannot account for.
    fastest_rad_s = max(math.hypot(*last.rate_rad_s), math.hypot(*now.rate_rad_s))
    turned_rad = last.inertial_from_body.angle_to(now.inertial_from_body)
    return turned_rad > ATTITUDE_JUMP_RAD + 2 * fastest_rad_s * step_s
