"""The test pattern of `tune --live`: a small turn about each axis, and back."""

import math
from collections.abc import Iterator

from autopilot.checkup.clearance import require_clearance
from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.errors import FlightError
from autopilot.flight.loop import Flight
from autopilot.guidance import Reference, Target
from autopilot.link import Server
from autopilot.offline import Moment, Trial, moments
from autopilot.recording.recorder import Recorder
from autopilot.signals import Setpoint, Snapshot, Steer
from autopilot.sim.craft import AnyCraft
from autopilot.status import Tick
from frames import Quaternion

STEP_DEG = 3.0
STRAY_DEG = 12.0
FASTEST_DEG_S = 10.0
"""A vessel that turns faster than this is not following the pattern."""
GENTLE = {"limits": {"max_rate_deg_s": 4, "max_acceleration_deg_s2": 20, "braking": 0.7}}

# Each leg is the steps of (roll, pitch, yaw) away from the start.
_LEGS = {"pitch": (0, 1, 0), "yaw": (0, 1, 1), "roll": (1, 1, 1), "back to the start": (0, 0, 0)}
_ARRIVED_DEG = 0.3
_ARRIVED_FOR_S = 0.7
_LONGEST_LEG_S = 15.0
_LONGEST_RETURN_S = 30.0
_USUAL_DURATION_S = 30.0
_SIMULATED_LEG_S = 4.0


class Pattern:
    """Run `flight` to its end, then call `check`.

    It flies on the default gains, since the user's may be what is wrong.
    """

    def __init__(self, config: Config, recorder: Recorder) -> None:
        self.flight = Flight(config, Target.of("hold"), recorder, self._is_over, self._clear)
        self._legs = iter(_LEGS)
        self._leg = ""
        self._leg_from_s = self._away_until_s = 0.0
        self._start: Snapshot | None = None
        self._trouble = ""
        self._runaway_rad_s = math.inf

    def check(self) -> None:
        """Raise FlightError if the pattern had to be stopped."""
        if self._trouble:
            raise FlightError(f"Stopped the test pattern: {self._trouble}")

    def _clear(self, server: Server, snapshot: Snapshot) -> None:
        require_clearance(server, snapshot, _USUAL_DURATION_S)
        if math.degrees(math.hypot(*snapshot.rate_rad_s)) > FASTEST_DEG_S / 2:
            raise FlightError(
                "Refusing to fly the test pattern: the vessel is turning too fast. Stop it "
                "first, with SAS or `autopilot fly`."
            )

    def _is_over(self, tick: Tick) -> bool:
        snapshot = tick.snapshot
        if self._start is None:
            self._start = snapshot
            return self._begin_next_leg(tick, snapshot)
        if reason := _interruption(tick, self._start):
            self._trouble = f"{reason}. The controls are released."
            return True
        if not self._trouble and (reason := _straying(snapshot, self._start)):
            self._trouble = f"{reason}. `autopilot check --pulse` tests whether each axis answers."
            self._runaway_rad_s = math.hypot(*snapshot.rate_rad_s) + math.radians(FASTEST_DEG_S)
            self._legs = iter([*_LEGS][-1:])
            return self._begin_next_leg(tick, self._start)
        if math.hypot(*snapshot.rate_rad_s) > self._runaway_rad_s:
            self._trouble += " Steering back made it worse, so the controls are released."
            return True
        return self._follow_leg(tick, self._start)

    def _follow_leg(self, tick: Tick, start: Snapshot) -> bool:
        if not tick.is_settled(_ARRIVED_DEG):
            self._away_until_s = tick.elapsed_s
        has_arrived = tick.elapsed_s - self._away_until_s >= _ARRIVED_FOR_S
        is_return = not any(_LEGS[self._leg])
        longest_s = _LONGEST_RETURN_S if is_return else _LONGEST_LEG_S
        if not has_arrived and tick.elapsed_s - self._leg_from_s < longest_s:
            return False
        if is_return and not has_arrived:
            self._trouble += f" The vessel is still {tick.error_deg:.1f}° from where it pointed."
            self._trouble = self._trouble.strip()
        return self._begin_next_leg(tick, start)

    def _begin_next_leg(self, tick: Tick, start: Snapshot) -> bool:
        """True if there is none."""
        self._leg = next(self._legs, "")
        if not self._leg:
            return True
        self._leg_from_s = self._away_until_s = tick.elapsed_s
        attitude = start.inertial_from_body * _turn_of(self._leg)
        label = f"test pattern, {self._leg}"
        self.flight.target = Target(label, Reference.INERTIAL, attitude, Steer.ATTITUDE)
        return False


def pattern_config(user_config: Config) -> Config:
    return Config(connection=user_config.connection).updated(GENTLE)


def simulated_pattern(craft: AnyCraft, config: Config) -> Iterator[Moment]:
    """The same legs in this process, by the clock."""
    legs = [Setpoint(_turn_of(leg)) for leg in _LEGS]
    duration_s = _SIMULATED_LEG_S * len(legs)
    trial = Trial(craft, duration_s, lambda time_s: legs[int(time_s / _SIMULATED_LEG_S)])
    return moments(trial, Controller(config))


def _turn_of(leg: str) -> Quaternion:
    return Quaternion.from_rotation_vector(math.radians(STEP_DEG * n) for n in _LEGS[leg])


def _interruption(tick: Tick, start: Snapshot) -> str:
    """Why the vessel must not be steered any further, or nothing."""
    snapshot = tick.snapshot
    if snapshot.standby:
        return snapshot.standby.value
    if snapshot.grounded:
        return "the vessel touched the ground"
    if snapshot.vessel_serial != start.vessel_serial or snapshot.time_s < start.time_s:
        return "the vessel changed"
    if not any(any(value > 0 for value in kind) for kind in snapshot.torque_n_m):
        return "the game reports no torque from wheels, RCS, gimbals or surfaces"
    # In air, a strong input that changes nothing may only be trim.
    if tick.command.is_unresponsive and not snapshot.in_air:
        return "the vessel does not turn as asked: it has no power, or something holds it"
    return ""


def _straying(snapshot: Snapshot, start: Snapshot) -> str:
    if math.degrees(snapshot.inertial_from_body.angle_to(start.inertial_from_body)) > STRAY_DEG:
        return f"the vessel strayed more than {STRAY_DEG:g}° from where it pointed"
    if math.degrees(math.hypot(*snapshot.rate_rad_s)) > FASTEST_DEG_S:
        return f"the vessel strayed, turning faster than {FASTEST_DEG_S:g}°/s"
    return ""
