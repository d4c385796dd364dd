import copy
import csv
import math

import numpy as np
import pytest
from scipy.signal import periodogram

from autopilot.errors import FlightError
from autopilot.sim.craft import load_craft
from autopilot.sim.dynamics import make_dynamics
from autopilot.sim.parts.blueprint import PartsCraft
from autopilot.sim.readings import KINDS
from frames import Quaternion
from support.yaml_files import DATA

pytest.importorskip("mujoco")

# One second of each flight under `command`, from a separate implementation of the same physics.
with (DATA / "parts_open_loop.csv").open() as file:
    REFERENCE = {row[0]: np.array(row[1:], float) for row in list(csv.reader(file))[1:]}
TILTED = Quaternion.from_euler("ZYX", (0.4, -1.1, 2.0))


@pytest.fixture(scope="module")
def flights():
    from autopilot.bench.flights import PROVING_GROUND, load_scenarios

    return load_scenarios(PROVING_GROUND)


def changed(name, **changes):
    return PartsCraft.model_validate(dict(load_craft(name)) | {"noise": 0} | changes)


def flown(vessel, ticks=50):
    for tick in range(ticks):
        vessel.step((0.8, -0.3, 0.03) if tick < 20 else (-0.5, 0.2, 0.6), vessel.craft.tick)
    return vessel


@pytest.mark.parametrize("name", REFERENCE)
def test_matches_the_reference(flights, name):
    attitude, rate, inertia, torques, (pressure, mass) = np.split(REFERENCE[name], [4, 7, 13, 19])
    vessel = make_dynamics(flights[name].craft.model_copy(update={"noise": 0.0}))
    assert vessel.inertia_kg_m2  # Without air or thrust, the first report stands.
    flown(vessel)
    assert vessel.sensed_attitude().angle_to(Quaternion(*attitude)) < 1e-7
    assert vessel.sense_world_rate_rad_s() == pytest.approx(rate, abs=1e-7)
    tensor = np.array(vessel.inertia_tensor_kg_m2)
    assert [*np.diag(tensor), *tensor[np.triu_indices(3, 1)]] == pytest.approx(inertia, abs=0.1)
    pair = np.sum([vessel.reported_torque_pair_n_m(kind) for kind in KINDS], axis=0)
    assert pair.ravel() == pytest.approx(torques)
    assert (vessel.dynamic_pressure_pa, vessel.mass_kg) == pytest.approx((pressure, mass))


def test_it_rings_at_its_first_mode():
    vessel, rates = make_dynamics(changed("lifter", throttle=0, damping=0.01)), []
    for tick in range(400):
        vessel.step((float(tick < 10), 0.0, 0.0), 0.02)
        rates.append(vessel.body_rate_rad_s[0])
    hz, power = periodogram(rates[20:], fs=50, nfft=4096)
    assert hz[np.argmax(power)] == pytest.approx(1.4, rel=0.05)


def test_a_flight_is_the_same_from_any_starting_attitude():
    level, tilted = (flown(make_dynamics(changed("plane"), start)) for start in (None, TILTED))
    assert (TILTED * level.world_from_body).angle_to(tilted.world_from_body) < 1e-9


def test_given_air_acts_as_the_files_does():
    own = make_dynamics(changed("tourer", air={"up": (0, 0, -1), "velocity": (0, 50, 5)}))
    given = make_dynamics(changed("tourer", air=None))
    given.fly_through((0, 50, 5), 1.225)
    assert given.dynamic_pressure_pa == pytest.approx(1.225 * 2525 / 2)
    assert flown(given, 1).body_rate_rad_s == pytest.approx(flown(own, 1).body_rate_rad_s, 1e-3)


def test_a_copy_flies_on_by_itself():
    vessel = flown(make_dynamics(changed("dart")), 5)
    saved, before = copy.deepcopy(vessel), vessel.world_from_body
    flown(vessel, 5)
    assert saved.world_from_body == before
    assert flown(saved, 5).world_from_body == vessel.world_from_body != before


def test_staging_keeps_the_motion_and_the_fuel():
    vessel = flown(make_dynamics(craft := changed("lifter")))
    attitude, rate, parts = vessel.world_from_body, vessel.body_rate_rad_s, vessel.parts()
    vessel.refit(changed("lifter", parts=craft.parts[:-1]))
    assert vessel.world_from_body.angle_to(attitude) < 1e-12
    assert vessel.body_rate_rad_s == pytest.approx(rate)
    assert dict(vessel.parts()) == pytest.approx(dict(parts[:-2]))


def test_the_switches_show_in_the_report_at_once():
    vessel = make_dynamics(changed("orbiter"))
    assert not any(vessel.reported_torque_n_m("gimbal"))
    assert all(vessel.reported_torque_n_m("rcs"))
    vessel.throttle, vessel.rcs_on = 1.0, False
    lever_m = -vessel.world_arm_m([part.name for part in vessel.parts()].index("engine"))[1]
    expected_n_m = 215000 * lever_m * math.sin(math.radians(3))
    assert vessel.reported_torque_n_m("gimbal")[0] == pytest.approx(expected_n_m, rel=2e-3)
    assert not any(vessel.reported_torque_n_m("rcs"))


def test_an_absurd_craft_ends_in_a_message_and_no_file(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    speck = {"at": (0, 0, 0), "mass": 0.1, "size": (0.01, 0.01), "wheel": 1e9}
    parts = [speck | {"name": "a"}, speck | {"name": "b", "parent": "a"}]
    with pytest.raises(FlightError, match="shook itself apart"):
        flown(make_dynamics(PartsCraft(parts=parts, first_mode_hz=1)))
    assert not list(tmp_path.iterdir())
    assert capfd.readouterr() == ("", "")
