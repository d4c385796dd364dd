"""Short in-process flights."""

import math

from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.offline import Trial, moments
from autopilot.signals import Setpoint
from autopilot.sim.craft import Craft, load_craft
from frames import Quaternion


def attitude(yaw=0.0, pitch=0.0, roll=0.0):
    return Quaternion.from_euler("ZYX", map(math.radians, (yaw, pitch, roll)))


def craft(name, **changes):
    return Craft.model_validate(dict(load_craft(name)) | changes)


def turn(vessel, duration_s, yaw=0.0, pitch=0.0, roll=0.0, **options):
    setpoint = Setpoint(attitude(yaw, pitch, roll))
    vessel = craft(vessel) if isinstance(vessel, str) else vessel
    return Trial(vessel, duration_s, lambda _: setpoint, **options)


class Tampered(Controller):
    """Passes each snapshot through `tamper(controller, snapshot)` first."""

    def __init__(self, tamper, config=None):
        super().__init__(config or Config())
        self._tamper = tamper

    def step(self, snapshot, setpoint):
        return super().step(self._tamper(self, snapshot), setpoint)


def fly(trial, controller=None, **config):
    return list(moments(trial, controller or Controller(Config().updated(config))))


def off_deg(moment):
    return math.degrees(
        moment.snapshot.inertial_from_body.angle_to(moment.setpoint.inertial_from_desired)
    )


def largest_input(flight, from_s=0.0, to_s=math.inf):
    return max(
        abs(each)
        for seen, _, command in flight
        if from_s <= seen.time_s < to_s
        for each in command.inputs
    )
