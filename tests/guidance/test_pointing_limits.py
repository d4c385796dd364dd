import math

import pytest

from autopilot.guidance import Target
from support.guided import FLAT_WORLD, NOSE, between_deg, fly_guided, setpoint_of, snapshot, towards
from support.offline import attitude, turn


def pitch_flown(wanted_deg, present_deg=0, speed_m_s=300, **air):
    """In level flight to the north, with a limit of 5°."""
    seen = snapshot(0, attitude(pitch=present_deg), **({"dynamic_pressure_pa": 9000} | air))
    target = Target.of(pitch=wanted_deg, max_aoa=5)
    setpoint = setpoint_of(target, seen, air_velocity_m_s=(speed_m_s, 0, 0))
    north, _, down = setpoint.inertial_from_desired.rotate(NOSE)
    return pytest.approx(math.degrees(math.atan2(-down, north)))


def test_the_angle_of_attack_is_only_changed_where_it_passes_the_limit():
    assert [pitch_flown(wanted) for wanted in (3, 40, -40)] == [3, 5, -5]


def test_the_limit_opens_as_the_air_thins_and_is_gone_in_vacuum():
    flown = [pitch_flown(40, dynamic_pressure_pa=each) for each in (100, 25, 0)]
    assert flown == [5, 20, 40]


def test_without_a_dynamic_pressure_it_goes_by_the_speed_in_air():
    unknown = {"dynamic_pressure_pa": None}
    assert pitch_flown(40, in_air=True, **unknown) == 5
    assert pitch_flown(40, in_air=True, speed_m_s=1, **unknown) == 40
    assert pitch_flown(40, **unknown) == 40


def test_a_vessel_swaps_ends_only_if_the_target_plainly_asks_it_to():
    assert pitch_flown(110, present_deg=0) == 5
    assert pitch_flown(70, present_deg=180) == 175
    assert pitch_flown(160, present_deg=0) == 175


def test_the_lean_is_limited_on_the_same_heading():
    desired = setpoint_of(Target.of(yaw=70, pitch=10, max_lean=20)).inertial_from_desired
    assert desired.angle_to(attitude(70, 70)) < 1e-9


def test_a_booster_rides_the_limit_as_the_airflow_turns():
    def travel(time_s):
        return towards(90, 80 - 3 * time_s)

    def surroundings_at(seen):
        return FLAT_WORLD._replace(air_velocity_m_s=tuple(300 * x for x in travel(seen.time_s)))

    trial = turn("booster", 8, start_attitude=attitude(90, 80))
    target = Target.of(yaw=90, pitch=0, roll="free", max_aoa=5)
    flight = fly_guided(trial, target, surroundings_at, dynamic_pressure_pa=9000)
    aoa_deg = [between_deg(s.inertial_from_body.rotate(NOSE), travel(s.time_s)) for s, _ in flight]
    assert max(aoa_deg) < 5.5
    assert aoa_deg[-1] == pytest.approx(5, abs=0.05)
