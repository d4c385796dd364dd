"""Flights to report on, and a browser to read the reports in."""

import contextlib
import math
import shutil

from scipy.spatial.transform import Rotation

from autopilot.config.model import Config
from autopilot.recording.flight import load_flight
from autopilot.recording.recorder import Recorder
from autopilot.signals import ZERO, Command, Setpoint, Snapshot, Torques
from frames import Quaternion

TICK_S = 0.02
DEFAULTS = Config()


def record(path, ticks, config=DEFAULTS):
    """Write ticks of (snapshot, setpoint, command, label), and read them back as a flight."""
    with Recorder(path, config, wait_for_disk=True) as recorder:
        for tick in ticks:
            recorder.write(*tick)
    return load_flight(path)


def pitched(angle_deg):
    return Quaternion.from_rotation_vector((0.0, math.radians(angle_deg), 0.0))


def scripted(duration_s, pitch_deg, target_deg=lambda _: 0.0, **command):
    """The ticks of a motion in pitch that is given by functions of time, with no controller."""
    for tick in range(round(duration_s / TICK_S)):
        time_s = tick * TICK_S
        pitch, target = pitch_deg(time_s), target_deg(time_s)
        rate_rad_s = math.radians(pitch_deg(time_s + 1e-4) - pitch) / 1e-4
        yield (
            Snapshot(time_s, pitched(pitch), (0.0, rate_rad_s, 0.0), (1.0, 1.0, 1.0), Torques()),
            Setpoint(pitched(target)),
            Command(
                error_rad=(0.0, math.radians(target - pitch), 0.0), authority_rad_s2=(1.0, 1.0, 1.0)
            )._replace(**command),
            f"pitch {target:.2f}°",
        )


# Any frame that is not the stars' own, so that leaving it out would show.
SURFACE = Quaternion.from_rotation_vector((0.4, -1.1, 2.0))


def on_navball(heading_deg, pitch_deg, roll_deg):
    """The attitude that shows these angles in `SURFACE`, by way of SciPy."""
    turn = Rotation.from_euler("ZYX", (heading_deg, pitch_deg, roll_deg), degrees=True)
    x, y, z, w = turn.as_quat().tolist()
    return SURFACE * Quaternion(w, x, y, z)


def over_the_surface(attitudes, target, **setpoint):
    """The ticks of a vessel that goes through these attitudes, with the surface frame."""
    for tick, attitude in enumerate(attitudes):
        snapshot = Snapshot(tick * TICK_S, attitude, ZERO, (1.0, 1.0, 1.0), Torques())
        yield snapshot, Setpoint(target, **setpoint), Command(), "target", SURFACE


@contextlib.contextmanager
def chromium():
    """The system's browser without WebGL, which the page must not need."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-3d-apis"]
        )
        yield browser
        browser.close()
