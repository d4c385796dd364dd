"""The plain law: one PID per axis, from that axis's angle of c⁻¹·d straight to its input."""

from autopilot.control.cascade import forget_integral, game_time_pid, terms_of
from autopilot.control.error import attitude_error_rad, joined, keeping_way
from autopilot.control.settings import Settings
from autopilot.matrices import triple
from autopilot.plant import Plant
from autopilot.signals import ZERO, Command, Setpoint, Snapshot, Steer
from frames import Vector3, algebra


class PlainLaw:
    def __init__(self) -> None:
        self._pids = [game_time_pid() for _ in range(3)]
        for pid in self._pids:
            pid.output_limits = (-1.0, 1.0)
        self._inputs = [0.0, 0.0, 0.0]
        self._error_rad = self._drift_rad = ZERO

    def step(
        self, snapshot: Snapshot, setpoint: Setpoint, settings: Settings, step_s: float
    ) -> Command:
        attitude, pointing = snapshot.inertial_from_body, setpoint.pointing_axis
        error_rad = attitude_error_rad(attitude, setpoint, tait_bryan=settings.tait_bryan)
        self._error_rad = keeping_way(error_rad, self._error_rad, pointing)
        # A free turn has no error. Moving both ends of the PID with it lets the D term damp it.
        self._drift_rad = joined(self._drift_rad, step_s, _free_rate_rad_s(snapshot, setpoint))

        kp, ki, kd = settings.angle_gains
        for axis, pid in enumerate(self._pids):
            # Anti-windup: the integral rests while the input is at its limit.
            is_saturated = abs(self._inputs[axis]) >= 1
            pid.tunings = kp[axis], 0.0 if is_saturated else ki[axis], kd[axis]
            if not ki[axis]:
                forget_integral(pid)
            pid.setpoint = self._drift_rad[axis]
            input_ = pid(self._drift_rad[axis] - self._error_rad[axis], step_s) or 0.0
            self._inputs[axis] = 0.0 if setpoint.manual_axes[axis] else input_
        return Command(
            triple(self._inputs),
            error_rad,
            angle_terms_rad_s=terms_of(self._pids),
            authority_rad_s2=triple([each.mean_rad_s2 for each in Plant.reported(snapshot).axes]),
            tick_s=step_s,
            estimated_rate_rad_s=snapshot.rate_rad_s,
            angle_gains=settings.angle_gains,
        )


def _free_rate_rad_s(snapshot: Snapshot, setpoint: Setpoint) -> Vector3:
    """The rate about the axes that have no angle to steer to, less any wanted spin."""
    pointing = setpoint.pointing_axis
    rate_rad_s = joined(snapshot.usable_rate_rad_s, -setpoint.spin_rad_s, pointing)
    if setpoint.steer is Steer.NOSE:
        return joined(ZERO, algebra.dot(rate_rad_s, pointing), pointing)
    return rate_rad_s if setpoint.steer is Steer.RATE else ZERO
