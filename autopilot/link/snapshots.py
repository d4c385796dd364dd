"""Stream one vessel's state, and make a snapshot of it on each tick.

Only the time, the attitude, the rate, the inertia and some torque are required. The rest refines
the picture where the server has it.
"""

import itertools
import math
import operator

from autopilot.link import procedure_table as table
from autopilot.link.calls import Job, Server
from autopilot.link.failures import RefusedError
from autopilot.link.heavy_parts import HeavyParts
from autopilot.link.procedure_table import Call
from autopilot.link.sas_only import SasOnlyWheels
from autopilot.link.stream_values import Streams
from autopilot.link.torque_reports import TorqueReader
from autopilot.link.vessel_ids import VesselIds
from autopilot.signals import ZERO, Snapshot, Standby
from frames import Vector3, algebra, ksp

FASTEST_STOCK_PHYSICS_WARP = 4.01
# Without word from the server, a tick this long can only be on rails.
RAILS_TICK_S = 0.5
# Fuel burns far slower than this share of the inertia per tick.
INERTIA_JUMP = 0.05
ATTITUDE_JUMP_RAD = math.radians(3.0)
LONGEST_COMPARED_STEP_S = 1.0
SPLIT_SHARE = 0.005
SPLIT_S = 0.2

# Shared by all connections, so that none comes twice in a flight. No vessel has serial 0.
_SERIALS = itertools.count(1)


class SnapshotReader:
    """Close it when the vessel is left."""

    def __init__(self, server: Server, streams: Streams, ids: VesselIds) -> None:
        self.wheels = SasOnlyWheels()
        self._server = server
        self._streams = streams
        self._ids = ids
        self._torque = TorqueReader(server, ids.vessel, self.wheels)
        self._parts: HeavyParts | None = None
        self._jobs: dict[str, Job[None]] = {}
        self._last: Snapshot | None = None
        self._changed_at_s = -math.inf
        self._was_physics_warp = False
        # Before 0.7.0 the control state is CommNet's, which means nothing where that is off.
        self._is_state_reliable = server.protocol >= 1
        streams.replace("vessel", _streamed_calls(ids))
        self._restart("torque", self._torque.poll())
        self._look_at_parts()

    def close(self) -> None:
        for job in self._jobs.values():
            self._server.cancel(job)
        self.measure_parts(False)

    def measure_parts(self, is_wanted: bool) -> None:
        if is_wanted and not self._parts and self._ids.parts:
            self._parts = HeavyParts(self._streams, self._ids)
            self._restart("parts", self._parts.choose(self._ids.parts))
        elif self._parts and not is_wanted:
            self._parts = None
            self._server.cancel(self._jobs["parts"])
            self._streams.replace_later("parts", {})

    def read(self, ticks: int) -> Snapshot:
        """The newest of so many ticks. Raises RefusedError if the vessel is not in flight."""
        require, get, last = self._streams.require, self._streams.get, self._last
        try:
            attitude = ksp.attitude_from_ksp(require("rotation"))
        except ValueError:
            raise RefusedError("the game gives a placeholder for the attitude") from None
        time_s, situation = require("ut"), get("situation")
        is_packed = self._is_packed(time_s, ticks)
        inertia_kg_m2 = ksp.per_axis_from_ksp(require("inertia"))
        if not (min(inertia_kg_m2) > 0 and math.isfinite(sum(inertia_kg_m2))):
            if not (last or is_packed):
                raise RefusedError("the game gives a placeholder for the inertia")
            # With the mod KSPCommunityFixes a packed vessel has none, but is the same vessel.
            is_packed, inertia_kg_m2 = True, last.inertia_kg_m2 if last else ZERO
        positive, negative = self._torque.read()
        rate_rad_s = ksp.angular_velocity_from_ksp(require("angular_velocity"))
        snapshot = Snapshot(
            time_s=time_s,
            inertial_from_body=attitude,
            rate_rad_s=algebra.rotate(attitude.inverse(), rate_rad_s),
            inertia_kg_m2=inertia_kg_m2,
            torque_n_m=positive,
            in_air=situation == "flying",
            grounded=situation in ("pre_launch", "landed", "splashed"),
            standby=Standby.RAILS_WARP if is_packed else self._standby(situation),
            vessel_serial=last.vessel_serial if last else next(_SERIALS),
            vessel_name=get("name") or "",
            stage=get("stage") or 0,
            negative_torque_n_m=None if negative == positive else negative,
            inertia_products_kg_m2=self._torque.inertia_products_kg_m2,
            dynamic_pressure_pa=get("dynamic_pressure"),
            parts=self._parts.read(has_vessel_changed=False) if self._parts else (),
        )
        if last and _has_changed(last, snapshot):
            snapshot = self._as_new_vessel(snapshot)
        elif self._parts and self._parts.has_lost_one:
            self._look_at_parts()
        self._last = snapshot
        return snapshot

    def has_just_split(self) -> bool:
        """Whether the vessel lost parts on the newest update, or changed a moment before it."""
        inertia, time_s = self._streams.get("inertia"), self._streams.get("ut")
        if self._last is None or inertia is None or time_s is None:
            return False
        has_shrunk = sum(inertia) < (1 - SPLIT_SHARE) * sum(self._last.inertia_kg_m2)
        has_staged = (self._streams.get("stage") or 0) != self._last.stage
        # A vessel that the game has unloaded reports no inertia at all.
        return sum(inertia) > 0 and (
            has_staged or has_shrunk or time_s - self._changed_at_s < SPLIT_S
        )

    def _as_new_vessel(self, snapshot: Snapshot) -> Snapshot:
        """Drop what depends on how the vessel was built, and look again."""
        self._changed_at_s = snapshot.time_s
        self._torque.refresh()
        parts = self._parts.read(has_vessel_changed=True) if self._parts else ()
        self._look_at_parts()
        return snapshot._replace(
            vessel_serial=next(_SERIALS), inertia_products_kg_m2=ZERO, parts=parts
        )

    def _look_at_parts(self) -> None:
        if self._ids.parts:
            self._restart("wheels", self.wheels.watch(self._ids.parts, self._server.protocol))
            if self._parts:
                self._parts.has_lost_one = False
                self._restart("parts", self._parts.choose(self._ids.parts))

    def _restart(self, name: str, job: Job[None]) -> None:
        if name in self._jobs:
            self._server.cancel(self._jobs[name])
        self._jobs[name] = job
        self._server.start(job)

    def _standby(self, situation: str | None) -> Standby | None:
        if situation == "pre_launch":
            return Standby.CLAMPED
        has_control = self._streams.get("state") != "none"
        self._is_state_reliable |= has_control
        return Standby.NO_CONTROL if self._is_state_reliable and not has_control else None

    def _is_packed(self, time_s: float, ticks: int) -> bool:
        """Whether the vessel is on rails, where inputs do nothing."""
        packed, mode, rate = map(self._streams.get, ("packed", "warp_mode", "warp_rate"))
        if mode in ("rails", "physics"):
            self._was_physics_warp = mode == "physics"
        if packed is not None or mode == "rails":
            return bool(packed) or mode == "rails"
        if rate is None:
            step_s = time_s - self._last.time_s if self._last else 0.0
            return mode is None and step_s > RAILS_TICK_S * ticks
        if mode is None:
            return bool(rate > FASTEST_STOCK_PHYSICS_WARP)
        # When either warp ends, the mode reads "none" at once, while the rate ramps down to 1.
        return rate > 1 and not self._was_physics_warp


def _streamed_calls(ids: VesselIds) -> dict[str, Call]:
    calls = {
        "ut": table.UT(),
        "active_vessel": table.ACTIVE_VESSEL(),
        "warp_mode": table.WARP_MODE(),
        "warp_rate": table.WARP_RATE(),
        "rotation": table.VESSEL_ROTATION(ids.vessel, ids.inertial_frame),
        "angular_velocity": table.VESSEL_ANGULAR_VELOCITY(ids.vessel, ids.inertial_frame),
        "inertia": table.VESSEL_INERTIA(ids.vessel),
        "name": table.VESSEL_NAME(ids.vessel),
        "packed": table.VESSEL_PACKED(ids.vessel),
        "situation": table.VESSEL_SITUATION(ids.vessel),
        "sas": table.CONTROL_SAS(ids.control),
        "stage": table.CONTROL_STAGE(ids.control),
        "state": table.CONTROL_STATE(ids.control),
    }
    if ids.flight:
        calls["dynamic_pressure"] = table.FLIGHT_DYNAMIC_PRESSURE(ids.flight)
    return calls


def _inertia_change(before: Vector3, after: Vector3) -> float:
    """The largest change of any axis, as a share of what it was."""
    (a, b, c), (x, y, z) = before, after
    return max(abs(x - a) / a, abs(y - b) / b, abs(z - c) / c)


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
    half_cosine = abs(sum(map(operator.mul, last.inertial_from_body, now.inertial_from_body)))
    return 2 * math.acos(min(half_cosine, 1.0)) > ATTITUDE_JUMP_RAD + 2 * fastest_rad_s * step_s
