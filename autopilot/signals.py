"""What goes into the controller and what comes out, once per tick.

Everything is right-handed, in radians and SI units. Body axes are forward, right and down, so
a per-axis triple is (roll, pitch, yaw).
"""

import math
from enum import Enum
from typing import NamedTuple

from frames import Quaternion, Vector3

AXES = ("roll", "pitch", "yaw")
ZERO: Vector3 = (0.0, 0.0, 0.0)
NOSE: Vector3 = (1.0, 0.0, 0.0)
MEASURED_PARTS = 4
"""How many of the heaviest parts are read. Their mean turn hardly shows bending."""


class Standby(Enum):
    """Why the vessel must not be steered. Recordings store the name; people read the value."""

    RAILS_WARP = "time warp is on, or the game has the vessel on rails"
    CLAMPED = "waiting for launch"
    SAS_ON = "SAS is on; turn it off to hand back control"
    NO_CONTROL = "the vessel has no signal or no pilot"
    OTHER_VESSEL = "another vessel is active; switch back to carry on"
    NO_FLIGHT = "no vessel is in flight"


class Torques(NamedTuple):
    """The torque at full input that the game reports for each kind of actuator, in N·m."""

    wheel: Vector3 = ZERO
    rcs: Vector3 = ZERO
    gimbal: Vector3 = ZERO
    surface: Vector3 = ZERO
    other: Vector3 = ZERO


class PartAttitude(NamedTuple):
    """One of the vessel's heaviest parts. Its axes are its own, so only its turning counts."""

    serial: int
    """Above zero, and the same on every tick for the same part."""
    mass_kg: float
    inertial_from_part: Quaternion


class Snapshot(NamedTuple):
    """What the game reported on one tick. Any number may be nonsense; the controller copes."""

    time_s: float
    inertial_from_body: Quaternion
    rate_rad_s: Vector3
    """The root part's angular velocity against the stars, in body axes."""
    inertia_kg_m2: Vector3
    torque_n_m: Torques
    """For a positive input."""
    in_air: bool = False
    grounded: bool = False
    """Landed or splashed down: the ground may hold the vessel, so nothing is identified."""
    standby: Standby | None = None
    vessel_serial: int = 0
    """Changes when what was identified no longer holds: staging, docking, a new control point."""
    vessel_name: str = ""
    stage: int = 0
    negative_torque_n_m: Torques | None = None
    """For a negative input, as magnitudes. None means the same as for a positive one."""
    inertia_products_kg_m2: Vector3 = ZERO
    """The inertia tensor's entries off its diagonal: roll-pitch, roll-yaw and pitch-yaw."""
    dynamic_pressure_pa: float | None = None
    parts: tuple[PartAttitude, ...] = ()
    """Up to MEASURED_PARTS of them, read on this very tick."""

    @property
    def usable_rate_rad_s(self) -> Vector3:
        """The rate, or zero in place of nonsense."""
        return self.rate_rad_s if math.hypot(*self.rate_rad_s) < 1e4 else ZERO


class Steer(Enum):
    """How much of a setpoint's attitude counts. Turning about a free axis is only damped."""

    ATTITUDE = "attitude"
    NOSE = "nose"
    RATE = "rate"


class Setpoint(NamedTuple):
    """Where guidance wants the vessel on one tick."""

    inertial_from_desired: Quaternion
    inertial_rate_rad_s: Vector3 = ZERO
    """How fast the desired attitude turns, in inertial axes."""
    steer: Steer = Steer.ATTITUDE
    pointing_axis: Vector3 = NOSE
    """The unit body axis that is swung onto its place in the desired attitude."""
    spin_rad_s: float = 0.0
    """A rate to keep about the pointing axis, where the turn about it is free."""
    manual_axes: tuple[bool, bool, bool] = (False, False, False)
    """Axes that are left to the player. Their inputs stay at zero."""


class Terms(NamedTuple):
    """The three terms of a PID loop, per axis."""

    p: Vector3 = ZERO
    i: Vector3 = ZERO
    d: Vector3 = ZERO


class Backoff(Enum):
    """Why the law holds back from the config's gains. Recordings store the name."""

    DELAY = "the inputs act late"
    LITTLE_TORQUE = "there is little torque"
    SLOW_ACTUATORS = "the actuators are slow"
    OSCILLATION = "the inputs oscillate"
    BENDING = "the vessel bends"
    NO_RESPONSE = "the inputs do nothing"


class RateSource(Enum):
    """What the rate was measured on. Recordings store the name."""

    PARTS = "the heaviest parts"
    VESSEL = "the vessel's own rate"
    PARTS_REJECTED = "the vessel's own rate, because its parts' turning does not agree with it"


class Command(NamedTuple):
    """The inputs to send, each within ±1, with the working that led to them."""

    inputs: Vector3 = ZERO
    error_rad: Vector3 = ZERO
    """The turn from the present attitude to the desired one; zero about free axes."""
    wanted_rate_rad_s: Vector3 = ZERO
    angle_terms_rad_s: Terms = Terms()
    rate_terms_rad_s2: Terms = Terms()
    feedforward_rad_s2: Vector3 = ZERO
    authority_rad_s2: Vector3 = ZERO
    """Angular acceleration at full input, as estimated. Zero where there is no torque."""
    effectiveness: Vector3 = (1.0, 1.0, 1.0)
    """True torque over reported torque, as estimated."""
    delay_s: float = 0.0
    """From a snapshot until its command starts to act, as estimated."""
    tick_s: float = 0.02
    wobble_hz: float = 0.0
    """The frequency of an oscillation that the loops are backing away from, or zero."""
    estimated_rate_rad_s: Vector3 = ZERO
    """The rigid body's rate, from the observer."""
    disturbance_rad_s2: Vector3 = ZERO
    angle_gains: Terms = Terms()
    """The kp, ki and kd in force. The plain law's gains are here too."""
    rate_gains: Terms = Terms()
    bandwidth_share: Vector3 = (1.0, 1.0, 1.0)
    """The kp in force over the config's."""
    backoff: tuple[Backoff | None, Backoff | None, Backoff | None] = (None, None, None)
    """The chief reason for each axis's share being under 1."""
    rate_source: RateSource = RateSource.VESSEL
    is_unresponsive: bool = False
    """Whether the inputs of some axis are seen to do nothing, or to act the wrong way."""
