import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from autopilot.recording import playback
from autopilot.recording.layout import COLUMNS, NUMBER_COLUMNS
from support.cli import run_cli
from support.recordings import read_cells, record_eventful, write_cells

LOG = "Uhr,hdg,pitch,roll,con_pitch\n0,90,10,0,0\n0.5,90,11,0,0.25\n1,90,12,0,0\n"


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("replay") / "flight.csv"
    record_eventful(path, name="[red]X\x1b[2J", rows=300)
    return path


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    return tmp_path / "log.csv"


def replayed(*args):
    result = run_cli("replay", *args, "--json")
    assert result.code == 0, result.err
    return json.loads(result.out)


def test_the_recorded_config_reproduces_every_command(recording):
    result = replayed(recording)
    assert (result["rows"], result["max_command_difference"]) == (300, 0.0)
    assert {"config", "standby", "time"} < {event["kind"] for event in result["events"]}


def test_a_recording_from_an_earlier_law_says_so_and_lists_no_differences():
    path = Path(__file__).parents[1] / "data" / "recording-v1.csv"
    assert (replayed(path)["law"], replayed(path)["rows"]) == ("earlier", 30)
    text = run_cli("replay", path).out
    assert "an earlier control law" in text
    assert "worst axis" not in text
    assert "edited" not in text


def test_a_changed_command_is_found(recording, tmp_path):
    rows, column = read_cells(recording), COLUMNS.index("input_yaw")
    rows[-1][column] = str(float(rows[-1][column]) + 0.25)
    path = write_cells(tmp_path / "edited.csv", rows)
    result = replayed(path)
    assert result["max_command_difference"] == pytest.approx(0.25)
    (stretch,) = result["differences"]["stretches"]
    assert (stretch["start_s"], stretch["axis"]) == (pytest.approx(5.98), "yaw")
    assert "rounded or edited" in run_cli("replay", path).out


def test_only_the_worst_stretches_are_listed(recording, tmp_path):
    rows, column = read_cells(recording), COLUMNS.index("input_roll")
    for row in rows[1::30]:
        row[column] = str(2 + float(row[0]))
    differences = replayed(write_cells(tmp_path / "edited.csv", rows))["differences"]
    assert differences["max"]["roll"] > 6
    assert len(differences["stretches"]) == min(8, differences["stretch_count"])
    assert (
        max(each["difference"] for each in differences["stretches"]) == differences["max"]["roll"]
    )


def test_another_config_differs_from_where_the_gains_differ(recording):
    stretches = replayed(recording, "--config", "default")["differences"]["stretches"]
    assert stretches[0]["start_s"] == pytest.approx(3.6, abs=0.3)
    text = run_cli("replay", recording, "--config", "gentle").out
    assert "worst axis" in text
    assert "does not predict the motion" in text


def test_a_recording_that_excel_rounded_gives_nearly_the_same_commands(recording, tmp_path):
    header, *rows = read_cells(recording)
    count = len(NUMBER_COLUMNS)
    rounded = [[*(f"{float(cell):.9G}" for cell in row[:count]), *row[count:]] for row in rows]
    result = replayed(write_cells(tmp_path / "rounded.csv", [header, *rounded]))
    assert 0 < result["max_command_difference"] < 0.01


def test_speed_plays_it_in_the_panel_at_that_pace(recording, monkeypatch):
    slept_s = []
    clock = SimpleNamespace(monotonic=lambda: sum(slept_s), sleep=slept_s.append)
    monkeypatch.setattr(playback, "time", clock)
    result = run_cli("replay", recording, "--speed", 2)
    assert sum(slept_s) == pytest.approx(5.98 / 2)
    assert "Standing by: SAS is on" in result.out
    assert "reproduces every command" in result.out
    assert "[red]X\\x1b[2J" in result.out


def test_a_log_plays_without_a_target(log):
    assert "Playing the log" in run_cli("replay", log, "--sample-rate", 2, "--speed", 1000).out


def test_a_log_without_a_target_says_what_was_assumed(log):
    result = replayed(log, "--column", "time=uhr")
    assert (result["rows"], result["max_command_difference"]) == (3, None)
    assert result["max_rate_deg_s"] == pytest.approx(2)
    text = run_cli("replay", log, "--column", "time=uhr,yaw_input=con_pitch").out
    assert "Time: Uhr, taken as seconds" in text
    assert "give a target" in text


def test_a_log_with_a_target_shows_the_error_and_our_commands(log):
    flags = ("--sample-rate", 2, "--heading", 90, "--pitch", 40)
    result = replayed(log, *flags)
    assert (result["max_error_deg"], result["final_error_deg"]) == pytest.approx((30, 28))
    assert result["timeline"][0]["our_inputs"]["pitch"] > 0.1
    assert result["timeline"][1]["logged_inputs"]["pitch"] == 0.25
    text = run_cli("replay", log, *flags).out
    assert "we would have sent" in text
    assert "does not predict the motion" in text


def test_a_target_is_in_the_frame_of_the_log(log):
    result = replayed(log, "--sample-rate", 2, "--log-frame", "Orbital", "--yaw", 90)
    assert result["target"].startswith("orbital")
    assert result["final_error_deg"] == pytest.approx(12)


def test_a_recording_says_that_it_ignores_a_target(recording, tmp_path):
    start = write_cells(tmp_path / "start.csv", read_cells(recording)[:3])
    assert "ignored" in replayed(start, "prograde")["notices"][0]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "--sample-rate"),
        (("--speed", 0), "--speed"),
        (("--speed", "nan"), "--speed"),
        (("--speed", 1, "--json"), "one of the two"),
        (("--column", "time"), "SIGNAL=NAME"),
        (("--column", "time=a", "--column", "time=b"), "twice"),
        (("hold", "--mode", "up"), "twice"),
        (("--config", "gentel"), "gentle"),
        (("other.csv",), "autopilot report FILE OTHER"),
    ],
)
def test_bad_flags_exit_with_2(log, flags, words):
    result = run_cli("replay", log, *flags)
    assert result.code == 2
    assert words in result.err


@pytest.mark.parametrize("name", ["absent.csv", "."])
def test_what_cannot_be_read_exits_with_2(tmp_path, name):
    result = run_cli("replay", tmp_path / name)
    assert result.code == 2
    assert "Cannot read" in result.err


@pytest.mark.parametrize("command", [["replay"], ["report"], ["tune"], ["config", "init"]])
def test_a_path_that_the_system_refuses_gets_a_message(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    result = run_cli(*command, "x" * 300)
    assert result.code != 0
    assert result.err.startswith("Error: ")
