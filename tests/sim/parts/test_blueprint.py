import re
import sys
from pathlib import Path

import pytest

from autopilot.sim.craft import Craft, craft_to_yaml, load_craft
from autopilot.sim.dynamics import make_dynamics
from autopilot.sim.parts.blueprint import PartsCraft
from support.cli import run_cli
from support.yaml_files import refusal, save

pytest.importorskip("mujoco")

BODY = "at: [0, 0, 0], mass: 100, size: [1, 1]"
POD = f"first_mode_hz: 5\nparts:\n- {{name: pod, {BODY}}}\n"
TANK = "- {name: tank, parent: Pod, at: [0, -1, 0], mass: 100, size: [1, 1]"


def test_a_written_craft_reads_back_equal(tmp_path):
    craft = load_craft("plane")
    assert load_craft(save(tmp_path, craft_to_yaml(craft))) == craft


def test_the_manuals_examples_fly(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "craft.md").read_text(encoding="utf-8")
    crafts = [load_craft(save(tmp_path, x)) for x in re.findall("```yaml(.*?)```", manual, re.S)]
    assert {type(craft) for craft in crafts} == {Craft, PartsCraft}
    for vessel in map(make_dynamics, crafts):
        for _ in range(50):
            vessel.step((1.0, 0.0, 0.0), 0.02)
        assert vessel.body_rate_rad_s[0] < 0


def test_parts_may_be_listed_in_any_order_after_their_parents():
    craft = load_craft("truss")
    *spine, fore, aft = craft.parts
    reordered = craft.model_copy(update={"parts": (*spine[:3], fore, *spine[3:], aft)})
    vessels = [make_dynamics(each) for each in (craft, reordered)]
    for vessel in vessels:
        vessel.step((0.5, 0.2, -0.3), 0.02)
    assert vessels[0].body_rate_rad_s == pytest.approx(vessels[1].body_rate_rad_s)
    assert sorted(vessels[0].parts()) == sorted(vessels[1].parts())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (POD, "line 2: parts: there must be 2 to 200, counting copies, but there are 1"),
        (POD + TANK + ", around: 200}", "but there are 201"),
        (POD + f"- {{name: tank, {BODY}}}", "'tank' needs a 'parent'"),
        (POD + f"- {{name: tank, parent: pood, {BODY}}}", "Did you mean 'pod'?"),
        (POD + f"- {{name: pod, parent: pod, {BODY}}}", "'pod' is the name of two parts"),
        (POD + TANK + ", fuel: 100}", "line 4: parts[2].fuel: 'mass' includes the fuel"),
        (POD + TANK + ", rcs: [{thrust: 1, way: [0, 0, 0]}]}", "direction cannot be zero"),
        (POD + TANK + ", rcs: [{thrust: 1, at: [0, 1,5, 0]}]}", "expected 3 numbers"),
        (POD + TANK + ", fins: [{area: 1, axes: x}]}", "letters p, r and y"),
        (POD + TANK + ", whel: 5}", "Did you mean 'wheel'?"),
        (POD + TANK + "}\ncontrol_from: tnak", "line 5: control_from: no part is named 'tnak'"),
        ("first_mode_hz: 5\nprats: []", "Did you mean 'parts'?"),
    ],
)
def test_a_mistake_is_reported_with_its_line_and_key(tmp_path, text, words):
    assert words in refusal(load_craft, save(tmp_path, text))


@pytest.mark.parametrize("command", ["fly --sim lifter", "bench --parts 9", "bench --cost"])
def test_without_mujoco_the_install_command_is_named(monkeypatch, command):
    monkeypatch.setitem(sys.modules, "mujoco", None)
    result = run_cli(*command.split())
    assert result.code == 2
    assert 'python -m pip install ".[parts]"' in " ".join(result.err.split())
