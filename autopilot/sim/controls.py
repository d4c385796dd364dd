"""A vessel's controls: what clients wrote, the wait until it acts, and what SAS adds."""

import math
from collections import deque
from collections.abc import Callable
from enum import Enum

from autopilot.sim.craft import AXES
from autopilot.sim.dynamics import Dynamics
from autopilot.sim.kepler import Conic
from autopilot.sim.readings import KINDS
from autopilot.sim.vectors import ZERO, Y, length, scale
from frames.algebra import Vector3
from frames.quaternion import Quaternion

_SAS_ANGLE_GAIN_PER_S = 1.0
_SAS_RATE_GAIN_PER_S = 4.0
_SAS_LOCK_RATE_RAD_S = 0.005


class SASMode(Enum):
    STABILITY_ASSIST = 0
    MANEUVER = 1
    PROGRADE = 2
    RETROGRADE = 3
    NORMAL = 4
    ANTI_NORMAL = 5
    RADIAL = 6
    ANTI_RADIAL = 7
    TARGET = 8
    ANTI_TARGET = 9


_OPPOSITE_SAS_MODES = (
    SASMode.RETROGRADE,
    SASMode.ANTI_NORMAL,
    SASMode.ANTI_RADIAL,
    SASMode.ANTI_TARGET,
)


def clamp(value: float, least: float = -1.0) -> float:
    """Hold an input within its range. NaN does nothing."""
    return 0.0 if math.isnan(value) else max(least, min(1.0, value))


class Controls:
    """Triples are (pitch, roll, yaw)."""

    def __init__(self) -> None:
        self.inputs: Vector3 = ZERO
        """What clients last wrote. It stays until they write again."""
        self.applied: Vector3 = ZERO
        """What acted in the last tick, SAS included."""
        self.throttle = 0.0
        self.rcs = True
        self.sas = False
        self.sas_mode = SASMode.STABILITY_ASSIST
        self._sas_lock: Quaternion | None = None
        self._on_the_way: deque[Vector3] = deque()

    def write(self, axis: str, value: float) -> None:
        inputs = list(self.inputs)
        inputs[AXES.index(axis)] = clamp(value)
        self.inputs = (inputs[0], inputs[1], inputs[2])

    def clear(self) -> None:
        """Forget every input, as loading a scene does."""
        self.inputs = self.applied = ZERO
        self._on_the_way.clear()

    def set_sas(self, on: bool) -> None:
        if on != self.sas:
            self.sas, self.sas_mode, self._sas_lock = on, SASMode.STABILITY_ASSIST, None

    def take_delayed_inputs(self, delay_ticks: int) -> Vector3:
        """The inputs that act in this tick."""
        # An answer to one tick's update is read in the next, which is the first tick of delay.
        self._on_the_way.append(self.inputs)
        while len(self._on_the_way) > delay_ticks:
            self._on_the_way.popleft()
        return self._on_the_way[0] if len(self._on_the_way) == delay_ticks else ZERO

    def sas_direction(
        self, orbit: Conic, burn_m_s: Vector3 | None, toward_target: Callable[[], Vector3 | None]
    ) -> Vector3 | None:
        """Where SAS points the nose, in world axes. None means that it only holds."""
        mode, direction = self.sas_mode, None
        match mode:
            case SASMode.MANEUVER:
                direction = burn_m_s
            case SASMode.PROGRADE | SASMode.RETROGRADE:
                direction = orbit.prograde
            case SASMode.NORMAL | SASMode.ANTI_NORMAL:
                direction = orbit.normal
            case SASMode.RADIAL | SASMode.ANTI_RADIAL:
                direction = orbit.radial
            case SASMode.TARGET | SASMode.ANTI_TARGET:
                direction = toward_target()
        return scale(direction, -1) if direction and mode in _OPPOSITE_SAS_MODES else direction

    def sas_inputs(self, vessel: Dynamics, world_direction: Vector3 | None) -> Vector3:
        """Point the nose if there is a direction. Otherwise stop turning, then hold."""
        attitude, rate_rad_s = vessel.world_from_body, vessel.body_rate_rad_s
        if world_direction is not None and any(world_direction):
            self._sas_lock = Quaternion.between(attitude.rotate(Y), world_direction) * attitude
        elif self._sas_lock is None and length(rate_rad_s) < _SAS_LOCK_RATE_RAD_S:
            self._sas_lock = attitude
        error_rad = (attitude.inverse() * (self._sas_lock or attitude)).to_rotation_vector()
        torques = zip(*map(vessel.reported_torque_n_m, KINDS), strict=True)
        pitch, roll, yaw = (
            _sas_input(error_rad[axis], rate_rad_s[axis], sum(torque) / vessel.inertia_kg_m2[axis])
            for axis, torque in enumerate(torques)
        )
        return (pitch, roll, yaw)


def _sas_input(error_rad: float, rate_rad_s: float, authority_rad_s2: float) -> float:
    if not authority_rad_s2:
        return 0.0
    stoppable_rad_s = math.sqrt(authority_rad_s2 * abs(error_rad))
    wanted_rad_s = min(_SAS_ANGLE_GAIN_PER_S * abs(error_rad), stoppable_rad_s)
    miss_rad_s = math.copysign(wanted_rad_s, error_rad) - rate_rad_s
    # A positive input is a negative torque about KSP's axes.
    return clamp(-_SAS_RATE_GAIN_PER_S * miss_rad_s / authority_rad_s2)
