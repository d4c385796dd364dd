"""Fly the controller against the simulator's vessel in one process, with no kRPC in between."""

import random
import struct
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autopilot.config.model import Config
from autopilot.control import Controller, attitude_error_rad
from autopilot.figures import Figures, measure
from autopilot.signals import ZERO, Command, Setpoint, Snapshot, Torques
from autopilot.sim.craft import Craft
from autopilot.sim.vessel import SimVessel
from frames import Quaternion, Vector3, ksp

RUNAWAY_RAD_S = 1000.0
"""A flight that spins this fast is lost, and soon cannot be simulated."""
_SINGLE_PRECISION = struct.Struct("4f")


@dataclass(frozen=True)
class Trial:
    """A flight to be flown. Attitudes and rates are in the right-handed convention."""

    craft: Craft
    duration_s: float
    setpoint_at: Callable[[float], Setpoint]
    start_attitude: Quaternion = field(default_factory=Quaternion.identity)
    start_rate_rad_s: Vector3 = ZERO
    refits: tuple[tuple[float, Craft], ...] = ()
    """Times, in order, at which the vessel becomes another craft."""
    late_share: float = 0.0
    """The share of commands that land one tick later than the craft's delay."""
    skipped_share: float = 0.0
    """The share of ticks that the controller never sees."""
    seed: int = 0
    inertial_airflow: Vector3 | None = None
    """Where the air turns the nose, if not to where it starts."""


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
    vessel = SimVessel(
        trial.craft,
        Quaternion(*_wxyz(ksp.attitude_to_ksp(trial.start_attitude))),
        ksp.angular_velocity_to_ksp(trial.start_rate_rad_s),
        trial.seed,
    )
    if trial.inertial_airflow:
        vessel.world_airflow = ksp.direction_to_ksp(trial.inertial_airflow)
    luck = random.Random(trial.seed)
    refits = list(trial.refits)
    torques = _reported_torques(vessel)
    landing: dict[int, Vector3] = {}
    acting, command = ZERO, Command()
    time_s, tick = 0.0, 0
    while time_s < trial.duration_s - 1e-9:
        while refits and refits[0][0] <= time_s:
            vessel.refit(refits.pop(0)[1])
            torques = _reported_torques(vessel)
        snapshot, setpoint = _snapshot(vessel, time_s, torques), trial.setpoint_at(time_s)
        if luck.random() >= trial.skipped_share:
            command = controller.step(snapshot, setpoint)
            late = luck.random() < trial.late_share
            landing[tick + vessel.craft.delay + late] = ksp.controls_to_ksp(command.inputs)
        yield Moment(snapshot, setpoint, command)
        acting = landing.pop(tick, acting)
        vessel.step(acting, vessel.craft.tick)
        time_s, tick = time_s + vessel.craft.tick, tick + 1


def _snapshot(vessel: SimVessel, time_s: float, torques: Torques) -> Snapshot:
    w, x, y, z = _SINGLE_PRECISION.unpack(_SINGLE_PRECISION.pack(*vessel.sensed_attitude()))
    attitude = ksp.attitude_from_ksp((x, y, z, w))
    inertial_rate_rad_s = ksp.angular_velocity_from_ksp(vessel.sense_world_rate_rad_s())
    return Snapshot(
        time_s,
        attitude,
        attitude.inverse().rotate(inertial_rate_rad_s),
        ksp.per_axis_from_ksp(vessel.inertia_kg_m2),
        torques,
        in_air=vessel.craft.air is not None,
    )


def _reported_torques(vessel: SimVessel) -> Torques:
    return Torques(*(ksp.per_axis_from_ksp(vessel.reported_torque_n_m(k)) for k in Torques._fields))


def _wxyz(xyzw: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    x, y, z, w = xyzw
    return (w, x, y, z)
