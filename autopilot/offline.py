"""Fly the controller against the simulator's vessel in one process, with no kRPC in between."""

import random
import struct
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autopilot.config.model import Config
from autopilot.control import attitude_error_rad
from autopilot.controller import Controller
from autopilot.figures import Figures, measure
from autopilot.signals import (
    MEASURED_PARTS,
    ZERO,
    Command,
    PartAttitude,
    Setpoint,
    Snapshot,
    Torques,
)
from autopilot.sim.craft import AnyCraft
from autopilot.sim.dynamics import Dynamics, make_dynamics
from autopilot.sim.readings import KINDS, TorquePair
from autopilot.sim.vessel import SimVessel
from frames import Quaternion, Vector3, ksp

RUNAWAY_RAD_S = 1000.0
"""A flight that spins this fast is lost, and soon cannot be simulated."""
_SINGLE_PRECISION = struct.Struct("4f")
_TICKS_PER_CHOICE = 50


@dataclass(frozen=True)
class Trial:
    """A flight to be flown. Attitudes and rates are in the right-handed convention."""

    craft: AnyCraft
    duration_s: float
    setpoint_at: Callable[[float], Setpoint]
    start_attitude: Quaternion = field(default_factory=Quaternion.identity)
    start_rate_rad_s: Vector3 = ZERO
    refits: tuple[tuple[float, AnyCraft], ...] = ()
    """Times, in order, at which the vessel becomes another craft."""
    late_share: float = 0.0
    """The share of commands that land one tick later than the craft's delay."""
    skipped_share: float = 0.0
    """The share of ticks that the controller never sees."""
    seed: int = 0
    inertial_airflow: Vector3 | None = None
    """Where the air turns the nose, if not to where it starts. For simple craft only."""
    frames_per_s: float | None = None
    """The game's frame rate, if it is so low that ticks come in bursts."""
    root_rate_only: bool = False
    """Whether snapshots come without parts, as from a server that has none."""


class Moment(NamedTuple):
    """One tick of a flight. On a skipped tick, the command is the one before."""

    snapshot: Snapshot
    setpoint: Setpoint
    command: Command


class Track(NamedTuple):
    """A whole flight, one row per tick."""

    time_s: NDArray[np.float64]
    error_rad: NDArray[np.float64]
    inputs: NDArray[np.float64]

    def figures(self) -> Figures:
        return measure(self.time_s, self.error_rad, self.inputs)


def fly_offline(trial: Trial, config: Config) -> Track:
    return track_of(moments(trial, Controller(config)))


def track_of(flight: Iterable[Moment]) -> Track:
    rows = np.array(
        [
            (seen.time_s, *attitude_error_rad(seen.inertial_from_body, setpoint), *command.inputs)
            for seen, setpoint, command in flight
        ]
    )
    return Track(rows[:, 0], rows[:, 1:4], rows[:, 4:])


def moments(trial: Trial, controller: Controller) -> Iterator[Moment]:
    """Fly tick by tick. The controller is told only what the game would report."""
    vessel = make_dynamics(
        trial.craft,
        Quaternion(*_wxyz(ksp.attitude_to_ksp(trial.start_attitude))),
        ksp.angular_velocity_to_ksp(trial.start_rate_rad_s),
        trial.seed,
    )
    if trial.inertial_airflow and isinstance(vessel, SimVessel):
        vessel.world_airflow = ksp.direction_to_ksp(trial.inertial_airflow)
    sensors = _Sensors(vessel, reads_parts=not trial.root_rate_only)
    luck = random.Random(trial.seed)
    refits = list(trial.refits)
    landing: dict[int, Vector3] = {}
    acting, command = ZERO, Command()
    time_s, tick = 0.0, 0
    while time_s < trial.duration_s - 1e-9:
        while refits and refits[0][0] <= time_s:
            vessel.refit(refits.pop(0)[1])
            sensors.choose_parts()
        tick_s = vessel.craft.tick
        if tick % _TICKS_PER_CHOICE == 0:
            sensors.choose_parts()
        snapshot, setpoint = sensors.snapshot(time_s), trial.setpoint_at(time_s)
        if luck.random() >= trial.skipped_share and _ends_frame(trial, time_s, tick_s):
            command = controller.step(snapshot, setpoint)
            late = luck.random() < trial.late_share
            landing[tick + vessel.craft.delay + late] = ksp.controls_to_ksp(command.inputs)
        yield Moment(snapshot, setpoint, command)
        acting = landing.pop(tick, acting)
        vessel.step(acting, tick_s)
        time_s, tick = time_s + tick_s, tick + 1


def _ends_frame(trial: Trial, time_s: float, tick_s: float) -> bool:
    """A slow game runs a frame's ticks in one burst, and the client sees only the last."""
    if trial.frames_per_s is None:
        return True
    frame, following = ((time_s + each) * trial.frames_per_s + 1e-6 for each in (0, tick_s))
    return int(following) > int(frame)


class _Sensors:
    """Reads a simulated vessel as the link reads the game's."""

    def __init__(self, vessel: Dynamics, *, reads_parts: bool) -> None:
        self._vessel, self._reads_parts = vessel, reads_parts
        self._serials: dict[str, int] = {}
        self._chosen: list[tuple[int, int, float]] = []
        self._pairs: list[TorquePair] = []

    def choose_parts(self) -> None:
        parts = self._vessel.parts() if self._reads_parts else []
        heaviest = sorted(enumerate(parts), key=lambda each: -each[1].mass_kg)[:MEASURED_PARTS]
        self._chosen = [
            (index, self._serials.setdefault(part.name, len(self._serials) + 1), part.mass_kg)
            for index, part in heaviest
        ]

    def snapshot(self, time_s: float) -> Snapshot:
        vessel = self._vessel
        pairs = [vessel.reported_torque_pair_n_m(kind) for kind in KINDS]
        if pairs != self._pairs:
            self._pairs = pairs
            self._positive, self._negative = (
                Torques(*map(ksp.per_axis_from_ksp, sense)) for sense in zip(*pairs, strict=True)
            )
        attitude = _as_streamed(vessel.sensed_attitude())
        inertial_rate_rad_s = ksp.angular_velocity_from_ksp(vessel.sense_world_rate_rad_s())
        (pitch, _, pitch_yaw), (roll_pitch, roll, roll_yaw), (_, _, yaw) = (
            vessel.inertia_tensor_kg_m2
        )
        return Snapshot(
            time_s,
            attitude,
            attitude.inverse().rotate(inertial_rate_rad_s),
            (roll, pitch, yaw),
            self._positive,
            in_air=vessel.is_in_air,
            negative_torque_n_m=self._negative,
            inertia_products_kg_m2=(roll_pitch, roll_yaw, pitch_yaw),
            dynamic_pressure_pa=vessel.dynamic_pressure_pa,
            parts=tuple(
                PartAttitude(serial, mass_kg, _as_streamed(vessel.world_from_part(index)))
                for index, serial, mass_kg in self._chosen
            ),
        )


def _as_streamed(rotation: Quaternion) -> Quaternion:
    w, x, y, z = _SINGLE_PRECISION.unpack(_SINGLE_PRECISION.pack(*rotation))
    return ksp.attitude_from_ksp((x, y, z, w))


def _wxyz(xyzw: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    x, y, z, w = xyzw
    return (w, x, y, z)
