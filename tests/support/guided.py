"""Guidance on made-up ticks, and guidance flown with the controller in one process."""

import math

import numpy as np

from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.guidance import Guidance, Surroundings
from autopilot.offline import moments
from autopilot.signals import ZERO, Snapshot, Torques
from frames import Quaternion

TICK_S = 0.02
LEVEL = Quaternion.identity()
NOSE = (1, 0, 0)
UP = (0, 0, -1)
# North, east and down stand still here, so that they are also the inertial axes.
FLAT_WORLD = Surroundings(LEVEL)


def snapshot(tick=0, attitude=LEVEL, rate=ZERO, **fields):
    return Snapshot(tick * TICK_S, attitude, rate, (1, 1, 1), Torques(), **fields)


def setpoint_of(target, seen=None, **surroundings):
    return Guidance().aim(target, seen or snapshot(), FLAT_WORLD._replace(**surroundings)).setpoint


def between_deg(a, b):
    return math.degrees(math.atan2(np.linalg.norm(np.cross(a, b)), np.dot(a, b)))


def towards(heading_deg, pitch_deg):
    heading, pitch = math.radians(heading_deg), math.radians(pitch_deg)
    level = math.cos(pitch)
    return (level * math.cos(heading), level * math.sin(heading), -math.sin(pitch))


class _Guided(Controller):
    def __init__(self, target_at, surroundings_at, readings):
        super().__init__(Config())
        self._guidance = Guidance()
        self._readings = readings
        self._target_at, self._surroundings_at = target_at, surroundings_at

    def step(self, seen, _, *args, **options):
        seen = seen._replace(**self._readings)
        aim = self._guidance.aim(self._target_at(seen.time_s), seen, self._surroundings_at(seen))
        return super().step(seen, aim.setpoint, *args, **options)


def fly_guided(trial, target, surroundings_at=lambda seen: FLAT_WORLD, **readings):
    """Pairs of a snapshot and the inputs. The target may be a function of the time."""
    guided = _Guided(target if callable(target) else lambda _: target, surroundings_at, readings)
    return [(moment.snapshot, moment.command.inputs) for moment in moments(trial, guided)]
