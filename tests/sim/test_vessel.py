import csv
from pathlib import Path

import pytest

from autopilot.bench.flights import load_scenarios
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
