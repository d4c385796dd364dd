"""The pages of the manual, and the commands in them."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def commands_in(page):
    """The arguments of each `autopilot` command in the page's code blocks, fenced or indented."""
    is_fenced = False
    for line in text_of(page).splitlines():
        is_fenced ^= line.startswith("```")
        start = r"(?:\$ )?" if is_fenced else " {4}"
        if command := re.match(start + "autopilot (.*)", line):
            yield shlex.split(command[1], comments=True)
