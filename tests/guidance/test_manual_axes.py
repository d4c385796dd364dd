import math

import numpy as np
import pytest

from autopilot.control import attitude_error_rad
from autopilot.guidance import Target
from frames import Quaternion
from support.guided import setpoint_of, snapshot
from support.offline import attitude

AXES = {"roll": (1, 0, 0), "pitch": (0, 1, 0), "yaw": (0, 0, 1)}


def error_deg(body, **options):
    setpoint = setpoint_of(Target.of(yaw=90, pitch=20, **options), snapshot(0, body))
    return np.degrees(attitude_error_rad(body, setpoint))


@pytest.mark.parametrize("by_hand_deg", [30, 120, 179])
@pytest.mark.parametrize(
    ("manual", "steered"), [("pitch", "yaw"), ("yaw", "roll"), ("roll", "pitch")]
)
def test_a_turn_by_hand_of_any_size_leaves_the_other_errors_as_they_are(
    manual, steered, by_hand_deg
):
    by_hand = Quaternion.from_axis_angle(AXES[manual], math.radians(by_hand_deg))
    body = attitude(90, 20) * by_hand * Quaternion.from_axis_angle(AXES[steered], math.radians(2))
    assert error_deg(body, manual=manual) == pytest.approx(-2 * np.array(AXES[steered]), abs=1e-6)


def test_with_two_axes_by_hand_only_the_third_has_an_error():
    assert error_deg(attitude(90, 70, 10), manual="pitch,yaw") == pytest.approx((-10, 0, 0))


def test_a_free_roll_does_not_leak_into_the_axis_that_is_steered():
    body = attitude(90, 20, 60) * attitude(pitch=40)
    assert error_deg(body, manual="pitch", roll="free") == pytest.approx((0, 0, 0), abs=1e-6)


def test_the_setpoint_turns_with_the_player():
    seen = snapshot(0, attitude(90), (0.1, 0.2, 0.3))
    rate_rad_s = setpoint_of(Target.of(yaw=90, manual="pitch"), seen).inertial_rate_rad_s
    assert rate_rad_s == pytest.approx((-0.2, 0, 0))
