"""docs/simulator.md tells the truth."""

import ast
import re
from pathlib import Path

from autopilot.sim import Game
from autopilot.sim.fleet import Fleet
from autopilot.sim.rpc.krpc_service import KRPC
from autopilot.sim.services.space_center import CLASSES, SpaceCenter

PAGE = (Path(__file__).parents[2] / "docs" / "simulator.md").read_text(encoding="utf-8")


def test_the_example_pitches_the_nose_up(capsys):
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})
    about_x, _, _ = ast.literal_eval(capsys.readouterr().out)
    assert about_x < -0.3


def public_members(owner):
    return [name for name in dir(owner) if not name.startswith("_")]


def test_the_table_of_events_is_exact():
    table = PAGE.partition("### Events")[2].partition("\n#")[0]
    listed = set(re.findall(r"`([a-z_]+)`", table))
    events = {name for name in public_members(Game) if name in vars(Game) | vars(Fleet)}
    assert listed == events | {"add_node"}


def test_the_table_of_what_is_served_is_exact():
    table = PAGE.partition("## What is served")[2].partition("\n#")[0]
    rows = re.findall(r"^\| `(\w+)` \| (.*) \|$", table, re.MULTILINE)
    assert {name: set(members.split(", ")) for name, members in rows} == {
        owner.__name__: {
            f"`{name}`" + "†" * bool(getattr(getattr(owner, name), "fset", None))
            for name in public_members(owner)
        }
        for owner in (KRPC, SpaceCenter, *CLASSES)
    }
