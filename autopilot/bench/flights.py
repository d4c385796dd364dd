"""The bundled sets of flights, and what the in-game autopilots score on them."""

import csv
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import yaml

from autopilot.files import BUNDLED_CONFIGS
from autopilot.offline import Trial
from autopilot.signals import AXES, ZERO, Setpoint
from autopilot.sim.craft import AnyCraft, Craft, load_craft
from autopilot.sim.parts.blueprint import PartsCraft
from frames import Quaternion, Vector3

BANG_BANG = "bang-bang"
SIMPLE, PROVING_GROUND, FAULTS = "scenarios", "proving-ground", "faults"
WEAK_RCS, FRAME_RATES = "weak-rcs", "frame-rates"
_PEER_FILES = {SIMPLE: "peers.csv", PROVING_GROUND: "proving-ground-peers.csv"}
_FOLDER = BUNDLED_CONFIGS / "benchmark"
_FLIGHT_KEYS = ("craft", "duration", "target", "rates", "frame_rate", "sweep", "frames", "right")


class PeerScore(NamedTuple):
    """None is a flight that never settled, or a figure that does not apply."""

    settle_s: float | None
    hold_deg: float | None
    effort_s: float | None
    chatter: float | None


def load_entries(flight_set: str) -> dict[str, dict[str, Any]]:
    """A set's flights as its file gives them."""
    return dict(yaml.safe_load((_FOLDER / f"{flight_set}.yaml").read_text(encoding="utf-8")))


def load_scenarios(flight_set: str = SIMPLE) -> dict[str, Trial]:
    return {name: trial_of(entry) for name, entry in load_entries(flight_set).items()}


def load_peers(flight_set: str = SIMPLE) -> dict[str, dict[str, PeerScore]]:
    """Scores by flight, then by controller."""
    peers: dict[str, dict[str, PeerScore]] = {}
    with (_FOLDER / _PEER_FILES[flight_set]).open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            score = PeerScore(*(float(row[key]) if row[key] else None for key in PeerScore._fields))
            peers.setdefault(row["scenario"], {})[row["controller"]] = score
    return peers


def trial_of(entry: Mapping[str, Any]) -> Trial:
    """A flight from its keys. `craft` is a bundled name or a craft, and other keys change it."""
    craft = _craft_of(entry)
    frame_rate_rad_s = math.radians(entry.get("frame_rate", 0))
    target_rad, sweep = _radians(entry.get("target", {})), entry.get("sweep", {})
    sweep_rad_s = _radians(sweep)

    def swept(time_s: float) -> Quaternion:
        swept_s = min(max(0.0, time_s - sweep.get("from", 0)), sweep.get("for", math.inf))
        roll, pitch, yaw = (a + b * swept_s for a, b in zip(target_rad, sweep_rad_s, strict=True))
        return Quaternion.from_euler("ZYX", (yaw, pitch, roll))

    still = Setpoint(swept(0.0))

    def setpoint_at(time_s: float) -> Setpoint:
        if sweep:
            # As in flight, the rate is known only from where the target has been.
            desired = swept(time_s)
            x, y, z = (desired * swept(time_s - craft.tick).inverse()).to_rotation_vector()
            return Setpoint(desired, (x / craft.tick, y / craft.tick, z / craft.tick))
        if frame_rate_rad_s:
            turn = Quaternion.from_rotation_vector((0, 0, frame_rate_rad_s * time_s))
            return Setpoint(turn * still.inertial_from_desired, (0.0, 0.0, frame_rate_rad_s))
        return still

    rates_rad_s = _radians(entry["rates"]) if "rates" in entry else ZERO
    return Trial(
        craft,
        entry["duration"],
        setpoint_at,
        start_rate_rad_s=rates_rad_s,
        frames_per_s=entry.get("frames"),
    )


def _craft_of(entry: Mapping[str, Any]) -> AnyCraft:
    changes = {key: value for key, value in entry.items() if key not in _FLIGHT_KEYS}
    if "craft" not in entry:
        return PartsCraft(**changes) if "parts" in changes else Craft(**changes)
    base = load_craft(entry["craft"]) if isinstance(entry["craft"], str) else entry["craft"]
    craft: AnyCraft = type(base).model_validate(dict(base) | changes)
    return craft


def _radians(angles_deg: Mapping[str, float]) -> Vector3:
    roll, pitch, yaw = (math.radians(angles_deg.get(axis, 0)) for axis in AXES)
    return (roll, pitch, yaw)
