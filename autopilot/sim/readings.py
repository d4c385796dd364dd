"""Figures that both kinds of simulated vessel report."""

from typing import NamedTuple

from frames import Vector3

KINDS = ("wheel", "rcs", "gimbal", "surface")


class TorquePair(NamedTuple):
    """The sizes of the torque for a positive input and for a negative one."""

    positive: Vector3
    negative: Vector3


class SimPart(NamedTuple):
    name: str
    mass_kg: float
