import json
import math
import random
from pathlib import Path

import pytest

from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.offline import fly_offline
from autopilot.recording.flight import load_flight
from autopilot.sim.craft import load_craft
from autopilot.tuning.search import choice, course
from frames import Quaternion
from support.cli import run_cli
from support.flying import game_of, port_flags
from support.sim import serve
from support.tuning import SLOW, craft_like, record, tour


@pytest.fixture(autouse=True)
def _quick_search(tmp_path, monkeypatch):
    """One small turn, and no design for the cascade. The search has tests of its own."""
    monkeypatch.setattr(course, "_TURNS_DEG", ((0, 5, 0),))
    monkeypatch.setattr(choice, "margin_course_for", lambda _: [])
    monkeypatch.setattr(choice, "cascade_gains", lambda *_: {})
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
    assert "gain margin" in out
    assert "so they are put back" in out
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
    assert "The defaults cannot be clearly bettered" in out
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
        (["tune", "--craft", "tug", "--column", "time=t"], "go with a log"),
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


def test_fuel_does_not_apply_to_wheels():
    code, _, err = run_cli("tune", "--craft", "capsule", "--goal", "fuel")
    assert (code, load_config("gains.yaml")) == (0, Config())
    assert "the goal 'fuel' does not apply" in err


def test_a_craft_built_from_parts_flies_the_pattern_first():
    pytest.importorskip("mujoco")
    result = json.loads(run_cli("tune", "--craft", "lifter", "--json").out)
    assert result["vessel"] == "lifter"
    assert result["axes"]["pitch"]["effectiveness"] == pytest.approx(1, abs=0.15)


def test_a_flight_that_fits_no_model_is_tuned_on_the_games_report():
    trial = tour(craft_like("capsule", effectiveness=-1), [(0, 5, 0)], leg_s=3)
    result = json.loads(run_cli("tune", record(Path("f.csv"), trial, SLOW), "--json").out)
    assert (result["confidence"], result["is_default"]) == ("poor", True)
    assert "check --pulse" in result["notices"][0]


def test_a_log_without_inputs_is_refused():
    rows = [f"{tick / 50},0,0,0,1" for tick in range(100)]
    Path("log.csv").write_text("\n".join(["time,qx,qy,qz,qw", *rows, ""]))
    code, _, err = run_cli("tune", "log.csv")
    assert code == 2
    assert "has no inputs" in err


def test_tunes_a_scripts_pid_from_its_own_log():
    """The script sees half the ticks, and logs navball angles by a clock that jitters."""
    craft, luck = craft_like("capsule", effectiveness=0.5), random.Random(1)
    swinging = Config().updated({"law": "plain", "plain": {"all": {"kp": 3, "ki": 0, "kd": 0.8}}})
    trial = tour(craft, [(0, 20, 0), (0, -10, 0)], skipped_share=0.5)
    flight = load_flight(record(Path("f.csv"), trial, swinging))
    rows = [
        f"{time_s + luck.uniform(0, 0.002):.3f},90,"
        f"{math.degrees(Quaternion(*attitude).to_euler('ZYX')[1]):.3f},0,{inputs[1]:.3f}"
        for time_s, attitude, inputs in zip(
            flight.time_s, flight.inertial_from_body, flight.inputs, strict=True
        )
    ]
    Path("log.csv").write_text("\n".join(["time,heading,pitch,roll,pitch_input", *rows, ""]))

    result = json.loads(run_cli("tune", "log.csv", "--json").out)
    assert result["axes"]["pitch"]["authority_rad_s2"] == pytest.approx(2500 / 13383, rel=0.05)
    assert (list(result["pid"]), result["turns"][0]["before"]) == (["pitch"], None)
    tuned = swinging.updated({"plain": result["pid"]})
    turn = tour(craft, [(0, 20, 0)], leg_s=20, skipped_share=0.5)
    assert fly_offline(turn, swinging).figures().settle_s is None
    assert fly_offline(turn, tuned).figures().settle_s < 12

    header = Path("gains.yaml").read_text(encoding="utf-8")
    assert f"{math.radians(result['pid']['pitch']['kp']):.3g}" in header
    assert "without the torque and inertia" in run_cli("replay", "log.csv", "--predict").err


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
