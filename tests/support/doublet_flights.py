"""Fly doublets on the simulator's vessel in this process, with no kRPC in between."""

import math
from typing import NamedTuple

from autopilot.checkup.doublets import Doublets
from autopilot.offline import Trial, moments
from autopilot.signals import Command
from autopilot.sim.craft import Craft, load_craft
from frames import Quaternion


class Outcome(NamedTuple):
    answers: list
    duration_s: float
    fastest_rad_s: float
    left_rad_s: float


def craft_like(name, **changes):
    return Craft.model_validate(dict(load_craft(name)) | changes)


class _Driver:
    """Stands where the controller would."""

    doublets, is_done = None, False

    def step(self, snapshot, _setpoint):
        if self.doublets is None:
            self.doublets = Doublets(snapshot)
            self._steps = self.doublets.steps()
            return Command(next(self._steps))
        try:
            return Command(self._steps.send(snapshot))
        except StopIteration:
            self.is_done = True
            return Command()


def fly_doublets(craft, **options):
    driver, seen = _Driver(), []
    askew = Quaternion.from_rotation_vector((0.3, -1.0, 0.7))
    flight = moments(Trial(craft, 60.0, lambda _: None, askew, **options), driver)
    while not driver.is_done:
        seen.append(next(flight).snapshot)
    # Over a long coast, any swaying averages out.
    end, later = seen[-1], [next(flight).snapshot for _ in range(200)][-1]
    coasted_rad = end.inertial_from_body.angle_to(later.inertial_from_body)
    return Outcome(
        [driver.doublets.answers[axis] for axis in range(3)],
        end.time_s,
        max(math.hypot(*each.rate_rad_s) for each in seen),
        coasted_rad / (later.time_s - end.time_s),
    )
