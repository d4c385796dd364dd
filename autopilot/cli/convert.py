"""`autopilot convert`: one attitude, in every form."""

from collections.abc import Iterable
from typing import Annotated, Any

import typer

from autopilot.cli.numbers import (
    parse_numbers,
    parse_quaternion,
    rounded,
    to_radians,
)
from autopilot.cli.output import JsonFlag, print_json
from autopilot.conversion import FRAMES_OF_FORM, Frame, attitude_in, every_form
from autopilot.errors import InputError, as_input_errors
from autopilot.text import suggestion
from frames import Quaternion, ksp

app = typer.Typer()


_AXES = {
    Frame.SURFACE: "forward-right-down to north-east-down",
    Frame.ORBITAL: "forward-right-down to prograde-antiradial-normal",
    Frame.RAW: "KSP's own x, y and z, with nothing swapped",
}
_FORMS = ("ksp", "navball", "orbital", "native", "euler", "matrix", "quaternion")
_YAW_PITCH_ROLL = "YAW PITCH ROLL"


# Unknown options are let through because a negative number looks like one.
@app.command(context_settings={"ignore_unknown_options": True})
def convert(
    words: Annotated[
        list[str],
        typer.Argument(metavar="FORM NUMBERS...", help="A form from the list above, in degrees."),
    ],
    sequence: Annotated[
        str | None,
        typer.Option(metavar="SEQ", help="The Euler sequence to print: as given, or else ZYX."),
    ] = None,
    frame: Annotated[
        Frame | None,
        typer.Option(
            metavar="FRAME",
            case_sensitive=False,
            help="The kRPC frame: surface, unless the form implies orbital. raw keeps KSP's axes.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show an attitude as a KSP quaternion, navball angles, Euler angles and a matrix.

    \b
    ksp "(X, Y, Z, W)"          a rotation from kRPC; the word ksp is optional
    navball HEADING PITCH ROLL  in the surface frame
    orbital YAW PITCH ROLL      a pilot's angles in the orbital frame
    native YAW PITCH ROLL       Rz Rx Ry in KSP's own axes
    euler SEQ A B C             ZYX about moving axes, zyx about fixed axes
    matrix NINE NUMBERS         row by row
    quaternion W X Y Z          right-handed, as in the frames package

    Example: autopilot convert navball 90 45 -10
    """
    form, given_sequence, text = _split(words)
    frame = _choose_frame(form, frame)
    with as_input_errors():
        attitude = _read(form, text, given_sequence or sequence or "ZYX", frame)
        result = every_form(attitude, sequence or given_sequence or "ZYX", frame)
    if as_json:
        print_json(result)
    else:
        _print_forms(result, frame)


def _split(words: list[str]) -> tuple[str, str | None, str]:
    """The form, its Euler sequence if it has one, and the text of its numbers."""
    first, *rest = " ".join(words).split() or [""]
    form = first.lower()
    if form == "euler" and rest and rest[0].isalpha():
        return form, rest[0], " ".join(rest[1:])
    if form in _FORMS:
        return form, None, " ".join(rest)
    if not first.lstrip("-").isalpha():
        return "ksp", None, " ".join(words)
    hint = f"Write: euler {first}" if set(form) <= set("xyz") else suggestion(form, _FORMS)
    raise InputError(f"'{first[:40]}' is not a form of attitude. {hint}")


def _choose_frame(form: str, asked: Frame | None) -> Frame:
    allowed = FRAMES_OF_FORM.get(form, tuple(Frame))
    if asked is not None and asked not in allowed:
        raise InputError(
            f"The {form} form belongs to the {allowed[0].value} frame. Leave out --frame."
        )
    return asked or allowed[0]


def _read(form: str, text: str, sequence: str, frame: Frame) -> Quaternion:
    if form == "euler":
        return Quaternion.from_euler(sequence, to_radians(parse_numbers(text, "A B C")))
    if form == "matrix":
        entries = parse_numbers(text, "XX XY XZ YX YY YZ ZX ZY ZZ")
        return Quaternion.from_matrix([entries[0:3], entries[3:6], entries[6:9]])
    if form == "quaternion":
        return Quaternion(*parse_quaternion(text, "W X Y Z"))
    if form == "navball":
        return attitude_in(ksp.navball_to_ksp(parse_numbers(text, "HEADING PITCH ROLL")), frame)
    if form == "orbital":
        return attitude_in(ksp.orbital_angles_to_ksp(parse_numbers(text, _YAW_PITCH_ROLL)), frame)
    if form == "native":
        return attitude_in(ksp.native_angles_to_ksp(parse_numbers(text, _YAW_PITCH_ROLL)), frame)
    return attitude_in(parse_quaternion(text, "X Y Z W"), frame)


def _print_forms(result: dict[str, Any], frame: Frame) -> None:
    def line(label: str, text: str) -> None:
        print(f"{label:12}{text}")

    def in_brackets(values: Iterable[float]) -> str:
        return f"({', '.join(rounded(value, 9) for value in values)})"

    line("frame", f"{frame.value}: {_AXES[frame]}")
    line("ksp", f"xyzw {in_brackets(result['ksp'])}")
    for form in FRAMES_OF_FORM:
        if form in result:
            line(form, ", ".join(_named_angle(*item) for item in result[form].items()))
    euler = result["euler"]
    angles = ", ".join(f"{rounded(angle, 6)}°" for angle in euler["angles_deg"])
    lock = "  (gimbal lock: the first angle holds the whole turn)" if euler["gimbal_lock"] else ""
    line(f"euler {euler['sequence']}", angles + lock)
    line("quaternion", f"wxyz {in_brackets(result['quaternion'])}")
    for label, row in zip(("matrix", "", ""), result["matrix"], strict=True):
        line(label, "  ".join(f"{round(entry, 9) + 0.0:12.9f}" for entry in row))


def _named_angle(key: str, degrees: float) -> str:
    if key == "heading_deg":
        degrees = round(degrees, 6) % 360.0
    return f"{key.removesuffix('_deg')} {rounded(degrees, 6)}°"
