import json
import math
import shutil
from pathlib import Path

import pytest

from autopilot.signals import Standby
from support.cli import run_cli
from support.recordings import write_cells
from support.reports import record, scripted

RECORDING = Path(__file__).parents[1] / "data" / "recording-v1.csv"


@pytest.fixture
def flight(tmp_path):
    return Path(shutil.copy(RECORDING, tmp_path / "flight.csv"))


def test_the_page_goes_beside_the_file_and_is_replaced_only_by_force(flight):
    page = flight.with_suffix(".html")
    page.write_text("mine")
    refused = run_cli("report", flight)
    assert (refused.code, page.read_text()) == (2, "mine")
    assert "--force" in refused.err
    assert f"Wrote {page}" in run_cli("report", flight, "--force").out
    assert page.read_text(encoding="utf-8").startswith("<!doctype html>")


def test_not_even_force_replaces_the_flight(flight):
    assert run_cli("report", flight, "-o", flight, "--force").code == 2
    assert flight.read_bytes() == RECORDING.read_bytes()


@pytest.mark.parametrize(
    ("other", "words"), [("prograde", "--mode prograde"), ("absent.csv", "absent.csv")]
)
def test_a_missing_second_file_writes_nothing(flight, other, words):
    result = run_cli("report", flight, other)
    assert result.code == 2
    assert words in result.err
    assert not flight.with_suffix(".html").exists()


def test_another_log_is_judged_against_the_flags_without_invented_effort(tmp_path):
    rows = [(90, 45 - 20 * math.exp(-row / 10), 0) for row in range(100)]
    log = write_cells(tmp_path / "log.csv", [("hdg", "pitch", "roll"), *rows])
    result = run_cli("report", log, "--sample-rate", 10, "--heading", 90, "--pitch", 45, "--json")
    (manoeuvre,) = json.loads(result.out)["flights"][0]["manoeuvres"]
    assert manoeuvre["settle_s"] == pytest.approx(math.log(20), abs=0.1)
    assert manoeuvre["effort_s"] is None
    assert "derived from the attitude" in result.err


@pytest.mark.parametrize(
    ("duration_s", "seen"),
    [
        (0.02, {}),
        (1, {"standby": Standby.CLAMPED}),
        (1, {"inertial_from_body": (math.nan,) * 4, "rate_rad_s": (math.inf, math.nan, 1e300)}),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_flight_with_nothing_to_show_still_gets_a_page(tmp_path, duration_s, seen):
    ticks = scripted(duration_s, lambda _: 0.0)
    record(tmp_path / "odd.csv", ((snapshot._replace(**seen), *rest) for snapshot, *rest in ticks))
    assert run_cli("report", tmp_path / "odd.csv", "--json").code == 0
    assert (tmp_path / "odd.html").exists()


@pytest.mark.parametrize(
    ("name", "flags", "notice"),
    [
        ("spin.csv", (), "repeated time"),
        ("vessel-lost.csv", (), "frozen in the last 80 rows"),
        ("yaw-inputs.csv", ("--sample-rate", 10), "frozen"),
    ],
)
def test_real_flights_open_with_their_flaws_shown(shared_dir, tmp_path, name, flags, notice):
    page = tmp_path / "page.html"
    result = run_cli("report", shared_dir / "real-flights" / name, "-o", page, *flags)
    assert "No target to judge by" in result.out
    assert notice in page.read_text(encoding="utf-8").partition("</header>")[0]
