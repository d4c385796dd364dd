import base64
import math
from pathlib import Path

import numpy as np
import pytest

from autopilot.guidance import Target
from autopilot.recording.flight import load_flight
from autopilot.recording.options import LogOptions
from autopilot.report.curves import curves
from autopilot.report.data import page_data
from autopilot.report.page import judge
from autopilot.report.rhythm import spectrum
from autopilot.report.series import MAX_POINTS, extremes, kept_rows
from autopilot.signals import Steer, Terms
from support.recordings import write_cells
from support.reports import DEFAULTS, on_navball, over_the_surface, pitched, record, scripted


def drawn(flight, plot="navball"):
    return {curve.name: curve.values for curve in curves(flight) if curve.plot == plot}


@pytest.mark.parametrize("row_count", [MAX_POINTS, MAX_POINTS + 1, 180_001])
def test_thinning_keeps_every_lone_peak_near_its_time(row_count):
    values = np.random.default_rng(1).uniform(-1, 1, row_count)
    peak_rows = np.append(np.arange(0, row_count - 100, 997), row_count - 2)
    values[peak_rows] = (2 + peak_rows) * (-1) ** peak_rows
    values[peak_rows[1] + 1] = np.nan
    thinned, rows = extremes(values), kept_rows(row_count)
    assert len(thinned) == len(rows) <= MAX_POINTS
    is_peak = abs(thinned) > 1
    assert thinned[is_peak].tolist() == values[peak_rows].tolist()
    assert abs(rows[is_peak] - peak_rows).max() <= 12


def test_the_spectrum_finds_a_wave_in_spite_of_skipped_ticks(tmp_path):
    ticks = scripted(24, lambda t: math.sin(math.tau * 1.6 * t))
    kept = (tick for row, tick in enumerate(ticks) if row % 5)
    frequency_hz, amplitude_deg_s = spectrum(record(tmp_path / "flight.csv", kept))
    assert frequency_hz[amplitude_deg_s[:, 1].argmax()] == pytest.approx(1.6, abs=0.05)
    assert amplitude_deg_s[:, 1].max() == pytest.approx(math.tau * 1.6, rel=0.15)


@pytest.mark.parametrize(
    ("headings", "shown"),
    [
        ([100, 170, 260], [100, 170, 260]),
        ([340, 355, 40], [-20, -5, 40]),
        ([0, 0, 0], [0, 0, 0]),
        (range(5, 725, 10), [heading % 360 for heading in range(5, 725, 10)]),
    ],
    ids=["east to west", "through north", "due north", "right round"],
)
def test_headings_are_the_navballs_and_unbroken_through_north(tmp_path, headings, shown):
    attitudes = [on_navball(heading, 20, -10) for heading in headings]
    flight = record(tmp_path / "flight.csv", over_the_surface(attitudes, on_navball(90, 45, 0)))
    actual, target = drawn(flight)["actual"], drawn(flight)["target"]
    np.testing.assert_allclose(actual, [(-10, 20, heading) for heading in shown], atol=1e-9)
    np.testing.assert_allclose(target, [(0, 45, 90)] * len(shown), atol=1e-9)


def test_two_flights_share_one_scale_of_headings(tmp_path):
    flights = [
        record(tmp_path / name, over_the_surface([on_navball(340, 0, 0)] * 2, on_navball(to, 0, 0)))
        for name, to in (("west.csv", 300), ("north.csv", 5))
    ]
    packed = [
        each["curves"][0]["columns"][2] for each in page_data(flights, judge(flights))["flights"]
    ]
    assert [np.frombuffer(base64.b64decode(each), "<f4")[0] for each in packed] == [-20, -20]


def test_flying_upside_down_does_not_flicker(tmp_path):
    attitudes = [on_navball(90, 0, roll) for roll in (179, -179, 178)]
    flight = record(tmp_path / "flight.csv", over_the_surface(attitudes, on_navball(90, 0, 180)))
    roll_deg = drawn(flight)["actual"][:, 0]
    np.testing.assert_allclose(roll_deg - drawn(flight)["target"][:, 0], [-1, 1, -2], atol=1e-9)


def test_over_the_vertical_there_is_a_pitch_but_no_heading_or_roll(tmp_path):
    attitudes = [on_navball(90, 0, 30), on_navball(90, 89.5, 0)]
    attitudes += [on_navball(90, 0, 0) * pitched(angle) for angle in (90, 100)]
    flight = record(tmp_path / "flight.csv", over_the_surface(attitudes, on_navball(0, 90, 0)))
    shown, nan = drawn(flight), np.nan
    expected = [(30, 0, 90), (nan, 89.5, nan), (nan, 90, nan), (180, 80, 270)]
    np.testing.assert_allclose(shown["actual"] % 360, expected, atol=1e-5)
    np.testing.assert_allclose(shown["target"][0], (nan, 90, nan))
    assert shown["nose vertical"][:, 2].tolist() == [0, 1, 1, 0]


def test_only_what_is_steered_is_drawn_as_the_target(tmp_path):
    here = on_navball(90, 45, 10)
    ticks = [
        *over_the_surface([here], here, steer=Steer.NOSE),
        *over_the_surface([here], here, steer=Steer.NOSE, pointing_axis=(0.0, 1.0, 0.0)),
        *over_the_surface([here], here, steer=Steer.RATE),
    ]
    target_deg = drawn(record(tmp_path / "flight.csv", ticks))["target"]
    np.testing.assert_allclose(target_deg, [(np.nan, 45, 90), *np.full((2, 3), np.nan)])


def test_an_older_recording_starts_with_the_error_and_has_no_made_up_gains():
    flight = load_flight(Path(__file__).parents[1] / "data" / "recording-v1.csv")
    plots = [curve.plot for curve in curves(flight)]
    assert plots[0] == "error"
    assert "gains" not in plots


def test_another_programs_log_shows_nothing_of_our_controller(tmp_path):
    rows = [("t", "heading", "pitch", "roll"), *((t, 90, 20 + t, 0) for t in range(5))]
    options = LogOptions(target=Target.from_config(DEFAULTS.updated({"target": {"pitch": 45}})))
    flight = load_flight(write_cells(tmp_path / "log.csv", rows), options)
    names = {curve.name for curve in curves(flight)}
    assert names == {"actual", "target", "error", "row spacing"}


def test_the_plain_laws_terms_are_shares_of_the_input(tmp_path):
    ticks = scripted(1, lambda _: 0.0, angle_terms_rad_s=Terms(p=(0.0, 0.5, 0.0)))
    flight = record(tmp_path / "flight.csv", ticks, DEFAULTS.updated({"law": "plain"}))
    assert drawn(flight, "plain-terms")["P"][:, 1] == pytest.approx(0.5)
    assert drawn(flight, "angle-terms") == drawn(flight, "rate-terms") == {}


@pytest.mark.parametrize(
    ("logged", "shown"), [([359, 1, 358], [-1, 1, -2]), ([269, 270, 271], [269, 270, 271])]
)
def test_a_logged_heading_reads_as_on_the_navball_without_flicker(tmp_path, logged, shown):
    rows = [("t", "heading", "pitch", "roll"), *((t, h, 20, -10) for t, h in enumerate(logged))]
    flight = load_flight(write_cells(tmp_path / "log.csv", rows))
    expected = np.array([(-10, 20, heading) for heading in shown])
    assert drawn(flight)["actual"] == pytest.approx(expected)
