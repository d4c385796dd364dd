"""`autopilot tune`."""

from pathlib import Path
from typing import Annotated

import typer

from autopilot.cli import flags, log_flags
from autopilot.cli.output import ForceFlag, JsonFlag
from autopilot.errors import InputError

app = typer.Typer()

_Recording = Annotated[
    Path | None,
    typer.Argument(
        metavar="RECORDING",
        help="A file from fly --record, or your own script's log.",
        show_default=False,
    ),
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
        help="The config to start from, whose law is the one tuned. "
        "Default: the recording's, or else the default.",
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
    column: log_flags.ColumnOption = None,
    sample_rate: log_flags.SampleRateOption = None,
    log_frame: log_flags.LogFrameOption = None,
) -> None:
    """Find better gains for a vessel, from a recording, a craft file or a test flight."""
    from autopilot.cli.tune_run import model_test_flight, print_tuning
    from autopilot.cli.tune_text import describe_model
    from autopilot.flight.config_changes import connection_changes
    from autopilot.tuning.job import TuneJob
    from autopilot.tuning.search.goals import goal_named

    connection = connection_changes(address, rpc_port, stream_port)
    if sim is not None and not live:
        raise InputError("--sim goes with --live. To tune without flying, use --craft.")
    if (recording is not None) + (craft is not None) + live != 1:
        raise InputError("Say what to tune from: one of a recording, --craft CRAFT and --live.")
    if connection and not live:
        raise InputError("--address and the ports go with --live. Leave them out.")
    if recording is None and (column or sample_rate is not None or log_frame):
        raise InputError("--column, --sample-rate and --log-frame go with a log. Leave them out.")

    job = TuneJob(output, goal_named(goal), config, force=force)
    if recording is not None:
        options = log_flags.log_options(column, sample_rate, log_frame)
        model = job.model_recording(recording, options, describe_model)
    elif craft is not None:
        model = job.model_craft(craft)
    else:
        model = model_test_flight(job, sim, connection, force=force, as_json=as_json)
    print_tuning(job, model, as_json=as_json)
