"""Stop turning, then stay there."""

import math

from autopilot.signals import Snapshot
from frames import Quaternion, Vector3

STILL_RAD_S = math.radians(0.1)
# Noise, bending or coarse thrusters can keep a vessel from ever being quite still.
NEARLY_STILL_RAD_S = math.radians(2.0)
PATIENCE_S = 2.0


class Hold:
    """Picks the attitude only once the vessel has stopped, so that it need not turn back."""

    def __init__(self) -> None:
        self.release()

    def release(self) -> None:
        self._inertial_from_held: Quaternion | None = None
        self._slowest_rad_s = math.inf
        self._slowest_at_s = 0.0
        self._last_rad_s = 0.0

    def attitude(self, snapshot: Snapshot, unwanted_rad_s: Vector3) -> Quaternion | None:
        """The attitude to hold, or None while the rate that is to be stopped is still there."""
        rate_rad_s = math.hypot(*unwanted_rad_s)
        if self._inertial_from_held is None and self._has_stopped(snapshot.time_s, rate_rad_s):
            self._inertial_from_held = snapshot.inertial_from_body
        return self._inertial_from_held

    def _has_stopped(self, time_s: float, rate_rad_s: float) -> bool:
        if rate_rad_s < 0.99 * self._slowest_rad_s:
            self._slowest_rad_s, self._slowest_at_s = rate_rad_s, time_s
        stalled = time_s - self._slowest_at_s > PATIENCE_S
        # On one tick alone, the rate may only be passing through zero.
        last_rad_s, self._last_rad_s = self._last_rad_s, rate_rad_s
        return max(rate_rad_s, last_rad_s) < (NEARLY_STILL_RAD_S if stalled else STILL_RAD_S)
