"""The target and connection flags that several commands share. Each defaults to None."""

from typing import Annotated, Any

import typer

from autopilot.config.names import FRAMES, MODES
from autopilot.guidance.body_axis import BODY_AXES, THRUST
from autopilot.guidance.pointing_options import FREE, Roll, is_free

_TARGET, _OPTIONS, _CONNECTION = "Target", "Added to any target", "Connection"


def grouped_option(*names: str, metavar: str, panel: str, text: str, **more: Any) -> Any:
    """An option that --help lists under the heading `panel`."""
    return typer.Option(
        *names, metavar=metavar, help=text, rich_help_panel=panel, show_default=False, **more
    )


def _angle(*names: str, text: str) -> Any:
    return grouped_option(*names, metavar="DEG", panel=_TARGET, text=text)


def _added(*names: str, metavar: str = "DEG", text: str) -> Any:
    return grouped_option(*names, metavar=metavar, panel=_OPTIONS, text=text)


def _parse_roll(text: str) -> Roll:
    try:
        return FREE if is_free(text) else float(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is neither a number of degrees nor 'free'.") from None


def _port(name: str, text: str) -> Any:
    return grouped_option(name, metavar="N", panel=_CONNECTION, text=text)


_MODE_HELP = f"Where to point: {', '.join(MODES)}."
_FRAME_HELP = f"What the angles are measured in: {', '.join(FRAMES)}. Default: surface."
_ROLL_HELP = "Right wing down, or free to only damp it. Default: free for a mode, 0 for angles."
_AXIS_HELP = f"What to point: {', '.join(BODY_AXES)}, {THRUST}, or right,forward,down as numbers."
_MANUAL_HELP = "Leave pitch, yaw or roll to you. Repeat it, or use commas, for more than one."
_ADDRESS_HELP = "The computer that runs the game. Default: this one."

ModeArgument = Annotated[
    str | None, typer.Argument(metavar="MODE", help=_MODE_HELP, show_default=False)
]
ModeOption = Annotated[
    str | None, grouped_option("--mode", metavar="MODE", panel=_TARGET, text=_MODE_HELP)
]
FrameOption = Annotated[
    str | None, grouped_option("--frame", metavar="FRAME", panel=_TARGET, text=_FRAME_HELP)
]
YawOption = Annotated[float | None, _angle("--yaw", "--heading", text="Nose right.")]
PitchOption = Annotated[float | None, _angle("--pitch", text="Nose up.")]
# This is a `Roll`, but typer takes no unions.
RollOption = Annotated[
    Any,
    grouped_option(
        "--roll", metavar="DEG|free", panel=_TARGET, text=_ROLL_HELP, parser=_parse_roll
    ),
]
AxisOption = Annotated[str | None, _added("--axis", metavar="AXIS", text=_AXIS_HELP)]
PitchOffsetOption = Annotated[
    float | None, _added("--pitch-offset", text="Point this far above the target.")
]
YawOffsetOption = Annotated[
    float | None, _added("--yaw-offset", text="Point this far to the right of the target.")
]
BankOption = Annotated[
    float | None, _added("--bank", text="Bank to the right about the target's direction.")
]
MaxAoaOption = Annotated[
    float | None, _added("--max-aoa", text="Stay within this angle of the airflow.")
]
MaxLeanOption = Annotated[
    float | None, _added("--max-lean", text="Stay within this angle of straight up.")
]
YawRateOption = Annotated[
    float | None,
    _added("--yaw-rate", "--heading-rate", metavar="DEG/S", text="Keep turning right."),
]
PitchRateOption = Annotated[
    float | None, _added("--pitch-rate", metavar="DEG/S", text="Keep pitching up.")
]
RollRateOption = Annotated[
    float | None, _added("--roll-rate", metavar="DEG/S", text="Spin while the direction holds.")
]
ManualOption = Annotated[list[str] | None, _added("--manual", metavar="AXES", text=_MANUAL_HELP)]
AddressOption = Annotated[
    str | None, grouped_option("--address", metavar="HOST", panel=_CONNECTION, text=_ADDRESS_HELP)
]
RpcPortOption = Annotated[int | None, _port("--rpc-port", "kRPC's RPC port. Default: 50000.")]
StreamPortOption = Annotated[
    int | None, _port("--stream-port", "kRPC's stream port. Default: 50001. Not used by kRPC 0.8.")
]
ReconnectFlag = Annotated[
    bool,
    typer.Option(
        "--reconnect", help="Wait for the game whenever it is gone.", rich_help_panel=_CONNECTION
    ),
]
SimOption = Annotated[
    str | None,
    typer.Option(
        metavar="CRAFT",
        help="Use a simulated craft, such as capsule or a file, instead of the game.",
    ),
]
