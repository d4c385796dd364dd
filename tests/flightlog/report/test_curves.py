import math

import numpy as np
import pytest

from autopilot.flightlog.flight import load_flight
from autopilot.flightlog.report.curves import curves
from autopilot.flightlog.report.rhythm import spectrum
from autopilot.flightlog.report.series import MAX_POINTS, extremes, kept_rows
from support.recordings import write_cells
from support.reports import flown, record, scripted


def attitude_curves(flight, euler):
    return {c.name: c.values for c in curves(flight, euler=euler) if c.plot == "attitude"}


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


def test_a_loop_over_the_top_stays_one_smooth_curve(tmp_path):
    flight = record(tmp_path / "flight.csv", scripted(2, lambda t: 100 * t, lambda _: 170.0))
    shown = attitude_curves(flight, euler=False)
    assert shown["actual"] == pytest.approx(np.outer(flight.time_s, [0, 100, 0]), abs=1e-6)
    assert shown["target"][:, 1] == pytest.approx(170)


def test_a_fixed_target_is_a_level_line_even_while_the_vessel_rolls(tmp_path):
    shown = attitude_curves(record(tmp_path / "flight.csv", flown("capsule-skew", 2)), euler=False)
    assert np.ptp(shown["target"], axis=0) == pytest.approx(0, abs=1e-6)
    assert shown["actual"][0] == pytest.approx(0)


@pytest.mark.parametrize(
    ("logged", "shown"), [([359, 1, 358], [-1, 1, -2]), ([269, 270, 271], [269, 270, 271])]
)
def test_a_logged_heading_reads_as_on_the_navball_without_flicker(tmp_path, logged, shown):
    rows = [("t", "heading", "pitch", "roll"), *((t, h, 20, -10) for t, h in enumerate(logged))]
    flight = load_flight(write_cells(tmp_path / "log.csv", rows))
    expected = np.array([(-10, 20, heading) for heading in shown])
    assert attitude_curves(flight, euler=True)["actual"] == pytest.approx(expected)
