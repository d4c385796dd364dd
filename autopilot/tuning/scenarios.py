"""The benchmark's flights, and what the in-game autopilots score on them."""

import csv
import math
from typing import Any, NamedTuple

import yaml

from autopilot.files import BUNDLED_CONFIGS
from autopilot.signals import AXES, Setpoint
from autopilot.sim.craft import Craft, load_craft
from autopilot.tuning.offline import Trial
from frames import Quaternion

BANG_BANG = "bang-bang"
_FOLDER = BUNDLED_CONFIGS / "benchmark"
_FLIGHT_KEYS = ("craft", "duration", "target", "rates", "frame_rate")


class PeerScore(NamedTuple):
    """None is a flight that never settled, or a figure that does not apply."""

    settle_s: float | None
    hold_deg: float | None
    effort_s: float | None
    chatter: float | None


def load_scenarios() -> dict[str, Trial]:
    entries = yaml.safe_load((_FOLDER / "scenarios.yaml").read_text(encoding="utf-8"))
    return {name: _trial(entry) for name, entry in entries.items()}


def load_peers() -> dict[str, dict[str, PeerScore]]:
    """Scores by scenario, then by controller."""
    peers: dict[str, dict[str, PeerScore]] = {}
    with (_FOLDER / "peers.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            score = PeerScore(*(float(row[key]) if row[key] else None for key in PeerScore._fields))
            peers.setdefault(row["scenario"], {})[row["controller"]] = score
    return peers


def _trial(entry: dict[str, Any]) -> Trial:
    changes = {key: value for key, value in entry.items() if key not in _FLIGHT_KEYS}
    craft = Craft.model_validate(dict(load_craft(entry["craft"])) | changes)
    roll, pitch, yaw = (math.radians(entry.get("target", {}).get(axis, 0)) for axis in AXES)
    frame_from_desired = Quaternion.from_euler("ZYX", (yaw, pitch, roll))
    frame_rate_rad_s = math.radians(entry.get("frame_rate", 0))

    def setpoint_at(time_s: float) -> Setpoint:
        inertial_from_frame = Quaternion.from_rotation_vector((0, 0, frame_rate_rad_s * time_s))
        return Setpoint(inertial_from_frame * frame_from_desired, (0.0, 0.0, frame_rate_rad_s))

    roll, pitch, yaw = (math.radians(entry.get("rates", {}).get(axis, 0)) for axis in AXES)
    return Trial(craft, entry["duration"], setpoint_at, start_rate_rad_s=(roll, pitch, yaw))
