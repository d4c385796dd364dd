"""Landing and docking: the modes that are more than a row of the table."""

import math

import numpy as np
import pytest

from autopilot.guidance import Target
from autopilot.guidance.modes import landing_direction
from support.guided import FLAT_WORLD, NOSE, TICK_S, UP, between_deg, fly_guided, setpoint_of
from support.offline import attitude, turn


@pytest.mark.parametrize("velocity", [(500, 0, 0), (0, -200, 40), (20, 10, 25)])
def test_landing_is_retrograde_while_fast(velocity):
    assert between_deg(landing_direction(velocity), np.negative(velocity)) < 1e-6


def test_landing_is_upright_under_1_m_s_leans_little_while_slow_and_never_points_down():
    for velocity in (
        np.random.default_rng(1).normal(size=(500, 3)) * np.geomspace(0.1, 99, 500)[:, None]
    ):
        speed, direction = np.linalg.norm(velocity), landing_direction(velocity)
        assert between_deg(direction, UP) <= (0 if speed < 1 else 10 if speed < 10 else 90) + 1e-9
        assert np.dot(direction[:2], velocity[:2]) <= 0


class Lander:
    """A point mass that burns along the vessel's nose, comes down at 2 m/s and bounces."""

    def __init__(self, gravity_m_s2):
        self.gravity_m_s2, self.height_m, self.bounces = gravity_m_s2, 20.0, 0
        self.velocity_m_s = np.array([3.0, -2.0, 5.0])
        self.touchdown_drift_m_s = None

    def surroundings_at(self, seen):
        push = 0 if self.bounces else max(0, self.gravity_m_s2 + self.velocity_m_s[2] - 2)
        nose = np.array(seen.inertial_from_body.rotate(NOSE))
        self.velocity_m_s += (push * nose + (0, 0, self.gravity_m_s2)) * TICK_S
        self.height_m -= self.velocity_m_s[2] * TICK_S
        if self.height_m < 0:
            if not self.bounces:
                self.touchdown_drift_m_s = math.hypot(*self.velocity_m_s[:2])
            self.height_m, self.bounces = 0.0, self.bounces + 1
            self.velocity_m_s *= (0.7, 0.7, -0.7)
        return FLAT_WORLD._replace(sight=tuple(self.velocity_m_s.tolist()))


def land(mode, craft, gravity_m_s2):
    lander, trial = Lander(gravity_m_s2), turn(craft, 14, start_attitude=attitude(pitch=90))
    flight = fly_guided(trial, Target.of(mode), lander.surroundings_at)
    assert lander.bounces > 1
    return lander, max(between_deg(seen.inertial_from_body.rotate(NOSE), UP) for seen, _ in flight)


@pytest.mark.parametrize(("craft", "gravity_m_s2"), [("capsule", 1.63), ("tug", 9.81)])
def test_a_lander_stays_upright_through_a_touchdown_with_drift_and_a_bounce(craft, gravity_m_s2):
    lander, most_lean_deg = land("landing", craft, gravity_m_s2)
    assert most_lean_deg < 15
    assert lander.touchdown_drift_m_s < 1.8


def test_the_same_touchdown_tips_a_lander_in_surface_retrograde():
    assert land("surface-retrograde", "capsule", 1.63)[1] > 30


@pytest.mark.parametrize(("mode", "sign"), [("target", 1), ("anti-target", -1)])
@pytest.mark.parametrize("axis", ["nose", "top"])
def test_the_line_of_aim_starts_at_the_control_point(mode, sign, axis):
    control_point_m, target_m = (4, 1.5, -1), np.array([6.0, -8.0, 3.0])
    target = Target.of(mode, axis=axis, roll=25)
    setpoint = setpoint_of(target, sight=tuple(target_m), control_point_m=control_point_m)
    desired = setpoint.inertial_from_desired
    to_target_m = target_m - desired.rotate(control_point_m)
    assert between_deg(desired.rotate(target.axis), sign * to_target_m) < 1e-6


def test_a_long_vessel_aims_steadily_from_half_a_metre_away():
    control_point_m, target_m = (10, 1.5, 0), np.array([10.6, 0, 0])
    nearby = FLAT_WORLD._replace(sight=tuple(target_m), control_point_m=control_point_m)
    trial = turn("capsule", 8, start_attitude=attitude(5, 5, 70))
    for seen, _ in fly_guided(trial, Target.of("target"), lambda _: nearby)[-50:]:
        body = seen.inertial_from_body
        assert between_deg(body.rotate(NOSE), target_m - body.rotate(control_point_m)) < 0.5
