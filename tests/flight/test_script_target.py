"""kRPC's meanings of the target's setters, against known attitudes and SciPy."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from autopilot.flight.script_target import ScriptTarget

UP, NORTH, EAST = (1, 0, 0), (0, 1, 0), (0, 0, 1)
RIGHT, NOSE, TOP = (1, 0, 0), (0, 1, 0), (0, 0, -1)


def aimed(pitch, heading, roll=math.nan):
    return ScriptTarget().with_angles(pitch, heading, roll)


def body_axis(target, axis):
    return Rotation.from_quat(target.rotation).apply(axis)


def test_it_starts_level_and_north_with_roll_free():
    target = ScriptTarget()
    assert (target.pitch, target.heading, math.isnan(target.roll)) == (0, 0, True)
    assert target.direction == pytest.approx(NORTH)


def test_angles_give_the_known_rotations_and_read_back():
    with (Path(__file__).parents[1] / "data" / "surface_attitudes.csv").open() as file:
        rows = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]
    for row in rows:
        target = aimed(row["pitch_deg"], row["heading_deg"], row["roll_deg"])
        known = Rotation.from_quat([row[f"q{axis}"] for axis in "xyzw"])
        assert (known.inv() * Rotation.from_quat(target.rotation)).magnitude() < 1e-5
        assert (target.pitch, target.heading) == (row["pitch_deg"], row["heading_deg"] % 360)
        assert math.remainder(target.roll - row["roll_deg"], 360) == pytest.approx(0, abs=1e-6)


def test_the_heading_is_kept_through_the_vertical():
    assert aimed(90, 123).with_direction(UP, math.nan).heading == 123


@pytest.mark.parametrize("direction", [EAST, UP, (1, -2, 3)])
def test_roll_is_measured_from_the_up_reference_and_banks_right(direction):
    level, banked = (ScriptTarget().with_up(NORTH).with_direction(direction, r) for r in (0, 35))
    assert body_axis(banked, NOSE) == pytest.approx(np.divide(direction, math.hypot(*direction)))
    assert body_axis(level, RIGHT) @ NORTH == pytest.approx(0, abs=1e-9)
    assert body_axis(level, TOP) @ NORTH > 0.5
    assert body_axis(banked, TOP) @ body_axis(level, RIGHT) == pytest.approx(math.sin(0.610865))
    assert banked.roll == pytest.approx(35)


def test_a_new_up_reference_changes_the_roll_and_not_the_attitude():
    before = aimed(0, 90, 0)
    after = before.with_up(NORTH)
    assert (after.rotation, after.roll) == (before.rotation, 90)


def test_errors_are_pitch_yaw_and_roll_about_ksps_axes():
    vessel = aimed(0, 90, 0).rotation
    assert aimed(10, 90, 0).attitude_error(vessel) == pytest.approx((-10, 0, 0), abs=1e-9)
    assert aimed(0, 102, 0).attitude_error(vessel) == pytest.approx((0, -12, 0), abs=1e-9)
    assert aimed(0, 90, 30).attitude_error(vessel) == pytest.approx((0, 0, -30), abs=1e-9)
    assert aimed(0, 270).error(vessel) == pytest.approx(180)
    assert aimed(0, 90).error(aimed(0, 90, 70).rotation) == pytest.approx(0, abs=1e-9)
