import math

import pytest

from autopilot.sim.craft import load_craft
from autopilot.sim.parts.blueprint import PartsCraft

pytest.importorskip("mujoco")

from autopilot.bench.part_draws import FAMILIES, PartDraw, draw_parts, lacks_torque


def test_the_draws_are_repeatable_and_varied():
    draws = [draw_parts(0, number) for number in range(72)]
    crafts = [draw.craft for draw in draws]
    assert draw_parts(0, 8) == draws[8] != draw_parts(1, 8)
    assert {draw.family for draw in draws} == set(FAMILIES)
    modes_hz = [craft.first_mode_hz for craft in crafts]
    assert min(modes_hz) < 1.4 < 12 < max(modes_hz)
    speeds = [fin.speed_deg_s for craft in crafts for part in craft.parts for fin in part.fins]
    assert min(speeds) < 20 < 150 < max(speeds)
    assert any(craft.control_turn.yaw for craft in crafts)
    assert any(not craft.air and not any(part.wheel for part in craft.parts) for craft in crafts)


@pytest.mark.parametrize(("share", "lacks"), [(0.85, False), (0.95, True)])
def test_offset_thrust_is_left_out_where_the_gimbal_cannot_answer_it(share, lacks):
    lever_m = 2.0
    engine = {"thrust": 1e4, "gimbal_deg": 2, "at": (share * lever_m * math.radians(2), 0, 0)}
    body = {"mass": 1000, "size": (1, 1), "wheel": 1}
    parts = [
        body | {"name": "pod", "at": (0, 0, 0)},
        body | {"name": "tail", "parent": "pod", "at": (0, -2 * lever_m, 0), "engines": [engine]},
    ]
    craft = PartsCraft(parts=parts, first_mode_hz=10, throttle=1)
    assert lacks_torque(PartDraw("stack", craft, {"duration": 2})) == lacks


@pytest.mark.parametrize(("roll_deg", "lacks"), [(5, False), (80, True)])
def test_an_aircraft_cannot_hold_its_heading_on_its_side(roll_deg, lacks):
    """With 5° of roll this is the proving ground's hardest flight to trim, which a peer holds."""
    flight = {"duration": 30, "target": {"yaw": 3, "pitch": 8, "roll": roll_deg}}
    assert lacks_torque(PartDraw("quick aircraft", load_craft("tourer"), flight)) == lacks
