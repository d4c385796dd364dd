"""The examples in the pages about `frames` print what the pages say."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from support.cli import run_cli


def blocks(page, language):
    text = (Path(__file__).parents[2] / "docs" / page).read_text(encoding="utf-8")
    found = re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("page", ["frames.md", "rotations.md", "gimbal.md"])
def test_python_examples(page):
    source = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(source, {}, page, page, 0)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert runner.run(examples).failed == 0


@pytest.mark.parametrize("page", ["frames.md", "gimbal.md"])
def test_commands(page):
    for block in blocks(page, "console"):
        command, _, expected = block.partition("\n")
        assert run_cli(*shlex.split(command.removeprefix("$ autopilot"))).out == expected
