import json

import pytest

from support.cli import run_cli


def gimbal(azimuth, elevation, options=""):
    return run_cli("gimbal", "--azimuth", azimuth, "--elevation", elevation, *options.split())


@pytest.mark.parametrize(
    ("azimuth", "elevation", "options", "outer_inner_roll"),
    [
        (-120, -30, "", (-120, -30, 0)),
        (120, 30, "--heading 90", (30, 30, 0)),
        (120, 30, "--ksp (-0.5,0.5,0.5,-0.5)", (30, 30, 0)),
        (0, 10, "--pitch 10 --roll -15", (0, 0, 15)),
        (0, 20, "--misalignment 0 -2 3", (0, 22, -3)),
        (90, -60, "--order roll-pitch-yaw", (-30, 0, 90)),
        (10, 90, "--previous -45", (-45, 90, -55)),
    ],
)
def test_it_aims(azimuth, elevation, options, outer_inner_roll):
    result = json.loads(gimbal(azimuth, elevation, f"{options} --json").out)
    found = [result[key] for key in ("outer_deg", "inner_deg", "image_roll_deg")]
    assert found == pytest.approx(outer_inner_roll, abs=1e-9)
    assert result["reachable"] is True


def test_an_unreachable_target_is_reported_with_the_nearest_pose():
    result = gimbal(40, -50, "--inner-limits -20 90 --outer-limits -170 170")
    assert result.code == 0
    assert result.out.splitlines() == [
        "The target is unreachable. The nearest pose misses by 30°:",
        "outer joint (yaw)    40°",
        "inner joint (pitch)  -20°",
        "image roll           0°",
    ]


def test_the_pole_is_pointed_out():
    assert "stays where it was" in gimbal(0, 90).out


@pytest.mark.parametrize(
    ("elevation", "options", "message"),
    [
        (91, "", "within ±90°"),
        ("nan", "", "finite"),
        (0, "--roll inf", "finite"),
        (0, "--inner-limits 10 -10", "wrong way round"),
        (0, "--ksp 0,0,0,1 --roll 0", "attitude once"),
        (0, "--ksp 0,0,1", "Expected 4 numbers"),
    ],
)
def test_bad_input_is_explained(elevation, options, message):
    result = gimbal(0, elevation, options)
    assert (result.code, result.out) == (2, "")
    assert message in result.err
