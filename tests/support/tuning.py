"""Flights of known craft, recorded in this process, for fitting and tuning."""

import math

from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.offline import Trial, moments
from autopilot.recording.recorder import Recorder
from autopilot.signals import Setpoint
from autopilot.sim.craft import Craft, load_craft
from autopilot.tuning.vessel_model import model_of_craft
from frames import Quaternion

SLOW = Config().updated(
    {"gains": {"all": {"angle": {"kp": 0.15}, "rate": {"kp": 0.6}}}, "limits": {"braking": 0.3}}
)
OSCILLATING = Config().updated(
    {"gains": {"all": {"angle": {"kp": 30, "ki": 20}, "rate": {"kp": 0.3, "ki": 30}}}}
)
TOUR_DEG = ((20, 10, 0), (-10, 0, 10))


def craft_like(name, /, **changes):
    return Craft.model_validate(dict(load_craft(name)) | changes)


def model_of(craft):
    return model_of_craft(craft, Config())


def in_pitch_alone(name, **changes):
    """A third of the work."""
    craft = craft_like(name, **changes)
    actuators = [dict(each) | {"torque": {"pitch": each.torque.pitch}} for each in craft.actuators]
    return craft_like(name, actuators=actuators, **changes)


def tour(craft, turns_deg=TOUR_DEG, leg_s=6.0, **options):
    """A trial that aims at each (roll, pitch, yaw) in turn."""
    setpoints = [
        Setpoint(Quaternion.from_euler("ZYX", [math.radians(angle) for angle in turn[::-1]]))
        for turn in turns_deg
    ]
    duration_s = leg_s * len(setpoints)
    return Trial(craft, duration_s, lambda time_s: setpoints[int(time_s / leg_s)], **options)


def record(path, trial, config=None, alter=lambda snapshot: snapshot):
    """Record the ticks that the controller sees. `alter` changes each snapshot on its way."""
    config = config or Config()
    controller = Controller(config)

    class Recorded:
        @staticmethod
        def step(snapshot, setpoint):
            snapshot = alter(snapshot._replace(vessel_name=trial.craft.name))
            command = controller.step(snapshot, setpoint)
            recorder.write(snapshot, setpoint, command, "tour")
            return command

    with Recorder(path, config, force=True, wait_for_disk=True) as recorder:
        for _ in moments(trial, Recorded):
            pass
    return path
