"""`autopilot gimbal`: the joint angles that aim a camera or dish."""

import math
from enum import Enum
from typing import Annotated, Any

import typer

from autopilot.cli.numbers import parse_quaternion, rounded, to_radians
from autopilot.cli.output import JsonFlag, print_json
from autopilot.errors import InputError, as_input_errors
from frames import Quaternion, ksp
from frames.gimbal import Solution, solve

app = typer.Typer()


class Order(str, Enum):
    YAW_PITCH_ROLL = "yaw-pitch-roll"
    ROLL_PITCH_YAW = "roll-pitch-yaw"


def _degrees(help_text: str, *names: str, metavar: str = "DEG") -> Any:
    return typer.Option(*names, metavar=metavar, help=help_text, show_default=False)


@app.command()
def gimbal(
    azimuth: Annotated[float, _degrees("The target's bearing, from north towards east.")],
    elevation: Annotated[float, _degrees("The target's height above the horizon.")],
    heading: Annotated[
        float | None, _degrees("The vehicle's heading.", "--heading", "--yaw")
    ] = None,
    pitch: Annotated[float | None, _degrees("The vehicle's pitch.")] = None,
    roll: Annotated[float | None, _degrees("The vehicle's roll.")] = None,
    rotation: Annotated[
        str | None,
        typer.Option(
            "--ksp",
            metavar='"(X, Y, Z, W)"',
            help="The vehicle's rotation in kRPC's surface frame, in place of its angles.",
        ),
    ] = None,
    order: Annotated[
        Order,
        typer.Option(
            metavar="ORDER",
            case_sensitive=False,
            help="yaw-pitch-roll looks ahead at rest; roll-pitch-yaw looks down.",
        ),
    ] = Order.YAW_PITCH_ROLL,
    misalignment: Annotated[
        tuple[float, float, float],
        _degrees("How the sensor is turned on its mount.", metavar="YAW PITCH ROLL"),
    ] = (0.0, 0.0, 0.0),
    outer_limits: Annotated[
        tuple[float, float] | None, _degrees("Stops of the yaw or roll joint.", metavar="LOW HIGH")
    ] = None,
    inner_limits: Annotated[
        tuple[float, float] | None, _degrees("Stops of the pitch joint.", metavar="LOW HIGH")
    ] = None,
    previous: Annotated[float, _degrees("Where the outer joint is; kept at the pole.")] = 0.0,
    as_json: JsonFlag = False,
) -> None:
    """Aim a two-axis gimbal: its joint angles, and the roll that keeps the image level.

    Angles are in degrees, and 0 where left out.
    Example: autopilot gimbal --azimuth 120 --elevation 30 --heading 90 --roll -15
    """
    with as_input_errors():
        solution = solve(
            math.radians(azimuth),
            math.radians(elevation),
            _ned_from_body((heading, pitch, roll), rotation),
            order=order.value,
            misalignment=Quaternion.from_euler("ZYX", to_radians(misalignment)),
            outer_limits_rad=outer_limits and to_radians(outer_limits),
            inner_limits_rad=inner_limits and to_radians(inner_limits),
            previous_outer_rad=math.radians(previous),
        )
    if as_json:
        print_json({"order": order.value} | _in_degrees(solution))
    else:
        _print_solution(solution, outer_name=order.value.split("-")[0])


def _ned_from_body(navball_deg: tuple[float | None, ...], rotation: str | None) -> Quaternion:
    if rotation is None:
        return Quaternion.from_euler("ZYX", to_radians(angle or 0.0 for angle in navball_deg))
    if any(angle is not None for angle in navball_deg):
        raise InputError("Give the attitude once: --ksp, or --heading, --pitch and --roll.")
    surface_from_body = ksp.attitude_from_ksp(parse_quaternion(rotation, "X Y Z W"))
    return ksp.SURFACE_FROM_NED.inverse() * surface_from_body


def _in_degrees(solution: Solution) -> dict[str, object]:
    return {
        name.replace("_rad", "_deg"): math.degrees(value) if name.endswith("_rad") else value
        for name, value in solution._asdict().items()
    }


def _print_solution(solution: Solution, outer_name: str) -> None:
    def degrees(radians: float) -> str:
        return f"{rounded(math.degrees(radians), 6)}°"

    if not solution.reachable:
        print(
            f"The target is unreachable. The nearest pose misses by {degrees(solution.miss_rad)}:"
        )
    print(f"{f'outer joint ({outer_name})':21}{degrees(solution.outer_rad)}")
    print(f"{'inner joint (pitch)':21}{degrees(solution.inner_rad)}")
    print(f"{'image roll':21}{degrees(solution.image_roll_rad)}")
    if solution.at_pole:
        print("The target is at the gimbal's pole, so the outer joint stays where it was.")
