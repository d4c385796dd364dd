"""Each thing that players ask of steering, flown through the link and judged in KSP's own axes."""

import math
import re

import pytest

from autopilot import FlightError
from autopilot.sim.vectors import X, Y, Z, add, scale, subtract, unit
from frames.algebra import cross
from support.cli import run_cli
from support.flying import CHECKOUT, angle_deg, flying, game_of, nose_error_deg, prograde_error_deg


def test_with_free_roll_a_rocket_tips_over_from_the_pad_without_rolling():
    rolled_rad = 0.0

    def rolled_deg(game):
        nonlocal rolled_rad
        rolled_rad += abs(game.body_rate_rad_s[1]) * game.craft.tick
        return math.degrees(rolled_rad)

    with flying(game_of("booster", "put_on_pad")) as rig:
        rig.pilot.point(heading=90, pitch=80, roll="free")
        assert rig.worst(rolled_deg, 5, lambda game: game.release_clamps()) < 1
        assert rig.pilot.status.navball[:2] == pytest.approx((90, 80), abs=1)


def test_landing_stays_upright_through_a_drifting_touchdown_and_its_bounces():
    def lean_deg(game):
        return nose_error_deg(game, game.vessel.path.up)

    with flying(game_of("capsule", "put_on_pad"), "landing") as rig:
        most_deg = rig.worst(lean_deg, 8, lambda game: game.descend(15, 5, drift_m_s=3))
        assert 5 < most_deg < 15
        assert rig.look(lambda game: game.vessel.ground) is not None


@pytest.fixture
def docking():
    def prepare(game):
        game.control_from_port((2, 1, 0), X)
        game.approach_port((8, 300, 5), (1, -2, 1))

    with flying(game_of("probe", prepare)) as rig:
        yield rig


@pytest.mark.parametrize(("mode", "sign"), [("target-prograde", 1), ("target-retrograde", -1)])
def test_the_velocity_relative_to_a_port(docking, mode, sign):
    def error_deg(game):
        theirs_m_s = game.owner_of(game.target).path.velocity_m_s
        return nose_error_deg(
            game, scale(subtract(game.vessel.path.velocity_m_s, theirs_m_s), sign)
        )

    docking.pilot.point(mode)
    docking.settle()
    assert docking.look(error_deg) < 0.1


def test_parallel_to_a_port_with_the_roll_aligned(docking):
    def errors_deg(game):
        ours, theirs = game.attitude, game.owner_of(game.target).dynamics.world_from_body
        return angle_deg(ours.rotate(Y), theirs.rotate(Y)), angle_deg(
            ours.rotate(Z), theirs.rotate(Z)
        )

    docking.pilot.point("target-parallel")
    docking.settle()
    assert docking.look(errors_deg) == pytest.approx((180, 0), abs=0.1)


def test_a_port_off_the_centre_line_is_aimed_from_where_it_is(docking):
    docking.do("approach_port", (2, 6, 1), (0, 0, 0))
    docking.pilot.point("target")
    docking.run(0.2)
    docking.settle()
    assert docking.look(lambda game: nose_error_deg(game, game.toward_target_m())) < 0.1


def test_a_planet_has_a_velocity_but_no_port(docking):
    def error_deg(game):
        ours_m_s = game.vessel.path.world_velocity_m_s(game.ut)
        return nose_error_deg(game, subtract(ours_m_s, game.target.world_velocity_m_s(game.ut)))

    docking.do("target_body")
    docking.pilot.point("target-prograde")
    with pytest.raises(FlightError, match="no targeted docking port"):
        docking.pilot.point("target-parallel")
    docking.settle()
    assert docking.look(error_deg) < 0.1


@pytest.fixture
def rig():
    with flying(game_of("probe", "cant_engine")) as rig:
        yield rig


@pytest.mark.parametrize(
    ("axis", "in_body"), [("top", (0, 0, -1)), ((1, -2, 3), (1, -2, 3)), ("thrust", (0, 1, -0.3))]
)
def test_any_body_axis_or_the_line_of_thrust_is_pointed(rig, axis, in_body):
    def error_deg(game):
        return angle_deg(game.attitude.rotate(in_body), game.vessel.path.velocity_m_s)

    rig.pilot.point("prograde", axis=axis)
    rig.settle()
    assert rig.look(error_deg) < 0.1
    assert not any("engine" in notice for notice in rig.pilot.status.notices)


def test_an_angle_of_attack_is_banked_about_the_airflow(rig):
    def error_deg(game):
        path = game.vessel.path
        ahead = unit(path.surface_velocity_m_s)
        # The axes are left-handed.
        right = unit(cross(path.up, ahead))
        lift = add(scale(cross(ahead, right), 0.5), right, math.sqrt(0.75))
        nose = add(ahead, lift, math.tan(math.radians(40)))
        sideslip_deg = angle_deg(game.attitude.rotate(X), ahead) - 90
        return max(nose_error_deg(game, nose), abs(sideslip_deg))

    rig.pilot.point("surface-prograde", pitch_offset=40, bank=60)
    rig.settle()
    assert rig.look(error_deg) < 0.1


def test_the_angle_of_attack_is_limited_in_air():
    def aoa_deg(game):
        return nose_error_deg(game, game.vessel.path.surface_velocity_m_s)

    with flying(game_of("probe", "fly_low"), "surface-prograde") as rig:
        rig.settle()
        rig.pilot.point(heading=90, pitch=15, max_aoa=5)
        rig.settle()
        assert rig.look(aoa_deg) == pytest.approx(5, abs=0.1)
        rig.pilot.point(heading=90, pitch=15)
        rig.settle()
        assert rig.look(aoa_deg) == pytest.approx(15, abs=0.1)


def test_the_lean_is_limited(rig):
    rig.pilot.point(heading=90, pitch=10, roll="free", max_lean=60)
    rig.settle()
    lean_deg = rig.look(lambda game: nose_error_deg(game, game.vessel.path.up))
    assert lean_deg == pytest.approx(60, abs=0.1)


def test_it_spins_while_the_nose_holds(rig):
    rig.pilot.point("prograde", roll_rate=60)
    rig.settle()
    assert rig.worst(prograde_error_deg, 3) < 0.2
    # Right wing down is a negative turn about KSP's y.
    assert rig.look(lambda game: math.degrees(game.body_rate_rad_s[1])) == pytest.approx(
        -60, abs=0.5
    )


def test_a_given_rate_keeps_the_target_moving(rig):
    rig.pilot.point(heading=0, pitch=20, heading_rate=5)
    rig.settle()
    before = rig.pilot.status
    rig.run(2)
    after = rig.pilot.status
    turned_deg = (after.navball.heading_deg - before.navball.heading_deg) % 360
    assert turned_deg == pytest.approx(5 * (after.time_s - before.time_s) % 360, abs=0.2)
    assert after.navball.pitch_deg == pytest.approx(20, abs=0.1)


def test_a_manual_axis_turns_freely_while_the_others_are_held(rig):
    rig.pilot.point(frame="inertial", yaw=30)
    rig.settle()
    held = rig.look(lambda game: game.attitude.rotate(X))
    rig.pilot.point(frame="inertial", yaw=30, manual="pitch")
    rig.run(0.2)
    rig.look(lambda game: game.set_attitude(game.attitude, (1.0, 0.05, -0.05)))
    rig.run(1)
    assert rig.worst(lambda game: angle_deg(game.attitude.rotate(X), held), 3) < 0.3
    assert rig.look(lambda game: game.body_rate_rad_s[0]) == pytest.approx(1, abs=0.02)
    assert rig.look(lambda game: game.inputs[0]) == 0


def test_damping_stops_a_push_and_does_not_go_back():
    with flying("capsule", "damp") as rig:
        rig.settle()
        began = rig.look(lambda game: game.attitude)
        rig.look(lambda game: game.set_attitude(game.attitude, (0.3, 0.3, -0.3)))
        rig.run(0.1)
        rig.settle()
        rig.run(2)
        assert rig.look(lambda game: math.hypot(*game.body_rate_rad_s)) < 0.002
        assert rig.look(lambda game: math.degrees(game.attitude.angle_to(began))) > 5


def test_a_script_is_warned_once_of_an_angle_that_is_surely_a_slip(rig, caplog):
    for pitch in (450, 451):
        rig.pilot.point(pitch=pitch)
    assert caplog.text.count("may be a slip") == 1


def test_the_command_line_takes_the_options_and_warns_of_a_slip(tmp_path):
    flags = "--pitch 450 --roll free --axis top --yaw-offset -5 --manual yaw --manual roll"
    code, out, err = run_cli(
        "fly", *flags.split(), "--sim", "probe", "--duration", "0.1", "--record", tmp_path / "f.csv"
    )
    assert code == 0
    assert "roll free, axis top, yaw offset -5°, manual roll and yaw" in out
    assert (out + err).count("450° may be a slip") == 1


def test_a_slip_in_the_config_is_told_too(tmp_path):
    (config := tmp_path / "my.yaml").write_text("target: {heading: 45, pitch: 270}")
    with flying("probe", config=config) as rig:
        rig.warns("270° may be a slip")


@pytest.mark.parametrize("page", ["flying.md", "library.md"])
def test_the_manuals_calls_are_accepted(rig, page):
    text = (CHECKOUT / "docs" / page).read_text(encoding="utf-8")
    calls = re.findall(r"^pilot\.point\(.*", text, re.MULTILINE)
    assert calls
    for call in calls:
        exec(call, {"pilot": rig.pilot})
