"""docs/simulator.md tells the truth."""

import ast
import re
from pathlib import Path

from autopilot.sim import Game

PAGE = (Path(__file__).parents[2] / "docs" / "simulator.md").read_text(encoding="utf-8")


def test_the_example_pitches_the_nose_up(capsys):
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})
    about_x, _, _ = ast.literal_eval(capsys.readouterr().out)
    assert about_x < -0.3


def test_every_listed_event_exists():
    names = re.findall(r"`([a-z_]+)`", PAGE.partition("### Events")[2])
    assert len(names) > 40
    assert [name for name in names if not hasattr(Game, name)] == []
