"""`autopilot tune`."""

from pathlib import Path
from typing import Annotated

import typer

from autopilot.cli import flags
from autopilot.cli.output import ForceFlag, JsonFlag
from autopilot.errors import InputError
from autopilot.text import suggestion

app = typer.Typer()

_Recording = Annotated[
    Path | None,
    typer.Argument(metavar="RECORDING", help="A file from fly --record.", show_default=False),
]
_Output = Annotated[
    Path, typer.Option("--output", "-o", metavar="FILE", help="The config to write.")
]
_Goal = Annotated[
    str, typer.Option("--goal", metavar="speed|balanced|fuel", help="What to improve.")
]
_Craft = Annotated[
    str | None,
    typer.Option("--craft", metavar="CRAFT", help="Tune for a bundled craft or a craft file."),
]
_Live = Annotated[
    bool, typer.Option("--live", help="Fly a short, gentle test pattern, and tune from that.")
]
_Start = Annotated[
    str | None,
    typer.Option(
        "--config",
        metavar="FILE|PROFILE",
        help="The config to start from. Default: the recording's, or else the default.",
    ),
]


@app.command()
def tune(
    recording: _Recording = None,
    output: _Output = Path("gains.yaml"),
    goal: _Goal = "balanced",
    craft: _Craft = None,
    live: _Live = False,
    sim: flags.SimOption = None,
    config: _Start = None,
    as_json: JsonFlag = False,
    force: ForceFlag = False,
    address: flags.AddressOption = None,
    rpc_port: flags.RpcPortOption = None,
    stream_port: flags.StreamPortOption = None,
) -> None:
    """Find better gains for a vessel, from a recording, a craft file or a test flight."""
    from autopilot.cli.tune_run import TuneRun
    from autopilot.flight.settings import connection_changes
    from autopilot.tuning.search.goals import GOALS

    connection = connection_changes(address, rpc_port, stream_port)
    if sim is not None and not live:
        raise InputError("--sim goes with --live. To tune without flying, use --craft.")
    if (recording is not None) + (craft is not None) + live != 1:
        raise InputError("Say what to tune from: one of a recording, --craft CRAFT and --live.")
    if connection and not live:
        raise InputError("--address and the ports go with --live. Leave them out.")
    if (chosen := GOALS.get(goal.strip().lower())) is None:
        raise InputError(f"There is no goal '{goal}'. {suggestion(goal, GOALS)}")

    run = TuneRun(output, chosen, config, force=force, as_json=as_json)
    if recording is not None:
        run.from_recording(recording)
    elif craft is not None:
        run.from_craft(craft)
    else:
        run.from_test_flight(sim, connection)
