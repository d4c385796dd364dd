import errno
import itertools
import math
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.recording import recorder as recorder_module
from autopilot.recording.flight import load_flight
from autopilot.recording.layout import signals_of, surface_of
from autopilot.recording.options import LogOptions
from autopilot.recording.recorder import Recorder
from autopilot.recording.source import open_log
from autopilot.signals import (
    Backoff,
    Command,
    PartAttitude,
    RateSource,
    Setpoint,
    Snapshot,
    Standby,
    Steer,
    Torques,
)
from frames import Quaternion
from support.recordings import SOFT, read_cells, record_eventful

STILL = Snapshot(0.0, Quaternion.identity(), (0.0, 0.0, 0.0), (1.0, 1.0, 1.0), Torques())
HERE = Setpoint(Quaternion.identity())


@pytest.fixture
def path(tmp_path):
    return tmp_path / "flight.csv"


def write_at(recorder, times_s, **changes):
    for time_s in times_s:
        recorder.write(STILL._replace(time_s=time_s, **changes), HERE, Command(), "hold")


def wait_until(is_done):
    deadline_s = time.monotonic() + 20
    while not is_done():
        assert time.monotonic() < deadline_s
        time.sleep(0.005)


def test_all_that_the_controller_saw_comes_back_bit_for_bit(path):
    ticks = record_eventful(path)
    flight = load_flight(path)
    assert [(flight.snapshot(row), flight.setpoint(row)) for row in range(len(flight))] == [
        tick[:2] for tick in ticks
    ]
    assert flight.configs == [(0, Config()), (120, SOFT)]
    assert (flight.config_at(119), flight.config_at(120)) == (Config(), SOFT)
    assert (flight.vessel_name, flight.labels) == ("Kerbal X", [(0, "prograde, roll 5°")])
    assert flight.active.sum() == 160
    assert flight.notices == []


def test_every_field_of_every_signal_is_recorded(path):
    values = (n / 7 for n in itertools.count(1))

    def like(default):
        """The same shape, with a number of its own in every place."""
        if isinstance(default, Quaternion):
            return Quaternion(*itertools.islice(values, 4))
        if isinstance(default, tuple):
            return getattr(default, "_make", tuple)(map(like, default))
        return next(values) if isinstance(default, float) else default

    parts = tuple(PartAttitude(serial, 1.0, Quaternion.identity()) for serial in (7, 2**40, 3))
    snapshot = Snapshot(*STILL[:5], True, True, Standby.CLAMPED, 4, "X", 5, Torques())
    snapshot = like(snapshot._replace(dynamic_pressure_pa=1.0, parts=parts))
    setpoint = like(HERE._replace(steer=Steer.NOSE, manual_axes=(True, False, True)))
    command = like(Command(backoff=(None, Backoff.DELAY, Backoff.OSCILLATION)))
    command = command._replace(rate_source=RateSource.PARTS, is_unresponsive=True)
    surface = like(Quaternion.identity())
    for signal in (snapshot, setpoint, command):
        assert all(getattr(signal, name) != value for name, value in signal._field_defaults.items())
    with Recorder(path, Config()) as recorder:
        recorder.write(snapshot, setpoint, command, "hold", surface)
        recorder.write(STILL, HERE, Command(), "hold")

    flight = load_flight(path)
    with open_log(path, LogOptions(), whole=False) as log:
        rows = list(log)
    written = [(snapshot, setpoint), (STILL, HERE)]
    assert [(flight.snapshot(row), flight.setpoint(row)) for row in (0, 1)] == written
    assert [signals_of(row) for row in rows] == written
    assert [surface_of(row) for row in rows] == [surface, None]
    numbers = command._asdict()
    assert flight.backoffs == [(0, numbers.pop("backoff")), (1, (None, None, None))]
    assert flight.rate_sources == [(0, numbers.pop("rate_source")), (1, RateSource.VESSEL)]
    for name, value in numbers.items():
        np.testing.assert_array_equal(getattr(flight, name)[0], value)
    cells = dict(zip(*read_cells(path)[:2], strict=True))
    assert float(cells["input_pitch"]) == command.inputs[1]
    assert float(cells["rate_i_yaw_rad_s2"]) == command.rate_terms_rad_s2.i[2]
    assert float(cells["angle_kd_roll"]) == command.angle_gains.d[0]
    assert (cells["part2_serial"], cells["backoff_pitch"]) == (str(2**40), "delay")


def test_it_is_a_plain_table_whose_time_only_goes_forward(path):
    record_eventful(path, name='A, "B"\nC')
    header, *rows = read_cells(path)
    assert header[0] == "time_s"
    assert {len(row) for row in rows} == {len(header)}
    assert len(rows) == path.read_bytes().count(b"\n") - 1 == 200
    np.testing.assert_allclose([float(row[0]) for row in rows], np.arange(200) * 0.02, atol=1e-5)


def test_events_are_found_in_the_snapshots(path):
    record_eventful(path)
    events = load_flight(path).events
    assert [(event.row, event.kind) for event in events] == [
        *((20, "staging"), (40, "standby"), (60, "resume"), (80, "warp")),
        *((100, "resume"), (120, "config"), (160, "time")),
    ]
    assert "gains.all.rate.kp" in events[5].text


def test_physics_warp_is_an_event_and_a_skipped_tick_is_not(path):
    steps_s = [0.02] * 12 + [0.04] + [0.02] * 12 + [0.08] * 12 + [0.02] * 12
    with Recorder(path, Config()) as recorder:
        write_at(recorder, itertools.accumulate(steps_s))
    started, ended = load_flight(path).events
    assert "4×" in started.text
    assert "normal" in ended.text


def test_nonsense_and_jumps_in_game_time_are_kept_out_of_the_first_column(path):
    game_times_s = [5.0, 5.0, math.nan, 5.1, math.inf, 9e8, 2.0, 2.5]
    with Recorder(path, Config()) as recorder:
        write_at(recorder, game_times_s, inertia_kg_m2=(math.nan, -math.inf, 0.0))
        write_at(recorder, [40.0], standby=Standby.RAILS_WARP)
    flight = load_flight(path)
    np.testing.assert_array_equal(flight.game_time_s, [*game_times_s, 40.0])
    np.testing.assert_allclose(np.diff(flight.time_s), [0.02] * 6 + [0.5, 0.02])
    np.testing.assert_array_equal(flight.inertia_kg_m2[0], [math.nan, -math.inf, 0.0])


@pytest.mark.parametrize(
    "name", ["=cmd|' /C calc'!A0", "+1", "-1", "@x", " =1", "\t=1", "'q", "a\\n\x1b[2J\r\n", "Ö 🚀"]
)
def test_text_stays_text(path, name):
    with Recorder(path, Config()) as recorder:
        recorder.note(name)
        recorder.write(STILL._replace(vessel_name=name), HERE, Command(), name)
    cells = dict(zip(*read_cells(path), strict=True))
    for column in ("vessel", "target", "events"):
        assert cells[column].isprintable()
        assert not cells[column].lstrip().startswith(tuple("=+-@"))
    flight = load_flight(path)
    assert (flight.vessel_name, flight.labels[0][1], flight.events[0].text) == (name,) * 3


def test_a_config_with_overrides_comes_back_equal(path):
    limits = {"max_spin_up_s": None}
    override = {"vessel": "Ö, 1", "gains": {"yaw": {"rate": {"kp": 2}}}, "limits": limits}
    config = SOFT.updated({"limits": {"max_spin_up_s": 2}, "overrides": [override]})
    with Recorder(path, config) as recorder:
        write_at(recorder, [0.0])
    assert load_flight(path).configs == [(0, config)]


@pytest.mark.parametrize("force", [False, True])
def test_a_note_after_the_last_row_is_kept(path, force):
    with Recorder(path, Config(), force) as recorder:
        write_at(recorder, [0.0, 0.02], vessel_name="Ö")
        recorder.note("the connection was lost")
    flight = load_flight(path)
    assert (len(flight), flight.events) == (2, [(1, 0.02, "note", "the connection was lost")])


def test_an_old_file_goes_only_by_force_and_only_for_a_row(path):
    path.write_text("precious")
    with pytest.raises(InputError, match="--force"):
        Recorder(path, Config())
    Recorder(path, Config(), force=True).close()
    assert path.read_text() == "precious"
    with Recorder(path, Config(), force=True) as recorder:
        write_at(recorder, [0.0])
    assert path.read_text().startswith("time_s,")


def test_a_flight_that_never_began_leaves_no_file(path):
    Recorder(path, Config()).close()
    assert not path.exists()


class Disk:
    """A file whose writes wait for a signal, or fail."""

    def __init__(self, file):
        self.file, self.is_full = file, False
        self.ready, self.reached = threading.Event(), threading.Event()

    def write(self, data):
        self.reached.set()
        self.ready.wait()
        if self.is_full:
            self.file.write(data[:100])
            raise OSError(errno.ENOSPC, "No space left on device")
        return self.file.write(data)

    def __getattr__(self, name):
        return getattr(self.file, name)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.file.close()


@pytest.fixture
def on_disk(path, monkeypatch):
    disk = Disk(path.open("wb"))
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", lambda *_: disk)
        recorder = Recorder(path, Config(), force=True)
    yield recorder, disk
    disk.ready.set()
    recorder.close()


def test_a_slow_disk_loses_rows_but_no_config_and_holds_nothing_up(path, on_disk, monkeypatch):
    recorder, disk = on_disk
    monkeypatch.setattr(recorder_module, "MAX_WAITING_ROWS", 10)
    write_at(recorder, [0.0])
    disk.reached.wait()
    write_at(recorder, range(1, 21))
    recorder.config_changed(SOFT)
    write_at(recorder, range(21, 31))
    assert "too slow" in recorder.problem
    disk.ready.set()
    wait_until(lambda: path.read_bytes().count(b"\n") == 12)
    write_at(recorder, [31])
    recorder.close()
    flight = load_flight(path)
    assert flight.configs[1] == (11, SOFT)
    assert flight.events[0][2:] == ("gap", "20 rows were lost to a slow disk")
    assert "slow disk" in flight.notices[0]


def test_a_dead_disk_does_not_hold_up_the_exit(on_disk, monkeypatch):
    recorder, _ = on_disk
    monkeypatch.setattr(recorder_module, "CLOSE_PATIENCE_S", 0.01)
    write_at(recorder, [0.0])
    recorder.close()
    assert "does not answer" in recorder.problem


def test_a_full_disk_ends_the_recording_and_not_the_flight(path, on_disk):
    recorder, disk = on_disk
    disk.ready.set()
    write_at(recorder, range(3))
    wait_until(lambda: path.read_bytes().count(b"\n") == 4)
    disk.is_full = True
    write_at(recorder, [3])
    wait_until(lambda: recorder.problem)
    write_at(recorder, [4])
    recorder.close()
    assert "No space left" in recorder.problem
    assert len(load_flight(path)) == 3


NEVER_CLOSES = """
import sys
from autopilot.config.model import Config
from autopilot.recording.recorder import Recorder
from autopilot.signals import *
recorder, here = Recorder(sys.argv[1], Config()), Quaternion.identity()
for tick in range(3):
    recorder.write(Snapshot(tick, here, ZERO, ZERO, Torques()), Setpoint(here), Command(), "")
input()
"""


def test_rows_outlive_a_killed_process(path):
    command = [sys.executable, "-c", NEVER_CLOSES, path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, cwd=Path(__file__).parents[2]) as child:
        try:
            wait_until(lambda: path.exists() and path.read_bytes().count(b"\n") == 4)
        finally:
            child.kill()
    assert len(load_flight(path)) == 3
