"""The target and connection flags that several commands share. Each defaults to None."""

from typing import Annotated, Any

import typer

from autopilot.config.names import FRAMES, MODES

_TARGET, _CONNECTION = "Target", "Connection"


def grouped_option(*names: str, metavar: str, panel: str, text: str) -> Any:
    """An option that --help lists under the heading `panel`."""
    return typer.Option(
        *names, metavar=metavar, help=text, rich_help_panel=panel, show_default=False
    )


def _angle(*names: str, text: str) -> Any:
    return grouped_option(*names, metavar="DEG", panel=_TARGET, text=text)


def _port(name: str, text: str) -> Any:
    return grouped_option(name, metavar="N", panel=_CONNECTION, text=text)


_MODE_HELP = f"Where to point: {', '.join(MODES)}."
_FRAME_HELP = f"What the angles are measured in: {', '.join(FRAMES)}. Default: surface."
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
RollOption = Annotated[
    float | None, _angle("--roll", text="Right wing down. Without it, a mode only damps roll.")
]
AddressOption = Annotated[
    str | None, grouped_option("--address", metavar="HOST", panel=_CONNECTION, text=_ADDRESS_HELP)
]
RpcPortOption = Annotated[int | None, _port("--rpc-port", "kRPC's RPC port. Default: 50000.")]
StreamPortOption = Annotated[
    int | None, _port("--stream-port", "kRPC's stream port. Default: 50001.")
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
