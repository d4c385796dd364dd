"""The bundled flights, and what the in-process flight shows to a controller."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation

from autopilot.bench.flights import FAULTS, PROVING_GROUND, load_entries, trial_of
from autopilot.offline import moments
from autopilot.signals import Command

pytest.importorskip("mujoco")


class Steady:
    """Holds one command, and keeps what it sees."""

    def __init__(self, inputs=(0.0, 0.0, 0.0)):
        self.seen, self._command = [], Command(inputs)

    def step(self, snapshot, setpoint):
        self.seen.append(snapshot)
        return self._command


def seen(entry, ticks, inputs=(0.0, 0.0, 0.0), **changes):
    controller = Steady(inputs)
    list(itertools.islice(moments(replace(trial_of(entry), **changes), controller), ticks))
    return controller.seen


@pytest.mark.parametrize(
    ("flight_set", "file"),
    [(PROVING_GROUND, "proving-ground/scenarios.yaml"), (FAULTS, "benchmark/faults.yaml")],
)
def test_the_bundled_flights_are_the_reference_ones(shared_dir, flight_set, file):
    reference, ours = yaml.safe_load((shared_dir / file).read_bytes()), load_entries(flight_set)
    assert list(ours) == list(reference["scenarios"])
    for name, flight in reference["scenarios"].items():
        whole = reference["craft"][flight.pop("craft")] | flight
        assert trial_of(ours[name]).craft.model_copy(update={"name": "craft"}) == (
            trial_of(whole).craft
        )
        for key in ("duration", "target", "sweep", "right"):
            assert ours[name].get(key) == flight.get(key)


@pytest.mark.parametrize("inputs", [*np.eye(3).tolist(), *(-np.eye(3)).tolist()])
def test_the_snapshot_foretells_how_the_heavy_parts_turn(inputs):
    """Euler's equation on a crooked station ties the tensor's signs to the parts' rotations."""
    entry = load_entries(PROVING_GROUND)["elbow-port"] | {"first_mode_hz": 10, "damping": 0.5}
    first, *_, last = seen(entry, 28, tuple(0.05 * each for each in inputs))
    tensor = np.diag(first.inertia_kg_m2)
    tensor[np.triu_indices(3, 1)] = tensor[np.tril_indices(3, -1)] = first.inertia_products_kg_m2
    acceleration = np.linalg.solve(tensor, 0.05 * np.multiply(first.torque_n_m.wheel, inputs))
    # Of 27 ticks, two go to the delay and two thirds of one to the wheels' lag.
    expected_rad = acceleration * (24.33 * 0.02) ** 2 / 2
    assert [part.mass_kg for part in first.parts] == [18000, 6000, 3500, 2700]
    for before, after in zip(first.parts, last.parts, strict=True):
        turn = (after.inertial_from_part * before.inertial_from_part.inverse()).to_rotation_vector()
        assert np.linalg.norm(turn - expected_rad) < 0.05 * np.linalg.norm(expected_rad)


@pytest.mark.parametrize(("sign", "sense"), [(1, "torque_n_m"), (-1, "negative_torque_n_m")])
def test_each_sense_of_the_torque_belongs_to_its_input(sign, sense):
    entry = load_entries(FAULTS)["lopsided-4"] | {"noise": 0}
    first, *_, last = seen(entry, 4, (0.0, float(sign), 0.0))
    expected = sign * getattr(first, sense).rcs[1] / first.inertia_kg_m2[1] * 0.02
    assert last.rate_rad_s[1] == pytest.approx(expected)


def test_the_air_is_reported_and_the_parts_can_be_withheld():
    (snapshot,) = seen(load_entries(PROVING_GROUND)["plane-level"], 1, root_rate_only=True)
    assert (snapshot.in_air, snapshot.parts) == (True, ())
    assert snapshot.dynamic_pressure_pa == pytest.approx(1.225 * np.exp(-1 / 5.6) * 75**2 / 2)


@pytest.mark.parametrize(("frames", "bursts"), [(15, {3, 4}), (30, {1, 2})])
def test_a_slow_game_shows_one_tick_a_frame(frames, bursts):
    snapshots = seen({"craft": "probe", "duration": 2, "frames": frames}, 100)
    assert len(snapshots) == 2 * frames
    assert set(np.rint(np.diff([each.time_s for each in snapshots]) / 0.02)) == bursts


def test_a_sweep_moves_the_target_and_gives_its_rate():
    sweep = {"from": 2, "for": 5, "pitch": -3}
    trial = trial_of({"craft": "probe", "duration": 9, "target": {"yaw": 90}, "sweep": sweep})
    for time_s, pitch_deg, rate_deg_s in ((1, 0, 0), (4, -6, 3), (8, -15, 0)):
        setpoint = trial.setpoint_at(time_s)
        turn = Rotation.from_quat(np.roll(setpoint.inertial_from_desired, -1))
        assert turn.as_euler("ZYX", degrees=True) == pytest.approx((90, pitch_deg, 0), abs=1e-9)
        rate = np.degrees(setpoint.inertial_rate_rad_s)
        assert rate == pytest.approx((rate_deg_s, 0, 0), abs=1e-9)
