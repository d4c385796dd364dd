import csv
from pathlib import Path

import pytest

from autopilot.bench.flights import load_scenarios
from autopilot.sim.craft import AXES, Craft
from autopilot.sim.vessel import SimVessel

with (Path(__file__).parents[1] / "data" / "open_loop.csv").open() as file:
    REFERENCE = list(csv.DictReader(file))


def command(tick):
    return (0.0, 0.0, 0.0) if tick < 0 else (0.8, -0.3, 0.03) if tick < 40 else (-0.5, 0.2, 0.6)


@pytest.mark.parametrize("scenario", sorted({row["scenario"] for row in REFERENCE}))
def test_matches_the_reference_motion(scenario):
    trial = load_scenarios()[scenario]
    craft = trial.craft.model_copy(update={"noise": 0.0})
    roll, pitch, yaw = trial.start_rate_rad_s
    vessel, tick = SimVessel(craft, body_rate_rad_s=(-pitch, -roll, -yaw)), 0
    for row in (row for row in REFERENCE if row["scenario"] == scenario):
        while tick * craft.tick < float(row["time_s"]) - 1e-9:
            vessel.step(command(tick - 2), craft.tick)
            tick += 1
        attitude = [float(row[key]) for key in ("qw", "qx", "qy", "qz")]
        rate = [float(row[key]) for key in ("wx", "wy", "wz")]
        assert vessel.sensed_attitude() == pytest.approx(attitude, abs=1e-6)
        assert vessel.sense_world_rate_rad_s() == pytest.approx(rate, abs=1e-6)


def thrusters(**keys):
    actuator = {"kind": "rcs", "torque": {"pitch": 100}} | keys.pop("actuator", {})
    return SimVessel(Craft(inertia=dict.fromkeys(AXES, 50), actuators=[actuator], **keys))


@pytest.mark.parametrize(("command", "rate_rad_s"), [(1, 2.0), (-1, -0.5)])
def test_a_lopsided_actuator_that_is_wired_backwards(command, rate_rad_s):
    vessel = thrusters(actuator={"back": 0.25, "effectiveness": -1}, reported=3)
    vessel.step((command, 0, 0), 1.0)
    assert vessel.body_rate_rad_s == (rate_rad_s, 0, 0)
    assert vessel.reported_torque_pair_n_m("rcs") == ((300, 0, 0), (75, 0, 0))


def test_events_change_keys_in_the_order_of_their_times():
    events = [{"at": 0.2, "effectiveness": 0}, {"at": 0.1, "reported": 0.5, "flying": True}]
    vessel, seen = thrusters(events=events), []
    for _ in range(3):
        seen.append((vessel.reported_torque_n_m("rcs")[0], vessel.is_in_air))
        vessel.step((1, 0, 0), 0.1)
    assert seen == [(100, False), (50, True), (50, True)]
    assert vessel.body_rate_rad_s[0] == pytest.approx(-0.4)
