"""One flight for each kind of craft that a simpler law loses."""

from dataclasses import replace

import pytest

from autopilot.bench.outcome import fly
from autopilot.config.model import Config
from autopilot.offline import Trial
from autopilot.signals import Setpoint, Steer
from frames import Quaternion
from support import offline


@pytest.mark.parametrize(
    ("seed", "number", "within_s"),
    [
        pytest.param(1, 78, 12, id="a stack whose parts' mean shows several bends"),
        pytest.param(0, 97, 20, id="an engine that a bend moves off the roll axis"),
        pytest.param(5, 58, 6, id="slow fins that three axes share"),
        pytest.param(1000, 150, 12, id="inputs that move together under physics warp"),
    ],
)
def test_a_part_built_craft_settles(seed, number, within_s):
    pytest.importorskip("mujoco")
    from autopilot.bench.part_draws import draw_parts

    trial = replace(draw_parts(seed, number).trial(), duration_s=within_s + 5)
    assert fly(trial, Config()).figures.is_good


@pytest.mark.parametrize("gain", [-0.9, 0.9])
def test_a_slow_bend_without_parts_is_found_and_left_to_die_away(gain):
    craft = offline.craft("capsule", flex={"hz": 0.9, "damping": 0.05, "gain": gain})
    outcome = fly(offline.turn(craft, 20, yaw=40, pitch=30), Config())
    assert outcome.figures.settle_s < 6
    assert outcome.figures.hold_deg < 0.1


@pytest.mark.parametrize("rate_rad_s", [(0.1, 0.0, 0.0), (0.0, 0.0, 0.1)])
def test_a_moving_target_is_followed_exactly_although_the_axes_lag_differently(rate_rad_s):
    def setpoint_at(time_s):
        turn_rad = [each * time_s for each in rate_rad_s]
        return Setpoint(Quaternion.from_rotation_vector(turn_rad), rate_rad_s)

    assert offline.off_deg(offline.fly(Trial(offline.craft("booster"), 8, setpoint_at))[-1]) < 0.01


def test_an_oblique_axis_with_a_free_twist_and_unequal_gains_is_pointed_calmly():
    axis = (0.8, 0.0, 0.6)
    setpoint = Setpoint(offline.attitude(yaw=20, pitch=10), steer=Steer.NOSE, pointing_axis=axis)
    trial = Trial(offline.craft("capsule"), 5, lambda _: setpoint)
    flight = offline.fly(trial, gains={"roll": {"angle": {"kp": 2}}})
    assert max(abs(each) for m in flight for each in m.command.feedforward_rad_s2) < 2
    assert offline.largest_input(flight, from_s=4) < 0.05
