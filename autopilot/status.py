"""What the autopilot is doing, in the units that people read."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from autopilot.control.error import split
from autopilot.figures import SETTLED_DEG, drift_deg_s, has_arrived, off_target_deg
from autopilot.guidance import Aim, Target
from autopilot.signals import AXES, ZERO, Command, RateSource, Snapshot, Steer, Terms
from autopilot.text import printable
from frames import Quaternion, Vector3, ksp

STILL_DEG_S = 0.1
PARTS_REJECTED = (
    "The heaviest parts do not turn with the vessel, so the vessel's own rate is used instead."
)
_NO_GAINS = Terms()


@dataclass(frozen=True)
class Status:
    """One moment of a flight. Triples are (roll, pitch, yaw); `str` gives one line."""

    message: str
    """What the autopilot is doing, and why."""
    target: str = ""
    steering: bool = False
    """False while it connects, waits or stands by."""
    vessel: str = ""
    time_s: float = 0.0
    """Game time since the flight began."""
    navball: ksp.Navball | None = None
    error_deg: float | None = None
    """The larger of the nose's angle and the roll still to go. None with nothing to steer to."""
    axis_error_deg: Vector3 = ZERO
    rate_deg_s: Vector3 = ZERO
    inputs: Vector3 = ZERO
    delay_s: float = 0.0
    """Game time from a reading until its command acts, as estimated."""
    latency_s: float | None = None
    """Real time from reading the game's update until the inputs were sent."""
    notices: tuple[str, ...] = ()
    """Warnings and news that still apply."""
    angle_gains: Terms = _NO_GAINS
    """The angle loop's kp, ki and kd in force, as `.p`, `.i` and `.d`; or the plain law's."""
    rate_gains: Terms = _NO_GAINS
    """The same for the rate loop. The plain law has none, so these are then zero."""
    backoff: str = ""
    """Why the gains in force are lower than the config's, or nothing."""
    rate_source: str = ""
    """What the rate is measured on."""

    def __str__(self) -> str:
        error = "" if self.error_deg is None else f"  error {self.error_deg:.2f}°"
        target = f"{self.target}: " if self.target else ""
        return printable(f"{self.time_s:6.1f} s  {target}{self.message}{error}")


class Tick(NamedTuple):
    """All that happened on one tick, live or replayed."""

    snapshot: Snapshot
    aim: Aim
    command: Command
    label: str
    elapsed_s: float
    inertial_from_surface: Quaternion | None = None
    latency_s: float | None = None
    target: Target | None = None

    @property
    def error_deg(self) -> float | None:
        setpoint = self.aim.setpoint
        if self.snapshot.standby:
            return None
        if setpoint.steer is Steer.RATE:
            return 0.0 if self._only_damps and self._drift_deg_s < STILL_DEG_S else None
        swing_rad, twist_rad = split(self.command.error_rad, setpoint.pointing_axis)
        return off_target_deg((twist_rad, math.hypot(*swing_rad), 0.0))

    @property
    def _only_damps(self) -> bool:
        return self.target is not None and self.target.steer is Steer.RATE

    @property
    def _drift_deg_s(self) -> float:
        snapshot = self.snapshot
        return drift_deg_s(snapshot.inertial_from_body, snapshot.rate_rad_s, self.aim.setpoint)

    def is_settled(self, tolerance_deg: float) -> bool:
        error_deg = self.error_deg
        return error_deg is not None and has_arrived(error_deg, self._drift_deg_s, tolerance_deg)

    @property
    def message(self) -> str:
        if self.snapshot.standby:
            return f"Standing by: {self.snapshot.standby.value}"
        if not any(sum(axis) > 0 for axis in zip(*self.snapshot.torque_n_m, strict=True)):
            return "No torque: the game reports none from wheels, RCS, gimbals or surfaces"
        if self.command.is_unresponsive:
            return "The vessel does not turn as asked: it has no power, or something holds it"
        if self.aim.holding:
            return f"Holding attitude: {self.aim.holding}"
        if self._only_damps:
            return "Damping the turn"
        error_deg = self.error_deg
        if error_deg is None:
            return "Stopping the turn"
        return "On target" if error_deg <= SETTLED_DEG else "Turning to the target"

    def status(self, notices: tuple[str, ...] = ()) -> Status:
        is_rejected = self.command.rate_source is RateSource.PARTS_REJECTED
        return Status(
            message=self.message,
            target=self.label,
            steering=self.snapshot.standby is None,
            vessel=self.snapshot.vessel_name,
            time_s=self.elapsed_s,
            navball=self._navball(),
            error_deg=self.error_deg,
            axis_error_deg=_degrees(self.command.error_rad),
            rate_deg_s=_degrees(self.snapshot.rate_rad_s),
            inputs=self.command.inputs,
            delay_s=self.command.delay_s,
            latency_s=self.latency_s,
            notices=(*notices, PARTS_REJECTED) if is_rejected else notices,
            angle_gains=self.command.angle_gains,
            rate_gains=self.command.rate_gains,
            backoff=describe_backoff(self.command),
            rate_source=self.command.rate_source.value,
        )

    def _navball(self) -> ksp.Navball | None:
        if self.inertial_from_surface is None:
            return None
        ned_from_body = self.inertial_from_surface.inverse() * self.snapshot.inertial_from_body
        return ksp.navball_from_ksp(ksp.attitude_to_ksp(ksp.SURFACE_FROM_NED * ned_from_body))


def describe_backoff(command: Command) -> str:
    """Such as "pitch at 40% and yaw at 55%: the inputs oscillate"."""
    axes_by_reason: dict[str, list[str]] = {}
    for axis, share, reason in zip(AXES, command.bandwidth_share, command.backoff, strict=True):
        if reason:
            axes_by_reason.setdefault(reason.value, []).append(f"{axis} at {share:.0%}")
    return "; ".join(f"{' and '.join(axes)}: {why}" for why, axes in axes_by_reason.items())


def _degrees(radians: Vector3) -> Vector3:
    return (math.degrees(radians[0]), math.degrees(radians[1]), math.degrees(radians[2]))
