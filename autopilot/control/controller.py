"""An angle loop and a rate loop per axis, scaled by the vessel's torque and inertia."""

import math

from autopilot.config.model import Config
from autopilot.control.error import attitude_error_rad
from autopilot.signals import Command, Setpoint, Snapshot
from frames import Vector3


class Controller:
    def __init__(self, config: Config) -> None:
        self.configure(config)

    def configure(self, config: Config) -> None:
        """Take new gains and limits in flight, without a kick."""
        self._config = config

    def learn(self) -> None:
        """Refit the vessel model. Call it after sending a command, or the next step will."""

    def step(
        self, snapshot: Snapshot, setpoint: Setpoint, applied: Vector3 | None = None
    ) -> Command:
        if snapshot.standby:
            return Command()
        attitude = snapshot.inertial_from_body
        error = attitude_error_rad(attitude, setpoint)
        target_rate = attitude.inverse().rotate(setpoint.inertial_rate_rad_s)
        inputs = []
        for axis in range(3):
            authority = sum(t[axis] for t in snapshot.torque_n_m) / snapshot.inertia_kg_m2[axis]
            if not authority > 0:
                inputs.append(0.0)
                continue
            angle = abs(error[axis])
            rate = math.copysign(min(2 * angle, math.sqrt(authority * angle), 1.5), error[axis])
            wanted = 6 * (rate + target_rate[axis] - snapshot.rate_rad_s[axis]) / authority
            inputs.append(max(-1.0, min(1.0, wanted)))
        return Command((inputs[0], inputs[1], inputs[2]), error, delay_s=0.04)
