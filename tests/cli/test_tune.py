import contextlib
import json
from pathlib import Path

import pytest

from autopilot.cli import tune_run
from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.sim.craft import load_craft
from autopilot.tuning.pool import pooled_map
from autopilot.tuning.search.course import Attempt, Outcome, Turn, fly
from support.cli import run_cli
from support.flying import game_of, port_flags
from support.sim import serve
from support.tuning import SLOW, craft_like, record, tour


@pytest.fixture(autouse=True)
def _quick_search(tmp_path, monkeypatch):
    """Flights in which only the default settles quickly. The search has tests of its own."""

    def mapper(_, attempts):
        return [Outcome(2 if each.config == Config() else 9, 10, 1, 0) for each in attempts]

    monkeypatch.setattr(tune_run, "pooled_map", lambda: contextlib.nullcontext(mapper))
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """A slow turn in pitch alone, on a port that was only that flight's."""
    config = SLOW.updated({"connection": {"rpc_port": 1234}, "target": {"pitch": 30}})
    trial = tour(craft_like("capsule", effectiveness=0.6, name="[red]\x1bX"), [(0, 30, 0)], leg_s=5)
    return record(tmp_path_factory.mktemp("tune") / "flight.csv", trial, config)


def test_tunes_from_a_recording(recording):
    code, out, err = run_cli("tune", recording, "-o", "out.yaml")
    assert code == 0
    assert "0.60 × reported" in out
    assert "9.00 s -> 2.00 s" in out
    assert "gains.all.angle.kp  0.15 -> 5.0" in out
    assert "\x1b" not in out
    assert "Too little motion in roll and yaw" in err
    assert load_config("out.yaml") == Config()
    assert load_craft("out.craft.yaml").effectiveness.pitch == pytest.approx(0.6, rel=0.02)


def test_json_has_null_only_for_what_cannot_be_told(recording):
    result = json.loads(run_cli("tune", recording, "--json", "--goal", "Speed").out)
    found = {axis: each["effectiveness"] for axis, each in result["axes"].items()}
    assert found == {"pitch": pytest.approx(0.6, rel=0.02), "yaw": None, "roll": None}
    assert (result["goal"], result["changed"], result["output"]) == ("speed", True, "gains.yaml")


def test_keeps_a_starting_config_that_nothing_beats():
    Path("mine.yaml").write_text("target: {mode: prograde}\n")
    code, out, _ = run_cli("tune", "--craft", "tug", "--config", "mine.yaml")
    assert code == 0
    assert "Nothing beats the starting config" in out
    assert load_config("gains.yaml") == load_config("mine.yaml")
    assert not Path("gains.craft.yaml").exists()


def test_tunes_live():
    with serve(game_of("probe")) as server:
        code, out, _ = run_cli("tune", "--live", "--json", *port_flags(server))
    result = json.loads(out)
    assert code == 0
    assert result["axes"]["roll"]["effectiveness"] == pytest.approx(1, rel=0.1)
    assert Path(result["recording"]).is_file()
    assert load_config("gains.yaml") == Config()


def test_live_refuses_on_the_ground():
    with serve(game_of("probe", "land")) as server:
        code, _, err = run_cli("tune", "--live", *port_flags(server))
    assert (code, list(Path().iterdir())) == (1, [])
    assert "on the ground" in err


@pytest.mark.parametrize("name", ["gains.yaml", "gains.craft.yaml"])
def test_replaces_a_file_only_with_force(recording, name):
    Path(name).write_text("mine")
    code, _, err = run_cli("tune", recording)
    assert (code, [path.read_text() for path in Path().iterdir()]) == (2, ["mine"])
    assert "--force" in err
    assert run_cli("tune", recording, "--force").code == 0
    assert Path(name).read_text(encoding="utf-8") != "mine"


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["tune"], "Say what to tune from"),
        (["tune", "FILE", "--craft", "tug"], "Say what to tune from"),
        (["tune", "--sim", "tug"], "--sim goes with --live"),
        (["tune", "FILE", "--rpc-port", "1"], "go with --live"),
        (["tune", "FILE", "--goal", "sped"], "Did you mean 'speed'"),
        (["tune", "FILE", "-o", "nowhere/gains.yaml"], "does not exist"),
        (["tune", "FILE", "-o", "."], "is a folder"),
        (["tune", "FILE", "-o", "FILE", "--force"], "would replace its source"),
        (["tune", "missing.csv"], "missing.csv"),
        (["replay", "FILE", "-o", "page.html"], "-o goes with --predict"),
        (["replay", "FILE", "--predict", "--speed", "2"], "Leave out --speed"),
        (["replay", "FILE", "--predict", "-o", "FILE", "--force"], "would replace its source"),
        (["report", "FILE", "FILE", "--predict", "-o", "page.html"], "only one file"),
    ],
)
def test_bad_input_gets_a_message(recording, args, words):
    code, _, err = run_cli(*(recording if arg == "FILE" else arg for arg in args))
    assert code == 2
    assert words in err


@pytest.mark.parametrize("command", [["tune"], ["replay", "--predict"]])
def test_another_programs_log_is_refused(command):
    rows = [f"{tick / 50},0,0,0,1" for tick in range(100)]
    Path("log.csv").write_text("\n".join(["time,qx,qy,qz,qw", *rows, ""]))
    code, _, err = run_cli(*command, "log.csv")
    assert code == 2
    assert "without the torque and inertia" in err


def test_predicts_in_words_json_and_pages(recording):
    flags = ["--predict", "--config", "default"]
    (turn,) = json.loads(run_cli("replay", recording, *flags, "--json").out)["manoeuvres"]
    assert turn["recorded"]["settle_s"] is None
    settle_s = turn["predicted"]["settle_s"]
    assert (
        f"unsettled -> {settle_s:.2f} s" in run_cli("replay", recording, *flags, "-o", "a.html").out
    )
    assert "predicted: Settled" in run_cli("report", recording, *flags, "-o", "b.html").out
    assert Path("a.html").read_bytes() == Path("b.html").read_bytes()


def test_the_pool_flies_as_this_process_does():
    attempt = Attempt(Turn(load_craft("probe"), (0, 5, 0)), Config(), 10.0)
    with pooled_map() as mapper:
        assert list(mapper(fly, [attempt])) == [pytest.approx(fly(attempt), abs=1e-4)]
