import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from support.cli import run_cli
from support.rotations import apart_deg

EAST_LEVEL = (-0.5, 0.5, 0.5, -0.5)


def convert(*words):
    result = run_cli("convert", *words, "--json")
    assert (result.code, result.err) == (0, "")
    return json.loads(result.out)


@pytest.mark.parametrize(
    "words",
    [
        ["(-0.5, 0.5, 0.5, -0.5)"],
        ["ksp", "[-0.5,0.5,0.5,-0.5]"],
        ["-0.5", "0.5", "0.5", "-5e-1"],
        ["-0.5,", "0.5,", "0.5,", "-.5"],
        ["--", "−0.5 0.5 0.5 −0.5"],
        ["(np.float64(-0.5), np.float64(0.5), np.float64(0.5), np.float64(-0.5))"],
        ["array([-0.5,  0.5,  0.5, -0.5], dtype=float32)"],
        ["Quaternion(w=-0.5, x=-0.5, y=0.5, z=0.5)"],
        ["NAVBALL", "90°", "0°", "0°"],
        ["navball", "Navball(heading_deg=90.0, pitch_deg=0.0, roll_deg=0.0)"],
    ],
)
def test_numbers_are_read_as_people_type_or_paste_them(words):
    result = run_cli("convert", *words)
    assert result.code == 0
    assert "heading 90°, pitch 0°, roll 0°" in result.out


def test_navball_angles_become_a_ksp_quaternion():
    assert apart_deg(convert("navball", 90, 0, 0)["ksp"], EAST_LEVEL) < 1e-12


def test_native_angles_become_a_ksp_quaternion_and_a_pilots_angles():
    result = convert("native", 30, 20, 10)
    assert result["ksp"] == pytest.approx([0.144878125, 0.127679441, 0.268535823, 0.943714364])
    assert result["orbital"] == pytest.approx({"yaw_deg": -30, "pitch_deg": -20, "roll_deg": -10})


def test_euler_angles_and_the_matrix_match_scipy():
    result = convert("euler", "zxz", -40, 25, 170, "--sequence", "XYZ")
    expected = Rotation.from_euler("zxz", (-40, 25, 170), degrees=True)
    assert result["euler"]["angles_deg"] == pytest.approx(expected.as_euler("XYZ", degrees=True))
    assert np.array(result["matrix"]) == pytest.approx(expected.as_matrix())


def test_the_raw_frame_swaps_nothing():
    expected = Rotation.from_quat(EAST_LEVEL).as_matrix()
    assert np.array(convert(EAST_LEVEL, "--frame", "raw")["matrix"]) == pytest.approx(expected)


@pytest.mark.parametrize("frame", ["surface", "orbital", "raw"])
def test_every_form_that_comes_out_goes_back_in(frame):
    result = convert("euler", "YXY", -100, 35, 20, "--frame", frame)
    forms = {form: [result[form]] for form in ("ksp", "matrix", "quaternion")}
    forms["euler"] = ["YXY", *result["euler"]["angles_deg"]]
    for form in {"navball", "orbital", "native"} & set(result):
        forms[form] = result[form].values()
    for form, words in forms.items():
        assert apart_deg(convert(form, *words, "--frame", frame)["ksp"], result["ksp"]) < 1e-12


def test_gimbal_lock_is_pointed_out():
    assert convert("navball", 90, 90, 30)["euler"]["gimbal_lock"] is True
    assert "60°, 90°, 0°  (gimbal lock" in run_cli("convert", "navball", 90, 90, 30).out


def test_a_quaternion_far_from_unit_length_is_noted_outside_the_json():
    result = run_cli("convert", 0, 0, 0, 2, "--json")
    assert "length 2" in result.err
    assert json.loads(result.out)["ksp"] == pytest.approx([0, 0, 0, 1])


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("0 0 0 0", "must not be zero"),
        ("1 2 3", "Expected 4 numbers (X Y Z W) but got 3"),
        ("0,5 0,5 0,5 0,5", "decimals with a point"),
        ("navball 1 nan 3", "not a finite number"),
        ("navball 1 up 3", "'up' is not a number"),
        ("navbal 1 2 3", "Did you mean 'navball'?"),
        ("ZYX 1 2 3", "Write: euler ZYX"),
        ("euler ZZX 1 2 3", "not an Euler sequence"),
        ("navball 1 2 3 --sequence Zyx", "not an Euler sequence"),
        ("navball 1 2 3 --frame orbital", "belongs to the surface frame"),
        ("navball 1 2 3 --jsno", "not an option"),
        ("navball x=1 y=2 z=3", "labels do not match"),
        ("matrix 0 1 0 1 0 0 0 0 1", "reflection"),
    ],
)
def test_bad_input_is_explained(command, message):
    result = run_cli("convert", *command.split())
    assert (result.code, result.out) == (2, "")
    assert message in result.err
