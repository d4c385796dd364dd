import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.guidance import Target
from autopilot.recording.flight import load_flight
from autopilot.recording.options import LogOptions
from frames import ksp
from support.recordings import write_cells

# A steady turn, worked out by SciPy in KSP's own axes: right, nose and belly.
TIMES_S = np.arange(40) * 0.1
KSP_BODY_RATE = np.array([0.2, -0.1, 0.3])
TURN = Rotation.from_rotvec([0.3, 1.0, -0.5]) * Rotation.from_rotvec(
    np.outer(TIMES_S, KSP_BODY_RATE)
)
XYZW, KSP_RATES = TURN.as_quat(), TURN.apply(KSP_BODY_RATE)
ROLL_PITCH_YAW_RATE = np.tile([0.1, -0.2, -0.3], (40, 1))
NAVBALL = np.array([ksp.navball_from_ksp(row) for row in XYZW])
QUATERNION = "qx qy qz qw"


@pytest.fixture
def load(tmp_path):
    def load(header, *parts, times_s=TIMES_S, **options):
        columns = [np.asarray(part, object).reshape(len(part), -1) for part in (times_s, *parts)]
        rows = [header.split(), *np.hstack(columns).tolist()]
        return load_flight(write_cells(tmp_path / "log.csv", rows), LogOptions(**options))

    return load


@pytest.fixture
def load_text(tmp_path):
    def load_text(text, **options):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        return load_flight(tmp_path / "log.csv", LogOptions(**options))

    return load_text


def said(flight):
    return " ".join(flight.notices)


def cells(form, rows):
    return [form.format(*row) for row in rows]


@pytest.mark.parametrize(
    ("header", "attitude"),
    [
        (f"ut {QUATERNION}", XYZW),
        ("Time Quat_W Quat_X Quat_Y Quat_Z", np.roll(XYZW, 1, axis=1)),
        ("t x y z w", XYZW * np.resize([1, -1], (40, 1))),
        ("t_s rotation", cells("({}, {}, {}, {})", XYZW)),
        ("MET vessel.rotation", cells("[{} {} {} {}]", XYZW)),
        ("time(s) hdg_deg pitch_deg Roll(°)", NAVBALL),
        ("time heading_rad pitch_rad roll_rad", np.radians(NAVBALL)),
    ],
)
def test_every_form_of_attitude_gives_the_same_motion(load, header, attitude):
    flight = load(header, attitude, frame="surface", target=Target.of(yaw=NAVBALL[0, 0]))
    np.testing.assert_allclose(flight.rate_rad_s, ROLL_PITCH_YAW_RATE, atol=1e-9)
    ned_from_body = Rotation.from_quat(np.roll(flight.inertial_from_body, -1, axis=1))
    navball = Rotation.from_euler("ZYX", NAVBALL, degrees=True)
    assert (ned_from_body.inv() * navball).magnitude().max() < 1e-9
    assert "derived from the attitude" in said(flight)


@pytest.mark.parametrize(
    ("header", "rates", "words"),
    [
        ("wx wy wz", KSP_RATES, "attitude's frame, in rad/s"),
        ("wx wy wz", np.degrees(KSP_RATES), "attitude's frame, in °/s"),
        ("angular_velocity", cells("V({}, {}, {})", KSP_RATES), "attitude's frame"),
        ("omega_x omega_y omega_z", np.tile(KSP_BODY_RATE, (40, 1)), "vessel's axes"),
        ("roll_rate_dps pitch_rate_dps yaw_rate_dps", np.degrees(ROLL_PITCH_YAW_RATE), "pilot"),
        ("wx wy wz", -KSP_RATES, "not agree with wx, wy, wz"),
        ("wx wy wz", 0 * KSP_RATES, "not agree with wx, wy, wz"),
    ],
)
def test_logged_rates_are_checked_against_the_attitude(load, header, rates, words):
    flight = load(f"ut {QUATERNION} {header}", XYZW, rates)
    np.testing.assert_allclose(flight.rate_rad_s, ROLL_PITCH_YAW_RATE, atol=1e-9)
    assert words in said(flight)


def test_what_a_log_lacks_is_none(load):
    flight = load(f"ut {QUATERNION}", XYZW)
    for name in ("format_version", "inputs", "our_inputs", "error_rad", "torque_n_m", "delay_s"):
        assert getattr(flight, name) is None
    with pytest.raises(InputError, match="no torque"):
        flight.snapshot(0)
    with pytest.raises(InputError, match="no target"):
        flight.setpoint(0)


def test_a_mapping_takes_names_numbers_and_units(load):
    columns = {"time": "Uhr:ms", "qx": "a", "qy": "B", "qz": "4", "qw": "pitch"}
    flight = load("uhr a b c pitch", XYZW, times_s=TIMES_S * 1000, columns=columns)
    np.testing.assert_allclose(flight.rate_rad_s, ROLL_PITCH_YAW_RATE, atol=1e-9)


def test_a_sample_rate_stands_in_for_the_time(load):
    with pytest.raises(InputError, match="--sample-rate"):
        load(f"altitude {QUATERNION}", XYZW)
    flight = load(f"altitude {QUATERNION}", XYZW, sample_rate_hz=20)
    np.testing.assert_allclose(flight.rate_rad_s, 2 * ROLL_PITCH_YAW_RATE, atol=1e-9)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("t;hdg;pitch;roll;\n+0.000;+90.0;+7.000;0;\n+0.500;+90.0;+8.000;0;\n# the end", {}),
        ("Pitch and roll\n\nT;Heading;Pitch;Roll\n0;90;7,0;0\n;;;\n0,5;90;8,000;0\n", {}),
        (",Time,hdg_deg,pitch_deg\n0,0,90,7\n1,0.2,,\n2,0.5,90,8\n3,0.7,9", {}),
        ("# t  heading  pitch\n  0    90  7\n  0.5  90  8\n", {}),
        ("time, heading, pitch\n00:59:59.75, 90°, 7°\n1:00:00.25, 90°, 8°\n", {}),
        ("timestamp,yaw,pitch\n2024-01-31T23:59:59.5,90,7\n2024-02-01 00:00:00,90,8\n", {}),
        ("t,Q,angvel,heading,pitch\n0,0.3,0.03,90,7\n0.5,0.4,0.03,90,8\n", {}),
        ("heading,pitch,t,\n90,7,0,a\n90,8,0.5,b\n", {}),
        ("0,90,7\n0.5,90,8\n", {"columns": {"time": "1", "heading": "2", "pitch": "3"}}),
    ],
)
def test_forms_that_scripts_write(load_text, text, options):
    flight = load_text(text, **options)
    np.testing.assert_allclose(flight.time_s, [0, 0.5])
    np.testing.assert_allclose(np.degrees(flight.rate_rad_s), [[0, 2, 0]] * 2, atol=1e-9)


def test_a_command_in_degrees_is_not_taken_for_an_input(load_text):
    flight = load_text("t,hdg,pitch,pitch_cmd,yaw_cmd\n0,90,7,0,0.5\n1,90,8,45,\n2,90,9,45,-1\n")
    assert flight.inputs.tolist() == [[0, 0, 0.5], [0, 0, 0.5], [0, 0, -1]]
    assert "within ±1: pitch_cmd" in said(flight)


def test_repeats_gaps_blanks_and_quickloads_are_reported(load):
    times_s = TIMES_S + np.repeat([100, 105, 50, 50], 10)
    rows = [*range(5), 4, *range(5, 40)]
    attitudes = XYZW[rows].astype(object)
    attitudes[35] = ""
    flight = load(f"ut {QUATERNION}", attitudes, times_s=times_s[rows])
    assert (len(flight), np.diff(flight.time_s).min() > 0) == (39, True)
    np.testing.assert_allclose(flight.rate_rad_s, ROLL_PITCH_YAW_RATE[:39], atol=1e-9)
    assert [(event.row, event.kind) for event in flight.events] == [(10, "gap"), (20, "time")]
    for words in ("1 row with a blank", "1 row with a repeated", "2 gaps", "backwards 1 time"):
        assert words in said(flight)


@pytest.mark.parametrize(
    "options",
    [{"target": Target.of(yaw=90, pitch=30)}, {"config": Config(target={"yaw": 90, "pitch": 30})}],
)
def test_a_target_gives_the_error_and_our_commands(load_text, options):
    flight = load_text("t,hdg,pitch,roll,con_pitch\n0,90,10,0,-1\n0.02,90,10,0,-1\n", **options)
    np.testing.assert_allclose(flight.error_rad[0], [0, math.radians(20), 0], atol=1e-9)
    assert flight.our_inputs[0, 1] > 0.1
    assert flight.inputs[0].tolist() == [0, -1, 0]
    assert "1 rad/s²" in said(flight)


def test_prograde_is_the_identity_in_the_orbital_frame(load_text):
    flight = load_text("t,qx,qy,qz,qw\n0,0,0,0,1\n", target=Target.of("prograde"), frame="orbital")
    np.testing.assert_allclose(flight.error_rad, [[0, 0, 0]], atol=1e-9)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("t,speed\n0,1\n", {}, "no attitude among the columns t, speed"),
        ("t,q0,q1,q2,q3\n0,1,0,0,0\n", {}, "--column"),
        ("t,a,qy,qz\n0,1,0,0\n", {"columns": {"qx": "a"}}, "--column qw=NAME"),
        ("t,hdg,pitch\n0,1,2\n", {"columns": {"tme": "t"}}, "Did you mean 'time'"),
        ("t,hdg,pitch\n0,1,2\n", {"columns": {"roll": "ptch"}}, "Did you mean 'pitch'"),
        ("t,hdg,pitch\n0,1,2\n", {"columns": {"time": "t:rad"}}, "not a unit of time"),
        ("t,hdg,pitch,Pitch\n0,1,2,3\n", {}, "column 4 .* column 3 has the same name"),
        ("t,hdg,pitch\n0,1,5,2,5\n1,1,2\n", {}, "line 2, column 4"),
        ("t;hdg;pitch\n0,5;1,5;2,5\n1.234;1,5;2,5\n", {}, "line 3, column 1 .* ambiguous"),
        ("t,qx,qy,qz,qw\n0,0,7,0,1\n", {}, "line 2, column 3 .* length is 7.07"),
        ('t,rotation\n0,"(1, 2, 3)"\n', {}, "line 2, column 2 .* not 4 numbers"),
        ("t,hdg,pitch\n0,,\n", {}, "no row with"),
        ("t,hdg,pitch\n0,1,2\n", {"target": Target.of("prograde")}, "--frame surface"),
        ("t,hdg,pitch\n0,1,2\n", {"target": Target.of("sun")}, "where the sun is"),
        ("t,hdg,pitch\n0,1,2\n", {"sample_rate_hz": math.nan}, "sample rate"),
        ("t,hdg,pitch\n0,1,2\n", {"frame": "orbit"}, "Did you mean 'orbital'"),
    ],
)
def test_what_is_ambiguous_or_damaged_gets_a_message(load_text, text, options, words):
    with pytest.raises(InputError, match=words):
        load_text(text, **options)


def test_a_real_spin_has_the_rates_that_its_attitude_shows(shared_dir, tmp_path):
    path = shared_dir / "real-flights" / "spin.csv"
    logged = load_flight(path)
    rows = [line.split(",")[:5] for line in path.read_text().splitlines()]
    derived = load_flight(write_cells(tmp_path / "attitude.csv", rows))
    slopes = (derived.rate_rad_s * logged.rate_rad_s).sum(0) / (logged.rate_rad_s**2).sum(0)
    np.testing.assert_allclose(slopes, 1, atol=0.05)
    assert "Rates: wx, wy, wz, taken as" in said(logged)
    assert "97 rows with a repeated time" in said(logged)
    assert "frozen" not in said(logged)


def test_a_real_lost_vessel_is_reported(shared_dir):
    flight = load_flight(shared_dir / "real-flights" / "vessel-lost.csv")
    assert "frozen in the last 80 rows" in said(flight)
    frozen = flight.events[-1]
    assert frozen.kind == "frozen"
    assert flight.active.tolist() == [row < frozen.row for row in range(len(flight))]


def test_real_yaw_inputs_turn_the_nose_the_same_way(shared_dir):
    path = shared_dir / "real-flights" / "yaw-inputs.csv"
    flight = load_flight(path, LogOptions(sample_rate_hz=10))
    assert flight.inputs[:, 2] @ np.gradient(flight.rate_rad_s[:, 2]) > 5
    assert [(event.row, event.kind) for event in flight.events] == [(173, "frozen")]


@pytest.mark.parametrize("cell", ["#DIV/0!", "####"])
def test_a_spreadsheet_error_before_a_quoted_cell_is_no_comment(tmp_path, cell):
    rows = [f'{time},"(0, 0, 0, 1)"' for time in (0, cell, 2)]
    (tmp_path / "log.csv").write_text("\n".join(["ut,rotation", "####,,", *rows, ""]))
    with pytest.raises(InputError, match="line 4, column 1"):
        load_flight(tmp_path / "log.csv")
