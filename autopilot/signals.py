"""What goes into the controller and what comes out, once per tick.

Everything is right-handed, in radians and SI units. Body axes are forward, right and down, so
a per-axis triple is (roll, pitch, yaw).
"""

from enum import Enum
from typing import NamedTuple

from frames import Quaternion, Vector3

AXES = ("roll", "pitch", "yaw")
ZERO: Vector3 = (0.0, 0.0, 0.0)


class Standby(Enum):
    """Why the vessel must not be steered. Recordings store the name; people read the value."""

    RAILS_WARP = "time warp is on"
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


class Snapshot(NamedTuple):
    """What the game reported on one tick. Any number may be nonsense; the controller copes."""

    time_s: float
    inertial_from_body: Quaternion
    rate_rad_s: Vector3
    """Angular velocity against the stars, in body axes."""
    inertia_kg_m2: Vector3
    torque_n_m: Torques
    in_air: bool = False
    grounded: bool = False
    """Landed or splashed down: the ground may hold the vessel, so nothing is learned."""
    standby: Standby | None = None
    vessel_serial: int = 0
    """Changes when what was learned no longer holds: staging, docking, a new control point."""
    vessel_name: str = ""
    stage: int = 0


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


class Terms(NamedTuple):
    """The three terms of a PID loop, per axis."""

    p: Vector3 = ZERO
    i: Vector3 = ZERO
    d: Vector3 = ZERO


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
    """The bending frequency being kept out of the loop, or zero."""
