"""All that the manual points to exists. `.ci/run_manual.py` runs its commands, which is slow."""

import re

import pytest
import typer

from autopilot.cli.app import app
from autopilot.guidance.modes import MODES
from support.manual import PAGES, ROOT, commands_in, text_of

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
PROGRAM = typer.main.get_command(app)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_relative_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", text_of(page)):
        path, _, anchor = link.partition("#")
        file = page.parent / path if path else page
        if not file.exists() or (anchor and anchor not in anchors_of(file)):
            broken.append(link)
    assert not broken


@each_page
def test_the_files_that_are_named_exist(page):
    """A page may give a source file's path from the project's folder, or just its end."""
    text = re.sub(r"\]\([^)]*\)", "]", text_of(page))
    whole = re.findall(r"(?<![\w/.-])(?:autopilot|frames|configs|tests|docs|\.ci)/[\w/.-]*", text)
    ends = re.findall(r"`([\w/]+\.py)`", text)
    missing = [path for path in whole if not (ROOT / path.rstrip(".")).exists()]
    for end in ends:
        folders = (ROOT / name for name in ("autopilot", "frames", "tests"))
        if not (ROOT / end).exists() and not any(any(each.rglob(end)) for each in folders):
            missing.append(end)
    assert not missing


@pytest.mark.parametrize("name", ["README.md", "docs/architecture.md"])
def test_each_function_in_a_table_is_in_the_file_beside_it(name):
    text = text_of(ROOT / name)
    found = re.findall(r"\]\((\S+\.py)\) \| .*?`([\w.]+)`", text)
    found += [row[::-1] for row in re.findall(r"\| `([\w.]+)` \| `(\S+\.py)` \|", text)]
    assert len(found) >= 5
    for path, function in found:
        for part in function.split("."):
            assert re.search(rf"(def|class) {part}\b|\n{part} =", text_of(ROOT / path)), function


@each_page
def test_the_commands_and_their_flags_exist(page):
    in_sentences = [each.split() for each in re.findall(r"`autopilot ([^`]+)`", text_of(page))]
    for words in [*commands_in(page), *in_sentences]:
        command, rest = PROGRAM, list(words)
        while hasattr(command, "commands") and rest and not rest[0].startswith("-"):
            command = command.commands[rest.pop(0)]
        known = {flag for each in command.params for flag in each.opts} | {"--help"}
        assert set(re.findall(r"--[a-z-]+", " ".join(rest))) <= known, words


def test_the_readme_lists_every_page():
    manual = text_of(ROOT / "README.md").partition("## Manual")[2]
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in manual] == []


def test_the_page_on_flying_lists_every_mode():
    text = text_of(ROOT / "docs" / "flying.md")
    assert [mode for mode in MODES if f"`{mode}`" not in text] == []
