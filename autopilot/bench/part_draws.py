"""Random flights of craft that are built from parts, and the rule that leaves some out."""

import math
from typing import NamedTuple

import numpy as np

from autopilot.bench import shipyard
from autopilot.bench.flights import trial_of
from autopilot.bench.luck import Luck
from autopilot.bench.shipyard import Keys
from autopilot.figures import HOLD_WINDOW_S
from autopilot.offline import Trial
from autopilot.signals import AXES
from autopilot.sim.parts.assembly import PartsVessel
from autopilot.sim.parts.blueprint import PartsCraft
from autopilot.sim.readings import KINDS
from frames import Quaternion, ksp

FAMILIES = ("stack", "launcher", "station", "slow aircraft", "finned launcher", "quick aircraft")
NO_TORQUE = "holding the target needs over 90% of an input"
_MOST_TRIM = 0.9
_LONGEST_TURN_S = 16.0
_AIR_FLIGHT_S = 30.0
_TRIM_STEP = 0.1
# An aircraft's path follows its nose within a second, and a rocket's far more slowly.
_AIRCRAFT_GLIDE_S, _ROCKET_GLIDE_S = 0.125, 0.5


class PartDraw(NamedTuple):
    family: str
    craft: PartsCraft
    flight: Keys
    """The keys of a flight, as in configs/benchmark/proving-ground.yaml."""

    def trial(self) -> Trial:
        return trial_of(self.flight | {"craft": self.craft})


def family_of(number: int) -> str:
    """The families take turns, so any six draws in a row hold one of each."""
    return FAMILIES[number % len(FAMILIES)]


def draw_parts(seed: int, number: int) -> PartDraw:
    luck, family = Luck(f"parts/{seed}/{number}"), family_of(number)
    flight: Keys | None = None
    if family.endswith("aircraft"):
        speeds_deg_s = (12, 40) if family == "slow aircraft" else (60, 250)
        keys = shipyard.aircraft(luck, surface_deg_s=luck.spread(*speeds_deg_s))
        target = {"yaw": luck.uniform(-12, 12), "pitch": luck.uniform(0, 15)}
        flight = {"target": target | {"roll": luck.uniform(-10, 10)}, "duration": _AIR_FLIGHT_S}
    elif family.endswith("launcher"):
        keys = shipyard.launcher(luck, has_fins=family == "finned launcher")
        if family == "finned launcher" or luck.chance(0.75):
            keys["air"], flight = _ascent(luck)
    else:
        keys = shipyard.stack(luck) if family == "stack" else shipyard.station(luck)
        keys["tick"] = luck.choice((0.04, 0.06, 0.08)) if luck.chance(0.15) else 0.02
    craft = PartsCraft.model_validate(keys | {"name": family})
    return PartDraw(family, craft, flight or _turn_in_vacuum(luck, craft))


def lacks_torque(draw: PartDraw) -> bool:
    """Whether the actuators could not balance the air and the thrust along the flight.

    No controller takes part. The craft is carried, unbent, to its target over the first half of
    the flight and held there, and at each step the inputs that balance it are solved for. A rocket
    must be balanced all the way, or it flips. An aircraft only lags, so only its end counts.
    """
    if not (draw.craft.air or draw.craft.throttle):
        return False
    trial, vessel, trim = draw.trial(), PartsVessel(draw.craft), np.zeros(3)
    step_s, judged_from_s = _ROCKET_GLIDE_S, 0.0
    if draw.family.endswith("aircraft"):
        step_s, judged_from_s = _AIRCRAFT_GLIDE_S, trial.duration_s - HOLD_WINDOW_S
    for time_s in np.arange(0, trial.duration_s, step_s).tolist():
        desired = trial.setpoint_at(time_s).inertial_from_desired
        share = 1.0 if "sweep" in draw.flight else min(1.0, 2 * time_s / trial.duration_s)
        x, y, z, w = ksp.attitude_to_ksp(Quaternion.identity().slerp(desired, share))
        vessel.world_from_body = Quaternion(w, x, y, z)
        # One step of Newton's method is enough, since each starts from the last trim.
        tried = np.vstack([trim, trim + _TRIM_STEP * np.eye(3)]).tolist()
        forces, torques = np.swapaxes([vessel.steady_load(tuple(u)) for u in tried], 0, 1)
        change = np.linalg.lstsq((torques[1:] - torques[0]).T, -torques[0], rcond=None)[0]
        needed = trim + _TRIM_STEP * change
        if time_s >= judged_from_s and np.abs(needed).max() > _MOST_TRIM:
            return True
        trim = needed.clip(-_MOST_TRIM, _MOST_TRIM)
        vessel.glide(tuple((forces[0] + change @ (forces[1:] - forces[0])).tolist()), step_s)
    return False


def _ascent(luck: Luck) -> tuple[Keys, Keys]:
    """A stretch of a climb, from the pad or from on the way, with a step or a pitch-over."""
    speed_m_s = 0.0 if luck.chance(0.2) else luck.uniform(40, 350)
    altitude_m = speed_m_s**2 / (2 * luck.uniform(5, 12))
    air = {"up": (0, 1, 0), "altitude": altitude_m, "velocity": (0, speed_m_s, 0)}
    axis = luck.choice(("pitch", "yaw"))
    if luck.chance(0.5):
        aim: Keys = {"sweep": {"from": luck.uniform(1, 6), axis: luck.either_way(0.3, 1.2)}}
    else:
        aim = {"target": {axis: luck.either_way(2, 6), "roll": luck.uniform(-30, 30)}}
    return air, aim | {"duration": _AIR_FLIGHT_S}


def _turn_in_vacuum(luck: Luck, craft: PartsCraft) -> Keys:
    """Any turn that full torque on the weakest axis could make in 16 s, with time to settle."""
    vessel = PartsVessel(craft)
    torques_n_m = np.sum([vessel.reported_torque_pair_n_m(kind) for kind in KINDS], axis=0)
    weakest_rad_s2 = float((torques_n_m / vessel.inertia_kg_m2).min())
    most_rad = min(math.pi, weakest_rad_s2 * (_LONGEST_TURN_S / 2) ** 2)
    angle_rad = most_rad * luck.uniform(0.1, 1)
    turn = Quaternion.from_axis_angle([luck.gauss(0, 1) for _ in AXES], angle_rad)
    angles_deg = map(math.degrees, turn.to_euler("ZYX"))
    flight: Keys = {"target": dict(zip(reversed(AXES), angles_deg, strict=True))}
    turn_s = 2 * math.sqrt(angle_rad / weakest_rad_s2)
    if luck.chance(0.2):
        # A tumble that full torque could stop in two seconds.
        most_deg_s = math.degrees(min(0.3, 2 * weakest_rad_s2))
        flight["rates"] = {axis: luck.uniform(-most_deg_s, most_deg_s) for axis in AXES}
        turn_s += 2
    return flight | {"duration": math.ceil(20 + 2 * turn_s)}
