"""The members of kRPC's AutoPilot, from 0.5.4 to 0.8, with kRPC's meanings and defaults."""

import math
import time
from collections.abc import Callable, Iterable
from typing import Any

from autopilot.errors import FlightError, InputError, as_input_errors
from autopilot.flight.news import log
from autopilot.flight.script_client import remote_id, space_center_of, turns_with
from autopilot.flight.script_flight import ScriptFlight
from autopilot.flight.script_target import ScriptTarget
from autopilot.flight.unused_members import READOUTS, SETTINGS, Member
from autopilot.text import suggestion
from frames import Vector3, checks

# The least that the config's `max_rate_deg_s` takes.
_SLOWEST_RAD_S = math.radians(1e-3)


class WaitTimeoutError(FlightError, TimeoutError):
    """kRPC's clients raise one or the other of Python's, depending on the release."""


def _target_member(name: str, change: Callable[[ScriptTarget, Any], ScriptTarget]) -> Any:
    return property(
        lambda self: getattr(self._flight.commanded, name),
        lambda self, value: self._aim(lambda target: change(target, value)),
    )


def _tracked_member(name: str) -> Any:
    return property(lambda self: getattr(self._flight.tracked, name))


class VesselAutoPilot:
    """Made by `auto_pilot`. Angles are in degrees, and vectors in kRPC's axes."""

    stopping_angle_threshold = 1.0
    stopping_velocity_threshold = 0.05

    target_pitch = _target_member("pitch", lambda t, new: t.with_angles(new, t.heading, t.roll))
    target_heading = _target_member("heading", lambda t, new: t.with_angles(t.pitch, new, t.roll))
    target_roll = _target_member("roll", lambda t, new: t.with_angles(t.pitch, t.heading, new))
    target_direction = _target_member("direction", lambda t, new: t.with_direction(new, t.roll))
    target_rotation = _target_member("rotation", ScriptTarget.with_rotation)
    up_reference = _target_member("up", ScriptTarget.with_up)

    current_target_pitch = _tracked_member("pitch")
    current_target_heading = _tracked_member("heading")
    current_target_roll = _tracked_member("roll")
    current_target_direction = _tracked_member("direction")
    current_target_rotation = _tracked_member("rotation")

    def __init__(self, vessel: Any, flight: ScriptFlight) -> None:
        self._vessel = vessel
        self._flight = flight
        self._has_told_of_unused = False
        self.reset()

    def reset(self) -> None:
        """Disengage, and go back to the default target and settings."""
        self.disengage()
        self._unused = dict(SETTINGS)
        self._frame = self._vessel.surface_reference_frame
        self._good_frames = {self._frame}
        self.stopping_angle_threshold = VesselAutoPilot.stopping_angle_threshold
        self.stopping_velocity_threshold = VesselAutoPilot.stopping_velocity_threshold
        self.target_smoothing_time = 0.0
        self._limits_rate = True
        self.max_angular_velocity = (1.0, 1.0, 1.0)
        self._aim(lambda _: ScriptTarget())

    def engage(self) -> None:
        """Steer, and hold SAS off. Raises FlightError if the game cannot be reached."""
        self._flight.engage()

    def disengage(self) -> None:
        """Zero the inputs, and leave them to the script and the player. SAS stays off."""
        self._flight.disengage()

    @property
    def engaged(self) -> bool:
        return self._flight.is_engaged

    @engaged.setter
    def engaged(self, value: bool) -> None:
        (self.engage if value else self.disengage)()

    def wait(self, timeout: float | None = -1.0) -> None:
        """Wait until the error and the rate are within the two `stopping_` thresholds."""
        is_limited = timeout is not None and timeout >= 0
        deadline_s = time.monotonic() + (timeout or 0.0 if is_limited else math.inf)
        self._require_engaged()
        self._flight.rest()
        while True:
            tick = self._flight.next_tick(max(deadline_s - time.monotonic(), 0.0))
            self._require_engaged()
            rate_rad_s = math.hypot(*tick.snapshot.rate_rad_s) if tick else math.inf
            is_slow = rate_rad_s <= self.stopping_velocity_threshold
            if is_slow and self.error <= self.stopping_angle_threshold:
                return
            if time.monotonic() >= deadline_s:
                raise WaitTimeoutError(f"The vessel did not reach the target in {timeout:g} s.")

    def update(self) -> None:
        """The loop runs on every tick by itself, so there is nothing to do."""
        self._require_engaged()

    def target_pitch_and_heading(self, pitch: float, heading: float) -> None:
        self._aim(lambda target: target.with_angles(pitch, heading, target.roll))

    def set_direction_and_up(
        self, direction: Iterable[float], up: Iterable[float], roll: float = 0.0
    ) -> None:
        self._aim(lambda target: target.with_up(up).with_direction(direction, roll))

    @property
    def reference_frame(self) -> Any:
        """A change leaves the target's numbers as they are, to be read in the new frame."""
        return self._frame

    @reference_frame.setter
    def reference_frame(self, frame: Any) -> None:
        remote_id(frame, "ReferenceFrame", "vessel.orbital_reference_frame")
        if frame not in self._good_frames and turns_with(self._vessel, frame):
            raise InputError(
                "The reference frame must not rotate with the vessel, which could never turn in it."
            )
        self._good_frames.add(frame)
        self._frame = frame
        self._aim(lambda target: target)

    @property
    def target_smoothing_time(self) -> float:
        return self._flight.smoothing_s

    @target_smoothing_time.setter
    def target_smoothing_time(self, duration_s: float) -> None:
        with as_input_errors():
            self._flight.smoothing_s = max(checks.number(duration_s, "The smoothing time"), 0.0)

    @property
    def max_angular_velocity(self) -> Vector3:
        """(pitch, roll, yaw), in rad/s. The law has one limit, so the lowest holds for all."""
        return self._max_rates_rad_s

    @max_angular_velocity.setter
    def max_angular_velocity(self, rates_rad_s: Vector3) -> None:
        with as_input_errors():
            rates_rad_s = checks.vector(rates_rad_s, "max_angular_velocity")
        if min(rates_rad_s) < _SLOWEST_RAD_S:
            raise InputError(f"max_angular_velocity must be above 0, but is {rates_rad_s}.")
        self._max_rates_rad_s = rates_rad_s
        self.limit_angular_velocity = self._limits_rate

    @property
    def limit_angular_velocity(self) -> bool:
        return self._limits_rate

    @limit_angular_velocity.setter
    def limit_angular_velocity(self, is_limited: bool) -> None:
        self._limits_rate = bool(is_limited)
        self._flight.limit_rate(min(self._max_rates_rad_s) if is_limited else math.inf)

    @property
    def sas(self) -> bool:
        return bool(self._vessel.control.sas)

    @sas.setter
    def sas(self, is_on: bool) -> None:
        if is_on and self.engaged:
            raise FlightError("SAS cannot be enabled when the auto-pilot is engaged.")
        self._vessel.control.sas = is_on

    @property
    def sas_mode(self) -> Any:
        return self._vessel.control.sas_mode

    @sas_mode.setter
    def sas_mode(self, mode: Any) -> None:
        self._vessel.control.sas_mode = mode

    @property
    def available_sas_modes(self) -> Any:
        """Only kRPC 0.8 knows them."""
        return self._vessel.auto_pilot.available_sas_modes

    @property
    def error(self) -> float:
        """With SAS on instead, it is the angle to SAS's marker, which only the game knows."""
        if not self.engaged and self.sas:
            return float(self._vessel.auto_pilot.error)
        return self._flight.commanded.error(self._rotation())

    @property
    def current_error(self) -> float:
        return self._flight.tracked.error(self._rotation())

    @property
    def attitude_error(self) -> Vector3:
        """(pitch, yaw, roll)."""
        return self._flight.commanded.attitude_error(self._rotation())

    @property
    def current_attitude_error(self) -> Vector3:
        return self._flight.tracked.attitude_error(self._rotation())

    pitch_error = property(lambda self: abs(self.attitude_error[0]))
    heading_error = property(lambda self: abs(self.attitude_error[1]))
    roll_error = property(lambda self: self._held_roll(self.attitude_error))
    current_pitch_error = property(lambda self: abs(self.current_attitude_error[0]))
    current_heading_error = property(lambda self: abs(self.current_attitude_error[1]))
    current_roll_error = property(lambda self: self._held_roll(self.current_attitude_error))

    def __getattr__(self, name: str) -> Any:
        if name not in SETTINGS and name not in READOUTS:
            raise self._no_member(name)
        if name in READOUTS:
            self._tell_of_unused(name)
        value = (READOUTS | self._unused)[name]
        if isinstance(value, Member):
            enumeration = getattr(space_center_of(self._vessel), value.enumeration, None)
            return getattr(enumeration, value.name, value.name)
        return value

    def __setattr__(self, name: str, value: object) -> None:
        if name in SETTINGS:
            self._tell_of_unused(name)
            self._unused[name] = value
            return
        member = getattr(type(self), name, None)
        is_writable = isinstance(member, float) or getattr(member, "fset", None)
        if not (is_writable or name.startswith("_")):
            if member or name in READOUTS:
                raise AttributeError(f"The autopilot's '{name}' cannot be set.")
            raise self._no_member(name)
        super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *SETTINGS, *READOUTS]

    def _aim(self, change: Callable[[ScriptTarget], ScriptTarget]) -> None:
        with as_input_errors():
            target = change(self._flight.commanded)
        self._flight.aim(target, remote_id(self._frame, "ReferenceFrame", ""))

    def _rotation(self) -> Any:
        self._require_engaged()
        return self._vessel.rotation(self._frame)

    def _held_roll(self, attitude_error: Vector3) -> float:
        if not self._flight.commanded.holds_roll:
            raise FlightError("No target roll has been set. Set target_roll first.")
        return abs(attitude_error[2])

    def _require_engaged(self) -> None:
        if not self.engaged:
            self._flight.raise_new_error()
            raise FlightError("The auto-pilot is not engaged. Call engage() first.")

    def _tell_of_unused(self, name: str) -> None:
        if not self._has_told_of_unused:
            self._has_told_of_unused = True
            log(
                f"'{name}' belongs to kRPC's own control law, so it means nothing here, and nor do "
                "kRPC's other tuning members. To tune, give auto_pilot a YAML config."
            )

    def _no_member(self, name: str) -> AttributeError:
        if hasattr(type(self), name):
            return AttributeError(f"The installed kRPC cannot give the autopilot's '{name}'.")
        members = [each for each in dir(self) if not each.startswith("_")]
        return AttributeError(f"The autopilot has no member '{name}'. {suggestion(name, members)}")
