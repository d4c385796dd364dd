"""No torque, no power and no signal, through the simulator's server."""

import math

import pytest

from support.flying import flying, game_of, largest_input, nose_error_deg, prograde_error_deg

JUST_ABOVE_EAST = (math.tan(math.radians(1)), 0, 1)


def aim_error_deg(game):
    return abs(89 - nose_error_deg(game, game.vessel.path.up))


@pytest.mark.parametrize(
    "fault",
    [
        ("lose_torque",),
        ("lose_power",),
        ("lose_signal",),
        ("misreport_torque", 0.0),
        ("misreport_torque", -1.0),
        ("misreport_torque", math.nan),
    ],
    ids=str,
)
def test_it_recovers_when_authority_returns(fault):
    with flying("probe", "prograde") as rig:
        rig.reaches_prograde()
        rig.do(*fault)
        rig.run(0.5)
        rig.pilot.point(frame="lvlh", yaw=20)
        rig.run(4)
        assert rig.worst(prograde_error_deg, 3, lambda game: game.repair()) < 25
        rig.settle()
        assert rig.look(prograde_error_deg) == pytest.approx(20, abs=0.1)


@pytest.mark.parametrize(
    ("fault", "words"),
    [("lose_torque", "No torque"), ("lose_signal", "no signal"), ("lose_power", "does not turn")],
)
def test_it_says_when_it_has_no_authority(fault, words):
    with flying("capsule") as rig:
        rig.do(fault)
        rig.pilot.point("prograde")
        rig.says(words)
        rig.do("repair")
        rig.says("On target")


@pytest.mark.parametrize("craft", ["probe", "jet"])
def test_no_power_in_air_winds_nothing_up(craft):
    with flying(game_of(craft, "fly_low")) as rig:
        rig.pilot.point("surface-prograde")
        rig.settle()
        rig.run(2)
        rig.do("lose_power")
        rig.pilot.point_direction(JUST_ABOVE_EAST)
        rig.says("does not turn")
        rig.run(4)
        assert rig.worst(largest_input, 1) < 0.5
        assert rig.worst(aim_error_deg, 3, lambda game: game.repair()) < 1.5
        rig.says("On target")
