"""One steady turn, 60° in 6 s, written with each habit of players' scripts."""

from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from autopilot.errors import InputError
from autopilot.guidance import Target
from autopilot.recording.flight import load_flight
from autopilot.recording.options import LogOptions
from autopilot.signals import Steer
from frames import ksp

LOGS = Path(__file__).parents[2] / "data" / "logs"
TIME_S = np.arange(31) * 0.2
RATE_DEG_S = np.array([2.0, 5.0, 71**0.5])
TURN = Rotation.from_euler("ZYX", [80, 10, 0], degrees=True) * Rotation.from_rotvec(
    np.outer(TIME_S, RATE_DEG_S), degrees=True
)
NAVBALL = TURN.as_euler("ZYX", degrees=True)
XYZW = np.array([ksp.navball_to_ksp(row) for row in NAVBALL])
NOSE = Rotation.from_quat(XYZW).apply([0, 1, 0])
# Unity's axes are right, top and nose, and its Euler angles turn about z, then x, then y.
UNITY_RATE_DEG_S = np.array([-RATE_DEG_S[1], RATE_DEG_S[2], -RATE_DEG_S[0]])
UNITY = Rotation.from_euler("YXZ", [200, -20, 30], degrees=True) * Rotation.from_rotvec(
    np.outer(TIME_S, UNITY_RATE_DEG_S), degrees=True
)
FACING = UNITY.as_euler("YXZ", degrees=True)[:, [1, 0, 2]] % 360
INPUTS = np.column_stack([np.sin(TIME_S + phase) for phase in range(3)])
ANGLES = "time,heading,pitch,roll"
ROUGHLY = {"atol": 1e-4}


def last(rows):
    return np.tile(rows[-1], (len(rows), 1))


def cells(form, rows):
    return [form.format(*row) for row in np.reshape(rows, (len(rows), -1)).tolist()]


def lines(header, *parts, time=TIME_S, separator=","):
    columns = [np.asarray(part, object).reshape(len(part), -1) for part in (time, *parts)]
    return [header, *(separator.join(map(str, row)) for row in np.hstack(columns))]


@pytest.fixture
def load(tmp_path):
    def load(text_lines, **options):
        (tmp_path / "log.csv").write_text("\n".join([*text_lines, ""]), encoding="utf-8")
        return load_flight(tmp_path / "log.csv", LogOptions(**options))

    return load


def said(flight):
    return " ".join(flight.notices)


def assert_is_the_turn(flight, turn=TURN):
    np.testing.assert_allclose(flight.time_s, TIME_S, **ROUGHLY)
    np.testing.assert_allclose(np.degrees(flight.rate_rad_s), [RATE_DEG_S] * 31, **ROUGHLY)
    if turn is not None:
        read = Rotation.from_quat(np.roll(flight.inertial_from_body, -1, axis=1))
        assert (read.inv() * turn).magnitude().max() < 1e-6


def angles_between(flight):
    dots = (flight.inertial_from_body * flight.inertial_from_desired).sum(axis=1)
    return 2 * np.arccos(abs(dots).clip(max=1))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("clean", "in degrees"),
        ("radians", "in radians"),
        ("epoch-ms", "milliseconds since 1970"),
        ("kos-facing", "kOS's ship:facing"),
        ("prefixed-quaternion", "kRPC's rotation"),
        ("message-line", "1 message"),
        ("nose-only", "roll is unknown"),
        ("telemachus", "n.heading"),
        ("own-targets", "Target: target_heading"),
    ],
)
def test_the_sample_logs(name, words):
    flight = load_flight(LOGS / f"{name}.csv")
    assert flight.time_s[-1] == pytest.approx(6)
    assert np.degrees(np.linalg.norm(flight.rate_rad_s, axis=1)) == pytest.approx(10, abs=0.01)
    assert words in said(flight)
    if name not in ("kos-facing", "nose-only"):
        clean = load_flight(LOGS / "clean.csv").inertial_from_body
        assert abs((clean * flight.inertial_from_body).sum(axis=1)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("header", "attitude"),
    [
        ("Time,Ship Heading,Ship Pitch,Ship Roll", NAVBALL),
        ("v.missionTime,n.heading2,n.pitch2,n.roll2", NAVBALL),
        ("space_center.ut,flight().heading,flight().pitch,flight().roll", NAVBALL),
        ("time:seconds,currentHeading,currentPitch,currentRoll", NAVBALL),
        ("elapsed_time_s,compass,pitch_angle,bank_angle", NAVBALL),
        ("Time since launch [s],Yaw [°],Pitch [°],Roll [°]", NAVBALL),
        ("t,headingRad,pitchRad,rollRad", np.radians(NAVBALL)),
        ("t,HDG,PITCH,ROLL", np.radians(NAVBALL)),
        ("t,heading,pitch (radians),roll", NAVBALL * [1, np.pi / 180, 1]),
        ("t,heading,pitch,roll\ns,rad,deg,deg", NAVBALL * [np.pi / 180, 1, 1]),
        ("t,pitch_heading_roll", cells('"({1}, {0}, {2})"', NAVBALL)),
        ("t,lage.w,lage.x,lage.y,lage.z", np.roll(XYZW, 1, axis=1)),
        ("t,rotX,rotY,rotZ,rotW", XYZW),
        ("t,x_rot,y_rot,z_rot,w_rot", XYZW),
        ("t,rotation[0],rotation[1],rotation[2],rotation[3]", XYZW),
        ("t,x,y,z,qx,qy,qz,qw", np.hstack([NOSE * 6e5, XYZW])),
        ("t,qx,qy,qz,qw", cells("({}, {}, {}, {})", XYZW)),
        ("t,qx,qy,qz,qw,heading,pitch,roll", np.hstack([XYZW, NAVBALL.round(1)])),
        ("t,qx,qy,qz,qw,heading,pitch,roll", np.hstack([UNITY.as_quat(), NAVBALL])),
        (
            "t,lander.heading,lander.pitch,lander.roll,yaw_error,pitch_error",
            np.hstack([NAVBALL, NOSE[:, :2]]),
        ),
        ("t,facing_heading,facing_pitch,facing_roll", NAVBALL),
        ("time,T,heading,pitch,roll", np.column_stack([TIME_S**2, NAVBALL])),
        ("t,heading,pitch,roll,pitch_control", cells("{},{},{},ON", NAVBALL)),
        ("t,rotation", cells("({}, {}, {}, {})", XYZW)),
        ("t,rotation (x,y,z,w),mass", cells("[{},{},{},{}],900", XYZW)),
        ("t,quat_wxyz", cells("{3} {0} {1} {2}", XYZW)),
        ("t,pose", cells('"array([{}, {}, {}, {}])"', XYZW)),
        ("t,q", cells("(np.float64({}), np.float64({}), np.float64({}), np.float64({}))", XYZW)),
        ("t,rot", cells("\"{{'x': {}, 'y': {}, 'z': {}, 'w': {}}}\"", XYZW)),
        ("t,n.rawheading,n.rawpitch,n.rawroll", NAVBALL * [1, -1, -1] % 360),
    ],
)
def test_spellings_of_the_attitude(load, header, attitude):
    assert_is_the_turn(load(lines(header, attitude)))


@pytest.mark.parametrize(
    ("name", "time"),
    [
        ("time", 1.7e9 + TIME_S),
        ("ut", 1.7e12 + 1e3 * TIME_S),
        ("stamp", 1.7e15 + 1e6 * TIME_S),
        ("ts", [1_700_000_000 * 10**9 + 200_000_000 * row for row in range(31)]),
        ("time", np.round(1e3 * TIME_S)),
        ("millis", 1e3 * TIME_S),
        ("timeMs", 1e3 * TIME_S),
        ("Time (min)", TIME_S / 60),
        ("MET", cells("T+00:00:{:04.1f}", TIME_S)),
        ("Uhrzeit", cells("31.01.2024 12:00:{:04.1f}", TIME_S)),
        ("met,time", cells("0,{}", TIME_S)),
        ("time_to_apoapsis,flight_clock_time", cells("{0},{0}", TIME_S)),
    ],
)
def test_spellings_of_the_time(load, name, time):
    assert_is_the_turn(load(lines(f"{name},heading,pitch,roll", NAVBALL, time=time)))


@pytest.mark.parametrize(
    ("header", "attitude", "separator"),
    [
        ("time,pitch,yaw,roll", FACING, ","),
        ("time,pitch,yaw,roll", FACING, ";"),
        ("time,ship:facing:pitch,ship:facing:yaw,ship:facing:roll", FACING, ","),
        ("time,facing,up", cells("R({},{},{}),R(0,90,0)", FACING), ","),
        ("time,ship:facing", cells('"R({}, {}, {})"', FACING), ","),
        ("time;lage", cells("R({},{},{})", FACING), ";"),
        ("time facing", cells("R({}, {}, {})", FACING), " "),
        ("time,pitch,yaw,roll", cells("R({},{},{})", FACING), ","),
    ],
)
def test_the_facing_of_kos_is_not_the_navball(load, header, attitude, separator):
    flight = load(lines(header.replace(",", separator), attitude, separator=separator))
    assert_is_the_turn(flight, turn=None)
    assert "kOS's raw frame" in said(flight)


def test_the_vectors_of_kos_are_in_its_raw_frame(load):
    velocity = cells("V({}, {}, {})", np.radians(UNITY.apply(UNITY_RATE_DEG_S)))
    wanted = cells("V({}, {}, {})", last(UNITY.apply([0, 0, 1])))
    facing = cells("R({},{},{})", FACING)
    flight = load(lines("time,facing,angularvel,target_vector", facing, velocity, wanted))
    assert_is_the_turn(flight, turn=None)
    assert "Rates: angularvel" in said(flight)
    np.testing.assert_allclose(flight.error_rad[-1], 0, atol=1e-6)


@pytest.mark.parametrize(
    ("header", "attitude"),
    [
        ("t,direction.x,direction.y,direction.z", NOSE),
        ("t,px,py,pz,dir0,dir1,dir2", np.hstack([NOSE[::-1], NOSE])),
        ("t,prograde,vessel.direction", cells("(0, 1, 0),({}, {}, {})", NOSE)),
        ("t,nose", cells("[{} {} {}]", NOSE)),
        ("t,nx,ny,nz,up_x,up_y,up_z", np.hstack([NOSE, NOSE[::-1]])),
        ("t,heading,pitch", NAVBALL[:, :2]),
    ],
)
def test_a_nose_alone_is_judged_without_roll(load, header, attitude):
    flight = load(lines(header, attitude), target=Target.of(None, None, *NAVBALL[-1]))
    read = Rotation.from_quat(np.roll(flight.inertial_from_body, -1, axis=1))
    np.testing.assert_allclose(read.apply([1, 0, 0]), TURN.apply([1, 0, 0]), atol=1e-9)
    np.testing.assert_allclose(flight.rate_rad_s[:, 0], 0, atol=1e-9)
    assert set(flight.steer) == {Steer.NOSE}


def test_a_nose_that_passes_the_vertical_does_not_spin(load):
    flight = load(["t,heading,pitch", "0,90,87", "1,90,89", "2,270,89", "3,270,87"])
    assert np.degrees(np.linalg.norm(flight.rate_rad_s, axis=1)) == pytest.approx(2)


@pytest.mark.parametrize("row", [1, 12, 32])
@pytest.mark.parametrize(
    "message",
    [
        "Stage 2 ignition",
        "Staging, dropping boosters",
        "2.3,MECO",
        "2.3,Fairing gone,,",
        "Apoapsis reached,80000,m",
        "[12:00:01] pitch over, heading 90, roll 0, go",
        "Stage,2,ignition,now",
        "Burn (1 of 2",
        "=== 2nd burn ===",
        "*** ***",
    ],
)
def test_a_message_is_kept_as_an_event(load, message, row):
    text = lines(ANGLES, NAVBALL)
    flight = load([*text[:row], message, *text[row:]])
    assert_is_the_turn(flight)
    assert [(e.row, e.text) for e in flight.events] == [(min(row - 1, 30), message.rstrip(","))]


def test_a_message_may_end_a_row(load):
    text = lines(ANGLES, NAVBALL)
    text[5] += ",Stage 2"
    flight = load(text)
    assert_is_the_turn(flight)
    assert [(event.row, event.text) for event in flight.events] == [(4, "Stage 2")]


def test_a_repeated_header_is_skipped_and_a_changed_one_refused(load):
    text = lines(ANGLES, NAVBALL)
    assert_is_the_turn(load([*text[:9], ANGLES.upper(), *text[9:], ANGLES]))
    with pytest.raises(InputError, match=r"line 10: a second header"):
        load([*text[:9], "time,pitch,heading,roll", *text[9:]])


@pytest.mark.parametrize(
    ("header", "attitude", "target"),
    [
        (f"{ANGLES},target_heading,target_pitch,target_roll", NAVBALL, last(NAVBALL)),
        (f"{ANGLES},headingSetpoint,pitchSetpoint,rollSetpoint", NAVBALL, last(NAVBALL)),
        (f"{ANGLES},des_hdg,des_pitch,des_roll", np.radians(NAVBALL), np.radians(last(NAVBALL))),
        (f"{ANGLES},des_hdg,des_pitch,des_roll", np.radians(NAVBALL), last(NAVBALL)),
        (f"{ANGLES},des_hdg,des_pitch,des_roll", NAVBALL, np.radians(last(NAVBALL))),
        (f"{ANGLES},heading_cmd,pitch_cmd,roll_cmd", NAVBALL, last(NAVBALL)),
        (f"{ANGLES},ap.target_heading,ap.target_pitch,ap.target_roll", NAVBALL, last(NAVBALL)),
        (
            f"{ANGLES},hdg_sp,pitch_sp,roll_sp",
            NAVBALL,
            [cells("{},{},{}", NAVBALL)[-1]] + [",,"] * 30,
        ),
        ("t,qx,qy,qz,qw,tgt_heading,tgt_pitch,tgt_roll", XYZW, last(NAVBALL)),
        ("t,qx,qy,qz,qw,desired_qx,desired_qy,desired_qz,desired_qw", XYZW, last(XYZW)),
        (f"{ANGLES},target_rotation", NAVBALL, cells("({}, {}, {}, {})", last(XYZW))),
        ("t,pitch,yaw,roll,target_pitch,target_yaw,target_roll", FACING, last(FACING)),
        ("t,pitch,yaw,roll,steering", FACING, cells("R({},{},{})", last(FACING))),
    ],
)
def test_a_log_is_judged_against_its_own_targets(load, header, attitude, target):
    flight = load(lines(header, attitude, target))
    np.testing.assert_allclose(np.degrees(angles_between(flight)), 60 - 10 * TIME_S, **ROUGHLY)
    assert set(flight.steer) == {Steer.ATTITUDE}
    assert flight.inputs is None


def test_a_target_may_be_partial_or_move(load):
    flight = load(lines(f"{ANGLES},target_pitch", NAVBALL, NAVBALL[:, 1] + 5))
    assert np.degrees(np.linalg.norm(flight.error_rad, axis=1)) == pytest.approx(5)
    flight = load(lines(f"{ANGLES},ref_heading,ref_pitch,ref_roll", NAVBALL, NAVBALL))
    wanted = TURN.apply(RATE_DEG_S)[1:-1]
    np.testing.assert_allclose(np.degrees(flight.inertial_rate_rad_s[1:-1]), wanted, **ROUGHLY)


@pytest.mark.parametrize(
    ("names", "scale"),
    [
        ("control.roll,control.pitch,control.yaw", 1),
        ("ship:control:roll,ship:control:pitch,ship:control:yaw", 1),
        ("rollInput,pitchInput,yawInput", 1),
        ("u_roll,u_pitch,u_yaw", 1),
        ("roll_out,pitch_out,yaw_out", 1),
        ("roll_pid_output,pitch_pid_output,yaw_pid_output", 1),
        ("cmd_roll,cmd_pitch,cmd_yaw", 1),
        ("aileron,elevator,rudder", 1),
        ("Roll input (%),Pitch input (%),Yaw input (%)", 100),
    ],
)
def test_spellings_of_the_inputs(load, names, scale):
    flight = load(lines(f"{ANGLES},{names}", NAVBALL, INPUTS * scale))
    assert_is_the_turn(flight)
    np.testing.assert_allclose(flight.inputs, INPUTS)


def test_a_script_that_steers_one_axis_needs_log_only_that(load):
    pitch = 10 + TIME_S
    flight = load(lines("Time,Pitch,Target Pitch,Pitch Ctl", pitch, last(pitch), INPUTS[:, 0]))
    np.testing.assert_allclose(np.degrees(flight.rate_rad_s), [[0, 1, 0]] * 31, **ROUGHLY)
    np.testing.assert_allclose(np.degrees(flight.error_rad[0]), [0, 6, 0], **ROUGHLY)
    np.testing.assert_allclose(flight.inputs[:, 1], INPUTS[:, 0])
    assert "There is no heading" in said(flight)


def test_a_column_that_is_not_understood_is_named(load):
    flight = load(lines(f"{ANGLES},stick_for_pitch,altitude", NAVBALL, INPUTS[:, :2]))
    assert "Not used: stick_for_pitch." in said(flight)


def test_a_mapping_may_change_a_sign(load):
    assert_is_the_turn(load(lines(ANGLES, NAVBALL * [1, 1, -1]), columns={"roll": "-roll"}))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            lines("t,yaw,pitch,roll", np.radians(NAVBALL)),
            "radians or degrees. Add --column pitch=3",
        ),
        (lines(ANGLES, NAVBALL, time=np.arange(31) * 20), "by 20 a row.*--column time=1:ms"),
        (lines(ANGLES, NAVBALL, time=45000 + TIME_S / 86400), "does not show its unit"),
        (lines("t,pitch,heading,roll", FACING), "ship:facing, add --log-frame raw"),
        (lines("t,facing_pitch,facing_yaw,facing_roll", np.radians(FACING)), "facing_pitch=2:rad"),
        (lines("t,yaw_error,pitch_error,yaw_kp,pitch_kp", NAVBALL[:, [0, 1, 0, 1]]), "no attitude"),
        (lines("t,q0,q1,q2,q3", XYZW), "qx=q0,qy=q1,qz=q2,qw=q3.*qw=q0"),
        (lines("t,up_x,up_y,up_z", NOSE), "up_x, up_y, up_z: of length 1"),
        (lines("t,ax,ay,az,aw,bx,by,bz,bw", XYZW, XYZW), "no attitude"),
        (lines(ANGLES, cells("{},{},", NAVBALL)), r"column 4 \(roll\): there is no row"),
        ([*lines(ANGLES, NAVBALL), "7,80,oops,0", "8,80,0,0"], "line 33, column 3"),
    ],
)
def test_what_is_ambiguous_names_its_cause_and_the_flag(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


@pytest.mark.parametrize("target", [Target.of(), Target.of(yaw=90), Target.of("up")])
def test_a_target_does_not_change_the_frame(load, target):
    assert_is_the_turn(load(lines("t,qx,qy,qz,qw", XYZW), target=target))


def test_a_target_in_another_frame_is_refused(load):
    with pytest.raises(InputError, match="--log-frame orbital"):
        load(lines("t,qx,qy,qz,qw", XYZW), target=Target.of("prograde"))
    with pytest.raises(InputError, match="--frame inertial"):
        load(lines("t,pitch,yaw,roll", FACING), target=Target.of(yaw=90))
