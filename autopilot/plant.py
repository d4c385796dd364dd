"""The vessel model that estimation, control, identification and tuning share.

    I·dω/dt = effectiveness · Σ torque(kind, sense) · deflection(kind) + I·disturbance

Each kind of actuator follows the input in its own way (`Actuators`), and the sum acts a delay and
a lag later. `Plant` is what the game reports. `Corrections` is what identification adds to it.
Torques are divided by each axis's own moment of inertia, so they are in rad/s².
"""

import cmath
import math
from typing import NamedTuple

from autopilot.matrices import IDENTITY, determinant, inverse
from autopilot.signals import ZERO, Snapshot, Torques
from frames.algebra import Matrix3, Vector3, Wxyz

# These four are the game's defaults.
TICK_S = 0.02
WHEEL_LAG_S = 0.022
RCS_THRESHOLD = 0.05
SURFACE_RATE_PER_S = 1.67
GIMBAL_LAG_S = 0.05
"""A gimbal is instant or lags by about 0.1 s, and the game does not say which."""

# Far outside any vessel's. A report beyond these is a placeholder.
_AUTHORITY_RANGE_RAD_S2 = (1e-9, 1e6)
# Fins are taken to stand around a rocket if they give pitch and yaw the same torque, to within the
# first ratio, and the vessel is far easier to roll than an aircraft with its wings.
_ROUND_RATIO, _SLENDER_RATIO = 1.5, 8.0
_NO_AXIS = (False, False, False)


def clamp(value: float, limit: float) -> float:
    return limit if value > limit else -limit if value < -limit else value


def lag_share(lag_s: float, step_s: float) -> float:
    """The share of the gap that a first-order lag closes in one step."""
    return 1.0 - math.exp(-step_s / lag_s) if lag_s else 1.0


class ByKind(NamedTuple):
    """One number for each kind of actuator. Torque of an unknown kind counts as a wheel's."""

    wheel: float = 0.0
    rcs: float = 0.0
    gimbal: float = 0.0
    surface: float = 0.0


class Authority(NamedTuple):
    """The torque that the game reports for full input on one axis."""

    positive_rad_s2: ByKind
    negative_rad_s2: ByKind
    mean_rad_s2: float
    weaker_rad_s2: float
    """The total in the weaker of the two senses."""
    shares: ByKind
    """Each kind's share of the mean."""
    lag_s: float
    """The kinds' mean lag."""

    @classmethod
    def reported(cls, snapshot: Snapshot, axis: int, is_swapped: bool = False) -> "Authority":
        inertia_kg_m2, torques = snapshot.inertia_kg_m2[axis], snapshot.torque_n_m
        positive = _by_kind(torques, axis, inertia_kg_m2)
        negative = _by_kind(snapshot.negative_torque_n_m or torques, axis, inertia_kg_m2)
        return cls.of(negative, positive) if is_swapped else cls.of(positive, negative)

    @classmethod
    def of(cls, positive: ByKind, negative: ByKind) -> "Authority":
        senses = sum(positive), sum(negative)
        both = sum(senses)
        shares = ByKind(*[(positive[kind] + negative[kind]) / (both or 1.0) for kind in range(4)])
        lag_s = shares.wheel * WHEEL_LAG_S + shares.gimbal * GIMBAL_LAG_S
        return cls(positive, negative, both / 2, min(senses), shares, lag_s)


class Plant(NamedTuple):
    """A vessel as the game reports it."""

    axes: tuple[Authority, ...]
    in_air: bool = False
    torque_from_acceleration: Matrix3 = IDENTITY
    """The inertia tensor, with each row divided by its diagonal entry."""
    acceleration_from_torque: Matrix3 = IDENTITY
    has_shared_fins: bool = False
    """Whether the same fins serve all three axes, as on a rocket."""

    @property
    def surface_rate_per_s(self) -> float:
        """What one axis can count on. A shared fin at its top speed for one fails the others."""
        return SURFACE_RATE_PER_S / 2 if self.has_shared_fins else SURFACE_RATE_PER_S

    @classmethod
    def reported(cls, snapshot: Snapshot, is_swapped: tuple[bool, ...] = _NO_AXIS) -> "Plant":
        """Nonsense in the report counts as no torque, or as no products of inertia."""
        axes = tuple([Authority.reported(snapshot, axis, is_swapped[axis]) for axis in range(3)])
        (xx, yy, zz), (xy, xz, yz) = snapshot.inertia_kg_m2, snapshot.inertia_products_kg_m2
        (_, fins_y, fins_z), slender = snapshot.torque_n_m.surface, _SLENDER_RATIO * xx
        is_round = 0 < fins_y < _ROUND_RATIO * fins_z < _ROUND_RATIO**2 * fins_y
        plant = cls(axes, snapshot.in_air, has_shared_fins=is_round and slender < min(yy, zz))
        # Gimbals and fins push across the long axis wherever a bend has turned the control point,
        # so their torque does not roll the vessel as the products would have it.
        kept = 1 - axes[1].shares.gimbal - axes[1].shares.surface
        xy, xz = kept * xy, kept * xz
        if xx > 0 and yy > 0 and zz > 0 and (xy or xz or yz):
            tensor = ((1.0, xy / xx, xz / xx), (xy / yy, 1.0, yz / yy), (xz / zz, yz / zz, 1.0))
            # That of a real body lies between 0 and 1, and nears 0 only for a thin rod held askew.
            if 1e-4 < determinant(tensor) < 1.001:
                return plant._replace(
                    torque_from_acceleration=tensor, acceleration_from_torque=inverse(tensor)
                )
        return plant


class Mode(NamedTuple):
    """A bend η that adds to the measured attitude: η″ + 2·damping·Ω·η′ + Ω²·η = push."""

    hz: float
    damping: float

    def step(self, tick_s: float) -> tuple[complex, complex]:
        """The exact step, where η is the real part of q: q ← pole · q + weight · push."""
        swing = math.sqrt(1 - self.damping**2)
        root_per_s = math.tau * self.hz * complex(-self.damping, swing)
        pole = cmath.exp(root_per_s * tick_s)
        return pole, (pole - 1) / (1j * root_per_s * root_per_s.imag)


class Corrections(NamedTuple):
    """How the vessel differs from the game's report. The defaults trust the report."""

    effectiveness: Matrix3 = IDENTITY
    """True torque (rows) over reported torque (columns). A diagonal entry under zero is an input
    that acts the wrong way. The other entries are an input that also turns another axis."""
    delay_ticks: int = 2
    """From a snapshot until its command starts to act."""
    lag_s: Vector3 = ZERO
    """A lag on top of each kind's own."""
    responds: tuple[bool, ...] = (True, True, True)
    """False on an axis whose inputs do nothing."""
    is_confirmed: tuple[bool, ...] = _NO_AXIS
    """Whether a close fit has borne the axis's figures out."""
    is_swapped: tuple[bool, ...] = _NO_AXIS
    """Whether the report gives the axis's two senses the wrong way round. The game and kRPC do
    not order them alike for all kinds of actuator."""
    mode: Mode | None = None
    """The bend that shows in pitch and yaw, if one has been found."""
    mode_gain: float = 0.0
    """The push on that bend, over the reported torque."""


class State(NamedTuple):
    """The rigid body's motion, in body axes."""

    inertial_from_body: Wxyz
    rate_rad_s: Vector3
    disturbance_rad_s2: Vector3
    """All acceleration that the inputs do not account for: air, offset thrust, model errors."""
    lead_s: float = 0.0
    """How long after the snapshot this state lies."""


class Motion(NamedTuple):
    """What the vessel was told and what it did, from one snapshot to the next."""

    tick_s: float
    torques_rad_s2: list[Vector3]
    """For each tick, what its input gives by the game's report, before the delay."""
    turn_rad: Vector3
    is_blended: bool = False
    """Whether the turn is a mean of parts that bend apart, so that bending has been cancelled."""


class Actuators:
    """Where one axis's actuators stand, from -1 to 1."""

    def __init__(self) -> None:
        self.wheel = self.gimbal = self.surface = 0.0

    def step(self, input_: float, authority: Authority, tick_s: float) -> float:
        """Follow an input for one tick, and return the reported torque that results."""
        positive, negative, _, _, (wheel, rcs, gimbal, surface), _ = authority
        torque_rad_s2 = 0.0
        if wheel:
            self.wheel += (input_ - self.wheel) * lag_share(WHEEL_LAG_S, tick_s)
            torque_rad_s2 += self.wheel * (positive if self.wheel > 0 else negative).wheel
        if rcs and abs(input_) >= RCS_THRESHOLD:
            torque_rad_s2 += input_ * (positive if input_ > 0 else negative).rcs
        if gimbal:
            self.gimbal += (input_ - self.gimbal) * lag_share(GIMBAL_LAG_S, tick_s)
            torque_rad_s2 += self.gimbal * (positive if self.gimbal > 0 else negative).gimbal
        if surface:
            self.surface += clamp(input_ - self.surface, SURFACE_RATE_PER_S * tick_s)
            torque_rad_s2 += self.surface * (positive if self.surface > 0 else negative).surface
        return torque_rad_s2


def _by_kind(torques: Torques, axis: int, inertia_kg_m2: float) -> ByKind:
    if not inertia_kg_m2 > 0:
        return ByKind()
    least, most = _AUTHORITY_RANGE_RAD_S2
    wheel, rcs, gimbal, surface, other = [
        each if least < (each := kind[axis] / inertia_kg_m2) < most else 0.0 for kind in torques
    ]
    return ByKind(wheel + other, rcs, gimbal, surface)
