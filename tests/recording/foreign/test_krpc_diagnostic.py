"""kRPC's diagnostic log, written here by SciPy in KSP's own axes as kRPC's source defines it."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from autopilot.recording.flight import load_flight
from autopilot.signals import Steer
from frames import ksp

NOSE = np.array([0.0, 1.0, 0.0])
TARGET_DEG = (120.0, 35.0, 20.0)
TIME_S = np.arange(300) * 0.02


def shortest_turn(start, end):
    return Rotation.align_vectors([end], [start])[0]


def flown():
    """A curved path that closes on the target from 80° away."""
    left = (1 - TIME_S / 6)[:, None]
    offsets = left**2 * [1.0, 0.8, -0.6] + 0.2 * left * np.sin(TIME_S)[:, None] * [-1, 0, -1]
    return Rotation.from_quat(ksp.navball_to_ksp(TARGET_DEG)) * Rotation.from_rotvec(offsets)


def diagnostic_lines(targets_deg, steers_roll):
    vessels, rows = flown(), []
    pointing = shortest_turn(NOSE, vessels[0].apply(NOSE))
    for row, (time_s, target_deg) in enumerate(zip(TIME_S, targets_deg, strict=True)):
        vessel, target = vessels[row], Rotation.from_quat(ksp.navball_to_ksp(target_deg))
        pointing = shortest_turn(pointing.apply(NOSE), vessel.apply(NOSE)) * pointing
        unrolled = pointing.inv() * vessel
        right = unrolled.apply([1, 0, 0])
        swing = shortest_turn(vessel.apply(NOSE), target.apply(NOSE))
        weight = np.clip((20 - np.degrees(swing.magnitude())) / 5, 0, 1) * steers_roll
        error = pointing.inv().apply(swing.as_rotvec(degrees=True))
        residual = (target * vessel.inv() * swing.inv()).as_rotvec(degrees=True)
        error[1] = vessel.inv().apply(residual)[1] * weight
        step = vessels[max(row, 1) - 1].inv() * vessels[max(row, 1)]
        cells = {"t": f"{500 + time_s:.3f}"}
        for name in ("tgt", "eff_tgt"):
            cells[f"{name}.pitch"], cells[f"{name}.heading"] = target_deg[1], target_deg[0]
            cells[f"{name}.roll"] = target_deg[2] if steers_roll else "NaN"
        cells["phi"] = f"{np.degrees(np.arctan2(-right[2], right[0])):.2f}"
        for name, triple, digits in (
            ("ang_err", error, 3),
            ("omega_raw", -unrolled.apply(step.as_rotvec() / 0.02), 4),
            ("torque", (5000, 4000, 3000), 0),
            ("moi", (900, 800, 700), 0),
            ("ctrl", (0.1, 0.2, 0.3), 3),
        ):
            cells |= {f"{name}.{a}": f"{v:.{digits}f}" for a, v in zip("pry", triple, strict=True)}
        rows.append(cells | {"roll_weight": f"{weight:.2f}", "prof.py": "quad", "tool.p": "-"})
    return [",".join(rows[0]), *(",".join(map(str, row.values())) for row in rows)]


def miss_deg(flight):
    navball = Rotation.from_euler("ZYX", [ksp.navball_from_ksp(q) for q in flown().as_quat()], True)
    read = Rotation.from_quat(np.roll(flight.inertial_from_body, -1, axis=1))
    return np.degrees((read.inv() * navball).magnitude().max())


def load(path, lines):
    path.write_text("\n".join([*lines, ""]))
    return load_flight(path)


@pytest.fixture(scope="module")
def with_roll():
    return diagnostic_lines([TARGET_DEG] * 300, steers_roll=True)


def test_the_attitude_rates_and_inputs_are_recovered(tmp_path, with_roll):
    flight = load(tmp_path / "log.csv", with_roll)
    assert miss_deg(flight) < 0.05
    x, y, z = ((flown()[:-1].inv() * flown()[1:]).as_rotvec() / 0.02).T
    np.testing.assert_allclose(flight.rate_rad_s[1:], -np.column_stack([y, x, z]), atol=3e-4)
    assert flight.inputs[0].tolist() == [0.2, 0.1, 0.3]
    assert set(flight.steer) == {Steer.ATTITUDE}
    assert "rebuilt" in " ".join(flight.notices)


def test_the_lines_are_found_in_the_log_of_the_game(tmp_path, with_roll):
    echoed = [
        f"[LOG 12:00:00.000] [KRPC.AP] {line}\n\n(Filename: x, Line: 35)" for line in with_roll
    ]
    assert miss_deg(load(tmp_path / "KSP.log", ["Loading, 1, 2"] * 100 + echoed)) < 0.05


def test_two_targets_fix_the_attitude_where_the_roll_is_free(tmp_path):
    lines = diagnostic_lines([(60, 0, 0)] * 100 + [TARGET_DEG] * 200, steers_roll=False)
    assert miss_deg(load(tmp_path / "log.csv", lines)) < 0.05

    flight = load(tmp_path / "log.csv", lines[:1] + lines[101:])
    wanted = Rotation.from_quat(ksp.navball_to_ksp(TARGET_DEG)).apply(NOSE)
    error_rad = np.arccos(flown()[100:].apply(NOSE) @ wanted)
    np.testing.assert_allclose(np.linalg.norm(flight.error_rad, axis=1), error_rad, atol=1e-4)
    assert set(flight.steer) == {Steer.NOSE}
    assert "the navball is unknown" in " ".join(flight.notices)
