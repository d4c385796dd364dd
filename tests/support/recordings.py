"""Recordings and other programs' logs, made in this process."""

import csv
import math
from dataclasses import replace

from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.offline import Trial, moments
from autopilot.recording.recorder import Recorder
from autopilot.signals import Setpoint, Standby
from autopilot.sim.craft import load_craft
from frames import Quaternion

SOFT = Config().updated({"gains": {"all": {"angle": {"kp": 1.0}, "rate": {"kp": 3.0}}}})
LAUNCH_TIME_S = 123456789.123456


def slew(duration_s=2.0, turn_rad=(0.1, 0.2, -0.15)):
    setpoint = Setpoint(Quaternion.from_rotation_vector(turn_rad), (0.001, 0.0, -0.002))
    return Trial(load_craft("capsule"), duration_s, lambda _: setpoint)


class EventfulController:
    """Flies and records, through staging, a standby, warp, a change of gains and a quickload."""

    def __init__(self, recorder, name, every):
        self.ticks = []
        self._controller = Controller(Config())
        self._recorder, self._name, self._every = recorder, name, every

    def step(self, snapshot, setpoint):
        phase, into_phase = divmod(len(self.ticks), self._every)
        if (phase, into_phase) == (6, 0):
            self._controller.configure(SOFT)
            self._recorder.config_changed(SOFT)
        snapshot = snapshot._replace(
            time_s=LAUNCH_TIME_S + snapshot.time_s - (30.0 if phase >= 8 else 0.0),
            standby={2: Standby.SAS_ON, 4: Standby.RAILS_WARP}.get(phase),
            vessel_name=self._name,
            stage=3 if phase < 1 else 2,
            vessel_serial=int(phase >= 1),
        )
        command = self._controller.step(snapshot, setpoint)
        self._recorder.write(snapshot, setpoint, command, "prograde, roll 5°")
        self.ticks.append((snapshot, setpoint, command))
        return command


def record_eventful(path, name="Kerbal X", rows=200):
    """Ten phases of equal length. Returns each tick's snapshot, setpoint and command."""
    with Recorder(path, Config(), wait_for_disk=True) as recorder:
        controller = EventfulController(recorder, name, rows // 10)
        for _ in moments(slew(rows * 0.02), controller):
            pass
    return controller.ticks


def record_slews(path, duration_s, every_s=20.0):
    """A long flight that turns to a new attitude every so often."""

    def setpoint_at(time_s):
        turn = time_s // every_s + 1
        return Setpoint(Quaternion.from_rotation_vector([math.sin(turn * n) for n in (1, 2, 3)]))

    trial = replace(slew(duration_s), setpoint_at=setpoint_at)
    with Recorder(path, Config(), wait_for_disk=True) as recorder:
        for moment in moments(trial, Controller(Config())):
            recorder.write(*moment, "surface heading 90°, pitch 45°")


def read_cells(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def write_cells(path, rows, encoding="utf-8", **dialect):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, **dialect).writerows(rows)
    return path
