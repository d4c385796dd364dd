"""What release 0.1.0 wrote still opens whole, and what was written against it still runs.

The files in data/release-0.1.0 came from that release's own code. Never edit them.
"""

import json

import numpy as np
import pytest
import yaml

from autopilot.config import load_config
from autopilot.recording.flight import load_flight
from autopilot.sim.craft import load_craft
from support.cli import run_cli
from support.public_surface import flags_of, names_of
from support.recordings import read_cells
from support.yaml_files import DATA, leaves

RELEASE = DATA / "release-0.1.0"
SURFACE = json.loads((RELEASE / "surface.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("name", "load"), [("config.yaml", load_config), ("craft.yaml", load_craft)]
)
def test_its_yaml_files_open_whole(name, load):
    written = leaves(yaml.safe_load((RELEASE / name).read_bytes()))
    assert len(written) > 15
    assert written.items() <= leaves(load(RELEASE / name).model_dump(mode="json")).items()


def test_its_recording_opens_whole():
    header, *rows = read_cells(RELEASE / "recording.csv")
    flight = load_flight(RELEASE / "recording.csv")
    assert (len(flight), flight.notices) == (len(rows), [])
    inputs = [header.index(f"input_{axis}") for axis in ("roll", "pitch", "yaw")]
    np.testing.assert_array_equal(flight.inputs, np.array(rows)[:, inputs].astype(float))
    written = leaves(json.loads(rows[0][header.index("config")]))
    assert written.items() <= leaves(flight.config_at(0).model_dump(mode="json")).items()


def test_its_recording_replays_and_makes_a_report(tmp_path):
    assert "an earlier control law" in run_cli("replay", RELEASE / "recording.csv").out
    assert run_cli("report", RELEASE / "recording.csv", "-o", tmp_path / "page.html").code == 0


def takes_the_same_calls(old, new):
    """For two lists of parameters, as `public_surface` writes them."""
    positional = [each.rstrip("=") for each in old if not each.startswith("*")]
    is_optional = {each.strip("*="): each.endswith("=") for each in new}
    was_optional = {each.strip("*="): each.endswith("=") for each in old}
    return (
        [each.rstrip("=") for each in new[: len(positional)]] == positional
        and was_optional.keys() <= is_optional.keys()
        and all(is_optional[name] or was_optional.get(name) is False for name in is_optional)
    )


@pytest.mark.parametrize(
    ("new", "is_kept"),
    [
        ("a b= *c=", True),
        ("a= b= d= c=", True),
        ("b= a *c=", False),
        ("a b *c=", False),
        ("a *b= *c=", False),
        ("a b=", False),
        ("a b= *c= *d", False),
    ],
)
def test_a_changed_signature_is_judged_by_its_callers(new, is_kept):
    assert takes_the_same_calls(["a", "b=", "*c="], new.split()) == is_kept


@pytest.mark.parametrize("module", SURFACE["names"])
def test_its_names_and_arguments_are_kept(module):
    now = names_of(module)
    broken = {
        name: (old, now.get(name))
        for name, old in SURFACE["names"][module].items()
        if name not in now or not takes_the_same_calls(old.split(), now[name].split())
    }
    assert broken == {}


def test_its_commands_and_flags_are_kept():
    then, now = (
        {(command, flag) for command, flags in each.items() for flag in ["", *flags]}
        for each in (SURFACE["flags"], flags_of())
    )
    assert then - now == set()
