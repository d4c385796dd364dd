"""What a release wrote still opens whole, and what was written against it still runs.

The files in each data/release-* folder came from that release's own code. Never edit them.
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


@pytest.fixture(params=sorted(DATA.glob("release-*")), ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def surface(release):
    return json.loads((release / "surface.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("name", "load"), [("config.yaml", load_config), ("craft.yaml", load_craft)]
)
def test_its_yaml_files_open_whole(release, name, load):
    written = leaves(yaml.safe_load((release / name).read_bytes()))
    assert len(written) > 15
    assert written.items() <= leaves(load(release / name).model_dump(mode="json")).items()


def test_its_recording_opens_whole(release):
    header, *rows = read_cells(release / "recording.csv")
    flight = load_flight(release / "recording.csv")
    assert (len(flight), flight.notices) == (len(rows), [])
    inputs = [header.index(f"input_{axis}") for axis in ("roll", "pitch", "yaw")]
    np.testing.assert_array_equal(flight.inputs, np.array(rows)[:, inputs].astype(float))
    written = leaves(json.loads(rows[0][header.index("config")]))
    assert written.items() <= leaves(flight.config_at(0).model_dump(mode="json")).items()


def test_its_recording_replays_and_makes_a_report(release, tmp_path):
    assert run_cli("replay", release / "recording.csv").code == 0
    assert run_cli("report", release / "recording.csv", "-o", tmp_path / "page.html").code == 0


def test_a_recording_of_an_earlier_law_is_said_to_be_one():
    assert "an earlier control law" in run_cli("replay", DATA / "release-0.1.0/recording.csv").out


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


def test_its_names_and_arguments_are_kept(surface):
    for module, names in surface["names"].items():
        now = names_of(module)
        broken = {
            name: (old, now.get(name))
            for name, old in names.items()
            if name not in now or not takes_the_same_calls(old.split(), now[name].split())
        }
        assert broken == {}, module


def test_its_commands_and_flags_are_kept(surface):
    then, now = (
        {(command, flag) for command, flags in each.items() for flag in ["", *flags]}
        for each in (surface["flags"], flags_of())
    )
    assert then - now == set()
