import csv
import random
import re
from pathlib import Path

import numpy as np
import pytest

from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.recording.flight import load_flight
from autopilot.recording.layout import COLUMNS, NUMBER_COLUMNS, signals_of
from autopilot.recording.options import LogOptions
from autopilot.recording.source import open_log
from autopilot.recording.table import MAX_COLUMNS, MAX_LINE_CHARS
from autopilot.signals import Setpoint, Snapshot, Standby
from support.recordings import read_cells, record_eventful, write_cells

VERSION_1 = Path(__file__).parents[1] / "data" / "recording-v1.csv"
NUMBERS = len(NUMBER_COLUMNS)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("recording") / "flight.csv"
    record_eventful(path, name="Jébé; 1,5", rows=60)
    return path


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.csv"


def contents(path):
    flight = vars(load_flight(path))
    return {
        name: value.tolist() if isinstance(value, np.ndarray) else value
        for name, value in flight.items()
        if name not in ("path", "notices")
    }


def with_numbers(rows, respell):
    return [rows[0], *([*map(respell, row[:NUMBERS]), *row[NUMBERS:]] for row in rows[1:])]


def stream(path):
    with open_log(path, LogOptions(), whole=False) as log:
        return list(log)


def test_a_recording_of_format_1_opens_whole():
    flight = load_flight(VERSION_1)
    assert (flight.format_version, len(flight), flight.notices) == (1, 30, [])
    assert (flight.vessel_name, flight.labels) == ("Kerbal X", [(0, "prograde, roll 5°")])
    assert [event.kind for event in flight.events] == [
        *("staging", "standby", "resume", "warp", "resume", "config", "time")
    ]
    assert [(row, config.gains.all.rate.kp) for row, config in flight.configs] == [(0, 14), (18, 3)]
    snapshot = flight.snapshot(6)
    assert (snapshot.standby, snapshot.stage) == (Standby.SAS_ON, 2)
    assert (snapshot.inertia_kg_m2, snapshot.torque_n_m.wheel) == (
        (2221, 13383, 13338),
        (5000,) * 3,
    )
    np.testing.assert_allclose(flight.error_rad[0], (0.1, 0.2, -0.15), atol=0.02)


def test_every_number_of_format_1_survives_the_migration():
    header, *cells = read_cells(VERSION_1)
    with open_log(VERSION_1, LogOptions(), whole=True) as log:
        migrated = [dict(zip(NUMBER_COLUMNS, row.numbers, strict=True)) for row in log]
    for column, name in enumerate(header[: header.index("steer")]):
        assert [row[name] for row in migrated] == [float(row[column]) for row in cells]


def test_format_1_has_the_defaults_for_what_was_not_read_and_nothing_for_the_rest():
    flight = load_flight(VERSION_1)
    snapshot, setpoint = flight.snapshot(3), flight.setpoint(3)
    assert (snapshot, setpoint) == (Snapshot(*snapshot[:11]), Setpoint(*setpoint[:3]))
    assert signals_of(stream(VERSION_1)[3]) == (snapshot, setpoint)
    np.testing.assert_array_equal(flight.negative_torque_n_m, flight.torque_n_m)
    assert (flight.angle_gains, flight.inertial_from_surface) == (None, None)


def test_format_1_saved_by_a_spreadsheet_reads_the_same(path):
    header, *rows = read_cells(VERSION_1)
    count = header.index("steer")
    rows = [[*(cell.replace(".", ",") for cell in row[:count]), *row[count:], ""] for row in rows]
    assert contents(write_cells(path, [[*header, ""], *rows], delimiter=";")) == contents(VERSION_1)


def decimal_commas(rows):
    return with_numbers(rows, lambda cell: cell.replace(".", ","))


SAVED_AGAIN = {
    "byte-order mark": (list, {"encoding": "utf-8-sig"}),
    "UTF-16 with tabs": (list, {"encoding": "utf-16", "delimiter": "\t"}),
    "code page": (list, {"encoding": "cp1252"}),
    "old Mac": (list, {"lineterminator": "\r"}),
    "all quoted": (list, {"quoting": csv.QUOTE_ALL}),
    "semicolons": (decimal_commas, {"delimiter": ";"}),
    "quoted decimal commas": (decimal_commas, {}),
    "blank rows": (lambda rows: [each for row in rows for each in (row, [], [""] * len(row))], {}),
    "title": (lambda rows: [["Pitch, roll and time test"], ["sep=,"], *rows], {}),
    "upper case": (lambda rows: [[name.upper() for name in rows[0]], *rows[1:]], {}),
    "columns moved": (lambda rows: [["x", *reversed(row), ""] for row in rows], {}),
    "thousands": (lambda rows: with_numbers(rows, lambda cell: f"{float(cell):,}"), {}),
}


@pytest.mark.parametrize("way", SAVED_AGAIN)
def test_a_file_saved_again_reads_the_same(original, path, way):
    change, dialect = SAVED_AGAIN[way]
    write_cells(path, change(read_cells(original)), **dialect)
    assert contents(path) == contents(original)


def test_lines_that_excel_took_for_single_cells_read_the_same(original, path):
    lines = original.read_text(encoding="utf-8").splitlines()
    assert contents(write_cells(path, [[line] for line in lines], delimiter=";")) == contents(
        original
    )


def test_rounding_does_not_run_the_ticks_together(original, path):
    write_cells(path, with_numbers(read_cells(original), lambda cell: f"{float(cell):.9G}"))
    rounded, exact = load_flight(path), load_flight(original)
    np.testing.assert_allclose(np.diff(rounded.game_time_s[:48]), 0.02, atol=1e-5)
    np.testing.assert_allclose(rounded.inertial_from_body, exact.inertial_from_body, atol=1e-8)
    assert "rounded" in rounded.notices[0]


def test_a_last_line_torn_anywhere_is_dropped_with_a_notice(original, path):
    header, first, last = original.read_bytes().splitlines()[:3]
    for length in [*range(1, len(last) - 60, 37), *range(len(last) - 60, len(last))]:
        path.write_bytes(b"\n".join((header, first, last[:length])))
        flight = load_flight(path)
        assert len(flight) == 1
        assert flight.notices == ["The last line (3) is incomplete and was dropped."]
    path.write_bytes(b"\n".join((header, first, last)))
    assert len(load_flight(path)) == 2


def test_a_recording_without_its_first_rows_says_what_it_assumes(original, path):
    header, *rows = read_cells(original)
    flight = load_flight(write_cells(path, [header, *rows[5:]]))
    assert (flight.time_s[0], flight.configs[0]) == (0.0, (0, Config()))
    assert "default config" in flight.notices[0]


@pytest.mark.parametrize("read", [load_flight, stream])
@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [
        ("attitude_x", "oops", "not a number"),
        ("error_yaw_rad", "oops", "not a number"),
        ("wobble_hz", "", "empty"),
        ("time_s", "#DIV/0!", "not a number"),
        ("time_s", "0", "does not go forward"),
        ("inertia_yaw_kg_m2", "13,338", "ambiguous"),
        ("stage", "nan", "not possible"),
        ("standby", "asleep", "unknown"),
        ("config", "{", "not valid JSON"),
        ("config", "[" * 5000, "not valid JSON"),
        ("config", "5", "cannot be read"),
        ("config", '{"limits": {"braking": 7}}', "braking"),
        ("format_version", "3", "upgrade"),
        ("format_version", "1", "columns are those of format 2"),
        ("format_version", "nan", "not a version"),
        ("part2_serial", "inf", "not possible"),
        ("backoff_yaw", "tired", "unknown"),
    ],
    ids=lambda value: value[:20],
)
def test_damage_is_reported_with_line_and_column(original, path, read, column, cell, words):
    rows = read_cells(original)
    rows[4][COLUMNS.index(column)] = cell
    where = re.escape(f"line 5, column {COLUMNS.index(column) + 1} ({column})")
    with pytest.raises(InputError, match=f"{where}.*{words}"):
        read(write_cells(path, rows))


@pytest.mark.parametrize("cells", [slice(40), slice(1, None)])
def test_a_short_row_in_the_middle_is_an_error(original, path, cells):
    rows = read_cells(original)
    rows[4] = rows[4][cells]
    with pytest.raises(InputError, match=f"line 5, column .* the header has {len(COLUMNS)}"):
        load_flight(write_cells(path, rows))


def test_a_lost_column_is_named_unless_the_format_is_newer(original, path):
    rows = [row[:3] + row[4:] for row in read_cells(original)]
    with pytest.raises(InputError, match="no column 'attitude_w'"):
        load_flight(write_cells(path, rows))
    rows[1][-1] = "3"
    with pytest.raises(InputError, match="upgrade"):
        load_flight(write_cells(path, rows))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (",".join(COLUMNS).encode(), "no whole row"),
        (b"PK\3\4", "Save it as CSV"),
        (b"x" * (MAX_LINE_CHARS + 1), "line 1: .* 131,072 characters"),
        (b"x," * (MAX_COLUMNS + 1), "the limit is 1,000"),
        (b't,heading,pitch\n0,"1,2\n1,2,3\n2,3,4\n', "line 2, column 2 .* never closed"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
    ids=range(7),
)
def test_what_is_no_table_is_refused(path, data, words):
    path.write_bytes(data)
    with pytest.raises(InputError, match=words):
        load_flight(path)


def test_random_damage_never_escapes_as_another_error(original, path):
    luck, refused = random.Random(1), 0
    lines = original.read_bytes().splitlines(keepends=True)
    for _ in range(60):
        data = bytearray(b"".join(lines[:4]))
        for _ in range(3):
            data[luck.randrange(len(data))] = luck.choice(b'",;\n\0\xff#e-9\\')
        path.write_bytes(data)
        try:
            load_flight(path)
        except InputError:
            refused += 1
    assert refused > 30
